"""Checks that the analyses of a result against a target share."""

import math
from numbers import Real
from typing import Any, cast

import xarray as xr

from .._errors import InputError, check_choice
from .._judging.loading import methods_of
from .._judging.periods import period, unfit_load
from .._results.access import grid_dims, require_result
from .._status import warn_unless_held
from .._time import Target, period_attribute, years_of


def check_target(target_beta: Any) -> None:
    if not (isinstance(target_beta, Real) and math.isfinite(target_beta)):
        raise InputError(f"target_beta must be a number, such as 3.8; got {target_beta!r}.")
    if 0 < float(target_beta) < 0.1:
        raise InputError(
            f"target_beta is {target_beta:g}, which looks like a probability. Give the index "
            "β = −Φ⁻¹(p_f), such as 3.8."
        )


def check_years(years: Any) -> None:
    if isinstance(years, bool) or not isinstance(years, Real) or not 0 < float(years) < math.inf:
        raise InputError(f"years must be a number above zero, not {years!r}.")


def dated_target(target_beta: Any, years: Any) -> float:
    """The target with its reference period, from whichever of the two states one."""
    check_target(target_beta)
    if years is None:
        return cast(float, target_beta)
    check_years(years)
    if years_of(target_beta) not in (None, years):
        raise InputError(
            f"The target is for {target_beta.years:g} years, and years={years:g}. Leave out years, "
            f"or take the target from bs.target_beta(..., years={years:g})."
        )
    return target_beta if isinstance(target_beta, Target) else Target(target_beta, float(years))


def check_sweep(result: xr.Dataset, target: float, over: str) -> bool:
    """Warn of a period that does not fit. Returns whether every method's β covers the target's."""
    require_result(result)
    check_choice("axis for over:", over, grid_dims(result))
    if misfit := unfit_load(result, target):
        raise InputError(misfit)
    periods = [period(result, method, target) for method in methods_of(result)]
    for doubt in dict.fromkeys(each.doubt for each in periods):
        warn_unless_held(doubt, stacklevel=3)
    return all(each.covered for each in periods)


def target_attributes(target: float) -> dict[str, Any]:
    source = (
        {"target_source": target.source} if isinstance(target, Target) and target.source else {}
    )
    return {"target_beta": target} | period_attribute(target) | source


def warn_if_any(where: xr.DataArray, consequence: str) -> None:
    """One warning for all the answers that the result does not settle."""
    if count := int(where.sum()):
        warn_unless_held(f"{count:,} of {where.size:,} {consequence}", stacklevel=3)
