"""A study's decisions. With R − S normal and of std 1, β = mean(R) − 5 − 0.1·time exactly."""

import html
import json
import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from study_files import command, refusal

import betasurf as bs
from betasurf._judging.decisions.parts import Part, parts_of, with_part
from betasurf._judging.decisions.plan import sentence as plan_sentence
from betasurf._judging.decisions.summary import with_decisions
from betasurf._judging.verdict import verdict
from betasurf._report.page import render_report

pytestmark = pytest.mark.filterwarnings("ignore::betasurf.BetasurfWarning")

STUDY = """\
formula = "R - 0.1 * time, S"
methods = ["form"]
seed = 1
target_beta = 3
[axes]
time = { values = [0, 10, 20], units = "year" }
[inputs]
size = 4
R = { dist = "normal", mean = "strength", std = 0.6 }
S = { dist = "normal", mean = 5, std = 0.8 }
[derived]
strength = "2 * size"
"""
OPTIMIZE = """\
[optimize]
bounds = { size = [1, 9] }
cost = "3 * strength"
method = "form"
starts = 1
"""
CALIBRATE = """\
[calibrate]
bounds = { size = [1, 9] }
weights = "1 + time"
"""
LIFE = """\
formula = "size - rate * time, S"
methods = ["lifetime"]
seed = 1
target_beta = { beta = 2.5, years = 1 }
[axes]
size = [2, 3, 4, 5]
time = { start = 1, stop = 8, step = 1, units = "year" }
[inputs]
rate = 0
S = { dist = "normal", mean = 0, std = 1 }
[lifetime]
renewed = { S = 1 }
samples = 2000
"""
COST = """\
[expected_cost]
initial = "size"
failure = 20
discount = 0.05
"""
AGEING = {
    "size = [2, 3, 4, 5]\n": "",
    "rate = 0": 'size = 4\nrate = { dist = "lognormal", mean = 0.2, cov = 0.6 }',
}
PLAN = """\
[plan_inspections]
quantity = "rate * time"
detectable = { dist = "lognormal", median = 0.8, cov = 0.2 }
samples = 4000
"""


@pytest.fixture
def write(tmp_path):
    def write(text, changes=None):
        for old, new in (changes or {}).items():
            assert old in text
            text = text.replace(old, new)
        (path := tmp_path / "study.toml").write_text(text, "utf-8")
        return path

    return write


def said(result):
    """The headline, and the facts by their headings."""
    judged = with_decisions(verdict(result), result)
    return dict(judged.facts) | {"": judged.headline}


def test_an_optimum_for_each_cell_beside_the_stated_design(write, tmp_path, no_report):
    changes = {"size = 4": "size = 4\nprice = 3  # assumed", '"3 * strength"': '"price * strength"'}
    path = write(STUDY + OPTIMIZE + '[units]\nsize = "m"\nprice = "EUR"', changes)
    printed = command("run", path, "--out", tmp_path / "out").out
    result = bs.load(tmp_path / "out")
    assert result.optimize_optimum.values[0] == pytest.approx([4, 4.5, 5], abs=1e-3)
    assert result.optimize_cost.values == pytest.approx([24, 27, 30], abs=0.01)
    assert (result.optimize_stated_cost == 24).all()
    assert result.beta.values[0] == pytest.approx([3, 2, 1], abs=1e-6)
    assert "This is for the study's own design (size = 4 m), not for the optimum." in printed
    assert "has size = 4 to 5 m, depending on time" in printed
    assert "The study's own design costs 24." in printed
    assert "The optimum has not been checked by sampling." in printed
    table = pd.read_csv(tmp_path / "out" / "summary.csv")
    assert table.optimize_optimum_size.tolist() == pytest.approx([4, 4.5, 5], abs=1e-3)
    # A price is on record, but is no input of the problem.
    assert "price" not in bs.load_problem(path).inputs
    kept = [json.loads(result.attrs[x])["price"] for x in ("inputs", "basis", "input_units")]
    assert kept == ["3", "assumed", "EUR"]


