"""What a worker does with a task."""

import functools
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from .reads import Reads, watching_reads
from .shipping import one_blas_thread, unpack
from .spot_check import SpotCheck, worker_has_agreed
from .surroundings import Surroundings, forget_users_modules

_lock = threading.Lock()
# The calls for which this worker has passed its check. A cluster may serve several at once.
_trusted_for: deque[str] = deque(maxlen=32)


@dataclass(frozen=True)
class Assignment:
    """All that a worker needs. It travels with each task, so that no lost worker can lose it.

    `call_id` stands for one call of a method. A worker keeps nothing of the model between two.
    """

    call_id: str
    function: bytes
    check: SpotCheck
    surroundings: Surroundings
    watch: bool

    def __call__(self, task: bytes) -> tuple[Any, Reads]:
        """The task's outcome and, if it is to watch, the files that it read."""
        reads: Reads = {}
        with (
            self.surroundings.adopted(self.function, self.check.packed),
            one_blas_thread(),
            watching_reads(reads if self.watch else None),
        ):
            with _lock:
                if self.call_id not in _trusted_for:
                    self._earn_trust()
                with _having_agreed(bool(self.check.expected)):
                    function = _loaded(self.call_id, self.function)
            with _having_agreed(False):
                own_task = unpack(task)
            return function(own_task), reads

    def _earn_trust(self) -> None:
        if not self.surroundings.in_this_process:
            forget_users_modules()
        with _having_agreed(False):
            self.check.verify(self.surroundings.on_this_machine)
        _trusted_for.append(self.call_id)


@contextmanager
def _having_agreed(agreed: bool) -> Iterator[None]:
    """Tell a cached function that is unpacked here whether it may pass for the caller's."""
    token = worker_has_agreed.set(agreed)
    try:
        yield
    finally:
        worker_has_agreed.reset(token)


@functools.lru_cache(maxsize=1)
def _loaded(call_id: str, packed: bytes) -> Any:
    """The function, which keeps whatever it caches for as long as the call lasts."""
    return unpack(packed)
