"""Over the sizes of real girders, less material, more load or more age never helps."""

import inspect

import numpy as np
import pytest

from betasurf.models import rc_beam

# Cover is in neither list: it protects the bars, and takes from their depth.
HELPS = {
    "width": (200, 800),
    "height": (400, 2500),
    "fc": (15, 90),
    "fy": (220, 600),
    "bar_count": (2, 30),
    "bar_diameter": (12, 40),
    "stirrup_diameter": (6, 20),
    "stirrup_legs": (2, 6),
    "bar_area_factor": (0.9, 1.1),
    "steel_modulus": (190e3, 210e3),
    "initiation_time": (0, 80),
    "flange_width": (900, 3500),
    "flange_thickness": (80, 300),
    "axle_spacing": (1000, 5000),
}
HARMS = {
    "time": (0, 120),
    "i_corr": (0.1, 8),
    "bar_offset": (15, 120),
    "stirrup_spacing": (75, 450),
    "span": (4e3, 45e3),
    "dead_load": (5, 90),
    "distribution_factor": (0.2, 1.2),
    "dynamic_allowance": (0, 0.4),
    "live_factor": (0.5, 2),
    "pitting_factor": (1, 10),
    "axle_load": (60, 300),
    "axle_count": (1, 8),
    "lane_load": (0, 30),
    "moment": (100, 9000),
    "shear_force": (50, 2000),
}
OPTIONAL = ("flange", "axle", "lane", "pitting")
STATES = ["flexure", "shear", "deflection", "section_flexure", "section_shear", "utilisation"]


@pytest.mark.parametrize("left_out", [(), OPTIONAL])
@pytest.mark.parametrize("name", STATES)
def test_each_input_works_one_way(name, left_out):
    function, rng = getattr(rc_beam, name), np.random.default_rng(3)
    inputs = {
        key: rng.uniform(*ends, 2000)
        for key, ends in (HELPS | HARMS).items()
        if key in inspect.signature(function).parameters and not key.startswith(left_out)
    }

    def safety(**changes):
        result = function(cover=40.0, **inputs | changes)
        return 1 / result if name == "utilisation" else result[0] / result[1]

    base = safety()
    for key, value in inputs.items():
        gain = (safety(**{key: 1.1 * value}) - base) * (1 if key in HELPS else -1)
        assert np.all(gain >= -1e-10 * base), key
        assert np.any(gain > 0), key
