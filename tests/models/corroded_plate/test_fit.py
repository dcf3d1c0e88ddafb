import tomllib
from importlib.resources import files

import numpy as np
import pytest

from betasurf.models import corroded_plate as plate

# Worked separately from the printed tables: mean and CoV for the 9 tests, the 8 without AFM9,
# the 8 strips and all 17.
EXPECTED = {
    "c = 0.12": [0.692, 0.343, 0.630, 0.253, 0.906, 0.168, 0.792, 0.283],
    "t_avg": [0.996, 0.343, 0.907, 0.253, 1.304, 0.168, 1.141, 0.283],
    "C = 0.03": [1.047, 0.345, 0.959, 0.274, 1.379, 0.171, 1.203, 0.286],
    "C = 0.10": [1.183, 0.363, 1.097, 0.335, 1.577, 0.180, 1.369, 0.300],
    "t_mavg": [1.402, 0.298, 1.328, 0.286, 1.761, 0.203, 1.571, 0.268],
    "t_min": [3.671, 0.667, 3.566, 0.728, 3.255, 0.338, 3.476, 0.544],
}


@pytest.mark.parametrize("predictor", EXPECTED)
def test_fit_table(predictor):
    row = plate.fit_table()[predictor]
    found = [row[series] for series in ("tests", "tests without AFM9", "strips", "all")]
    assert np.ravel(found) == pytest.approx(EXPECTED[predictor], abs=0.002)


@pytest.mark.parametrize(
    ("predictor", "expected"), [("t_avg", (0.943, 0.019)), ("C = 0.03", (0.996, 0.017))]
)
def test_rigid_ends_explain_the_strips(predictor, expected):
    found = plate.fit_table()[predictor]["strips with rigid ends"]
    assert found == pytest.approx(expected, abs=0.002)


@pytest.mark.parametrize(
    ("study", "extra"),
    [
        ("corroded_plate", ["t_min"]),
        ("corroded_plate_ageing", []),
        ("plate_inspection", []),
        ("plate_least_thickness", []),
    ],
)
def test_each_studys_model_factor_is_the_tests_over_its_formula(study, extra):
    bars = plate.specimens()
    names = ["width", "length", "t_0", "t_avg", "elastic_modulus", "fy", *extra]
    ratios = bars["failure_load"] / plate.buckling_load(**{name: bars[name] for name in names})
    inputs = tomllib.loads((files("betasurf.studies") / f"{study}.toml").read_text("utf-8"))[
        "inputs"
    ]
    assert inputs["model_factor"]["dist"] == "predictive_lognormal"
    assert inputs["model_factor"]["results"] == pytest.approx(ratios[:8], abs=5e-5)
