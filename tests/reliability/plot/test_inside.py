"""The plots of a problem's samples. Every drawn line is held against a closed form."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy import stats

import betasurf as bs

UNIT = bs.Normal(mean=0, std=1)
PAIR = {"R": bs.Lognormal(mean=2, cov=0.2), "S": bs.Lognormal(mean=1, cov=0.3)}
# The standard deviations and the means of ln R and ln S.
ZETA = np.sqrt(np.log1p(np.array([0.2, 0.3]) ** 2))
LAMBDA = np.log([2, 1]) - ZETA**2 / 2


def pair(**options):
    return bs.Problem(lambda R, S: (R, S), PAIR, **options)


def line(ax, label):
    """The coordinates of the one line whose label starts so."""
    (found,) = (x for x in ax.lines if x.get_label().startswith(label))
    points = found.get_xydata()
    return points[~np.isnan(points).any(axis=1)].T


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def zero(values, tolerance=1e-6):
    return values.size > 0 and np.abs(values).max() < tolerance


def test_the_lines_of_a_product_in_physical_space(ax):
    """R·R = 3·S is a plane in ln R and ln S, so that FORM's curve is the true one."""
    rho = 0.6
    problem = bs.Problem(lambda R, S: R * R - 3 * S, PAIR, correlation={("R", "S"): rho})
    assert bs.plot.limit_state(problem, ax=ax) is ax
    for name in ("g = 0", "FORM", "design point"):
        r, s = line(ax, name)
        assert zero(r * r / (3 * s) - 1, 1e-3)
    r, s = line(ax, "FOSM")
    assert zero(1 + 4 * (r - 2) - 3 * (s - 1))
    cornell = 1 / math.sqrt(1.6**2 + 0.9**2 - 2 * rho * 1.6 * 0.9)
    covariance = math.log1p(rho * 0.06)
    spread = math.sqrt(4 * ZETA[0] ** 2 + ZETA[1] ** 2 - 4 * covariance)
    exact = (2 * LAMBDA[0] - LAMBDA[1] - math.log(3)) / spread
    assert {f"FOSM normal: β = {cornell:.2f}", f"FORM: β = {exact:.2f}"} <= {*legend(ax)}
    # The two dotted rings are where each method's own distance equals its β.
    rings = [x.get_xydata() for x in ax.lines if x.get_linestyle() == ":"]
    points = (
        (np.log(rings[0]) - LAMBDA, cov(*ZETA, covariance)),
        (rings[1] - [2, 1], cov(0.4, 0.3, rho * 0.12)),
    )
    for (offsets, matrix), beta in zip(points, (exact, cornell), strict=True):
        distance = np.sqrt((offsets @ np.linalg.inv(matrix) * offsets).sum(axis=1))
        assert zero(distance - beta, 0.01)


def cov(first, second, covariance):
    return [[first**2, covariance], [covariance, second**2]]


@pytest.mark.parametrize("kind", [None, "lognormal_exact"])
def test_a_lognormal_fosm_line_lies_its_beta_from_the_means(ax, kind):
    bs.plot.limit_state(pair(), ax, kind=kind, samples=0)
    r, s = line(ax, "FOSM lognormal")
    # ln(R/S), linearised at the means, has the slopes 1/2 and −1 and the std √(δR² + δS²).
    beta = (LAMBDA[0] - LAMBDA[1]) / np.hypot(*ZETA) if kind else math.log(2) / math.hypot(0.2, 0.3)
    assert zero(beta + ((r - 2) / 2 - (s - 1)) / math.hypot(0.2, 0.3))
    assert any(text.endswith(f"β = {beta:.2f}") and "FOSM" in text for text in legend(ax))


def test_standard_normal_space_straightens_form_and_bends_fosm(ax):
    bs.plot.limit_state(pair(), "S", "R", ax=ax, space="normal")
    u = line(ax, "FORM")[::-1].T
    assert zero((LAMBDA + ZETA * u) @ [1, -1], 1e-4)
    r, s = np.exp(LAMBDA + ZETA * line(ax, "FOSM")[::-1].T).T
    assert zero(math.log(2) + (r - 2) / 2 - (s - 1), 1e-3)
    assert ax.get_xlabel().startswith("u of S")


