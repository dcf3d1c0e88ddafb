"""Weights of scaled-sigma failures where there are many variables.

A sample inflated in a hundred directions has almost no weight, even in a region that matters. So
it is shrunk in all but the few directions that g depends on, and weighted in those if it fails.
"""

from typing import NamedTuple

import numpy as np

from ..._types import Array
from ..design_points.limit_state_surface import Surface, norm
from ..design_points.multistart_search import Search
from .markov_chains import Particles
from .scaled_sigma_samples import log_masses

_GROUPS = 8
_GROUP_SIZE = 256
_NORMALS = 4
_NUDGE = 3e-3
_COARSE, _FINE = 9, 22
# A step in g that its slope would need this distance to make.
_JUMP = 0.2


class Narrowed(NamedTuple):
    """Failures, and each without its part in the directions that g does not depend on."""

    failures: Particles
    centres: Array


def narrow(search: Search, cell: int, failures: Array, scales: Array, count: int) -> Narrowed:
    """Those of a cell's widened failures that survive, a group of alike ones at a time."""
    surface, cells = search.surface, np.array([cell])
    known = search.points.direction[:2, :, cell].T
    points, centres, masses = [failures[:, :0]], [failures[:, :0]], [scales[:0]]
    # A rough point is where a chance ray met the boundary, and its plane says nothing.
    reach = search.points.reach(cells, failures[:, None], smooth_only=True)[0]
    for _ in range(_GROUPS):
        if not len(scales):
            break
        # The lead is the failure that points furthest away from the known planes.
        lead = failures[:, np.argmin((1 + reach) * np.sqrt(norm(failures)))]
        group = np.argsort(-(lead @ failures) / norm(failures))[:_GROUP_SIZE]
        u = failures[:, group]
        basis = _orthonormal(np.hstack([_normals(surface, cell, u[:, :_NORMALS]), known]))
        along = basis.T @ u
        centre = basis @ along
        narrowed = centre + (u - centre) / scales[group]
        failed = ~(surface.values(cells, narrowed[:, None])[0] > 0)
        points.append(narrowed[:, failed])
        centres.append(centre[:, failed])
        masses.append(log_masses(along[:, failed], count))
        # The group's region is known from now on, so that the next lead comes from another.
        if failed.any():
            middle = centre[:, failed].mean(axis=1)
            reach = np.maximum(reach, middle @ failures / max(middle @ middle, 1e-9))
        done = np.union1d(group[failed], group[:_NORMALS])
        failures, scales, reach = (np.delete(x, done, axis=-1) for x in (failures, scales, reach))
    return Narrowed(Particles(np.hstack(points), np.concatenate(masses)), np.hstack(centres))


def _normals(surface: Surface, cell: int, u: Array) -> Array:
    """The boundary's normal on the ray to each failure."""
    cells, n = np.full(u.shape[1], cell), len(u)
    bracket = surface.bisect(cells, u, _COARSE)
    edge = u * bracket.outer
    with np.errstate(all="ignore"):
        g = surface.values(cells, edge)
        normals, slope = surface.plane(cells, edge, g)
        # At a jump g has no slope to go by, so each variable is nudged to see the crossing move.
        # The wide steps of a noisy cell may straddle it, and then only the bracket shows it.
        jump = ~(np.abs(g) < _JUMP * slope) | (bracket.g_inner - g > _JUMP * surface.origin[cell])
        if jump.any():
            rays = u[:, jump, None] + _NUDGE * np.eye(n, n + 1, 1)[:, None]
            crossings = surface.bisect(cells[jump], rays, _FINE).outer.T
            change = crossings[1:] - crossings[0]
            normals[:, jump] = change / norm(change)
    return normals


def _orthonormal(directions: Array) -> Array:
    """A basis for these unit vectors, less any that is NaN or adds next to nothing."""
    axes, sizes, _ = np.linalg.svd(np.nan_to_num(directions), full_matrices=False)
    basis: Array = axes[:, sizes > 0.01]
    return basis
