"""Split CSV and its relatives into rows."""

import csv
import re
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise, takewhile

from .._errors import BetasurfWarning, InputError
from .cells import COMMENT, Row, as_text, quoted, tidy
from .header import count_named
from .marks import is_reading
from .numerals import is_number, parse
from .spaced import split_spaces

ONE_COLUMN = "\x1f"  # a delimiter that no text file holds

_SAMPLE_ROWS = 300
_GAP = re.compile(r"\t|  ")
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t ]*', re.IGNORECASE)
_NAMED = {"tab": "\t", "\\t": "\t", "space": " ", "none": ONE_COLUMN}
_NAME_AND_UNIT = re.compile(r"[^,]+,(?: .*|[cmµμ]m|[kMG]Pa|kN|%)")


def split_text(
    text: str, source: str, *, delimiter: str | None, decimal: str | None, columns: Sequence[str]
) -> tuple[list[Row], str]:
    """The rows of a text file, and the delimiter that was given, declared or found."""
    # A comment's lone quotation mark opens no cell.
    lines = [
        line.replace('"', "") if COMMENT.match(line) and line.count('"') % 2 else line
        for line in text.split("\n")
    ]
    if declared := _DECLARATION.fullmatch(lines[0]):
        lines[0] = ""
        delimiter = delimiter or declared[1]
    if delimiter is None:
        delimiter = _find_delimiter(lines, source, decimal, columns)
    delimiter = _NAMED.get(delimiter.casefold(), delimiter)
    if len(delimiter) != 1 or delimiter.isalnum() or delimiter in '".+-\r\n\0':
        raise InputError(
            f"{source}: {delimiter!r} cannot separate columns. Set the option delimiter to a "
            'character such as "," or ";", or to "tab", "space" or "none".'
        )
    return list(_rows(lines, source, delimiter)), delimiter


def _rows(lines: list[str], source: str, delimiter: str) -> Iterator[Row]:
    def records(part: list[str], strict: bool) -> Iterator[list[str]]:
        ended = (line + "\n" for line in part)
        return csv.reader(ended, delimiter=delimiter, skipinitialspace=True, strict=strict)

    if delimiter == " ":
        yield from split_spaces(lines)
        return
    start = 0
    try:
        for record in records(lines, strict=False):
            end = start + 1 + sum(field.count("\n") for field in record)
            if end > start + 1:  # a stray quotation mark would swallow the rows below it
                list(records(lines[start:end], strict=True))
            row = Row(start + 1, [tidy(field) for field in record])
            if any(row.cells):
                yield row
            start = end
    except csv.Error:
        raise InputError(
            f"{source}, row {start + 1}: a cell does not end. Check its quotation marks."
        ) from None


def _sample(lines: list[str], source: str, delimiter: str) -> list[Row]:
    """The first rows, with room for a block of comments of any length."""
    plain = (i for i, line in enumerate(lines) if line.strip() and not COMMENT.match(line))
    end = next(islice(plain, _SAMPLE_ROWS, None), len(lines))
    rows: list[Row] = []
    try:
        for row in _rows(lines[:end], source, delimiter):
            rows.append(row)
    except InputError:
        pass  # quotation marks may only pair up under the right delimiter
    return rows


def _find_delimiter(
    lines: list[str], source: str, decimal: str | None, columns: Sequence[str]
) -> str:
    """The delimiter that leaves the most text standing as numbers."""
    marks = (ONE_COLUMN, "\t", ";", "|", ",", " ")
    samples = {mark: _sample(lines, source, mark) for mark in marks}

    def score(mark: str) -> tuple[int, int]:
        rows = split = [row for row in samples[mark] if len(row.cells) > 1]
        if mark == ONE_COLUMN:  # one space may group thousands, but a tab or several never do
            rows = [row for row in samples[mark] if not _GAP.search(lines[row.number - 1].strip())]
        cells = (cell for row in rows if not row.is_commented for cell in row.cells)
        return sum(len(as_text(cell)) for cell in cells if is_reading(cell)), len(split)

    scores = {mark: score(mark) for mark in marks}
    best = max(marks[:-1], key=scores.__getitem__)
    spaced = _usual_width(samples[" "]) > 1
    if best != ONE_COLUMN and _has_header(samples[best]):
        return best
    if spaced and scores[" "][0] > scores[best][0]:
        whole = samples[ONE_COLUMN]
        is_one_name = any(count_named(row, columns) for row in whole) and not _has_header(
            samples[" "]
        )
        return ONE_COLUMN if is_one_name else " "
    if best == "\t" and spaced and _has_header(samples[" "]):
        return " "  # tabs that only line the columns up
    if best != ONE_COLUMN:
        return best
    for mark in ", ":
        if _splits_numbers(samples[ONE_COLUMN], samples[mark], mark, source, decimal, columns):
            return mark
    return ONE_COLUMN


