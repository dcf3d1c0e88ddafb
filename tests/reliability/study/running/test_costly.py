"""Studies of a costly model, whose runs are counted outside the product. R − S has β = 3."""

import json
import re
import sys

import pytest
from study_files import command, refusal, write_study

import betasurf as bs

pytestmark = pytest.mark.filterwarnings("ignore::betasurf.BetasurfWarning")

INPUTS = """\
[inputs]
R = { dist = "normal", mean = 8, std = 0.6 }
S = { dist = "normal", mean = 5, std = 0.8 }
"""
COUNTED = """\
import os
from pathlib import Path

def count():
    log = os.open(Path(__file__).with_name("runs.log"), os.O_CREAT | os.O_APPEND | os.O_WRONLY)
    os.write(log, b".")
    os.close(log)

def margin(R, S):
    count()
    return R, S

def read(folder, S):
    count()
    return float((folder / "stdout.txt").read_text()), S
"""
CACHED = f"""\
limit_state = "model.py:margin"
vectorized = false
cache = "runs.sqlite"
{INPUTS}"""
COMMAND = json.dumps([sys.executable, "-SE", "deck.py"])
EXTERNAL = f"""\
{INPUTS}[external]
command = {COMMAND}
template = "deck.py"
output = "model.py:read"
timeout = 60
"""
MEASURED = '[[evidence]]\nkind = "measurement"\nquantity = "R"\nvalue = 8\nstd = 1'


@pytest.fixture
def study(tmp_path, monkeypatch):
    """In a folder that is not the working one."""
    monkeypatch.chdir(tmp_path)

    def study(text, changes=None, **more):
        path = write_study(tmp_path / "bridge", changes, text=text, model=COUNTED, **more)
        (path.parent / "deck.py").write_text("print({R})\n")
        return path.relative_to(tmp_path)

    return study


def runs(path):
    log = path.with_name("runs.log")
    return log.stat().st_size if log.exists() else 0


def test_a_fresh_start_says_that_it_still_uses_the_cache(study, monkeypatch):
    monkeypatch.setattr("betasurf._study.running.run.write_outputs", lambda out, result: None)
    path = study('methods = ["fosm_normal"]\n' + CACHED)
    for fresh in (True, False):  # The first run finds no cache.
        assert bs.run_study(path, fresh=fresh, n_jobs=1).attrs["warnings"] == "[]"
    spent = runs(path)
    for out in (None, "out"):
        with pytest.warns(bs.BetasurfWarning, match="still reuses .* cache runs.sqlite"):
            result = bs.run_study(path, out=out, fresh=True, n_jobs=1)
        assert "delete the cache file" in result.attrs["warnings"]
    assert runs(path) == spent


@pytest.mark.slow
def test_a_cached_study_spends_what_it_reports_and_then_nothing(study, no_figures):
    path = study(CACHED)
    printed = command("run", path, "--out", "out", "--jobs", 1).out
    result, spent = bs.load("out"), runs(path)
    assert result["method"].values.tolist() == ["active_learning"]
    assert result.beta.item() == pytest.approx(3, abs=0.1)
    assert f"Model runs: {result.model_runs} in all" in printed
    assert result.model_runs <= spent <= result.model_runs + 1
    page = (path.parent.parent / "out" / "report.html").read_text("utf-8")
    assert "<svg" in re.search(r'(?s)<section id="runs-of-the-model">.*?</section>', page)[0]
    assert path.with_name("runs.sqlite").is_file()
    assert bs.run_study(path, n_jobs=1).beta.item() == result.beta.item()
    assert runs(path) == spent


def test_a_solver_is_found_beside_the_study_and_its_deck_is_watched(study, no_report):
    path = study(EXTERNAL, top='methods = ["fosm"]\nseed = 1')
    assert bs.load_problem(path).variables == ["R", "S"]
    assert runs(path) == 0
    assert bs.run_study(path, out="out", n_jobs=1).beta.item() > 0
    path.with_name("deck.py").write_text("print({R} - 3)\n")
    assert bs.run_study(path, out="out", n_jobs=1).beta.item() == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize(
    ("changes", "more", "place"),
    [
        ({'= "deck.py"': '= "dek.py"'}, {}, "line 6, external.template"),
        ({COMMAND: '["no-such-solver"]'}, {}, "line 5, external.command"),
        ({COMMAND: '"solve deck"'}, {}, "line 5, external.command"),
        ({"timeout = 60": "timeout = 0"}, {}, "line 8, external.timeout"),
        ({"model.py:read": "R - S"}, {}, "line 7, external.output"),
        ({"R = ": "Q = "}, {}, "line 4, external: "),
        ({}, {"top": 'formula = "R - S"'}, "line 1, formula"),
        ({}, {"top": 'cache = "model.py"'}, "line 1, cache"),
        ({}, {"end": MEASURED}, 'add "update" to methods'),
    ],
)
def test_a_slip_costs_no_run(study, changes, more, place):
    path = study(EXTERNAL, changes, **more)
    assert place in refusal(command("run", path))
    assert runs(path) == 0


def test_an_optimum_is_not_sampled_unless_asked(study):
    end = '[optimize]\nbounds = { m = [5, 12] }\ncost = "m"'
    changes = {"mean = 8": 'mean = "m"', "[inputs]": "[inputs]\nm = 8"}
    path = study(CACHED, changes, top='target_beta = 3\nmethods = ["form"]', end=end)
    assert 'Add method = "form"' in refusal(command("run", path))
    assert runs(path) <= 1