@pytest.mark.slow
def test_at_a_constraint_and_an_axis_of_the_cost_alone(write):
    changes = {"[axes]": "[axes]\nleast = [1, 4.8, 12]", "= 4\n": "= 4\nlimit = 1\n"}
    more = 'at = { time = [0, 10] }\nconstraints = ["size >= limit * least"]'
    result = bs.run_study(write(STUDY + OPTIMIZE + more, changes))
    found = result.optimize_optimum.sel(parameter="size").transpose("least", "optimize_time")
    np.testing.assert_allclose(found, [[4, 4.5], [4.8, 4.8], [np.nan, np.nan]], atol=1e-3)
    assert "least" not in result.beta.dims
    assert "No design within the bounds meets the target in 2 of 6 cells" in said(result)["Optimum"]


def test_the_target_is_for_each_mode_unless_the_system_is_named(write):
    changes = {
        '"R - 0.1 * time, S"': '{ a = "R - 0.1 * time, 5", b = "strength, 2 * strength - T" }',
        'S = { dist = "normal", mean = 5, std = 0.8 }': 'T = { dist = "normal", mean = '
        '"2 * strength - 5", std = 0.6 }',
    }
    study = STUDY + OPTIMIZE + "at = { time = 0 }\n"
    each = bs.run_study(write(study, changes))
    assert each.optimize_optimum.item() == pytest.approx((5 + 0.6 * 3) / 2, abs=1e-3)
    assert "in every mode at time = 0" in said(each)["Optimum"]
    assert "The modes together have only β = 2.78" in said(each)["Optimum"]
    both = bs.run_study(write(study + "target_beta = { system = 3 }", changes))
    beta = stats.norm.ppf(np.sqrt(stats.norm.cdf(3)))
    assert both.optimize_optimum.item() == pytest.approx((5 + 0.6 * beta) / 2, abs=2e-3)
    assert "as a system" in said(both)["Optimum"]


def test_no_safe_design_keeps_the_rest_of_the_result(write, tmp_path, no_report):
    path = write(
        STUDY + OPTIMIZE + CALIBRATE, {"[1, 9] }\ncost": "[1, 2] }\nat = { time = 0 }\ncost"}
    )
    outcome = command("run", path, "--out", tmp_path / "out")
    assert outcome.status == 0
    assert "Optimum: There is no result. No design within the bounds" in outcome.out
    assert "[optimize] There is no result" in outcome.err
    result = bs.load(tmp_path / "out")
    assert result.beta.values[0] == pytest.approx([3, 2, 1], abs=1e-6)
    # Least squares puts the weighted mean of β on the target.
    size = (8 + 0.1 * np.average([0, 10, 20], weights=[1, 11, 21])) / 2
    assert result.calibrate_optimum.item() == pytest.approx(size, abs=1e-3)
    assert result.calibrate_beta_before.values == pytest.approx([3, 2, 1], abs=1e-6)
    assert "With the study's own factors, β is 1.00 to 3.00." in outcome.out
    assert "3 design situations. It stays below the target in 1 of them" in outcome.out


def test_a_decision_that_raises_keeps_the_rest_of_the_result(write, monkeypatch):
    monkeypatch.setattr("betasurf._decisions.optimize.find_optima", lambda *_: 1 / 0)
    result = bs.run_study(write(STUDY + OPTIMIZE))
    assert "ZeroDivisionError" in said(result)["Optimum"]
    assert result.service_life.item() == pytest.approx(0, abs=1e-3)


def test_the_expected_cost_of_a_constant_hazard(write):
    result = bs.run_study(write(LIFE + COST))
    p, years = stats.norm.sf(result["size"].values)[:, None], np.arange(1, 9)
    exact = result["size"].values + (20 * p * (1 - p) ** (years - 1) / 1.05**years).sum(axis=1)
    assert result.expected_cost.values == pytest.approx(exact, rel=0.02)
    assert result["size"][result.cost_cheapest].item() == 3
    assert "has size = 3. " in (text := said(result)["Expected cost"])
    assert "That design meets the target." in text
    stricter = result.assign_attrs(target_beta=3.5)
    assert "That design misses the target." in said(stricter)["Expected cost"]
    doubted = result.assign(cost_status=xr.full_like(result.cost_status, "target_missed"))
    assert "not ok: target_missed" in said(doubted)["Expected cost"]


