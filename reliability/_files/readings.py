"""The readings of one quantity, from one or more columns of a file."""

import re
import warnings
from collections import Counter
from collections.abc import Sequence
from os import PathLike
from typing import Any, Literal, NamedTuple, overload

import numpy as np

from .._errors import BetasurfWarning, InputError
from .._types import Array
from . import layout
from .cells import Cell, Row, as_text, quoted
from .censored import CensoredReadings
from .column import Column
from .marks import Marks, is_reading, split_limit, suspects, without_footnote
from .selection import Columns, check_grid, odd_column, open_columns
from .table import Table

_NAME_PART = re.compile(r"[^\W_]+")
_SIGNS = ("<", ">", "<=", ">=", "≤", "≥")


class Survey(NamedTuple):
    """Readings with their origin. `gaps` counts the cells left out, and `notes` the rows."""

    readings: CensoredReadings
    source: str
    names: list[str]
    gaps: str
    notes: list[str]


class _Part(NamedTuple):
    """One column's readings. A side is −1 for <, 1 for > and 0 for an exact value."""

    column: Column
    values: Array
    sides: Array
    gaps: Counter[str]


@overload
def read_readings(
    path: str | PathLike[str],
    column: Columns | None = None,
    *,
    censored: Literal[False] = False,
    **options: Any,
) -> Array: ...
@overload
def read_readings(
    path: str | PathLike[str],
    column: Columns | None = None,
    *,
    censored: Literal[True],
    **options: Any,
) -> CensoredReadings: ...
@overload
def read_readings(
    path: str | PathLike[str], column: Columns | None = None, *, censored: bool, **options: Any
) -> Array | CensoredReadings: ...
def read_readings(  # type: ignore[misc]
    path: str | PathLike[str],
    column: Columns | None = None,
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    header_row: int | None = None,
    missing: Marks | None = None,
    censored: bool = False,
) -> Array | CensoredReadings:
    """Read the readings of one quantity from a text file or an Excel workbook.

    Most files need none of the options. Empty cells, marks such as a dash or NA, and summary rows
    are left out with a warning. Give the result to `fit`.

    Parameters
    ----------
    path : str or path
        The file.
    column : str, int or list, optional
        A header, in any letter case and spacing, or a column's number counted from 1. ``"tf#2"`` is
        the second column called tf. A list, or a range such as ``"B:R"``, joins its columns. By
        default, the only column of numbers, or every value of a grid without headers.
    sheet : str, optional
        The name of a workbook's sheet.
    decimal : str, optional
        The decimal mark, ``"."`` or ``","``.
    encoding : str, optional
        The encoding of a text file that has no byte-order mark, such as ``"cp1250"``.
    delimiter : str, optional
        What separates the columns of a text file: a character, ``"tab"``, ``"space"`` or
        ``"none"``.
    header_row : int, optional
        The row of the headers, counted from 1; 0 if there is none.
    missing : str, float or list, optional
        The file's own marks for "no reading", such as ``-999`` or ``[99, "Ice"]``. A number that
        looks like such a mark is refused unless it is named here. ``[]`` says that none is a mark.
    censored : bool, optional
        Keep readings that are only limits, such as ``<4.5`` and ``>80``.

    Returns
    -------
    ndarray
        The readings. With ``censored=True``, an object for `fit` instead, which holds the exact
        `values` and the limits `below` and `above`.

    Raises
    ------
    InputError
        If a cell is not plainly a reading, or the file can be read in two ways. The message gives
        the row and the remedy.
    """
    survey = read_survey(
        path,
        column,
        censored=censored,
        sheet=sheet,
        decimal=decimal,
        encoding=encoding,
        delimiter=delimiter,
        header_row=header_row,
        missing=missing,
    )
    if survey.gaps:
        warnings.warn(
            f"{survey.source}: skipped {survey.gaps} and read {len(survey.readings)}.",
            BetasurfWarning,
            stacklevel=2,
        )
    return survey.readings if censored else survey.readings.values


def read_survey(
    path: str | PathLike[str], column: Columns | None, *, censored: bool, **options: Any
) -> Survey:
    """As `read_readings`, with an account of what was read."""
    table, indices = open_columns(path, column, options)
    parts = [_read_column(table, index, censored) for index in indices]
    names = [part.column.name for part in parts]
    listed = f"'{names[0]}' to '{names[-1]}'" if len(names) > 5 else ", ".join(map(quoted, names))
    source = f"{table.source}, column{'s' * (len(names) > 1)} {listed}"
    values = np.concatenate([part.values for part in parts])
    if not values.size:
        raise InputError(f"{source} has no readings.")
    sides = np.concatenate([part.sides for part in parts])
    _check_marks(table, parts, values[sides == 0])
    if column is not None and (odd := odd_column(dict(enumerate(x.values for x in parts)))):
        warnings.warn(
            f"{table.source}: column {quoted(names[odd[0]])} {odd[1]}, but was pooled with the "
            "others. If it holds no readings, take it out of the option column.",
            BetasurfWarning,
            stacklevel=3,
        )
    if table.header is None:
        if options.get("header_row") is None or column is None:
            read = {part.column.index: (part.column.rows, part.values) for part in parts}
            check_grid(
                table, read, pooled=column is None, guessed=options.get("header_row") is None
            )
        if column is None:  # a grid is read line by line
            rows = [row.number for part in parts for row in part.column.rows]
            order = np.argsort(rows, kind="stable")
            values, sides = values[order], sides[order]
    readings = CensoredReadings(values[sides == 0], values[sides < 0], values[sides > 0])
    gaps = _in_words(sum((part.gaps for part in parts), Counter[str]()))
    return Survey(readings, source, names if table.header else [], gaps, table.notes)


