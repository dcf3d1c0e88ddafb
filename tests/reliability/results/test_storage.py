from pathlib import Path

import pandas as pd
import pytest
import xarray as xr
from exhaustive import usually
from hypothesis import given, settings
from hypothesis import strategies as st
from known_problems import U, standard

import betasurf as bs

pytestmark = pytest.mark.filterwarnings("ignore::betasurf.BetasurfWarning")

NAMES = st.text(st.characters(exclude_categories=["Cs", "Cc"]), min_size=1, max_size=6)


@pytest.mark.slow
@settings(max_examples=usually(8, of=15))
@given(
    st.lists(NAMES, min_size=1, max_size=3, unique=True),
    st.lists(st.sampled_from(["fosm", "form", "monte_carlo", "estimate"]), min_size=1, unique=True),
    st.integers(0, 2**128),
    st.sampled_from(["year", "days", "seconds", "µA/cm²", None]),
    st.booleans(),
)
def test_save_then_load_is_the_identity(tmp_path_factory, labels, methods, seed, units, modes):
    def g(u, level, time):
        return level - time - u

    level = bs.axis("member", {label: 2 + 3 * i for i, label in enumerate(labels)})
    inputs = {"u": U, "level": level, "time": bs.axis("w/c", [0, 1], units)}
    result = bs.compare(bs.Problem({labels[0]: g} if modes else g, inputs), methods, seed=seed)
    path = tmp_path_factory.mktemp("stored") / "result.nc"
    bs.save(result, path)
    xr.testing.assert_identical(bs.load(path), result)
    assert int(bs.load(path).attrs["seed"]) == seed


def test_one_cell_of_one_variable_opens_in_plain_xarray(tmp_path):
    result = bs.form(standard(lambda u: 3 - u))
    bs.save(result, tmp_path / "new" / "result.nc")
    with xr.open_dataset(tmp_path / "new" / "result.nc") as plain:
        xr.testing.assert_identical(plain, result)


@pytest.mark.parametrize(
    "level",
    [
        bs.axis("age", [2, 3], units="years since construction"),
        xr.DataArray([2, 3], {"date": pd.date_range("2020", periods=2)}),
        xr.DataArray([2, 3], {"span": pd.to_timedelta([1, 2], "D")}),
        xr.DataArray([[2, 3]], {"a": ["x"], "b": [1, 2]}).stack(case=["a", "b"]),
        pd.Series([2, 3], pd.CategoricalIndex(["a", "b"], name="grade")).to_xarray(),
        pd.Series([2, 3], pd.Index(["a", 2], name="member")).to_xarray(),
    ],
    ids=lambda level: level.dims[0],
)
def test_any_axis_survives_and_opens_in_plain_xarray(level, tmp_path):
    result = bs.compare(bs.Problem(lambda u, level: level - u, {"u": U, "level": level}), ["form"])
    before = result.copy(deep=True)
    bs.save(result, tmp_path / "result.nc")
    xr.testing.assert_identical(result, before)
    xr.testing.assert_identical(bs.load(tmp_path / "result.nc"), result)
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "result.nc"), result)


def test_attributes_that_netcdf_lacks_survive(tmp_path):
    result = bs.fosm(standard(lambda u: 3 - u))
    result.attrs |= {"a": None, "b": True, "c": {"d": [1]}, "e": 2**100, "f": ["one"], "g": ""}
    bs.save(result, tmp_path / "result.nc")
    assert bs.load(tmp_path / "result.nc").attrs == result.attrs


def test_a_failed_save_leaves_the_earlier_file(tmp_path):
    result, path = bs.fosm(standard(lambda u: 3 - u)), tmp_path / "result.nc"
    bs.save(result, path)
    with pytest.raises(bs.InputError, match="cannot be stored"):
        bs.save(result.assign_attrs(odd=object()), path)
    with pytest.raises(bs.InputError, match="Cannot write"):
        bs.save(result, path / "below_a_file.nc")
    xr.testing.assert_identical(bs.load(path), result)
    assert list(tmp_path.iterdir()) == [path]


def test_files_that_cannot_be_read_get_one_message(tmp_path):
    (tmp_path / "text.nc").write_text("not netCDF")
    bs.save(bs.fosm(standard(lambda u: 3 - u)).assign_attrs(format_version=99), tmp_path / "new.nc")
    for name, message in (
        ("absent.nc", "no file"),
        ("text.nc", "not a readable"),
        ("new.nc", "Upgrade"),
    ):
        with pytest.raises(bs.InputError, match=message):
            bs.load(tmp_path / name)


def test_the_stored_sample_of_format_1_opens_whole():
    result = bs.load(Path(__file__).with_name("format_1.nc"))
    assert result.attrs["format_version"] == 1
    assert result.attrs["seed"] == str(2**100)
    assert result.attrs["checked"] is True
    cell = result.sel({"method": "form", "mode": "bar", "member": "tié", "time": 10})
    assert cell.beta == pytest.approx(4 / 2**0.5)  # R ~ N(10, 1), S ~ N(5, 1), g = R − 0.1·time − S
    assert cell.status == "ok"
    assert cell.design_point.values == pytest.approx([8, 7])
    assert result["time"].attrs["units"] == "year"
    assert result["age/repair"].attrs["units"] == "years since repair"
    assert set(result) == {
        "pf",
        "beta",
        "status",
        "calls",
        "alpha",
        "design_point",
        "pf_low",
        "pf_high",
        "cov",
        "route",
    }


def over(labels, **coordinates):
    size = xr.DataArray([2.0, 3.0], {"member": labels}, "member").assign_coords(coordinates)
    return bs.form(
        bs.Problem(lambda x, size: size - x, {"x": bs.Normal(mean=0, std=1), "size": size})
    )


@pytest.mark.parametrize("name", ["mass (kg)", "w/c ratio", " padded", "tab\tbed", "Größe"])
def test_a_coordinate_of_any_name_stays_one(tmp_path, name):
    result = over(["a", "b"], **{name: ("member", [4.5, 6.5])})
    bs.save(result, tmp_path / "result.nc")
    assert name in result.coords
    xr.testing.assert_identical(bs.load(tmp_path / "result.nc"), result)


@pytest.mark.parametrize(
    "labels",
    [
        pd.Index([1, 2], dtype="Int64"),
        pd.Index([1.5, 2], dtype="Float64"),
        pd.Index(["a", "b"], dtype="string"),
        pd.CategoricalIndex(["a", "b"]),
        pd.date_range("2020-01-01", periods=2, tz="Europe/Oslo"),
    ],
    ids=lambda x: str(x.dtype),
)
def test_an_axis_from_pandas_survives(tmp_path, labels):
    result = over(labels)
    bs.save(result, tmp_path / "result.nc")
    loaded = bs.load(tmp_path / "result.nc")
    assert list(loaded.indexes["member"]) == list(labels)
    assert loaded.beta.sel(member=labels[1]) == pytest.approx(3)


def test_a_target_keeps_its_period(tmp_path):
    result = over([1, 2]).assign_attrs(target_beta=bs.target_beta("RC1", years=1))
    bs.save(result, tmp_path / "result.nc")
    attrs = bs.load(tmp_path / "result.nc").attrs
    assert (attrs["target_beta"], attrs["target_years"]) == (4.2, 1)