@pytest.mark.slow
def test_a_plan_is_that_of_a_script_and_brings_its_loads_to_the_verdict(write):
    moved = {"[lifetime]\nrenewed = { S = 1 }\n": "[lifetime]\n", '["lifetime"]': '["form"]'}
    path = write(LIFE + PLAN + "renewed = { S = 1 }", AGEING | moved)
    result = bs.run_study(path)
    gauge = bs.Inspection(bs.formula("rate * time"), bs.Lognormal(median=0.8, cov=0.2))
    own = bs.plan_inspections(
        bs.load_problem(path), gauge, 2.5, {"S": 1}, years=1, samples=4000, seed=1
    )
    xr.testing.assert_equal(parts_of(result)["plan_inspections"].data, own)
    texts, first = said(result), own.time[own.inspected][0].item()
    assert texts[""].endswith("load histories. This is without the planned inspections.")
    assert texts["Inspection plan"].startswith(f"Inspect at time = {first}")
    longer = own.reindex(time=range(1, 13), method="nearest")
    every = longer.assign(inspected=xr.ones_like(longer.inspected))
    assert "6, 7, 8, 9, 10, 11 and 12" in plan_sentence(every, {"evidence": False}, result)
    doubted = result.assign(plan_status=xr.full_like(result.plan_status, "target_missed"))
    assert "not ok: 8 target_missed" in said(doubted)["Inspection plan"]


@pytest.mark.parametrize(
    ("study", "changes", "line", "words"),
    [
        (STUDY + OPTIMIZE, {"{ size =": "{ sise ="}, "bounds =", "Did you mean 'size'"),
        (STUDY + OPTIMIZE, {"{ size =": "{ R ="}, "bounds =", "'R' is random"),
        (STUDY + OPTIMIZE, {"{ size =": "{ time ="}, "bounds =", "an axis or a column"),
        (STUDY + OPTIMIZE, {"{ size =": "{ strength ="}, "bounds =", "one number under"),
        (STUDY + OPTIMIZE, {"[1, 9]": "[9, 1]"}, "bounds =", "lower bound of 'size'"),
        (STUDY + OPTIMIZE, {"[1, 9]": "[1]"}, "bounds =", "least and the greatest"),
        (STUDY + OPTIMIZE, {"3 * strength": "3 * R"}, "cost =", "random input 'R'"),
        (STUDY + OPTIMIZE, {"3 * strength": "3 * strenght"}, "cost =", "Did you mean"),
        (STUDY + OPTIMIZE, {"3 * strength": "time"}, "cost =", "none of the parameters"),
        (STUDY + OPTIMIZE + 'constraints = ["size == 2"]', {}, "constraints", "<= or >="),
        (STUDY + OPTIMIZE + "at = { time = 7 }", {}, "at =", "does not hold 7"),
        (STUDY + OPTIMIZE, {"starts = 1": "starts = 0"}, "starts =", "whole number"),
        (STUDY + OPTIMIZE, {'method = "form"': 'method = "sorm"'}, "method =", "Unknown method"),
        (STUDY + OPTIMIZE, {"target_beta = 3\n": ""}, "[optimize]", "needs a target"),
        (STUDY + OPTIMIZE, {"time": "optimize_x"}, "optimize_x =", "Rename"),
        (STUDY + CALIBRATE, {"1 + time": "5 - time"}, "weights =", "negative"),
        (STUDY + CALIBRATE, {"1 + time": "size"}, "weights =", "cannot depend on the factor"),
        (STUDY + CALIBRATE + 'by = "tim"', {}, "by =", "Did you mean 'time'"),
        (STUDY + COST, {}, "[expected_cost]", 'Add "lifetime"'),
        (LIFE + COST, {"0.05": "5"}, "discount =", "yearly rate"),
        (LIFE + COST, {"failure = 20": "failure = nan"}, "failure =", "finite"),
        (LIFE + COST, {"failure = 20": "failure = { a = 1 }"}, "failure =", "Unknown mode"),
        (LIFE + COST, {'initial = "size"': 'initial = "time"'}, "initial =", "cannot vary"),
        (LIFE + COST + 'over = "time"', {}, "over =", "axis of designs"),
        (LIFE + OPTIMIZE, AGEING | {"3 * strength": "size"}, "[optimize]", "renewed loads"),
        (LIFE + PLAN + "renewed = { S = 2 }", AGEING, "renewed = { S = 2", "differs"),
        (LIFE + PLAN, AGEING | {"cov = 0.2 }": "cov = -1 }"}, "detectable =", "cov"),
        (LIFE + PLAN, AGEING | {"median = 0.8": 'median = "S"'}, "detectable =", "input 'S'"),
        (LIFE + PLAN, AGEING | {"4000": "4"}, "samples = 4", "whole number"),
    ],
    ids=lambda x: x if isinstance(x, str) and len(x) < 40 else "",
)
def test_a_slip_is_refused_at_its_line_before_any_work(
    write, monkeypatch, study, changes, line, words
):
    monkeypatch.setattr("betasurf._study.running.run.Run._compute", None)
    path = write(study, changes)
    with pytest.raises(bs.InputError, match=re.escape(words)) as error:
        bs.run_study(path)
    number = int(re.search(r", line (\d+)", str(error.value))[1])
    assert path.read_text().splitlines()[number - 1].startswith(line)


