"""What `update` says of the inputs: each one's distribution before and after the evidence."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from scipy import special

from .._algorithms.rare_events.gaussian import Gaussian
from .._algorithms.rare_events.gaussian_mixture import MOST_FOR_MIXTURES, Mixture
from .._algorithms.rare_events.markov_chains import Particles
from .._algorithms.time_and_evidence.input_moments import Sampler, Wanted, summarise
from .._execution.streams import Purpose, stream
from .._inputs.conditional import Conditional
from .._inputs.families import Marginal
from .._inputs.random_field import RandomField
from .._problem.observed_quantities import input_function
from .._problem.problem import Problem
from .._problem.space import Space, Tile
from .._results.input_summaries import labelled_summaries
from .._types import Array, Fields

_LEVELS = np.r_[0.001, 0.005, np.arange(1, 100) / 100, 0.995, 0.999]
# On a surface with more cells than this, times inputs, they would outweigh the rest of the result.
_MOST_FOR_ALL_LEVELS = 20_000
_FEW_LEVELS = np.array([0.001, 0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99, 0.999])
_PRIOR_VALUES = 2**23


def wanted_of(problem: Problem) -> Wanted:
    inputs = {name: input_function(problem, name) for name in problem.variables}
    is_large = problem._space.size * len(inputs) > _MOST_FOR_ALL_LEVELS
    return Wanted(inputs, _FEW_LEVELS if is_large else _LEVELS)


def input_variables(
    problem: Problem, space: Space, groups: Sequence[tuple[Tile, Fields]], seed: int
) -> dict[str, xr.DataArray]:
    """`groups` hold the inputs that the evidence bears on. The others keep their prior exactly."""
    wanted = wanted_of(problem)
    prior = {name: _prior(problem, space, wanted, name, seed) for name in problem.variables}
    posterior = {}
    for name, figures in prior.items():
        if isinstance(field := problem.inputs[name], RandomField):
            figures = np.repeat(figures[..., :2], len(field.points), axis=-1)
        parts = [(tile, own[name]) for tile, own in groups if name in own]
        posterior[name] = _overlaid(figures, parts, space.shape)
    return labelled_summaries(problem, {"prior": prior, "posterior": posterior}, wanted.levels)


def _prior(problem: Problem, space: Space, wanted: Wanted, name: str, seed: int) -> Array:
    """A field's is that of any one of its points."""
    law, grid = problem.inputs[name], problem._grid
    if isinstance(law, Conditional):
        own = Wanted({name: wanted.inputs[name]}, wanted.levels)
        return _sampled_prior(own, space.only(wanted.inputs[name]), seed)[name]
    marginal = Marginal(law._family, tuple(map(grid.compact, law._parameters)))
    quantiles = marginal.from_normal(special.ndtri(wanted.levels))
    parts = [grid.compact(law.mean), grid.compact(law.std), quantiles]
    cells = np.broadcast_shapes((1,) * len(grid.shape), *(x.shape[:-1] for x in parts))
    return np.concatenate(
        [np.broadcast_to(x, (*cells, x.shape[-1] if x.ndim else 1)) for x in parts], -1
    )


def _sampled_prior(wanted: Wanted, space: Space, seed: int) -> Fields:
    n, rng = space.dimension, stream(seed, Purpose.POSTERIOR, 5)
    u = rng.standard_normal((n, int(np.clip(_PRIOR_VALUES // n, 8192, 32_768))))
    sampler = None
    if n <= MOST_FOR_MIXTURES:
        prior = Mixture(((1.0, Gaussian(np.zeros(n), np.eye(n), np.ones(n))),))
        sampler = Sampler(prior, u.shape[1], lambda u: np.zeros(u.shape[1]), rng, np.inf)
    return summarise(wanted, space, Particles(u, np.zeros(u.shape[1])), sampler)


def _overlaid(prior: Array, parts: Sequence[tuple[Tile, Array]], grid: tuple[int, ...]) -> Array:
    """The prior's figures, with each group's in its own cells."""
    if not parts:
        return prior
    lengths = [len(range(n)[part]) for n, part in zip(grid, parts[0][0], strict=True)]
    shapes = np.array([prior.shape, *(x.shape for _, x in parts)]).max(axis=0)
    shape = [
        n if length < n or used > 1 else 1
        for n, length, used in zip(grid, lengths, shapes, strict=False)
    ]
    whole = np.broadcast_to(prior, (*shape, prior.shape[-1])).copy()
    for tile, figures in parts:
        whole[
            tuple(part if n > 1 else slice(None) for n, part in zip(shape, tile, strict=True))
        ] = figures
    return whole
