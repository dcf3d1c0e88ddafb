"""The second choice, cell by cell: adaptive importance sampling, crude sampling or splitting."""

from functools import partial

import numpy as np
from scipy import special

from ..._execution.streams import Purpose, stream
from ..._problem.mode_scales import SCALE_SAMPLES, in_common_units
from ..._problem.space import OnNan, Space
from ..._status import Route, Status
from ..._types import Array, Fields
from ..design_points.limit_state_surface import dot
from ..design_points.multistart_search import Search, SearchSettings, many_points
from ..design_points.system_search import search_whole
from ..rare_events.adaptive_importance_sampling import explore, replicate, sample_adaptively
from ..rare_events.checked_splitting import split_and_check
from ..rare_events.gaussian_mixture import MOST_FOR_MIXTURES
from ..rare_events.hidden_regions import Guard
from ..rare_events.markov_chains import POPULATION, Particles, Target, grow
from ..sampling.stopping_rule import StoppingRule
from .all_cells import sample_lines

# About what an adaptive estimate costs.
_ADAPTIVE_CALLS = 200_000
# Where nothing is found to fail, this many samples bound β above 4.4.
_BOUNDING_SAMPLES = 1_000_000
_MOST_THIN_REGIONS = 3
_HIDDEN_CENTRES = 16
_WIDTH_SAMPLES = 200
# How far behind a design point to look for a failure. The point itself has a tolerance.
_DEPTHS = np.array([1e-5, 1e-4, 1e-3, 1e-2])


def cell_margin(space: Space, on_nan: OnNan, u: Array, exploring: bool) -> Array:
    """The margin of a space of one cell, as `Target` calls it."""
    g: Array = space.margin(u, "keep" if exploring else on_nan)[0]
    return g


def estimate_cell(rule: StoppingRule, space: Space) -> Fields:
    """Gather failure points in every way there is, and take the cheapest route that passes."""
    space = in_common_units(space)
    target = Target(space.dimension, partial(cell_margin, space, rule.on_nan))
    rng = stream(rule.seed, Purpose.ADAPTIVE)
    if space.dimension > MOST_FOR_MIXTURES:
        return _counted(*_in_many_variables(rule, space, target, rng), target)
    search = search_whole(space, SearchSettings(most_points=many_points(space.dimension)))
    search.surface.calls += SCALE_SAMPLES * bool(space.scales)
    guard = Guard(space, search, np.ones(1, dtype=bool), rule.seed)
    # The batched route has tried already, unless it had no room for all the design points.
    if search.points.counts[0] >= SearchSettings.most_points:
        lined, sound = sample_lines(rule, search, guard.wanted, [guard.witnesses(rule.target_cov)])
        if sound[0]:
            return _only_cell(lined | {"calls": search.surface.calls})
    centres = centres_of(search)
    count = centres.shape[1]
    found = [*explore(target, rng), guard.failures(0), _around(target, centres, rng)]
    hidden, hidden_centres = guard.narrowed(0)
    heaviest = np.argsort(-hidden.log_masses)[:_HIDDEN_CENTRES]
    found += [hidden, _around(target, hidden_centres[:, heaviest], rng)]
    populations = [particles for particles in found if particles.log_total > -np.inf]
    log_pf = max((p.log_total for p in populations), default=-np.log(_BOUNDING_SAMPLES))
    populations += _thin_regions(target, search, min(log_pf, 0), rng)
    fields = _first_sound_route(rule, space, target, populations, rng) if populations else None
    if fields is None:
        fields = _bounded(rule, space)
    elif fields["route"] == Route.SPLITTING and (
        count > 1 or np.exp(hidden.log_total) > rule.target_cov * fields["pf"]
    ):
        # Splitting cannot show that it has been to every one of several regions.
        fields["status"] = np.asarray(Status.TARGET_MISSED)
    if fields["route"] == Route.SPLITTING and space.modes[0].on_error == "fail":
        # Splitting only explores, which counts no errors, so its failures are looked at again.
        target.evaluate(max(populations, key=lambda p: p.log_total).points, exploring=False)
    return _counted(fields, search, target)