@pytest.mark.parametrize("rho", [0, pytest.param(-0.5, marks=pytest.mark.slow)])
def test_samples_in_standard_normal_space_lie_on_their_side(ax, rho):
    inputs = {"R": bs.Weibull(mean=2, cov=0.2), "S": bs.Gumbel(mean=1.3, cov=0.3)}
    problem = bs.Problem(lambda R, S: R - S, inputs, correlation={("R", "S"): rho} if rho else None)
    bs.plot.limit_state(problem, ax=ax, space="normal")
    x, y = line(ax, "g = 0")
    order = np.argsort(x)
    for name, sign in (("safe", -1), ("failed", 1)):
        a, b = line(ax, name)
        assert (sign * (b - np.interp(a, x[order], y[order])) > -1e-3).all()
    u = np.hstack([line(ax, "safe"), line(ax, "failed")])
    assert np.cov(u) == pytest.approx(np.eye(2), abs=0.1)


def test_other_inputs_are_held_at_the_design_point_and_samples_keep_their_own_g(ax):
    inputs = dict.fromkeys("abc", UNIT)
    correlation = np.array([[1, 0, 0.5], [0, 1, 0], [0.5, 0, 1]])
    problem = bs.Problem(
        lambda a, b, c: 6 - 2 * a - 2 * b - c, inputs, correlation=correlation, units={"c": "kN"}
    )
    bs.plot.limit_state(problem, ax, x="a", y="b", seed=4)
    # For a linear g of normal inputs, the design point is −g(0)·C∇g / (∇g·C∇g).
    point = 6 * correlation @ [2, 2, 1] / 11
    assert line(ax, "design point").ravel() == pytest.approx(point[:2], abs=1e-4)
    for name in ("g = 0", "FORM", "FOSM"):
        assert zero(6 - 2 * line(ax, name).sum(axis=0) - point[2], 1e-4)
    assert "held at the design point" in ax.get_title()
    assert f"c = {point[2]:.3g} kN" in ax.get_title()
    s = bs.sample(problem, 2000, seed=4)
    assert line(ax, "failed").tolist() == [s[name][s.g <= 0].values.tolist() for name in "ab"]


@pytest.mark.slow
def test_a_conditional_input_and_a_field(ax):
    inputs = {
        "a": UNIT,
        "b": bs.Conditional(lambda a: bs.Normal(mean=a, std=2)),
        "t": bs.RandomField(bs.Normal(mean=4, std=0.5), [0, 1], correlation_length=1),
    }
    problem = bs.Problem(lambda a, b, t: t[0] + t[1] - a - b, inputs)
    bs.plot.limit_state(problem, ax=ax, samples=0)
    # g is linear in normal inputs, so all three lines are a + b = the field's sum at the point.
    field = 0.5 * (1 + math.exp(-1))
    for name in ("g = 0", "FORM", "FOSM"):
        assert zero(line(ax, name).sum(axis=0) - 8 * 8 / (8 + field), 1e-3)
    assert "too unlikely to draw" in legend(ax)


def test_each_design_point_has_its_line(ax):
    problem = bs.Problem(lambda a, b: 5 - b - a**2 / 2, {"a": UNIT, "b": UNIT})
    bs.plot.limit_state(problem, ax=ax, samples=0)
    # The parabola is nearest to the origin at a = ±√8 and b = 1.
    assert np.sort(line(ax, "design point")).ravel() == pytest.approx(
        [-(8**0.5), 8**0.5, 1, 1], 1e-3
    )
    a, b = line(ax, "FORM")
    assert a.min() < -3 < 3 < a.max()
    assert zero(8**0.5 * abs(a) + b - 9, 0.02)
    assert zero(line(ax, "FOSM")[1] - 5)
    assert "multiple_design_points" in ax.get_title()


@pytest.mark.parametrize(("system", "join"), [("series", np.minimum), ("parallel", np.maximum)])
@pytest.mark.slow
def test_a_system_joins_its_modes_lines(ax, system, join):
    modes = {"one": lambda a: 2 - a, "two": lambda a, b: 3 - b - a / 2}
    problem = bs.Problem(modes, {"a": UNIT, "b": UNIT}, system=system)
    bs.plot.limit_state(problem, ax=ax, samples=0)
    for name in ("g = 0", "FORM", "FOSM"):
        a, b = line(ax, name)
        assert zero(join(2 - a, 3 - b - a / 2), 0.03)
    assert f"FORM: β = {bs.form(problem).beta.sel(mode='system').item():.2f}" in legend(ax)


