"""summary.xlsx, as openpyxl and pandas read it."""

import io
import math
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from openpyxl.utils.escape import unescape
from scipy import special
from study_files import BETAS, write_study

import betasurf as bs
from betasurf._workbook import tables
from betasurf._workbook.book import render_workbook
from betasurf._workbook.sheet import MINUS_INFINITY, Sheet
from betasurf._workbook.xlsx import to_xlsx

pytestmark = pytest.mark.filterwarnings("ignore::betasurf.BetasurfWarning")

RELEASED = Path(__file__).parents[2] / "release" / "0.1.0"


def opened(result):
    return openpyxl.load_workbook(io.BytesIO(render_workbook(result)))


def frame(book, name):
    headings, *rows = book[name].values
    return pd.DataFrame(rows, columns=headings)


def verdict(book):
    return dict(book["Verdict"].values)


def test_the_verdict_the_inputs_and_the_results(tmp_path):
    """β = 3 − 0.1·time exactly, so it falls to the target at 5 years."""
    axis = {"[0, 10, 20]": '{ values = [0, 10, 20], units = "year" }'}
    book = opened(bs.run_study(write_study(tmp_path, axis, top="target_beta = 2.5")))
    assert book.sheetnames[:4] == ["Verdict", "Inputs", "Results", "Service life"]
    assert all(sheet.freeze_panes.endswith("2") for sheet in book)
    said = verdict(book)
    assert "missed" in said["Verdict"]
    assert (said["Target β"], said["β of the worst cell"]) == pytest.approx((2.5, 1))
    results = frame(book, "Results")
    assert results["time (years)"].tolist() == [0, 10, 20]
    assert results["beta"].tolist() == pytest.approx(BETAS)
    assert results["pf"].tolist() == pytest.approx(special.ndtr(-np.array(BETAS)), rel=1e-5)
    assert results["meets target"].tolist() == ["yes", "no", "no"]
    assert frame(book, "Service life")["service_life (years)"].tolist() == pytest.approx([5])
    row = frame(book, "Inputs").set_index("input").loc["R"]
    assert row[["kind", "mean", "std", "source"]].tolist() == ["Normal", 8, 0.6, "from tests"]


def test_only_an_inputs_own_parameters_become_numbers():
    inputs = {
        "fy": bs.Lognormal(fractile=(0.05, 355), cov=0.07),
        "wind": bs.maximum(bs.Normal(mean=20, std=3), 50),
        "snow": bs.Normal(mean=bs.axis("site", [1, 2]), std=2.5e-7),
        "area": -1.5e9,
    }
    problem = bs.Problem(bs.formula("fy - wind - snow + 0 * area"), inputs, units={"fy": "MPa"})
    sheet = frame(opened(bs.fosm(problem)), "Inputs").set_index("input")
    stated = sheet.drop(columns=["kind", "as stated"])
    assert {name: row.dropna().to_dict() for name, row in stated.iterrows()} == {
        "fy": {"units": "MPa", "cov": 0.07, "fractile probability": 0.05, "fractile": 355},
        "wind": {},
        "snow": {"std": 2.5e-7},
        "area": {"value": -1.5e9},
    }


def test_infinite_indices_compare_rightly_with_a_target():
    """In Excel, any text is greater than any number."""
    inputs = {"x": bs.Normal(mean=bs.axis("m", [-50, 50]), std=1)}
    result = bs.monte_carlo(bs.Problem(lambda x: x, inputs), 100, seed=1)
    results = frame(opened(result.assign_attrs(target_beta=3.8)), "Results")
    assert results["beta"].tolist() == [MINUS_INFINITY, "inf"]
    # No failure in 100 samples: the exact 95% interval ends at 1 − 0.025^(1/100).
    assert results["judged beta"][1] == pytest.approx(-special.ndtri(1 - 0.025**0.01))
    assert results["meets target"].tolist() == ["no", "undecided"]


def test_a_yearly_target_is_held_against_the_yearly_index():
    """Each year fails with Φ(−3) alone, so the target of 2.9 holds while the cumulative β falls."""
    inputs = {"s": bs.Normal(mean=0, std=1), "time": bs.axis("time", range(1, 6), units="year")}
    result = bs.lifetime(
        bs.Problem(lambda s, time: 3 - s + 0 * time, inputs), renewed=["s"], seed=1
    )
    results = frame(opened(result.assign_attrs(target_beta=2.9, target_years=1)), "Results")
    assert results["judged beta"].tolist() == pytest.approx([3] * 5, abs=0.05)
    assert results["beta"].iloc[-1] < 2.6
    assert set(results["meets target"]) == {"yes"}


