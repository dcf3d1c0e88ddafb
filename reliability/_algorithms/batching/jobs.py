"""Running a method over a grid in blocks of cells, each a job for a worker or a checkpoint."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from ..._execution.pool import Pool
from ..._problem.space import Space, Tile
from ..._problem.tiling import tile_size
from ..._types import Fields, Mask
from ..._user_model.limit_state import LimitState
from .spot_values import spots_of


@dataclass(frozen=True)
class Job:
    """Part of a space and the arguments for its kernel. `key` identifies it in a checkpoint."""

    key: Any
    space: Space = field(repr=False)
    arguments: tuple[Any, ...] = field(default=(), repr=False)


def run_jobs(
    pool: Pool | None,
    kernel: Callable[..., Fields],
    jobs: Sequence[Job],
    work: Sequence[float] | None = None,
) -> Iterator[Fields]:
    """Yield `kernel(job.space, *job.arguments)` for each job, in the pool or else here."""
    if pool is None:
        return (kernel(job.space, *job.arguments) for job in jobs)
    if not pool.spots:
        pool.spots = spots_of([job.space for job in jobs], kernel)
    # The user's code travels with the kernel, which is packed once and by value.
    modes = {mode.label: mode for job in jobs for mode in job.space.modes}
    bare = [
        Job(
            job.key,
            replace(job.space, modes=()),
            ([m.label for m in job.space.modes], *job.arguments),
        )
        for job in jobs
    ]
    return pool.map(partial(_run_job, kernel, modes), bare, work)


def _run_job(kernel: Callable[..., Fields], modes: dict[str, LimitState], job: Job) -> Fields:
    labels, *arguments = job.arguments
    return kernel(replace(job.space, modes=tuple(modes[label] for label in labels)), *arguments)


def map_tiles(
    pool: Pool,
    kernel: Callable[..., Fields],
    space: Space,
    blocks: Sequence[Tile],
    *extras: Callable[[Tile], Any],
) -> Fields:
    """Join a kernel's arrays of shape (entries, block cells, ...) into (entries, *grid, ...).

    Each of `extras` gives the kernel one more argument for its block.
    """
    jobs = [Job(b, space.tile(b), tuple(extra(b) for extra in extras)) for b in blocks]
    joined: Fields = {}
    for i, fields in enumerate(run_jobs(pool, kernel, jobs, [tile_size(b) for b in blocks])):
        for name, part in fields.items():
            entries, _, *rest = part.shape
            if name not in joined:
                joined[name] = np.empty((entries, *space.shape, *rest), part.dtype)
            place = (slice(None), *blocks[i])
            joined[name][place] = part.reshape(entries, *jobs[i].space.shape, *rest)
    return joined


def stack_entries(entries: Sequence[Fields]) -> Fields:
    """One array per field, with the modes and the system along a new first axis."""
    return {name: np.stack([entry[name] for entry in entries]) for name in entries[0]}


def put_cells(fields: Fields, where: Mask, part: Fields) -> None:
    """Take these cells' values from another sampler's fields. Their calls add up."""
    for name, values in part.items():
        fields[name][where] = values[where] + (fields[name][where] if name == "calls" else 0)
