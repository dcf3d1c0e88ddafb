"""Parameter sensitivities of FORM's β, from how far a small change moves each tangent plane.

The planes are followed from where FORM found them, and its choice of which to count is kept. A new
search could choose otherwise, and β would jump.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._problem.space import Space, Tile
from ..._problem.systems import System
from ..._types import Array, Fields, Indices, Mask
from ..design_points.cutting_planes import settle_corners
from ..design_points.form_step import descend
from ..design_points.limit_state_surface import Surface, dot, norm
from ..design_points.multistart_search import SearchSettings
from ..systems.multinormal import correlations, system_slopes
from .first_order import approximate_mode, reported, solve_entries
from .joint_design_point import joint_planes

# Noise so slight changes no tolerance, but makes the surface take central differences.
_LEAST_NOISE = 1e-13
_PRECISION = 1e-3
_JOINT_WITHIN = 1e-7
# A gradient that is this far from a design point's direction belongs to one side of a kink.
_KINKED = 0.01


class _Planes(NamedTuple):
    """Indices (planes, cells), which are infinite for no plane, and unit normals."""

    beta: Array
    alpha: Array

    def of(self, cells: Indices) -> "_Planes":
        return _Planes(self.beta[:, cells], self.alpha[..., cells])


def index_changes(
    settings: SearchSettings, pairs: Sequence[Sequence[Space]], space: Space, tile: Tile
) -> Fields:
    """FORM's fields for a tile, each entry's `noise`, and the `change` of β across each pair.

    A pair is the whole problem with one quantity a little lower, and a little higher. An empty
    pair gives NaN.
    """
    space = space.flat()
    entries = solve_entries(partial(approximate_mode, settings, None), settings.step, space)
    modes = entries[: len(space.modes)]
    change = np.full((len(entries), space.size, len(pairs)), np.nan)
    with np.errstate(all="ignore"):
        for i, pair in enumerate(pairs):
            if pair:
                nearby = [whole.tile(tile).flat() for whole in pair]
                change[..., i] = _changes(settings, nearby, entries)
    noise = [mode["noise"] for mode in modes]
    noise += [np.max(noise, axis=0)] * bool(space.system)
    return reported(entries) | {"change": change, "noise": np.array(noise)}


def _changes(settings: SearchSettings, nearby: list[Space], entries: list[Fields]) -> Array:
    """The change of each entry's β from the first of two nearby problems to the second."""
    space = nearby[0]
    changes, nearest = [], []
    for mode, entry in zip(space.modes, entries, strict=False):
        owns = [problem.only(mode) for problem in nearby]
        low, high = (_followed(settings, own, entry, bool(space.system)) for own in owns)
        change = high.beta[0] - low.beta[0]
        several = np.flatnonzero(np.isfinite(entry["distances"][1:]).any(axis=0))
        change[several] = _system_change(low.of(several), high.of(several), "series")
        changes.append(entry["sign"] * change)
        alpha = np.zeros((2, space.dimension, space.size))
        alpha[:, space.positions(owns[0].names)] = low.alpha[0], high.alpha[0]
        beta = np.where(np.isinf(entry["beta"]), np.inf, [low.beta[0], high.beta[0]])
        nearest.append((entry["sign"] * beta, entry["sign"] * alpha))
    if space.system:
        indices, normals = (np.stack(part, axis=1) for part in zip(*nearest, strict=True))
        planes = [_Planes(*side) for side in zip(indices, normals, strict=True)]
        changes.append(_change_of_modes(settings.step, nearby, entries, planes, np.array(changes)))
    return np.array(changes)


def _change_of_modes(
    step: float, nearby: list[Space], entries: list[Fields], nearest: list[_Planes], changes: Array
) -> Array:
    """The change of a system's β, from its modes' `nearest` planes and the `changes` of their β."""
    *modes, system = entries
    beta, kind = np.array([mode["beta"] for mode in modes]), nearby[0].system or "series"
    result = np.full(len(system["beta"]), np.nan)
    known = np.isfinite(system["beta"]) & (np.isfinite(changes) | np.isinf(beta)).all(axis=0)
    low, high = (
        _Planes(beta + share * np.nan_to_num(changes), planes.alpha).of(np.flatnonzero(known))
        for share, planes in zip((-0.5, 0.5), nearest, strict=True)
    )
    result[known] = _system_change(low, high, kind)
    if len(cells := np.flatnonzero(known & system["at_joint_point"])):
        noise = np.array([mode["noise"][cells] for mode in modes])
        own = [planes.of(cells) for planes in nearest]
        joint = [
            _Planes(*joint_planes(space.take(cells), step, *planes, noise, _JOINT_WITHIN)[:2])
            for space, planes in zip(nearby, own, strict=True)
        ]
        result[cells] += _system_change(joint[0], joint[1], kind)
        result[cells] -= _system_change(own[0], own[1], kind)
    return result


def _system_change(low: _Planes, high: _Planes, system: System) -> Array:
    """The change of the index of several planes, as they move and turn."""
    if not low.beta.size:
        return np.zeros(0)
    before, after = correlations(low.alpha), correlations(high.alpha)
    beta = (low.beta + high.beta) / 2
    by_beta, by_rho = system_slopes(
        np.nan_to_num(beta, posinf=np.inf, neginf=-np.inf), (before + after) / 2, system
    )
    moved = np.where(np.isinf(beta), 0, high.beta - low.beta)
    change: Array = dot(by_beta, moved) + (by_rho * (after - before)).sum(axis=(0, 1))
    return change


def _followed(settings: SearchSettings, space: Space, mode: Fields, in_system: bool) -> _Planes:
    """A mode's planes in a nearby problem, by their distance from the origin.

    The distance is stationary at a design point, so one Newton step gives it to first order. The
    normal is not: where planes are combined, the point itself must be found again.
    """
    counted = np.isfinite(mode["distances"])
    planes = _Planes(mode["distances"].copy(), np.zeros(mode["directions"].shape))
    slots, cells = np.nonzero(counted)
    if not len(cells):
        return planes
    surface = Surface(space, max(settings.step, SearchSettings.step))
    combined = np.asarray(in_system | counted[1:].any(axis=0))
    surface.sign, surface.noise = mode["sign"], np.maximum(mode["noise"], _LEAST_NOISE * combined)
    distance, before = mode["distances"][slots, cells], mode["directions"][slots, :, cells].T
    u = distance * before
    g = surface.values(cells, u)
    normal, slope = surface.plane(cells, u, g)
    distance = distance + g / slope
    kinked: Mask = norm(normal - before) > np.maximum(_KINKED, 3 * surface.angle_tolerance(cells))
    if len(rows := np.flatnonzero(combined[cells] & ~kinked)):
        _, point, direction, _ = descend(
            surface, cells[rows], u[:, rows], g[rows], settings.max_iterations, precision=_PRECISION
        )
        ended = np.isfinite(direction).all(axis=0)
        normal[:, rows[ended]] = direction[:, ended]
        distance[rows[ended]] = dot(direction, point)[ended]
    if len(rows := np.flatnonzero(kinked)):
        reached, _, corner = settle_corners(surface, cells[rows], u[:, rows])
        distance[rows] = np.where(reached, norm(corner), np.nan)
        normal[:, rows] = corner / norm(corner)
    planes.beta[slots, cells], planes.alpha[slots, :, cells] = distance, np.nan_to_num(normal.T)
    return planes
