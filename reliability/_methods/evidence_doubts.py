"""Warnings for what a result given evidence could not take in, or could not give."""

import warnings

import numpy as np
import xarray as xr

from .._algorithms.rare_events.scaled_sigma_samples import widened_samples
from .._errors import BetasurfWarning
from .._problem.evidence_binding import BoundEvidence
from .._problem.tiling import slabs
from .._results.build import add_warnings

_PROBES = 4096
# It matters from this share of a cell's p_f, but not for a p_f that no decision could turn on.
_SHARE, _LEAST_PF = 0.01, 1e-10


def warn_of_undefined_evidence(result: xr.Dataset, bound: BoundEvidence, seed: int) -> None:
    """The searches for rare failures take such points as ruled out, which could hide failures."""
    mass = 0.0
    for group in slabs(bound.space.shape, bound.dims):
        if not (terms := bound.likelihood(group).others):
            return
        u, _, log_masses = widened_samples(seed, bound.space.dimension, _PROBES)
        undefined = np.isnan([term(u, "keep") for term in terms]).any(axis=0)
        mass = max(mass, float(np.exp(log_masses[undefined]).sum()))
    if (mass > _SHARE * result["pf"].clip(min=_LEAST_PF)).any():
        doubt = (
            "An inspected quantity or a log-likelihood is NaN with a prior probability of about "
            f"{mass:.0e}. Those values of the inputs were taken as impossible, so p_f may be too "
            "low. Make the function return a number there: a size of inf for a flaw that has "
            "grown without bound, or a log-likelihood of −inf for what is impossible."
        )
        _warn(result, doubt)


def warn_of_unknown_moments(result: xr.Dataset) -> None:
    """A field has its moments under names of its own, and impossible evidence has a status."""
    unknown = [
        f"'{name}'"
        for name in result["variable"].values
        for std in [result.get(f"posterior_std_{name}", result["posterior_std"].sel(variable=name))]
        if (std.isnull() & result["pf"].notnull()).any()
    ]
    if unknown:
        _warn(
            result,
            f"The posterior mean and standard deviation of {', '.join(unknown)} are NaN, as the "
            "samples give no reliable value. The variance may be infinite, or too few samples "
            "agree with the evidence. Use posterior_quantile where it has values.",
        )


def warn_of_taken_name(result: xr.Dataset, axis: str) -> None:
    _warn(
        result,
        f"An axis is named '{axis}', so the result leaves out log_evidence and the inputs' moments "
        f"and quantiles. To get them, rename the axis, for example to 'input_{axis}'.",
    )


def _warn(result: xr.Dataset, doubt: str) -> None:
    add_warnings(result, [doubt])
    warnings.warn(doubt, BetasurfWarning, stacklevel=4)
