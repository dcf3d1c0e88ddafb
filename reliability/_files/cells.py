"""What a cell of a table can hold, and how its text is compared."""

import re
import unicodedata
from typing import NamedTuple, TypeAlias

Cell: TypeAlias = str | float

# What starts a comment. An error value such as #N/A does not, nor does a label such as %C.
COMMENT = re.compile(r"#+(?![A-Z/0]{3,5}[!?]|N/A|#)|%+(?![A-Za-z])|//(?!/)|!|\*+(?= +[A-Za-z])")

_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"))
_SPACING = re.compile(r"[\s_]+")


class Formula(str):
    """A workbook's formula that was saved without its result."""


class Aggregate(float):
    """The result of a workbook's formula over a range of its own column."""


class Row(NamedTuple):
    """A row that is not blank. Its number is the one that an editor or spreadsheet shows."""

    number: int
    cells: list[Cell]

    def cell(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else ""

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]

    @property
    def is_commented(self) -> bool:
        return COMMENT.match(as_text(self.cell(0))) is not None


def tidy(text: str) -> str:
    """Text without invisible characters, and with single plain spaces between its words only."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return " ".join(text.split())


def as_text(cell: Cell) -> str:
    """A cell as a spreadsheet shows it: 7, not 7.0."""
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def name_key(name: Cell) -> str:
    """What is left of a name when letter case and spacing are ignored."""
    return _SPACING.sub("", unicodedata.normalize("NFKC", tidy(as_text(name))).casefold())


def uncommented(cell: Cell) -> str:
    """A cell without the mark that starts a comment: YY for #YY."""
    text = as_text(cell)
    mark = COMMENT.match(text)
    return text[mark.end() :].lstrip() if mark else text


def quoted(cell: Cell) -> str:
    """A cell, short enough for a message."""
    text = as_text(cell)
    return f"'{text[:60]}…'" if len(text) > 60 else f"'{text}'"
