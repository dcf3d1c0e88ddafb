"""Failures that lie where the posterior, or the design point, is not. Expected by quadrature."""

import numpy as np
import pytest
from known_problems import N
from matplotlib.figure import Figure
from scipy import stats

import betasurf as bs


def test_a_slight_second_peak_of_a_reading_holds_most_failures():
    x = np.linspace(-8, 8, 20_001)
    density = stats.norm.pdf(x, 2.5) * stats.norm.pdf(9, x**2, 0.3)
    exact = np.average(stats.norm.sf(x + 3), weights=density)
    problem = bs.Problem(lambda X, Y: X + 3 - Y, {"X": N(2.5, 1), "Y": N(0, 1)})
    result = bs.update(problem, bs.Measurement(lambda X: X**2, 9, 0.3), 0.1, seed=1)
    assert result.status == "ok"
    assert result.pf.item() == pytest.approx(exact, rel=0.3)


@pytest.mark.filterwarnings("ignore::betasurf.BetasurfWarning")
def test_survivors_of_early_damage_fail_by_overload():
    inputs = {"C": N(0, 1), "S": N(0, 1), "time": bs.axis("time", range(1, 7))}
    problem = bs.Problem(lambda C, S, time: np.minimum(5.5 - S, 2.5 - C), inputs)
    stood = bs.Survival(3, renewed={"S": 1})
    end = bs.lifetime(problem, renewed={"S": 1}, evidence=stood, samples=2e4, seed=1).sel(time=6)
    assert end.pf.item() == pytest.approx(3 * stats.norm.sf(5.5), rel=0.1)
    assert end.hazard.item() == pytest.approx(stats.norm.sf(5.5), rel=0.1)
    # No sample can show that damage brings down no more of them.
    assert end.status == "target_missed"


def test_a_plan_sees_those_overloads_along_an_axis_of_any_name():
    inputs = {"C": N(0, 1), "S": N(0, 1), "age": bs.axis("age", range(1, 5), units="year")}
    problem = bs.Problem(lambda C, S, age: np.minimum(5.1 - S, 2 - C), inputs)
    stood, gauge = bs.Survival(2, renewed={"S": 1}, over="age"), bs.Inspection("C", N(1, 0.5))
    with pytest.warns(bs.BetasurfWarning, match="No inspection can keep"):
        plan = bs.plan_inspections(
            problem, gauge, 5.3, over="age", years=1, evidence=stood, samples=4096, seed=1
        )
    assert plan.beta.sel(age=3) == pytest.approx(5.1, abs=0.05)
    assert bs.plot.inspection_plan(plan, Figure().subplots()).get_xlabel().startswith("age")
