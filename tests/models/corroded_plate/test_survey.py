import statistics
from dataclasses import astuple

import numpy as np
import pytest

from betasurf.models import corroded_plate as plate

pytestmark = pytest.mark.filterwarnings("error")


def test_statistics_worked_out_separately():
    with pytest.warns(UserWarning, match="Row 1 is a neck: its mean is 0.75"):
        found = plate.thickness_statistics([[12, 0], [9, 11], [8, None]])
    assert astuple(found) == pytest.approx(
        (8, 0, 12, 6, 10, statistics.stdev([12, 0, 9, 11, 8]), 5, 1)
    )


@pytest.mark.parametrize("grid", [[[9], [10], [12], [9]], [[10], [np.nan], [12]]])
def test_mid_length_is_interpolated_where_no_row_lies(grid):
    assert plate.thickness_statistics(grid).t_cavg == 11


def test_masked_readings_are_missing():
    found = plate.thickness_statistics(np.ma.masked_equal([[10, 999], [12, 11]], 999))
    assert (found.t_avg, found.missing) == (11, 1)


@pytest.mark.parametrize(
    ("grid", "message"),
    [
        ([10, 11], "one row per cross-section"),
        ([[10, 11], [12]], "rows of equal length"),
        ([[10, "thin"]], "must be numbers"),
        ([[10, 11], [-1, 9]], "row 2, column 1 is -1"),
        ([[10, np.inf]], "row 1, column 2 is inf"),
        ([[np.nan, 3]], "at least two"),
    ],
)
def test_bad_grids_are_refused(grid, message):
    with pytest.raises(ValueError, match=message):
        plate.thickness_statistics(grid)


def test_a_long_shallow_neck_warns():
    """Finite differences give 41.0 kN for 80 × 650 mm, where the even bar carries 68.5."""
    sections = [15.5] * 5 + [10.5] * 10 + [15.5] * 5
    with pytest.warns(UserWarning, match="buckles at 0.60 of the load"):
        plate.thickness_statistics([[x] for x in sections])
