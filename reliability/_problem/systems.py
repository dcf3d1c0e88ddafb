"""How modes make up a system: in series, in parallel, by cut sets, or at least k of n."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import combinations
from math import comb
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np

from .._errors import InputError, check_choice

_FORMS = '"series", "parallel", None, cut sets as in [["a", "b"], ["c"]], or {"at_least": 2}'


@dataclass(frozen=True)
class CutSets:
    """The system fails when all the modes of any one set have. No set holds another."""

    sets: tuple[tuple[int, ...], ...]
    text: str

    def __len__(self) -> int:
        return len(self.sets)

    def __iter__(self) -> Iterator[tuple[int, ...]]:
        return iter(self.sets)

    def __str__(self) -> str:
        return self.text

    def combine(self, margins: Sequence[Any]) -> Any:
        return reduce(np.minimum, (reduce(np.fmax, (margins[i] for i in cut)) for cut in self))


@dataclass(frozen=True)
class AtLeast:
    """The system fails when `least` of its `modes` have. It is iterated as its cut sets."""

    least: int
    modes: int

    def __len__(self) -> int:
        return min(comb(self.modes, self.least), 2**31 - 1)

    def __iter__(self) -> Iterator[tuple[int, ...]]:
        return combinations(range(self.modes), self.least)

    def __str__(self) -> str:
        return f"at least {self.least} of {self.modes}"

    def combine(self, margins: Sequence[Any]) -> Any:
        """The k-th least margin, by an insertion that broadcasts and takes NaN for the least."""
        lowest: list[Any] = []
        for g in margins:
            for i, low in enumerate(lowest):
                lowest[i], g = np.minimum(low, g), np.fmax(low, g)
            lowest = [*lowest, g][: self.least]
        return lowest[-1]


Structure: TypeAlias = CutSets | AtLeast
# Text is "series" or "parallel".
System: TypeAlias = str | Structure


def combine(system: System | None, margins: Sequence[Any]) -> Any:
    """The system's margin from its modes'. A NaN mode has failed, which need not decide it."""
    if isinstance(system, Structure):
        return system.combine(margins)
    return reduce(np.fmax if system == "parallel" else np.minimum, margins)


def is_redundant(system: object) -> bool:
    """Whether the system can stand after a mode has failed."""
    return system not in (None, "series")


def check_system(stated: Any) -> None:
    """What can be refused before the modes are known."""
    if stated is None or isinstance(stated, str):
        check_choice("system", stated, ["series", "parallel", None])
    elif isinstance(stated, Mapping):
        for key in stated or [""]:
            check_choice("key in system:", key, ["at_least"])
    elif not (_is_list(stated) and all(map(_is_list, stated))):
        raise InputError(f"system must be {_FORMS}; got {stated!r}.")


def read_system(stated: Any, modes: Sequence[str]) -> System | None:
    """A checked `system=`. One that is just a series or a parallel system is called so."""
    if not modes and is_redundant(stated):
        kind = "A parallel" if stated == "parallel" else "This"
        raise InputError(
            f"{kind} system needs modes: give a dict of limit states, or let g return a dict."
        )
    if not modes or stated is None:
        return None
    if isinstance(stated, str):
        return stated
    if isinstance(stated, Mapping):
        return _at_least(stated["at_least"], len(modes))
    for cut in stated:
        for name in cut:
            check_choice("mode in system:", name, modes)
    sets = dict.fromkeys(frozenset(map(modes.index, cut)) for cut in stated)
    minimal = tuple(tuple(sorted(cut)) for cut in sets if not any(other < cut for other in sets))
    if len(minimal[0]) == len(modes):
        return "parallel"
    if len(minimal) == len(modes) and all(len(cut) == 1 for cut in minimal):
        return "series"
    text = ", ".join(f"({', '.join(modes[i] for i in cut)})" for cut in minimal)
    return CutSets(minimal, f"cut sets {text}")


def doubts_about_system(stated: Any, modes: Sequence[str]) -> list[str]:
    """A mode that was forgotten would make the system look safer than it is."""
    if not _is_list(stated):
        return []
    left = [name for name in modes if not any(name in cut for cut in stated)]
    return [
        f"The mode '{name}' is in no cut set, so the system does not count its failure. If it "
        f"alone makes the structure fail, add the cut set ['{name}']."
        for name in left
    ]


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple | set | frozenset) and len(value) > 0


def _at_least(least: Any, modes: int) -> System:
    if isinstance(least, bool) or not isinstance(least, Integral) or not 1 <= int(least) <= modes:
        raise InputError(
            f"at_least counts failed modes, so it must be a whole number from 1 to {modes}; "
            f"got {least!r}."
        )
    return {modes: "parallel", 1: "series"}.get(int(least)) or AtLeast(int(least), modes)
