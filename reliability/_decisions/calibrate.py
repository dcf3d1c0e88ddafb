"""The partial factors that bring a set of design situations closest to a target."""

import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from .._analysis.checks import target_attributes
from .._errors import InputError, check_choice
from .._execution.streams import settle_seed
from .._inputs.parameters import Parameter
from .._judging.periods import unfit_load
from .._judging.wording import show_cell
from .._methods.compare import run_method
from .._methods.options import SAMPLING_NAMES, fraction, prepare
from .._problem.problem import Problem
from .._results.access import stored
from .._results.build import describe
from .._status import summarise_status, warn_unless_held
from .bounds import read_bounds
from .builder import Builder, quietly
from .calibration.factor_search import Found
from .calibration.one_set import OneSet
from .calibration.situations import read_factors, read_situations

MEANINGS = {
    "not_converged": "the search did not settle; narrow the bounds, or give a start",
    "not_determined": "other values fit equally well, as when only the factors' product matters; "
    "fix one by giving it equal bounds, or add design situations that tell them apart",
    "at_lower_bound": "a lower value may fit better; widen the bounds",
    "at_upper_bound": "a higher value may fit better; widen the bounds",
    "uncertain": "the β of a design situation that counts is doubtful; see status",
}
_LONG_NAMES = {
    "optimum": "calibrated factor",
    "optimum_status": "whether the factor can be trusted",
    "start": "factor before calibration",
    "beta_before": "reliability index before calibration",
    "status_before": "whether the cell before calibration can be trusted",
    "weight": "share of the situation in the calibration",
    "beta_target": "target reliability index",
    "deviation": "weighted root mean square of β − target",
    "deviation_before": "weighted root mean square of β − target before calibration",
    "shortfall": "target − β in the worst situation",
    "shortfall_before": "target − β in the worst situation before calibration",
}
_KEPT = ("beta", "pf", "status", "pf_low", "pf_high", "cov")
# Near β = 4, this is a factor of about 8 in p_f.
_LARGE_SHORTFALL = 0.5


