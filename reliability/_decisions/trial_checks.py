"""β of many trials of the parameters, by the full methods with all their guards."""

from functools import partial

import numpy as np
from scipy import special

from .._algorithms.approximations.first_order import approximate, approximate_mode
from .._algorithms.batching.jobs import map_tiles
from .._algorithms.design_points.multistart_search import SearchSettings, search_block_size
from .._algorithms.sampling.stopping_rule import StoppingRule
from .._execution.pool import Pool
from .._methods.estimate import estimate_fields
from .._problem.space import Space
from .._problem.tiling import tiles
from .._status import Status
from .._types import Fields, Mask
from .builder import Group


def unchecked(trials: int, entries: int) -> Fields:
    """Arrays of shape (trials, entries), for the checks to fill."""
    names = ("beta", "pf_low", "pf_high", "cov", "nan_count", "error_count")
    fields: Fields = {name: np.full((trials, entries), np.nan) for name in names}
    return fields | {"status": np.full((trials, entries), Status.NOT_CONVERGED, dtype=np.int8)}


def check_by_form(pool: Pool, groups: list[Group], fields: Fields) -> None:
    """Fill in `beta` and `status` as `form` gives them."""
    settings = SearchSettings()
    kernel = partial(approximate, partial(approximate_mode, settings, None), settings.step)
    for rows, space in groups:
        found = map_tiles(pool, kernel, space, tiles(space, search_block_size(space)))
        for name in ("beta", "status"):
            fields[name][rows] = found[name].T


def check_by_sampling(
    pool: Pool, groups: list[Group], fields: Fields, wanted: Mask, rule: StoppingRule
) -> None:
    """Fill in the `wanted` (trials, entries) as `estimate` gives them."""
    for rows, space in groups:
        for entry, whole in enumerate(space.entries()):
            if not len(own := np.flatnonzero(wanted[rows, entry])):
                continue
            if is_constant(whole):
                found = _without_spread(whole.take(own))
            else:
                found = estimate_fields(pool, rule, whole.take(own))
            found["beta"] = 0.0 - special.ndtri(found["pf"])
            for name, column in fields.items():
                column[rows[own], entry] = found[name][-1] if name in found else 0


def is_constant(space: Space) -> bool:
    """Whether no mode takes a random input."""
    return all(space.marginals.keys().isdisjoint(mode.arguments) for mode in space.modes)


def _without_spread(space: Space) -> Fields:
    pf = 1.0 * ~(space.margin(np.zeros((space.dimension, 1)), "raise").T > 0)
    zero = np.zeros_like(pf)
    return {"pf": pf, "pf_low": pf, "pf_high": pf, "cov": zero, "status": zero + Status.OK}
