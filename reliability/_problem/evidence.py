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
    """Evidence: a reading of an input, or of a quantity computed from inputs.

    The reading is the true value plus a normal error. Give it to `update` or `lifetime`.

    Parameters
    ----------
    quantity : str or callable
        What was measured: the name of an input, a `formula`, or a function of named inputs.
    value : float or list of float
        The reading, or several independent readings of the same quantity.
    std : float
        The standard deviation of the error in one reading.
    at : dict, optional
        The values of axes or inputs when the reading was taken, as in ``{"time": 30}``.
    for_each : list of str, optional
        Axes for all of whose values the same reading holds. Each axis that the quantity takes as an
        argument must be named either here or in `at`.

    Examples
    --------
    >>> print(Measurement("thickness", 9.2, std=0.3, at={"time": 30}))
    thickness read as 9.2 at time = 30, with error std 0.3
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
    """Evidence: a search for a flaw, such as a crack, that may have missed it.

    Finding nothing makes a large flaw less likely. Give it to `update` or `lifetime`, or plan such
    inspections with `plan_inspections`.

    Parameters
    ----------
    quantity : str or callable
        The flaw's size: the name of an input, a `formula`, or a function of named inputs. An
        infinite size is found for certain.
    detectable : Distribution or float
        The distribution of the smallest size that is found. Its distribution function is the
        probability of detection. With a number, that size and any greater one is always found.
    found : bool, optional
        Whether something was found. If its size was measured, give a `Measurement` too.
    at : dict, optional
        The values of axes or inputs at the time, as in ``{"time": 30}``.
    for_each : list of str, optional
        Axes for all of whose values the evidence holds, as in `Measurement`.

    Notes
    -----
    Whether a flaw of a given size is found is independent from one inspection to the next.

    Examples
    --------
    >>> import betasurf as bs
    >>> print(Inspection("crack", bs.Exponential(mean=8), at={"time": 10}))
    nothing found in an inspection of crack at time = 10, with detectable size Exponential(mean=8)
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
            f"{_name(self.quantity)}{_when(self.at)}, with detectable size {law}"
        )


@dataclass(frozen=True)
class Likelihood:
    """Evidence of any other kind, stated by the logarithm of its likelihood.

    The likelihood is the probability (or density) of what you observed, if the inputs had given
    values. Use this where no other class of evidence fits. Give it to `update` or `lifetime`.

    Parameters
    ----------
    log_likelihood : callable
        A `formula`, or a function of named inputs, that returns ln of the likelihood. It may leave
        out a constant. It returns −inf where the observation is impossible.
    at : dict, optional
        The values of axes or inputs at the time, as in ``{"time": 30}``.
    for_each : list of str, optional
        Axes for all of whose values the evidence holds, as in `Measurement`.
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
    """Evidence: the structure has carried a known load without failing.

    That rules out the inputs with which it would have failed. Give it to `update` or `lifetime`.

    Parameters
    ----------
    at : dict
        The values of inputs or axes during the test. Every other input had the same unknown value
        during the test as it has in service.
    for_each : list of str, optional
        Axes, such as one of designs, for all of whose values the test was passed.

    Examples
    --------
    >>> print(ProofLoad({"load": 9, "time": 30}))
    stood at load = 9, time = 30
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
    """Evidence: the structure has stood in service up to a given age.

    That makes a very weak structure less likely. Give it to `update` or `lifetime`.

    Parameters
    ----------
    age : float
        The age reached, in the units of the time axis.
    renewed : dict or list of str
        The loads that took new values during that time, as in `lifetime`: ``{"load": 1}`` for an
        annual maximum, or a `Process` in place of the 1. Name every such load. One that is left out
        is taken to have acted already, with the same value that it will have in future.
    over : str, optional
        The name of the time axis.

    Examples
    --------
    >>> print(Survival(30, renewed={"load": 1}))
    stood up to time = 30, with load renewed every 1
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
