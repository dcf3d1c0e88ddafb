"""Finding the files and functions that a study names."""

import os
import sys
import traceback
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from importlib import invalidate_caches
from pathlib import Path
from types import ModuleType
from typing import Any

from ..._errors import InputError, ModelError, check_choice, suggest
from ..._execution.shipping import refusing_exit
from ..._files.paths import as_path
from .catalogue import builtin, model_names
from .neighbour_modules import Neighbours


class Sources:
    """What lies beside a study. `files` are all that it names, and those that they import."""

    def __init__(self, folder: Path) -> None:
        self.files: set[Path] = set()
        self._folder = folder
        self._loaded: dict[Path, tuple[ModuleType, Neighbours]] = {}

    def path(self, name: str) -> Path:
        """A file that the study names, relative to its own folder."""
        path = self._folder / as_path(name)
        self.files.add(path)
        return path

    def function(self, reference: str) -> Any:
        """One function: "file.py:name", or a built-in "model.name"."""
        found = self.resolve(reference)
        if isinstance(found, Mapping):
            raise InputError(f"'{reference}' holds several modes. Name one function here.")
        return found

    def resolve(self, reference: str) -> Any:
        """As `function`, or a table of modes."""
        file, _, name = reference.rpartition(":")
        if reference.endswith(".py"):
            raise InputError(f'Name the function too, as in "{reference}:function".')
        stem, _, member = reference.partition(".")
        if not file and stem not in model_names() and f"{stem}.py" in self._python_files():
            raise InputError(f'Write it as "{stem}.py:{member or "function"}".')
        found = self._member(file, name) if file else builtin(reference)
        if not (callable(found) or isinstance(found, Mapping)):
            raise InputError(f"'{reference}' is not a function.")
        return found

    @contextmanager
    def running(self) -> Iterator[None]:
        """Give a model's error its line in the user's code, as the command shows no traceback."""
        try:
            with refusing_exit():
                yield
        except ModelError as error:
            if error.__cause__ and (line := _last_line(error.__cause__, self.files)):
                raise ModelError(f"{error} See {line}.") from error.__cause__
            raise

    def _python_files(self) -> list[str]:
        return [path.name for path in self._folder.glob("*.py")]

    def _member(self, file: str, name: str) -> Any:
        module, neighbours = self._load(self.path(file))
        members = {key: x for key, x in vars(module).items() if not key.startswith("__")}
        check_choice(f"name in {file}:", name, members)
        if isinstance(found := members[name], Mapping):
            return {mode: neighbours.bind(function) for mode, function in found.items()}
        return neighbours.bind(found)

    def _load(self, path: Path) -> tuple[ModuleType, Neighbours]:
        if not os.path.isfile(path):  # noqa: PTH113  (Path's can raise)
            nearby = self._python_files()
            advice = suggest(path.name, nearby) if nearby else "Put it beside the study file."
            raise InputError(f"There is no file {path}. {advice}")
        path = path.resolve()
        if path not in self._loaded:
            neighbours = Neighbours(path)
            self.files |= neighbours.files
            invalidate_caches()
            with neighbours.importable():
                self._loaded[path] = _execute(path), neighbours
        return self._loaded[path]


def _last_line(error: BaseException, files: Collection[Path]) -> str:
    """The innermost line of these files that an error passed through, if any."""
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if (path := Path(frame.filename)) in files:
            return f"{path.name}, line {frame.lineno}"
    return ""


def _execute(path: Path) -> ModuleType:
    """The file as a module that shadows nothing, and so travels to workers by value."""
    module = ModuleType(f"_betasurf_model_{path.stem}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # Defining a dataclass looks its module up.
    try:
        exec(compile(path.read_bytes(), path, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        where = _last_line(error, [path]) or path.name
        if isinstance(error, SystemExit):
            raise InputError(
                f"{where} called sys.exit({error.code!r}). Put a script's own work under "
                '`if __name__ == "__main__":`.'
            ) from error
        raise InputError(f"{where} raised {type(error).__name__}: {error}") from error
    finally:
        sys.modules.pop(module.__name__, None)
    return module
