"""The one function of ξ in the Paris integral, tabulated with its inverse for each exponent.

The growth rate at ξ is the rate at ξ = 0.6 times a shape that depends on ξ and m alone. The
*reserve* R(ξ) integrates 1/shape from ξ onward, so a crack needs
h·(R(ξ₁) − R(ξ₂))/rate(0.6) cycles to grow from ξ₁ to ξ₂. Only differences of R have a meaning.
"""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Literal

import numpy as np

from .._limit_state import Array, Value, require
from ._geometry_factors import DEEPEST, SHALLOWEST, bending_factor

NODES = 8192
GAUSS_POINTS = 3
MOST_EXPONENTS = 64


def reserve_slope(relative_depth: Value, exponent: Value) -> Value:
    """−dR/dξ: the growth rate at ξ = 0.6 over that at ξ."""
    intensity = bending_factor(relative_depth) * np.sqrt(relative_depth)
    slope: Value = np.power(bending_factor(DEEPEST) * np.sqrt(DEEPEST) / intensity, exponent)
    return slope


def reserve(relative_depth: Value, exponent: Value) -> Value:
    """R(ξ), which is positive and falls with ξ; it is tabulated up to ξ = 1."""
    return np.exp(_look_up("forward", np.log(np.clip(relative_depth, SHALLOWEST, 1.0)), exponent))


def relative_depth_at(remaining: Value, exponent: Value) -> Value:
    """The inverse of `reserve`. Beyond ξ = 0.6 the crack carries on at the rate it has there."""
    within_range = np.maximum(remaining, reserve(DEEPEST, exponent))
    overshoot = within_range - remaining
    depth: Value = np.exp(_look_up("inverse", np.log(within_range), exponent)) + overshoot
    return depth


def _look_up(direction: Literal["forward", "inverse"], points: Value, exponent: Value) -> Array:
    exponents = np.unique(exponent).tolist() if np.ndim(exponent) else [float(exponent)]
    if len(exponents) == 1:
        return _splines(exponents[0])[direction](np.asarray(points))
    require(
        len(exponents) <= MOST_EXPONENTS,
        f"'paris_exponent' takes {len(exponents)} values, and each needs a table of its own. Fix "
        f"it or sweep at most {MOST_EXPONENTS} values, and put the scatter in 'paris_coefficient'.",
    )
    found = np.empty(np.broadcast_shapes(np.shape(points), np.shape(exponent)))
    everywhere = np.broadcast_to(points, found.shape)
    for value in exponents:
        chosen = np.broadcast_to(exponent == value, found.shape)
        found[chosen] = _splines(value)[direction](everywhere[chosen])
    return found


@lru_cache(maxsize=MOST_EXPONENTS)
def _splines(exponent: float) -> dict[str, Callable[[Array], Array]]:
    """C1 splines between ln ξ and ln R, with exact slopes; R is close to a power of ξ."""
    from scipy.interpolate import CubicHermiteSpline

    def integrand(log_depth: Array) -> Array:
        return np.exp(log_depth) * reserve_slope(np.exp(log_depth), exponent)

    nodes, spacing = np.linspace(np.log(SHALLOWEST), 0.0, NODES, retstep=True)
    offsets, weights = np.polynomial.legendre.leggauss(GAUSS_POINTS)
    panels = integrand(nodes[:-1, None] + (offsets + 1) * spacing / 2) @ weights * spacing / 2
    at_nodes = integrand(nodes)
    # Any positive R(1) would do. This one, the tail of a power law, keeps ln R straight.
    tail = at_nodes[-1] * spacing / np.log(at_nodes[-2] / at_nodes[-1])
    reserves = np.cumsum(np.append(panels, tail)[::-1])[::-1]
    logs, slopes = np.log(reserves), -at_nodes / reserves
    even_logs = np.linspace(logs[-1], logs[0], 2 * NODES)
    depths = CubicHermiteSpline(logs[::-1], nodes[::-1], 1 / slopes[::-1])(even_logs)
    inverse = CubicHermiteSpline(even_logs, depths, -np.exp(even_logs) / integrand(depths))
    forward = CubicHermiteSpline(nodes, logs, slopes)
    return {
        "forward": partial(_on_even_nodes, forward.x, forward.c),
        "inverse": partial(_on_even_nodes, inverse.x, inverse.c),
    }


def _on_even_nodes(nodes: Array, coefficients: Array, x: Array) -> Array:
    """A spline's values, several times faster than SciPy, which has to search for each piece."""
    with np.errstate(invalid="ignore"):
        piece = ((x - nodes[0]) * ((len(nodes) - 1) / (nodes[-1] - nodes[0]))).astype(np.intp)
    offset = x - nodes[:-1].take(piece, mode="clip")
    value: Array = coefficients[0].take(piece, mode="clip")
    for row in coefficients[1:]:
        value *= offset
        value += row.take(piece, mode="clip")
    return value
