"""Each tutorial's notebook is up to date, runs, and gives the numbers that its page states.

The pages check their own answers, against plain NumPy, a closed form or a paper, and print the
outcome. So comparing what they print also holds them to those independent values.
"""

import doctest
import os
import re
import runpy
from pathlib import Path

import nbformat
import numpy as np
import pytest
from scipy import stats

import betasurf as bs

DOCS = Path(__file__).parents[1] / "docs"
MAKER = runpy.run_path(str(DOCS / "make_tutorials.py"))


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", os.environ["PATH"])  # a notebook changes it


def follow(name, expected_warning=None):
    """Run a tutorial and compare its output. Returns its variables, and its text on one line."""
    page = DOCS / "tutorials" / f"{name}.md"
    names = {"__name__": "tutorial"}
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    for outcome in MAKER["run"](page, names):
        if outcome.stated:
            matches = doctest.OutputChecker().check_output(outcome.stated, outcome.printed, flags)
            assert matches, f"The page says:\n{outcome.stated}\nIt prints:\n{outcome.printed}"
        # A library's notice of a coming change is no fault of the tutorial.
        for warning in re.findall(r"(?<!Deprecation)(?<!Future)Warning: .*", outcome.printed):
            assert expected_warning and expected_warning in warning
    return names, " ".join(page.read_text("utf-8").split())


@pytest.mark.parametrize("page", MAKER["PAGES"], ids=lambda page: page.stem)
def test_the_notebook_is_made_from_the_page(page):
    notebook = page.with_suffix(".ipynb")
    current = notebook.read_text("utf-8") == MAKER["notebook_text"](page)
    assert current, "Run python docs/make_tutorials.py"
    assert f"]({notebook.name})" in page.read_text("utf-8")


def test_each_part_of_a_page_becomes_its_cell(tmp_path):
    parts = [
        "# Title",
        "Open the [notebook](page.ipynb).",
        "```math\nx^2\n```",
        "<!-- file: a.txt -->\n```text\n1\n\n2\n```",
        "```sh\nbetasurf list\n```",
        "```text\noutput\n```",
        "<!-- notebook\nhidden()\n-->",
        "![picture](a.png)",
        "It says:",
        "```text\nquoted\n```",
        "```python\nshown()\n```",
    ]
    page = tmp_path / "page.md"
    page.write_text("\n\n".join(parts) + "\n", "utf-8")
    cells = nbformat.reads(MAKER["notebook_text"](page), as_version=4).cells
    assert [(cell.cell_type, cell.source) for cell in cells] == [
        ("markdown", "# Title\n\n$$\nx^2\n$$"),
        ("code", "%%writefile a.txt\n1\n\n2"),
        ("code", "!betasurf list"),
        ("code", "hidden()"),
        ("markdown", "It says:\n\n```text\nquoted\n```"),
        ("code", "shown()"),
    ]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*skipped 1 cell:betasurf.BetasurfWarning")
def test_sign_post(no_report):
    names, text = follow("sign-post", expected_warning="-999")
    written = {path.name for path in Path("results/post").iterdir() if path.is_file()}
    assert written == set(re.findall(r"\| `(\w+\.\w+)` \|", text))
    result = bs.load("results/post/result.nc")
    sampled, form = (result.sel({"method": method}) for method in ("estimate", "form"))
    assert "β = {:.1f}, and the 168 mm one has {:.1f}.".format(*sampled.beta.values) in text
    assert f"about {sampled.pf.sel(D=168) * 1e5:.0f} in 100,000" in text
    assert (result.status == "ok").all()
    assert abs(sampled.beta - form.beta).max() < 0.05

    # The rough calculation, with SciPy's fit.
    fy = 355 * np.exp(1.645 * np.sqrt(np.log1p(0.07**2))) * np.hypot(1, 0.07)
    modulus = (168**3 - 156**3) / 6
    speed = round(np.sqrt(fy * modulus / (0.5 * 1.25 * 1.5 * 4 * 3500)))
    peak, scale = stats.gumbel_r.fit(names["speeds"])
    pf = 50 * np.exp(-(speed - peak) / scale)
    assert f"{fy:.0f} MPa and $W$ is {modulus:,.0f} mm³" in text
    assert f"resists {fy * modulus / 1e6:.1f} kN·m" in text
    assert f"({speed} − {peak:.1f})/{scale:.2f}) = {pf * 1e5:.1f}·10⁻⁵" in text
    assert f"which is β = {stats.norm.isf(pf):.1f}." in text

    study = Path("post.toml").read_text("utf-8")
    Path("post.toml").write_text(study.replace("maximum_of", "predictive = true, maximum_of"))
    wider = bs.run_study("post.toml").sel({"method": "estimate"})
    assert f"β = {wider.beta.sel(D=168):.1f}, and the choice becomes {wider.design:g} mm" in text

    Path("post.toml").write_text(study.replace("fy * W", "Fy * W"))
    with pytest.raises(bs.InputError) as refusal:
        bs.run_study("post.toml")
    assert f"Error: {refusal.value}" in text


def test_ageing_surface():
    names, text = follow("ageing-surface")
    assert f"Choose the beam of {names['chosen']:g} mm" in text
    assert f"for only {names['life'].sel(depth=40):.0f} years" in text
    counted = np.mean(names["resistance"] <= names["moment"])
    assert names["cell"].pf_low < counted < names["cell"].pf_high


@pytest.mark.slow
def test_remaining_life():
    names, text = follow("remaining-life", expected_warning="1 no_failures")
    assert f"is nearly {np.ceil(names['remaining']):.0f} years" in text
    assert "Inspect at the ages of {} and {}.".format(*names["ages"]) in text
    after, plan = names["after"], names["plan"]
    assert after.time[after.status != "ok"].values.tolist() == [10]
    # Three standard errors of the two estimates together.
    assert after.pf.sel(time=20).item() == pytest.approx(names["simulated"], rel=0.1)
    assert plan.pf.sel(time=40).item() == pytest.approx(names["inspected"], rel=0.1)
    assert (plan.beta >= names["target"]).all()


@pytest.mark.slow
def test_slow_model():
    names, _ = follow("slow-model")
    result = names["result"]
    assert 35 <= result.model_runs <= 75  # "about 50"
    assert 170 <= names["form"].calls < 200  # "nearly 200"
    assert (result.beta >= 2.9).transpose("load", "loss").values.tolist() == [
        [True, True, True],
        [True, False, False],
    ]
