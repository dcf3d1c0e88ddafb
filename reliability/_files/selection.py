"""Which columns of a file hold the readings: those named, or those that plainly do."""

import re
import warnings
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from os import PathLike
from typing import Any, TypeAlias

import numpy as np

from .._errors import BetasurfWarning, InputError
from .._types import Array
from .cells import Row, as_text, quoted
from .header import has_value
from .marks import is_reading
from .table import Table, read_table

Columns: TypeAlias = str | int | Sequence[str | int]

_DATE_OR_TIME = re.compile(
    r"\d+[-/.:]\d+[-/.:]\d+.*|\d+[-/:]\d\d(?: ?[AP]M)?|\d+[- ][A-Za-z]{3}[- ]\d+.*"
)
_POSITIONS = re.compile(r"[1-9]\d{0,2}(?::[1-9]\d{0,2})?")


def open_columns(
    path: str | PathLike[str], column: Columns | None, options: Mapping[str, Any]
) -> tuple[Table, list[int]]:
    """The table, and the positions in it of the columns to read."""
    wanted = _as_list(column)
    names = [name for name in wanted if isinstance(name, str)]
    by_number = bool(names) and all(map(_POSITIONS.fullmatch, names))
    by_number = by_number and _means_positions(path, names, options)
    hints = (
        []
        if by_number
        else [*names, *(x for name in names if name.count(":") == 1 for x in name.split(":"))]
    )
    table = read_table(path, columns=hints, needs_header=False, **options)
    if column is None:
        return table, _unnamed(table)
    indices = [index for each in wanted for index in _indices(table, each, by_number)]
    if twice := [index for index, count in Counter(indices).items() if count > 1]:
        raise InputError(f"{table.source}: column {twice[0] + 1} is asked for twice. Name it once.")
    return table, indices


def _as_list(column: Columns | None) -> list[str | int]:
    if column is None:
        return []
    given = (
        list(column) if isinstance(column, Iterable) and not isinstance(column, str) else [column]
    )
    if not given or not all(
        isinstance(x, str | Integral) and not isinstance(x, bool) for x in given
    ):
        raise InputError(
            f"column must be a header, a column's number, or a list of them; got {column!r}."
        )
    return [x if isinstance(x, str) else int(x) for x in given]


def _means_positions(
    path: str | PathLike[str], names: list[str], options: Mapping[str, Any]
) -> bool:
    """A command line gives numbers as text. They are names if the top row holds any of them."""
    try:
        with warnings.catch_warnings(action="ignore", category=BetasurfWarning):
            table = read_table(path, needs_header=False, **options)
    except InputError:
        return False
    if table.header is not None:
        return not any(map(is_reading, table.header.cells))
    ends = {end for name in names for end in name.split(":")}
    return options.get("header_row") == 0 or not ends & set(map(as_text, table.body[0].cells))


def _width(table: Table) -> int:
    return max(len(row.cells) for row in table.body)


def _indices(table: Table, column: str | int, by_number: bool) -> list[int]:
    def one(each: str | int) -> int:
        if isinstance(each, str) and not by_number:
            return table.index(each)
        if not 1 <= int(each) <= _width(table):
            raise InputError(
                f"{table.source} has no column {each}. Its columns count from 1 to {_width(table)}."
            )
        return int(each) - 1

    if isinstance(column, str) and not table.has(column) and column.count(":") == 1:
        ends = column.split(":")
        if by_number or all(map(table.has, ends)):
            first, last = sorted(map(one, ends))
            return list(range(first, last + 1))
    if isinstance(column, str) and not table.has(column):
        parts = [part.strip() for part in re.split(r"[,;-]|\.\.", column)]
        if len(parts) > 1 and all(part and table.has(part) for part in parts):
            raise InputError(
                f"{table.source} has no column '{column}'. To pool columns, give a range such as "
                f'"{parts[0]}:{parts[-1]}", or a list (on the command line, repeat --column).'
            )
    return [one(column)]


