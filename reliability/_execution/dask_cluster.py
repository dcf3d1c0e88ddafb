"""Running tasks on a Dask cluster."""

import sys
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable
from contextlib import AbstractContextManager, nullcontext, suppress
from functools import partial
from typing import Any

from .._errors import BetasurfError

CRASH_ADVICE = (
    "The limit state may be crashing or running out of memory. To see the error, run without "
    "workers (n_jobs=1, --jobs 1)."
)
_TASKS_AHEAD_PER_THREAD = 16
_SECONDS_BETWEEN_LOOKS = 1.0
_SECONDS_WITHOUT_WORKERS = 30.0
_WAIT_SETTING = "distributed.scheduler.no-workers-timeout"


def away_from_dask() -> AbstractContextManager[Any]:
    """A context for writing netCDF: xarray would ask a Dask client for a lock, and fail."""
    dask = sys.modules.get("dask")
    return dask.config.set(scheduler="synchronous") if dask else nullcontext()


def on_dask(
    backend: Any, call: Callable[[Any], Any], tasks: Iterable[Any]
) -> Generator[Any, None, None]:
    """Yield each task's outcome in order, using the client of joblib's backend directly.

    joblib itself gives no outcome until the last, so there would be no checkpoint and no progress,
    and it waits for ever for a task that the cluster has given up.
    """
    from distributed import KilledWorker

    futures: deque[Any] = deque()
    try:
        cluster = _Cluster(backend.client)
        for task in tasks:
            futures.append(
                backend.client.submit(partial(call, task), pure=False, **backend.submit_kwargs)
            )
            if len(futures) >= _TASKS_AHEAD_PER_THREAD * max(cluster.threads, 1):
                yield cluster.outcome(futures.popleft())
        while futures:
            yield cluster.outcome(futures.popleft())
    except BetasurfError:
        raise
    except KilledWorker as error:
        raise BetasurfError(f"Dask's workers kept dying on one task. {CRASH_ADVICE}") from error
    except Exception as error:
        raise BetasurfError(
            f"The Dask cluster failed ({type(error).__name__}: {error}). Check that its scheduler "
            "and workers run, with the same releases of betasurf and Python as here."
        ) from error
    finally:
        for future in futures:
            future.release()


class _Cluster:
    """Waits for tasks only while there are workers. `threads` is their number when last seen."""

    def __init__(self, client: Any) -> None:
        import dask.config
        from dask.utils import parse_timedelta

        self._client = client
        wait = dask.config.get(_WAIT_SETTING, None) or _SECONDS_WITHOUT_WORKERS
        self._longest_wait = parse_timedelta(wait)
        self.threads = self._count_threads()

    def outcome(self, future: Any) -> Any:
        from distributed import wait

        last_seen = time.monotonic()
        try:
            while not future.done():
                with suppress(TimeoutError):
                    wait(future, _SECONDS_BETWEEN_LOOKS)
                    break
                self.threads = self._count_threads()
                if self.threads:
                    last_seen = time.monotonic()
                elif time.monotonic() - last_seen >= self._longest_wait:
                    raise self._deserted()
            return future.result()
        finally:
            future.release()

    def _count_threads(self) -> int:
        return int(sum(self._client.nthreads().values()))

    def _deserted(self) -> BetasurfError:
        return BetasurfError(
            f"The Dask cluster has had no workers for {self._longest_wait:g} seconds. Start some "
            f"and run again, or wait longer by setting Dask's {_WAIT_SETTING}."
        )
