"""Find the rows of data among comments, rows of units, notes and summaries."""

import math
import re
import warnings
from itertools import takewhile

from .._errors import BetasurfWarning, InputError
from .cells import Aggregate, Cell, Row, as_text, quoted, uncommented
from .header import MOST_UNIT_ROWS, has_value, header_keys, is_rule, is_units, is_words
from .marks import is_not_detected, is_reading, is_usual_mark
from .numerals import is_number

_NUMBERED = re.compile(r"#\d")
# English, Indonesian, German, Dutch, French, Spanish, Portuguese and Italian.
_SUMMARY = re.compile(
    r"(?:(?:grand|sub|overall|sample|nilai)[ -]?)?"
    r"(?:mean|average|avg|median|totals?|sum|count|min|max|minimum|maximum|range|variance|co?v|"
    r"(?-i:n)|σ|s\.?d|std|st(?:d|andard)?[. ]*dev(?:iation)?|coefficient of variation|"
    r"rata[ -]?rata|rerata|jumlah|maks(?:imum)?|simpangan baku|standar deviasi|deviasi standar|"
    r"mittel(?:wert)?|durchschnitt|summe|gesamt|standardabweichung|gemiddelde|totaal|"
    r"moyenne|somme|[ée]cart[ -]type|m[ée]dia|promedio|suma|soma|totale)"
    r"(?:[.:= ]*| ?[(\[].*| of .*|(?:\.? [^\W\d]{2,})+[.:= ]*(?:[(\[].*)?)",
    re.IGNORECASE,
)


def table_body(
    above: list[Row], header: Row | None, below: list[Row], source: str
) -> tuple[list[Row], list[str]]:
    """The rows of data below the header, and notes on the rows that plainly hold none."""
    notes = _note("above the table", above)
    below, comments = _without_comments(below, source)
    units = _unit_rows(below, source) if header else []
    body = below[len(units) :]
    if header:
        body = _without_repeats([*above, header, *units], header, body, source)
    has_columns = any(len(row.cells) > 1 for row in ([header] if header else body[:20]))
    if has_columns:
        body = [row for row in body if not is_rule(row)]
    body = _without_footnotes(body, source, has_columns and (not header or len(header.filled) > 1))
    return body, notes + _note("of units or formats", units) + _note("of comments", comments)


def _note(what: str, rows: list[Row]) -> list[str]:
    if len(rows) < 2:
        return [f"1 row {what} (row {row.number})" for row in rows]
    return [f"{len(rows)} rows {what} (from row {rows[0].number} to {rows[-1].number})"]


def _warn(message: str) -> None:
    warnings.warn(message, BetasurfWarning, stacklevel=5)


