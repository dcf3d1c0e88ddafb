"""Inspections and likelihoods in a study, against the closed forms of a normal prior."""

import re

import pytest
from scipy import stats
from study_files import write_study

import betasurf as bs
from betasurf._report.page import render_report

pytestmark = pytest.mark.filterwarnings("ignore::betasurf.BetasurfWarning")

STUDY = """\
formula = "R, S"
methods = ["update"]
seed = 1
[inputs]
R = { dist = "normal", mean = 8, std = 0.6 }
S = { dist = "normal", mean = 6, std = 0.8 }
[[evidence]]
"""


def test_a_likelihood_gives_the_conjugate_posterior_and_the_report_shows_it(tmp_path, no_figures):
    end = 'kind = "likelihood"\nlog_likelihood = "-((R - 9) / 0.6)^2 / 2"'
    result = bs.run_study(write_study(tmp_path, text=STUDY, end=end))
    own = result.sel(variable="R")
    assert own.posterior_mean.item() == pytest.approx(8.5, abs=0.02)
    assert own.posterior_std.item() == pytest.approx(0.6 / 2**0.5, abs=0.02)
    section = re.search(r'(?s)<section id="evidence">.*?</section>', render_report(result))[0]
    row = re.findall(r">([\d.]+)<", re.search(r"<tr><td>R</td>.*", section)[0])
    assert list(map(float, row)) == pytest.approx([8, 0.6, 8.5, 0.424], abs=0.02)
    assert "<svg" in section


@pytest.mark.parametrize("found", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_an_inspection_truncates_the_prior_at_each_threshold_of_an_axis(tmp_path, found):
    end = f'kind = "inspection"\nquantity = "S"\ndetectable = "gauge"\nfound = {str(found).lower()}'
    path = write_study(tmp_path, text=STUDY, end=end + "\n[axes]\ngauge = [6, 6.8]")
    means = bs.run_study(path).posterior_mean.sel(variable="S").values[0]
    ends = [(z, 99) if found else (-99, z) for z in (0, 1)]
    assert means == pytest.approx([stats.truncnorm.mean(*x, 6, 0.8) for x in ends], abs=0.03)


def test_an_input_may_serve_the_evidence_alone(tmp_path):
    model = "def seen(R, error):\n    return -((R + error - 9) / 0.3) ** 2 / 2\n"
    changes = {"[inputs]": '[inputs]\nerror = { dist = "normal", mean = 0, std = 0.4 }'}
    end = 'kind = "likelihood"\nlog_likelihood = "model.py:seen"'
    result = bs.run_study(write_study(tmp_path, changes, text=STUDY, end=end, model=model))
    expected = 8 + 0.36 / (0.36 + 0.16 + 0.09)
    assert result.posterior_mean.sel(variable="R").item() == pytest.approx(expected, abs=0.03)
