"""A problem's cache file, which is open only while the model is being called."""

import os
import socket
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any
from weakref import WeakSet

from ..._errors import InputError
from ..._execution.store import Store, StoreError
from ..._files.paths import as_path
from ..._types import Function
from .identity import Identity, digest_of
from .stored_runs import StoredRuns

# Waiting for the disk would take far longer than a quick run. Once a file holds a slow one, every
# write waits, since a power cut during any of them could damage the whole file.
_SLOW_SECONDS = 0.5
_HOLDS_SLOW_RUNS = "slow"

bypassing_cache: ContextVar[bool] = ContextVar("bypassing_cache", default=False)


class RunCache:
    """The functions of one problem and its copies share it. The first run makes the file."""

    def __init__(self, path: Path, machine: str) -> None:
        self.path, self._machine = path, machine
        self.existed = os.path.lexists(path)
        self.lock = threading.RLock()
        self._functions: WeakSet[StoredRuns] = WeakSet()
        self._users = 0
        # While it is open: the functions that have been identified, looked up, and run.
        self._identified: set[Identity] = set()
        self._refreshed: set[StoredRuns] = set()
        self._running: set[Identity] = set()

    @classmethod
    def at(cls, given: Any) -> "RunCache":
        """The cache that a user names. A file that cannot serve is refused now."""
        if isinstance(given, cls):
            return given
        if not isinstance(given, str | os.PathLike) or os.fspath(given) in ("", ":memory:"):
            raise InputError(f'cache must be the path of a file, as "runs.sqlite"; got {given!r}.')
        cache = cls(as_path(given).absolute(), socket.gethostname())
        if cache.existed:
            cache._new_store().close()
        return cache

    def __reduce__(self) -> tuple[Any, ...]:
        return RunCache, (self.path, self._machine)

    def runs_of(
        self, label: str, function: Function, names: Sequence[str], vectorized: bool
    ) -> StoredRuns:
        with self.lock:
            for runs in self._functions:
                if runs.identity.function is function and runs.identity.vectorized == vectorized:
                    return runs
            role = digest_of([label, sorted(names), vectorized])
            runs = StoredRuns(self.path, label, role, Identity(function, vectorized, self.path))
            self._functions.add(runs)
            return runs

    @contextmanager
    def open_for(self, runs: StoredRuns) -> Iterator[None]:
        """Within the outermost of these contexts, only the model's own runs change the model."""
        with self.lock:
            if not self._users:
                self._open()
            self._users += 1
        try:
            with self.lock:
                if runs not in self._refreshed:
                    self._functions.add(runs)
                    self._identify(runs.identity)
                    runs.refresh(self.store)
                    self._refreshed.add(runs)
            yield
        finally:
            with self.lock:
                self._users -= 1
                if not self._users:
                    self._close()

    @contextmanager
    def running(self, identity: Identity) -> Iterator[None]:
        """A context for one real run, inside `open_for`."""
        with self.lock:
            if identity not in self._running:
                # The functions of a problem may share variables.
                for runs in list(self._functions):
                    self._identify(runs.identity)
                identity.before_runs(list(self._identified - {identity}))
                self._running.add(identity)
        with identity.files.watching():
            start = time.perf_counter()
            yield
        if time.perf_counter() - start > _SLOW_SECONDS:
            self.store.outlast_power_cuts()
            if not self.store.read(_HOLDS_SLOW_RUNS):
                self.store.append(_HOLDS_SLOW_RUNS, b"")

    def check_once(self, runs: StoredRuns, subject: object, check: Callable[[], None]) -> None:
        """Do a check with real runs, unless this model has passed it. A failure is not stored."""
        with self.open_for(runs):
            topic = f"passed {digest_of([runs.identity.name, subject])}"
            if self.store.read(topic):
                return
            token = bypassing_cache.set(True)
            try:
                check()
            finally:
                bypassing_cache.reset(token)
            self.store.append(topic, b"")

    def _new_store(self) -> Store:
        return Store(self.path, "run cache")

    def _identify(self, identity: Identity) -> None:
        if identity not in self._identified:
            identity.refresh()
            self._identified.add(identity)

    def _open(self) -> None:
        if self._machine != socket.gethostname() and not self.path.exists():
            raise StoreError(
                f"This machine cannot reach the run cache {self.path} of {self._machine}. Put it "
                "on a drive that all workers share under that name, or use local workers."
            )
        self.store = self._new_store()
        if self.store.read(_HOLDS_SLOW_RUNS):
            self.store.outlast_power_cuts()

    def _close(self) -> None:
        identified, running = self._identified, list(self._running)
        self._identified, self._refreshed, self._running = set(), set(), set()
        self.store.close()
        for identity in identified if running else ():
            identity.after_runs(running)
