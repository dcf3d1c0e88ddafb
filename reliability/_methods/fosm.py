"""The mean-value first-order second-moment method."""

from functools import partial
from typing import Literal

import numpy as np
import xarray as xr

from .._algorithms.batching.jobs import map_tiles
from .._algorithms.moments.linearisation import Moments
from .._algorithms.moments.second_moment_index import KINDS, second_moment_indices
from .._errors import InputError, check_choice
from .._execution.pool import open_pool
from .._problem.computed_inputs import finite_moments
from .._problem.problem import Problem
from .._problem.tiling import tiles
from .._results.build import build_result
from .options import prepare


def fosm(
    problem: Problem,
    kind: Literal["normal", "lognormal", "lognormal_exact"] | None = None,
    *,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> xr.Dataset:
    """Linearise the limit state at the means, and use only the inputs' means and covariances.

    The index depends on how g is written and ignores the distributions' tails. A cell is
    ``not_converged`` where g is flat at the means or a lognormal kind meets R ≤ 0 or S ≤ 0.
    The step is widened for a noisy or rounded g. A cell is ``not_smooth`` where no step gives a
    slope: g has a kink or coarse steps at the means.

    Parameters
    ----------
    kind
        ``"normal"``: Cornell's μg/σg; the default for a margin. ``"lognormal"``: ln(R/S)
        linearised, which is ln(μR/μS)/√(δR² + δS²) for independent R and S; the default for a
        pair. ``"lognormal_exact"``: the closed form for lognormal R and S with those moments.
    n_jobs, progress
        As in `monte_carlo`.

    Examples
    --------
    >>> import betasurf as bs
    >>> inputs = {"R": bs.Lognormal(mean=200, cov=0.15), "S": bs.Lognormal(mean=100, cov=0.1)}
    >>> round(bs.fosm(bs.Problem(lambda R, S: (R, S), inputs)).beta.item(), 3)
    3.845
    """
    check_choice("kind", kind, [*KINDS, None])
    prepare(problem)
    linear = problem._by_two_moments("mean")
    space = linear._space
    with open_pool("FOSM", n_jobs, progress, not problem._vectorized) as pool:
        kernel = partial(second_moment_indices, kind)
        cells = 1_000_000 // space.dimension**2 + 1
        fields = map_tiles(
            pool, kernel, space, tiles(space, min(cells, 4096)), _moments(linear).tile
        )
    for mode, unsuited in zip(space.modes, fields.pop("not_positive"), strict=False):
        if unsuited.all():
            raise InputError(
                f"{mode.label} has a resistance or load that is not above zero at the means, so "
                'lognormal FOSM does not apply. Use kind="normal" (the method fosm_normal).'
            )
    return build_result(problem, "fosm", {"kind": kind}, fields)


def _moments(problem: Problem) -> Moments:
    names = problem._space.names
    # What a field or a Conditional is made of is standard normal.
    means, stds = dict.fromkeys(names, np.zeros(())), dict.fromkeys(names, np.ones(()))
    for name in problem._plain_variables:
        moments = finite_moments(name, problem.inputs[name])
        means[name], stds[name] = map(problem._grid.compact, moments)
    return Moments(means, stds, problem._pearson())
