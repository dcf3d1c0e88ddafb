"""betasurf run."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

import joblib

from .._errors import InputError
from .._files.paths import as_path
from .._status import warn_of_status
from .._study.reading.catalogue import find_study
from .._study.running.run import Run
from .summary import show_result
from .terminal import say

_CONNECT_SECONDS = 10


def run_and_show(
    study: str,
    out: Path | None,
    jobs: int | None,
    seed: int | None,
    scheduler: str | None,
    fresh: bool,
) -> None:
    if scheduler and jobs is not None:
        raise InputError("--scheduler uses all of the cluster's workers. Leave out --jobs.")
    path = find_study(study)
    out = as_path(out or Path("results") / path.stem)
    run = Run(path, seed, jobs, progress=None)
    with _cluster(scheduler) if scheduler else nullcontext():
        result = run.into(out, fresh)
    warn_of_status(result, stacklevel=1)
    show_result(result)
    resumed = f"; resumed {run.reused:,} task{'s' * (run.reused > 1)}" if run.reused else ""
    run_by = f"seed {result.attrs['seed']}{resumed}"
    files = "report.html, explore.html, summary.xlsx, summary.csv and result.nc"
    say(f"Wrote {files} to {out} ({run_by})")


@contextmanager
def _cluster(address: str) -> Iterator[None]:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            "--scheduler needs Dask. Install betasurf with its extra [dask]."
        ) from error
    # A lost scheduler gets one message from the run, without the client's traceback before it.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address}. Start one, and give its address as "
            "tcp://host:port."
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
        except (TimeoutError, OSError) as error:
            raise InputError(f"The scheduler at {address} has no workers. Start some.") from error
        with joblib.parallel_config(backend="dask", client=client):
            yield
