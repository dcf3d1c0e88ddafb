"""Text with placeholders for inputs. All else in it stays as it is, byte for byte."""

import codecs
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ..raised import UnwritableError
from .number_formats import SPEC, NumberFormat

_FIELD = rf"(?P<name>[^\W\d]\w*)(?:\[(?P<index>-?\d{{1,9}})\])?(?::(?P<spec>{SPEC}))?"
# A text's placeholders are those of the first style that it has.
STYLES = {
    "{name}": re.compile(rf"(?<!\$)(?:(?<!\{{)|(?!\{{[^{{}}]*\}}\}}))\{{{_FIELD}\}}"),
    "{{name}}": re.compile(rf"\{{\{{ *{_FIELD} *\}}\}}"),
    "${name}": re.compile(rf"\$\{{{_FIELD}\}}"),
}
_IN_BRACES = re.compile(r"\$?\{+ *(?P<name>[^\W\d]\w*)[^{}\r\n]{0,40}\}+")
_PYTHON_STRING = re.compile(
    r"""#[^\n]*|(?P<f>\b(?:fr?|rf))?(?P<quote>'{3}|"{3}|'|")(?:\\.|[^\\])*?(?P=quote)""",
    re.DOTALL | re.IGNORECASE,
)
_WIDE_ENCODINGS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}


@dataclass(frozen=True)
class Placeholder:
    """`place` is how a message shows it, and `index` picks a point of a random field."""

    name: str
    index: int | None
    format: NumberFormat
    start: int
    end: int
    place: str

    def write(self, value: Any) -> str:
        numbers = np.ravel(value)
        if self.index is None and numbers.size != 1:
            raise UnwritableError(
                f"{self.place} takes one number, and '{self.name}' has {numbers.size}. Write one "
                f"placeholder for each point, from {{{self.name}[0]}}."
            )
        if not -numbers.size <= (self.index or 0) < numbers.size:
            raise UnwritableError(
                f"{self.place} is beyond the last point, {self.name}[{numbers.size - 1}]."
            )
        x = float(numbers[self.index or 0])
        try:
            return self.format.write(x)
        except ValueError as reason:
            raise UnwritableError(
                f"{self.place} cannot take {x!r}: {reason}. Change the format or the input."
            ) from None


@dataclass(frozen=True)
class Template:
    """The text of a deck, or of one argument of the command."""

    text: str
    encoding: str
    style: str
    placeholders: tuple[Placeholder, ...]
    is_python: bool

    @classmethod
    def of(
        cls, label: str, content: bytes | str, style: str | None, is_python: bool = False
    ) -> Self:
        """Without a `style`, the text decides. The braces of Python's f-strings are its own."""
        text, encoding = (content, "utf-8") if isinstance(content, str) else _decoded(content)
        seen = _without_f_strings(text) if is_python else text
        style = style or next((s for s, found in STYLES.items() if found.search(seen)), "{name}")
        placeholders, line, counted = [], 1, 0
        for match in STYLES[style].finditer(seen):
            line, counted = line + text.count("\n", counted, match.start()), match.start()
            index = None if match["index"] is None else int(match["index"])
            place = f"{match[0]} in {label}" + f", line {line}," * ("\n" in text)
            number_format = NumberFormat.of(match["spec"] or "")
            placeholders.append(
                Placeholder(match["name"], index, number_format, *match.span(), place)
            )
        return cls(text, encoding, style, tuple(placeholders), is_python)

    def filled(self, values: Mapping[str, Any]) -> str:
        pieces, done = [], 0
        for placeholder in self.placeholders:
            pieces += [self.text[done : placeholder.start]]
            pieces += [placeholder.write(values[placeholder.name])]
            done = placeholder.end
        return "".join([*pieces, self.text[done:]])

    def encoded(self, text: str) -> bytes:
        return text.encode(self.encoding, "surrogateescape")

    def lookalikes(self, names: Collection[str]) -> list[str]:
        """Braces around one of these names that are no placeholder, and so stay as they are."""
        starts = {placeholder.start for placeholder in self.placeholders}
        seen = _without_f_strings(self.text) if self.is_python else self.text
        return [
            match[0]
            for match in _IN_BRACES.finditer(seen)
            if match["name"] in names and starts.isdisjoint(range(*match.span()))
        ]


def _without_f_strings(code: str) -> str:
    return _PYTHON_STRING.sub(lambda found: " " * len(found[0]) if found["f"] else found[0], code)


def _decoded(content: bytes) -> tuple[str, str]:
    """Text that encodes back to the same bytes. Those of any 8-bit encoding pass through UTF-8."""
    for mark, encoding in _WIDE_ENCODINGS.items():
        if content.startswith(mark):
            try:
                return content.decode(encoding), encoding
            except UnicodeDecodeError:
                break
    return content.decode("utf-8", "surrogateescape"), "utf-8"
