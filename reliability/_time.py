"""Periods of time: a target's reference period, and the length of a year on an axis."""

import math
import re
from collections.abc import Sequence
from typing import Any, Self

# Days and weeks are rounded, so that a year is a whole number of steps.
_PER_YEAR = {
    **dict.fromkeys(["", "a", "y", "yr", "year"], 1.0),
    **dict.fromkeys(["mo", "month"], 12.0),
    **dict.fromkeys(["wk", "week"], 52.0),
    **dict.fromkeys(["d", "day"], 365.0),
    **dict.fromkeys(["h", "hr", "hour"], 8760.0),
    "decade": 0.1,
}
_TIME_WORDS = {"time", "age", "life", "lifetime", "year", "month", "week", "day", "cycle"}


class Target(float):
    """A target reliability index that remembers its reference period in `years`, and its source."""

    years: float
    source: str

    def __new__(cls, beta: float, years: float, source: str = "") -> Self:
        target = super().__new__(cls, beta)
        target.years, target.source = years, source
        return target

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (float(self), self.years, self.source)


class DurabilityTarget(Target):
    """A target for the start of corrosion, which is the same for any design life."""


def years_of(target: float | None) -> float | None:
    return target.years if isinstance(target, Target) else None


def period_attribute(target: float | None) -> dict[str, float]:
    """How a result records its target's period, which a file's plain number would lose."""
    if not isinstance(target, Target):
        return {}
    durability = {"target_durability": 1} if isinstance(target, DurabilityTarget) else {}
    return {"target_years": target.years, **durability}


def period_misfit(name: str, periods: Sequence[float], years: float) -> str:
    """Why a load cannot be held against a target for so many years, if it cannot.

    `periods` are the load's least and greatest, and the shortest that it could be given.
    """
    least, greatest, shortest = periods
    wanted = max(years, shortest)
    if least < greatest:
        return (
            f"The load '{name}' has periods from {least:g} to {show_years(greatest)}, and the "
            f"target is for {show_years(years)}. Run that period alone, or give the target as a "
            "plain number."
        )
    if math.isclose(least, wanted):
        return ""
    own = f"has a period of {show_years(least)}" if least else "is the value at one instant"
    return (
        f"The load '{name}' {own}, and the target is for "
        f"{show_years(years)}. Give the typical load years={wanted:g}, or renew it in lifetime. If "
        "it only accompanies a leading load, set its option accompanying to true."
    )


def show_years(years: float) -> str:
    return "1 year" if years == 1 else f"{years:,g} years"


def _words(text: object) -> list[str]:
    return [word.removesuffix("s") or word for word in re.findall(r"[^\W\d_]+", str(text).lower())]


def year_length(units: object) -> float | None:
    """One year in these units, or None if they are not of time. No units are taken as years."""
    words = _words(units or "") or [""]
    plain = len(words) == 1 or words[1] in ("since", "after", "of", "in")
    return _PER_YEAR.get(words[0]) if plain else None


def is_time(name: str, units: object) -> bool:
    """Whether an axis' name or units say that it counts time or load cycles."""
    if not _TIME_WORDS.isdisjoint(_words(name) + _words(units or "")[:1]):
        return True
    return year_length(units) is not None and bool(_words(units or "") or name == "t")
