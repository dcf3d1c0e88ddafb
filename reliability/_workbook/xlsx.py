"""Sheets as an Excel file, in which numbers are numbers and text is never a formula."""

import io
import math
import re
import tempfile
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

MOST_ROWS = 1_048_576
# Excel has no infinity, and ranks all text above all numbers. That suits +∞ as text, but a β of
# −∞ would then pass any target, and MIN would skip it.
MINUS_INFINITY = -1e307
PROBABILITY, INDEX = "0.00E+00", "0.000"

_MOST_CHARACTERS = 32_767
_LINE_HEIGHT, _MOST_LINES = 15, 27
_CUT = " … [cut: a cell holds no more]"
# A fixed date makes the same result give the same bytes, and saving the file replaces it.
_DATE = datetime(2000, 1, 1)
_NOT_IN_XML = re.compile("[\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Sheet:
    """The headings and the first `label_columns` stay in view.

    `formats` are by column, and `row_formats` by the text in a row's first cell.
    """

    name: str
    headings: Sequence[str]
    rows: Iterable[Sequence[Any]]
    widths: Sequence[float]
    label_columns: int = 1
    formats: Mapping[int, str] = field(default_factory=dict)
    is_prose: bool = False
    row_formats: Mapping[str, str] = field(default_factory=dict)


def to_xlsx(sheets: Iterable[Sheet]) -> bytes:
    import xlsxwriter
    from xlsxwriter.exceptions import FileCreateError

    file = io.BytesIO()
    # Rows pass through temporary files, so that a million of them take little memory.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        book = xlsxwriter.Workbook(file, {"constant_memory": True, "tmpdir": scratch})
        book.set_properties({"author": "betasurf", "created": _DATE})
        for sheet in sheets:
            _write_sheet(book, sheet)
        try:
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None
    return file.getvalue()


def is_as_written(path: Path) -> bool:
    """Whether `to_xlsx` made this file, and nobody has saved it since."""
    try:
        with zipfile.ZipFile(path) as book:
            properties = book.read("docProps/core.xml").decode(errors="replace")
    except (OSError, KeyError, zipfile.BadZipFile):
        return False
    return f">{_DATE.isoformat()}Z</dcterms:modified>" in properties and ">betasurf<" in properties


def _write_sheet(book: Any, sheet: Sheet) -> None:
    page = book.add_worksheet(sheet.name)
    prose: dict[str, Any] = {"text_wrap": True, "valign": "top", "align": "left"}
    plain = prose if sheet.is_prose else {"align": "center"}
    styles = []
    for column, width in enumerate(sheet.widths):
        own = plain | {"num_format": sheet.formats.get(column, "General")}
        styles.append(book.add_format(own))
        page.set_column(column, column, width)
    infinite = book.add_format(plain | {"num_format": '"inf";"-inf"'})
    heading = book.add_format(plain | {"bold": True, "bg_color": "#DDE6F0", "bottom": 1})
    for column, text in enumerate(sheet.headings):
        _write_text(page, 0, column, text, heading)
    page.freeze_panes(1, sheet.label_columns)
    row = 0
    for row, values in enumerate(sheet.rows, 1):
        shown = styles
        if sheet.is_prose:
            page.set_row(row, _LINE_HEIGHT * min(_lines(values, sheet.widths), _MOST_LINES))
            if own_format := sheet.row_formats.get(values[0]):
                shown = [book.add_format(plain | {"num_format": own_format})] * len(styles)
        for column, value in enumerate(values):
            if type(value) in (float, int):
                if math.isfinite(value):
                    page.write_number(row, column, value, shown[column])
                elif value < 0:
                    page.write_number(row, column, MINUS_INFINITY, infinite)
                elif value > 0:
                    page.write_string(row, column, "inf", infinite)
            elif type(value) is bool:
                page.write_boolean(row, column, value)
            elif value is not None and (text := str(value)):
                _write_text(page, row, column, text, shown[column])
    if row and not sheet.is_prose:
        page.autofilter(0, 0, row, len(sheet.headings) - 1)


def _lines(values: Sequence[Any], widths: Sequence[float]) -> int:
    """Not every program fits a row to its wrapped text. Words that wrap early take a tenth more."""
    texts = [(x, 0.9 * width) for x, width in zip(values, widths, strict=True) if type(x) is str]
    return max(
        (sum(int(len(x) / room) + 1 for x in text.split("\n")) for text, room in texts), default=1
    )


def _write_text(page: Any, row: int, column: int, text: str, style: Any) -> None:
    if not text.isascii():
        text = _NOT_IN_XML.sub("\ufffd", text)
    if len(text) > _MOST_CHARACTERS:
        text = text[: _MOST_CHARACTERS - len(_CUT)] + _CUT
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own markup, and write it unescaped.
        page.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        page.write_string(row, column, text, style)
