"""What every run of a solver has in common: its command, its templates and its copied files."""

import os
import shutil
import tempfile
from collections import Counter
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..._errors import InputError
from ..raised import NotRunError
from .processes import STREAMS
from .sources import Source, by_name, command_words, programs_in
from .templates import Template


class Job:
    """Templates are held as text. Programs, scripts and copied files are held by their paths."""

    def __init__(self, command: Any, template: Any, files: Any, style: str | None) -> None:
        self.words = command_words(command)
        self.program = Path(self.words[0]).name
        templates = by_name("template", template, takes_text=True)
        copied = by_name("files", files, takes_text=False)
        names = Counter([*STREAMS, *(name for name, _ in [*templates, *copied])])
        for name in (name for name, count in names.items() if count > 1):
            raise InputError(f"Two files would be named {name} in the folder of a run. Rename one.")
        # The solver is to read a template's filled copy, whatever path the command gives for it.
        filled = {str(path): name for name, path in templates if isinstance(path, Path)}
        self.words = [filled.get(os.path.abspath(word), word) for word in self.words]  # noqa: PTH100
        self._programs = {i: Source.of(x) for i, x in programs_in(self.words, names).items()}
        self._arguments = {
            i: Template.of("the command", word, style, is_python=self.words[i - 1] == "-c")
            for i, word in enumerate(self.words)
            if i and i not in self._programs
        }
        self._templates = {
            name: Template.of(
                name, x.read_bytes() if isinstance(x, Path) else x, style, name.endswith(".py")
            )
            for name, x in templates
        }
        self._copied = {name: Source.of(Path(path)) for name, path in copied}
        originals = [Source.of(Path(path)) for path in filled]
        self.sources = [*self._programs.values(), *originals, *self._copied.values()]
        texts = [*self._templates.values(), *self._arguments.values()]
        self.placeholders = [placeholder for text in texts for placeholder in text.placeholders]
        plain = [text.text for text in self._arguments.values()]
        self._left_behind = [x for x in plain if not Path(x).is_absolute() and os.path.lexists(x)]

    def contents(self) -> list[Any]:
        """All that decides a run, without the paths that it was found at."""
        self._refuse_changes()
        words = {i: (text.text, text.style) for i, text in self._arguments.items()}
        words |= {i: (source.path.name, source.digest) for i, source in self._programs.items()}
        return [
            [words.get(i, word) for i, word in enumerate(self.words)],
            sorted((name, t.text, t.encoding, t.style) for name, t in self._templates.items()),
            sorted((name, source.digest) for name, source in self._copied.items()),
        ]

    def lookalikes(self, names: Collection[str]) -> list[str]:
        return [
            f"{found} in {label} is not a placeholder, so the solver gets it as it is. In that "
            f"file, write one input's name as {text.style}, with a format such as :10.4f if you "
            f'need one. If the text is meant to stay, pass placeholder="{text.style}".'
            for label, text in self._templates.items()
            for found in text.lookalikes(names)[:1]
        ]

    def prepare(self, values: Mapping[str, Any]) -> tuple[list[str], Path]:
        """The command of one run, and a new folder with its files."""
        self._refuse_changes()
        decks = {name: t.encoded(t.filled(values)) for name, t in self._templates.items()}
        words = {i: text.filled(values) for i, text in self._arguments.items()}
        words |= {i: _present(i, source.path) for i, source in self._programs.items()}
        folder = None
        try:
            folder = Path(tempfile.mkdtemp(prefix="betasurf-run-")).resolve()
            self._write(folder, decks)
            if 0 not in words:
                words[0] = str(folder / self.words[0])
                Path(words[0]).chmod(0o700)
        except OSError as error:
            if folder:
                shutil.rmtree(folder, ignore_errors=True)
            raise NotRunError(
                f"The folder of a run could not be prepared ({error}). Copied files must be "
                "there for every worker, and TMPDIR must name a folder with free space."
            ) from error
        return [words[i] for i in range(len(words))], folder

    def hints(self, folder: Path, values: Mapping[str, Any]) -> list[str]:
        """Likely causes of a failed run."""
        hints = [
            f"'{word}' is in your folder but not in the run's. If the solver reads it, add it to "
            "files=."
            for word in self._left_behind
            if not (folder / word).exists()
        ]
        whole = (
            p.name
            for p in self.placeholders
            if not p.format.digits and np.size(values[p.name]) == 1 and values[p.name] % 1 == 0
        )
        if name := next(whole, None):
            hints.append(
                "Whole numbers are written with a decimal point. A field for an integer needs a "
                f"format, as in {{{name}:d}}."
            )
        return hints

    def _write(self, folder: Path, decks: Mapping[str, bytes]) -> None:
        for name in (*decks, *self._copied):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
        for name, deck in decks.items():
            (folder / name).write_bytes(deck)
        for name, source in self._copied.items():
            shutil.copy(source.path, folder / name)

    def _refuse_changes(self) -> None:
        for source in self.sources:
            source.refuse_change()


def _present(position: int, path: Path) -> str:
    """An interpreter would take a missing script for an ordinary failure."""
    if path.exists():
        return str(path)
    # Another machine may have the program in another place.
    if position == 0 and (found := shutil.which(path.name)):
        return found
    raise NotRunError(f"{path} was not found. It must be there wherever workers run.")
