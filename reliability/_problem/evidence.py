"""What has been observed of a structure."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from .._errors import InputError
from .._inputs.base import Distribution
from .._inputs.conditional import Conditional
from .._inputs.foreign import as_input
from .._inputs.parameters import Parameter, show_parameter
from .._inputs.random_field import RandomField
from .._inputs.units import refuse_units
from .._user_model.formula import Formula
from .process import Process
from .renewal import Renewed

_DETECTABLE = (
    "An inspection's detectable must be the distribution of the smallest size that is found, such "
    "as bs.Exponential(mean=8), or a number. "
)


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
        _settle_at(self)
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
        read = f"{values.mean():g}" + (f" (mean of {len(values)})" if len(values) > 1 else "")
        return f"{_name(self.quantity)} read as {read}{_when(self.at)}, with error std {self.std:g}"


@dataclass(frozen=True)
class Inspection:
    """A search for a flaw, such as a crack, that may miss it.

    Whether a flaw of a given size is found is independent from one inspection to the next.

    Parameters
    ----------
    quantity
        The flaw's size: the name of an input, or a function of named inputs. An infinite size is
        found for certain.
    detectable
        The distribution of the smallest size that is found, so that its CDF is the probability of
        detection. A number is a sharp threshold: that size and any greater one is found.
    found
        Whether something was found. If its size was measured, give a `Measurement` too.
    at, for_each
        As in `Measurement`.

    Examples
    --------
    >>> import betasurf as bs
    >>> print(Inspection("crack", bs.Exponential(mean=8), at={"time": 10}))
    nothing found in an inspection of crack at time = 10, which detects from Exponential(mean=8)
    """

    quantity: str | Callable[..., Any]
    detectable: Any
    found: bool = False
    at: Mapping[str, Any] = field(default_factory=dict)
    for_each: Sequence[str] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        _settle_at(self)
        if not (isinstance(self.found, bool | np.bool_ | int) and self.found in (0, 1)):
            raise InputError(
                f"An inspection's found must be True or False; got {self.found!r}. Give a size as "
                "a Measurement, and the time as at={'time': 10}."
            )
        if isinstance(self.law, Conditional | RandomField):
            raise InputError(_DETECTABLE + "To let it depend on an input, scale the quantity.")

    @cached_property
    def law(self) -> Distribution | Parameter:
        """`detectable`, as one of betasurf's own distributions or parameters."""
        is_function = inspect.isroutine(self.detectable) or isinstance(self.detectable, Formula)
        if is_function or isinstance(self.detectable, str | None):
            raise InputError(_DETECTABLE + "Give any other curve of detection as a Likelihood.")
        return as_input("detectable", self.detectable)

    def __str__(self) -> str:
        law = repr(self.law) if isinstance(self.law, Distribution) else show_parameter(self.law)
        return (
            f"{'something' if self.found else 'nothing'} found in an inspection of "
            f"{_name(self.quantity)}{_when(self.at)}, which detects from {law}"
        )


@dataclass(frozen=True)
class Likelihood:
    """Any evidence, by the logarithm of its likelihood.

    Parameters
    ----------
    log_likelihood
        A function of named inputs, or a `formula`. It returns ln of the probability, or of the
        density, of what was observed, if the inputs had those values. It may leave out a constant,
        and is −inf where the observation is impossible.
    at, for_each
        As in `Measurement`.
    """

    log_likelihood: Callable[..., Any]
    at: Mapping[str, Any] = field(default_factory=dict)
    for_each: Sequence[str] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        _settle_at(self)
        if not callable(self.log_likelihood):
            raise InputError(
                "Likelihood takes a function of named inputs or a bs.formula, as in "
                f"lambda R: -((R - 9) / 0.5) ** 2 / 2; got {self.log_likelihood!r}."
            )

    def __str__(self) -> str:
        return f"the log-likelihood {_name(self.log_likelihood)}{_when(self.at)}"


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


Evidence = Measurement | Inspection | Likelihood | ProofLoad | Survival


def _settle_at(item: Measurement | Inspection | Likelihood) -> None:
    given: Any = item.at
    if given is None:
        object.__setattr__(item, "at", {})
    elif not isinstance(given, Mapping):
        raise InputError(
            f"`at` names the axes or inputs that it sets, as in at={{'time': 10}}; got {given!r}."
        )


def _name(quantity: Any) -> str:
    """An address in memory would make two runs' results differ."""
    name = str(getattr(quantity, "__name__", quantity))
    return type(quantity).__name__ if " at 0x" in name else name


def _when(at: Mapping[str, Any]) -> str:
    return f" at {_show(at)}" if at else ""


def _show(at: Mapping[str, Any]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in at.items())


def evidence_items(evidence: Any) -> list[Evidence]:
    """One item or several, as a checked list."""
    items = list(evidence) if isinstance(evidence, list | tuple) else [evidence]
    if not items or not all(isinstance(item, Evidence) for item in items):
        raise InputError(
            "evidence must be a Measurement, Inspection, Likelihood, ProofLoad or Survival, or a "
            "list of them."
        )
    if sum(isinstance(item, Survival) for item in items) > 1:
        raise InputError("Give one Survival, with the latest age.")
    return items
