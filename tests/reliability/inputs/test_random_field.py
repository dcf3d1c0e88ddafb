"""Random fields, against the closed forms of normal vectors."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from known_problems import N
from scipy import integrate, special, stats
from scipy.spatial.distance import cdist

import betasurf as bs
from betasurf._user_model import composed

pytestmark = pytest.mark.filterwarnings("ignore:Of .* result")

LINE = np.linspace(0, 5, 6)


def correlations(points, length, kernel="exponential"):
    places = np.reshape(points, (len(points), -1))
    if not length:
        return np.eye(len(points))
    return np.exp(-((cdist(places, places) / length) ** (1 + (kernel == "gaussian"))))


def beam(g=lambda t, S: t.mean(axis=0) - S, length=2, load=7, points=LINE, **options):
    field = bs.RandomField(N(10, 1), points, correlation_length=length)
    return bs.Problem(g, {"t": field, "S": N(load, 0.5)}, **options)


def beam_beta(length=2, load=7, points=LINE):
    return (10 - load) / np.sqrt(correlations(points, length).mean() + 0.25)


def holds(result, pf):
    return result.status == "ok" and abs(result.pf - pf) < 4 * pf * result["cov"]


@settings(max_examples=20)
@given(
    st.sampled_from([(1,), (7,), (250,), (30, 2), (12, 3)]),
    st.sampled_from([0, 0.05, 1, 1000]),
    st.sampled_from(["exponential", "gaussian"]),
)
def test_any_weighted_sum_has_the_variance_that_the_kernel_gives(shape, length, kernel):
    rng = np.random.default_rng(1)
    points, weights = rng.random(shape).round(2), rng.random(shape[0]) - 0.3
    field = bs.RandomField(N(0, 2), points, correlation_length=length, kernel=kernel)
    beta = bs.fosm(bs.Problem(lambda t: 1 + weights @ t, {"t": field})).beta
    variance = 4 * weights @ correlations(points, length, kernel) @ weights
    assert beta == pytest.approx(variance**-0.5, rel=1e-6)


def test_a_smooth_field_needs_few_variables():
    points = np.linspace(0, 10, 400)
    field = bs.RandomField(N(0, 1), points, correlation_length=5, kernel="gaussian")
    problem = bs.Problem(lambda t: 0.02 + t[1] - t[0], {"t": field})
    assert problem.to_openturns().getFunction().getInputDimension() < 20
    std = np.sqrt(-2 * np.expm1(-((points[1] / 5) ** 2)))
    assert bs.form(problem).beta == pytest.approx(0.02 / std, rel=1e-5)


@pytest.mark.parametrize(
    ("g", "vectorized"),
    [
        (lambda t, S: t.mean(axis=0) - S, True),
        (lambda t, S: np.full(6, 1 / 6) @ t - S, True),
        (lambda t, S: ((t - S) * np.full(6, 1 / 6)[:, None]).sum(axis=0), True),
        (lambda t, S: {"a": (sum(t) / len(t), S)}, True),
        (bs.formula("mean(t - S)"), True),
        (lambda t, S: sum(t) / 6 - S, False),
    ],
)
def test_every_way_to_reduce_a_field_gives_the_same_surface(g, vectorized, monkeypatch):
    monkeypatch.setattr(composed, "_MOST_VALUES", 500)
    lengths, loads = [0, 2, 20], [6, 7, 8, 9, 10, 11]
    problem = beam(g, bs.axis("l", lengths), bs.axis("s", loads), vectorized=vectorized)
    expected = [[beam_beta(length, load) for load in loads] for length in lengths]
    found = bs.form(problem, multistart=False).beta.isel(mode=0, missing_dims="ignore")
    assert found.values == pytest.approx(np.array(expected), abs=1e-4)


def test_cutting_a_batch_into_parts_changes_no_count(monkeypatch):
    problem = beam(lambda t, S: (t - S).min(axis=0), bs.axis("l", [0, 2]), bs.axis("s", [7, 8]))
    whole = bs.monte_carlo(problem, 3000, seed=1)
    monkeypatch.setattr(composed, "_MOST_VALUES", 700)
    xr.testing.assert_identical(bs.monte_carlo(problem, 3000, seed=1), whole)


def test_the_marginal_holds_at_every_point_and_may_be_swept():
    mean = bs.axis("mean", [10, 12])
    field = bs.RandomField(bs.Gumbel(mean=mean, std=2), LINE, correlation_length=3)
    found = bs.form(bs.Problem(lambda t: 20 - t[4], {"t": field})).beta
    plain = bs.form(bs.Problem(lambda t: 20 - t, {"t": field.marginal})).beta
    xr.testing.assert_allclose(found, plain, rtol=1e-5)


def test_a_field_is_one_input_in_the_sensitivities(tmp_path):
    problem, covariance = beam(), correlations(LINE, 2)
    own, total = covariance.mean(), covariance.mean() + 0.25
    result = bs.sensitivity(problem)
    field = result.sel(variable="t")
    assert field.alpha == pytest.approx(-np.sqrt(own / total), rel=1e-4)
    assert field.importance == pytest.approx(own / total, rel=1e-4)
    assert field.dbeta_dmean == pytest.approx(total**-0.5, rel=1e-4)
    assert field.dbeta_dstd == pytest.approx(-3 * own / total**1.5, rel=1e-3)
    assert np.isnan(field.design_point)
    shape = 10 - 3 * covariance.mean(axis=1) / total
    assert result.design_point_t.values == pytest.approx(shape, abs=1e-4)
    assert result.t_x.values == pytest.approx(LINE)
    bs.save(result, tmp_path / "result.nc")
    xr.testing.assert_identical(bs.load(tmp_path / "result.nc"), result)
    assert bs.sobol(problem, seed=1).first_order[0] == pytest.approx(own / total, abs=0.02)
    assert bs.partial_factors(problem).partial_factor.isnull().values.tolist() == [True, False]


def test_a_reading_at_one_point_tells_of_the_others():
    """Kriging."""
    covariance = correlations(LINE, 2)
    link = covariance[1].mean()
    mean, variance = 10 - link / 1.25, covariance.mean() - link**2 / 1.25
    result = bs.update(beam(load=7.5), bs.Measurement(bs.formula("t[1]"), 9, std=0.5), seed=1)
    assert holds(result, special.ndtr((7.5 - mean) / np.sqrt(variance + 0.25)))


@pytest.mark.parametrize("load", [7.5, pytest.param(6, marks=pytest.mark.slow)])
def test_readings_of_a_field_with_too_many_terms_to_fit(load):
    """Kriging."""
    points, read, values = np.linspace(0, 5, 140), [3, 70], np.array([9.0, 9.4])
    covariance = correlations(points, 2)
    links = covariance[read].mean(axis=1)
    gains = np.linalg.solve(covariance[np.ix_(read, read)] + 0.04 * np.eye(2), links)
    mean, variance = 10 + gains @ (values - 10), covariance.mean() - gains @ links
    evidence = [bs.Measurement(bs.formula(f"t[{i}]"), values[j], 0.2) for j, i in enumerate(read)]
    result = bs.update(beam(load=load, points=points), evidence, seed=1)
    assert holds(result, special.ndtr((load - mean) / np.sqrt(variance + 0.25)))


def test_a_rough_reading_leaves_the_far_tail_of_a_skewed_field():
    """By quadrature over the point's value."""
    marginal, u = bs.Lognormal(mean=10, cov=0.4), np.linspace(-9, 9, 2001)
    x = marginal.from_normal(u)
    density = stats.norm.pdf(u) * stats.norm.pdf(9, x, 2.5)
    inputs = {"t": bs.RandomField(marginal, range(12), 2), "S": N(1.5, 0.3)}
    reading = bs.Measurement(bs.formula("t[3]"), 9, 2.5)
    result = bs.update(bs.Problem(lambda t, S: t[3] - S, inputs), reading, seed=1)
    assert holds(result, density @ stats.norm.sf(x, 1.5, 0.3) / density.sum())


