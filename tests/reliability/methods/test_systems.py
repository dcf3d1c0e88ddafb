"""Systems in every method. Expected values are closed forms, or bivariate normal integrals."""

import numpy as np
import pytest
from known_problems import U
from scipy import integrate, special, stats

import betasurf as bs

MODES = {"first": lambda a: 2 - a, "second": lambda b: 2 - b}
SAMPLERS = ["monte_carlo", "importance_sampling", "line_sampling", "subset_simulation", "estimate"]


@pytest.mark.parametrize(
    ("system", "rho", "pf"),
    [("series", 0, 4.49827e-2), ("parallel", 0, 5.17569e-4), ("parallel", 0.5, 4.05295e-3)],
)
def test_two_modes(system, rho, pf):
    problem = bs.Problem(MODES, {"a": U, "b": U}, system=system, correlation={("a", "b"): rho})
    result = bs.compare(problem, ["fosm", "form", "sorm", *SAMPLERS], seed=1)
    assert result["mode"].values.tolist() == ["first", "second", "system"]
    error = abs(result.pf / [special.ndtr(-2), special.ndtr(-2), pf] - 1)
    assert (error < 4 * result["cov"].fillna(1e-6)).all()


def test_modes_can_stand_side_by_side():
    result = bs.form(bs.Problem(MODES, {"a": U, "b": U}, system=None))
    assert result["mode"].values.tolist() == ["first", "second"]


def test_a_system_has_an_equivalent_alpha_but_no_design_point():
    result = bs.form(bs.Problem(MODES, {"a": U, "b": U})).sel(mode="system")
    assert result.alpha.values == pytest.approx([0.5**0.5] * 2)
    assert result.design_point.isnull().all()


def test_a_rare_parallel_system_of_many_modes():
    def mode(name):
        return lambda **u: 1.8 - u[name]

    problem = bs.Problem(
        {n: mode(n) for n in "abcdef"}, dict.fromkeys("abcdef", U), system="parallel"
    )
    result = bs.compare(problem, ["form", "estimate"], seed=1).sel(mode="system")
    assert result.pf.values / special.ndtr(-1.8) ** 6 == pytest.approx([1, 1], abs=0.15)


@pytest.mark.parametrize("engine", ["batched", "openturns"])
def test_curved_parallel_modes_are_taken_where_they_meet(engine):
    """Against quadrature. The modes' own planes would give Φ(−3)², 22 times too little."""
    modes = {"curved": lambda a, b, bend: 3 - b - bend * a**2, "flat": lambda a: 3 - a}
    inputs = {"a": U, "b": U, "bend": bs.axis("bend", [0, 0.1])}
    with pytest.warns(bs.BetasurfWarning, match="1 multiple_design_points"):
        result = bs.form(bs.Problem(modes, inputs, system="parallel"), engine=engine)
    straight, curved = result.pf.sel(mode="system").values
    truth = integrate.quad(lambda a: stats.norm.pdf(a) * special.ndtr(0.1 * a**2 - 3), 3, 9)[0]
    assert straight / special.ndtr(-3) ** 2 == pytest.approx(1, rel=1e-4)
    assert curved / truth == pytest.approx(1, rel=0.15)


def test_a_parallel_system_whose_modes_never_meet_is_marked():
    modes = {"first": lambda a, b: 3 - a + b**2, "second": lambda a, b: 3 - b + a**2}
    with pytest.warns(bs.BetasurfWarning):
        result = bs.form(bs.Problem(modes, {"a": U, "b": U}, system="parallel"))
    assert result.status.values.tolist() == ["ok", "ok", "multiple_design_points"]


def test_a_mode_that_cannot_be_solved_leaves_the_system_open_in_form_only():
    problem = bs.Problem({"sound": lambda a: 4 - a, "never": lambda b: 1 + b**2}, {"a": U, "b": U})
    with pytest.warns(bs.BetasurfWarning):
        result = bs.compare(problem, ["form", "estimate"], seed=1).sel(mode="system")
    assert result.beta.values == pytest.approx([np.nan, 4], abs=0.03, nan_ok=True)


def test_a_mode_of_constants():
    modes = {"random": lambda a: 2 - a, "fixed": lambda limit: limit}
    problem = bs.Problem(modes, {"a": U, "limit": bs.axis("limit", [1, -1])})
    with pytest.warns(bs.BetasurfWarning, match="no_failures"):
        result = bs.compare(problem, ["fosm", "form", "monte_carlo", "estimate"], seed=1)
    assert abs(result.pf.sel(mode="system") / [special.ndtr(-2), 1] - 1).max() < 0.1