def calibrate(
    build: Callable[..., Problem],
    bounds: Mapping[str, tuple[Parameter, Parameter]],
    target_beta: Parameter,
    weights: xr.DataArray | ArrayLike | None = None,
    *,
    start: Mapping[str, Parameter] | None = None,
    by: str | Sequence[str] | None = None,
    method: Literal["form", "sorm", "estimate"] = "form",
    target_cov: float = 0.02,
    seed: int | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> xr.Dataset:
    r"""Find the partial factors that bring many design situations closest to a target β.

    A design situation is one kind of member that a design rule covers. Some situations will end
    below the target. For the factors of a single design, use `partial_factors`.

    Parameters
    ----------
    build : callable
        ``build(**factors)`` designs the members with these factors, and returns their `Problem`.
        Each cell is one situation, and its β is that of the system. With ``system=None``, each mode
        is a situation.
    bounds : dict
        Each factor's ``(low, high)``. Equal ends fix the factor.
    target_beta : float or xarray.DataArray
        The target, which may differ between situations. An axis that the problem does not have
        gives a set of factors for each target.
    weights : xarray.DataArray or array_like, optional
        How common each situation is, over some of the axes or the modes. A plain array is matched
        with the axes by its lengths. Only the ratios matter. By default, all are equal.
    start : dict, optional
        The factors in use, which give `beta_before`. By default, the middle of the bounds.
    by : str or list of str, optional
        Axes along which each value gets its own factors, such as the material.
    method : {"form", "sorm", "estimate"}
        The method whose β is fitted. The last two correct FORM's factors until they settle.
    target_cov, seed, n_jobs, progress
        As in `estimate`.

    Returns
    -------
    xarray.Dataset
        The factors in `optimum`, and their `optimum_status`, along `parameter`. Each situation has
        `beta`, `status` and `beta_before`. `deviation` is the weighted root mean square of
        β − target. `shortfall` is how far the worst situation with a weight lies below the target.

    Notes
    -----
    The factors γ minimise the weighted squares over the situations j (Faber and Sørensen 2002):

    .. math:: \sum_j w_j \, (\beta_j(\gamma) - \beta_T)^2

    Examples
    --------
    >>> import betasurf as bs
    >>> def build(gamma):
    ...     load = bs.Lognormal(median=1, cov=bs.axis("load_cov", [0.2, 0.25]))
    ...     strength = bs.Lognormal(median=gamma, cov=0.1)
    ...     return bs.Problem(lambda R, S: R - S, {"R": strength, "S": load})
    >>> result = bs.calibrate(build, {"gamma": (1, 5)}, 3.8, weights=[1, 2])
    >>> round(result.optimum.item(), 2), result.beta.values.round(2)
    (2.56, array([4.24, 3.54]))
    """
    check_choice("method", method, ["form", "sorm", "estimate"])
    target_cov, is_sampled = fraction("target_cov", target_cov), method == "estimate"
    options = {"target_cov": target_cov} if is_sampled else {}
    seed = settle_seed(seed) if is_sampled else None
    checked = read_bounds(bounds)
    builder = Builder(build, checked)
    for name in checked.keys() - set(builder.taken):
        raise InputError(f"bounds has '{name}', which build does not take. Take it out of bounds.")
    with quietly():
        prepare(builder.problem, [*_LONG_NAMES, *SAMPLING_NAMES * is_sampled, "parameter"])
    table, apart = read_situations(builder.problem, target_beta, weights, by)
    factors = read_factors(checked, start, table, apart)
    attrs = describe(builder.problem, method, options, seed)
    target = None if isinstance(target_beta, xr.DataArray) else target_beta
    if misfit := unfit_load(xr.Dataset(attrs=attrs), target):
        raise InputError(misfit)

    def run(name: str, problem: Problem) -> xr.Dataset:
        with quietly():
            return run_method(
                name, problem, options if name == method else {}, seed, n_jobs, progress
            )

    parts, doubts = np.empty(factors["start"].shape[1:], dtype=object), []
    for index in np.ndindex(parts.shape):
        at = dict(zip(apart, index, strict=True))
        one = OneSet(builder, table.isel(at), factors.isel(at), run)
        before = one.result(method, one.start)
        found, after = one.by_form()
        if method != "form":
            found, after = one.corrected(method, found, target_cov if is_sampled else 1e-4)
        parts[index] = _outcome(table.isel(at), found, before, after)
        doubts += stored(after, "warnings", [])
    result = _joined(parts, apart).assign_coords(factors.coords).assign_coords(table.coords)
    result = result.assign(table[["weight", "beta_target"]]).assign(start=factors["start"])
    result = result.transpose("parameter", *table["place"].dims)
    for name, long_name in _LONG_NAMES.items():
        result[name].attrs = {"long_name": long_name}
    # The inputs' texts hold the factors, so they describe one set only.
    result.attrs = attrs | {"inputs": "{}" if apart else after.attrs["inputs"]}
    result.attrs |= {} if target is None else target_attributes(target)
    doubts = list(dict.fromkeys([*doubts, *_doubts(result)]))
    result.attrs["warnings"] = json.dumps(doubts, ensure_ascii=False)
    warn_unless_held(" ".join([*doubts, summarise_status(result) or ""]).strip(), stacklevel=2)
    return result


def _outcome(table: xr.Dataset, found: Found, before: xr.Dataset, after: xr.Dataset) -> xr.Dataset:
    """One set's variables, without labels."""
    weight, target = table["weight"].values, table["beta_target"].values
    counted = weight > 0
    doubted = (after["status"].values[counted] != "ok").any()
    status = ["uncertain" if doubted and x == "ok" else x for x in found.status]
    variables: dict[str, Any] = {
        "optimum": ("parameter", found.factors),
        "optimum_status": ("parameter", np.array(status, dtype=object)),
        **{name: after[name].variable for name in _KEPT if name in after},
        **{f"{name}_before": before[name].variable for name in ("beta", "status")},
    }
    for suffix, result in (("", after), ("_before", before)):
        below = (target - result["beta"].values)[counted]
        variables[f"deviation{suffix}"] = np.sqrt(weight[counted] @ below**2)
        variables[f"shortfall{suffix}"] = below.max()
    return xr.Dataset(variables)


def _joined(parts: Any, dims: list[str]) -> xr.Dataset:
    if not dims:
        return parts[()]  # type: ignore[no-any-return]
    rows = [_joined(parts[i, ...], dims[1:]) for i in range(len(parts))]
    return xr.concat(rows, dims[0], data_vars="all")


def _doubts(result: xr.Dataset) -> list[str]:
    doubts, status = [], result["optimum_status"]
    for name, meaning in MEANINGS.items():
        marked = (status == name).any([dim for dim in status.dims if dim != "parameter"])
        if names := result["parameter"].values[marked.values].tolist():
            somewhere = " in some sets of factors" * (status.ndim > 1)
            doubts.append(f"{', '.join(names)}: {name}{somewhere} ({meaning}).")
    below = (result["beta_target"] - result["beta"]).where(result["weight"] > 0, 0).fillna(0)
    if (most := below.max().item()) > _LARGE_SHORTFALL:
        place = np.unravel_index(below.values.argmax(), below.shape)
        cell = {str(dim): below[dim].values[i] for dim, i in zip(below.dims, place, strict=True)}
        where = f" at {show_cell(result, cell)}" if cell else ""
        doubts.append(f"With these factors, β is {most:.2f} below the target{where}.")
    return doubts