def test_form_marks_the_weakest_of_many_points():
    assert bs.form(beam(lambda t, S: t.min(axis=0) - S)).status == "multiple_design_points"


def weakest_of(count, load):
    """Independent points under one load, with p_f by quadrature over the load."""

    def failing(s):
        return -np.expm1(count * special.log_ndtr(10 - s)) * stats.norm.pdf(s, load, 0.5)

    problem = beam(lambda t, S: t.min(axis=0) - S, 0, load, np.arange(count))
    return problem, integrate.quad(failing, 0, 10, points=[load, load + 1])[0]


@pytest.mark.slow
def test_a_thousand_points():
    problem, pf = weakest_of(1000, 5.5)
    assert holds(bs.estimate(problem, 0.1, seed=1), pf)
    points = np.linspace(0, 10, 1000)
    assert bs.form(beam(points=points)).beta == pytest.approx(beam_beta(points=points), abs=1e-4)


@pytest.mark.slow
def test_a_rare_failure_at_any_of_many_points():
    problem, pf = weakest_of(150, 4)
    result = bs.estimate(problem, 0.1, seed=1)
    assert result.route == "splitting" and holds(result, pf)


@pytest.mark.slow
def test_a_proof_load_on_the_weakest_of_many_points():
    """By quadrature over the load, of the chance that the least strength lies above the proof."""

    def failing(s):
        survival = 130 * (special.log_ndtr(10 - s) - special.log_ndtr(10 - 6))
        return -np.expm1(survival) * stats.norm.pdf(s, 5, 0.5)

    result = bs.update(weakest_of(130, 5)[0], bs.ProofLoad({"S": 6}), 0.15, seed=1)
    assert holds(result, integrate.quad(failing, 6, 10)[0])
    assert result.evidence_p_value == pytest.approx(special.ndtr(4) ** 130, abs=0.002)


