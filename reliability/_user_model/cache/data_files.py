"""The files on which a model's runs depend, told apart from those that the runs make."""

import os
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ..._execution.reads import file_digest, hearing_opens, is_users_file, note_read, unobserved
from .values import Fingerprint

# In place of the digest of a file that a run first reads and then writes.
REWRITTEN = "rewritten"
# File times come from a clock that moves in steps of up to this many seconds.
_TICK = 0.016
_COARSEST_FILE_TIME = 2.0
_MOST_TEXTS = 2000
_LONGEST_TEXT = 1000


class DataFiles:
    """What one model has read in this process, and each file's digest when it was last read.

    A run counts as depending on all of them, since the model may have kept what it read before.
    `named` are files that only its text points to, which a solver or compiled code may read.
    """

    def __init__(self) -> None:
        self.read: dict[str, str] = {}
        self.named: dict[str, str] = {}
        self._written: set[str] = set()
        self._logs: set[str] = set()
        self._candidates: list[str] = []
        self._folders: list[str] = []
        self._cache = ""
        self._digests: dict[str, tuple[object, str]] = {}
        self._has_run = False

    def locate(self, model: Fingerprint, cache: Path) -> None:
        """Take note of where the model now is, and of the files that its texts name."""
        here = str(Path.cwd())
        self._folders, self._cache = [model.folder or here, here], os.path.realpath(cache)
        self._candidates = [x for x in named_files(model) if os.path.realpath(x) != self._cache]

    def absorb(self, other: "DataFiles") -> None:
        """Depend also on what a function has read whose results this one can reach."""
        self.read |= other.read

    def state(self) -> dict[str, Any]:
        """What to store with a run."""
        read, named = (dict(sorted(x.copy().items())) for x in (self.read, self.named))
        return {"folders": self._folders if read or named else [], "read": read, "named": named}

    def changed(self, state: Mapping[str, Any]) -> list[str]:
        """Those files of a stored state that are different now."""
        changed = []
        for name, digest in (state["named"] | state["read"]).items():
            # After a move or a copy, the model may be reading either the old place or the new.
            places = {name} | {
                str(Path(new, Path(name).relative_to(old)))
                for old, new in zip(state["folders"], self._folders, strict=True)
                if Path(name).is_relative_to(old)
            }
            found = {self.digest(place) for place in places} - {""}
            # A named file that has gone was a flag or an output, or else a run would now fail.
            is_spare = name not in state["read"] and not found
            if digest != REWRITTEN and found != {digest} - {""} and not is_spare:
                changed.append(name)
            elif digest != REWRITTEN and name in state["read"]:
                # A checkpoint must know of the file, though no run may read it.
                for place in places:
                    note_read(place)
        return changed

    @contextmanager
    def watching(self) -> Iterator[None]:
        """A context for one run."""
        # After this pause, an edit just before the call cannot pass for the run's own work.
        if not self._has_run:
            time.sleep(2 * _TICK)
            self._has_run = True
        start, read, written = time.time() - _TICK, dict[str, str](), set[str]()

        def hear(name: str, use: str) -> None:
            name = os.path.normpath(name)
            if use == "a":
                self._logs.add(name)
            elif use == "w":
                written.add(name)
                if read.get(name):
                    read[name] = REWRITTEN
            elif name not in written and (name in self.read or not _is_newer(name, start)):
                read.setdefault(name, self.digest(name))

        named = {x: self.digest(x) for x in self._candidates if x not in self._written}
        try:
            with hearing_opens(hear):
                yield
        finally:
            self._written |= written | self._logs.copy()
            self._keep(read, named, start)

    def _keep(self, read: Mapping[str, str], named: Mapping[str, str], start: float) -> None:
        for name, digest in read.items():
            # A file that the run has made or removed is its own.
            if bool(digest) == os.path.isfile(name) and not os.path.isdir(name):  # noqa: PTH112, PTH113
                is_rewritten = self.read.get(name) == REWRITTEN
                self.read[name] = REWRITTEN if is_rewritten else digest
        for name, digest in named.items():
            if name in self.named or (not _is_newer(name, start) and _has_contents(name)):
                self.named[name] = digest
        for name in self._logs.copy():
            self.read.pop(name, None)
        for name in self._written.intersection(self.named):
            self.named.pop(name, None)

    def digest(self, name: str) -> str:
        """Empty for a file that is not there."""
        try:
            stat = Path(name).stat()
        except (OSError, ValueError):
            return ""
        stamp = (stat.st_ino, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns)
        known, digest = self._digests.get(name, (None, ""))
        if known != stamp:
            is_settled = time.time() - stat.st_ctime > _COARSEST_FILE_TIME
            # Closing any handle to the cache would free SQLite's locks on it.
            with unobserved():
                digest = "" if os.path.realpath(name) == self._cache else file_digest(name)
            # A second edit could leave a recent file with the same times.
            self._digests[name] = stamp if is_settled else None, digest
        return digest


def named_files(model: Fingerprint) -> list[str]:
    """The user's files whose paths stand in the model's texts, other than its own code."""
    texts = sorted(x for x in model.texts if "." in x or os.sep in x)[:_MOST_TEXTS]
    words = {y for x in texts if len(x) < _LONGEST_TEXT for y in (x, *x.split())}
    folders = {Path(model.folder).absolute(), Path.cwd()}
    paths = {os.path.normpath(folder / x) for x in words for folder in folders}
    files = sorted(filter(os.path.isfile, paths))
    return [x for x in files if is_users_file(x) and os.path.realpath(x) not in model.sources]


def _is_newer(name: str, start: float) -> bool:
    """Whether a file has been written, by any process, between then and now."""
    with suppress(OSError, ValueError):
        stat = Path(name).stat()
        return any(start <= x <= time.time() + _TICK for x in (stat.st_mtime, stat.st_ctime))
    return False


def _has_contents(name: str) -> bool:
    with suppress(OSError):
        return Path(name).stat().st_size > 0
    return False
