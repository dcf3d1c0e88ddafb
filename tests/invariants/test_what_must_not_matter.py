"""Two statements of one problem give one answer, by every method."""

import sys
from functools import cache
from types import ModuleType

import numpy as np
import openturns as ot
import pytest
import xarray as xr
from exhaustive import usually
from generated_problems import (
    APPROXIMATIONS,
    METHODS,
    MODES,
    TIMES,
    bending,
    generator,
    quick_options,
    random_inputs,
    shear,
    solve,
)
from scipy import stats
from study_files import write_study

import betasurf as bs

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::betasurf.BetasurfWarning")]

# These take the same steps on both statements. The others choose samples by what they find.
SAME_STEPS = [*APPROXIMATIONS, "monte_carlo"]


# These two take half of the time of all the methods together.
SELDOM = usually(["subset_simulation", "lifetime_updated"], of=[])


@pytest.fixture(params=[name for name in METHODS if name not in SELDOM])
def method(request):
    return request.param


@pytest.fixture
def rng(request):
    return generator(request.node.name)


@pytest.fixture
def inputs(rng):
    """One time is enough, but for the tests that ask for more."""
    return random_inputs(rng, usually([2], of=TIMES))


@pytest.fixture
def joined(rng):
    return random_joins(rng)


def random_joins(rng):
    """How the modes and the inputs are joined."""
    correlation = [None, {("area", "strength"): 0.4}, {("load", "web"): -0.3}][rng.integers(3)]
    return {"system": ["series", "parallel"][rng.integers(2)], "correlation": correlation}


@cache
def solved(method, name):
    rng = generator(method, name)
    inputs, joined = random_inputs(rng, usually([2], of=TIMES)), random_joins(rng)
    return inputs, joined, solve(method, bs.Problem(MODES, inputs, **joined))


@pytest.fixture
def first(method, request):
    """Inputs, joins and their result, which tests restate. If EXHAUSTIVE, each test has its own."""
    return solved(method, usually("shared", of=request.node.originalname))


def assert_agree(first, second, exactly):
    """To rounding, or else within four standard errors of the difference."""
    second = second.reindex_like(first).transpose(*first.pf.dims, ...)
    assert first.pf.notnull().all() and (first.pf > 0).any()
    if exactly or "cov" not in first:
        assert (first.status.values == second.status.values).all()
        assert first.beta.values == pytest.approx(second.beta.values, abs=2e-4)
        return
    errors = [(result.pf_high - result.pf_low) / 4 for result in (first, second)]
    assert (abs(first.pf - second.pf) <= 4 * np.hypot(*errors)).all()


def test_the_units_of_each_mode(method, first, rng):
    inputs, joined, result = first
    # Powers of two add no rounding, so not even an adaptive sampler may take another path.
    small, large = 2.0 ** -rng.integers(20, 100), 2.0 ** rng.integers(20, 100)
    modes = {
        "bending": lambda strength, area, load, time: small * bending(strength, area, load, time),
        "shear": lambda web, load: large * shear(web, load),
    }
    assert_agree(result, solve(method, bs.Problem(modes, inputs, **joined)), exactly=True)


def test_the_units_of_an_input(method, first, rng):
    inputs, joined, result = first
    unit, web = 10.0 ** rng.choice([-9, -3, 6, 12]), inputs["web"]
    modes = MODES | {"shear": lambda web, load: shear(web / unit, load)}
    other = inputs | {"web": type(web)(mean=web.mean * unit, std=web.std * unit)}
    restated = solve(method, bs.Problem(modes, other, **joined), unit=unit)
    assert_agree(result, restated, method in SAME_STEPS)


def test_the_order_of_inputs_modes_and_axes(method, inputs, joined):
    inputs["area"] = bs.Normal(mean=bs.axis("size", [0.95, 1.0]), cov=0.05)
    inputs["time"] = bs.axis("time", TIMES)
    other = dict(reversed(inputs.items()))
    other["area"] = bs.Normal(mean=bs.axis("size", [1.0, 0.95]), cov=0.05)
    assert_agree(
        solve(method, bs.Problem(MODES, inputs, **joined)),
        solve(method, bs.Problem(dict(reversed(MODES.items())), other, **joined)),
        method in SAME_STEPS,
    )


def test_the_names_of_inputs_modes_and_axes(method, inputs):
    modes = {"z": lambda d, z, a, t: bending(d, z, a, t), "a": lambda c, a: shear(c, a)}
    other = dict(zip("dzca", inputs.values(), strict=False))
    other["t"] = bs.axis("age", inputs["time"].values)
    renamed = solve(method, bs.Problem(modes, other), load="a", measured="c", over="age")
    renamed = renamed.drop_dims("variable", errors="ignore").rename(age="time")
    first = solve(method, bs.Problem(MODES, inputs)).drop_dims("variable", errors="ignore")
    assert_agree(first, renamed.assign_coords(mode=first.mode), exactly=False)


def test_an_input_that_g_ignores(method, first):
    inputs, joined, result = first
    modes = MODES | {"shear": lambda web, load, idle: shear(web, load)}
    other = inputs | {"idle": bs.Lognormal(mean=1e6, cov=0.5)}
    assert_agree(result, solve(method, bs.Problem(modes, other, **joined)), exactly=False)


