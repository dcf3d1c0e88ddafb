"""Cutting a formula's text into numbers, names and signs, and pointing at a place in it."""

import re
import unicodedata
from collections.abc import Iterator
from typing import Literal, NamedTuple

from ..._errors import InputError

MAX_LENGTH = 10_000

# Text pasted from a page brings the typesetter's signs.
_SPELLINGS = {
    **dict.fromkeys("·⋅∙×∗", "*"),
    **dict.fromkeys("−–", "-"),
    **{"**": "^", "÷": "/", "≤": "<=", "≥": ">=", "≠": "!=", "&": "and", "|": "or"},
}
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_LETTER = r"[^\W\d⁰¹²³⁴⁵⁶⁷⁸⁹¼-¾⅐-⅞]"
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)"
    r"|(?P<superscript>⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)"
    rf"|(?P<name>√|{_LETTER}(?:{_LETTER}|[0-9\u0300-\u036f])*)"
    r"|(?P<sign>\*\*|[<>=!]=|[-+*/^<>,()\[\]{}·⋅∙×∗−–÷≤≥≠&|])"
    r"|(?P<other>\S)"
)
_ADVICE = {
    "=": "Give only the right-hand side, such as R - S. To compare two values, write ==.",
    ".": "Write a function by its name alone, as in sqrt(x), and a product with *.",
    "%": "Write a percentage as a fraction, such as 0.05.",
    ";": "Separate values with a comma.",
    "!": "Write the factorial of n as gamma(n + 1).",
    "°": "Angles are in radians: write radians(30).",
    **dict.fromkeys("'′’", "A name has only letters, digits and _, as in fc or f_c."),
}
_SHOWN = 30


class Token(NamedTuple):
    kind: Literal["number", "superscript", "name", "sign", "end"]
    text: str
    start: int


def tokens(text: str) -> Iterator[Token]:
    """Each sign in its plain spelling, and last a token for the end."""
    if len(text) > MAX_LENGTH:
        raise InputError(
            f"The formula has {len(text):,} characters; the limit is {MAX_LENGTH:,}. "
            "Name its parts as derived quantities."
        )
    for match in _TOKEN.finditer(text):
        found, start = match[0], match.start()
        if match["number"]:
            yield Token("number", found.replace("−", "-"), start)
        elif match["superscript"]:
            yield Token("superscript", found.translate(_RAISED), start)
        elif match["name"]:
            yield Token("name", found, start)
        elif match["sign"]:
            yield Token("sign", _SPELLINGS.get(found, found), start)
        else:
            shown = (
                repr(found) if found.isascii() else unicodedata.name(found, ascii(found)).lower()
            )
            advice = _ADVICE.get(found, "A formula has numbers, names, + - * / ^ and brackets.")
            raise mistake(text, start, f"The character {shown} has no meaning", advice)
    yield Token("end", "", len(text.rstrip()))


def mistake(text: str, start: int, what: str, advice: str) -> InputError:
    """An error of one line, which shows the text around its place."""
    before, after = text[:start].rpartition("\n")[2], text[start:].partition("\n")[0].rstrip()
    place = f"position {len(before) + 1}"
    if "\n" in text.strip():
        place = f"line {text[:start].lstrip().count(chr(10)) + 1}, {place}"
    before = before.lstrip()
    around = (
        f"{'…' * (len(before) > _SHOWN)}{before[-_SHOWN:]}▸"
        f"{after[:_SHOWN]}{'…' * (len(after) > _SHOWN)}"
    )
    printable = "".join(x if x.isprintable() else " " for x in around)
    return InputError(f"{what} at {place} of the formula: `{printable}`. {advice}")
