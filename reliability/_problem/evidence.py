"""What has been observed of a structure."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np

from .._errors import InputError
from .._inputs.units import refuse_units
from .process import Process
from .renewal import Renewed


@dataclass(frozen=True)
class Measurement:
    """A noisy reading of an input or of a model quantity.

    Parameters
    ----------
    quantity
        The name of an input, or a function of named inputs.
    value
        The reading, or several independent readings of the same quantity.
    std
        The standard deviation of one reading's normal error.
    at
        The values of axes or inputs when it was taken, as in ``{"time": 30}``.
    for_each
        Axes that the quantity takes as arguments, if the same reading holds in each of their cells.
        Any other such axis must be in `at`.
    """

    quantity: str | Callable[..., Any]
    value: float | Sequence[float]
    std: float
    at: Mapping[str, Any] = field(default_factory=dict)
    for_each: Sequence[str] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        refuse_units("A measurement's value", self.value)
        refuse_units("A measurement's std", self.std)
        try:
            values = np.asarray(self.value, dtype=float)
        except InputError:
            raise
        except (TypeError, ValueError):
            values = np.array(np.nan)
        if values.ndim > 1 or not values.size or not np.isfinite(values).all():
            raise InputError("A measurement's value must be a finite number or a list of them.")
        if not (isinstance(self.std, Real) and 0 < float(self.std) < np.inf):
            raise InputError(f"A measurement's std must be above zero; got {self.std!r}.")

    def __str__(self) -> str:
        values = np.atleast_1d(self.value)
        name = getattr(self.quantity, "__name__", self.quantity)
        read = f"{values.mean():g}" + (f" (mean of {len(values)})" if len(values) > 1 else "")
        when = f" at {_show(self.at)}" if self.at else ""
        return f"{name} read as {read}{when}, with error std {self.std:g}"


@dataclass(frozen=True)
class ProofLoad:
    """The structure has stood under known conditions: ``ProofLoad({"load": 9, "time": 30})``.

    `at` gives the values of inputs or axes during the test. Other inputs keep their one value.
    `for_each` names the axes, such as one of designs, in each of whose cells the test was passed.
    """

    at: Mapping[str, Any]
    for_each: Sequence[str] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        if not isinstance(self.at, Mapping) or not self.at:
            raise InputError("A proof load names what was applied, as in ProofLoad({'load': 9}).")

    def __str__(self) -> str:
        return f"stood at {_show(self.at)}"


@dataclass(frozen=True)
class Survival:
    """The structure has stood up to `age` on the axis `over`.

    `renewed` says which inputs took new values meanwhile, as in `lifetime`: ``{"load": 1}`` for an
    annual maximum, or a `Process`. It has no default: a load left out is taken to have reached its
    one value.
    """

    age: float
    renewed: Renewed = field(kw_only=True)
    over: str = field(default="time", kw_only=True)

    def __post_init__(self) -> None:
        refuse_units("The survived age", self.age)
        if not (isinstance(self.age, Real) and np.isfinite(float(self.age))):
            raise InputError(f"The survived age must be a number; got {self.age!r}.")

    def __str__(self) -> str:
        if isinstance(self.renewed, Mapping) and self.renewed:
            how = ", ".join(
                f"{name} as {x}" if isinstance(x, Process) else f"{name} renewed every {x:g}"
                for name, x in self.renewed.items()
            )
        else:
            names = [self.renewed] if isinstance(self.renewed, str) else self.renewed
            how = f"{', '.join(names) or 'nothing'} renewed each step"
        return f"stood up to {self.over} = {self.age:g}, with {how}"


Evidence = Measurement | ProofLoad | Survival


def _show(at: Mapping[str, Any]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in at.items())


def evidence_items(evidence: Any) -> list[Evidence]:
    """One item or several, as a checked list."""
    items = list(evidence) if isinstance(evidence, list | tuple) else [evidence]
    if not items or not all(isinstance(item, Evidence) for item in items):
        raise InputError("evidence must be a Measurement, ProofLoad or Survival, or a list.")
    if sum(isinstance(item, Survival) for item in items) > 1:
        raise InputError("Give one Survival, with the latest age.")
    return items
