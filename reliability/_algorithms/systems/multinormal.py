"""First-order system reliability (Hohenbichler and Rackwitz 1983), for many cells at once.

The multinormal integral is by separation of variables (Genz 1992), which keeps its relative
accuracy in the far tail. Indices are (planes, cells) and correlations (planes, planes, cells).
"""

from functools import cache

import numpy as np
from scipy import special

from ..._problem.systems import Structure, System
from ..._problem.tiling import runs
from ..._types import Array, Indices
from .cut_sets import Event, disjoint_events

_FURTHEST = 37.0
_SINGULAR = 1e-5


def correlations(alpha: Array) -> Array:
    """From unit normals of shape (planes, variables, cells)."""
    rho: Array = np.einsum("inc,jnc->ijc", alpha, alpha)
    rho[np.diag_indices(len(alpha))] = 1
    return rho


def system_beta(beta: Array, rho: Array, system: System) -> Array:
    """The index of a system of planes; NaN where any plane's is."""
    if isinstance(system, Structure):
        return _structure_beta(beta, rho, system)
    if system == "parallel":
        return -system_beta(-beta, rho, "series")
    least = beta.min(axis=0)
    result: Array = least.copy()
    # Whichever of failure and survival is the rarer is the one that is integrated.
    rare, common = (least >= 0) & (least < _FURTHEST), (least < 0) & (least > -_FURTHEST)
    if rare.any():
        union = _union(beta[:, rare], rho[..., rare])
        result[rare] = -special.ndtri(np.minimum(union, 1 - 1e-16))
    if common.any():
        survival = _intersection(-beta[:, common], rho[..., common], fine=True)
        result[common] = special.ndtri(survival)
    bounded: Array = np.minimum(result, least)
    return bounded


def plane_weights(beta: Array, rho: Array, system: System) -> Array:
    """Each plane's share in the change of a system's probability; the shares sum to 1."""
    if isinstance(system, Structure):
        slopes = _structure_slopes(beta, rho, system, turning=False)[0].clip(min=0)
        return np.asarray(slopes / slopes.sum(axis=0).clip(min=1e-300))
    sign = 1 if system == "parallel" else -1
    beta = beta.clip(-_FURTHEST, _FURTHEST)
    weights = np.array(
        [
            np.exp(-(beta[i] ** 2) / 2) * _others_safe(-sign * beta, rho, [i])
            for i in range(len(beta))
        ]
    )
    governing = sign * beta == (sign * beta).max(axis=0)
    weights = np.where(weights.sum(axis=0) > 0, weights, governing)
    shares: Array = weights / weights.sum(axis=0)
    return shares


def system_slopes(beta: Array, rho: Array, system: System) -> tuple[Array, Array]:
    """The derivatives of `system_beta` by each index, and by each correlation above the diagonal.

    They are in closed form (Plackett 1954), as differences of the integral would show its error.
    """
    if isinstance(system, Structure):
        return _structure_slopes(beta, rho, system)
    if system == "parallel":
        by_beta, by_rho = system_slopes(-beta, rho, "series")
        return by_beta, -by_rho
    index = system_beta(beta, rho, system).clip(-_FURTHEST, _FURTHEST)
    by_beta, by_rho = _survival_slopes(beta, rho, index)
    # Far out the nearest plane is the index.
    far = np.abs(index) == _FURTHEST
    by_beta[:, far], by_rho[..., far] = np.eye(len(beta))[:, beta[:, far].argmin(axis=0)], 0
    return by_beta, by_rho


def _survival_slopes(
    beta: Array, rho: Array, index: Array, turning: bool = True
) -> tuple[Array, Array]:
    """Those of the probability of being short of every plane, over φ(index)."""
    finite, beta = np.isfinite(beta), beta.clip(-2 * _FURTHEST, 2 * _FURTHEST)
    by_beta, by_rho = np.zeros(beta.shape), np.zeros(rho.shape)
    for i in range(len(beta)):
        density = np.exp(np.minimum(index**2 - beta[i] ** 2, 1400) / 2)
        by_beta[i] = finite[i] * density * _others_safe(beta, rho, [i])
        for j in range(i * turning):
            # Parallel planes stay so, to first order.
            cells = finite[i] & finite[j] & (1 - rho[j, i] ** 2 > _SINGULAR**2)
            b, r = beta[:, cells], rho[..., cells]
            variance = 1 - r[j, i] ** 2
            given = np.exp(-((b[j] - r[j, i] * b[i]) ** 2) / (2 * variance))
            given *= _others_safe(b, r, [i, j]) / np.sqrt(2 * np.pi * variance)
            by_rho[j, i, cells] = density[cells] * given
    return by_beta, by_rho


def _beyond(event: Event, beta: Array, rho: Array) -> tuple[Array, Array]:
    """The event as lying beyond some planes: those of its safe modes are turned round."""
    modes, signs = event.modes, event.signs[:, None]
    return signs * beta[modes], rho[np.ix_(modes, modes)] * signs * signs[:, None]


