"""Importance factors, and the derivatives of β over a whole surface."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from .._algorithms.approximations.index_sensitivity import index_changes
from .._algorithms.batching.jobs import map_tiles
from .._algorithms.design_points.multistart_search import SearchSettings, search_block_size
from .._algorithms.moments.noise import step_for
from .._execution.pool import Pool, open_pool
from .._inputs.base import Distribution
from .._methods.form import FORM_NAMES, search_options
from .._methods.options import prepare
from .._problem.problem import Problem
from .._problem.tiling import tiles
from .._results.build import build_result, labelled
from .._results.by_input import by_input
from .._types import Array, Fields

_CHANGE = 1e-4  # of a variable's std, or of a constant's value
_NAMES = ("importance", "dbeta_dmean", "dbeta_dstd", "dbeta_dx", "constant")


def sensitivity(
    problem: Problem,
    *,
    step: float = SearchSettings.step,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> xr.Dataset:
    r"""Find which inputs drive failure, and how fast β changes with each.

    It runs FORM in every cell, and adds the importance factors and the derivatives of β. For large
    changes of an input, or where FORM is not reliable, use `sweep`.

    Parameters
    ----------
    problem : Problem
        The limit state and its inputs.
    step, n_jobs, progress
        As in `form`.

    Returns
    -------
    xarray.Dataset
        The result of `form`, with:

        - `importance`: the importance factors α², along `variable`. They sum to 1;
        - `dbeta_dmean`: ∂β/∂mean at a fixed standard deviation, along `variable`;
        - `dbeta_dstd`: ∂β/∂std at a fixed mean, along `variable`;
        - `dbeta_dx`: ∂β/∂x for each input that is not random, along `constant`.

    Notes
    -----
    For a parameter θ, with the gradient of g at the design point in standard normal space
    (Hohenbichler and Rackwitz 1986):

    .. math::

        \frac{\partial \beta}{\partial \theta}
        = \frac{\partial g / \partial \theta}{\lVert \nabla g \rVert}

    For a system or several design points, the derivatives are those of the β that `form` reports,
    and α is that of the nearest point. They are NaN where a discrete input changes g.

    A distribution that is not stated by its mean and standard deviation is shifted and stretched.
    A random field counts as one input. A `Conditional` has no moments of its own to change, but
    the derivatives for the inputs that it depends on include their effect through it.

    Examples
    --------
    >>> import betasurf as bs
    >>> inputs = {"R": bs.Normal(mean=10, std=0.6), "S": bs.Normal(mean=5, std=0.8)}
    >>> result = bs.sensitivity(bs.Problem(lambda R, S: R - S, inputs))
    >>> result.importance.values.round(2), result.dbeta_dmean.values.round(2)
    (array([0.36, 0.64]), array([ 1., -1.]))
    """
    prepare(problem, [*_NAMES, *FORM_NAMES])
    options = search_options(None, "batched", step, SearchSettings.max_iterations)
    constants = problem._constants
    with open_pool("Sensitivity", n_jobs, progress, not problem._vectorized) as pool:
        fields, slopes = _form_and_slopes(pool, problem, constants, SearchSettings(step=step))
    n = len(problem.variables)
    by_mean, by_std, by_constant = np.split(slopes, [n, 2 * n], axis=-1)
    importance = by_input(problem, fields)[0]["alpha"] ** 2
    fields |= {"importance": importance, "dbeta_dmean": by_mean, "dbeta_dstd": by_std}
    result = build_result(problem, "form", options, fields)
    if constants:
        columns = [
            labelled(problem, {"dbeta_dx": x})["dbeta_dx"] for x in np.moveaxis(by_constant, -1, 0)
        ]
        table = xr.concat(columns, xr.DataArray(constants, dims="constant", name="constant"))
        result["dbeta_dx"] = table.transpose(..., "constant")
    return result


class _Quantity(NamedTuple):
    """What β is differentiated by. `make` gives the input `name` at another value of it."""

    name: str
    make: Callable[[Any], Any]
    value: Any
    scale: Any
    two_sided: Any


def _quantities(problem: Problem, constants: list[str]) -> list[_Quantity | None]:
    """Each variable's mean, then each std, then the constants. None where there are no moments."""
    means: list[_Quantity | None] = []
    stds: list[_Quantity | None] = []
    for name in sorted(problem.variables):
        variable: Distribution = problem.inputs[name]
        mean, std, make = variable.mean, variable.std, variable._with_moments
        known = np.all(np.isfinite(mean + std))
        scale = xr.where(std > 0, std, 0.01 * _size(mean))
        means.append(_Quantity(name, partial(make, std=std), mean, scale, True) if known else None)
        stds.append(_Quantity(name, partial(make, mean), std, scale, std > 0) if known else None)
    fixed = [(name, problem.inputs[name]) for name in constants]
    # Zero is often the end of an input's range, as it is for an age.
    return means + stds + [_Quantity(name, lambda x: x, x, _size(x), x != 0) for name, x in fixed]


def _form_and_slopes(
    pool: Pool, problem: Problem, constants: list[str], settings: SearchSettings
) -> tuple[Fields, Array]:
    """FORM's fields, and the slopes as (entries, *grid, quantities)."""
    quantities = _quantities(problem, constants)
    differences = partial(_differences, pool, problem, settings, quantities)
    fields, slopes = differences(np.full(len(quantities), max(_CHANGE, settings.step)))
    noise = fields.pop("noise")
    if (noisy := noise > 0).any():
        # β must move by much more than its noise. How far a constant must go for that is unknown,
        # so a first try sets the second.
        wanted = float(step_for(noise.max())) / 2
        moments = 2 * len(problem.variables)
        shares = np.append(np.full(moments, wanted), np.full(len(constants), wanted / 10))
        again, wide = differences(shares)
        if constants:
            moved = np.nan_to_num(np.abs(again["change"][noisy])).max(axis=0)[moments:] / 2
            shares[moments:] *= wanted / np.maximum(moved, wanted / 10)
            wide = differences(shares)[1]
        slopes[noisy] = wide[noisy]
    del fields["change"]
    return fields, slopes


def _differences(
    pool: Pool,
    problem: Problem,
    settings: SearchSettings,
    quantities: list[_Quantity | None],
    shares: Array,
) -> tuple[Fields, Array]:
    """The kernel's fields and the slopes, with each quantity moved by a share of its scale."""
    space, pairs, widths = problem._space, [], []
    for quantity, share in zip(quantities, shares.tolist(), strict=True):
        if quantity:
            name, make, value, scale, two_sided = quantity
            low, high = value - share * scale * two_sided, value + share * scale
            pairs.append([problem._with_inputs({name: make(x)})._space for x in (low, high)])
            widths.append(np.broadcast_to(problem._grid.compact(high - low), (*space.shape, 1)))
        else:
            pairs.append([])
            widths.append(np.full((*space.shape, 1), np.nan))
    kernel, blocks = partial(index_changes, settings, pairs), tiles(space, search_block_size(space))
    fields = map_tiles(pool, kernel, space, blocks, lambda tile: tile)
    return fields, fields["change"] / np.concatenate(widths, axis=-1)


def _size(value: Any) -> Any:
    """A magnitude that is never zero."""
    return xr.where(value != 0, abs(value), float(np.max(abs(value))) or 1.0)
