"""The example that drives CalculiX, against beam theory and a lognormal closed form."""

import os
import shutil

import numpy as np
import pytest

import betasurf as bs
from betasurf.studies.calculix import corroded_plate


@pytest.fixture(autouse=True)
def calculix():
    if not shutil.which("ccx") and not os.environ.get("CI"):
        pytest.skip("CalculiX (ccx) is not on PATH; Debian's package is calculix-ccx")
    assert shutil.which("ccx"), "CI needs CalculiX (ccx) on PATH"


@pytest.mark.slow
def test_the_deck_gives_the_stress_of_beam_theory():
    solver = corroded_plate.plate_problem()._limit_state
    # In full this pressure has 22 characters, of which CalculiX would drop the exponent's last two.
    pressure = 1.2345678901234567e-05
    stress = solver(fy=355, thickness=16, pressure=pressure)[1]
    assert stress == pytest.approx(pressure * 1000**2 / 8 / (16**2 / 6), rel=1e-3)


@pytest.mark.slow
def test_the_surface_meets_its_closed_form_and_is_run_only_once(tmp_path, monkeypatch):
    exact = corroded_plate.closed_form()
    formula = bs.formula("fy, 0.75e6 * pressure / thickness^2")
    by_form = bs.form(bs.Problem(formula, corroded_plate.INPUTS)).beta
    assert np.abs(by_form - exact).max() < 1e-4

    result = corroded_plate.main(tmp_path, n_jobs=1)
    assert (result.status == "ok").all()
    assert np.abs(result.beta - exact).max() < 0.1
    assert result.model_runs < 60
    assert (tmp_path / "beta.png").exists()

    monkeypatch.setattr("subprocess.Popen", None)
    cached = corroded_plate.plate_problem(tmp_path / "runs.sqlite")
    assert bs.active_learning(cached, seed=1, n_jobs=1).beta.equals(result.beta)
