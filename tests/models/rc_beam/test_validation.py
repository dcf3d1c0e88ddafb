import re
from collections import Counter

import pytest

from betasurf.models import rc_beam
from betasurf.models.rc_beam import _loads


def test_every_printed_value_is_reproduced():
    # 20 rates, 4 loads and limits, 8 capacities, 4 verdicts; the live moment is misprinted.
    printed = [row for row in rc_beam.validate() if not row.derived]
    assert Counter(row.verdict for row in printed) == {"ok": 36, "erratum": 1}
    # The capacities, their verdicts, and the three moments that hold traffic.
    assert sum(bool(row.calibrated) for row in printed) == 15


def test_every_limit_state_meets_a_value_worked_out_separately():
    derived = [row for row in rc_beam.validate() if row.derived]
    assert {row.verdict for row in derived} == {"ok"}
    states = {name for name in rc_beam.__all__ if hasattr(getattr(rc_beam, name), "glossary")}
    assert states <= {re.match(r"\w+", row.item)[0] for row in derived}


@pytest.mark.parametrize(
    ("constant", "value"),
    [
        ("_corrosion.RATE_COEFFICIENT", 37.81),
        ("_corrosion.RATE_EXPONENT", -1.641),
        ("_corrosion.PENETRATION_PER_CURRENT", 0.0117),
        ("_loads.LANE_LOAD", 9.34),
        ("_loads.DEAD_LOAD_FACTOR", 1.25),
        ("_section.BLOCK_STRESS", 0.7),
        ("_section.CONCRETE_SHEAR", 0.18),
        ("_section.CONCRETE_MODULUS", 4710),
        ("_loads.TRUCK_FOR_SHEAR", ((145.0, 0.0), (145.0, 4.3))),
        ("_loads.Traffic.traffic_moment", lambda _: 0.0),
        ("_loads.Traffic.traffic_shear", lambda _: 0.0),
        ("_section.overhang", lambda *_: None),
    ],
)
def test_a_wrong_constant_is_caught(monkeypatch, constant, value):
    # Remembered load effects would hide the change, and then outlast it.
    monkeypatch.setattr(_loads, "_remembered", _loads._remembered.__wrapped__)
    monkeypatch.setattr(f"betasurf.models.rc_beam.{constant}", value)
    assert "mismatch" in {row.verdict for row in rc_beam.validate()}
