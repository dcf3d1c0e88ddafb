"""Read the sheets of an xlsx or xls workbook into rows."""

import re
import warnings
from collections.abc import Mapping
from contextlib import closing
from io import BytesIO, StringIO
from typing import Any
from zipfile import ZipFile

from .._errors import InputError, suggest
from .cells import Aggregate, Cell, Formula, Row, name_key, tidy
from .text import check_size

MAX_UNPACKED_BYTES = 250_000_000
MAX_CELLS = 10_000_000

_ZIP = b"PK\x03\x04"
# A compound document, or the bare records of Excel 2 to 4, which some instruments still write.
_XLS = (b"\xd0\xcf\x11\xe0", b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00")
_COLUMN_RANGE = re.compile(r"(?<![!A-Z$])\$?([A-Z]+)\$?\d+:\$?\1\$?\d+")
_FORMAT_LITERAL = re.compile(r'"[^"]*"|\\.')


def is_workbook(data: bytes) -> bool:
    """Go by the content, as a file's extension is often wrong."""
    return data.startswith((_ZIP, *_XLS))


def read_sheets(data: bytes, source: str, sheet: str | None) -> dict[str, list[Row]]:
    """The rows of the named sheet, or of every visible one, by the sheet's name."""
    try:
        if data.startswith(_XLS):
            return _read_xls(data, source, sheet)
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it drops, which hold no values.
            warnings.filterwarnings("ignore", module="openpyxl")
            return _read_xlsx(data, source, sheet)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # damage surfaces as almost any error of zipfile, XML or the readers
        raise InputError(
            f"{source} is not an Excel workbook, is damaged, or has a password. "
            "Open it in a spreadsheet program and save it as .xlsx or CSV, with no password."
        ) from error


def named_sheets(visible: Mapping[str, bool], source: str, sheet: str | None) -> list[str]:
    """The title that `sheet` spells, or without one those of all visible sheets."""
    if sheet is None:
        return [title for title in visible if visible[title]]
    if sheet in visible:
        return [sheet]
    if chosen := [title for title in visible if name_key(title) == name_key(sheet)]:
        return chosen
    raise InputError(f"{source} has no sheet '{sheet}'. {suggest(sheet, visible)}")


def _read_xls(data: bytes, source: str, sheet: str | None) -> dict[str, list[Row]]:
    """xlrd gives a formula's saved result and not the formula, so no cell is an `Aggregate`."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=StringIO()
    )

    def content(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return _shown(cell.value, (style and style.format_str) or "")
        if cell.ctype == xlrd.XL_CELL_DATE:
            try:
                return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
            except OverflowError:
                return "#DATE!"
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        return _shown(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value, "")

    def rows(page: Any) -> list[Row]:
        every = (Row(i + 1, list(map(content, page.row(i)))) for i in range(page.nrows))
        return [row for row in every if row.filled]

    visible = {page.name: page.visibility == 0 for page in book.sheets()}
    return {name: rows(book.sheet_by_name(name)) for name in named_sheets(visible, source, sheet)}


def _read_xlsx(data: bytes, source: str, sheet: str | None) -> dict[str, list[Row]]:
    with ZipFile(BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        check_size(f"Unpacked, {source}", size, MAX_UNPACKED_BYTES)
        # Libraries that cannot calculate store 0 for each formula, and set this flag.
        uncalculated = any(
            b'fullCalcOnLoad="1"' in archive.read(name)
            for name in archive.namelist()
            if name.endswith("workbook.xml")
        )

    from openpyxl import load_workbook

    with (
        closing(load_workbook(BytesIO(data), read_only=True, data_only=True)) as values,
        closing(load_workbook(BytesIO(data), read_only=True)) as formulas,
    ):
        visible = {page.title: page.sheet_state == "visible" for page in values.worksheets}
        chosen = named_sheets(visible, source, sheet)
        return {
            title: _rows(values[title], formulas[title], source, uncalculated) for title in chosen
        }


def _rows(values: Any, formulas: Any, source: str, uncalculated: bool) -> list[Row]:
    # Some programs record too small a size for a sheet, which would cut it short.
    values.reset_dimensions()
    formulas.reset_dimensions()
    rows, count = [], 0
    pairs = zip(values.iter_rows(), formulas.iter_rows(), strict=True)
    for number, (results, typed) in enumerate(pairs, start=1):
        count += max(len(results), 1)
        if count > MAX_CELLS:
            raise InputError(
                f"{source}, sheet '{values.title}' passes the limit of {MAX_CELLS:,} cells at row "
                f"{number}. Save only the rows and columns that you need."
            )
        row = Row(number, [_cell(*pair, uncalculated) for pair in zip(results, typed, strict=True)])
        if row.filled:
            rows.append(row)
    return rows


def _cell(result: Any, typed: Any, uncalculated: bool) -> Cell:
    value = result.value
    formula = str(getattr(typed.value, "text", typed.value)) if typed.data_type == "f" else ""
    gives_empty_text = result.data_type == "str"
    if formula and ((value is None and not gives_empty_text) or (uncalculated and value == 0)):
        return Formula(formula)
    if value is None:
        return ""
    cell = _shown(value, result.number_format)
    if (
        isinstance(cell, float)
        and formula
        and typed.column_letter in _COLUMN_RANGE.findall(formula)
    ):
        return Aggregate(cell)
    return cell


def _shown(value: object, number_format: str) -> Cell:
    """Dates, booleans and percentages become text, as in a CSV file, so none passes as a number."""
    if isinstance(value, bool):
        return str(value).upper()
    if not isinstance(value, int | float):
        return tidy(str(value))
    if "%" in _FORMAT_LITERAL.sub("", number_format):
        return f"{100 * value:.12g}%"
    return float(value)
