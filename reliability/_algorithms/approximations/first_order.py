"""FORM: p_f = Φ(−β), with β the distance to the design point (Hasofer and Lind 1974)."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import special

from ..._problem.space import Space
from ..._problem.systems import Structure, System, is_redundant
from ..._status import Status
from ..._types import Array, Fields
from ..batching.jobs import stack_entries
from ..design_points.limit_state_surface import Surface, dot, norm
from ..design_points.multistart_search import Search, SearchSettings
from ..design_points.noisy_points import settle_noise
from ..systems.cut_sets import disjoint_events
from ..systems.multinormal import correlations, plane_weights, system_beta
from .joint_design_point import joint_planes
from .second_order import corrected_distance, hides_curvatures

# Another design point matters when it adds this share to the probability.
_MATTERS = 0.05
# A parallel system's joint design point matters when it moves the index by this much.
_JOINT_MATTERS = 0.1
_REPORTED = ("beta", "status", "calls", "alpha", "design_point")


def approximate_mode(settings: SearchSettings, formula: str | None, space: Space) -> Fields:
    """One limit state in a flat list of cells. `formula` is None for FORM.

    Beside the result's fields, `distances` and `directions` hold the planes that make up the index,
    as in `DesignPoints`, and `sign` and `noise` are the surface's.
    """
    search = Search(space, settings).run()
    surface, points, too_rough = search.surface, search.points, settle_noise(search)
    distance = np.where(points.log_shares() > np.log(1e-3), points.distance, np.inf)
    if formula:
        too_rough |= hides_curvatures(surface)
        slots, cells = np.nonzero(np.isfinite(distance) & points.smooth)
        planes = distance[slots, cells]
        curved = corrected_distance(
            surface, cells, planes, points.direction[slots, :, cells].T, formula
        )
        distance[slots, cells] = np.where((slots > 0) & np.isnan(curved), planes, curved)
    index = distance[0].copy()
    several = np.flatnonzero(np.isfinite(distance[1:]).any(axis=0))
    union = system_beta(
        distance[:, several], correlations(points.direction[..., several]), "series"
    )
    with np.errstate(invalid="ignore"):
        gain = special.log_ndtr(-union) - special.log_ndtr(-index[several])
    matters = gain > np.log1p(_MATTERS)
    index[several[matters]] = union[matters]
    multiple = search.shallow | search.is_rough
    multiple[several[matters]] = True

    counted = np.isfinite(distance)
    counted[1:, np.setdiff1d(np.arange(space.size), several[matters])] = False

    # The plane through the corner that a discrete input makes is a rough answer, and marked as one.
    converged = (points.smooth[0] | search.stepped) & np.isfinite(index)
    status = np.where(multiple, Status.MULTIPLE_DESIGN_POINTS, Status.OK)
    status[~converged] = Status.NOT_CONVERGED
    status[search.stepped | too_rough] = Status.NOT_SMOOTH
    nearest = np.where(converged, points.distance[0], np.nan) * points.direction[0]
    fields: Fields = {
        "beta": np.where(converged, surface.sign * index, np.nan),
        "status": status.astype(np.int8),
        "calls": surface.calls,
        "alpha": np.where(converged, surface.sign * points.direction[0], np.nan).T + 0.0,
        "point": nearest.T,
        "distances": np.where(counted & converged & ~search.stepped, distance, np.inf),
        "directions": points.direction,
        "sign": surface.sign,
        "noise": surface.noise,
    }
    return with_certain_cells(fields, surface)


def with_certain_cells(fields: Fields, surface: Surface) -> Fields:
    """A cell without spread has no design point. It is certainly safe, or has certainly failed."""
    if np.isnan(fields["beta"]).any():
        fixed = surface.without_spread()
        fields["beta"][fixed] = np.where(surface.sign * surface.origin > 0, np.inf, -np.inf)[fixed]
        fields["status"][fixed], fields["alpha"][fixed], fields["point"][fixed] = Status.OK, 0, 0
    return fields


def approximate(solve_mode: Callable[[Space], Fields], step: float, space: Space) -> Fields:
    """The fields of FORM's or SORM's result, for a block of cells."""
    return reported(solve_entries(solve_mode, step, space.flat()))


def reported(entries: Sequence[Fields]) -> Fields:
    """The entries' fields that belong in a result, stacked."""
    return stack_entries([{name: entry[name] for name in _REPORTED} for entry in entries])


def solve_entries(solve_mode: Callable[[Space], Fields], step: float, space: Space) -> list[Fields]:
    """Every mode and the system. `solve_mode` gives `alpha` and `point` in the mode's variables."""
    if isinstance(space.system, Structure):
        disjoint_events(space.system)  # One that is too large is refused before any search.
    entries, distances = [], []
    for mode in space.modes:
        own = space.only(mode)
        fields = solve_mode(own)
        alpha, point = np.zeros((2, space.size, space.dimension))
        columns = space.positions(own.names)
        alpha[:, columns], point[:, columns] = fields["alpha"], fields.pop("point")
        alpha[np.isnan(fields["beta"])] = point[np.isnan(fields["beta"])] = np.nan
        values = space.physical(np.nan_to_num(point.T[..., None]))
        physical = np.hstack([values[name] for name in space.marginals])
        design_point = np.where(np.isnan(point), np.nan, physical)
        entries.append(fields | {"alpha": alpha, "design_point": design_point})
        distances.append(np.where(np.isinf(fields["beta"]), fields["beta"], dot(alpha.T, point.T)))
    if space.system:
        entries.append(_system(entries, space.system))
    if is_redundant(space.system):
        alpha = np.stack([entry["alpha"].T for entry in entries[:-1]])
        noise = np.stack([entry["noise"] for entry in entries[:-1]])
        check = _check_at_joint_point if space.system == "parallel" else _check_cut_sets
        check(entries[-1], space, step, np.array(distances), alpha, noise)
    return entries


