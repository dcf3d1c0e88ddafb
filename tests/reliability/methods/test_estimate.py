import numpy as np
import pytest
from exhaustive import usually
from known_problems import HARD, N, U, beam_problem, numbered, standard
from other_problems import OTHERS
from scipy import special

import betasurf as bs

KNOWN = HARD | OTHERS
SLOW = [name for name, known in KNOWN.items() if len(known.problem.inputs) >= 60]
SLOW += ["jump (RP77)", "needle", "tube", "outside a sphere", "40 modes"]
# Each of these has a like problem in many variables that always runs.
SELDOM = usually(["60 with a hidden jump", "100 exponentials", "100 concave"], of=[])


@pytest.mark.parametrize(
    "name",
    [pytest.param(x, marks=[pytest.mark.slow] * (x in SLOW)) for x in KNOWN if x not in SELDOM],
)
def test_hard_problems_within_ten_percent_with_default_settings(name):
    result = bs.estimate(KNOWN[name].problem, target_cov=0.02, seed=1)
    assert result.status == "ok"
    assert result["cov"] <= 0.02
    assert result.pf.item() / KNOWN[name].pf == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("name", ["needle", "tube"])
@pytest.mark.parametrize("seed", usually([51], of=range(50, 56)))
@pytest.mark.slow
def test_a_thin_region_is_followed_to_its_tip(name, seed):
    """Without the walkers that follow it, the tube comes out wrong for seeds 51 and 52."""
    result = bs.estimate(KNOWN[name].problem, target_cov=0.02, seed=seed)
    assert result.pf.item() / KNOWN[name].pf == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize(("low", "high"), [(5, 5.05), (4.5, 4.52)])
@pytest.mark.slow
def test_splitting_does_not_vouch_for_several_regions(monkeypatch, low, high):
    monkeypatch.setattr(
        "betasurf._algorithms.sampler_choice.single_cell.sample_adaptively", lambda *_: None
    )

    def g(a, b, *_):
        return 5 - a - 100 * ((b > low) & (b < high))

    with pytest.warns(bs.BetasurfWarning, match="target_missed"):
        result = bs.estimate(standard(g, 20), target_cov=0.1, seed=1)
    assert result.route == "splitting"
    assert result["cov"] <= 0.1


def test_each_cell_takes_and_records_its_own_route():
    def g(a, b, level, jump):
        margin = level - (a + b) / np.sqrt(2)
        return np.where(jump > 0, np.sign(margin), margin)

    level = bs.axis("level", [0.5, 5.5])
    problem = bs.Problem(g, {"a": U, "b": U, "level": level, "jump": bs.axis("jump", [0, 1])})
    result = bs.estimate(problem, seed=1)
    assert result.route.values.tolist() == [
        ["monte_carlo", "monte_carlo"],
        ["line_sampling", "adaptive_sampling"],
    ]
    assert (abs(result.pf / special.ndtr(-level) - 1) < 0.15).all()


def test_a_surface_agrees_with_crude_sampling():
    problem = beam_problem([25, 45], [0.5, 0.6], [20, 35, 50])
    ours, crude = bs.estimate(problem, 0.02, seed=1), bs.monte_carlo(problem, 3e6, seed=2)
    assert (abs(ours.pf / crude.pf - 1) < 4 * np.hypot(ours["cov"], crude["cov"])).all()


def test_what_cannot_fail_gets_only_a_bound():
    with pytest.warns(bs.BetasurfWarning, match="no_failures"):
        result = bs.estimate(standard(lambda u: 1 + u**2), seed=1)
    assert result.pf == 0 < result.pf_high


@pytest.mark.slow
def test_too_small_a_budget_is_marked():
    with pytest.warns(bs.BetasurfWarning, match="target_missed"):
        bs.estimate(KNOWN["indicator"].problem, 0.002, samples=10_000, seed=1)


def test_nan_far_beyond_what_matters_is_no_error():
    problem = numbered(lambda r, s: np.sqrt(r) - s, [N(100, 11), N(7, 0.8)])
    assert bs.estimate(problem, seed=1).beta == pytest.approx(
        bs.sorm(problem).beta.item(), abs=0.03
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(usually(1, of=4)))
def test_a_thin_band_beside_a_ragged_region_in_many_variables(seed):
    """By quadrature. Only the sign of g is given, so the search leaves many rough points."""
    axes = np.linalg.qr(np.random.default_rng(0).standard_normal((20, 2)))[0]

    def g(*u):
        a, b = np.tensordot(axes.T, np.broadcast_arrays(*u), 1)
        margin = np.minimum(4.7 - a + 0.5 * np.sin(5.4 * b), abs(b - 4.6) - 0.05)
        return np.where(margin > 0, 1e3, -1.0)

    b = np.linspace(-8, 8, 4001)
    wave = np.average(special.ndtr(-4.7 - 0.5 * np.sin(5.4 * b)), weights=np.exp(-(b**2) / 2))
    truth = wave + special.ndtr(-4.55) - special.ndtr(-4.65)
    result = bs.estimate(standard(g, 20), 0.02, seed=seed)
    assert result.pf.item() / truth == pytest.approx(1, abs=0.08)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 9])
def test_a_false_corner_at_a_jump_is_not_left_to_lines(seed):
    """Lines through it came out 15% low, with a CoV of 2% to 5%."""
    known = KNOWN["jump (RP77)"]
    result = bs.estimate(known.problem, seed=seed)
    assert result.pf.item() / known.pf == pytest.approx(1, abs=0.05)
