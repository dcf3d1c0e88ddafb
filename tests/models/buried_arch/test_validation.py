"""Tables 12 to 14 of Putra (2019)."""

from collections import Counter

import pytest

from betasurf.models import buried_arch as arch
from betasurf.models._printed import read_rows
from betasurf.models.buried_arch import _bending, _compression, _design, _limit_states, _thrust


def test_every_printed_value_is_met_or_is_a_known_erratum():
    comparisons = arch.validate()
    assert [one for one in comparisons if one.verdict == "mismatch"] == []
    assert Counter((one.table, one.verdict) for one in comparisons) == {
        ("Table 12", "ok"): 24 * 8,
        ("Table 12", "erratum"): 4,
        ("Table 13", "ok"): 24 * 4,
        ("Table 13", "erratum"): 1,
        ("Table 14", "ok"): 8,
        ("Table 14", "erratum"): 1,
        ("Limit states", "ok"): 11,
    }


def test_only_the_printed_seams_are_independent_of_the_recovered_inputs():
    independent = [one for one in arch.validate() if not (one.calibrated or one.derived)]
    assert len(independent) == 24 - 3 + 1
    assert all(" seam" in one.item and one.item.endswith("tf/m") for one in independent)


@pytest.mark.parametrize("factor", [0.5, 1.001])
@pytest.mark.parametrize("name", ["_thrust", "hinge_stress"])
def test_a_wrong_load_in_the_limit_states_alone_is_caught(monkeypatch, name, factor):
    right = getattr(_limit_states, name)
    monkeypatch.setattr(_limit_states, name, lambda *inputs: factor * right(*inputs))
    assert {one.table for one in arch.validate() if one.verdict == "mismatch"} == {"Limit states"}


@pytest.mark.parametrize(
    ("module", "constant", "value"),
    [
        (_thrust, "DEAD_LOAD_FACTOR", 1.251),
        (_thrust, "LIVE_LOAD_FACTOR", 1.76),
        (_thrust, "STIFFNESS_RELIEF", 0.11),
        (_compression, "BASE_LAMBDA", 1.225),
        (_compression, "EXTRA_COVER_PER_RISE", 0.51),
        (_bending, "SIDE_FILL_COEFFICIENT", (0.0046, 0.0010, 5000, 0.001)),
        (_design, "WALL_RESISTANCE_FACTOR", 0.801),
        (_design, "HINGE_RESISTANCE_FACTOR", 0.80),
        (_design, "SEAM_RESISTANCE_FACTOR", 0.701),
    ],
)
def test_a_perturbed_constant_is_caught(monkeypatch, module, constant, value):
    monkeypatch.setattr(module, constant, value)
    assert any(one.verdict == "mismatch" for one in arch.validate())


def test_table_14_is_the_rounded_mean_step_of_table_13_but_for_the_seams():
    ratios = read_rows("buried_arch_capacity_ratios")
    for row in read_rows("buried_arch_mean_increments"):
        for column in ("wall_percent", "hinge_percent"):
            series = [float(one[column]) for one in ratios if one["profile"] == row["profile"]]
            assert round((series[-1] - series[0]) / (len(series) - 1)) == int(row[column])
