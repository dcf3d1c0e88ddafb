"""Read a user's file, in whatever encoding it was saved."""

import codecs
import re
import warnings
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from .._errors import BetasurfWarning, InputError, suggest
from .code_pages import CODE_PAGES, guess_code_page
from .paths import as_path

MAX_FILE_BYTES = 50_000_000

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1a\x1c-\x1f]")
_LINE_END = re.compile(r"\r*\n|[\r\x85\u2028\u2029]")
_SET_ENCODING = (
    'Save the file as UTF-8 or, for a table, set the option encoding to its code page ("cp1250").'
)


def read_text(path: str | PathLike[str], encoding: str | None = None) -> str:
    """The text of a file, without a byte-order mark and with every line ending as a newline.

    A byte-order mark overrules `encoding`. With neither, UTF-8, UTF-16 and UTF-32 are recognised,
    and anything else is read as Windows-1252 with a warning.
    """
    return decode(read_bytes(path), str(path), encoding)


def read_bytes(path: str | PathLike[str]) -> bytes:
    """The content of a file of at most `MAX_FILE_BYTES`."""
    file = as_path(path)
    try:
        if file.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        size = file.stat().st_size
        if size <= MAX_FILE_BYTES:
            with file.open("rb") as stream:
                data = stream.read(MAX_FILE_BYTES + 1)  # a pipe has no size until it is read
            size = len(data)
    except InputError:
        raise
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"There is no file {path}. {_nearest_file(file)}".strip()) from None
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror}. Check that you may open it and that no other "
            "program has locked it."
        ) from None
    except ValueError:
        raise InputError(f"{str(path)!r} cannot be the name of a file.") from None
    check_size(str(path), size, MAX_FILE_BYTES)
    return data


def check_size(what: str, size: int, limit: int) -> None:
    """Refuse more bytes than the limit."""
    if size > limit:
        raise InputError(
            f"{what} is {size / 1e6:,.1f} MB, over the limit of {limit / 1e6:,.0f} MB. "
            "Save only the rows and columns that you need."
        )


def decode(
    data: bytes, source: str, encoding: str | None = None, columns: Sequence[str] | None = None
) -> str:
    """As `read_text`, for bytes already read. `source` names them in messages.

    A table passes the `columns` that it expects, if any, and may then be in other code pages too.
    """
    known = next((name for mark, name in _MARKS.items() if data.startswith(mark)), encoding)
    guessed = None
    if known is not None:
        text = _decode_as(data, source, known)
    elif b"\0" in data:
        text = _decode_wide(data)
    else:
        try:
            text = data.decode("utf-8")
        except UnicodeDecodeError:
            guessed = "cp1252" if columns is None else guess_code_page(data, columns)
            text = data.decode(guessed, errors="replace")
    # Some DOS-era instruments end a file with Ctrl-Z.
    text = _LINE_END.sub("\n", text.lstrip("\ufeff").removesuffix("\x1a"))
    if _CONTROL.search(text):
        raise InputError(f"{source} is not a text file, or is damaged. Save it as UTF-8 text.")
    if guessed:
        _decode_as(data, source, "utf-8" if _is_partly_utf8(data) else guessed)
        _warn_of_code_page(text, source, CODE_PAGES[guessed])
    return text


def _is_partly_utf8(data: bytes) -> bool:
    """Whether more letters are valid UTF-8 than chance gives, as in a damaged or mixed file."""
    text = data.decode("utf-8", errors="replace")
    invalid = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", errors="ignore")) - invalid > invalid / 4


def _decode_as(data: bytes, source: str, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{source}, line {line}: not valid {encoding}. {_SET_ENCODING}") from None
    except (LookupError, ValueError):
        raise InputError(
            f'Unknown encoding {encoding!r}. Use a name such as "utf-8", "utf-16" or "cp1252".'
        ) from None


def _decode_wide(data: bytes) -> str:
    """UTF-16 or UTF-32 with no mark: only the right one turns digits and line ends into ASCII."""
    best, most = "\0", 0  # left as it is, this is refused as binary
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        plain = len(text.encode("ascii", errors="ignore"))
        if "\0" not in text and plain > max(most, len(text) / 10):
            best, most = text, plain
    return best


def _warn_of_code_page(text: str, source: str, page: str) -> None:
    """Digits are the same in every code page, but letters are not, so show one."""
    for number, line in enumerate(text.split("\n"), start=1):
        for word in re.split(r"[\s,;]", line):
            if not word.isascii():
                warnings.warn(
                    f"{source} is not UTF-8 and was read as {page}, which gives "
                    f"{word[:40]!r} in line {number}. Is that wrong? {_SET_ENCODING}",
                    BetasurfWarning,
                    stacklevel=4,
                )
                return


def _nearest_file(file: Path) -> str:
    try:
        names = sorted(entry.name for entry in file.parent.iterdir() if entry.is_file())
    except OSError:
        return f"There is no folder {file.parent} to look in."
    hint = suggest(file.name, names)
    return hint if hint.endswith("?") else ""
