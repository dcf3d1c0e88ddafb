"""Slips of units are refused or doubted before a run, and the doubts reach the result."""

import json

import pytest

import betasurf as bs
from betasurf.models import durability


@pytest.fixture
def problem(salted, carbonating):
    def build(process, change):
        inputs = {"time": 50} | (salted if process == "chloride" else carbonating) | change
        inputs["cover"] = bs.Normal(mean=inputs["cover"], cov=0.1)
        return bs.Problem(getattr(durability, process), inputs)

    return build


@pytest.mark.parametrize(
    ("process", "name", "value", "advice"),
    [
        ("chloride", "migration_coefficient", 4.8e-12, "1e-12 m2/s"),
        ("chloride", "migration_coefficient", 498, "1e-12 m2/s"),
        ("chloride", "temperature", 25, "in K"),
        ("chloride", "temperature", 77, "in K"),
        ("chloride", "reference_temperature", 20, "in K"),
        ("chloride", "temperature_coefficient", 40_000, "in K"),
        ("chloride", "cover", 0.04, "in mm"),
        ("chloride", "critical_content", 0.006, "% of cement"),
        ("chloride", "ageing_exponent", 30, "0 to 1"),
        ("chloride", "reference_age", 28, "in year"),
        ("chloride", "time", 18_250, "in year"),
        ("carbonation", "cover", 0.05, "in mm"),
        ("carbonation", "humidity", 0.6, "in %"),
        ("carbonation", "inverse_resistance", 6.8e-11, "1e-11"),
        ("carbonation", "inverse_resistance", 2144, "1e-11"),
        ("carbonation", "test_error", 315.5, "1e-11"),
        ("carbonation", "co2", 400, "kg/m3"),
        ("carbonation", "curing_exponent", 0.567, "-2 to 0"),
        ("carbonation", "curing_days", 7 / 365, "in day"),
        ("carbonation", "time_of_wetness", 100, "0 to 1"),
    ],
)
def test_slips_are_refused(problem, process, name, value, advice):
    with pytest.raises(bs.InputError, match=f"'{name}' is .*{advice}"):
        problem(process, {name: value})


@pytest.mark.parametrize(
    ("process", "name", "value"),
    [
        ("chloride", "migration_coefficient", 60),
        ("chloride", "convection_depth", 0.0089),
        ("chloride", "convection_depth", 45),
        ("chloride", "surface_content", 0.4),
        ("chloride", "surface_content", 12),
        ("chloride", "critical_content", 0.05),
        ("chloride", "initial_content", 0.7),
        ("chloride", "ageing_exponent", 0.8),
        ("chloride", "temperature_coefficient", 40),
        ("carbonation", "cover", 4),
        ("carbonation", "co2", 0.0004),
        ("carbonation", "co2", 0.04),
        ("carbonation", "humidity", 98),
        ("carbonation", "test_error", 1e-11),
        ("carbonation", "curing_days", 90),
    ],
)
def test_doubts_reach_the_result(problem, process, name, value):
    with pytest.warns(UserWarning, match=f"'{name}'"):
        result = bs.fosm(problem(process, {name: value}), kind="normal")
    assert any(f"'{name}'" in doubt for doubt in json.loads(result.attrs["warnings"]))


def test_constant_rain_is_doubted(problem):
    with pytest.warns(UserWarning, match="all but stops"):
        problem("carbonation", {"driving_rain": 1, "time_of_wetness": 0.4})


@pytest.mark.parametrize("process", ["chloride", "carbonation"])
def test_the_examples_raise_no_doubt(problem, process):
    assert json.loads(bs.fosm(problem(process, {})).attrs["warnings"]) == []


def test_the_times_check_their_inputs(salted, carbonating):
    with pytest.raises(ValueError, match="'temperature' is 25"):
        list(durability.chloride_initiation_time.check_inputs(salted | {"temperature": 25}))
    with pytest.raises(ValueError, match="'humidity' is"):
        list(durability.carbonation_initiation_time.check_inputs(carbonating | {"humidity": 0.6}))


def test_an_input_with_scatter_cannot_be_left_out(problem, salted):
    del salted["critical_content"]
    with pytest.raises(bs.InputError, match="critical_content"):
        problem("chloride", {})
