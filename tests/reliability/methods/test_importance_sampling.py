import pytest
from known_problems import HARD, N, U, standard
from other_problems import OTHERS
from scipy import special

import betasurf as bs


@pytest.mark.parametrize("name", HARD)
def test_the_hard_problems(name):
    result = bs.importance_sampling(HARD[name].problem, target_cov=0.02, seed=1)
    assert result.status == "ok"
    assert result.pf == pytest.approx(HARD[name].pf, rel=0.1)


@pytest.mark.slow
def test_intervals_hold_where_the_surface_bends_towards_the_origin():
    """3.865e-4 is by quadrature along x + y. Unit normals on the design point hold it in 78%."""
    inputs = dict.fromkeys("xy", N(0.25, 1))
    problem = bs.Problem(lambda x, y: 20 - (x - y) ** 2 - 8 * (x + y - 4) ** 3, inputs)
    results = [bs.importance_sampling(problem, seed=seed) for seed in range(30)]
    assert sum(r.pf_low <= 3.865e-4 <= r.pf_high for r in results) >= 27
    assert all(r.status == "ok" and r["cov"] < 0.03 for r in results)


def test_one_surface_from_certain_failure_to_beyond_the_range_of_floats():
    level = bs.axis("level", [-2, 0, 1, 6, 12, 45])
    result = bs.importance_sampling(
        bs.Problem(lambda u, b: b - u, {"u": U, "b": level}), 1e5, seed=1
    )
    assert result.beta.values == pytest.approx(level.values, abs=0.03)
    assert result.pf.sel(level=12).item() / special.ndtr(-12) == pytest.approx(1, abs=0.06)


@pytest.mark.parametrize(
    ("problem", "status"),
    [
        (standard(lambda u: 2 + (u + 1) ** 2), "not_converged"),
        (OTHERS["outside a sphere"].problem, "target_missed"),
        (OTHERS["40 modes"].problem, "multiple_design_points"),
    ],
)
def test_what_it_cannot_vouch_for_is_marked(problem, status):
    with pytest.warns(bs.BetasurfWarning, match=status):
        assert bs.importance_sampling(problem, seed=1).status == status
