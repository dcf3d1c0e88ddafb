"""What a cell's status can be, and the one warning that sums up those that are not ok."""

import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import IntEnum
from typing import TYPE_CHECKING

from ._errors import BetasurfWarning

if TYPE_CHECKING:
    import xarray as xr


class Status(IntEnum):
    """Held as numbers while computing, and as lower-case text in results."""

    OK = 0
    NOT_CONVERGED = 1
    NO_FAILURES = 2
    TARGET_MISSED = 3
    MULTIPLE_DESIGN_POINTS = 4
    EVIDENCE_CONFLICT = 5
    NOT_SMOOTH = 6
    BUDGET_SPENT = 7


class Route(IntEnum):
    """How `estimate` reached a cell's number."""

    MONTE_CARLO = 0
    LINE_SAMPLING = 1
    ADAPTIVE_SAMPLING = 2
    SPLITTING = 3


# What happened, then what to do. The advice must suit every method that gives the status: after
# `lifetime` or `update`, `estimate` would answer another question.
MEANINGS = {
    "not_converged": "the method found no answer, so p_f is NaN; try the method estimate",
    "no_failures": "no sample failed, so p_f is only known to be below its upper bound, pf_high",
    "target_missed": (
        "the sampling error is too large or cannot be trusted, which is not about the target β; "
        "increase samples, or use estimate in place of a simpler sampler"
    ),
    "multiple_design_points": (
        "one design point does not describe the failure, so p_f may be off; check it with the "
        "method estimate or, in lifetime, with more samples"
    ),
    "evidence_conflict": (
        "the evidence is nearly impossible under the inputs' prior distributions; check both, and "
        "their units"
    ),
    "not_smooth": (
        "g has noise, a kink or steps, as from a discrete input, which misleads this method; use "
        "the method estimate"
    ),
    "budget_spent": "max_runs was reached before the estimate was confirmed; increase max_runs",
    "unattainable": "no inspection can hold the target from this time on",
}

_held_back: ContextVar[bool] = ContextVar("held_back", default=False)


def _counted_as_failures(result: "xr.Dataset") -> list[str]:
    """A phrase for each kind of sample that gave no value of g."""
    kinds = {
        "nan_count": "NaN samples in a cell",
        "error_count": "samples in a cell raised an error and",
    }
    return [
        f"up to {most:,.0f} {kind} were counted as failures"
        for name, kind in kinds.items()
        if name in result.data_vars and (most := result[name].max().item()) > 0
    ]


def summarise_status(result: "xr.Dataset") -> str | None:
    """One sentence on the cells that are not ok, or None."""
    labels = result["status"].values.ravel()
    counts = Counter(labels[labels != "ok"].tolist())
    parts = [f"{count:,} {name} ({MEANINGS.get(name, name)})" for name, count in counts.items()]
    parts += _counted_as_failures(result)
    if not parts:
        return None
    return f"Of {labels.size:,} result{'s' * (labels.size > 1)}: {', '.join(parts)}."


def warnings_are_held() -> bool:
    return _held_back.get()


def warn_unless_held(message: str | None, stacklevel: int) -> None:
    if message and not warnings_are_held():
        warnings.warn(message, BetasurfWarning, stacklevel=stacklevel + 1)


def warn_of_status(result: "xr.Dataset", stacklevel: int) -> None:
    warn_unless_held(summarise_status(result), stacklevel + 1)


@contextmanager
def holding_warnings() -> Iterator[None]:
    """Keep inner methods quiet, for a caller that will warn once for all of them."""
    token = _held_back.set(True)
    try:
        yield
    finally:
        _held_back.reset(token)