def test_a_cell_alone_or_inside_a_surface(method, inputs, joined):
    inputs["area"] = bs.Normal(mean=bs.axis("size", [0.7, 1.0, 1.2]), cov=0.05)
    inputs["time"] = bs.axis("time", [2])
    problem = bs.Problem(MODES, inputs, **joined)
    assert_agree(
        solve(method, problem.sel(size=1.0)),
        solve(method, problem).sel(size=1.0),
        method in [*SAME_STEPS, "importance_sampling", "line_sampling", "estimate"],
    )


def test_a_coarse_or_a_fine_time_axis(method, first):
    inputs, joined, coarse = first
    times = bs.axis("time", sorted({0.5, 1.25, *coarse.time.values.tolist()}))
    fine = solve(method, bs.Problem(MODES, inputs | {"time": times}, **joined))
    assert_agree(coarse, fine, method in SAME_STEPS)


def test_one_worker_or_two(method, inputs, joined):
    inputs["time"] = bs.axis("time", TIMES)
    problem = bs.Problem(MODES, inputs, **joined)
    xr.testing.assert_identical(solve(method, problem), solve(method, problem, n_jobs=2))


def test_a_scalar_or_a_vectorised_g(method, inputs):
    del inputs["web"]
    inputs["time"] = bs.axis("time", [2])
    problems = (bs.Problem(bending, inputs, vectorized=choice) for choice in (True, False))
    results = (solve(method, problem, measured="strength") for problem in problems)
    assert_agree(*results, method in SAME_STEPS)


def test_whose_distribution_it_is(method, inputs, joined):
    location, scale = 0.95, 0.1
    own = bs.Gumbel(mean=location + np.euler_gamma * scale, std=scale * np.pi / np.sqrt(6))
    laws = own, stats.gumbel_r(location, scale), ot.Gumbel(scale, location)
    inputs["time"] = bs.axis("time", [2])
    ours, *theirs = (solve(method, bs.Problem(MODES, inputs | {"load": x}, **joined)) for x in laws)
    for result in theirs:
        assert_agree(ours, result, exactly=False)


@pytest.mark.parametrize(
    "nothing",
    [
        bs.Measurement("web", 1.5, 1e6),
        bs.ProofLoad({"load": 0, "time": 1}),
        bs.Survival(0, renewed={"load": 1}),
    ],
    ids=str,
)
def test_evidence_that_says_nothing(inputs, joined, nothing):
    # No load acts at time 0, so everything has stood until then.
    modes = {
        "bending": lambda strength, area, load, time: bending(
            strength, area, load * (time > 0), time
        ),
        "shear": lambda web, load, time: shear(web, load * (time > 0)),
    }
    problem, history = bs.Problem(modes, inputs, **joined), {"renewed": {"load": 1}, "seed": 1}
    assert_agree(
        bs.estimate(problem, 0.1, seed=1), bs.update(problem, nothing, 0.1, seed=2), exactly=False
    )
    assert_agree(
        bs.lifetime(problem, samples=8192, **history),
        bs.lifetime(problem, samples=8192, evidence=nothing, **history),
        exactly=False,
    )


MODEL = """\
def bending(strength, area, load, time):
    return strength * area * (1 - 0.02 * time) - load

def shear(web, load):
    import study_counter
    study_counter.calls += 1
    assert study_counter.calls < study_counter.fatal
    return web - load
"""


def study_of_every_method(folder, inputs):
    stated = [
        f'{name} = {{ dist = "{type(x).__name__}", mean = {x.mean!r}, std = {float(x.std)!r} }}'
        for name, x in inputs.items()
        if name != "time"
    ]
    text = f"""\
limit_state = {{ bending = "model.py:bending", shear = "model.py:shear" }}
methods = {METHODS[:-2]}
seed = 1
axes = {{ time = {inputs["time"].values.tolist()} }}
monte_carlo = {{ samples = 60000 }}
importance_sampling = {{ samples = 2048 }}
line_sampling = {{ samples = 256 }}
subset_simulation = {{ samples = 6000 }}
estimate = {{ target_cov = 0.1 }}
update = {{ target_cov = 0.1 }}
lifetime = {{ renewed = {{ load = 1 }}, samples = 8192 }}
evidence = [{{ kind = "measurement", quantity = "web", value = 1.4, std = 0.2 }}]
[inputs]
time = "time"
"""
    return write_study(folder, text=text + "\n".join(stated), model=MODEL)


def test_a_script_or_a_study_file_resumed_or_not(inputs, tmp_path, monkeypatch, no_report):
    counter = ModuleType("study_counter")
    counter.calls, counter.fatal = 0, np.inf
    monkeypatch.setitem(sys.modules, "study_counter", counter)
    path = study_of_every_method(tmp_path, inputs)
    whole = bs.run_study(path, n_jobs=1)
    script = bs.compare(bs.Problem(MODES, inputs), METHODS, seed=1, **quick_options(METHODS))
    xr.testing.assert_allclose(whole.pf, script.pf.reindex_like(whole.pf), rtol=1e-6)

    total = counter.calls
    (tmp_path / "out" / ".checkpoint").mkdir(parents=True)
    counter.calls, counter.fatal = 0, total - 1
    with pytest.raises(bs.ModelError, match="AssertionError"):
        bs.run_study(path, out=tmp_path / "out", n_jobs=1)
    counter.calls, counter.fatal = 0, np.inf
    xr.testing.assert_identical(bs.run_study(path, out=tmp_path / "out", n_jobs=1), whole)
    assert counter.calls < total / 2