@pytest.mark.slow
def test_a_parallel_system_gets_the_planes_at_its_joint_point(ax):
    modes = {"one": lambda a, b: 2 - a + b**2 / 5, "two": lambda b: 2 - b}
    problem = bs.Problem(modes, {"a": UNIT, "b": UNIT}, system="parallel")
    a, b = line(bs.plot.limit_state(problem, ax=ax, samples=0), "FORM")
    # The modes meet at (2.8, 2), where the first has the slope 0.8.
    assert zero(np.maximum(2.8 + 0.8 * (b - 2) - a, 2 - b), 0.04)


@pytest.mark.slow
def test_no_line_is_drawn_for_a_method_without_an_answer(ax):
    problem = bs.Problem(lambda a, b, c: 1 + a**2 + b**2 + c**2, dict.fromkeys("abc", UNIT))
    bs.plot.limit_state(problem, ax=ax, samples=10)
    assert {"FORM: no answer", "FOSM normal: no answer"} <= {*legend(ax)}
    assert [x.get_label() for x in ax.lines if x.get_xydata().size] == ["safe samples"]
    assert "held at their medians" in ax.get_title()


@pytest.mark.slow
def test_a_model_of_floats_that_raises_far_out(ax):
    problem = bs.Problem(
        lambda a, b: math.sqrt(3.5 - a) - b / 2, {"a": UNIT, "b": UNIT}, vectorized=False
    )
    bs.plot.limit_state(problem, ax=ax, samples=20)
    a, b = line(ax, "g = 0")
    assert zero(3.5 - a - b**2 / 4, 0.05)
    assert "g has no value" in legend(ax)


@pytest.mark.slow
def test_a_conditional_input_that_has_no_distribution_far_out(ax):
    inputs = {"a": UNIT, "b": bs.Conditional(lambda a: bs.Normal(mean=0, std=1 + a / 5))}
    bs.plot.limit_state(bs.Problem(lambda a, b: 3 - a - b, inputs), ax=ax, samples=100)
    assert zero(line(ax, "g = 0").sum(axis=0) - 3)


def swept():
    inputs = PAIR | {"loss": bs.axis("loss", [0.1, 0.3, 0.2])}
    return bs.Problem(
        lambda R, S, loss: {"a": 3 - S, "b": (R * (1 - loss), S)}, inputs, system=None
    )


@pytest.mark.slow
def test_the_worst_cell_and_mode_are_taken_unless_the_samples_have_their_own(ax):
    bs.plot.limit_state(swept(), ax=ax, samples=0)
    assert ax.get_title() == "loss = 0.3 (worst); b (worst)"
    r, s = line(ax, "g = 0")
    assert zero(0.7 * r - s)
    ax.clear()
    drawn = bs.sample(swept(), 100, seed=7, loss=0.1, mode="b").isel(sample=slice(50, None))
    bs.plot.limit_state(swept(), drawn, ax=ax)
    assert line(ax, "safe")[0].tolist() == drawn.R[drawn.g > 0].values.tolist()
    with pytest.raises(bs.InputError, match="not of this problem"):
        bs.plot.limit_state(swept(), drawn, ax=ax, loss=0.2)


@pytest.mark.parametrize(
    ("names", "options", "message"),
    [
        (["R", "R"], {}, "both 'R'"),
        (["r"], {}, "Did you mean 'R'"),
        (["R", "loss"], {}, "Choose from: R, S"),
        (["R", "S", "normal"], {}, "by name"),
        ([], {"x": 3}, "problem.sel"),
        ([], {"space": "phisical"}, "Did you mean 'physical'"),
        ([], {"mode": ["a", "b"]}, "one mode"),
        ([], {"samples": -1}, "whole number"),
    ],
)
def test_refusals(names, options, message):
    with pytest.raises(bs.InputError, match=message):
        bs.plot.limit_state(swept(), *names, loss=0.1, **options)


@pytest.mark.parametrize("plot", ["limit_state", "margins"])
def test_a_result_is_refused(plot):
    with pytest.raises(bs.InputError, match="result holds n"):
        getattr(bs.plot, plot)(bs.fosm(pair()))


