"""A study file's text: its data, and the line and comment of each key."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..._errors import InputError
from ..._files.text import read_text

Key = tuple[str | int, ...]

_DEEPEST = 10
_SYNTAX_ADVICE = (
    "Text needs quotes, decimals need a point and a leading digit (0.5), a path needs / and not "
    "\\, and each key may be given once."
)
_NAME = r"""[\w-]+|"(?:[^"\\\n]|\\.)*"|'[^'\n]*'"""
_DOTTED = rf"(?:{_NAME})(?:[ \t]*\.[ \t]*(?:{_NAME}))*"
_STATEMENT = re.compile(rf"\s*(?:(\[\[?)\s*({_DOTTED})\s*\]\]?\s*(?:#.*)?$|({_DOTTED})\s*=)")
_STRING_OR_COMMENT = re.compile(r""""(?:[^"\\]|\\.)*"|'[^']*'|#(.*)""")


class PlacedError(InputError):
    """An error that already names its place in a study file."""


class Document:
    def __init__(self, path: Path) -> None:
        if path.suffix.lower() in (".py", ".csv", ".xlsx", ".nc"):
            raise InputError(
                f"{path} is not a study. Give a .toml file; `betasurf new NAME` writes one."
            )
        self.path, self.text = path, read_text(path)
        self._lines = self.text.split("\n")
        try:
            self.data: dict[str, Any] = tomllib.loads(self.text)
        except (ValueError, RecursionError) as error:
            raise self._syntax_error(str(error)) from error
        self._numbers = dict(reversed(list(self._scan())))
        self._check_values(self.data, ())

    def comment(self, *key: str | int) -> str:
        """The comment at the end of a key's line."""
        line = self._lines[self._numbers[key] - 1] if key in self._numbers else ""
        return next((m[1].strip() for m in _STRING_OR_COMMENT.finditer(line) if m[1]), "")

    def error(self, key: Key, message: str) -> PlacedError:
        """An error at the line of a key, or of the nearest table around it."""
        numbers = (self._numbers.get(key[:length]) for length in range(len(key), 0, -1))
        line = next((f", line {number}" for number in numbers if number), "")
        name = ".".join(str(part + 1 if isinstance(part, int) else part) for part in key)
        return PlacedError(f"{self.path}{line}{f', {name}' if name else ''}: {message}")

    @contextmanager
    def at(self, *key: str | int) -> Iterator[None]:
        """Give this place to an InputError that has none."""
        try:
            yield
        except PlacedError:
            raise
        except InputError as error:
            raise self.error(key, str(error)) from error

    def _check_values(self, value: Any, key: Key) -> None:
        """Refuse what tomllib reads, but NumPy, netCDF or a file's name cannot hold."""
        if len(key) > _DEEPEST:
            raise self.error(
                key[:2], "Tables or lists are nested too deep here. Check the brackets."
            )
        if isinstance(value, int) and abs(value) >= 2**63:
            raise self.error(key, "This whole number is too large. Write it as in 1e20.")
        if any(isinstance(text, str) and "\0" in text for text in (value, *key[-1:])):
            raise self.error(key, "Text cannot hold the character \\u0000.")
        if isinstance(value, dict | list):
            for part, inner in value.items() if isinstance(value, dict) else enumerate(value):
                self._check_values(inner, (*key, part))

    def _scan(self) -> Iterator[tuple[Key, int]]:
        table: Key = ()
        counts: dict[Key, int] = {}
        for number, line in enumerate(self._lines, 1):
            if not (match := _STATEMENT.match(line)):
                continue
            names: Key = tuple(
                name.strip("\"'") for name in re.findall(_NAME, match[2] or match[3])
            )
            if match[1] == "[[":
                counts[names] = counts.get(names, -1) + 1
                yield names, number
                names += (counts[names],)
            if match[1]:
                table = names
            yield (table if match[1] else table + names), number

    def _syntax_error(self, message: str) -> PlacedError:
        place = re.search(r" \(at line (\d+), column (\d+)\)", message)
        if not place:
            last = len(self.text.rstrip().splitlines())
            return PlacedError(
                f"{self.path}, line {last}: this is not valid TOML: "
                f"{message}. Look for a bracket or quote that is never closed."
            )
        line, column = self._lines[int(place[1]) - 1], int(place[2])
        found = line[column - 1 : column]
        # Text pasted from a page brings curly quotes, minus signs and spaces that look ordinary.
        lookalike = f"The character there is a {unicodedata.name(found or ' ', 'symbol').lower()}."
        advice = _SYNTAX_ADVICE if found.isascii() else f"{lookalike} Type a plain one."
        return PlacedError(
            f"{self.path}, line {place[1]}, column {column}: this is not valid TOML: "
            f"{message.replace(place[0], '')}, in `{line.strip()[:100]}`. {advice}"
        )