def _in_many_variables(
    rule: StoppingRule, space: Space, target: Target, rng: np.random.Generator
) -> tuple[Fields, Search]:
    """A mixture cannot be fitted, nor can every design point be found."""
    search = guarded_search(space, rule.seed)
    fields = split_and_check(target, centres_of(search), rng, rule.target_cov, rule.budget)
    if fields is None:
        return _bounded(rule, space), search
    return fields | {"route": np.asarray(Route.SPLITTING)}, search


def guarded_search(space: Space, seed: int) -> Search:
    search = search_whole(space, SearchSettings())
    Guard(space, search, np.ones(1, dtype=bool), seed)
    return search


def centres_of(search: Search) -> Array:
    count = int(search.points.counts[0] * search.has_centres[0])
    return np.transpose(search.points.distance[:count] * search.points.direction[:count, :, 0])


def _bounded(rule: StoppingRule, space: Space) -> Fields:
    most = _BOUNDING_SAMPLES if space.modes[0].vectorized else _ADAPTIVE_CALLS
    return _only_cell(rule.crude(space, most))


def _counted(fields: Fields, search: Search, target: Target) -> Fields:
    return fields | {
        "beta": 0.0 - special.ndtri(fields["pf"]),
        "calls": fields.get("calls", 0) + target.calls + search.surface.calls[0],
        "nan_count": np.asarray(fields.get("nan_count", 0) + target.nans),
        "error_count": np.asarray(fields.get("error_count", 0) + target.errors),
    }


def _first_sound_route(
    rule: StoppingRule,
    space: Space,
    target: Target,
    populations: list[Particles],
    rng: np.random.Generator,
) -> Fields | None:
    rough_pf = min(np.exp(max(particles.log_total for particles in populations)), 1)
    crude = 1.5 * float(rule.crude_samples(rough_pf))  # as the rough figure may be high
    budget = min(rule.budget, crude)
    if crude > _ADAPTIVE_CALLS and (
        fields := sample_adaptively(target, populations, rng, rule.target_cov, budget)
    ):
        return fields | {"route": np.asarray(Route.ADAPTIVE_SAMPLING)}
    if crude <= max(rule.budget, _ADAPTIVE_CALLS):
        return _only_cell(rule.crude(space))
    fields = replicate(target, rng, rule.target_cov, rule.budget)
    # Splitting has missed a region if a direct sample found far more probability than it did.
    if fields["pf_high"] < rough_pf / 10:
        fields["status"] = np.asarray(Status.TARGET_MISSED)
    return fields | {"route": np.asarray(Route.SPLITTING)} if fields["pf"] > 0 else None


def _thin_regions(
    target: Target, search: Search, log_pf: float, rng: np.random.Generator
) -> list[Particles]:
    """Populations in the regions that the search has touched but that samples may never hit."""
    points = search.points
    populations: list[Particles] = []
    for i in range(int(points.counts[0] * search.has_centres[0])):
        behind = (points.distance[i] + _DEPTHS) * points.direction[i]
        if points.smooth[i, 0] and not search.shallow[0]:
            around = behind[:, :1] + rng.standard_normal((target.dimension, _WIDTH_SAMPLES))
            if (target.evaluate(around) <= 0).mean() > 0.02:
                continue
        seed = behind[:, target.evaluate(behind) <= 0][:, :1]
        if seed.size and len(populations) < _MOST_THIN_REGIONS:
            populations.append(grow(target, Particles.even(seed, log_pf - 1), rng))
    return populations


def _only_cell(fields: Fields) -> Fields:
    return {name: values[0] for name, values in fields.items()}


def _around(target: Target, centres: Array, rng: np.random.Generator) -> Particles:
    """The failures among samples around these points."""
    if not (count := centres.shape[1]):
        return Particles.even(centres, -np.inf)
    u = centres[:, np.arange(POPULATION) % count]
    u = u + rng.standard_normal(u.shape)
    log_ratios = special.logsumexp(centres.T @ u - dot(centres, centres)[:, None] / 2, axis=0)
    failed = target.evaluate(u) <= 0
    return Particles(u[:, failed], -log_ratios[failed] - np.log(POPULATION / count))
