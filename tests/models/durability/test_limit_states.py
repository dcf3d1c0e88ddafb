"""The limit states and the times agree with fib 34's margins, and with each other."""

import inspect

import numpy as np
import pytest
from scipy.special import erfc

from betasurf.models import durability, rc_beam

PROCESSES = ["chloride", "carbonation"]


def margin(process, inputs):
    resistance, load = getattr(durability, process)(**inputs)
    return resistance - load


def initiation(process, inputs):
    ageless = {name: value for name, value in inputs.items() if name != "time"}
    return getattr(durability, f"{process}_initiation_time")(**ageless)


def test_chloride_fails_where_the_bulletins_margin_does(scattered):
    x = scattered("chloride")
    meaningful = (
        (np.min(list(x.values()), axis=0) > 0)
        & (x["ageing_exponent"] < 1)
        & (x["convection_depth"] < x["cover"])
        & (x["initial_content"] < x["critical_content"])
    )
    x = {name: value[meaningful] for name, value in x.items()}
    warming = np.exp(x["temperature_coefficient"] * (1 / 293 - 1 / x["temperature"]))
    ageing = (0.0767 / x["time"]) ** x["ageing_exponent"]
    diffusion = 31.536 * x["migration_coefficient"] * x["transfer_factor"] * warming * ageing
    share = erfc((x["cover"] - x["convection_depth"]) / (2 * np.sqrt(diffusion * x["time"])))
    content = x["initial_content"] + (x["surface_content"] - x["initial_content"]) * share
    fails = content >= x["critical_content"]
    assert 0.2 < fails.mean() < 0.8
    assert np.array_equal(margin("chloride", x) <= 0, fails)


def test_the_content_at_the_load_is_critical(salted):
    _, depth = durability.chloride(time=10, **salted | {"initial_content": 0.1})
    diffusion = 46.2233  # D(10), worked out separately
    content = durability.chloride_content(
        depth=depth,
        time=10,
        diffusion=diffusion,
        surface_content=2.7084,
        initial_content=0.1,
        convection_depth=8.9,
    )
    assert content == pytest.approx(0.6, abs=1e-5)


def test_the_convection_zone_holds_the_surface_content_and_no_more():
    content = durability.chloride_content(
        depth=np.array([0, 5, 8.9, 9]),
        time=0,
        diffusion=50,
        surface_content=2,
        initial_content=0.1,
        convection_depth=8.9,
    )
    assert content == pytest.approx([2, 2, 2, 0.1])


@pytest.mark.parametrize("process", PROCESSES)
def test_failure_means_that_the_initiation_time_has_passed(process, scattered):
    x = scattered(process)
    time = initiation(process, x)
    assert min((time == 0).sum(), np.isinf(time).sum(), ((time > 1) & (time < 100)).sum()) > 100
    assert np.array_equal(margin(process, x) <= 0, time <= x["time"])


@pytest.mark.parametrize("process", PROCESSES)
def test_any_sample_gives_a_finite_margin_and_a_time(process, scattered):
    rng = np.random.default_rng(1)
    x = {
        name: value * rng.choice([-3, 0, 1e-12, 1, 1, 1, 5], value.size)
        for name, value in scattered(process).items()
    }
    assert np.isfinite(margin(process, x)).all()
    assert (initiation(process, x) >= 0).all()


@pytest.mark.parametrize(
    ("process", "name", "step"),
    [
        *((process, "time", 7) for process in PROCESSES),
        *((process, "cover", -3) for process in PROCESSES),
        ("chloride", "critical_content", -0.05),
        ("chloride", "surface_content", 0.3),
        ("chloride", "initial_content", 0.1),
        ("chloride", "convection_depth", 3),
        ("chloride", "migration_coefficient", 2),
        ("chloride", "ageing_exponent", -0.1),
        ("chloride", "temperature", 5),
        ("carbonation", "inverse_resistance", 2),
        ("carbonation", "co2", 1e-4),
        ("carbonation", "humidity", -5),
        ("carbonation", "curing_days", -0.4),
        ("carbonation", "driving_rain", -0.1),
        ("carbonation", "time_of_wetness", -0.1),
        ("carbonation", "weather_exponent", 0.1),
    ],
)
def test_a_change_for_the_worse_never_helps(process, name, step, scattered):
    x = scattered(process)
    gain = margin(process, x | {name: x[name] + step}) - margin(process, x)
    assert gain.max() <= 1e-9
    assert gain.min() < -0.1


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"surface_content": 0.59}, np.inf),
        ({"surface_content": 0.6}, np.inf),
        ({"convection_depth": 45}, 0),
        ({"convection_depth": 45, "surface_content": 0.59}, np.inf),
        ({"initial_content": 0.6}, 0),
        ({"initial_content": 0.7, "surface_content": 0}, 0),
        ({"ageing_exponent": 0.9999}, np.inf),
        ({"ageing_exponent": 1.2}, np.inf),
        # At a = 1 the front stands at 8.9 + 2·√(199.3·0.0767)·0.865 = 15.7 mm.
        ({"ageing_exponent": 1, "cover": 16}, np.inf),
        ({"ageing_exponent": 1, "cover": 15}, 0),
    ],
)
def test_chloride_at_the_edges(salted, change, expected):
    assert initiation("chloride", salted | change) == expected
    fails = margin("chloride", salted | change | {"time": np.array([0.01, 1, 200])}) <= 0
    assert (fails == (expected == 0)).all()


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"humidity": 100}, np.inf),
        ({"inverse_resistance": -5}, np.inf),
        ({"inverse_resistance": -50, "test_factor": -1, "test_error": 0}, np.inf),
        ({"cover": 0}, 0),
        ({"cover": -1, "humidity": 100}, 0),
        # With w = ½ the front stands at 24.64·√(0.0767/50) = 0.97 mm.
        ({"driving_rain": 0.5, "weather_exponent": -0.2, "cover": 1}, np.inf),
        ({"driving_rain": 1, "time_of_wetness": 1, "cover": 0.9}, 0),
        # x ∝ √t on a dry surface, whatever b_w: 50·(50/24.6415)².
        ({"weather_exponent": -0.2}, 205.86),
        ({"weather_exponent": 0}, 205.86),
    ],
)
def test_carbonation_at_the_edges(carbonating, change, expected):
    assert initiation("carbonation", carbonating | change) == pytest.approx(expected, abs=0.01)


def test_at_age_zero_no_front_has_moved(salted, carbonating):
    for change in ({}, {"ageing_exponent": 1}):
        assert durability.chloride(time=0, **salted | change) == (40, 8.9)
    for change in ({}, {"driving_rain": 1, "weather_exponent": -1}):
        assert durability.carbonation(time=0, **carbonating | change) == (50, 0)
    assert margin("chloride", salted | {"time": 0, "initial_content": 0.6}) <= 0
    assert margin("chloride", salted | {"time": 0, "convection_depth": 45}) <= 0


@pytest.mark.parametrize("process", PROCESSES)
def test_only_constants_of_the_bulletin_have_defaults(process):
    constants = {"transfer_factor", "depth_factor", "reference_temperature", "reference_age"}
    for name in (process, f"{process}_initiation_time"):
        arguments = inspect.signature(getattr(durability, name)).parameters.values()
        assert {each.name for each in arguments if each.default is not each.empty} <= constants


@pytest.mark.parametrize("process", PROCESSES)
def test_only_cover_and_time_are_shared_with_the_girder(process):
    girder = {name for f in vars(rc_beam).values() for name in getattr(f, "glossary", ())}
    assert girder & set(getattr(durability, process).glossary) == {"cover", "time"}
