"""Expected values are closed forms, or those of `known_problems`."""

import numpy as np
import pytest
from known_problems import HARD, U, beam_problem, standard
from other_problems import OTHERS, tail
from scipy import integrate, stats

import betasurf as bs

KNOWN = HARD | OTHERS


def assert_right(result, truth):
    assert result.status == "ok"
    assert result.pf.item() / truth == pytest.approx(1, abs=4 * result["cov"].item())


@pytest.mark.parametrize("beta", [0.3, 3, 8, 45])
def test_a_plane_is_exact(beta):
    result = bs.line_sampling(standard(lambda a, b, c: beta - 0.6 * a + 0.8 * c, 3), 64, seed=1)
    assert result.beta == pytest.approx(beta, abs=1e-6)
    assert result.irregular_lines == 0


@pytest.mark.parametrize("name", [*HARD, "four corners (RP111)", "false slope (RP89)"])
def test_hard_problems(name):
    result = bs.line_sampling(KNOWN[name].problem, target_cov=0.02, seed=1)
    assert result["cov"] <= 0.02
    assert result.status == "ok"
    assert result.pf.item() / KNOWN[name].pf == pytest.approx(1, abs=0.06)


def _mean_over_b(function):
    return integrate.quad(lambda b: function(b) * stats.norm.pdf(b), -8, 8, points=[0])[0]


IRREGULAR = {
    "leaves failure again": (lambda a, b: abs(a - 3.15) - 0.15, tail(3) - tail(3.3)),
    "three roots": (
        lambda a, b: (3 - a) * (a - 3.2) * (a - 3.5),
        tail(3) - tail(3.2) + tail(3.5),
    ),
    "no root beside a disc": (
        lambda a, b: np.hypot(a - 4, b) - 1,
        stats.ncx2.cdf(1, 2, 16),
    ),
    "no root past a step": (lambda a, b: np.where(b > 0.5, 1.0, 3 - a), tail(3) * tail(-0.5)),
    "an island in front": (
        lambda a, b: np.where((abs(a - 2.6) < 0.1) & (b > 0.5), -1.0, 3 - a),
        tail(3) + (tail(2.5) - tail(2.7)) * tail(0.5),
    ),
    "only a sign": (
        lambda a, b: np.sign(3 - a + 0.1 * b**2),
        _mean_over_b(lambda b: tail(3 + 0.1 * b**2)),
    ),
}


@pytest.mark.parametrize("name", IRREGULAR)
def test_lines_with_several_roots_or_none_are_noticed_and_add_no_bias(name):
    g, truth = IRREGULAR[name]
    result = bs.line_sampling(standard(g, 2), target_cov=0.01, seed=1)
    assert_right(result, truth)
    assert result.irregular_lines > 0.01


def test_a_flank_that_the_design_point_hides():
    """Along this level valley p_f is several times FORM's."""
    truth = _mean_over_b(lambda b: tail(5 - 0.095 * b**2))
    problem = standard(lambda a, b, *_: 5 - a - 0.095 * b**2, 8)
    assert truth > 2 * tail(5)
    for seed in range(5):
        assert_right(bs.line_sampling(problem, seed=seed), truth)


def test_far_fewer_calls_than_importance_sampling():
    problem = beam_problem(45, 0.45, 50)
    lines, points = (
        m(problem, target_cov=0.005, seed=1) for m in (bs.line_sampling, bs.importance_sampling)
    )
    assert lines.calls < points.calls / 10
    assert lines.pf == pytest.approx(points.pf.item(), rel=0.03)


def test_a_surface_on_both_sides_of_a_half():
    level = bs.axis("level", [-1.0, 0.0, 1.0, 4.0])
    result = bs.line_sampling(
        bs.Problem(lambda a, level: level - a, {"a": U, "level": level}), seed=1
    )
    assert (result.status == "ok").all()
    assert (abs(result.pf / tail(level) - 1) < 4 * result["cov"]).all()


def test_what_has_no_design_point_is_marked():
    with pytest.warns(bs.BetasurfWarning, match="not_converged"):
        assert bs.line_sampling(standard(lambda u: 1 + u**2), seed=1).pf.isnull()


def test_too_few_lines_are_marked():
    with pytest.warns(bs.BetasurfWarning, match="target_missed"):
        bs.line_sampling(HARD["RP54"].problem, 64, 0.002, seed=1)


@pytest.mark.slow
def test_weights_with_a_long_tail_are_marked():
    """With this seed the lines are 35% low, and their own CoV is 9%."""
    with pytest.warns(bs.BetasurfWarning, match="target_missed"):
        bs.line_sampling(KNOWN["100 exponentials"].problem, seed=1)
