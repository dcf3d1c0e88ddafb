"""Finding the program, the scripts, the templates and the files that a run is made from."""

import os
import re
import shlex
import shutil
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Any, Self, TypeAlias

from ..._errors import InputError
from ..._execution.reads import file_digest
from ..raised import NotRunError

PathLike: TypeAlias = str | os.PathLike[str]

_SCRIPT_SUFFIXES = frozenset(
    f".{suffix}"
    for suffix in "bash bat cmd exe jar jl js lua m pl ps1 py pyz r rb sh tcl".split()  # noqa: SIM905
)
_SHELL_WORDS = frozenset(("<", ">", ">>", "2>", "2>&1", "|", "&&", "||"))
_PLAIN_ADVICE = (
    'What the solver prints goes to "stdout.txt" and "stderr.txt" in the folder of the run. For '
    "several steps, write a script."
)


@dataclass(frozen=True)
class Source:
    """One of the user's files, as it was when it was found."""

    path: Path
    digest: str
    stamp: tuple[int, int]

    @classmethod
    def of(cls, path: Path) -> Self:
        return cls(path, file_digest(path), _stamp(path))

    def refuse_change(self) -> None:
        """Runs of two versions must not meet in one result. Another machine may lack the file."""
        try:
            if _stamp(self.path) == self.stamp or file_digest(self.path) == self.digest:
                return
        except OSError:
            return
        raise NotRunError(
            f"{self.path} has changed since bs.External was called. Call it again, and make a new "
            "Problem with it."
        )


def _stamp(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns


def command_words(command: Any) -> list[str]:
    if isinstance(command, str | os.PathLike):
        text = os.fspath(command)
        try:
            words = shlex.split(text, posix=os.name == "posix") if isinstance(command, str) else []
        except ValueError:
            words = text.split()
        raise InputError(
            "command must be a list of the program and its arguments, since no shell splits it. "
            f"Write command={words or [text]}."
        )
    if not isinstance(command, Sequence) or not command or isinstance(command, bytes):
        raise InputError(f'command must be a list, such as ["ccx", "-i", "beam"]; got {command!r}.')
    for word in command:
        if not isinstance(word, str | os.PathLike | int | float) or "\0" in str(word):
            raise InputError(f"Each entry of command must be text or a path; got {word!r}.")
        if word in _SHELL_WORDS:
            raise InputError(
                f"The command does not run in a shell, so {word!r} cannot work. {_PLAIN_ADVICE}"
            )
    return [os.fspath(word) if isinstance(word, os.PathLike) else str(word) for word in command]


def programs_in(words: Sequence[str], in_folder: Collection[str]) -> dict[int, Path]:
    """The program and the scripts of a command by position, but for those in the run's folder.

    Other files are left alone: one that is there from a run by hand may be the solver's output.
    """
    found = {}
    for i, word in enumerate(words):
        if PurePath(word).as_posix() in in_folder:
            continue
        if i == 0:
            found[i] = _program(word)
        elif _is_script(word):
            found[i] = Path(word).absolute()
        elif i == 1 and _has_script_suffix(word) and re.fullmatch(r"[^-{][^{]*", word):
            raise InputError(f"The script {word} in the command is not in {Path.cwd()}.")
    return found


def _program(name: str) -> Path:
    # Links are not followed: a virtual environment's Python is one.
    if found := shutil.which(name):
        return Path(found).absolute()
    if os.path.isfile(name):  # noqa: PTH113
        if found := shutil.which(Path(name).absolute()):
            return Path(found)
        raise InputError(
            f"{name} is not executable. Make it so, or start the command with the program that "
            "runs it, such as sys.executable."
        )
    apart = " Each argument is an entry of its own in the list." * (" " in name)
    raise InputError(f"The program {name!r} was not found. Install it, or give its path.{apart}")


def _has_script_suffix(word: str) -> bool:
    return PurePath(word).suffix.lower() in _SCRIPT_SUFFIXES


def _is_script(word: str) -> bool:
    # Path.is_file raises for a name that is too long, such as the code after -c.
    if not os.path.isfile(word):  # noqa: PTH113
        return False
    try:
        with Path(word).open("rb") as file:
            return _has_script_suffix(word) or file.read(4).startswith((b"#!", b"\x7fELF"))
    except OSError:
        return False


def by_name(what: str, given: Any, *, takes_text: bool) -> list[tuple[str, Path | str]]:
    """Each file's name in the run's folder, and its path or its text. Folders are walked."""
    if given is None:
        return []
    if isinstance(given, str | os.PathLike) or not isinstance(given, Iterable):
        given = [given]
    pairs = given.items() if isinstance(given, Mapping) else [(None, x) for x in given]
    found: list[tuple[str, Path | str]] = []
    for name, source in pairs:
        if not isinstance(source, str | os.PathLike):
            raise InputError(f"{what} must be a path, or a list of paths; got {source!r}.")
        if takes_text and isinstance(source, str) and _is_text(source):
            if name is None:
                raise InputError(
                    f"{what} is a path. To give the text itself, name its file: "
                    f'{what}={{"deck.inp": text}}.'
                )
            found.append((_inside(name), source))
            continue
        path = Path(os.path.abspath(Path(source).expanduser()))  # noqa: PTH100
        name = _inside(path.name if name is None else name)
        if path.is_dir() and not takes_text:
            inner = sorted(x for x in path.rglob("*") if "__pycache__" not in x.parts)
            found += [(f"{name}/{x.relative_to(path).as_posix()}", x) for x in inner if x.is_file()]
        elif path.is_file() and os.access(path, os.R_OK):
            found.append((name, path))
        else:
            raise InputError(f"{path}, given as {what}, is not a file that can be read.")
    return found


def _is_text(source: str) -> bool:
    return ("\n" in source or "{" in source) and not os.path.exists(source)  # noqa: PTH110


def _inside(name: Any) -> str:
    path = PurePath(name) if isinstance(name, str | os.PathLike) else PurePath()
    if path.anchor or ".." in path.parts or not path.parts:
        raise InputError(f"{name!r} is not the name of a file inside the folder of a run.")
    return path.as_posix()
