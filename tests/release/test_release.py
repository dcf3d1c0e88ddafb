"""What a release offered or stored keeps working. Additions are free.

Each numbered folder was written by that release itself, with record.py, and is never edited.
"""

import html
import json
import re
import runpy
from pathlib import Path

import numpy as np
import pytest
from study_files import command

import betasurf as bs

pytestmark = pytest.mark.filterwarnings("ignore::betasurf.BetasurfWarning")

HERE = Path(__file__).parent
record = runpy.run_path(str(HERE / "record.py"))
SURFACES = sorted(HERE.glob("*/surface.json"))
STORED = sorted(HERE.glob("[0-9]*/*.nc"))
OF_STUDIES = [path for path in STORED if (HERE / f"studies/{path.stem}.toml").exists()]
OF_SCRIPTS = [path for path in STORED if path not in OF_STUDIES]


def label(path):
    return f"{path.parent.name}/{path.stem}"


def broken_calls(old, new):
    """Why a call that the old signature took would now fail, or mean something else."""

    def split(signature):
        return {
            name: rest.partition(" = ") for name, _, rest in (p.partition(": ") for p in signature)
        }

    old, new, reasons = split(old), split(new), []
    for place, (name, (kind, optional, default)) in enumerate(old.items()):
        if kind.startswith("var_"):
            reasons += [f"{name} is gone"] * all(now[0] != kind for now in new.values())
        elif name not in new:
            reasons.append(f"{name} is gone")
        elif "positional" in kind and (new[name][0] != kind or list(new).index(name) != place):
            reasons.append(f"{name} has moved")
        elif optional and new[name][2] != default:
            reasons.append(f"{name} has another default")
    required = [
        name
        for name, (kind, optional, _) in new.items()
        if not (optional or kind.startswith("var_"))
    ]
    return reasons + [f"{name} is new and required" for name in required if name not in old]


@pytest.fixture(scope="module")
def surface():
    return record["public_surface"]()


@pytest.fixture(scope="module")
def script_results():
    return record["script_results"]()


@pytest.mark.parametrize("part", ["names", "study keys", "commands", "bundled studies"])
@pytest.mark.parametrize("path", SURFACES, ids=label)
def test_nothing_public_is_removed(path, part, surface):
    assert set(json.loads(path.read_text("utf-8"))[part]) - set(surface[part]) == set()


@pytest.mark.parametrize("path", SURFACES, ids=label)
def test_released_calls_still_bind(path, surface):
    released = json.loads(path.read_text("utf-8"))["signatures"]
    reasons = {
        name: broken_calls(old, surface["signatures"][name]) for name, old in released.items()
    }
    assert {name: why for name, why in reasons.items() if why} == {}


@pytest.mark.parametrize(
    ("new", "reason"),
    [
        (["a: positional_or_keyword", "b: keyword_only = 1", "c: keyword_only = 2"], None),
        (["a: positional_or_keyword = 0", "b: positional_or_keyword = 1"], None),
        (["a: positional_or_keyword"], "b is gone"),
        (["a: keyword_only", "b: keyword_only = 1"], "a has moved"),
        (["a: positional_or_keyword", "b: keyword_only = 2"], "b has another default"),
        (["a: positional_or_keyword", "b: keyword_only"], "b has another default"),
        (
            ["a: positional_or_keyword", "b: keyword_only = 1", "c: keyword_only"],
            "c is new and required",
        ),
    ],
)
def test_the_check_allows_additions_and_nothing_else(new, reason):
    old = ["a: positional_or_keyword", "b: keyword_only = 1"]
    assert broken_calls(old, new) == [reason] * bool(reason)


@pytest.mark.parametrize("path", STORED, ids=label)
def test_stored_results_open_whole(path):
    saved = json.loads(path.with_suffix(".json").read_text("utf-8"))
    loaded = record["contents"](bs.load(path))
    for part in ("coords", "data_vars", "attrs"):
        for name, value in saved[part].items():
            # As text, so that NaN equals NaN.
            assert json.dumps(loaded[part][name], sort_keys=True) == json.dumps(
                value, sort_keys=True
            )


@pytest.mark.parametrize("path", [*OF_STUDIES, *HERE.glob("*/lifetime.nc")], ids=label)
@pytest.mark.slow
def test_stored_results_can_be_reported_on(path, tmp_path):
    assert command("report", path, "--out", tmp_path / "page.html").status == 0
    page = (tmp_path / "page.html").read_text("utf-8")
    assert "<svg" in page or path.stem == "copula"
    assert "could not be made" not in page


def test_a_stored_result_without_a_period_says_so_and_never_guesses(tmp_path, no_figures):
    for name, words in (("every_method", "cumulative β"), ("evidence", "Run the study again")):
        command("report", HERE / f"0.1.0/{name}.nc", "--out", tmp_path / "page.html")
        page = html.unescape((tmp_path / "page.html").read_text("utf-8"))
        assert "does not record its target's period" in page
        assert words in page
    assert re.search(r"Service life</\w+>\s*<\w+>unknown", page)


def assert_holds_as_much(result, released):
    """Every variable and attribute is still there, and p_f agrees within the sampling error."""
    assert released.attrs.keys() - {"format_version"} <= result.attrs.keys()
    for name, variable in released.variables.items():
        assert result[name].dims == variable.dims, name
    if "pf" in released:
        result = result.sel({dim: released[dim].values for dim in released["pf"].dims})
        error = sum(np.nan_to_num(x.get("cov", 0), posinf=1) for x in (result, released))
        assert (abs(result["pf"] - released["pf"]) <= (1e-3 + 3 * error) * released["pf"]).all()


@pytest.mark.parametrize("path", OF_STUDIES, ids=label)
def test_released_studies_still_run(path, rough_sobol_intervals):
    assert_holds_as_much(bs.run_study(HERE / f"studies/{path.stem}.toml"), bs.load(path))


@pytest.mark.parametrize("path", OF_SCRIPTS, ids=label)
def test_released_scripts_still_run(path, script_results):
    assert_holds_as_much(script_results[path.stem], bs.load(path))
