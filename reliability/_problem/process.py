"""A load that is correlated from step to step."""

from dataclasses import dataclass
from numbers import Real

import numpy as np

from .._errors import InputError
from .._inputs.kernels import check_kernel
from .._inputs.units import refuse_units


@dataclass(frozen=True, kw_only=True)
class Process:
    """Says that a load's values are correlated in time.

    Use it in `lifetime` or `Survival`, as in ``renewed={"S": Process(correlation_length=10)}``.
    The load has the same distribution at every time.

    Parameters
    ----------
    correlation_length : float
        ℓ, in the units of the time axis. With 0 the values are independent.
    kernel : str, optional
        The correlation of two values a time d apart, in standard normal space. ``"exponential"`` is
        exp(−d/ℓ), and ``"gaussian"`` is exp(−(d/ℓ)²).
    step : float, optional
        How long each value lasts, as for a series of correlated annual maxima. Without it, a load
        with a Gaussian kernel changes continuously, and one with an exponential kernel changes at
        each step of the axis.

    Examples
    --------
    >>> print(Process(correlation_length=10, kernel="gaussian"))
    a process with gaussian correlation of length 10
    """

    correlation_length: float
    kernel: str = "exponential"
    step: float | None = None

    def __post_init__(self) -> None:
        check_kernel(self.correlation_length, self.kernel)
        if self.step is not None:
            positive_time("A process' step", self.step)

    def __str__(self) -> str:
        steps = "" if self.step is None else f" in steps of {self.step:g}"
        length = float(self.correlation_length)
        return f"a process with {self.kernel} correlation of length {length:g}{steps}"

    def _record(self) -> dict[str, object]:
        steps = {} if self.step is None else {"step": float(self.step)}
        return {"correlation_length": float(self.correlation_length), "kernel": self.kernel} | steps


def positive_time(label: str, value: object) -> float:
    refuse_units(label, value)
    if isinstance(value, bool) or not (isinstance(value, Real) and 0 < float(value) < np.inf):
        raise InputError(
            f"{label} needs the time for which each value lasts, as a number above zero in the "
            f"axis' units; got {value!r}."
        )
    return float(value)