@settings(max_examples=10)
@given(st.permutations([1, 2, 3]), st.integers(1, 3))
def test_a_part_comes_back_as_it_went_in_whatever_labels_it_shares(order, count):
    host = xr.Dataset({"beta": ("x", [1.0, 2, 3])}, {"x": [1, 2, 3]})
    own = xr.Dataset({"beta": ("x", np.arange(count) / 2)}, {"x": order[:count]}, {"a": "b"})
    joined = with_part(host, "optimize", Part(own, {}))
    xr.testing.assert_identical(parts_of(joined)["optimize"].data, own)
    xr.testing.assert_identical(joined.beta, host.beta)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("study", "changes", "sections"),
    [
        (STUDY + OPTIMIZE + CALIBRATE, {}, ["optimum", "calibrated-factors"]),
        (
            LIFE + PLAN + COST,
            {"rate = 0": AGEING["rate = 0"][9:], "[2, 3, 4, 5]": "[4, 5]"},
            ["inspection-plan", "expected-cost"],
        ),
    ],
    ids=["design", "life"],
)
def test_the_report_is_rebuilt_from_the_file_and_keeps_text_as_text(
    write, tmp_path, no_figures, study, changes, sections
):
    units = "<i>$x_"
    path = write(study, changes)
    text = path.read_text().replace("[4, 5]", f'{{ values = [4, 5], labels = ["a", "{units}"] }}')
    path.write_text(text + f'[units]\nsize = "{units}"\n')
    assert command("run", path, "--out", tmp_path / "out", "--jobs", 1).status == 0
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert render_report(bs.load(tmp_path / "out")) == page
    assert "could not be made" not in page
    assert "<i>" not in page
    for name in sections:
        section = re.search(rf'(?s)<section id="{name}">.*?</section>', page)[0]
        assert "<svg" in section
    assert units in html.unescape(page)


def test_a_decisions_own_result_is_not_misread_as_a_methods(tmp_path):
    result = xr.Dataset({"beta": 3.0, "pf": 1e-3, "status": "ok", "optimum": 1.0})
    bs.save(result, tmp_path / "result.nc")
    assert "is from a decision" in refusal(command("report", tmp_path))
