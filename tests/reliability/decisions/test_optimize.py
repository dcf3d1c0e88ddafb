"""`optimize` on published problems and on those with a closed form."""

import math

import numpy as np
import pytest
from scipy import optimize, special, stats

import betasurf as bs

pytestmark = pytest.mark.filterwarnings("ignore:Each mode meets its target")
slow = pytest.mark.slow
STANDARD = bs.Normal(mean=0, std=1)
MODES = {
    "g1": lambda X1, X2: X1**2 * X2 / 20 - 1,
    "g2": lambda X1, X2: (X1 + X2 - 5) ** 2 / 30 + (X1 - X2 - 12) ** 2 / 120 - 1,
    "g3": lambda X1, X2: 80 / (X1**2 + 8 * X2 + 5) - 1,
}


def youn_and_choi(std, target, **options):
    def build(d1, d2):
        inputs = {"X1": bs.Normal(mean=d1, std=std), "X2": bs.Normal(mean=d2, std=std)}
        return bs.Problem(MODES, inputs)

    bounds = {"d1": (0, 10), "d2": (0, 10)}
    return bs.optimize(build, bounds, lambda d1, d2: d1 + d2, target, seed=1, **options)


def builder(g, inputs, **options):
    return lambda **design: bs.Problem(g, inputs | design, **options)


def test_youn_and_choi_by_form():
    """Youn and Choi (2004) print a cost of 7.269, and 4.436 for the idle mode."""
    with pytest.warns(bs.BetasurfWarning, match="system's β is 1.70, which is below 2"):
        result = youn_and_choi(0.6, 2, method="form")
    assert result.optimum.values == pytest.approx([3.6089, 3.6593], abs=2e-4)
    assert result.cost.item() == pytest.approx(7.269, abs=1e-3)
    assert result.beta.values[:3] == pytest.approx([2, 2, 4.436], abs=1e-3)
    assert result.active.values.tolist() == [True, True, False, False]
    assert result.status.item() == "ok"


@pytest.mark.parametrize(
    ("std", "target", "exact"),
    [(0.6, 2, [3.6606, 3.6144]), pytest.param(0.3, 3, [3.4539, 3.2750], marks=slow)],
)
def test_youn_and_choi_by_exact_probabilities(std, target, exact):
    """The optima are from quadrature. One parameter moves up from FORM's, and one down."""
    result = youn_and_choi(std, target)
    assert result.optimum.values == pytest.approx(exact, abs=0.005)
    modes = result.isel(mode=slice(3))
    assert (modes.beta >= target).all()
    assert ((modes.beta_low < modes.beta) & (modes.beta < modes.beta_high)).all()


@slow
def test_a_series_system_can_be_held():
    design = youn_and_choi(0.6, {"system": 2}).optimum.values
    x = np.random.default_rng(1).normal(design, 0.6, (500_000, 2)).T
    failed = np.any([g(*x) <= 0 for g in MODES.values()], axis=0)
    assert -special.ndtri(failed.mean()) == pytest.approx(2, abs=0.02)


def buckling(k, E, L, b, h):
    return k * np.pi**2 * E * b * h**3 / (12 * L**2) - 1.4622e6


@pytest.mark.parametrize(
    ("g", "constraints"),
    [
        (buckling, "h <= b"),
        ({"buckling": buckling, "shape": lambda b, h: b - h}, ()),
        (buckling, [lambda b, h: (b, h)]),
        pytest.param(
            lambda k, E, L, b, h: {"buckling": buckling(k, E, L, b, h), "shape": b - h},
            None,
            marks=slow,
        ),
    ],
)
def test_moustaphas_column(g, constraints):
    """Moustapha (2016), in UQLab's manual, has b = h = 238.45 mm from a closed form."""
    inputs = {
        "k": bs.Lognormal(mean=0.6, std=0.06),
        "E": bs.Lognormal(mean=1e4, std=500),
        "L": bs.Lognormal(mean=3000, std=30),
    }
    bounds, target = {"b": (150, 350), "h": (150, 350)}, -special.ndtri(0.05)
    result = bs.optimize(builder(g, inputs), bounds, "b*h", target, constraints=constraints, seed=1)
    b, h = result.optimum.values
    assert [b, h] == pytest.approx([238.45, 238.45], abs=0.05)
    assert h <= b
    assert result.active_constraint.item() if constraints else result.active.sel(mode="shape")
    assert result.status.item() == "ok"


def test_kuschel_and_rackwitzs_short_column():
    """Kuschel and Rackwitz (1997), as Dakota's tests quote them: (8.668, 25), of area 216.7."""
    inputs = {
        "P": bs.Normal(mean=500, std=100),
        "M": bs.Normal(mean=2000, std=400),
        "Y": bs.Lognormal(mean=5, std=0.5),
    }
    g = bs.formula("1 - 4*M / (b * h^2 * Y) - (P / (b * h * Y))^2")
    build = builder(g, inputs, correlation={("P", "M"): 0.5})
    result = bs.optimize(build, {"b": (5, 15), "h": (15, 25)}, "b * h", 2.5, method="form")
    assert result.optimum.values == pytest.approx([8.668, 25], abs=1e-3)
    assert result.active_bound.values.tolist() == ["none", "upper"]