@pytest.mark.parametrize("label", ["=1+1", "{=A1}", "@x", "-2", "<r>&</r>", "mailto:a", "007"])
def test_a_label_stays_text_wherever_it_stands(label):
    inputs = {"x": bs.Normal(mean=2, std=1), "y": bs.axis("y", [0, 1])}
    result = bs.fosm(bs.Problem(lambda x, y: x - y, inputs))
    result = result.assign_coords(y=[label, "b"]).rename(y=label).assign_attrs(title=label)
    file = io.BytesIO(render_workbook(result))
    book = openpyxl.load_workbook(file)
    cells = [book["Verdict"]["B2"], book["Results"]["B1"], book["Results"]["B2"]]
    assert [(cell.value, cell.data_type) for cell in cells] == [(label, "s")] * 3
    parts = zipfile.ZipFile(file)
    assert not any(
        x in parts.read(n)
        for n in parts.namelist()
        for x in (b"<f>", b"<f ", b"<hyperlink")
        if "sheet" in n
    )


def read_back(values):
    sheet = Sheet("Sheet", ["row", "value"], enumerate(values), len(values), [10, 10])
    book = openpyxl.load_workbook(io.BytesIO(to_xlsx([sheet])))
    return [value for _, value in book["Sheet"].values][1:]


@settings(max_examples=25)
@given(st.lists(st.text(min_size=1) | st.floats(-1e300, 1e300) | st.booleans(), max_size=20))
@example(["_x0041_", " a\r\nb ", "]]>", 5e-324])
def test_any_text_or_number_reads_back(values):
    """openpyxl leaves Excel's escapes of control characters to its caller."""
    assert [unescape(x) if isinstance(x, str) else x for x in read_back(values)] == values


def test_text_that_a_cell_cannot_hold():
    lone, long, missing = read_back(["lone \udc80", "x" * 40_000, math.nan])
    assert (lone, missing) == ("lone \ufffd", None)
    assert len(long) == 32_767
    assert "[cut" in long


@pytest.mark.parametrize(("most", "cut"), [(7, False), (6, True)])
def test_past_the_row_limit_it_says_what_it_left_out(tmp_path, monkeypatch, most, cut):
    result = bs.run_study(write_study(tmp_path, {'["form"]': '["fosm", "form"]'}))
    monkeypatch.setattr(tables, "MOST_ROWS", most)
    monkeypatch.setattr(tables, "_ROWS_AT_A_TIME", 2)
    book = opened(result)
    assert frame(book, "Results")["method"].tolist() == (["form"] * 3 + ["fosm"] * 3)[: most - 1]
    said = verdict(book).get("Rows left out", "")
    assert ("first 5 of 6 rows" in said and "method = fosm, time = 20" in said) == cut


@pytest.mark.parametrize("name", ["analyses", "every_method", "evidence", "lifetime", "update"])
def test_every_row_of_a_stored_result_is_the_datasets(name):
    result = bs.load(RELEASED / f"{name}.nc")
    rows = pd.read_excel(io.BytesIO(render_workbook(result)), "Results")
    assert len(rows) == result["beta"].size
    rows = rows.rename(columns=lambda heading: heading.partition(" (")[0])
    for _, row in rows.iterrows():
        cell = result.sel({dim: row[dim] for dim in result["beta"].dims})
        assert row["status"] == cell["status"]
        assert row["pf"] == pytest.approx(cell["pf"].item(), rel=0, abs=0, nan_ok=True)


def test_an_axis_of_dates():
    dates = pd.date_range("2020", periods=3, freq="YS", name="survey", unit="ns")
    inputs = {"x": bs.Normal(mean=pd.Series([5.0, 3, 4], dates).to_xarray(), std=1)}
    book = opened(bs.form(bs.Problem(lambda x: x, inputs)))
    assert "survey = 2021-01-01" in verdict(book)["Worst cell"]
    assert frame(book, "Results")["survey"].str[:4].tolist() == ["2020", "2021", "2022"]
