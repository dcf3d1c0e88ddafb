"""Find a table's header among titles, preambles and rows of units, or find that it has none."""

import re
import warnings
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from .._errors import BetasurfWarning, InputError
from .cells import Cell, Row, as_text, name_key, quoted, tidy, uncommented
from .marks import is_reading, is_usual_mark
from .numerals import parse

MOST_UNIT_ROWS = 4

_SEARCH_ROWS = 200
# A number, a date, or what a failed calculation leaves in its place.
_STARTS_LIKE_A_NUMBER = re.compile(
    r"[<>≤≥~±+−-]?=? ?(?:[.,]?\d|(?i:inf(?:inity)?)$)|#[A-Z/0]+[!?]$"
)
_ENDS_IN_DECIMALS = re.compile(r".* \d+[.,]\d+")
_RULE = re.compile(r"[-=_+:~*# ]*[-=_~*]{3}[-=_+:~*# ]*")
_SYMBOL = (
    r"(?:[kMGcdhmnµμu]?(?:m|g|s|N|Nm|Pa|V|A|W|Wh|J|Hz|l|L|S|Ω|Ohm|ohm|bar|mol|ε|e)|[°º] ?[CFK]?|"
    r"[CFKth%‰]|(?i:deg(?:rees?)?[ _]?[CFKT]?|in(?:ch(?:es)?)?|ft|feet|lbf?s?|kips?|[kp]s[if]|"
    r"mph|kph|kts?|knots|nmi|cfs|pp[mb]|rad|secs?|min|hrs?|hours?|d|dy|days?|mo|mn|yrs?|years?|"
    r"(?:milli|centi|kilo)?met(?:er|re)s?|"
    r"seconds?|volts?|percent|mb|(?:micro|µ|u)?strain|cycles|tonnes?|kgf|units?))"
    r"\.?(?:\^?-?[1-4²³⁴])?"
)
_UNIT = re.compile(
    rf"(?:(?:0\.0*1|10\^-?\d+) ?|1/)?{_SYMBOL}(?:[ /·*.-]{_SYMBOL})*|[(\[].*[)\]]|"
    # The formats of USGS's RDB files, the codes of Campbell's loggers, and patterns of dates.
    r"\d+[sdn]|TS|RN|Smp|Avg|Min|Max|Std|Tot|WVc|TMx|TMn|(?i:(?:yy|mm|dd|hh|ss|[-/:. ]){4,})|UTC"
)


def is_words(cell: Cell) -> bool:
    return cell != "" and not _STARTS_LIKE_A_NUMBER.match(as_text(cell))


def has_value(cell: Cell) -> bool:
    """Whether a cell holds a number, a date or a mark for "missing"."""
    return cell != "" and (not is_words(cell) or is_usual_mark(cell))


def is_rule(row: Row) -> bool:
    """Whether a row is a line drawn with dashes or the like."""
    return all(isinstance(cell, str) and _RULE.fullmatch(cell) for cell in row.filled)


def is_units(row: Row) -> bool:
    """Whether a row holds no number, and mostly units or formats."""
    cells = [text for cell in row.filled if (text := uncommented(cell) or "%") not in "-–—"]
    known = sum(_UNIT.fullmatch(cell) is not None for cell in cells)
    is_labelled = known == 1 and len(cells) == 2 and not _UNIT.fullmatch(cells[-1])
    return 2 * known >= len(cells) > 0 and not is_labelled and not any(map(is_reading, row.cells))


def header_keys(row: Row) -> list[str]:
    """A row's names, without their case and spacing, or a comment's mark before the first."""
    return [name_key(uncommented(cell) if i == 0 else cell) for i, cell in enumerate(row.filled)]


def count_named(row: Row, columns: Sequence[str]) -> int:
    """How many of the expected names a row holds."""
    if not columns:
        return 0
    return len({name_key(row.filled[0]), *header_keys(row)} & {name_key(name) for name in columns})


