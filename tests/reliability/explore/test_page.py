"""What the explorer's file holds, without a browser."""

import base64
import json
import re
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from explorer_pages import along, result_with
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special

import betasurf as bs
from betasurf._explore import page, thinning
from betasurf._explore.page import render_explorer
from betasurf._judging.verdict import as_judged, verdict

pytestmark = pytest.mark.filterwarnings("ignore::betasurf.BetasurfWarning")

RELEASED = Path(__file__).parents[2] / "release" / "0.1.0"


@pytest.fixture(scope="module", autouse=True)
def without_plotly():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(page, "_plotly", str)
        yield


def contents(result):
    return json.loads(re.search('"application/json">(.*?)</script>', render_explorer(result))[1])


def numbers(held, key, method=0):
    return np.frombuffer(base64.b64decode(held["methods"][method]["numbers"][key][0]), "<f4")


@pytest.mark.parametrize("name", ["analyses", "evidence"])
def test_a_result_of_the_first_release_opens_on_its_verdict(name):
    result = bs.load(RELEASED / f"{name}.nc")
    held, found = contents(result), verdict(result)
    start = held["verdict"]
    assert as_judged(result)["method"].values[start["method"]] == found.method
    assert (held["modes"] or [None])[start["mode"]] == found.mode
    assert len(held["axes"]) == len(found.cell)


def test_a_stored_result_gives_the_same_page(tmp_path):
    result = result_with(along("size", [5.0, 3.0]) + along("time", [0, 1]))
    bs.save(result.assign_attrs(format_version=1), tmp_path / "result.nc")
    assert render_explorer(bs.load(tmp_path / "result.nc")) == render_explorer(result)


def test_each_period_has_its_own_interval():
    problem = bs.Problem(
        lambda x, time: 2 - x + 0 * time,
        {"x": bs.Normal(mean=0, std=1), "time": bs.axis("time", [1, 2, 3], "year")},
    )
    result = bs.lifetime(problem, renewed=["x"], seed=1)
    held = contents(result.assign_attrs(target_beta=1.9, target_years=1))
    names = [x["name"] for x in held["methods"][0]["quantities"]]
    assert names[:3] == ["annual β", "annual p_f", "cumulative β"]
    # The years are independent, and each has β = 2.
    cumulative = -special.ndtri(1 - special.ndtr(2) ** np.arange(1, 4))
    for key, exact in (("beta", 2), ("beta_cumulative", cumulative)):
        low, value, high = (numbers(held, key + end) for end in ("_low", "", "_high"))
        assert value == pytest.approx(exact, abs=0.05)
        assert (low <= value).all() and (value <= high).all() and (high - low < 0.2).all()


@pytest.mark.parametrize("name", ["side", "cov"])
def test_an_axis_may_have_the_name_of_a_quantity(name):
    held = contents(result_with(along(name, [3.0, 5.0])))
    assert [x["key"] for x in held["methods"][0]["quantities"]] == ["beta", "pf"]
    assert numbers(held, "beta").tolist() == [3, 5]


def test_close_values_and_dates_keep_labels_that_tell_them_apart():
    dates = xr.DataArray([0, 0], {"day": np.array(["2031-01-01", "2041-01-01"], "M8[s]")})
    held = contents(result_with(along("size", [3.0000001, 3.0000002]) + dates))
    assert [x["labels"] for x in held["axes"]] == [
        ["3.0000001", "3.0000002"],
        ["2031-01-01", "2041-01-01"],
    ]


def test_a_part_of_a_result_says_which():
    whole = result_with(along("size", [3, 4]) + along("time", [0, 1]))
    assert "part of a result with size = 4." in render_explorer(whole.sel(size=4))
    assert "part of a result" not in render_explorer(whole)


def test_unprintable_text_can_be_written():
    result = result_with(xr.DataArray([4.0, 5.0], {"member": ["a\ud800", "b"]}))
    assert b"\0" not in render_explorer(result.assign_attrs(title="\0\ud800")).encode()


@settings(max_examples=8)
@given(st.lists(st.integers(1, 9), min_size=1, max_size=4), st.integers(1, 60), st.integers(0, 99))
def test_thinning_keeps_the_worst_cell_and_counts_what_it_leaves_out(shape, most, seed):
    rng = np.random.default_rng(seed)
    coords = {
        f"a{i}": rng.permutation(size).astype(str if rng.random() < 0.5 else float)
        for i, size in enumerate(shape)
    }
    beta = xr.DataArray(rng.normal(4, 1, shape), coords)
    result = result_with(beta, status=xr.where(beta > 4.5, "not_smooth", "ok"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(thinning, "MOST_CELLS", most)
        held = contents(result)
    shown = numbers(held, "beta").reshape([len(x["at"]) for x in held["axes"]])
    assert shown.size == beta.size if beta.size <= most else shown.size <= most
    assert shown[tuple(held["verdict"]["cell"])] == np.float32(beta.min())
    assert held["methods"][0]["notOkLeftOut"] == [(beta > 4.5).sum() - (shown > 4.5).sum()]
    assert held["methods"][0]["missedLeftOut"] == [(beta < 3.8).sum() - (shown < 3.8).sum()]


def test_many_methods_and_modes_lower_the_limit(monkeypatch):
    monkeypatch.setattr(thinning, "MOST_RESULTS", 40)
    modes = xr.DataArray([0, 1], {"mode": ["a", "b"]})
    assert len(contents(result_with(modes + along("time", range(30))))["axes"][0]["at"]) <= 20


def test_what_is_no_result_of_a_method_is_refused():
    with pytest.raises(bs.InputError, match="Expected a result"):
        render_explorer(xr.Dataset())
    with pytest.raises(bs.InputError, match="decision"):
        render_explorer(result_with(xr.DataArray(4.0), optimum=1.0))
