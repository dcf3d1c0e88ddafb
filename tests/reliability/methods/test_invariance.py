"""Properties that hold for any problem, on seeded random ones."""

import pytest
import xarray as xr
from exhaustive import usually
from hypothesis import given, settings
from hypothesis import strategies as st

import betasurf as bs

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::betasurf.BetasurfWarning")]

FAMILIES = st.sampled_from([bs.Normal, bs.Lognormal, bs.Gumbel, bs.Weibull, bs.Frechet, bs.Gamma])
COVS = st.floats(0.02, 0.15)
METHODS = {
    "fosm": bs.fosm,
    "form": bs.form,
    "sorm": bs.sorm,
    "monte_carlo": lambda problem: bs.monte_carlo(problem, 30_000, 0.05, seed=1),
    "importance_sampling": lambda problem: bs.importance_sampling(problem, 2048, seed=1),
    "line_sampling": lambda problem: bs.line_sampling(problem, 256, seed=1),
    "estimate": lambda problem: bs.estimate(problem, seed=1),
}
EVERY_METHOD = pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
EXAMPLES = settings(max_examples=usually(3, of=8))


def margin(strength, area, load, time):
    return strength * area * (1 - 0.004 * time) - load


@st.composite
def inputs(draw):
    means = draw(st.lists(st.floats(1.1, 2.2), min_size=1, max_size=3, unique=True))
    return {
        "strength": draw(FAMILIES)(mean=bs.axis("grade", means), cov=draw(COVS)),
        "area": draw(FAMILIES)(mean=1, cov=draw(COVS)),
        "load": draw(FAMILIES)(mean=1, cov=draw(COVS)),
        "time": bs.axis("time", [0, 20, 50]),
    }


CORRELATIONS = st.sampled_from([None, {("area", "strength"): 0.4}])


@EVERY_METHOD
@EXAMPLES
@given(inputs(), st.integers(-100, 100))
def test_rescaling_g_changes_nothing(method, inputs, exponent):
    # A power of two adds no rounding, which would send an adaptive sampler down another path.
    scaled = bs.Problem(lambda **x: 2.0**exponent * margin(**x), inputs)
    xr.testing.assert_allclose(
        method(scaled).beta, method(bs.Problem(margin, inputs)).beta, atol=1e-5
    )


@EVERY_METHOD
@EXAMPLES
@given(inputs(), st.permutations(["strength", "area", "load", "time"]), CORRELATIONS)
def test_reordering_inputs_and_axes_changes_nothing(method, inputs, order, correlation):
    first = method(bs.Problem(margin, inputs, correlation=correlation))
    shuffled = {name: inputs[name] for name in order} | {"time": inputs["time"][::-1]}
    second = method(bs.Problem(margin, shuffled, correlation=correlation)).reindex_like(first)
    for name in first.keys() & {"beta", "alpha"}:
        xr.testing.assert_allclose(
            first[name], second[name].transpose(*first[name].dims), atol=1e-5
        )


@EVERY_METHOD
@EXAMPLES
@given(inputs(), CORRELATIONS)
def test_a_cell_of_a_surface_equals_that_cell_alone(method, inputs, correlation):
    problem = bs.Problem(margin, inputs, correlation=correlation)
    cell = {"grade": inputs["strength"].mean.values[-1], "time": 20}
    alone, part = method(problem.sel(**cell)), method(problem).sel(cell)
    assert alone.status == part.status
    assert alone.beta.item() == pytest.approx(part.beta.item(), abs=1e-5, nan_ok=True)
