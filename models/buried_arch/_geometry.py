"""Shape of the arch. The span is D_h, and the rise above the springline is D_v/2."""

import numpy as np

from .._limit_state import Array, Value

# Assumed: a corrugation counts as deep from the 139.7 mm that the paper rounds to 140.
DEEP_FROM = 139.0  # mm
# Not printed; as in KDS 14 31 10.
DEEP_MINIMUM_COVER = 1.5  # m


def single_radius(span: Value, rise: Value) -> Value:
    """Radius (mm) of the circle through the crown and both springlines; span and rise in m."""
    return 1000 * (span * span / (8 * rise) + rise / 2)


def segment_area(span: Value, rise: Value) -> Array:
    """Opening (m²) of a single-radius arch above its springline; span and rise in m."""
    angle = 4 * np.arctan(2 * rise / span)
    return np.asarray(0.5 * (single_radius(span, rise) / 1000) ** 2 * (angle - np.sin(angle)))


def minimum_cover(span: Value, rise: Value, corrugation_depth: Value) -> Array:
    """Least depth of cover (m) for which the method holds.

    `span` and `rise` are in m, and `corrugation_depth` in mm. With D_h the span and D_v twice the
    rise, it is the largest of 0.6, (D_h/6)·√(D_h/D_v) and 0.4·(D_h/D_v)². A deep corrugation needs
    at most 1.5 m. The rule is that of KDS 14 31 10, quoted second-hand.
    """
    flatness = span / (2 * rise)
    least = np.maximum(0.6, np.maximum(span / 6 * np.sqrt(flatness), 0.4 * flatness**2))
    return np.where(corrugation_depth >= DEEP_FROM, np.minimum(least, DEEP_MINIMUM_COVER), least)