def split_at_header(
    rows: list[Row], source: str, columns: Sequence[str], header_row: int | None
) -> tuple[list[Row], Row | None, list[Row]]:
    """The rows above the table, its header if it has one, and the rows from there on."""
    position = None
    if header_row is None:
        position = find_header(rows, columns)
    elif header_row != 0:
        position = next((i for i, row in enumerate(rows) if row.number == header_row), None)
        if position is None:
            raise InputError(
                f"{source} has nothing in row {header_row!r}. Counting from 1, set the option "
                "header_row to the row of the headers, or to 0 if there is none."
            )
    if position is None:
        start = _first_data(rows)
        if start and _may_be_no_title(last := rows[start - 1], rows[start]):
            warnings.warn(
                f"{source}, row {last.number}, which starts with {quoted(last.filled[0])}, was "
                "taken as a title and left out.",
                BetasurfWarning,
                stacklevel=4,
            )
        return rows[:start], None, rows[start:]
    header, below = rows[position], rows[position + 1 :]
    if header_row is None:
        _check_guess(rows[:position], header, below, source, columns)
    # In "#,a,b" the mark heads a column only if there is one for it.
    is_wider = bool(below) and len(below[len(below) // 2].cells) == len(header.cells) - 1
    if is_wider and header.cells[0] != "" and not uncommented(header.cells[0]):
        header = Row(header.number, header.cells[1:])
    return rows[:position], header, below


def find_header(rows: list[Row], columns: Sequence[str]) -> int | None:
    """The position of the row most like a header, or None if the table has none."""
    comments = next((i for i, row in enumerate(rows) if not row.is_commented), 0)
    top = rows[: comments + _SEARCH_ROWS]
    valued = [not all(map(is_words, row.filled)) and not is_units(row) for row in top]
    data = [row for row, has in zip(top[comments:], valued[comments:], strict=True) if has]
    usual = _commonest([len(row.filled) for row in data])
    width = _commonest([len(row.cells) for row in data])
    first_numbers = next(
        (i for i, row in enumerate(top) if len(row.filled) >= usual and _is_all_values(row)),
        len(top),
    )
    last_value = max((i for i, has in enumerate(valued) if has), default=len(top))

    def likeness(position: int) -> tuple[int, ...]:
        row = top[position]
        named = count_named(row, columns)
        return (
            named,
            position < min(first_numbers, last_value) and not is_rule(row),
            len(row.filled) >= min(usual, 2),
            not valued[position],
            min(len(row.filled), usual),
            len(row.cells) == width,
            # Of rows with the expected names the first is taken, so that no data is passed over.
            0 if named or valued[position] else _nearness(top, valued, position),
            len(row.filled),
        )

    best = max(range(len(top)), key=likeness)
    if count_named(top[best], columns):
        return best
    if best >= first_numbers:
        return None
    best = _above_units(top, best)
    # Where a name was expected, the likeliest row serves to suggest another.
    return best if columns or _heads(top[best], top[best + 1 :]) else None


def _nearness(top: list[Row], valued: list[bool], position: int) -> bool:
    """Whether values follow a row at once, or after a rule or rows of units."""
    for row, has in zip(top[position + 1 :], valued[position + 1 :], strict=True):
        if has or not (is_rule(row) or is_units(row)):
            return has
    return False


def _commonest(counts: list[int]) -> int:
    tally = Counter(counts)
    return max(tally, key=lambda count: (tally[count], count), default=1)


def _is_all_values(row: Row) -> bool:
    return all(map(has_value, row.filled)) and any(map(is_reading, row.filled))


def _above_units(top: list[Row], position: int) -> int:
    """The row of names, where the fuller row at this position holds their units."""
    while position and is_units(top[position]) and len(top[position - 1].filled) > 1:
        above = top[position - 1]
        if any(map(is_reading, above.cells)) or above.number + 1 < top[position].number:
            break
        position -= 1
    return position


def _heads(row: Row, below: list[Row]) -> bool:
    """Whether a row names the columns of numbers below it, and is neither a title nor data."""
    tally = Counter(i for each in below for i, cell in enumerate(each.cells) if is_reading(cell))
    numeric = [i for i, count in tally.items() if 2 * count >= max(tally.values())]
    if not numeric:
        return not any(map(is_reading, row.cells))
    cells = [row.cell(i) for i in numeric if row.cell(i) != ""]
    names = [
        x for x in cells if not is_reading(x) and (as_text(x).isalpha() or not is_usual_mark(x))
    ]
    if len(row.filled) == 1 and len(numeric) > 1:
        return numeric == [0, 1] and row.cell(0) == "" and bool(names)  # an index has no name
    width = _commonest([len(each.cells) for each in below])
    own = len(row.cells) - (row.is_commented and len(row.cells) > width)
    if 2 * len(cells) < len(numeric) or any("=" in as_text(cell) for cell in cells):
        return False
    if own != width and (row.is_commented or len(row.filled) > width + 1):
        return False
    # An empty corner leaves room for the labels of a grid's rows.
    is_corner = row.cell(0) == "" and 0 in numeric and len(cells) > 2 and _is_rising(row.filled)
    return is_corner or 2 * len(names) > len(cells)


def _is_rising(cells: list[Cell]) -> bool:
    values = [parse(cell, ".") for cell in cells]
    return all(a is not None and b is not None and a < b for a, b in pairwise(values))


def _first_data(rows: list[Row]) -> int:
    """Where a table without a header starts: titles and "key, value" lines have another shape."""
    data = [row for row in rows[:2000] if not row.is_commented and any(map(is_reading, row.cells))]
    if not data:
        return 0
    model = data[(3 * len(data) - 1) // 4]
    for position, row in enumerate(rows):
        if row.is_commented or (is_rule(row) and len(row.cells) != len(model.cells)):
            continue
        first = row.filled[0]
        is_shaped = len(row.cells) == len(model.cells) and any(map(is_reading, row.cells))
        is_shaped &= is_words(model.filled[0]) or len(row.filled) >= max(len(model.filled), 3)
        if is_shaped or is_reading(first) or all(map(has_value, row.filled)):
            return position
    return 0


def _may_be_no_title(row: Row, first: Row) -> bool:
    """Whether the row above a grid could be its first, or hold a name for each column."""
    if row.is_commented:
        return False
    if len(row.cells) == len(first.cells):
        return any(map(has_value, row.cells))
    words = sum(len(as_text(cell).split()) for cell in row.cells)
    return row.number + 1 == first.number and 1 < len(first.cells) <= words


def _check_guess(
    above: list[Row], header: Row, below: list[Row], source: str, columns: Sequence[str]
) -> None:
    """Refuse, or warn of, a header that could as well be another row or a row of data."""
    place = f"{source}, row {header.number}"
    wanted = {tidy(name) for name in columns}
    for row in below[:MOST_UNIT_ROWS]:
        if any(map(is_reading, row.cells)):
            break
        for i, cell in enumerate(row.cells):
            is_elsewhere = name_key(uncommented(header.cell(i))) != name_key(cell)
            if cell in wanted and is_elsewhere and not (is_units(row) and cell in header.cells):
                raise InputError(
                    f"{place} and row {row.number} both name {quoted(cell)}. Set the option "
                    "header_row to the row of the headers."
                )
    if count_named(header, columns):
        if _is_like_data(header, below, wanted):
            raise InputError(
                f"{place} holds numbers like those below it, so there seems to be no header. Leave "
                "the column out or give its number. If it is the header, set the option "
                f"header_row to {header.number}."
            )
    elif not columns and below:
        kinds = [
            [(is_reading(x), is_words(x)) for x in row.cells] for row in (*above[-1:], below[0])
        ]
        follows_data = len(kinds) == 2 and kinds[0] == kinds[1] and (True, False) in kinds[0]
        names = [
            x for x in header.filled if is_words(x) and not _ENDS_IN_DECIMALS.fullmatch(str(x))
        ]
        if follows_data or (header.cell(0) != "" and not names):
            warnings.warn(
                f"{place}, {quoted(header.filled[-1])}, was taken as the header, and nothing above "
                "it was read. If there is no header, set the option header_row to 0.",
                BetasurfWarning,
                stacklevel=5,
            )


def _is_like_data(header: Row, below: list[Row], wanted: set[str]) -> bool:
    """Years or ages may head columns. A reading that was asked for by its value does not."""
    if not all(map(is_reading, header.cells)) or (
        len(header.cells) > 1 and _is_rising(header.cells)
    ):
        return False
    for index, cell in enumerate(header.cells):
        if as_text(cell) in wanted:
            own, *others = (
                parse(row.cell(index), ".") or parse(row.cell(index), ",")
                for row in (header, *below)
            )
            values = [value for value in others if value is not None]
            if own is not None and values:
                reach = max(values) - min(values)
                return min(values) - reach <= own <= max(values) + reach
    return False
