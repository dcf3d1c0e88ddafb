"""Writing a number into a field of a solver's deck."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

# CalculiX reads this many characters of a field, and drops the rest without a word.
SAFE_WIDTH = 20
# Python's format specs for floats and integers, without those that group digits or give percent.
SPEC = r"(?:[ 0]?[<>^])?(?:[-+]| (?=[#.\d]*[eEfFgGd]))?#?0?\d{0,3}(?:(?:\.\d{1,2})?[eEfFgG]?|d)"
_PARTS = re.compile(
    r"(?P<align>[ 0]?[<>^])?(?P<sign>[-+ ]?)(?P<point>#?)(?P<zeros>0?)(?P<width>\d*)(?P<digits>.*)"
)
# The share of a number that may be lost to make it fit. One below 1 may just be passing zero.
_MOST_LOST = 5e-4
_MOST_LOST_BELOW_ONE = 5e-2


@dataclass(frozen=True)
class NumberFormat:
    """A format spec whose width is a limit, where Python takes it for a minimum."""

    align: str
    sign: str
    point: str
    zeros: str
    width: int
    digits: str

    @classmethod
    def of(cls, spec: str) -> Self:
        parts = _PARTS.fullmatch(spec)
        assert parts
        align, sign, point, zeros, width, digits = parts.groups("")
        return cls(align, sign, point, zeros, int(width or 0), digits)

    @property
    def is_whole(self) -> bool:
        return self.digits == "d"

    def write(self, x: float) -> str:
        """Raises ValueError with the reason if the number cannot be written."""
        if not math.isfinite(x):
            raise ValueError("it is not a finite number")
        room = self.width or SAFE_WIDTH
        text = self._as_stated(x)
        if len(text) > room:
            text = self._shortened(x, room)
        if self.zeros and not self.align:
            return text.zfill(self.width)
        return format(text, f"{self.align or '>'}{self.width or ''}")

    def _as_stated(self, x: float) -> str:
        if self.is_whole:
            if not math.isclose(x, round(x), rel_tol=1e-12, abs_tol=1e-12):
                raise ValueError("it is not a whole number")
            return format(round(x), f"{self.sign}d")
        text = format(x, self.sign + self.point + self.digits)
        return text if self.digits else _with_point(text)

    def _shortened(self, x: float, room: int) -> str:
        """The text that fits and is nearest to x."""
        fitting = [] if self.is_whole else [t for t in self._forms(x) if len(t) <= room]
        best = min(fitting, key=lambda text: abs(float(text) - x), default="nan")
        if not abs(float(best) - x) <= abs(x) * (_MOST_LOST_BELOW_ONE, _MOST_LOST)[abs(x) >= 1]:
            raise ValueError(f"it does not fit {room} characters")
        return best

    def _forms(self, x: float) -> Iterator[str]:
        """Each has a decimal point, without which Fortran would scale it by the field's format."""
        for decimals in range(SAFE_WIDTH):
            yield format(x, f"{self.sign}#.{decimals}f")
        for decimals in range(17):
            mantissa, exponent = format(x, f"{self.sign}#.{decimals}e").split("e")
            yield f"{mantissa}{'E' if self.digits.isupper() else 'e'}{int(exponent)}"


def _with_point(text: str) -> str:
    return text if "." in text else text.replace("e", ".0e")
