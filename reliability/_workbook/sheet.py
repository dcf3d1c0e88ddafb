"""What a sheet holds, and its rows as Excel's XML: numbers are numbers, and text is only text."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any
from xml.sax.saxutils import escape

MOST_ROWS = 1_048_576
# Excel has no infinity, and ranks all text above all numbers. That suits +∞ as text, but a β of
# −∞ would then pass any target, and MIN would skip it.
MINUS_INFINITY = -1e307
PROBABILITY, INDEX = "0.00E+00", "0.000"

_INFINITE = '"inf";"-inf"'
_MOST_CHARACTERS = 32_767
_CUT = " … [cut: a cell holds no more]"
_LINE_HEIGHT, _MOST_LINES = 15, 27
_NOT_IN_XML = re.compile("[\ud800-\udfff\ufffe\uffff]")
# Excel writes a control character as _x000D_, so text that looks like that needs escaping too.
_BY_CODE = re.compile(r"[\x00-\x08\x0b-\x1f]|_(?=x[0-9A-Fa-f]{4}_)")


@dataclass(frozen=True)
class Sheet:
    """The headings and the first `label_columns` stay in view.

    `length` counts the `rows`. `formats` are by column, and `row_formats` by a row's first value.
    """

    name: str
    headings: Sequence[str]
    rows: Iterable[Sequence[Any]]
    length: int
    widths: Sequence[float]
    label_columns: int = 1
    formats: Mapping[int, str] = field(default_factory=dict)
    is_prose: bool = False
    row_formats: Mapping[str, str] = field(default_factory=dict)


def rows_as_xml(sheet: Sheet, letters: Sequence[str], style: Callable[..., int]) -> Iterator[str]:
    """`style` gives the workbook's number for a format. It is not called after this returns."""
    columns = [style(sheet.formats.get(i, "General")) for i in range(len(letters))]
    by_row = {first: [style(x)] * len(letters) for first, x in sheet.row_formats.items()}
    headings, infinite = [style("General", is_heading=True)] * len(letters), style(_INFINITE)

    def row(number: str, values: Sequence[Any], styles: list[int], height: str = "") -> str:
        cells = []
        for letter, value, own in zip(letters, values, styles, strict=True):
            if type(value) in (float, int) and math.isfinite(value):
                cells.append(f'<c r="{letter}{number}" s="{own}"><v>{value!r}</v></c>')
            elif rest := _other(value, own, infinite):
                cells.append(f'<c r="{letter}{number}" {rest}</c>')
        return f'<row r="{number}"{height}>{"".join(cells)}</row>'

    def rows() -> Iterator[str]:
        yield row("1", sheet.headings, headings)
        for number, values in enumerate(sheet.rows, 2):
            height = _height(values, sheet.widths) if sheet.is_prose else ""
            yield row(str(number), values, by_row.get(values[0], columns), height)

    return rows()


@lru_cache(maxsize=4096, typed=True)
def _other(value: Any, style: int, infinite: int) -> str:
    """The rest of a cell that holds no finite number. A formula would need an element <f>."""
    if value is None or value == "" or value != value:
        return ""
    if type(value) is bool:
        return f's="{style}" t="b"><v>{value:d}</v>'
    if value == -math.inf:
        return f's="{infinite}"><v>{MINUS_INFINITY}</v>'
    text = _NOT_IN_XML.sub("\ufffd", str(value))
    if len(text) > _MOST_CHARACTERS:
        text = text[: _MOST_CHARACTERS - len(_CUT)] + _CUT
    text = _BY_CODE.sub(lambda found: f"_x{ord(found[0]):04X}_", escape(text))
    return f's="{style}" t="inlineStr"><is><t xml:space="preserve">{text}</t></is>'


def _height(values: Sequence[Any], widths: Sequence[float]) -> str:
    """Not every program fits a row to its wrapped text. Words that wrap early take a tenth more."""
    lines = max(
        sum(int(len(line) / (0.9 * width)) + 1 for line in x.split("\n")) if type(x) is str else 1
        for x, width in zip(values, widths, strict=True)
    )
    return f' ht="{_LINE_HEIGHT * min(lines, _MOST_LINES)}" customHeight="1"'
