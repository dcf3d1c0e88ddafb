"""Which method a verdict rests on, and how its β is held against a target."""

import xarray as xr
from scipy import special

from .._time import DurabilityTarget, Target, years_of
from .loading import methods_of
from .periods import period
from .windows import for_period

# The most trustworthy first. Those with time or evidence lead, as they answer the fuller question.
_PRECEDENCE = (
    "lifetime_updated",
    "update",
    "lifetime",
    "estimate",
    "monte_carlo",
    "line_sampling",
    "importance_sampling",
    "subset_simulation",
    "active_learning",
    "sorm",
    "form",
    "fosm_lognormal_exact",
)
# These give another probability than the other methods, not another estimate of the same one.
OTHER_QUESTIONS = ("lifetime_updated", "update", "lifetime")
# A cell's side of the target. The explorer's cells.js has the same numbers.
MET, MISSED, UNDECIDED = range(3)


def leading_method(methods: list[str]) -> str:
    """The method that a verdict rests on."""
    return next((method for method in _PRECEDENCE if method in methods), methods[0])


def is_approximation(method: str) -> bool:
    return method.startswith(("fosm", "form", "sorm"))


def target_of(result: xr.Dataset) -> float | None:
    """A study's target, with its period if it has one."""
    target: float | None = result.attrs.get("target_beta")
    years = years_of(target) or result.attrs.get("target_years")
    if target is None or years is None or isinstance(target, Target):
        return target
    return (DurabilityTarget if "target_durability" in result.attrs else Target)(target, years)


def judge(result: xr.Dataset, target: float) -> tuple[xr.DataArray, xr.DataArray]:
    """β for the target's period as far as it is known, and where that does not settle it.

    If no sample failed, the cell meets the target only when the upper bound `pf_high` does.
    """
    judged = for_period(result, target)
    beta, unsure = judged["beta"], xr.DataArray(False)
    if "status" in judged and "pf_high" in judged.data_vars:
        unsure = judged["status"] == "no_failures"
        beta = beta.where(~unsure, -special.ndtri(judged["pf_high"]))
    covered = [period(result, method, target).covered for method in methods_of(result)]
    other_period = ~(
        xr.DataArray(covered, dims="method") if "method" in beta.dims else xr.DataArray(covered[0])
    )
    beta = beta.where(~((beta >= target) & other_period))
    return beta, beta.isnull() | ((beta < target) & unsure)


def sides(beta: xr.DataArray, unknown: xr.DataArray, target: float) -> xr.DataArray:
    """MET, MISSED or UNDECIDED in each cell, from what `judge` returns."""
    return xr.full_like(beta, MET, int).where(beta >= target, MISSED).where(~unknown, UNDECIDED)
