"""Tables from text files and workbooks, as people save them."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from os import PathLike

import numpy as np
from numpy.typing import NDArray

from .._errors import BetasurfWarning, InputError, check_choice, suggest
from . import layout
from .cells import Row, as_text, name_key, quoted, tidy, uncommented
from .column import Column
from .delimited import split_text
from .header import count_named, find_header, split_at_header
from .marks import Marks, Missing, suspects
from .markup import is_markup, read_markup
from .numerals import DECIMAL_MARKS, is_number
from .text import decode, read_bytes
from .workbook import is_workbook, named_sheets, read_sheets

_OCCURRENCE = re.compile(r"(.*\S) ?#([1-9]\d{0,3})")


@dataclass(frozen=True)
class Table:
    """A table whose columns are found by name, in any letter case and spacing.

    `notes` name the rows that were passed over because they plainly hold no data.
    """

    source: str
    header: Row | None = field(repr=False)
    body: list[Row] = field(repr=False)
    notes: list[str] = field(repr=False)
    missing: Missing = field(repr=False)
    _decimal: str | None = field(repr=False)
    _delimiter: str | None = field(repr=False)

    @property
    def names(self) -> dict[int, str]:
        """The headers as written, trimmed, by position. Columns without one are left out."""
        cells = self.header.cells if self.header else []
        return {i: as_text(cell) for i, cell in enumerate(cells) if cell != ""}

    @property
    def columns(self) -> list[str]:
        return list(self.names.values())

    def has(self, name: str) -> bool:
        return bool(self._matches(name))

    def labels(self, name: str) -> list[str]:
        """A column as text that tells the rows apart. "row" gives their numbers in the file."""
        if name == "row" and not self.has(name):
            return [str(row.number) for row in self.body]
        column = self.column(self.index(name), self.body)
        seen: dict[str, int] = {}
        for row, label in zip(self.body, map(as_text, column.cells()), strict=True):
            if label in seen:
                raise column.error(
                    row,
                    f"{quoted(label)} is also in row {seen[label]}. Give each row its own, or "
                    f'label the rows by another column, as in index = "{self._first_unique()}".',
                )
            seen[label] = row.number
        *_, last = seen
        if layout.is_summary_word(last):
            warnings.warn(
                f"{self.source}, row {seen[last]}: {quoted(last)} was taken as an ordinary row "
                "of the table. Delete the row if it is a summary.",
                BetasurfWarning,
                stacklevel=2,
            )
        return list(seen)

    def _first_unique(self) -> str:
        """The first column that can label the rows. Measured values differ only by chance."""
        for index, name in self.names.items():
            cells = {as_text(row.cell(index)) for row in self.body} - {""}
            is_measured = all(map(is_number, cells)) and not all(map(str.isdigit, cells))
            if len(cells) == len(self.body) and not is_measured:
                twins = self._matches(name)
                return name if len(twins) == 1 else f"{name}#{twins.index(index) + 1}"
        return "row"

    def numbers(self, name: str) -> NDArray[np.float64]:
        """A column with a number in every row."""
        column = self.column(self.index(name), self.body)
        for row, cell in zip(self.body, column.cells(), strict=True):
            if self.missing.holds(cell):
                raise column.error(
                    row, f"{quoted(cell)} marks a missing value. Fill it in, or delete the row."
                )
        values = column.numbers()
        for suspect in [] if self.missing.denied else suspects(values):
            if suspect.plain:
                column.warn(
                    self.body[int(np.argmax(values == suspect.value))],
                    f"{suspect.describe(values)}. It was taken as a value. If it is one, set the "
                    "option missing to an empty list; if not, fill it in or delete the row.",
                )
        return values

    def index(self, name: str) -> int:
        """The position of the one column of this name."""
        if self.header is None:
            raise InputError(
                f"{self.source} has no header above its numbers, and so no column '{name}'. Leave "
                "the column out or give its number, or set the option header_row to the row of "
                "the headers."
            )
        matches = self._matches(name)
        if not matches:
            raise InputError(
                f"{self.source} has no column '{name}' in row {self.header.number}. "
                f"{suggest(name, self.columns)} If the headers are in another row, set the option "
                "header_row."
            )
        if len(matches) > 1:
            raise InputError(
                f"{self.source}, row {self.header.number}: columns {matches[0] + 1} and "
                f"{matches[1] + 1} are both called '{name}'. Name the column '{name}#1' for the "
                f"first, or '{name}#2' for the second."
            )
        return matches[0]

    def column(self, index: int, rows: list[Row]) -> Column:
        name = self.names.get(index, str(index + 1))
        return Column(self.source, name, index, rows, self._decimal, self._delimiter)

    def _matches(self, name: str) -> list[int]:
        """An exact match wins, as D and d may both be columns."""
        names = self.names
        bare = {i: uncommented(header) if i == 0 else header for i, header in names.items()}
        for headers, key in ((names, tidy), (bare, tidy), (names, name_key), (bare, name_key)):
            if found := [i for i, header in headers.items() if key(header) == key(name)]:
                return found
        if numbered := _OCCURRENCE.fullmatch(name):
            return self._matches(numbered[1])[int(numbered[2]) - 1 :][:1]
        return []


def read_table(
    path: str | PathLike[str],
    *,
    columns: Sequence[str] = (),
    needs_header: bool = True,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    header_row: int | None = None,
    missing: Marks | None = None,
) -> Table:
    """Read a table. The options are those of `read_readings`.

    `columns` are names that the caller expects. They help to find the sheet and the header row,
    and need not all be there.
    """
    if decimal is not None:
        check_choice("decimal mark", decimal, DECIMAL_MARKS)
    marks = Missing.of(missing)
    columns = [*columns, *(found[1] for name in columns if (found := _OCCURRENCE.fullmatch(name)))]
    data, source = read_bytes(path), str(path)
    if is_workbook(data):
        _refuse_options(source, "a workbook", encoding=encoding, delimiter=delimiter)
        source, rows = _choose_sheet(read_sheets(data, source, sheet), source, columns)
    elif is_markup(text := decode(data, source, encoding, columns)):
        _refuse_options(source, "a web page", delimiter=delimiter)
        tables = read_markup(text)
        chosen = named_sheets(dict.fromkeys(tables, True), source, sheet)
        source, rows = _choose_sheet({title: tables[title] for title in chosen}, source, columns)
    else:
        _refuse_options(source, "a text file", sheet=sheet)
        rows, delimiter = split_text(
            text, source, delimiter=delimiter, decimal=decimal, columns=columns
        )
    if not rows:
        raise InputError(f"{source} is empty.")
    above, header, below = split_at_header(rows, source, columns, header_row)
    if header is None and needs_header:
        raise InputError(
            f"{source} has no header above its numbers. Add a row of names, or set the option "
            "header_row to the row of the headers."
        )
    body, notes = layout.table_body(above, header, below, source)
    if not body:
        where = f"below its header in row {header.number}" if header else "of numbers"
        raise InputError(f"{source} has no rows {where}.")
    if delimiter is not None:
        layout.check_widths(header, body, source, delimiter)
    return Table(source, header, body, notes, marks, decimal, delimiter)


def _refuse_options(source: str, kind: str, **options: str | None) -> None:
    for name, value in options.items():
        if value is not None:
            raise InputError(f"{source} is {kind}, which has no {name}. Leave that option out.")


def _choose_sheet(
    sheets: dict[str, list[Row]], source: str, columns: Sequence[str]
) -> tuple[str, list[Row]]:
    """The name and rows of the one sheet with the most expected names, or else with numbers."""

    def promise(rows: list[Row]) -> tuple[int, bool]:
        start = find_header(rows, columns)
        named = 0 if start is None else count_named(rows[start], columns)
        return named, any(is_number(cell) for row in rows for cell in row.cells)

    scores = {title: promise(rows) for title, rows in sheets.items() if rows}
    if not scores:
        raise InputError(f"{source} is empty.")
    best = [title for title, score in scores.items() if score == max(scores.values())]
    if len(best) > 1:
        raise InputError(
            f"{source} has several sheets that may be meant. Set the option sheet to one of: "
            f"{', '.join(best)}."
        )
    return f"{source}, sheet '{best[0]}'", sheets[best[0]]
