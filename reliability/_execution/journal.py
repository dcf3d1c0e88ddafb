"""The finished tasks of a run, from which it resumes."""

import hashlib
import io
import json
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

import numpy as np

from .._errors import BetasurfWarning
from .._files.atomic import explain_write_errors
from .._types import Fields
from .reads import Reads, file_digest, watching_reads
from .store import DamagedError, Store

# The topic of records that list files on which the tasks may depend. Each task is a topic too.
_READS = "reads"

active_journal: ContextVar["Journal | None"] = ContextVar("active_journal", default=None)


class RunWarning(BetasurfWarning):
    """About how one run goes, with no bearing on its result."""


class Journal:
    """Each task's arrays, in a store. A journal that is damaged or out of date starts again.

    `reads` are the files that the run has read so far. `reused` counts the tasks not done again.
    """

    def __init__(self, path: Path, reads: Reads) -> None:
        self.reused = 0
        self._path, self._reads = path, reads
        self._batches = 0
        try:
            self._open()
        except DamagedError:
            warnings.warn(
                f"The checkpoint {path} is damaged. The work that it held is done again.",
                RunWarning,
                stacklevel=2,
            )
            self._start_again()
        if any(file_digest(name) != digest for name, digest in self._noted.items()):
            self._store.close()
            self._start_again()

    @contextmanager
    def recording(self) -> Iterator[None]:
        """Make the methods that run in this context use the journal, then close it."""
        token = active_journal.set(self)
        try:
            with watching_reads(self._reads):
                yield
        finally:
            active_journal.reset(token)
            self._store.close()

    def resume(
        self, tasks: Sequence[object], compute: Callable[[Sequence[int]], Iterator[Fields]]
    ) -> Iterator[Fields]:
        """Each task's arrays: as stored, or else from `compute`, given the missing positions.

        A resumed run must bring its batches of tasks in the same order.
        """
        self._batches += 1
        texts = (f"{self._batches}:{task!r}" for task in tasks)
        keys = [hashlib.sha256(text.encode()).hexdigest()[:32] for text in texts]
        fresh = compute([i for i, key in enumerate(keys) if key not in self._finished])
        for key in keys:
            if key in self._finished:
                yield self._read(key)
            else:
                fields = next(fresh)
                self._write(key, fields)
                yield fields
        # Running the generator to its end lets joblib finish instead of aborting its workers.
        next(fresh, None)

    def _open(self) -> None:
        self._store = Store(self._path, "checkpoint")
        try:
            self._finished = self._store.topics()
            self._noted: Reads = {}
            for record in self._store.read(_READS):
                self._noted |= json.loads(record.data)
        except BaseException:
            self._store.close()
            raise

    def _start_again(self) -> None:
        with explain_write_errors(self._path):
            self._path.unlink()
        self._open()

    def _read(self, key: str) -> Fields:
        self.reused += 1
        with np.load(io.BytesIO(self._store.read(key)[0].data), allow_pickle=False) as arrays:
            return dict(arrays)

    def _write(self, key: str, fields: Fields) -> None:
        if new := dict(self._reads.copy().items() - self._noted.items()):
            self._store.append(_READS, json.dumps(new).encode())
            self._noted |= new
        buffer = io.BytesIO()
        np.savez(buffer, **fields)  # type: ignore[arg-type]
        self._store.append(key, buffer.getvalue())
