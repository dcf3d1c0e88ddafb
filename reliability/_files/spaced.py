"""Split text whose columns are separated by spaces, or lined up with them."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from .cells import COMMENT, Cell, Row, tidy
from .marks import is_reading, is_usual_mark

_WORD = re.compile(r'"[^"]*"(?!\S)|[<>≤≥] (?=[-.\d])[^ \t]+|[^ \t]+')
_BRACKETED = re.compile(r"[^ \t]+(?: (?:\([^)]*\)|\[[^\]]*\]))*")
_PHRASE = re.compile(r"[^ \t]+(?: [^ \t]+)*")
_DATE_AND_TIME = re.compile(r"\d[\d./-]{5,} \d\d?:\d\d[^ \t]*|[^ \t]+")
_HEADER_LINES = 5


class _Word(NamedTuple):
    start: int
    end: int
    text: str


def _words(line: str, pattern: re.Pattern[str] = _WORD) -> list[_Word]:
    return [_Word(*found.span(), tidy(found[0].strip('"'))) for found in pattern.finditer(line)]


def _is_data(line: str, words: list[_Word]) -> bool:
    """A sentence may hold a number too, but holds far more words."""
    if COMMENT.match(line.lstrip()) and not re.match(r" *#\d", line):
        return False
    plain = sum(word.text[:1].isalpha() and not is_usual_mark(word.text) for word in words)
    return any(is_reading(word.text) for word in words) and plain <= 0.75 * len(words)


def split_spaces(lines: list[str]) -> Iterator[Row]:
    """A row for each line. Where cells are blank or hold spaces, their place on the line counts."""
    lines = [line.expandtabs() for line in lines]
    split = {i: words for i, line in enumerate(lines) if (words := _words(line))}
    data = _table_lines(lines, split)
    widths = Counter(len(split[i]) for i in data)
    width = max(widths, key=lambda count: (widths[count], count), default=0)
    bands = _bands([split[i] for i in data]) if any("  " in lines[i] for i in data) else []
    if bands and (len(widths) > 1 or len(bands) < width):
        width = len(bands)
        cells = {i: _place(split[i], bands) for i in data}
    else:
        cells = {i: [word.text for word in split[i]] for i in data}
    if len(bands) != width:
        bands = []
    others = {i: _heading(lines[i], width, bands) for i in split if i not in cells}
    above = [len(others[i]) for i in others if data and data[0] - _HEADER_LINES <= i < data[0]]
    if width - 1 in above and width not in above:
        cells = {i: [word.text for word in _words(lines[i], _DATE_AND_TIME)] for i in data}
    for i in split:
        texts: list[Cell] = [*(cells[i] if i in cells else others[i])]
        if any(texts):
            yield Row(i + 1, texts)


def _table_lines(lines: list[str], split: dict[int, list[_Word]]) -> list[int]:
    """The lines of data, without those of a preamble that happen to hold numbers."""
    data = [i for i, words in split.items() if _is_data(lines[i], words)]
    if not data:
        return []
    model = split[data[(3 * len(data) - 1) // 4]]
    worded, width = model[0].text[:1].isalpha(), len(model)
    for position, i in enumerate(data):
        if not split[i][0].text[:1].isalpha() or (worded and len(split[i]) == width):
            return data[position:]
    return data


def _bands(rows: list[list[_Word]]) -> list[tuple[int, int]]:
    """The stretches of the line that hold the columns; none if the rows are not lined up."""
    bands: list[tuple[int, int]] = []
    for start, end in sorted({word[:2] for words in rows for word in words}):
        if bands and start < bands[-1][1]:
            start, reached = bands.pop()
            end = max(end, reached)
        bands.append((start, end))
    starts = [start for start, _ in bands]
    for words in rows:
        places = [bisect_right(starts, word.start) for word in words]
        for i in range(1, len(words)):
            # Only words, as in "Pier 3", may share a column.
            shared = places[i] == places[i - 1]
            if shared and (words[i].start > words[i - 1].end + 1 or is_reading(words[i - 1].text)):
                return []
    return bands


def _place(words: list[_Word], bands: list[tuple[int, int]]) -> list[str]:
    """Each word in the column that it overlaps most."""
    cells = [""] * len(bands)
    for word in words:
        overlaps = [min(word.end, end) - max(word.start, start) for start, end in bands]
        column = overlaps.index(max(overlaps))
        cells[column] = f"{cells[column]} {word.text}".lstrip()
    return cells


def _heading(line: str, width: int, bands: list[tuple[int, int]]) -> list[str]:
    """A line of names or units, cut so that "Wind speed (m/s)" stays one cell."""
    mark = COMMENT.match(line.lstrip())
    bare = line.replace(mark[0], " " * len(mark[0]), 1) if mark else line
    for pattern in (_PHRASE, _BRACKETED, _WORD):
        for text in (bare, line):
            if len(words := _words(text, pattern)) == width > 0:
                cells = [word.text for word in words]
                if mark and text is bare:
                    cells[0] = tidy(line[: words[0].end])
                return cells
    if bands and not mark and "  " in line.rstrip():
        for pattern in (_PHRASE, _WORD):
            words = _words(line, pattern)
            met = [[a < word.end and word.start < b for a, b in bands] for word in words]
            # Each must stand over one column of its own.
            if all(sum(row) == 1 for row in met) and max(map(sum, zip(*met, strict=True))) == 1:
                return _place(words, bands)
    # A sentence stays whole, so that none of its words is taken for a column's name.
    words = _words(line)
    return [word.text for word in words] if abs(len(words) - width) <= 2 else [tidy(line)]
