"""Failure up to a time, under loads that are renewed at intervals."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from .._algorithms.batching.jobs import Job, run_jobs
from .._algorithms.rare_events.gaussian_mixture import MOST_FOR_MIXTURES
from .._algorithms.time_and_evidence.field_readings import has_large_field
from .._algorithms.time_and_evidence.load_histories import HistoryPlan, sample_histories
from .._algorithms.time_and_evidence.timeline import build_timeline
from .._errors import InputError
from .._execution.pool import Pool, open_pool
from .._execution.streams import settle_seed
from .._problem.axis_values import space_at, tied_to_axis
from .._problem.evidence import Evidence, ProofLoad, Survival, evidence_items
from .._problem.evidence_binding import BoundEvidence, survived_times
from .._problem.observed_quantities import with_axes_of
from .._problem.problem import Problem
from .._problem.renewal import Renewal, Renewed, read_renewal
from .._problem.space import Space, Tile
from .._problem.tiling import slabs
from .._results.build import build_result
from .._types import Fields
from .evidence_doubts import warn_of_undefined_evidence
from .options import SAMPLING_NAMES, ErrorPolicy, NanPolicy, prepare, sampling_options

_NAMES = (
    *("pf_annual", "pf_annual_low", "pf_annual_high", "beta_annual"),
    *("hazard", "hazard_low", "hazard_high", "hazard_peak", "evidence_p_value"),
)


def lifetime(
    problem: Problem,
    over: str = "time",
    *,
    renewed: Renewed,
    evidence: Evidence | Sequence[Evidence] | None = None,
    samples: float | None = None,
    target_cov: float | None = None,
    seed: int | None = None,
    on_nan: NanPolicy = "raise",
    on_error: ErrorPolicy = "raise",
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> xr.Dataset:
    r"""Estimate the probability of failure up to each time, under loads that change.

    Other methods give p_f at one time. This one samples whole load histories, so that it allows for
    every year's load, and for the strength that all the years share. A mode that has failed stays
    failed.

    Parameters
    ----------
    problem : Problem
        The limit state and its inputs, with an axis of time.
    over : str
        The name of that axis. It must hold ages, as the loads act from time 0.
    renewed : dict or list of str
        The inputs that take new, independent values, and how long each value lasts in the units of
        the axis: ``{"wind": 1, "occupancy": 5}``. State each as its maximum over that duration. A
        `Process` in place of a duration makes the values correlated in time. With a list of names,
        each value of the axis is one step, the first included. Other inputs keep their quantile
        for life.
    evidence : optional
        A `Measurement`, `Inspection`, `Likelihood`, `ProofLoad` or `Survival`, or a list of them.
        The result is then conditional on it, and failures are counted from the age survived.
    samples : int, optional
        The load histories in each cell: 100,000 by default. With `target_cov`, it is the most that
        a cell may use: 1,000,000 by default.
    target_cov, seed, on_nan, on_error, n_jobs, progress
        As in `monte_carlo`.

    Returns
    -------
    xarray.Dataset
        The variables of `monte_carlo`, for failure up to each time. `hazard` is the probability of
        failure in the year that ends at that time, given none before; if `renewed` is a list, it is
        for the step. `hazard_peak` is the greatest hazard since the previous value of the axis.
        `pf_annual` is the probability of g ≤ 0 at that time, whatever came before.

    Notes
    -----
    With inputs X that last for life, and the loads S of each step,

    .. math:: p_f(t) = P\Bigl(\min_{t_k \le t} g(X, S_k, t_k) \le 0\Bigr)

    The steps may lie between the values of the axis. The histories are drawn by importance
    sampling, after Au and Beck (2001).

    Examples
    --------
    >>> import betasurf as bs
    >>> inputs = {"load": bs.Normal(mean=0, std=1), "time": bs.axis("time", [5, 10])}
    >>> problem = bs.Problem(lambda load, time: 4 - load, inputs)
    >>> round(bs.lifetime(problem, renewed={"load": 1}, seed=1).beta.sel(time=10).item(), 1)
    3.4
    """
    options = sampling_options(
        samples, target_cov, on_nan, on_error, default=100_000, budget=1_000_000, least=100
    )
    seed = settle_seed(seed)
    items = [] if evidence is None else evidence_items(evidence)
    problem = with_axes_of(problem, items)
    prepare(problem, [*SAMPLING_NAMES, *_NAMES], on_error)
    renewal, age = renewal_and_age(problem, over, renewed, items)
    observations = [item for item in items if not isinstance(item, Survival)]
    bound = BoundEvidence(problem, observations, renewal, on_error)
    if any(isinstance(x, ProofLoad) for x in observations) and has_large_field(bound.space):
        raise InputError(
            f"lifetime takes proof loads only with up to {MOST_FOR_MIXTURES} "
            f"random variables, and with its field this problem has {bound.space.dimension:,}. Use "
            "update, or give the field fewer points or a Gaussian kernel."
        )
    timeline, period = build_timeline(renewal, age, not tied_to_axis(problem, over, problem.inputs))
    space = space_at(problem, bound.space, over, timeline.times)
    plan = HistoryPlan(timeline, seed, options["samples"], target_cov, on_nan)
    kernel = partial(_one_history, plan, bound if observations else None)
    with open_pool("Lifetime", n_jobs, progress, not problem._vectorized) as pool:
        renewal.warn_of_doubts()
        fields = map_histories(pool, kernel, space, problem._grid.dims.index(over))
    if not items:
        fields.pop("evidence_p_value", None)
    options |= renewal.options() | period
    options |= {"evidence": [str(item) for item in items]} if items else {}
    result = build_result(
        problem, "lifetime_updated" if items else "lifetime", options, fields, seed
    )
    warn_of_undefined_evidence(result, bound, seed)
    for name in ("pf", "beta"):
        result[name].attrs["long_name"] += f" up to {over}"
    return result


def map_histories(
    pool: Pool, kernel: Callable[..., Fields], space: Space, time_axis: int
) -> Fields:
    """Join a kernel's arrays of shape (entries, times), one for each history, over the grid."""
    others = [dim for dim in range(len(space.shape)) if dim != time_axis]
    jobs = [Job(tile, space.tile(tile), (tile,)) for tile in slabs(space.shape, others)]
    parts = list(run_jobs(pool, kernel, jobs))
    shape = (space.entry_count, *(space.shape[dim] for dim in others), -1)
    return {
        name: np.moveaxis(np.stack([x[name] for x in parts], 1).reshape(shape), -1, time_axis + 1)
        for name in parts[0]
    }


def _one_history(
    plan: HistoryPlan, bound: BoundEvidence | None, space: Space, tile: Tile
) -> Fields:
    return sample_histories(plan, bound.likelihood(tile) if bound else None, space)


def renewal_and_age(
    problem: Problem, over: str, renewed: Any, items: list[Evidence]
) -> tuple[Renewal, float | None]:
    """The past and the future are one history, so a Survival must describe the same loads."""
    renewal = read_renewal(problem, over, renewed)
    if not np.array_equal(renewal.axis, problem._grid.coords[over].values):
        raise InputError(f"The axis '{over}' must hold increasing numbers. Sort it.")
    for item in items:
        if isinstance(item, Survival):
            past = read_renewal(problem, item.over, item.renewed)
            if past.over != over or past.lengths() != renewal.lengths():
                raise InputError(
                    f"The evidence ({item}) and lifetime (over {over}, renewed={renewed!r}) "
                    "describe the loads differently. Give both the same `renewed` and `over`."
                )
            renewal = renewal if renewal.durations else past
            survived_times(renewal, item.age)
            return renewal, float(item.age)
    return renewal, None
