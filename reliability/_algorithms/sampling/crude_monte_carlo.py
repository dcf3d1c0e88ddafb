"""Crude Monte Carlo: p_f is the share of samples that fail. All cells use the same draws."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import special

from ..._execution.pool import Pool
from ..._execution.streams import Purpose, stream
from ..._problem.space import OnNan, Space
from ..._problem.tiling import samples_that_fit, tiles
from ..._types import Array, Fields, Mask
from ..._user_model.raised import has_raised
from ..batching.jobs import Job, run_jobs
from ..batching.shared_samples import Tiled
from .confidence_intervals import binomial_cov, binomial_fields
from .screening import doubtful_samples

# Samples drawn from one stream. Changing it changes every seeded result.
CHUNK = 32_768
# Tasks, and the rounds between checks of a target, are multiples of this.
_UNIT = 8192
_BLOCK_CELLS = 4096
# Tasks grow to about this many cell-samples, so that little is lost to a kill.
_TASK_VALUES = 64_000_000
_DRAW_COST_IN_CELLS = 16
_POINTWISE_TASK = 256


@dataclass
class Counts:
    """Shapes are (entries, *grid), and (*grid) for the samples."""

    failures: Any
    nans: Any
    errors: Any
    samples: Any


def _count_true(mask: Mask, width: int) -> Any:
    """Along the samples. Counting set bits eight at a time is far faster than a sum."""
    if mask.ndim == 0 or mask.shape[-1] != width:
        return width * (mask[..., 0] if mask.ndim else mask).astype(np.int64)
    if width % 8 or not mask.flags.c_contiguous:
        return mask.sum(axis=-1)
    return np.bitwise_count(mask.view(np.uint64)).sum(axis=-1, dtype=np.int64)


def crude_draws(space: Space, seed: int, start: int, stop: int) -> Iterator[list[Array]]:
    """The draws numbered from `start` to before `stop`, a chunk at a time."""
    size = samples_that_fit(CHUNK, space.dimension)
    for chunk in range(start // size, -(-stop // size)):
        used = slice(max(start - chunk * size, 0), stop - chunk * size)
        yield [draw[used] for draw in space.draw(stream(seed, Purpose.CRUDE, chunk), size)]


def count_failures(
    seed: int, on_nan: OnNan, space: Space, start: int, stop: int, wanted: Mask
) -> Fields:
    """Failures, NaNs and errors in the samples from `start` to `stop`; zero where not wanted."""
    failures, nans, errors = np.zeros((3, space.entry_count, *space.shape), dtype=np.int64)
    fields = {"failures": failures, "nans": nans, "errors": errors}
    # Broadcasting is several times faster per cell, until few cells are left.
    if wanted.mean() < 0.25:
        few = space.take(np.flatnonzero(wanted))
        counted = count_failures(seed, on_nan, few, start, stop, np.ones(few.size, dtype=bool))
        for name, counts in fields.items():
            counts[:, wanted] = counted[name]
        return fields
    tiled, unscreened = Tiled(space, wanted), set[int]()
    for draws in crude_draws(space, seed, start, stop):
        count = len(draws[0])
        extremes = np.array([end for draw in draws for end in (draw.argmin(), draw.argmax())])
        for i, (tile, part, inputs) in enumerate(tiled.parts(draws, normal=False)):
            kept = None if i in unscreened else doubtful_samples(part, inputs, count, extremes)
            if kept is None:
                unscreened.add(i)
            for span in tiled.spans(count if kept is None else len(kept)):
                values, width = inputs(span if kept is None else kept[span]), span.stop - span.start
                for entry, g in enumerate(part.entry_margins(values, on_nan)):
                    failures[(entry, *tile)] += width - _count_true(np.asarray(g > 0), width)
                    if on_nan == "fail":
                        nans[(entry, *tile)] += _count_true(np.asarray(np.isnan(g)), width)
                    if space.modes[0].on_error == "fail":
                        errors[(entry, *tile)] += _count_true(has_raised(g), width)
    return {name: counts * wanted for name, counts in fields.items()}


def _boundaries(start: int, stop: int, unit: int, longest: float) -> list[int]:
    """Cuts that grow by a quarter at a time. They ignore `stop`, so a longer run can reuse them."""
    cuts = [start]
    while cuts[-1] < stop:
        cuts.append(min(cuts[-1] + max(int(min(cuts[-1] / 4, longest)) // unit, 1) * unit, stop))
    return cuts


def sample_crudely(
    pool: Pool | None,
    space: Space,
    seed: int,
    budget: int,
    target_cov: float | None,
    on_nan: OnNan,
    *,
    last_only: bool = False,
    wanted: Mask | None = None,
    check_every: int | None = None,
) -> Counts:
    """Count until the budget is spent or, cell by cell, until the entries meet the target.

    With `last_only`, only the last entry has to: the system, if there is one.
    """
    failures, nans, errors = np.zeros((3, space.entry_count, *space.shape), dtype=np.int64)
    counts = Counts(failures, nans, errors, np.zeros(space.shape, dtype=np.int64))
    blocks = [(tile, space.tile(tile)) for tile in tiles(space, _BLOCK_CELLS)]
    vectorized = space.modes[0].vectorized
    unit = _UNIT if vectorized else _POINTWISE_TASK
    longest = _TASK_VALUES / (blocks[0][1].size + _DRAW_COST_IN_CELLS) if vectorized else 4 * unit
    rounds = [0, budget]
    if target_cov is not None:
        rounds = _boundaries(0, budget, check_every or unit, np.inf)
    # A task that ends inside a chunk draws all of it, which only many cells or a target repay.
    if target_cov is None and longest >= CHUNK:
        unit = CHUNK
    active: Any = np.ones(space.shape, bool) if wanted is None else wanted.reshape(space.shape)
    for first, last in pairwise(rounds):
        jobs = [
            Job((tile, start, stop), block, (start, stop, active[tile]))
            for start, stop in pairwise(_boundaries(first, last, unit, longest))
            for tile, block in blocks
            if active[tile].any()
        ]
        work = [job.space.size * (job.key[2] - job.key[1]) for job in jobs]
        for i, part in enumerate(run_jobs(pool, partial(count_failures, seed, on_nan), jobs, work)):
            place = (slice(None), *jobs[i].key[0])
            counts.failures[place] += part["failures"]
            counts.nans[place] += part["nans"]
            counts.errors[place] += part["errors"]
        counts.samples[active] = last
        if target_cov is not None:
            precise = binomial_cov(counts.failures, counts.samples) <= target_cov
            active = active & ~(precise[-1] if last_only else precise.all(axis=0))
            if not active.any():
                break
    return counts


def crude_fields(
    space: Space,
    seed: int,
    budget: int,
    target_cov: float | None,
    on_nan: OnNan,
    wanted: Mask | None = None,
) -> Fields:
    """The estimate for the space's one mode or its system, as a flat list of its cells."""
    # The same rounds for pointwise code, so that it gets the same answer.
    counts = sample_crudely(
        None,
        space,
        seed,
        budget,
        target_cov,
        on_nan,
        last_only=True,
        wanted=wanted,
        check_every=_UNIT,
    )
    samples = counts.samples.ravel()
    fields = binomial_fields(counts.failures[-1].ravel(), samples.clip(min=1), target_cov)
    return fields | {
        "beta": 0.0 - special.ndtri(fields["pf"]),
        "calls": samples,
        "nan_count": counts.nans[-1].ravel(),
        "error_count": counts.errors[-1].ravel(),
    }