def _unnamed(table: Table) -> list[int]:
    """The only column that is neither labels nor dates, or all such if there is no header."""

    def may_hold_readings(index: int) -> bool:
        cells = {row.cell(index) for row in table.body} - {""}
        if table.header is not None and not cells:
            return True  # it may be the one that was meant
        values = [x for x in cells if has_value(x) and not _DATE_OR_TIME.fullmatch(as_text(x))]
        return any(map(is_reading, values)) or 2 * len(values) > len(cells)

    every = list(table.names) if table.header else list(range(_width(table)))
    found = every if len(every) == 1 else list(filter(may_hold_readings, every))
    filled = [i for i in found if any(row.cell(i) != "" for row in table.body)]
    if len(filled) == 1 and not _is_counter(_whole_numbers(table.body, filled[0])):
        return filled
    if not found:
        raise InputError(f"{table.source} has no column of numbers. Check the option delimiter.")
    if table.header is None or len(every) == 1:
        return found
    names = [table.names[i] for i in (found if len(found) > 1 else every)]
    raise InputError(
        f"{table.source}, row {table.header.number} names several columns: "
        f"{', '.join(map(quoted, names[:30]))}{', …' * (len(names) > 30)}. Set the option column "
        f'to one of them. To pool columns, give a list or a range such as "{names[0]}:{names[-1]}".'
        " If that row is no header, set header_row to 0."
    )


def _whole_numbers(rows: list[Row], index: int) -> Array:
    texts = [as_text(row.cell(index)) for row in rows[:1000]]
    return np.array(texts if all(x.isascii() and x.isdigit() for x in texts) else [], dtype=float)


def _is_counter(values: Array) -> bool:
    """Whether values rise in equal steps, as positions, years and the days of months do."""
    steps = np.diff(values)
    if steps.size < 2 or (step := np.median(steps)) == 0:
        return False
    even = np.isclose(steps, step, rtol=1e-6, atol=0)
    # A few readings may be evenly spaced by chance.
    return bool(even.mean() >= 0.8 if steps.size >= 4 else even.all() and step == 1 >= values[0])


def _is_apart(own: Array, others: Array) -> bool:
    """Whether two sets of values are too far from each other to be of one quantity."""
    gap = max(own.min() - others.max(), others.min() - own.max())
    small, large = sorted(abs(float(np.median(x))) for x in (own, others))
    return bool(gap > 0 and large > 3 * small)


def odd_column(read: Mapping[int, Array]) -> tuple[int, str] | None:
    """The first of several columns that seems not to hold the others' quantity, and why."""
    columns = {index: values for index, values in read.items() if values.size}
    if len(columns) < 2 or all(map(_is_counter, columns.values())):
        return None
    for index, own in columns.items():
        apart = [
            _is_apart(own, x)
            for i, x in columns.items()
            if i != index and min(own.size, x.size) > 2
        ]
        if _is_counter(own) or 2 * sum(apart) > len(apart):
            start = f"({own[0]:g}, {own[1]:g}, {own[2]:g}, …)"
            return index, f"{start} looks like a position, a date or another quantity"
    return None


def check_grid(
    table: Table, read: Mapping[int, tuple[list[Row], Array]], *, pooled: bool, guessed: bool
) -> None:
    """Make sure that the numbers of a file without a header are all readings of one quantity.

    `pooled` says that no column was asked for, and `guessed` that nothing said there is no header.
    """
    columns = {index: values for index, (_, values) in read.items() if values.size}
    is_regular = all(map(_is_counter, columns.values()))
    if pooled and (odd := odd_column(columns)):
        raise InputError(
            f"{table.source} has no header, and from row {table.body[0].number} on its column "
            f"{odd[0] + 1} {odd[1]}. Set the option column to the number of the "
            f'column of readings, or to a list or a range such as "2:{_width(table)}".'
        )
    first = table.body[0]
    top = np.array(
        [values[0] for rows, values in read.values() if rows and rows[0].number == first.number]
    )
    rest = np.concatenate([values[1:] for values in columns.values()])
    if not guessed or not top.size or rest.size < 4:
        return
    doubt = f"{table.source}, row {first.number} may be a header of numbers"
    fix = f"Set the option header_row to {first.number} if it is, or to 0 if it holds readings."
    if top.size > 2 and not is_regular and (_is_counter(top) or _is_counter(top[1:])):
        second = np.array([values[1] for values in columns.values() if values.size > 1])
        if second.size < 3 or not np.allclose(np.diff(second, 2), 0):
            raise InputError(f"{doubt}, as they rise in equal steps. {fix}")
    if _is_apart(top, rest) and abs(top - np.median(rest)).min() > 3 * np.ptp(rest):
        warnings.warn(
            f"{doubt}, as it is far from the rest, but was read. {fix}",
            BetasurfWarning,
            stacklevel=4,
        )