def _data(rows: list[Row]) -> list[Row]:
    return [row for row in rows if not row.is_commented and any(map(is_reading, row.cells))]


def _usual_width(rows: list[Row]) -> int:
    """The commonest number of cells in the later rows with numbers, which are past any preamble."""
    data = _data(rows)
    widths = Counter(len(row.cells) for row in data[len(data) // 3 :])
    return max(widths, key=widths.__getitem__, default=0)


def _has_header(rows: list[Row]) -> bool:
    """Whether a row of names has as many cells as the rows of numbers, and more than one."""
    width = _usual_width(rows)
    return width > 1 and any(
        len(row.cells) == width
        and not any(map(is_reading, row.cells))
        and len(below.cells) == width
        for row, below in pairwise(rows)
    )


def _splits_numbers(
    whole: list[Row],
    split: list[Row],
    mark: str,
    source: str,
    decimal: str | None,
    columns: Sequence[str],
) -> bool:
    """Whether lines such as 12,5 or 120 135 are several numbers. Mostly the header tells."""
    above = list(takewhile(lambda row: not is_reading(row.cells[0]), whole))
    start = above[-1].number if above else 0
    heading = [row for row in split if row.number == start]
    data = _data([row for row in split if row.number > start])
    pairs = [row for row in data if len(row.cells) > 1]
    if not pairs or decimal == mark or any(count_named(row, columns) for row in above[-1:]):
        return False
    example = next((as_text(row.cells[0]) for row in whole if row.number == pairs[0].number), "")
    if not is_number(example) and len(pairs) < len(data) / 2:
        return False
    place = f"{source}, row {pairs[0].number}: {quoted(example)}"
    if mark == "," and heading and len(heading[0].cells) > 1:
        header = as_text(above[-1].cells[0])
        if decimal is None and _NAME_AND_UNIT.fullmatch(header) and is_number(example):
            raise InputError(
                f"{place} under {quoted(header)} may be one number or two. Set the option decimal "
                'to "," if it is one, or to "." if it is two.'
            )
        return True
    if any(count_named(row, columns) for row in heading):
        return True
    cells = [as_text(cell) for row in data for cell in row.cells]
    is_even = all(len(row.cells) == len(pairs[0].cells) for row in data[:-1])
    unbroken = {row.number for row in whole if is_reading(row.cells[0])}
    is_grid = (
        is_even
        and len(pairs) > 1
        and not columns
        and (
            any(row.number not in unbroken for row in pairs)
            or (len(pairs[0].cells) > 1 + (mark == ",") and {len(cell) for cell in cells} == {3})
        )
    )
    if is_grid or above or not is_even:
        return is_grid
    firsts = [parse(row.cells[0], ".") or 0 for row in data]
    is_counted = len(firsts) > 2 and all(b - a == 1 for a, b in pairwise(firsts))
    if mark == "," and len(pairs[0].cells) == 2 and not is_counted and decimal is None:
        warnings.warn(
            f'{place} was read as one number. If it is two, set the option delimiter to ",".',
            BetasurfWarning,
            stacklevel=6,
        )
        return False
    name = "space" if mark == " " else mark
    raise InputError(
        f'{place} may be one number or several. Set the option delimiter to "none" if it is one, '
        f'or to "{name}" if it is several.'
    )
