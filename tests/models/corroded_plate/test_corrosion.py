import numpy as np
import pytest

from betasurf.models import corroded_plate as plate


def test_depth_worked_out_separately():
    depth = plate.corrosion_depth(50, np.array([-5, 0, 1, 20, 50, 98]))
    assert depth == pytest.approx([0, 0, 50, 239.6, 427.5, 728.2], abs=0.05)


def test_the_specimens_average_loss_is_that_of_84_micrometres():
    table = plate.specimens()
    loss = table["t_0"] - table["t_avg"]
    assert (loss.mean(), loss.std(ddof=1) / loss.mean()) == pytest.approx((2.45, 0.73), abs=0.005)
    left = plate.mean_thickness(t_0=15.9, first_year_loss=84, faces=2, time=98)
    assert left == pytest.approx(15.9 - 2.45, abs=0.005)


@pytest.mark.parametrize("survey", [0, 7, 60])
def test_a_survey_on_the_curve_continues_it(survey):
    site = {"t_0": 12, "first_year_loss": 65, "faces": 1}
    measured = plate.mean_thickness(**site, time=survey)
    resumed = plate.mean_thickness(**site, t_avg=measured, prior_exposure=survey, time=30)
    assert resumed == pytest.approx(plate.mean_thickness(**site, time=survey + 30))


def test_thickness_stays_between_nothing_and_the_original():
    rates = np.array([-100, 1e4])
    assert list(plate.mean_thickness(t_0=12, first_year_loss=rates, faces=2, time=50)) == [12, 0]


def test_classes_by_name():
    assert plate.corrosivity(" c4") == (50, 80, 65)
    table = plate.corrosivity_classes()
    assert table["corrosivity"] == ["C1", "C2", "C3", "C4", "C5", "CX"]
    assert table["first_year_loss"] == pytest.approx([0.65, 13.15, 37.5, 65, 140, 450])
    with pytest.raises(ValueError, match=r"no corrosivity class 'C6'.*the choices are C1"):
        plate.corrosivity("C6")