def _in_words(gaps: Counter[str]) -> str:
    def words(mark: str, count: int) -> str:
        cells = f"cell{'s' * (count != 1)}"
        return f"{count} {cells} marked {quoted(mark)}" if mark else f"{count} empty {cells}"

    return ", ".join(words(*gap) for gap in gaps.most_common())


def _read_column(table: Table, index: int, censored: bool) -> _Part:
    rows = layout.without_summaries(table.body, index, table.source)
    if table.header is None and len(rows) > 1 and len(rows[-1].cells) <= index:
        rows = rows[:-1]  # the short last line of a wrapped list has no gaps
    absent = {x for x in {row.cell(index) for row in rows} if x == "" or table.missing.holds(x)}
    gaps = Counter(as_text(row.cell(index)) for row in rows if row.cell(index) in absent)
    written = table.column(index, [row for row in rows if row.cell(index) not in absent])
    rows, sides = _plain_rows(written, _sign_column(table, index), censored)
    values = table.column(index, rows).numbers(
        "If it means that there is no reading, name it in the option missing. Otherwise correct it."
    )
    # Only now is it known which number 9.999 is.
    kept = ~np.isin(values, list(table.missing.numbers)) | (sides != 0)
    gaps.update(as_text(rows[i].cell(index)) for i in np.flatnonzero(~kept))
    column = table.column(index, [row for row, keep in zip(rows, kept, strict=True) if keep])
    values = values[kept]
    if layout.ends_in_unlabelled_summary(column.rows, values.tolist()):
        column.warn(
            column.rows[-1],
            f"{values[-1]:g} was taken as a reading, but is near the mean or total of those "
            "above. Delete the row if it is a summary.",
        )
    return _Part(column, values, sides[kept], gaps)


def _sign_column(table: Table, index: int) -> int | None:
    """The neighbour that holds this column's < and >, as laboratories often keep them apart."""
    for place in (index - 1, index + 1):
        if place < 0 or not (signed := [row for row in table.body if row.cell(place) in _SIGNS]):
            continue
        beside = [i for i in (place + 1, place - 1) if i >= 0 and is_reading(signed[0].cell(i))]
        words = set(_NAME_PART.findall(table.names.get(place, "").casefold()))
        named = [
            i
            for i in beside
            if words & set(_NAME_PART.findall(table.names.get(i, "").casefold())[:1])
        ]
        owners = named or beside
        if len(owners) > 1:
            table.column(place, signed).warn(
                signed[0],
                f"{quoted(signed[0].cell(place))} was taken to belong to the number on its right. "
                "If it belongs to the one on its left, write it into that cell.",
            )
        if owners[:1] == [index]:
            return place
    return None


def _plain_rows(column: Column, signs: int | None, censored: bool) -> tuple[list[Row], Array]:
    """The rows with bare numbers in place of limits and footnotes, and each one's side."""
    rows, sides, noted, index = [], [], [], column.index
    for row in column.rows:
        cell: Cell = row.cell(index)
        if signs is not None and row.cell(signs) in _SIGNS and not split_limit(cell)[0]:
            cell = f"{row.cell(signs)}{as_text(cell)}"
        side, bare = split_limit(without_footnote(cell))
        if side and not censored:
            raise column.error(
                row,
                f"{quoted(cell)} is a limit, not a value, and leaving it out would bias a fit. Set "
                "the option censored, and the fit will use it as a limit.",
            )
        if without_footnote(cell) != cell:
            noted.append(row)
        sides.append(side)
        cells = (
            row.cells
            if bare is row.cell(index)
            else [*row.cells[:index], bare, *row.cells[index + 1 :]]
        )
        rows.append(Row(row.number, cells))
    if noted:
        column.warn(
            noted[0],
            f"{quoted(noted[0].cell(index))} was read without its footnote mark, as were all "
            f"{len(noted)} such values. Check what the mark means in this file.",
        )
    return rows, np.array(sides, dtype=float)


def _check_marks(table: Table, parts: Sequence[_Part], exact: Array) -> None:
    """Let no number that may mean "missing" through in silence."""
    for suspect in [] if table.missing.denied else suspects(exact):
        part = next(part for part in parts if suspect.value in part.values)
        row = part.column.rows[int(np.argmax(part.values == suspect.value))]
        fix = f"To leave it out, add {suspect.value:.12g} to the option missing."
        if suspect.plain and not table.missing.stated:
            raise part.column.error(
                row,
                f"{suspect.describe(exact)}. {fix} If it is a reading, set missing to [] "
                "(--missing none).",
            )
        part.column.warn(row, f"{suspect.describe(exact)}. It was taken as a reading. {fix}")
