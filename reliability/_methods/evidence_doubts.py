"""A warning for evidence that is undefined in a part of the prior too small for samples to meet."""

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
            f"An inspected quantity or a log-likelihood is NaN with a prior probability of about "
            f"{mass:.0e}. Those inputs were ruled out, so p_f may be too low. Make the function "
            "defined there: inf for a flaw that has run away, or −inf for what is impossible."
        )
        add_warnings(result, [doubt])
        warnings.warn(doubt, BetasurfWarning, stacklevel=3)
