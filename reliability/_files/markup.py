"""Read the tables of an HTML page or an XML spreadsheet, which web sites often save as .xls."""

import re
from html.parser import HTMLParser

from .cells import Cell, Row, tidy

_START = re.compile(r"\s*<(?:[?!]|html|head|meta|body|table|div|style)", re.IGNORECASE)
_WIDEST_SPAN = 1000


def is_markup(text: str) -> bool:
    return _START.match(text) is not None


def read_markup(text: str) -> dict[str, list[Row]]:
    """The rows of each table, by its worksheet's name or else its number."""
    parser = _Tables()
    parser.feed(text)
    parser.close()
    return {table.title: table.finish() for table in parser.tables}


def _count(value: str | None, default: int) -> int:
    return int(value) if value and value.isdecimal() and len(value) < 8 else default


class _Table:
    def __init__(self, title: str) -> None:
        self.title, self.in_cell = title, False
        self._rows: list[tuple[int, list[str]]] = []
        self._spanned_to: dict[int, int] = {}  # by column, the last row of a cell from above
        self._next = 0

    def start_row(self, attributes: dict[str, str | None]) -> None:
        number = self._rows[-1][0] + 1 if self._rows else 1
        self._rows.append((_count(attributes.get("ss:index"), number), []))
        self._next, self.in_cell = 0, False

    def start_cell(self, attributes: dict[str, str | None]) -> None:
        if not self._rows:
            self.start_row({})
        number, cells = self._rows[-1]
        column = min(_count(attributes.get("ss:index"), 0) - 1, _WIDEST_SPAN)
        column = max(column, self._next)
        while self._spanned_to.get(column, 0) >= number:
            column += 1
        across = _count(attributes.get("colspan"), _count(attributes.get("ss:mergeacross"), 0) + 1)
        self._next = column + min(max(across, 1), _WIDEST_SPAN)
        last_row = number + _count(attributes.get("rowspan"), 1) - 1
        self._spanned_to |= dict.fromkeys(range(column, self._next), last_row)
        cells += [""] * (column + 1 - len(cells))
        self.in_cell = True

    def write(self, text: str) -> None:
        if self.in_cell:
            self._rows[-1][1][-1] += text

    def finish(self) -> list[Row]:
        rows = (Row(number, list[Cell](map(tidy, cells))) for number, cells in self._rows)
        return [row for row in rows if row.filled]


class _Tables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self._open: list[_Table] = []
        self._sheet: str | None = None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag, attributes = tag.removeprefix("ss:"), dict(attrs)
        if tag == "worksheet":
            self._sheet = attributes.get("ss:name")
        elif tag == "table":
            self.tables.append(_Table(self._sheet or str(len(self.tables) + 1)))
            self._open.append(self.tables[-1])
        elif self._open and tag in ("tr", "row"):
            self._open[-1].start_row(attributes)
        elif self._open and tag in ("td", "th", "cell"):
            self._open[-1].start_cell(attributes)
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")
        elif tag == "sup":  # 12<sup>3</sup> must not become 123
            self.handle_data("^")

    def handle_endtag(self, tag: str) -> None:
        tag = tag.removeprefix("ss:")
        if self._open and tag == "table":
            self._open.pop()
        elif self._open and tag in ("td", "th", "cell"):
            self._open[-1].in_cell = False

    def handle_data(self, data: str) -> None:
        if self._open:
            self._open[-1].write(data)
