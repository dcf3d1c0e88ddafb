"""`validate` agrees with the model, and would not with a broken one."""

import pytest

from betasurf.models import durability
from betasurf.models.durability import _carbonation, _chloride, _limit_states


def mismatches():
    return [row.item for row in durability.validate() if row.verdict != "ok"]


def test_every_value_is_met_and_marked_as_derived():
    assert mismatches() == []
    assert all(row.derived for row in durability.validate())


@pytest.mark.parametrize(
    ("module", "name", "wrong"),
    [
        (_chloride, "_MM2_PER_YEAR", 31.5),
        (_chloride, "critical_argument", lambda *_: 1.0),
        (_carbonation, "_MM2_PER_YEAR", 31.536),
        (_carbonation, "wetting_exponent", lambda **_: 0.0),
        (_limit_states, "front_time", lambda depth, rate, *_: (depth / rate) ** 2),
    ],
)
def test_a_wrong_model_is_caught(monkeypatch, module, name, wrong):
    monkeypatch.setattr(module, name, wrong)
    assert mismatches()
