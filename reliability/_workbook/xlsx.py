"""Sheets as an Excel file. openpyxl makes it empty, and the rows are streamed into it."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from .sheet import Sheet, rows_as_xml

# A fixed date makes the same result give the same bytes, and saving the file replaces it.
_DATE = datetime(2000, 1, 1)
_ROWS_AT_A_TIME = 2000
# Beyond these, a sheet's XML might pass the 2 GB that a plain zip file allows.
_MOST_CELLS_IN_PLAIN_ZIP = 25_000_000


def to_xlsx(sheets: Sequence[Sheet]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.writer.excel import ExcelWriter

    book = Workbook()
    book.remove(book.worksheets[0])
    book.properties.creator = "betasurf"
    book.properties.created = book.properties.modified = _DATE
    pages = [book.create_sheet(sheet.name) for sheet in sheets]
    rows = list(map(_lay_out, pages, sheets))
    empty, file = io.BytesIO(), io.BytesIO()
    ExcelWriter(book, zipfile.ZipFile(empty, "w")).save()

    paths = {page.path.lstrip("/"): i for i, page in enumerate(pages)}
    with zipfile.ZipFile(empty) as parts, zipfile.ZipFile(file, "w") as packed:
        for name in parts.namelist():
            part = zipfile.ZipInfo(name)
            part.compress_type = zipfile.ZIP_DEFLATED
            if (i := paths.get(name)) is None:
                packed.writestr(part, parts.read(name))
                continue
            is_huge = sheets[i].length * len(sheets[i].headings) > _MOST_CELLS_IN_PLAIN_ZIP
            with packed.open(part, "w", force_zip64=is_huge) as page:
                for text in _filled(parts.read(name).decode(), sheets[i], rows[i]):
                    page.write(text.encode())
    return file.getvalue()


def is_as_written(path: Path) -> bool:
    """Whether `to_xlsx` made this file, and nobody has saved it since."""
    try:
        with zipfile.ZipFile(path) as book:
            properties = book.read("docProps/core.xml").decode(errors="replace")
    except (OSError, KeyError, zipfile.BadZipFile):
        return False
    return f">{_DATE.isoformat()}Z</dcterms:modified>" in properties and ">betasurf<" in properties


def _letters(sheet: Sheet) -> list[str]:
    from openpyxl.utils import get_column_letter

    return [get_column_letter(i + 1) for i in range(len(sheet.headings))]


def _extent(sheet: Sheet) -> str:
    return f"A1:{_letters(sheet)[-1]}{sheet.length + 1}"


def _lay_out(page: Any, sheet: Sheet) -> Iterator[str]:
    """Set the columns, panes and styles of an empty page, and give the rows that it is to hold."""
    letters = _letters(sheet)
    for letter, width in zip(letters, sheet.widths, strict=True):
        page.column_dimensions[letter].width = width
    page.freeze_panes = f"{letters[sheet.label_columns]}2"
    if not sheet.is_prose:
        page.auto_filter.ref = _extent(sheet)
    return rows_as_xml(sheet, letters, partial(_style, page, sheet.is_prose))


def _style(page: Any, is_prose: bool, number_format: str, is_heading: bool = False) -> int:
    from openpyxl.cell import Cell
    from openpyxl.styles import Alignment, Font, PatternFill

    cell = Cell(page, 1, 1)
    cell.number_format = number_format
    cell.alignment = Alignment("left", "top", wrap_text=True) if is_prose else Alignment("center")
    if is_heading:
        cell.font, cell.fill = Font("Calibri", 11, bold=True), PatternFill("solid", "FFDDE6F0")
    return int(cell.style_id)


def _filled(empty: str, sheet: Sheet, rows: Iterator[str]) -> Iterator[str]:
    before, after = re.split(r"<sheetData\s*/>|<sheetData></sheetData>", empty)
    yield re.sub(r'(?<=<dimension ref=")[^"]*', _extent(sheet), before) + "<sheetData>"
    while some := "".join(islice(rows, _ROWS_AT_A_TIME)):
        yield some
    yield "</sheetData>" + after
