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
    r"""Approximate β from the inputs' means and covariances (mean-value FOSM).

    The first-order second-moment method replaces g by its tangent plane at the means. It ignores
    the tails of the distributions, and its β depends on how g is written. Use it to reproduce a
    paper or a code calibration, and `estimate` to judge safety.

    Parameters
    ----------
    problem : Problem
        The limit state and its inputs.
    kind : {"normal", "lognormal", "lognormal_exact"}, optional
        The formula for β; see Notes. The default is ``"normal"`` if g returns a margin, and
        ``"lognormal"`` if it returns ``(resistance, load)``. The lognormal kinds need that pair.
    n_jobs, progress
        As in `monte_carlo`.

    Returns
    -------
    xarray.Dataset
        `pf`, `beta`, `status` and `calls` for each cell. The status is ``not_converged`` where g is
        flat at the means, or where a lognormal kind finds R ≤ 0 or S ≤ 0. It is ``not_smooth``
        where g has a kink or coarse steps at the means.

    Notes
    -----
    ``"normal"`` is the index of Cornell (1969), and ``"lognormal"`` applies it to ln(R/S). For
    independent R and S, with means μ and coefficients of variation δ, they are

    .. math:: \frac{\mu_g}{\sigma_g} \quad\text{and}\quad
        \frac{\ln(\mu_R / \mu_S)}{\sqrt{\delta_R^2 + \delta_S^2}}

    ``"lognormal_exact"`` is the exact index of a lognormal R and S with the linearised moments.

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
                'lognormal FOSM does not apply. Use kind="normal" or, in a study or in compare, '
                "the method fosm_normal."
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
