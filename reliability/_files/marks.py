"""What stands in a cell in place of a reading: marks for "missing", and limits such as <0.5."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from numbers import Real
from typing import NamedTuple, Self, TypeAlias

import numpy as np

from .._errors import InputError
from .._types import Array
from .cells import Cell, as_text, tidy
from .numerals import is_ambiguous, is_number, parse

Marks: TypeAlias = str | float | Iterable[str | float]

_USUAL_MARK = re.compile(
    r"[-‐‑‒–—―−]+|[.…?*/_]+|#?n[/.]?a\.?|<na>|[-+]?nan|null|none|missing|no ?data|k\. ?a\.|"
    r"(?-i:M{1,2})",
    re.IGNORECASE,
)
# These say that the value was small, so leaving them out biases a fit.
_NOT_DETECTED = re.compile(
    r"n[./]?d\.?|bdl|<? ?(?:lo[dqr]|m?dl|rl)|not detected|trace|tr|(?-i:T)", re.IGNORECASE
)
_LIMIT = re.compile(r"([<≤＜]|[>≥＞])=? ?(.+)")
_FOOTNOTED = re.compile(r"(.*\d) ?[*#†]+")

# Runs of nines, the fill values of loggers, and the ends of 16-bit integers.
_NINES = re.compile(r"-?(?:9{2,}(?:\.9+)?|9\.9{2,})|-9(?:\.9)?|-(?:8{3,}|7{3,})(?:\.[78]+)?")
_FILL_VALUES = frozenset([-1, -9900, -9998, 9998, 8888, -6999, 6999, -7999, 7999])
_INTEGER_ENDS = frozenset([-32768, -32767, 32767, 65535])
_HUGE = 1e20


@dataclass(frozen=True)
class Missing:
    """The usual marks for "missing", and those that the user named."""

    texts: frozenset[str] = frozenset()
    numbers: frozenset[float] = frozenset()
    stated: bool = False

    @classmethod
    def of(cls, given: Marks | None) -> Self:
        if given is None:
            return cls()
        texts, numbers = set(), set()
        for mark in [given] if isinstance(given, str) or not isinstance(given, Iterable) else given:
            if isinstance(mark, bool) or not isinstance(mark, str | Real):
                raise InputError(
                    f'The option missing takes marks such as -999 or "x"; got {mark!r}.'
                )
            cell = tidy(mark) if isinstance(mark, str) else float(mark)
            if isinstance(cell, str):
                texts.add(cell.casefold())
            numbers |= _plain_value(cell)
        return cls(frozenset(texts), frozenset(numbers), stated=True)

    @property
    def denied(self) -> bool:
        """Whether the user said that no number is a mark."""
        return self.stated and not self.texts and not self.numbers

    def holds(self, cell: Cell) -> bool:
        return (
            is_usual_mark(cell)
            or as_text(cell).casefold() in self.texts
            or bool(self.numbers and self.numbers & _plain_value(cell))
        )


def _plain_value(cell: Cell) -> set[float]:
    """A cell's number, unless it has none or two: 9.999 must not pass for the mark 9999."""
    values = (parse(cell, mark) for mark in ".,")
    return set() if is_ambiguous(cell) else {value for value in values if value is not None}


def is_usual_mark(cell: Cell) -> bool:
    return isinstance(cell, str) and _USUAL_MARK.fullmatch(cell) is not None


def is_not_detected(cell: Cell) -> bool:
    return isinstance(cell, str) and _NOT_DETECTED.fullmatch(cell) is not None


def split_limit(cell: Cell) -> tuple[int, Cell]:
    """(−1, "4.5") for <4.5, (1, "80") for >80, and otherwise (0, cell)."""
    if isinstance(cell, str) and (limit := _LIMIT.fullmatch(cell)) and is_number(limit[2]):
        return (-1 if limit[1] in "<≤＜" else 1), limit[2]
    return 0, cell


def without_footnote(cell: Cell) -> Cell:
    """12.3 for 12.3*."""
    if isinstance(cell, str) and (noted := _FOOTNOTED.fullmatch(cell)) and is_number(noted[1]):
        return noted[1]
    return cell


@lru_cache(maxsize=2**14)
def is_reading(cell: Cell) -> bool:
    """Whether a cell holds a number, be it a limit or one with a footnote."""
    return is_number(cell) or is_number(without_footnote(split_limit(cell)[1]))


class Suspect(NamedTuple):
    """A number that may mean "missing". It is `plain` if it can hardly be a reading."""

    value: float
    plain: bool

    def describe(self, values: Array) -> str:
        count, others = int((values == self.value).sum()), values[values != self.value]
        times = f" ({count} times)" if count > 1 else ""
        rest = (
            f", as the other values run from {others.min():g} to {others.max():g}"
            if others.size
            else ""
        )
        verb = "looks like" if self.plain else "may be"
        return f'{self.value:.12g}{times} {verb} a mark for "missing"{rest}'


def suspects(values: Array) -> list[Suspect]:
    """The customary fill values among these that stand apart from the rest, plain ones first."""
    distinct, counts = np.unique(values, return_counts=True)
    customary = np.array([_is_customary(x) for x in distinct.tolist()], dtype=bool)
    if (np.abs(distinct) >= _HUGE).sum() > 2:  # then the quantity itself is huge
        return []
    others, found = distinct[~customary], []
    for value, count in zip(distinct[customary].tolist(), counts[customary].tolist(), strict=True):
        if others.size:
            plain = _judge(value, count, others, counts[~customary])
        else:
            plain = True if value <= -99 or (distinct.size == 1 and count > 2) else None
        if plain is not None:
            found.append(Suspect(value, plain))
    return sorted(found, key=lambda suspect: (not suspect.plain, -abs(suspect.value)))


def _is_customary(value: float) -> bool:
    return (
        value in _FILL_VALUES
        or value in _INTEGER_ENDS
        or abs(value) >= _HUGE
        or _NINES.fullmatch(f"{value:.12g}") is not None
    )


def _judge(value: float, count: int, others: Array, counts: Array) -> bool | None:
    """True for a plain mark, False for a possible one, and None for a reading.

    The thresholds are rules of thumb. A gap must be wide beside the value as well as beside the
    others' range, so that 99 among 101, 102 and 103 is a reading.
    """
    low, high, size = float(others[0]), float(others[-1]), int(counts.sum())
    gap = max(low - value, value - high, 0)
    share = gap / max(abs(value), abs(low if value < low else high))
    if value < 0 <= low:
        if value <= -99:
            return True
        return False if size >= 10 or count > 1 or gap > high - low > 0 else None
    if value == -1:
        return None
    if gap > high - low and share > (0.25 if size >= 5 else 0.5):
        return abs(value) >= 99  # 9.99 and −9 are too often real
    apart = share > 0.1 and size >= 5 and (gap > (high - low) / 4 or count > 2)
    heaped = count >= 5 and count > 3 * counts.max()
    return False if apart or heaped else None
