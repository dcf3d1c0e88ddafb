"""Depassivation as a limit state at a given age, and as the age at which it happens."""

import inspect
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import numpy as np

from .._limit_state import Array, Value, limit_state, quantity
from .._shared import declare_keywords, not_negative
from ._exposure import (
    CarbonatingAtAge,
    CarbonatingCover,
    CarbonatingCoverAtAge,
    Salted,
    SaltedAtAge,
)
from ._front import front_depth, front_time
from ._inputs import GLOSSARY, check

Keywords = ParamSpec("Keywords")
Result = TypeVar("Result")

# mm per % of chloride. Where no depth holds the critical content, this turns the distance from
# that state into a slope that FORM can follow. It never changes which samples fail.
_SLOPE = 50.0


def _with_inputs_of(
    kind: Callable[Keywords, object],
) -> Callable[[Callable[..., Result]], Callable[Keywords, Result]]:
    def declare(function: Callable[..., Result]) -> Callable[Keywords, Result]:
        declare_keywords(function, inspect.signature(kind).parameters.values())
        return function

    return declare


@limit_state(GLOSSARY, check)
@_with_inputs_of(SaltedAtAge)
def chloride(**inputs: Any) -> tuple[Value, Array]:
    """Depassivation by chloride: the cover against the depth of the critical content (mm).

    Returns the cover, and the depth that the critical chloride content has reached at the age
    `time`. Failure is the start of corrosion, not a loss of strength.

    It fails for the same inputs as C_crit − C(cover, t) in fib 34, B2. Depths are compared because
    that margin hardly changes until chloride nears the bars, which leaves FORM no slope to follow.
    """
    given = SaltedAtAge(**inputs)
    excess = _SLOPE * (given.surface_content - given.critical_content)
    # Bars in the convection zone are still safe while that zone holds too little chloride.
    start = np.minimum(not_negative(given.convection_depth), given.cover + not_negative(excess))
    depth = start + np.minimum(excess, 0.0) + front_depth(given.time, *given.front())
    cast_in = _SLOPE * given.cast_in_excess()
    return given.cover, np.where(cast_in < 0, depth, np.maximum(depth, given.cover + cast_in))


@quantity
@limit_state(GLOSSARY, check)
@_with_inputs_of(Salted)
def chloride_initiation_time(**inputs: Any) -> Array:
    """Not a limit state: the age (years) at which chloride starts the bars' corrosion.

    It is the age at which `chloride` fails (fib 34, B2): 0 if at once, and infinite if never. Use
    it as a derived input of a structural model, such as the `initiation_time` of `rc_beam`.
    """
    given = Salted(**inputs)
    time = front_time(given.cover - not_negative(given.convection_depth), *given.front())
    time = np.where(given.surface_content < given.critical_content, np.inf, time)
    return np.where(given.cast_in_excess() >= 0, 0.0, time)


@_with_inputs_of(CarbonatingAtAge)
def carbonation_depth(**inputs: Any) -> Array:
    """Carbonated depth (mm) at an age of `time` years.

    x = √(2·k_e·k_c·(k_t·R_ACC + ε)·C_CO2·t)·(t_0/t)^w (fib 34, B1), times `depth_factor`. The
    arguments are those of `carbonation`, without the cover.
    """
    given = CarbonatingAtAge(**inputs)
    return front_depth(given.time, *given.front())


@limit_state(GLOSSARY, check)
@_with_inputs_of(CarbonatingCoverAtAge)
def carbonation(**inputs: Any) -> tuple[Value, Array]:
    """Depassivation by carbonation: the cover against the carbonated depth (mm).

    Returns the cover, and the `carbonation_depth` at the age `time` (fib 34, B1). Failure is the
    start of corrosion, not a loss of strength.
    """
    given = CarbonatingCoverAtAge(**inputs)
    return given.cover, front_depth(given.time, *given.front())


@quantity
@limit_state(GLOSSARY, check)
@_with_inputs_of(CarbonatingCover)
def carbonation_initiation_time(**inputs: Any) -> Array:
    """Not a limit state: the age (years) at which carbonation reaches the bars.

    It is the age at which `carbonation` fails (fib 34, B1), and infinite if it never does. Use it
    as a derived input of a structural model, such as the `initiation_time` of `rc_beam`.
    """
    given = CarbonatingCover(**inputs)
    return front_time(given.cover, *given.front())
