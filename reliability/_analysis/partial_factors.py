"""The partial factors that a FORM design point implies."""

from collections.abc import Mapping

import numpy as np
import xarray as xr
from scipy import special

from .._algorithms.approximations.input_effects import effect_signs
from .._algorithms.batching.jobs import map_tiles
from .._algorithms.design_points.multistart_search import search_block_size
from .._errors import InputError, check_choice
from .._execution.pool import open_pool
from .._methods.form import form
from .._methods.options import fraction, prepare
from .._problem.problem import Problem
from .._problem.tiling import tiles
from .._results.build import labelled
from .._status import holding_warnings, warn_of_status
from .._types import Array


def partial_factors(
    problem: Problem,
    fractiles: Mapping[str, float] | None = None,
    *,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> xr.Dataset:
    """Find the partial factors that one design implies.

    Each factor turns an input's characteristic value into its value at FORM's design point. The
    factors belong to each cell's own β, and not to a target or a design code. To find one set of
    factors for many designs, use `calibrate`.

    Parameters
    ----------
    problem : Problem
        The design.
    fractiles : dict, optional
        Characteristic values as fractiles, such as ``{"fy": 0.05}``. Other inputs use their nominal
        value, or else their mean.
    n_jobs, progress
        As in `form`.

    Returns
    -------
    xarray.Dataset
        The result of `form`, with `characteristic`, `partial_factor` and `partial_factor_role`
        along `variable`. The factor is NaN for a system, a random field, a `Conditional`, and an
        input that does not change g.

    Notes
    -----
    With the design point :math:`x^*` and the characteristic value :math:`x_k`, the factor is
    :math:`x^* / x_k` for a load and :math:`x_k / x^*` for a resistance (Sørensen 2004). An input
    is a load if g falls as the input grows in magnitude at the design point, so a negative moment
    can be one.

    Examples
    --------
    >>> import betasurf as bs
    >>> inputs = {"R": bs.Normal(mean=10, std=1), "S": bs.Normal(mean=5, std=1)}
    >>> bs.partial_factors(bs.Problem(lambda R, S: R - S, inputs)).partial_factor.values.round(3)
    array([1.333, 1.5  ])
    """
    prepare(problem, ["characteristic", "partial_factor", "partial_factor_role"])
    space, values = problem._space, problem._central("nominal")
    plain, names = problem._plain_variables, sorted(problem.variables)
    for name, fractile in (fractiles or {}).items():
        check_choice("random input in fractiles:", name, problem.variables)
        if name not in plain:
            raise InputError(
                f"'{name}' is a field or depends on other inputs, so it has no one characteristic "
                "value. Take it out of fractiles."
            )
        u = special.ndtri([fraction(f"The fractile of '{name}'", fractile)])
        values[name] = space.marginals[name].from_normal(u)
    with holding_warnings():
        result = form(problem, n_jobs=n_jobs, progress=progress)
    shape = (space.entry_count, *space.shape, 1)
    columns = [values[name] if name in plain else np.nan for name in names]
    table = np.concatenate([np.broadcast_to(x, shape) for x in columns], axis=-1)
    result["characteristic"] = labelled(problem, {"characteristic": table})["characteristic"]
    ratio = result["design_point"] / result["characteristic"].where(result["characteristic"] != 0)
    signs = labelled(problem, {"sign": _effect_signs(problem, result, n_jobs, progress)})["sign"]
    effect = signs * np.sign(result["characteristic"])
    factor = ratio.where(effect < 0, 1 / ratio.where(ratio != 0)).where(effect != 0)
    role = xr.where(effect < 0, "load", "resistance").where(factor.notnull(), "").astype(object)
    result["partial_factor"], result["partial_factor_role"] = factor, role
    result["partial_factor"].attrs = {"long_name": "partial factor"}
    result["partial_factor_role"].attrs = {
        "long_name": "a load is multiplied, a resistance divided"
    }
    warn_of_status(result, stacklevel=2)
    return result


def _effect_signs(
    problem: Problem, result: xr.Dataset, n_jobs: int | None, progress: bool | None
) -> Array:
    """The sign of ∂g/∂x at each design point, as (entries, *grid, random inputs)."""
    space, names = problem._space, sorted(problem.variables)
    alpha, point = (
        result[name].sel(variable=names).values.reshape(-1, *space.shape, len(names))
        for name in ("alpha", "design_point")
    )
    # α has the opposite sign, unless dependence mixes the other inputs' effects into it.
    if not space.dependence:
        return np.asarray(-np.sign(alpha))
    if len(problem._plain_variables) < len(names):
        raise InputError(
            "Partial factors are not available for a problem that has both correlated inputs and a "
            "random field or a Conditional. Use form, which gives the design point."
        )
    with open_pool("Partial factors", n_jobs, progress, not problem._vectorized) as pool:
        blocks = tiles(space, search_block_size(space))
        return map_tiles(pool, effect_signs, space, blocks, lambda tile: point[:, *tile])["sign"]
