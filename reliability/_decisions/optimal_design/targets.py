"""Which modes, or which system, a target is asked of."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from ..._analysis.checks import check_target
from ..._errors import InputError, check_choice
from ..._inputs.parameters import Parameter, as_parameter
from ..._judging.periods import unfit_load
from ..._problem.problem import Problem
from ..._problem.systems import Structure, is_redundant
from ..._results.build import describe
from ..._time import years_of
from ..trial_checks import is_constant


def stated_targets(problem: Problem, stated: Any) -> list[Any]:
    """The target of each entry of the problem, as the user gave it, or None."""
    entries, system = problem._entry_names, problem._system
    if not isinstance(stated, Mapping):
        if not entries:
            return [stated]
        held = _outside_the_system(problem) + ["system"] * is_redundant(system)
        return [stated if name in held else None for name in entries]
    if not entries:
        raise InputError("target_beta is a dict, but the problem has no modes. Give one number.")
    for name in stated:
        check_choice("mode in target_beta:", name, entries)
    # A mode without a random input holds or not, whatever its target.
    space = problem._space
    modes = dict(zip(problem._mode_names, space.modes, strict=True))
    constant = [
        name for name in _outside_the_system(problem) if is_constant(space.only(modes[name]))
    ]
    targets: dict[str, Any] = dict.fromkeys(constant, 0.0)
    targets |= stated
    if stated.get("system") is not None and not is_redundant(system):
        # A series system is never safer than its modes, and their slopes guide the search.
        targets = dict.fromkeys(modes, stated["system"]) | dict(stated)
    needed = _outside_the_system(problem) if "system" in stated else modes
    if missing := [name for name in needed if name not in targets]:
        raise InputError(
            f"target_beta has no entry for the mode '{missing[0]}'. Give it a target, or None if "
            "it has none."
        )
    return [targets.get(name) for name in entries]


def checked_target(problem: Problem, target: Any) -> Parameter:
    """A number or a DataArray, and NaN for none. Refuses a period that the loads do not have."""
    if target is None or (isinstance(target, float) and target == -np.inf):
        return np.nan
    if not isinstance(target, xr.DataArray):
        check_target(target)
    checked = as_parameter("target_beta", target)
    for value in np.unique(checked).tolist():
        check_target(value)
    if years_of(target):
        record = xr.Dataset(attrs=describe(problem, "estimate", {}))
        if misfit := unfit_load(record, target):
            raise InputError(misfit)
    return checked


def _outside_the_system(problem: Problem) -> list[str]:
    """The modes whose failure no other mode makes up for."""
    system, names = problem._system, problem._mode_names
    if not is_redundant(system):
        return names
    inside = {i for cut in system for i in cut} if isinstance(system, Structure) else None
    return [name for i, name in enumerate(names) if inside is not None and i not in inside]