@pytest.mark.parametrize(
    ("c", "target", "expected"),
    [(0.3, None, (3.6169, 3.63013, 3.1)), (0.003, 2, (6.0515, 1.71730, 4.3))],
)
def test_rackwitzs_life_cycle_cost(c, target, expected):
    """Rackwitz (2000), table 1, prints the βs. The rest is the least of his closed form."""

    def build(p):
        inputs = {"R": bs.Lognormal(mean=p, cov=0.3), "S": bs.Lognormal(mean=1, cov=0.3)}
        return bs.Problem(lambda R, S: R - S, inputs)

    def cost(p):
        lost, fails = special.ndtr(-np.log([p / 1.5, p]) / math.sqrt(2 * math.log(1.09)))
        built = 1 + c * p
        return built + ((built + 0.2) * 0.02 + 0.2 * lost + (built + 3) * fails) / 0.035

    result = bs.optimize(build, {"p": (0, 20)}, cost, target, seed=1)
    assert result.optimum.item() == pytest.approx(expected[0], rel=1e-3)
    assert result.cost.item() == pytest.approx(expected[1], rel=1e-5)
    assert result.beta.item() == pytest.approx(expected[2], abs=0.05)
    assert not result.active


@slow
def test_a_cost_with_steps_is_not_taken_for_its_slope():
    """The steps are too fine to matter, and the smooth cost is least at 3."""

    def cost(d):
        return d + round(9 / d, 3)

    build = builder(lambda d, x: d - x, {"x": STANDARD})
    result = bs.optimize(build, {"d": (1, 10)}, cost, 1.5, method="form")
    assert result.cost.item() == pytest.approx(6, abs=0.002)


@pytest.mark.parametrize(
    ("g", "exact"),
    [
        pytest.param(
            lambda d, x, y: d - x * x - y * y, stats.chi2.isf(special.ndtr(-2), 2), marks=slow
        ),
        (lambda d, x, y: d - abs(x) + 0 * y, -special.ndtri(special.ndtr(-2) / 2)),
        pytest.param(lambda d, x, y: np.where(d > x + y, 1.0, -1.0), 2 * 2**0.5, marks=slow),
    ],
    ids=["a circle", "two sides", "an indicator"],
)
def test_sampling_corrects_a_form_that_is_too_kind_or_fails(g, exact):
    build = builder(g, {"x": STANDARD, "y": STANDARD})
    result = bs.optimize(build, {"d": (0, 20)}, "d", 2, seed=1, starts=2)
    assert result.optimum.item() == pytest.approx(exact, rel=0.01)
    assert result.status.item() == "ok"


@slow
def test_a_design_is_found_where_form_sees_none():
    def g(d, x, y):
        return d - x + y * y / 2

    def pf(d):
        return stats.norm.expect(lambda y: special.ndtr(-d - y * y / 2))

    build, bounds = builder(g, {"x": STANDARD, "y": STANDARD}), {"d": (0, 2.9)}
    exact = optimize.brentq(lambda d: pf(d) - special.ndtr(-3), 2, 3)
    assert bs.optimize(build, bounds, "d", 3, seed=1).cost.item() == pytest.approx(exact, abs=0.01)
    with pytest.raises(bs.InputError, match=r"d = 2\.9, with β = 2\.900 \(target 3\)"):
        bs.optimize(build, bounds, "d", 3, method="form")


@slow
def test_a_jump_of_beta_is_closed_in_on():
    load = bs.Discrete(values=[0, 2, 6], probabilities=[0.9, 0.09, 0.01])
    build = builder(lambda d, load: d - load, {"load": load})
    result = bs.optimize(build, {"d": (0, 5)}, "d", 2, seed=1, target_cov=0.02)
    assert 2 < result.optimum.item() < 2.01
    assert result.status.item() == "ok"


def test_a_parallel_system_is_what_is_held():
    modes = {"first": lambda a, x: a - x, "second": lambda b, y: b - y}
    build = builder(modes, {"x": STANDARD, "y": STANDARD}, system="parallel")
    cost = "a^2 + b^2 + (a - b)^2"
    result = bs.optimize(build, {"a": (0, 6), "b": (0, 6)}, cost, 3.5, method="form")
    assert result.optimum.values == pytest.approx(-special.ndtri(special.ndtr(-3.5) ** 0.5), 1e-3)
    assert result.active.values.tolist() == [False, False, True]


@slow
def test_the_cheapest_of_several_safe_islands_is_found():
    """β is 4 sin(a) sin(b) exactly, so a fine grid gives the answer."""
    build = builder(lambda a, b, x: 4 * np.sin(a) * np.sin(b) - x, {"x": STANDARD})
    result = bs.optimize(build, {"a": (0, 9), "b": (0, 9)}, "(a-6)^2 + (b-5.8)^2", 3, method="form")
    a, b = np.meshgrid(*[np.linspace(0, 9, 901)] * 2, sparse=True)
    least = ((a - 6) ** 2 + (b - 5.8) ** 2)[4 * np.sin(a) * np.sin(b) >= 3].min()
    assert least - 0.02 < result.cost.item() <= least + 1e-3


@pytest.mark.parametrize("seed", range(2))
def test_any_scales_give_the_closed_form(seed):
    """With a·b ≥ n, the cost p·a + q·b is least at 2√(pqn)."""
    rng = np.random.default_rng(seed)
    a, b, price = 10 ** rng.uniform(-6, 6, 3)
    target, widths = rng.uniform(0.5, 5.6), 10 ** rng.uniform(1, 3, 2)
    build = builder(lambda a, b, S: a * b - S, {"S": bs.Lognormal(median=a * b, cov=0.2)})
    bounds = {"a": (0, a * widths[0]), "b": (b / widths[1], b * widths[1])}
    cost = f"{price / a} * a + {price / b} * b"
    result = bs.optimize(build, bounds, cost, target, method="form")
    need = math.exp(target * math.sqrt(math.log(1.04)))
    assert result.cost.item() == pytest.approx(2 * price * math.sqrt(need), rel=1e-3)
    assert result.beta.item() >= target
