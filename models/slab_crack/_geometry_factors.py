"""The geometry factors of an edge crack, as the paper prints them and as it evaluates them."""

from typing import Literal, TypeAlias, get_args

import numpy as np

from .._limit_state import Value

Variant: TypeAlias = Literal["as_published", "true_polynomials"]
_VARIANTS = get_args(Variant)

# Printed: the coefficients of ξ^0.5, ξ^1.5, ... ξ^4.5.
BENDING_COEFFICIENTS = (1.99, -2.47, 12.97, -23.17, 24.80)
BAR_FORCE_COEFFICIENTS = (1.99, -0.41, 18.70, -38.48, 53.85)

# Recalled as the end of the polynomials' range; assumed to be the end of the slab's life.
DEEPEST = 0.6
# Keeps logarithms finite; a 200 mm slab would have a crack of 0.2 µm.
SHALLOWEST = 1e-6


def require_variant(variant: str) -> None:
    """Refuse anything but the two variants' names."""
    if variant not in _VARIANTS:
        raise ValueError(
            f"'variant' is {variant!r}; it must be 'as_published' or 'true_polynomials'."
        )


def bending_factor(relative_depth: Value, variant: Variant = "true_polynomials") -> Value:
    """Geometry factor Y_M of a crack's stress intensity under bending (the paper's eq. 10c).

    `relative_depth` is the crack's depth over the slab's thickness. With `variant="as_published"`
    it repeats the arithmetic mistake in the paper's Table 1.
    """
    return 6 * _series(BENDING_COEFFICIENTS, relative_depth, variant)


def bar_force_factor(relative_depth: Value, variant: Variant = "true_polynomials") -> Value:
    """Geometry factor Y_P of a crack's stress intensity under the bar's force (eq. 10d).

    The arguments are those of `bending_factor`.
    """
    return _series(BAR_FORCE_COEFFICIENTS, relative_depth, variant)


def _series(coefficients: tuple[float, ...], xi: Value, variant: Variant) -> Value:
    require_variant(variant)
    first, second, third, fourth, fifth = coefficients
    root: Value = np.sqrt(xi)
    if variant == "as_published":
        # The slip behind Table 1: (5/2)·ξ where ξ^(5/2) is meant.
        return root * (first + xi * (second + xi * xi * (fourth + xi * fifth))) + 2.5 * third * xi
    return root * (first + xi * (second + xi * (third + xi * (fourth + xi * fifth))))