def _structure_beta(beta: Array, rho: Array, system: Structure) -> Array:
    def probability(events: list[Event], cells: Indices) -> Array:
        parts = [_beyond(event, beta[:, cells], rho[..., cells]) for event in events]
        return np.asarray(np.sum([_intersection(*part) for part in parts], axis=0))

    failing, standing = disjoint_events(system)
    index, cells = np.full(beta.shape[1], np.nan), np.flatnonzero(~np.isnan(beta).any(axis=0))
    index[cells] = -special.ndtri(probability(failing, cells).clip(max=1))
    # Whichever of failure and survival is the rarer is the one that is integrated.
    common = cells[index[cells] < 0]
    index[common] = special.ndtri(probability(standing, common).clip(max=1))
    return index


def _structure_slopes(
    beta: Array, rho: Array, system: Structure, turning: bool = True
) -> tuple[Array, Array]:
    index = _structure_beta(beta, rho, system).clip(-_FURTHEST, _FURTHEST)
    by_beta, by_rho = np.zeros(beta.shape), np.zeros(rho.shape)
    for events, side in zip(disjoint_events(system), (1, -1), strict=True):
        cells = np.flatnonzero((index >= 0) == (side > 0))
        for event in events if len(cells) else ():
            modes, signs = event.modes, event.signs[:, None]
            own, links = _beyond(event, beta[:, cells], rho[..., cells])
            moving, turned = _survival_slopes(-own, links, index[cells], turning)
            by_beta[np.ix_(modes, cells)] += side * signs * moving
            by_rho[np.ix_(modes, modes, cells)] -= side * signs * signs[:, None] * turned
    return by_beta, by_rho


def _others_safe(beta: Array, rho: Array, on: list[int]) -> Array:
    """The probability of being short of every other plane, for a point on these."""
    for i in on:
        link = rho[:, i] / rho[i, i]
        beta, rho = beta - link * beta[i], rho - link[:, None] * rho[i]
    others = [j for j in range(len(beta)) if j not in on]
    return _intersection(-beta[others], rho[np.ix_(others, others)])


def _sorted(beta: Array, rho: Array, order: Indices) -> tuple[Array, Array]:
    cells = np.arange(beta.shape[1])
    return beta[order, cells], rho[order[:, None], order[None], cells]


def _union(beta: Array, rho: Array) -> Array:
    """The sum over planes of the probability of being beyond it and no likelier one."""
    beta, rho = _sorted(beta, rho, np.argsort(beta, axis=0))
    alone = special.ndtr(-beta)
    total: Array = alone[0].copy()
    for i in range(1, len(beta)):
        cells = alone[i] > 1e-9 * alone[0]
        signs = np.r_[-np.ones(i), 1][:, None]
        flipped = rho[: i + 1, : i + 1, cells] * signs * signs[:, None]
        total[cells] += _intersection(signs * beta[: i + 1, cells], flipped)
    return total


def _intersection(thresholds: Array, covariance: Array, fine: bool = False) -> Array:
    """P(Z ≥ thresholds) for a centred normal Z, whose covariance may be singular.

    A `fine` rule is for a probability that is the whole answer, and not a small term of it.
    """
    planes, cells = thresholds.shape
    if planes == 0:
        return np.ones(cells)
    order = np.argsort(-thresholds, axis=0)
    thresholds, covariance = _sorted(thresholds.clip(-1e3, 1e3), covariance, order)
    lower = _cholesky(covariance)[..., None]
    nodes, weights = _rule(planes - 1, 14 if fine else 11)
    result = np.empty(cells)
    for part in runs(cells, 65536 // len(weights)):
        product: Array = np.ones((len(part), 1))
        drawn: list[Array] = []
        for j in range(planes):
            shift = sum(lower[j, k, part] * y for k, y in enumerate(drawn))
            beyond = special.ndtr((shift - thresholds[j, part, None]) / lower[j, j, part])
            product = product * beyond
            if j < planes - 1:
                drawn.append(-special.ndtri(np.maximum(nodes[j] * beyond, 1e-308)))
        result[part] = (product * weights).sum(axis=1)
    return result


def _cholesky(covariance: Array) -> Array:
    """A plane that earlier ones determine gets a tiny pivot, and so a sharp step."""
    lower = np.zeros_like(covariance)
    for j in range(len(covariance)):
        rest = covariance[j:, j] - np.einsum("ikc,kc->ic", lower[j:, :j], lower[j, :j])
        pivot = np.sqrt(np.maximum(rest[0], _SINGULAR**2))
        lower[j:, j] = np.where(pivot > _SINGULAR, rest / pivot, 0)
        lower[j, j] = pivot
    return lower


@cache
def _rule(dimension: int, bits: int) -> tuple[Array, Array]:
    """Nodes in the unit cube and their weights: tanh-sinh up to two dimensions, then Sobol'."""
    if dimension == 0:
        return np.empty((0, 1)), np.ones(1)
    if dimension > 2:
        from scipy.stats import qmc

        nodes = qmc.Sobol(dimension, scramble=False).random_base2(bits).T + 0.5 / 2**bits
        return nodes, np.full(2**bits, 2.0**-bits)
    t = np.linspace(-2.9, 2.9, 97 if dimension == 1 else 33)
    line = special.expit(np.pi * np.sinh(t))
    density = np.cosh(t) * line * line[::-1]
    nodes = np.array(np.meshgrid(*[line] * dimension)).reshape(dimension, -1)
    weights = np.prod(np.meshgrid(*[density] * dimension), axis=0).ravel()
    return nodes, weights / weights.sum()
