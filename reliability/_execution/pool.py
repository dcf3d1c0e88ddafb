"""Runs tasks here or in workers. Results never depend on which."""

import secrets
import time
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from math import ceil
from numbers import Integral
from typing import Any, TypeVar

import joblib
import numpy as np

from .._errors import InputError
from .._types import Array, Fields
from .assignment import Assignment
from .journal import RunWarning, active_journal
from .progress import ProgressBar
from .reads import active_reads
from .shipping import ShippingError, one_blas_thread, pack
from .spot_check import DisagreementError, Spot, SpotCheck
from .surroundings import Surroundings
from .workers import in_workers, is_dask

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

# Seconds of work ahead that repay starting the workers, and using those already started.
_WORTH_STARTING = 3.0
_WORTH_SENDING = 0.1
# Points go to the workers in batches that are short enough to keep them all busy.
_LEAST_BATCHES = 32
_SECONDS_PER_BATCH = 1.0

point_pool: ContextVar["Pool | None"] = ContextVar("point_pool", default=None)
_checking: ContextVar[bool] = ContextVar("checking", default=False)


class _CheckedError(Exception):
    """A method has passed its checks and would now start work."""


@contextmanager
def checking_only() -> Iterator[None]:
    """Stop a method that is called in this context just before it does any work."""
    token = _checking.set(True)
    try:
        with suppress(_CheckedError):
            yield
    finally:
        _checking.reset(token)


