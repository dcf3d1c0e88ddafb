import pytest

from betasurf.models import corroded_plate as plate


def test_five_euler_loads_agree_and_the_rest_are_known_errata():
    printed = [row for row in plate.validate() if not row.derived]
    assert [row.item for row in printed if not row.calibrated] == ["coefficient c"]
    assert {row.item: row.verdict for row in printed} == {
        **dict.fromkeys(["AFM1", "AFM2", "AFM4", "AFM5", "AFM6"], "ok"),
        **dict.fromkeys(["AFM3", "AFM7", "AFM8", "AFM9", "coefficient c"], "erratum"),
    }


@pytest.mark.parametrize(
    ("constant", "value"), [("_buckling.EULER_COEFFICIENT", 0.0836), ("_specimens.TEST_T_0", 16.0)]
)
def test_a_perturbed_constant_fails_every_euler_load(monkeypatch, constant, value):
    monkeypatch.setattr(f"betasurf.models.corroded_plate.{constant}", value)
    assert {comparison.verdict for comparison in plate.validate()[:9]} == {"mismatch"}


def test_every_limit_state_meets_its_worked_cases():
    rows = [row for row in plate.validate() if row.table == "Limit states"]
    assert [row.item for row in rows if row.verdict != "ok" or not row.derived] == []
    exported = {name for name in plate.__all__ if hasattr(getattr(plate, name), "check_inputs")}
    assert {row.item.partition(",")[0] for row in rows if "resistance" in row.item} == exported