def _system(modes: Sequence[Fields], system: System) -> Fields:
    """The system of the modes' planes. Its α is that of the equivalent plane; it has no point."""
    stacked = reported(modes)
    beta, alpha = stacked["beta"], stacked["alpha"].swapaxes(1, 2)
    solved = ~np.isnan(beta).any(axis=0)
    index: Array = np.full(solved.shape, np.nan)
    direction = np.full(alpha.shape[1:], np.nan)
    status = np.full(solved.shape, Status.NOT_CONVERGED, dtype=np.int8)
    beta, alpha = beta[:, solved], alpha[..., solved]
    rho = correlations(alpha)
    index[solved] = system_beta(beta, rho, system)
    weights = plane_weights(beta, rho, system)
    blend = (weights[:, None] * alpha).sum(axis=0)
    direction[:, solved] = blend / np.maximum(norm(blend), 1e-300)
    marked = stacked["status"][:, solved] == Status.MULTIPLE_DESIGN_POINTS
    multiple = (marked * weights).sum(axis=0) > _MATTERS
    status[solved] = np.where(multiple, Status.MULTIPLE_DESIGN_POINTS, Status.OK)
    # The plane of a mode with steps says nothing of its weight.
    status[(stacked["status"] == Status.NOT_SMOOTH).any(axis=0)] = Status.NOT_SMOOTH
    return {
        "beta": index,
        "at_joint_point": np.zeros(solved.shape, dtype=bool),
        "status": status,
        "calls": stacked["calls"].sum(axis=0),
        "alpha": direction.T,
        "design_point": np.full(direction.T.shape, np.nan),
    }


def _check_at_joint_point(
    system: Fields, space: Space, step: float, beta: Array, alpha: Array, noise: Array
) -> None:
    """Correct and mark a parallel system whose modes leave their own planes before they meet."""
    solved = ~np.isnan(system["beta"]) & (system["status"] != Status.NOT_SMOOTH)
    cells = np.flatnonzero(solved & (beta < np.inf).all(axis=0))
    if not len(cells):
        return
    beta, alpha = beta[:, cells], alpha[..., cells]
    moved, turned, settled, calls = joint_planes(
        space.take(cells), step, beta, alpha, noise[:, cells]
    )
    own = system_beta(beta, correlations(alpha), "parallel")
    joint = system_beta(moved, correlations(turned), "parallel")
    with np.errstate(invalid="ignore"):
        differs = settled & (np.abs(joint - own) > _JOINT_MATTERS)
        # What SORM has added to the planes' index is kept.
        added = np.nan_to_num(system["beta"][cells] - own, posinf=0, neginf=0)
    system["beta"][cells[differs]] = (joint + added)[differs]
    system["status"][cells[differs | ~settled]] = Status.MULTIPLE_DESIGN_POINTS
    system["at_joint_point"][cells[differs]] = True
    system["calls"][cells] += calls


def _check_cut_sets(
    system: Fields, space: Space, step: float, beta: Array, alpha: Array, noise: Array
) -> None:
    """Mark a system whose cut sets together change with their joint design points."""
    assert isinstance(space.system, Structure)
    cells = np.flatnonzero(np.isfinite(system["beta"]) & (system["status"] == Status.OK))
    sums, unsettled = np.zeros((2, len(cells))), np.zeros(len(cells))
    for cut in map(list, space.system):
        rows = np.flatnonzero((beta[cut][:, cells] < np.inf).all(axis=0))
        if not len(own := cells[rows]):
            continue
        planes = joint = beta[cut][:, own], alpha[cut][..., own]
        settled = np.ones(len(own), dtype=bool)
        if len(cut) > 1:
            part = space.take(own).of_modes(cut)
            moved, turned, settled, calls = joint_planes(part, step, *planes, noise[cut][:, own])
            joint = np.where(settled, moved, planes[0]), np.where(settled, turned, planes[1])
            system["calls"][own] += calls
        for total, (indices, normals) in zip(sums, (planes, joint), strict=True):
            pf = special.ndtr(-system_beta(indices, correlations(normals), "parallel"))
            total[rows] += pf
        unsettled[rows] += pf * ~settled
    before, after = -special.ndtri(sums.clip(1e-300, 0.5))
    doubted = (np.abs(after - before) > _JOINT_MATTERS) | (unsettled > _MATTERS * sums[1])
    system["status"][cells[doubted]] = Status.MULTIPLE_DESIGN_POINTS
