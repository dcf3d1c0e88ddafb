from collections import Counter

import pytest

from betasurf.models import slab_crack as model
from betasurf.models.slab_crack import (
    _fitted_curves,
    _geometry_factors,
    _initial_depth,
    _limit_states,
    _slab,
    _width,
)


def test_printed_values_are_reproduced_apart_from_the_known_errata():
    comparisons = model.validate()
    assert [each for each in comparisons if each.verdict == "mismatch"] == []
    errata = Counter(each.table for each in comparisons if each.verdict == "erratum")
    assert errata == {"Table 1": 3, "Text": 1, "Eq. 23": 1, "Abstract": 1}
    reproduced = Counter(each.table for each in comparisons if each.verdict == "ok")
    # Printed rows times compared columns, plus a growth table's start and number of steps.
    assert reproduced["Table 1"] == 15 * 16
    assert (reproduced["Table 2"], reproduced["Table 3"]) == (11 * 9 + 2, 7 * 9 + 2)
    assert (reproduced["Eq. 25"], reproduced["Eq. 26"]) == (10, 30)
    assert reproduced["Limit states"] == 3 * 2 + 2 * 3


def test_rows_that_rest_on_inputs_recovered_from_them_are_marked():
    marked = Counter(each.table for each in model.validate() if each.calibrated)
    assert marked == {"Table 1": 15 * 16 + 3, "Table 2": 1, "Table 3": 1, "Eq. 26": 30, "Text": 1}


@pytest.mark.parametrize(
    "name", ["depth_life_margin", "width_life_margin", "cycled_width", "code_width_of_bars"]
)
def test_a_wrong_sign_in_the_limit_states_alone_is_caught(monkeypatch, name):
    right = getattr(_limit_states, name)
    monkeypatch.setattr(_limit_states, name, lambda *inputs: -right(*inputs))
    assert {each.table for each in model.validate() if each.verdict == "mismatch"} == {
        "Limit states"
    }


@pytest.mark.parametrize(
    ("module", "name", "value", "table"),
    [
        (_initial_depth, "BLOCK_STRESS", 0.699, "Table 1"),
        (_slab, "TOUGHNESS_FACTOR", 2.18, "Table 1"),
        (_geometry_factors, "BENDING_COEFFICIENTS", (2.0, -2.47, 12.97, -23.17, 24.8), "Table 3"),
        (_width, "COMPLIANCE_FACTOR", 4.53, "Eq. 24"),
        (_width, "COMPLIANCE_RATE", 2.75, "Eq. 25"),
        (_width, "CODE_WIDTH_FACTOR", 11.01e-6, "Limit states"),
        (_fitted_curves, "OPENING_FIT", (0.9999, 0.007, 101.0, 1.034), "Eq. 18"),
    ],
)
def test_perturbed_constant_gives_a_mismatch(monkeypatch, module, name, value, table):
    monkeypatch.setattr(module, name, value)
    assert table in {each.table for each in model.validate() if each.verdict == "mismatch"}