class Pool:
    """With `n_jobs=None`, work starts here and moves to all cores once enough of it lies ahead.

    `spots` each compute a few values of the model, which a worker must reproduce before it works.
    """

    def __init__(self, n_jobs: int | None, bar: ProgressBar, pointwise: bool) -> None:
        self.spots: Sequence[Spot] = ()
        self._backend, configured = joblib.parallel.get_active_backend()
        if n_jobs is None:
            n_jobs = configured
        self._automatic = n_jobs is None and isinstance(self._backend, joblib.parallel.LokyBackend)
        self._n_jobs = -1 if n_jobs is None else n_jobs
        self._pointwise = pointwise
        self._seconds_here = 0.0
        self._bar = bar
        self._running: Generator[Any, None, None] | None = None
        self._call_id = secrets.token_hex(8)
        self._check: SpotCheck | None = None
        # Of the last work done here, from which the next call knows at once whether it is slow.
        self._seconds_per_task = self._seconds_per_point = 0.0

    def map(
        self,
        function: Callable[[Task], Fields],
        tasks: Sequence[Task],
        work: Sequence[float] | None = None,
    ) -> Iterator[Fields]:
        """Yield each task's arrays in order, from the checkpoint if it holds them.

        A task's repr must identify it within the batch. `work` gives the tasks' relative sizes.
        """
        sizes = [1.0] * len(tasks) if work is None else work
        self._bar.add(sum(sizes))

        def compute(chosen: Sequence[int]) -> Iterator[Fields]:
            todo = [tasks[i] for i in chosen]
            # A pointwise limit state spreads its own calls, so its tasks stay in this process.
            if self._pointwise:
                return map(function, todo)
            return self.spread(function, todo, [sizes[i] for i in chosen])

        journal = active_journal.get()
        outcomes = journal.resume(tasks, compute) if journal else compute(range(len(tasks)))
        for fields, size in zip(outcomes, sizes, strict=True):
            self._bar.advance(size)
            yield fields

    def spread(
        self, function: Callable[[Task], Outcome], tasks: Sequence[Task], work: Sequence[float]
    ) -> Iterator[Outcome]:
        """Yield each task's outcome in order."""
        total, work_done, seconds, done = sum(work), 0.0, 0.0, 0
        while done < len(tasks):
            seconds_ahead = seconds * (total - work_done) / work_done if work_done else 0.0
            if not work_done and self._seconds_per_task > _WORTH_SENDING:
                seconds_ahead = self._seconds_per_task * len(tasks)
            if self._wants_workers(seconds_ahead, len(tasks) - done):
                for outcome in self._in_workers(function, tasks[done:]):
                    done += 1
                    self._bar.refresh()
                    yield outcome
                continue
            start = time.perf_counter()
            outcome = function(tasks[done])
            elapsed = time.perf_counter() - start
            work_done, seconds, done = work_done + work[done], seconds + elapsed, done + 1
            self._seconds_here += elapsed
            self._seconds_per_task = elapsed
            self._bar.refresh()
            yield outcome

    def spread_points(self, function: Callable[..., Array], points: Array) -> Iterator[Array]:
        """Yield a row for each point in order, in parts.

        `function(points, seconds)` stops early once that time has passed, so that a slow model
        moves to the workers after a single run.
        """
        done, most = 0, ceil(len(points) / _LEAST_BATCHES)
        while left := len(points) - done:
            seconds_ahead = self._seconds_per_point * left
            if self._wants_workers(seconds_ahead, left):
                count = min(left, max(_LEAST_BATCHES, ceil(seconds_ahead / _SECONDS_PER_BATCH)))
                for part in self._in_workers(function, np.array_split(points[done:], count)):
                    done += len(part)
                    self._bar.refresh()
                    yield part
                continue
            start = time.perf_counter()
            part = function(points[done : done + most], _WORTH_SENDING)
            elapsed = time.perf_counter() - start
            done, self._seconds_per_point = done + len(part), elapsed / len(part)
            self._seconds_here += elapsed
            self._bar.refresh()
            yield part

    def close(self) -> None:
        """Stop whatever an error has left running."""
        self._bar.close()
        if self._running is not None:
            self._running.close()

    def _wants_workers(self, seconds_ahead: float, tasks_ahead: int) -> bool:
        if self._n_jobs == 1 or not self._automatic:
            return self._n_jobs != 1
        # A very short first task is mostly overhead, and predicts too much.
        if tasks_ahead < 2 or self._seconds_here < _WORTH_SENDING:
            return False
        long_run = self._seconds_here > _WORTH_STARTING
        return seconds_ahead > (_WORTH_SENDING if long_run else _WORTH_STARTING)

    def _in_workers(
        self, function: Callable[[Task], Outcome], tasks: Sequence[Task]
    ) -> Iterator[Outcome]:
        """Ends early if the workers cannot be used, or need a second try."""
        if getattr(self._backend, "supports_sharedmem", False):
            return self._in_threads(function, tasks)
        return self._in_processes(function, tasks)

    def _in_threads(
        self, function: Callable[[Task], Outcome], tasks: Sequence[Task]
    ) -> Iterator[Outcome]:
        self._running = in_workers(self._backend, self._n_jobs, function, tasks, lambda task: task)
        return self._running

    def _in_processes(
        self, function: Callable[[Task], Outcome], tasks: Sequence[Task]
    ) -> Iterator[Outcome]:
        reads = active_reads.get(None)
        try:
            packed = pack(function)
            if self._check is None:
                with _points_here():
                    self._check = SpotCheck.of(self.spots)
            code = (packed, self._check.packed) if is_dask(self._backend) else None
            assignment = Assignment(
                self._call_id, packed, self._check, Surroundings.here(code), reads is not None
            )
            self._running = in_workers(self._backend, self._n_jobs, assignment, tasks, pack)
            for outcome, read_there in self._running:
                if reads is not None:
                    reads |= read_there | reads
                yield outcome
        except DisagreementError as error:
            self._after_disagreement(error)
        except ShippingError as error:
            if not self._automatic:
                raise
            self._carry_on_alone(error)

    def _after_disagreement(self, error: DisagreementError) -> None:
        """Try again: an error makes joblib replace its workers, and g may just be noisy."""
        with _points_here():
            self._check = self._check and self._check.next_try(self.spots)
        if self._check is None:
            self._carry_on_alone(error)

    def _carry_on_alone(self, reason: Exception) -> None:
        warnings.warn(f"{reason} Carrying on with one core.", RunWarning, stacklevel=2)
        self._n_jobs = 1


@contextmanager
def _points_here() -> Iterator[None]:
    """Keep the calls of a pointwise limit state in this process."""
    token = point_pool.set(None)
    try:
        yield
    finally:
        point_pool.reset(token)


def check_jobs(n_jobs: object) -> None:
    if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise InputError(
            f"n_jobs (--jobs) must be a number of workers, or -1 for all; got {n_jobs!r}."
        )


@contextmanager
def open_pool(
    label: str, n_jobs: int | None, progress: bool | None, pointwise: bool
) -> Iterator[Pool]:
    """The pool for one call of a method."""
    check_jobs(n_jobs)
    if _checking.get():
        raise _CheckedError
    pool = Pool(n_jobs, ProgressBar(label, progress), pointwise)
    token = point_pool.set(pool if pointwise else None)
    try:
        with one_blas_thread():
            yield pool
    finally:
        point_pool.reset(token)
        pool.close()
