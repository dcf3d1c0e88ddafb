"""Expected values are eqs. 4 and 5, worked out separately."""

import numpy as np
import pytest
from pytest import approx

from betasurf.models import buried_arch as arch


def test_live_thrust_within_and_beyond_the_span():
    assert arch.live_thrust(15, 1.5, 475, 11.65, 2.4) == approx(60.9, abs=0.005)
    assert arch.live_thrust(15, 1.5, 500, 11.65, 2.4) == approx(64.10, abs=0.005)
    assert arch.live_thrust(5, 2, 300, 6, 3, lane_factor=0.9) == approx(0.5 * 5 * 6 * 0.9)


def test_governing_axles_change_with_the_span():
    # The tandem, axles 2 to 5, and the whole truck.
    spans = np.array([4.5, 15, 30])
    axles = arch.governing_axles(spans, 1.5)
    assert axles["truck_load"] == approx([250, 575, 625])
    assert axles["truck_length"] == approx([1.45, 14.65, 18.25])
    assert arch.live_thrust(spans, 1.5, **axles)[1] == approx(0.5 * 15 * 575 / (17.65 * 3.9))


def test_a_single_axle_over_several_covers():
    axles = arch.governing_axles(10, np.array([1, 2]), arch.Truck((100,), (), track=2.4))
    assert arch.live_thrust(10, np.array([1, 2]), **axles) == approx([12.5, 10])


@pytest.mark.parametrize(
    ("loads", "spacings", "message"),
    [((100, 100), (), "one more axle load"), ((100, 100), (-1,), "'spacings'")],
)
def test_impossible_trucks_are_refused(loads, spacings, message):
    with pytest.raises(ValueError, match=message):
        arch.Truck(loads, spacings)
