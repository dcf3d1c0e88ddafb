"""Sobol' indices of the limit state in one cell, through OpenTURNS."""

import warnings
from typing import Any

import numpy as np
import xarray as xr

from .._errors import BetasurfWarning, InputError
from .._execution.pool import open_pool
from .._execution.streams import Purpose, settle_seed, stream
from .._inputs.conditional import Conditional
from .._methods.options import prepare, whole_number
from .._problem.mode_scales import size_and_spread
from .._problem.openturns_view import borrowed_openturns
from .._problem.problem import Problem
from .._results.build import describe, labelled
from .._types import Array

_MOST_VALUES = 50_000_000


def sobol(
    problem: Problem,
    samples: float = 20_000,
    *,
    seed: int | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
    **cell: Any,
) -> xr.Dataset:
    r"""Divide the variance of g among the random inputs, by Sobol' indices.

    The indices describe the usual values of g, and may rank the inputs differently from
    `sensitivity`, which describes failure. The inputs must be independent.

    Parameters
    ----------
    problem : Problem
        The limit state and its inputs.
    samples : int
        The sample size. For n random inputs, g is evaluated ``samples * (n + 2)`` times.
    seed, n_jobs, progress
        As in `monte_carlo`.
    **cell
        The cell to analyse: one value of every axis, as in ``time=50``.

    Returns
    -------
    xarray.Dataset
        Along `variable`, `first_order` is the share that an input causes alone, and `total_order`
        adds its interactions. Each has a 95% interval, as in `first_order_low` and
        `first_order_high`.

    Notes
    -----
    The first-order index of the input :math:`X_i` is (Sobol' 2001)

    .. math:: S_i = \operatorname{Var}(\operatorname{E}[g \mid X_i]) / \operatorname{Var}(g)

    The estimator is that of Martinez (2011), from OpenTURNS. For a system, each mode's g is divided
    by its standard deviation, and the system's g is that of the mode that decides failure.

    Examples
    --------
    >>> import betasurf as bs
    >>> inputs = {"R": bs.Normal(mean=10, std=2), "S": bs.Normal(mean=5, std=1)}
    >>> bs.sobol(bs.Problem(lambda R, S: R - S, inputs), seed=1).first_order.values.round(1)
    array([0.8, 0.2])
    """
    prepare(problem, ["variable"])
    problem._grid.cell(cell)
    part = problem.sel(**cell)
    space, seed = part._space.flat(), settle_seed(seed)
    names = sorted(part.variables)
    n = len(names)
    samples = whole_number("samples", samples, 100, _MOST_VALUES // (space.dimension + 2))
    if space.dependence:
        raise InputError("Sobol' indices need independent inputs. Leave out the correlation.")
    for name in (name for name in names if isinstance(part.inputs[name], Conditional)):
        raise InputError(
            f"Sobol' indices need independent inputs, and '{name}' depends on others. Use "
            "sensitivity."
        )
    for name in (name for name in names if not np.all(np.isfinite(part.inputs[name].std))):
        message = f"'{name}' has no finite std, so g may have no variance to share among inputs."
        warnings.warn(f"{message} Use sensitivity.", BetasurfWarning, stacklevel=2)
    first, second = stream(seed, Purpose.SOBOL).standard_normal((2, space.dimension, samples))
    # All the terms of a field change together, so that it gets one index.
    owners = np.repeat(range(n), [len(part._computed.variables_of(name)) for name in names])
    # The design that OpenTURNS expects: A, B, and then A with each column from B in turn.
    from_second = [np.zeros(n, bool), np.ones(n, bool), *np.eye(n, dtype=bool)]
    margins = np.empty((space.entry_count, n + 2, samples))
    with open_pool("Sobol' indices", n_jobs, progress, not problem._vectorized):
        for block, taken in enumerate(from_second):
            values = space.physical(np.where(taken[owners, None], second, first))
            for entry, g in enumerate(space.mode_margins(values, "raise")):
                margins[entry, block] = g
    if space.system:
        margins[-1] = space.combine([_standardised(g) for g in margins[:-1]])
    indices = np.stack([_indices(g, n) for g in margins], axis=1)
    kinds = [f"{order}_order{end}" for order in ("first", "total") for end in ("", "_low", "_high")]
    shape = (space.entry_count, *part._space.shape, n)
    result = labelled(
        part, {name: x.reshape(shape) for name, x in zip(kinds, indices, strict=True)}
    )
    result.attrs = describe(
        part, "sobol", {"samples": samples, "cell": {k: str(v) for k, v in cell.items()}}, seed
    )
    return result


def _standardised(g: Array) -> Array:
    """g in its own standard deviations. A constant is infinitely far from changing its sign."""
    spread = size_and_spread(g.ravel())[1]
    return g / spread if spread else np.where(g > 0, np.inf, -np.inf)


def _indices(g: Array, dimension: int) -> Array:
    """Rows of first-order indices with their bounds, then the same for the total ones."""
    import openturns as ot

    g = _standardised(g)
    if not np.isfinite(g).all():
        return np.full((6, dimension), np.nan)
    outputs = (g - g.mean()).reshape(-1, 1)
    with borrowed_openturns():
        # The estimator reads only the design's shape, so zeros stand in for its values.
        design = ot.Sample(len(outputs), dimension)
        algorithm = ot.MartinezSensitivityAlgorithm(design, ot.Sample(outputs), g.shape[1])
        rows = []
        for values, interval in (
            (algorithm.getFirstOrderIndices(), algorithm.getFirstOrderIndicesInterval()),
            (algorithm.getTotalOrderIndices(), algorithm.getTotalOrderIndicesInterval()),
        ):
            rows += [values, interval.getLowerBound(), interval.getUpperBound()]
    return np.array(rows)