def _without_comments(rows: list[Row], source: str) -> tuple[list[Row], list[Row]]:
    """The other rows, and the comments. #4 may be the label of a bar, or a row struck out."""
    plain = [row for row in rows if not row.is_commented]
    if len(plain) == len(rows):
        return rows, []
    width = len(plain[len(plain) // 2].cells) if plain else len(rows[-1].cells)
    labelled = not plain or is_words(plain[len(plain) // 2].cell(0))
    kept, comments, shaped = [], [], []
    for row in rows:
        is_shaped = (
            row.is_commented
            and len(row.cells) == width
            and (any(map(is_reading, [uncommented(row.cells[0]), *row.cells[1:]])))
        )
        is_label = is_shaped and labelled and (not plain or " " not in as_text(row.cells[0])[:2])
        if is_label or not row.is_commented:
            kept.append(row)
        else:
            comments.append(row)
        if is_shaped and not (is_label and _NUMBERED.match(as_text(row.cells[0]))) and plain:
            shaped.append((row, is_label))
    for taken, outcome in (
        (True, "data. Delete it if it is a comment"),
        (False, "a comment and left out"),
    ):
        if found := [row for row, is_label in shaped if is_label == taken]:
            more = f" So were {len(found) - 1} more." if len(found) > 1 else ""
            _warn(
                f"{source}, row {found[0].number} starts with {quoted(found[0].cells[0])}, and was "
                f"taken as {outcome}.{more}"
            )
    return kept, comments


def _unit_rows(rows: list[Row], source: str) -> list[Row]:
    """The rows of units, formats or descriptions between the header and the first numbers."""

    numeric = {i for row in rows[:50] for i, cell in enumerate(row.cells) if is_reading(cell)}

    def may_be_units(row: Row) -> bool:
        """A label beside empty cells is data, though A could be a unit."""
        words = [x for i in numeric if (x := row.cell(i)) != "" and not is_usual_mark(x)]
        if is_rule(row) or (words and is_units(row)):
            return True
        return len(words) > 1 and not any(has_value(x) or is_not_detected(x) for x in words)

    units = list(takewhile(may_be_units, rows[: MOST_UNIT_ROWS + 1]))
    if len(units) > MOST_UNIT_ROWS or len(units) == len(rows):
        return []
    for row in units:
        if not (is_units(row) or is_rule(row)):
            _warn(
                f"{source}, row {row.number} has no numbers ({quoted(row.filled[-1])}), so it was "
                "taken as part of the header and left out."
            )
    return units


def _without_repeats(top: list[Row], header: Row, body: list[Row], source: str) -> list[Row]:
    """The body without the copies of its heading that joined files and printed pages have."""
    first = uncommented(header.filled[0]).casefold()
    repeats = [
        i
        for i, row in enumerate(body)
        if as_text(row.filled[0]).casefold() == first and header_keys(row) == header_keys(header)
    ]
    # A header of numbers may equal a row of data by chance.
    if not repeats or all(map(is_reading, header.filled)):
        return body
    known, dropped = [row.filled for row in top], set(repeats)
    for position in repeats:
        for step in (-1, 1):
            i = position + step
            while 0 <= i < len(body) and body[i].filled in known:
                dropped.add(i)
                i += step
    _warn(
        f"{source}: the header comes again in row {body[repeats[0]].number}. The rows below it "
        "were read as more of the same table."
    )
    return [row for i, row in enumerate(body) if i not in dropped]


def _without_footnotes(body: list[Row], source: str, has_columns: bool) -> list[Row]:
    """The body without the closing lines of text that follow a blank row or have no columns."""

    def is_text(row: Row) -> bool:
        if not is_words(first := row.cells[0]):
            return False
        if not has_columns:  # here a word or two could stand for a reading
            return ":" in as_text(first) or as_text(first).count(" ") > 1
        is_uneven = len(row.cells) != len(body[0].cells)
        is_worded = 2 * sum(map(has_value, row.filled)) < len(row.filled)
        return len(row.filled) == 1 or (is_uneven and is_worded and not has_value(row.cell(1)))

    end = len(body)
    while end and is_text(body[end - 1]):
        end -= 1
    for position in range(max(end, 1), len(body)):
        row = body[position]
        if row.number > body[position - 1].number + 1 or len(row.cells) < len(body[0].cells):
            _warn(
                f"{source}: the text from row {row.number} on, {quoted(row.cells[0])}, was taken "
                "as a note and left out."
            )
            return body[:position]
    return body


def check_widths(header: Row | None, body: list[Row], source: str, delimiter: str) -> None:
    """Refuse a row of a text file whose cells may have slipped into the wrong columns."""
    model = header or body[0]
    named = max(index for index, cell in enumerate(model.cells) if cell != "") + 1
    expected = len(model.cells)
    # A word after the last column of numbers, such as "Provisional", shifts nothing.
    takes_remarks = (
        delimiter == " "
        and len(body[0].cells) >= expected
        and (has_value(body[0].cell(expected - 1)) and not any(body[0].cells[expected:]))
    )
    # Loggers leave off the delimiters of empty remarks at the end of a row.
    numeric = (i for i in reversed(range(expected)) if any(is_reading(row.cell(i)) for row in body))
    last_number = (
        next(numeric, expected) if len({len(row.cells) for row in [model, *body]}) > 1 else expected
    )
    for row in body:
        width, beyond = len(row.cells), row.cells[expected:]
        if takes_remarks and beyond and is_words(beyond[0]) and not has_value(beyond[0]):
            continue
        if width < expected and has_value(row.cell(last_number)):
            continue
        if header is None and row is body[-1] and width < expected:
            continue  # a list of values, wrapped into lines
        # A stray decimal comma can push an empty cell over the edge, so there even that counts.
        uneven = delimiter == "," and width not in (expected, len(body[0].cells))
        if width < named or any(beyond) or uneven:
            if width >= expected:
                fix = (
                    "Put quotation marks round a cell that holds the delimiter, or set the option "
                    "delimiter or header_row (0 for no header)."
                )
            elif delimiter == " ":
                fix = "Write a dash in each empty cell, and no spaces in a name."
            else:
                fix = "Add the missing delimiters, so that empty cells have their place."
            raise InputError(
                f"{source}, row {row.number} has {width} cell{'s' * (width != 1)}, but "
                f"{'the header in ' if header else ''}row {model.number} has {expected}. {fix}"
            )


def is_summary_word(cell: Cell) -> bool:
    """Whether a cell says something like Mean, Total or Std. dev. (mm)."""
    return isinstance(cell, str) and _SUMMARY.fullmatch(cell) is not None


def without_summaries(body: list[Row], index: int, source: str) -> list[Row]:
    """The rows that are readings in this column, without the means and totals below them."""

    def is_summary(row: Row) -> bool:
        return isinstance(row.cell(index), Aggregate) or is_summary_word(row.filled[0])

    def describe(row: Row) -> str:
        return f"row {row.number} ({quoted(row.filled[0])})"

    end = len(body)
    while end and (is_summary(body[end - 1]) or body[end - 1].cell(index) == ""):
        end -= 1
    kept = body[:end] + [row for row in body[end:] if not is_summary(row)]
    if left_out := [describe(row) for row in body[end:] if is_summary(row)]:
        warnings.warn(
            f"{source}: left out as a summary of the readings: {', '.join(left_out[:10])}.",
            BetasurfWarning,
            stacklevel=3,
        )
    readings = [row for row in kept if row.cell(index) != ""]
    if among := next(filter(is_summary, readings), None):
        raise InputError(
            f"{source}, {describe(among)} looks like a summary among the readings. Delete the row, "
            "or, if it is a reading, give it another label and a plain value."
        )
    # A word elsewhere in the row may be a remark on a true reading, such as the thinnest.
    if doubtful := next((row for row in readings if any(map(is_summary_word, row.cells))), None):
        word = next(filter(is_summary_word, doubtful.cells))
        warnings.warn(
            f"{source}, row {doubtful.number} says {quoted(word)} but was taken as a reading. "
            "Delete the row if it is a summary.",
            BetasurfWarning,
            stacklevel=3,
        )
    return kept


def ends_in_unlabelled_summary(rows: list[Row], values: list[float]) -> bool:
    """Whether the last reading stands apart and is, to three figures, the others' mean or total."""
    if len(rows) < 4:
        return False
    *above, last = rows
    after_gap = last.number - above[-1].number > above[-1].number - above[-2].number
    starts = [(row.cell(0) == "", is_number(row.cell(0))) for row in rows[-20:]]
    total = sum(values[:-1])
    return (after_gap or starts[-1] not in starts[:-1]) and any(
        math.isclose(values[-1], summary, rel_tol=5e-3) for summary in (total, total / len(above))
    )
