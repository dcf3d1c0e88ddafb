"""Numbers as people write them, and which mark a column uses for decimals."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache

from .cells import Cell

DECIMAL_MARKS = (".", ",")

_PLAIN_SIGNS = str.maketrans("−–‐‑－’．，", "-----'.,")


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<gap>[{thousands} '])\d{{3}}(?:(?P=gap)\d{{3}})*"
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if thousands == "," else ""
    whole = rf"(?:\d+|{grouped}{lakhs})"
    return re.compile(rf"[+-]?(?:{whole}(?:[{decimal}]\d+|\.)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PYTHON = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}


# Finding the delimiter and the header looks at the same cells many times.
@lru_cache(maxsize=2**14, typed=True)
def parse(cell: Cell, decimal: str) -> float | None:
    """The finite number in a cell, if it holds one when `decimal` is the decimal mark."""
    if isinstance(cell, str):
        # A leading apostrophe is how a spreadsheet is told to keep a number as text.
        text = (cell if cell.isascii() else cell.translate(_PLAIN_SIGNS)).removeprefix("'")
        if not _PATTERNS[decimal].fullmatch(text):
            return None
        cell = float(text.translate(_TO_PYTHON[decimal]))
    return cell if math.isfinite(cell) else None


def is_number(cell: Cell) -> bool:
    """Whether a cell holds a number under either decimal mark."""
    return parse(cell, ".") is not None or parse(cell, ",") is not None


def is_ambiguous(cell: Cell) -> bool:
    """Whether a cell holds one number or another, as 1,234 does."""
    point, comma = parse(cell, "."), parse(cell, ",")
    return point is not None and comma is not None and point != comma


def proven_marks(cells: Iterable[Cell]) -> dict[str, Cell]:
    """Each decimal mark that some cell cannot be read without, and the first such cell."""
    proofs: dict[str, Cell] = {}
    for cell in dict.fromkeys(cells):
        possible = [mark for mark in DECIMAL_MARKS if parse(cell, mark) is not None]
        if len(possible) == 1:
            proofs.setdefault(possible[0], cell)
    return proofs
