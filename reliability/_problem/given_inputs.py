"""What it means for computed inputs when evidence sets an input, or a renewal redraws one."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from .._errors import InputError
from .._inputs.conditional import Conditional
from .._inputs.random_field import RandomField
from .._types import Array
from .problem import Problem
from .space import Space


def with_given_inputs(space: Space, known: Mapping[str, Array]) -> Space:
    """The space whose modes take these values as they are, and compute the other inputs."""
    modes = tuple(
        mode.after([step for step in mode.composed.steps if step.name not in known])
        if mode.composed
        else mode
        for mode in space.modes
    )
    derived = {name: x for name, x in known.items() if name not in space.marginals}
    return replace(space, modes=modes, constants={**derived, **space.constants})


def refuse_unclear_setting(
    problem: Problem, taken: Collection[str], known: Collection[str]
) -> None:
    """`known` are the inputs that evidence sets, and `taken` the others that it depends on."""
    for name in known:
        if isinstance(problem.inputs[name], RandomField):
            raise InputError(
                f"'{name}' is a field, so evidence cannot set it to one value. Give its readings "
                "as Measurements of single points."
            )
    for name in sorted(taken):
        if not isinstance(problem._stated[name], Conditional):
            continue
        is_plain = name in problem._plain_variables
        for parent in sorted(problem._computed.ancestors(name).intersection(known)):
            if is_plain or problem._is_random(parent):
                raise InputError(
                    f"The evidence sets '{parent}', on which the distribution of '{name}' depends, "
                    f"so it is unclear what '{name}' was. Give '{name}' in its `at` too, or make "
                    f"'{name}' a formula of '{parent}' and an independent input."
                )


def refuse_unclear_renewal(problem: Problem, renewed: Collection[str]) -> None:
    for name in renewed:
        if isinstance(problem.inputs[name], RandomField):
            raise InputError(
                f"'{name}' is a random field, which lasts for life and cannot be renewed. For a "
                "load that varies in space and time, multiply the field by a renewed input."
            )
    for name in problem.variables:
        if name not in renewed:
            for parent in sorted(problem._computed.ancestors(name).intersection(renewed)):
                raise InputError(
                    f"'{name}' depends on '{parent}', which is renewed. Renew '{name}' too. If it "
                    f"lasts, make it a formula of '{parent}' and an independent input."
                )


def refuse_outlasting(problem: Problem, durations: Mapping[str, float]) -> None:
    """A conditional input changes whenever one that it depends on does."""
    for name, duration in durations.items():
        for parent in sorted(problem._computed.ancestors(name).intersection(durations)):
            count = durations[parent] / duration
            if round(count) < 1 or not np.isclose(count, round(count)):
                raise InputError(
                    f"'{name}' lasts {duration:g} and depends on '{parent}', which is renewed "
                    f"every {durations[parent]:g}, so it would change within its own duration. "
                    f"Make the duration of '{parent}' a whole multiple of that of '{name}'."
                )
