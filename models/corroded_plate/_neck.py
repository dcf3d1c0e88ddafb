"""A bar with one neck: a length that is thinner across its whole width. Not in the paper."""

import numpy as np

from .._limit_state import Value
from .._shared import not_negative, positive
from ._stepped import Step, stepped_load


def neck_buckling_load(
    *,
    width: Value,
    length: Value,
    thickness: Value,
    neck_thickness: Value,
    neck_length: Value,
    elastic_modulus: Value,
    fy: Value,
    neck_position: Value | None = None,
    eccentricity: Value = 0.0,
    asymmetry: Value = 0.0,
) -> Value:
    """Compression (N) at which a pinned bar with a neck buckles or forms a plastic hinge.

    A neck is a length that is thinner across the bar's whole width. The load is the exact solution
    of beam theory for a stepped column, which is not in the paper.

    The arguments are those of `neck_buckling`, in mm and MPa. They are not checked: a neck is moved
    to lie within the bar, and made no thicker than the rest.

    `asymmetry` is 0 if both faces lost alike in the neck, and 1 if one face lost it all. The latter
    moves the neck's mid-plane by half the neck's depth, which is added to `eccentricity`.
    """
    length, neck_thickness = positive(length), np.minimum(neck_thickness, thickness)
    neck_length = np.clip(neck_length, 0.0, length)
    rest = length - neck_length
    before = rest / 2 if neck_position is None else neck_position - neck_length / 2
    before = np.clip(before, 0.0, rest)
    lever = np.abs(eccentricity)
    shift = np.clip(asymmetry, 0.0, 1.0) * (thickness - neck_thickness) / 2
    steps = [
        Step(before, thickness, lever),
        Step(neck_length, neck_thickness, lever + shift),
        Step(rest - before, thickness, lever),
    ]
    return stepped_load(steps, width, elastic_modulus, fy)


def one_sided_share(faces: Value) -> Value:
    """The share of a loss that the other face does not match: 1 for one face, 0 for two."""
    return not_negative(2 / np.maximum(faces, 1.0) - 1)


def corroded_neck(
    *,
    thickness: Value,
    neck_thickness: Value,
    eccentricity: Value,
    asymmetry: Value,
    loss: Value,
    faces: Value,
    neck_loss_factor: Value,
) -> dict[str, Value]:
    """The first four arguments, after the bar has lost `loss` mm and the neck a multiple of it.

    The load stays where it was, so a loss from one face adds half of itself to the eccentricity.
    A neck deepens at least as unevenly as it formed.
    """
    one_sided, asymmetry = one_sided_share(faces), np.clip(asymmetry, 0.0, 1.0)
    depth = not_negative(thickness - neck_thickness)
    deepening = not_negative(neck_loss_factor - 1) * loss
    uneven = asymmetry * depth + np.maximum(asymmetry, one_sided) * deepening
    return {
        "thickness": thickness - loss,
        "neck_thickness": np.minimum(neck_thickness, thickness) - loss - deepening,
        "eccentricity": np.abs(eccentricity) + one_sided * loss / 2,
        "asymmetry": uneven / positive(depth + deepening),
    }
