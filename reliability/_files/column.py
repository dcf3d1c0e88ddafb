"""Turn the cells of one column into numbers, or say which cell stands in the way."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._errors import BetasurfWarning, InputError
from .cells import Cell, Formula, Row, as_text, quoted
from .marks import is_not_detected
from .numerals import is_ambiguous, is_number, parse, proven_marks

# Spreadsheets separate with semicolons where the comma is the decimal mark.
_MARK_OF_DELIMITER = {",": ".", ";": ","}
_WHOLE_AMONG_THOUSANDS = 50  # 950 beside 1.200 is this many times too large, and more


@dataclass(frozen=True)
class Column:
    """One column of the given rows, with what its file says about decimal marks."""

    source: str
    name: str
    index: int
    rows: list[Row]
    decimal: str | None
    delimiter: str | None

    def error(self, row: Row, problem: str) -> InputError:
        return InputError(f"{self._place(row)}: {problem}")

    def warn(self, row: Row, doubt: str) -> None:
        warnings.warn(f"{self._place(row)}: {doubt}", BetasurfWarning, stacklevel=5)

    def cells(self) -> list[Cell]:
        """The cells, none of them empty or an uncalculated formula."""
        cells = [row.cell(self.index) for row in self.rows]
        for row, cell in zip(self.rows, cells, strict=True):
            if cell == "":
                raise self.error(row, "the cell is empty. Fill it in, or delete the row.")
            if isinstance(cell, Formula):
                raise self.error(
                    row,
                    f"the formula {quoted(cell)} has no saved result. Open the workbook in a "
                    "spreadsheet program, recalculate it and save it.",
                )
        return cells

    def numbers(self, advice: str = "Correct it.") -> NDArray[np.float64]:
        """`advice` follows the refusal of a cell that holds text."""
        cells = self.cells()
        mark = self.decimal or self._find_mark(cells)
        values = {cell: parse(cell, mark) for cell in set(cells)}
        for row, cell in zip(self.rows, cells, strict=True):
            if values[cell] is None:
                raise self.error(row, f"{quoted(cell)} {self._why_not(cell, mark, cells, advice)}")
        return np.array([values[cell] for cell in cells], dtype=float)

    def _place(self, row: Row) -> str:
        return f"{self.source}, row {row.number}, column '{self.name}'"

    def _why_not(self, cell: Cell, mark: str, cells: list[Cell], advice: str) -> str:
        if as_text(cell).endswith("%"):
            return "is a percentage. Write it as a plain number, in the units of the input."
        if is_not_detected(cell):
            return (
                "seems to mean a value too small to measure, and leaving those out would bias a "
                "fit. Write its limit, as in <0.5, and set the option censored. If it means no "
                "reading, name it in the option missing."
            )
        if not is_number(cell):
            return f"is not a number. {advice}"
        if self.decimal:
            return f'is not a number when the option decimal is "{mark}". Correct one of them.'
        other = quoted(proven_marks(cells)[mark])
        return f"has another decimal mark than {other} above it. Use one mark in the whole column."

    def _find_mark(self, cells: list[Cell]) -> str:
        """Go by the column itself, then by the other columns and the delimiter."""
        if own := proven_marks(cells):
            return next(iter(own))
        row = next((row for row in self.rows if is_ambiguous(row.cell(self.index))), None)
        if row is None:
            return "."
        cell = as_text(row.cell(self.index))
        written = "," if "," in cell else "."
        usual = _MARK_OF_DELIMITER.get(self.delimiter or "")
        others = set(proven_marks(other for each in self.rows for other in each.cells))
        choice = (
            f'{quoted(cell)} may be {parse(cell, ","):.12g} (set the option decimal to ",") '
            f'or {parse(cell, "."):.12g} (set it to ".").'
        )
        if others == {written} or (others <= {written} and written == (usual or ".")):
            mark, doubt = written, _has_large_whole_number(cells, written)
        elif len(others) == 1 and usual != written:
            # Labels such as 1.2 prove a mark too, so a factor of 1000 needs a second witness.
            mark, doubt = others.pop(), usual is None
        else:
            raise self.error(row, choice)
        if doubt:
            self.warn(row, f"{choice} It was read as {parse(cell, mark):.12g}.")
        return mark


def _has_large_whole_number(cells: list[Cell], mark: str) -> bool:
    """Whether the column reads like 950, 1.200, 1.350, where the mark groups thousands."""
    sizes = {cell: abs(parse(cell, mark) or 0) for cell in set(cells)}
    marked = [size for cell, size in sizes.items() if is_ambiguous(cell)]
    return max(sizes.values()) > _WHOLE_AMONG_THOUSANDS * max(marked)
