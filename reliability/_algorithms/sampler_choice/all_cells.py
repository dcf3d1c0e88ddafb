"""The first choice: crude Monte Carlo where failure is common, else line sampling."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from ..._problem.mode_scales import SCALE_SAMPLES, in_common_units
from ..._problem.space import Space
from ..._status import Route, Status
from ..._types import Fields, Mask
from ..batching.jobs import put_cells, stack_entries
from ..design_points.multistart_search import Search, search_block_size
from ..rare_events.guarded_line_sampling import GuardedLines
from ..rare_events.hidden_regions import Witnesses
from ..sampling.confidence_intervals import binomial_fields
from ..sampling.crude_monte_carlo import count_failures
from ..sampling.line_sampling import CALLS_PER_LINE
from ..sampling.stopping_rule import StoppingRule
from .region_search import SURFACE_GUARD_SAMPLES, Regions, find_regions

_PILOT = 1024
_BLOCK_CELLS = 1024
_SEARCH_CALLS_PER_VARIABLE = 80
# Above this variance per line, relative to p_f², the planes do not describe the region.
_MOST_VARIANCE = 8
# Crude samples that cost a cell no more than adaptive sampling would, and that on shared draws.
_CRUDE_CALLS, _SHARED_CRUDE_CALLS = 200_000, 1_000_000
UNDECIDED = -1


def block_size(space: Space) -> int:
    """How many cells are searched, guarded and sampled together."""
    return min(_BLOCK_CELLS, search_block_size(space))


def estimate_block(rule: StoppingRule, space: Space) -> Fields:
    """A cell in which neither sampler passes its checks is left with the route UNDECIDED."""
    entries: list[Fields] = []
    found: list[Regions] = []
    unsure = np.zeros(space.size, dtype=bool)
    for entry, fields in zip(space.entries(), _pilot(rule, space), strict=True):
        # Crude sampling is taken where it costs no more than the next route would.
        searching = max(2 * SURFACE_GUARD_SAMPLES, _SEARCH_CALLS_PER_VARIABLE * entry.dimension)
        rare = rule.crude_samples(fields["pf"]) > min(searching, rule.budget / 2)
        fields["route"] = np.where(rare, UNDECIDED, Route.MONTE_CARLO).astype(np.int8)
        if (short := ~rare & (fields["cov"] > rule.target_cov)).any():
            put_cells(fields, short, rule.crude(entry, wanted=short))
        if entry.system and rare.any():
            entry = in_common_units(entry)
            fields["calls"] += SCALE_SAMPLES * rare
        found.append(regions := find_regions(entry, rare, rule, found, unsure))
        unsure |= ~_settle_rare(rule, entry, regions, rare, fields)
        entries.append(fields)
    return stack_entries(entries)


def _settle_rare(
    rule: StoppingRule, space: Space, regions: Regions, rare: Mask, fields: Fields
) -> Mask:
    """Fill in the cells that lines or many crude samples can settle. Returns those of the lines."""
    if not rare.any():
        return rare
    lined, sound = sample_lines(rule, regions.search, rare, regions.witnesses)
    # The pilot must not have seen clearly more failures than the estimate allows.
    sound &= lined["pf_high"] >= fields["pf_low"] / 2
    most = _SHARED_CRUDE_CALLS if space.modes[0].vectorized else _CRUDE_CALLS
    # With a margin, as the rough p_f may be high.
    needed = 1.5 * rule.crude_samples(np.fmax(fields["pf"], lined["pf"]))
    put_cells(fields, sound, lined)
    fields["calls"] += regions.search.surface.calls * rare
    if (left := rare & ~sound & (needed <= min(most, rule.budget))).any():
        counted = rule.crude(space, most, left)
        put_cells(fields, left, counted)
        fields["route"][left & (counted["status"] != Status.OK)] = UNDECIDED
    return sound


def sample_lines(
    rule: StoppingRule, search: Search, wanted: Mask, witnesses: Sequence[Witnesses]
) -> tuple[Fields, Mask]:
    """Line sampling, and the cells in which it met the target and the guard's demands."""
    wanted = wanted & search.has_centres & ~(search.unfinished | search.shallow | search.is_rough)
    lines = GuardedLines(search, wanted, witnesses, rule.seed, rule.on_nan)
    most = min(rule.budget / CALLS_PER_LINE, _MOST_VARIANCE / rule.target_cov**2 + 2048)
    # One heavy line early on overstates the need, so a cell is given up only well above the limit.
    sound = lines.sample_to_target(rule.target_cov, most, hopeless=16 * most)
    route = np.full(len(wanted), Route.LINE_SAMPLING)
    return lines.fields(rule.target_cov) | {"route": route}, sound


def _pilot(rule: StoppingRule, space: Space) -> list[Fields]:
    """Each entry's estimate from a first few crude samples."""
    size = min(_PILOT, rule.budget)
    counts = count_failures(
        rule.seed, rule.on_nan, space, 0, size, np.ones(space.shape, dtype=bool)
    )
    rows = (counts[name].reshape(-1, space.size) for name in ("failures", "nans", "errors"))
    return [
        binomial_fields(failed, size, rule.target_cov)
        | {
            "beta": 0.0 - special.ndtri(failed / size),
            "calls": np.full(space.size, size),
            "nan_count": nan_count,
            "error_count": error_count,
        }
        for failed, nan_count, error_count in zip(*rows, strict=True)
    ]
