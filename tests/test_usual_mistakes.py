"""A new user's slips get one message that names the fix."""

import pandas as pd
import pytest

import betasurf as bs


def margin(height, load, factor=1.0):
    return factor * height - load


INPUTS = {"height": bs.axis("h", [2, 3]), "load": bs.Normal(mean=0, std=1)}


@pytest.fixture
def result(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "model.py").write_text("import numpy\n")
    return bs.form(bs.Problem(margin, INPUTS))


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        (lambda r: bs.save("r.nc", r), "the result first"),
        (lambda r: bs.save(r, None), "Expected the path"),
        (lambda r: bs.save(r, "r.csv"), "use bs.write_table"),
        (lambda r: bs.save(r, "model.py/r.nc"), "model.py is a file, not a folder"),
        (lambda r: bs.load(r), "Expected the path.*got Dataset"),
        (lambda r: bs.write_table(r, r), "Expected the path"),
        (lambda r: bs.run_study(r), "Expected the path"),
        (lambda r: bs.load_problem(r), "Expected the path"),
        (lambda r: bs.run_study("model.py"), "not a study"),
        (lambda r: bs.read_readings(pd.DataFrame(), "t"), "Expected the path.*got DataFrame"),
        (lambda r: bs.fit("survey.csv"), "read_readings"),
        (lambda r: bs.plot.over_time(r, 3.8), "ax must be one Matplotlib Axes; got float"),
        (lambda r: bs.Normal(mean=pd.Series([1, 2]), std=1), "to_xarray"),
        (lambda r: bs.Problem(margin, INPUTS | {"factor": "high"}), "functools.partial"),
        (lambda r: bs.axis("a", [1, 1]), "repeats the value 1"),
        (lambda r: bs.Problem(margin, INPUTS | {"heigth": 4}), "mean to replace 'height'"),
    ],
)
def test_a_slip_is_explained_and_writes_nothing(slip, message, result, tmp_path):
    with pytest.raises(bs.InputError, match=message):
        slip(result)
    assert [path.name for path in tmp_path.iterdir()] == ["model.py"]


def test_load_takes_the_folder_of_a_run(result):
    bs.save(result, "out/result.nc")
    assert bs.load("out").identical(result)


def test_one_variable_is_written_as_a_table(result):
    """Closed form: β = height, as the load is standard normal."""
    bs.write_table(result.beta, "all.csv")
    bs.write_table(result.beta.sel(h=3), "one.csv")
    assert pd.read_csv("all.csv").round(4).to_dict("list") == {"h": [2, 3], "beta": [2, 3]}
    assert pd.read_csv("one.csv").round(4).to_dict("list") == {"h": [3], "beta": [3]}


def _ageing():
    inputs = {"x": bs.Normal(mean=0, std=1), "time": bs.axis("time", [20, 40], units="year")}
    return bs.Problem(bs.formula("3 - 0.001 * time - x"), inputs)


@pytest.mark.parametrize(
    "evidence",
    [bs.ProofLoad({"time": 2024}), bs.Survival(2024, renewed={"x": 1000})],
)
def test_a_calendar_year_for_the_age_of_evidence(evidence):
    with pytest.warns(bs.BetasurfWarning) as caught:
        bs.update(_ageing(), evidence, samples=2000, seed=1)
    assert any("If 2024 is a calendar year" in str(each.message) for each in caught)


def test_a_reference_period_given_to_a_plot():
    with pytest.raises(bs.InputError, match="takes the reference period from a target"):
        bs.plot.over_time(bs.fosm(_ageing()), target_beta=3.7, years=1)
