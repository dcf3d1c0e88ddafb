"""Range checks on the nominal inputs of the limit states of a bar with a neck."""

from collections.abc import Callable, Iterator

import numpy as np

from .._limit_state import Nominal, Value, require, require_positive
from .._shared import call_with, first_outside
from ._buckling import squash_load
from ._common_checks import (
    TOLERATED_SHARE,
    checked_loss,
    doubt_rate,
    doubt_slenderness,
    least_share,
    require_order,
    require_possible_bar,
)
from ._neck import corroded_neck, neck_buckling_load

# Assumed: a neck shorter than this many thicknesses is a notch.
SHORTEST_NECK = 2.0


def check_neck(nominal: Nominal) -> Iterator[str]:
    _require_possible_neck(nominal)
    yield from _doubt_neck(nominal)
    yield from _doubt_symmetry(nominal, lambda asymmetry: {"asymmetry": asymmetry})


def check_neck_over_time(nominal: Nominal) -> Iterator[str]:
    _require_possible_neck(nominal)
    loss = checked_loss(nominal)
    factor = np.min(nominal["neck_loss_factor"])
    require(
        factor >= 1,
        f"'neck_loss_factor' is {factor:g}; it must be 1 or more, as it is the neck's loss over "
        "that of the rest.",
    )

    def corroded(asymmetry: Value) -> dict[str, Value]:
        return call_with(corroded_neck, nominal, asymmetry=asymmetry, loss=loss)

    yield from _doubt_neck(nominal)
    yield from _doubt_symmetry(nominal, corroded)
    yield from doubt_rate(nominal)
    if np.any(corroded(0.0)["neck_thickness"] <= 0):
        yield "At its mean rate the neck corrodes through within 'time', and then carries nothing."


def _require_possible_neck(nominal: Nominal) -> None:
    require_possible_bar(nominal, "thickness")
    require_positive(nominal, "neck_thickness", "neck_length")
    require_order(nominal, "neck_thickness", "thickness", "a neck is thinner than the rest")
    require_order(nominal, "neck_length", "length", "the neck is part of the bar")
    if (asymmetry := nominal["asymmetry"]) is not None:
        require(
            first_outside(asymmetry, 0, 1) is None,
            "'asymmetry' must be from 0, where both faces lost alike, to 1, where one lost it all.",
        )
    if (position := nominal["neck_position"]) is not None:
        # The slack lets a neck that ends at a pin pass, however it was rounded.
        half = (1 - 1e-9) * nominal["neck_length"] / 2
        require(
            (half <= position) & (position <= nominal["length"] - half),
            "'neck_position' puts the neck beyond a pin; it runs from a pin to the neck's centre, "
            "in mm.",
        )


def _doubt_neck(nominal: Nominal) -> Iterator[str]:
    if np.any(nominal["neck_length"] < SHORTEST_NECK * nominal["thickness"]):
        yield (
            f"'neck_length' is under {SHORTEST_NECK:g} times 'thickness'. Beam theory overrates "
            "the stiffness beside so short a notch; give a longer neck, in mm."
        )
    elastic = call_with(neck_buckling_load, nominal, fy=np.inf, eccentricity=0.0, asymmetry=0.0)
    squash = squash_load(nominal["fy"], nominal["width"], nominal["neck_thickness"])
    yield from doubt_slenderness(nominal, elastic, squash)


def _doubt_symmetry(nominal: Nominal, state: Callable[[Value], dict[str, Value]]) -> Iterator[str]:
    """`state` gives the inputs that replace the nominal ones, for an asymmetry."""
    if nominal["asymmetry"] is not None:
        return
    uneven, even = (call_with(neck_buckling_load, nominal, **state(each)) for each in (1.0, 0.0))
    if (share := least_share(uneven, even)) < TOLERATED_SHARE:
        yield (
            "The neck is taken to have lost alike from both faces. If one face lost it all, the "
            f"bar carries up to {1 - share:.0%} less. Give 'asymmetry': 0 for both faces alike, "
            "1 for one face or if you do not know."
        )