def weakest_in_five_years(count, read=None):
    """As `weakest_of`, under the greatest of five loads. A reading halves one point's variance."""
    s, load = np.linspace(0, 10, 4001), stats.norm(3.5, 0.5)
    own = 10 - s if read is None else ((10 + read) / 2 - s) * 2**0.5
    survival = (count - 1) * special.log_ndtr(10 - s) + special.log_ndtr(own)
    pf = np.trapezoid(-np.expm1(survival) * 5 * load.cdf(s) ** 4 * load.pdf(s), s)
    problem = beam(lambda t, S, time=0: t.min(axis=0) - S, 0, 3.5, np.arange(count))
    problem = problem.replace(time=bs.axis("time", [5]))
    evidence = None if read is None else bs.Measurement(bs.formula("t[0]"), read, 1)
    return bs.lifetime(problem, renewed={"S": 1}, evidence=evidence, samples=20_000, seed=1), pf


@pytest.mark.parametrize("read", [None, 6.5])
def test_lifetime_counts_every_place_to_fail_in(read):
    result, pf = weakest_in_five_years(20, read)
    assert holds(result, pf) and result["cov"] < 0.05


@pytest.mark.slow
def test_lifetime_is_marked_where_there_are_too_many_places():
    result, pf = weakest_in_five_years(140)
    assert result.status != "ok" and pf < result.pf_high


def long_beam():
    return beam(load=bs.axis("time", [7]), points=range(200))


@pytest.mark.parametrize(
    ("g", "message"),
    [
        (lambda t, S: t - S, "must index or reduce"),
        (lambda t, S: t.min() - S, "must index or reduce"),
        (lambda t, S: t.min(axis=-1) - S, "must index or reduce"),
        (lambda t, S: t[6] - S, r"t=\[6 values from"),
    ],
)
def test_a_field_that_is_not_reduced_along_its_points_is_refused(g, message):
    with pytest.raises(bs.ModelError, match=message):
        bs.form(beam(g))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bs.RandomField(N(0, 1), LINE), "needs correlation_length"),
        (lambda: bs.RandomField(N(0, 1), LINE, -1), "zero or more"),
        (lambda: bs.RandomField(N(0, 1), LINE, 1, "gauss"), "Did you mean 'gaussian'"),
        (lambda: bs.RandomField(N(0, 1), 20, 1), "finite positions"),
        (lambda: bs.RandomField(N(0, 1), [LINE, LINE], 1), "one row for each point"),
        (lambda: bs.RandomField(N(0, 1), range(6000), 1), "the limit is 5,000"),
        (lambda: bs.RandomField(10, LINE, 1), "the distribution at one point"),
        (lambda: bs.RandomField(stats.poisson(2), LINE, 1), "cannot be discrete"),
        (lambda: bs.maximum(beam().inputs["t"], 5), "not a RandomField"),
        (lambda: beam(bs.formula("t - S")), "a value at every point"),
        (lambda: beam(correlation={("t", "S"): 0.5}), "cannot also have a correlation"),
        (lambda: bs.form(beam(load=bs.axis("t_x", [7]))), "Rename the axis"),
        (lambda: bs.sorm(beam(points=range(500), length=0)), "Use estimate"),
        (lambda: bs.update(beam(), bs.Measurement("t", 9, 1)), "Measure one of its points"),
        (lambda: bs.update(long_beam(), bs.Measurement(lambda t: t.min(0), 8, 1)), "of one point"),
        (
            lambda: bs.lifetime(long_beam(), renewed=[], evidence=bs.ProofLoad({"S": 8})),
            "Use update",
        ),
        (lambda: bs.update(beam(), bs.ProofLoad({"t": 9})), "cannot set it to one value"),
        (lambda: bs.lifetime(beam(load=bs.axis("time", [1, 2])), renewed=["t"]), "lasts for life"),
    ],
)
def test_what_a_field_cannot_be_is_refused(call, message):
    with pytest.raises(bs.InputError, match=message):
        call()
