"""SORM: curvature corrections (Breitung 1984; Hohenbichler and Rackwitz 1988; Tvedt 1990)."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ..._problem.tiling import runs
from ..._types import Array, Indices, Mask
from ..design_points.limit_state_surface import Surface, dot

FORMULAS = ("hohenbichler", "breitung", "tvedt")
# The formulas are asymptotic. This far from the paraboloid's probability, they have failed.
_MOST_ERROR = np.log(10)
_MOST_NOISE = 0.025


def corrected_distance(
    surface: Surface, cells: Indices, distance: Array, direction: Array, formula: str
) -> Array:
    """The distance of the plane with the paraboloid's probability; NaN where there is none."""
    n = surface.dimension
    if n == 1:
        return distance
    corrected = np.empty_like(distance)
    for part in runs(len(cells), 1_000_000 // n**3):
        with np.errstate(all="ignore"):
            kappa = _curvatures(surface, cells[part], distance[part], direction[:, part])
            factor = _factor(distance[part, None], kappa, formula)
            log_pf = special.log_ndtr(-distance[part]) + np.log(factor)
            holds = np.abs(log_pf - _log_paraboloid(distance[part], kappa)) < _MOST_ERROR
            corrected[part] = np.where(holds, -special.ndtri_exp(log_pf), np.nan)
    return np.where(np.isfinite(corrected), corrected, np.nan)


def _factor(beta: Array, kappa: Array, formula: str) -> Array:
    """p_f over Φ(−β)."""

    def product(scale: NDArray[Any]) -> Array:
        value: Array = np.prod((1 + scale * kappa) ** -0.5, axis=1).real
        return value

    mills = np.sqrt(2 / np.pi) / special.erfcx(beta / np.sqrt(2))  # φ(β)/Φ(−β)
    if formula == "hohenbichler":
        return product(mills)
    breitung = product(beta)
    if formula == "breitung":
        return breitung
    second, third = breitung - product(beta + 1), breitung - product(beta + 1j)
    tvedt: Array = breitung + (beta - mills)[:, 0] * (second + (beta[:, 0] + 1) * third)
    return tvedt


def _log_paraboloid(beta: Array, kappa: Array) -> Array:
    """ln P(u₁ − Σκu²/2 ≥ β) by the saddlepoint method, which holds for any number of curvatures."""
    low = np.zeros(len(beta))
    high = np.minimum(beta + np.sqrt(kappa.shape[1]), 1 / (-kappa).max(axis=1).clip(min=1e-9))
    for _ in range(30):
        t = (low + high) / 2
        tilted = kappa / (1 + kappa * t[:, None])
        short = t - tilted.sum(axis=1) / 2 < beta
        low, high = np.where(short, t, low), np.where(short, high, t)
    exponent = t**2 / 2 - np.log1p(kappa * t[:, None]).sum(axis=1) / 2 - t * beta
    z = t * np.sqrt(1 + (tilted**2).sum(axis=1) / 2)
    log_pf: Array = exponent + z**2 / 2 + special.log_ndtr(-z)
    return log_pf


def hides_curvatures(surface: Surface) -> Mask:
    """The cells whose noise, summed over all the curvatures, would move the index too far."""
    return np.asarray(surface.noise * (surface.dimension - 1) > _MOST_NOISE)


def _curvatures(surface: Surface, cells: Indices, distance: Array, direction: Array) -> Array:
    """(rows, n − 1), positive where the surface bends away from the origin. NaN at a kink."""
    noise, least = surface.noise[cells], max(0.01, np.sqrt(surface.step))
    h = np.maximum(least, np.minimum(6 * noise**0.25, 1))
    kappa = _differences(surface, cells, distance, direction, h)
    # A step that drowns the noise can be too wide for a sharp bend.
    if (sharp := (noise > 0) & ~(np.abs(kappa).max(axis=1) * h < 0.3)).any():
        place = cells[sharp], distance[sharp], direction[:, sharp]
        kappa[sharp] = _differences(surface, *place, np.maximum(least, h[sharp] / 3))
    return kappa


def _differences(
    surface: Surface, cells: Indices, distance: Array, direction: Array, step: Array
) -> Array:
    n, h, noise = surface.dimension, step[:, None], surface.noise[cells, None]
    # A reflection that takes the first axis to the normal takes the others to the tangent plane.
    mirror = direction.copy()
    mirror[0] += np.where(mirror[0] < 0, -1, 1)
    reflection = np.eye(n)[:, None] - 2 * (mirror / dot(mirror, mirror))[..., None] * mirror.T
    tangents = reflection[..., 1:]
    i, j = np.triu_indices(n - 1, 1)
    offsets = h * np.concatenate(
        [direction[..., None], tangents, 2 * tangents, tangents[..., i] + tangents[..., j]], axis=2
    )
    centre = (distance * direction)[..., None]
    middle = surface.values(cells, centre)
    ahead, behind = surface.values(cells, centre + offsets), surface.values(cells, centre - offsets)
    slope = (behind - ahead)[:, :1] / (2 * h)
    bend = (ahead + behind - 2 * middle)[:, 1:] / (h**2 * slope)
    diagonal, doubled, mixed = np.split(bend, [n - 1, 2 * (n - 1)], axis=1)
    # The noise of the middle value would enter every curvature with the same sign.
    hessian = np.where(noise > 0, (doubled - diagonal) / 3, diagonal)[..., None] * np.eye(n - 1)
    hessian[:, i, j] = hessian[:, j, i] = (mixed - diagonal[:, i] - diagonal[:, j]) / 2
    allowed = 0.05 + 0.1 * np.abs(diagonal) + 4 * noise / h**2
    steady = (np.abs(diagonal - doubled / 4) < allowed).all(axis=1)
    steady &= np.isfinite(bend).all(axis=1)
    kappa = np.full(diagonal.shape, np.nan)
    kappa[steady] = np.linalg.eigvalsh(hessian[steady])
    return kappa