@pytest.mark.parametrize("function", [bs.sample, bs.form, bs.plot.limit_state, bs.plot.margins])
def test_a_study_file_is_pointed_to_load_problem(function):
    with pytest.raises(bs.InputError, match="load_problem") as caught:
        function("tie.toml")
    assert "result" not in str(caught.value)


def test_cycles_that_span_orders_of_magnitude_get_a_logarithmic_axis():
    inputs = {"N": bs.Lognormal(mean=1e8, std=3e8), "n": bs.Lognormal(mean=1e6, cov=0.5)}
    problem = bs.Problem(lambda N, n: (N, n), inputs)
    ax = bs.plot.margins(problem, Figure().add_subplot(), samples=20_000)
    assert ax.get_xscale() == "log"
    density, edges, _ = histograms(ax)[0]
    masses = np.diff(stats.lognorm(math.log(10) ** 0.5, scale=1e8 / 10**0.5).cdf(edges))
    assert density * np.diff(np.log10(edges)) == pytest.approx(masses, abs=0.005)
    ax = bs.plot.limit_state(problem, Figure().add_subplot(), samples=0)
    assert (ax.get_xscale(), ax.get_yscale()) == ("log", "linear")


def test_the_legend_tells_close_means_apart(ax):
    levels = {"crest": bs.Normal(mean=1204.3, std=0.02), "water": bs.Normal(mean=1204.1, std=0.05)}
    bs.plot.margins(bs.Problem(lambda crest, water: (crest, water), levels), ax, samples=2000)
    means = [float(text.split()[-3]) for text in legend(ax)]
    assert means == pytest.approx([1204.3, 1204.1], abs=0.005)


def histograms(ax):
    return [x.get_data() for x in ax.patches if hasattr(x, "get_data") and not x.get_fill()]


def test_margins_are_the_lognormal_densities(ax):
    assert bs.plot.margins(pair(), ax, seed=3) is ax
    for (density, edges, _), zeta, mu in zip(histograms(ax), ZETA, LAMBDA, strict=True):
        masses = np.diff(stats.lognorm(zeta, scale=math.exp(mu)).cdf(edges))
        assert density * np.diff(edges) == pytest.approx(masses, abs=0.003)
    failed = round(1e5 * bs.monte_carlo(pair(), seed=3).pf.item())
    assert ax.get_title().startswith(f"{failed:,} of 100,000 samples fail")


@pytest.mark.slow
def test_margins_of_samples_and_of_a_problem_take_the_same_worst_cell(ax):
    titles = set()
    for data, options in ((swept(), {"samples": 500}), (bs.sample(swept(), 500, seed=0), {})):
        titles.add(
            frozenset(
                bs.plot.margins(data, ax, **options).get_title().replace("\n", "; ").split("; ")
            )
        )
    assert len(titles) == 1
    assert {"loss = 0.3 (worst)", "b (worst)"} < titles.pop()


def test_margins_do_not_take_inputs_named_resistance_and_load_for_the_pair(ax):
    inputs = {"resistance": PAIR["R"], "load": PAIR["S"]}
    drawn = bs.sample(bs.Problem(bs.formula("resistance - 2 * load"), inputs), 200, seed=1)
    assert bs.plot.margins(drawn, ax).get_xlabel() == "limit state g"


def test_a_fixed_resistance_is_a_stem_within_view(ax):
    bs.plot.margins(bs.Problem(lambda S: (9, S), {"S": UNIT}), ax, samples=100)
    assert [text.get_text() for text in ax.texts] == [" 100%"]
    assert ax.get_xlim()[1] > 9


@pytest.mark.slow
@settings(max_examples=4)
@given(st.floats(-2, 6), st.floats(0, 2 * math.pi), st.floats(-6, 6))
def test_the_three_lines_coincide_for_a_linear_g_in_any_units(beta, angle, power):
    scale, (c, s) = 10**power, (math.cos(angle), math.sin(angle))
    inputs = {"a": bs.Normal(mean=0, std=scale), "b": UNIT}
    problem = bs.Problem(lambda a, b: beta - c * a / scale - s * b, inputs)
    ax = bs.plot.limit_state(problem, ax=Figure().add_subplot(), samples=0)
    for name in ("g = 0", "FORM", "FOSM"):
        assert zero([c / scale, s] @ line(ax, name) - beta, 1e-4)
