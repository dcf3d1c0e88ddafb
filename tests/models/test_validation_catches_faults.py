"""A check that cannot fail proves nothing: each of these faults must give a mismatch."""

import shutil
import sys
from importlib import import_module
from pathlib import Path

import pytest

from betasurf import models

SOURCE = Path(models.__file__).parent
FAULTS = {
    "no loss from eccentricity": ("corroded_plate/_buckling", "SLOPE = 0.39", "SLOPE = 0.0"),
    "pits ten times as harmful": ("corroded_plate/_buckling", "ENT = 0.03", "ENT = 0.3"),
    "ten times the squash load": ("corroded_plate/_buckling", "return fy *", "return 10 * fy *"),
    "twice the capacity": (
        "corroded_plate/_limit_states",
        "return capacity",
        "return 2 * capacity",
    ),
    "no traffic in bending": ("rc_beam/_limit_states", " + girder.traffic_moment()", ""),
    "no traffic in shear": ("rc_beam/_limit_states", " + girder.traffic_shear()", ""),
    "load and resistance swapped": (
        "truss/_limit_states",
        "return resistance, load * load_factor",
        "return load * load_factor, resistance",
    ),
    "half the thrust": ("buried_arch/_limit_states", "return model_f", "return 0.5 * model_f"),
    "a tenth of eq. 2": ("slab_crack/_width", "FACTOR = 11e-6", "FACTOR = 1.1e-6"),
    "depth margin negated": ("slab_crack/_limit_states", "return depth_life", "return -depth_life"),
    "width margin negated": ("slab_crack/_limit_states", "return width_life", "return -width_life"),
    "twice the cover": (
        "durability/_limit_states",
        "cover, front_depth(",
        "cover * 2, front_depth(",
    ),
}


@pytest.fixture
def mismatches(tmp_path, monkeypatch):
    """Validates an edited copy of the models, under another package name."""
    copy = tmp_path / "edited_models"
    shutil.copytree(SOURCE, copy, ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.syspath_prepend(tmp_path)

    def validate(module, old, new):
        path = copy / f"{module}.py"
        text = path.read_text("utf-8")
        assert old in text
        path.write_text(text.replace(old, new), "utf-8")
        rows = import_module(f"{copy.name}.{module.partition('/')[0]}").validate()
        return [row for row in rows if row.verdict == "mismatch"]

    yield validate
    for name in [name for name in sys.modules if name.startswith(copy.name)]:
        del sys.modules[name]


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_gives_a_mismatch_in_a_row_that_was_not_calibrated(mismatches, fault):
    assert any(not row.calibrated for row in mismatches(*FAULTS[fault]))


def test_an_unchanged_copy_gives_none(mismatches):
    assert mismatches("corroded_plate/_buckling", "SLOPE = 0.39", "SLOPE = 0.39") == []
