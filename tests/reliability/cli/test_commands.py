"""The commands, as a user types them."""

import os
import re
import subprocess
import sys
from contextlib import suppress
from importlib import metadata
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from exhaustive import usually
from study_files import BETAS, COMMAND, command, contents, refusal, start, write_study

import betasurf as bs
from betasurf import models
from betasurf._study.reading.catalogue import bundled_studies
from betasurf.models.truss import _paper


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")


@pytest.fixture
def no_report(monkeypatch):
    """For speed."""
    monkeypatch.setattr(
        "betasurf._study.running.output.render_report", lambda result: str(result.seed)
    )


def test_version():
    assert command("--version") == (0, f"betasurf {metadata.version('betasurf')}\n", "")


def test_help_imports_nothing_heavy():
    arguments = [sys.executable, "-X", "importtime", *COMMAND[1:], "--help"]
    done = subprocess.run(arguments, capture_output=True, text=True, check=True)
    imported = set(re.findall(r"\|\s+(\w+)", done.stderr))
    assert "typer" in imported
    assert not imported & {"numpy", "xarray", "scipy", "openturns", "matplotlib"}
    assert "validate" in done.stdout


def test_list():
    listed = command("list").out
    assert all(name in listed for name in [*bundled_studies(), "rc_beam.flexure", "span (mm)"])
    assert re.search(r"cover +mm +required", command("list", "rc_beam.shear").out)
    assert "rc_beam.shear" in command("list", "rc_beam").out
    assert "Did you mean 'rc_beam'?" in refusal(command("list", "rc_bean"))


def test_a_blank_study_runs_and_its_report_is_rebuilt():
    assert command("new", "my bridge").status == 0
    assert "exists already" in refusal(command("new", "my bridge.toml"))
    assert "Service life" in command("run", "my bridge").out
    out = Path("results/my bridge")
    written = contents(out)
    remade = {"report.html", "explore.html", "summary.xlsx"}
    assert set(written) == remade | {"result.nc", "summary.csv"}
    for name in remade:
        (out / name).unlink()
    assert command("report", out).status == 0
    assert contents(out) == written
    assert command("report", out, "--out", "other/a.html").status == 0
    assert set(contents("other")) == {"a.html", "a.explore.html", "a.summary.xlsx"}
    assert command("report", out, "--out", "new folder").status == 0
    assert set(contents("new folder")) == remade
    assert ".html" in refusal(command("report", out, "--out", out / "result.nc"))


# The dearest studies have tables like the others', and their own tests of their numbers.
DEAREST = {"rc_beam", "rc_beam_lifetime", "t_girder", "buried_arch_ageing", "truss_ageing"}
DEAREST |= {"corroded_plate", "plate_least_thickness"}


@pytest.mark.parametrize("name", sorted({*bundled_studies()} - usually(DEAREST, of=set())))
@pytest.mark.slow
def test_a_copy_of_a_bundled_study_runs_and_fits_a_screen(no_report, name):
    assert command("new", "mine", "--from", name).status == 0
    path = Path("mine.toml")
    assert path.read_bytes() == bundled_studies()[name].read_bytes()
    # Fewer samples give tables of the same shape.
    text = re.sub(r"(?m)^samples = \S+", "samples = 2000", path.read_text("utf-8"))
    for method in ("estimate", "update", "lifetime"):
        if f'"{method}"' in re.search(r"(?m)^methods.*", text)[0]:
            heading = f"\n[{method}]\n"
            text = re.sub(r"(?m)^target_cov = .*", "", text) + heading * (heading not in text)
            text = text.replace(heading, f"{heading}target_cov = 0.5\n")
    text = re.sub(r"(?m)^starts = .*", 'starts = 1\nmethod = "form"', text)
    path.write_text(text, "utf-8")
    outcome = command("run", "mine.toml", "--jobs", 1)
    assert outcome.status == 0, outcome.err
    assert len(outcome.out.splitlines()) <= 40
    assert 0 < max(map(len, re.findall("─+", outcome.out))) <= 80


def test_users_text_stays_text(tmp_path, no_report):
    Path("m.csv").write_text("member,[red]mean\n=1+1,8\n[bold]x,9\n")
    title = r'title = "<b>A&B</b> $x_ [bold]x \u001b[2J"'
    end = '[table]\nfile = "m.csv"\nshow = ["[red]mean"]'
    study = write_study(tmp_path, {"mean = 8": 'mean = "[red]mean"'}, top=title, end=end)
    printed = command("run", study, "--out", "out").out
    assert printed.startswith("<b>A&B</b> $x_ [bold]x \\x1b[2J\n")
    assert all(text in printed for text in ("\n=1+1 ", "\n[bold]x ", "[red]mean"))
    summary = pd.read_csv("out/summary.csv")
    assert summary.member.unique().tolist() == ["'=1+1", "[bold]x"]
    np.testing.assert_allclose(summary.beta[:3], BETAS, atol=1e-6)


@pytest.mark.parametrize("axis", ["", "time = [5]"])
def test_a_single_cell_is_shown_and_written(tmp_path, axis):
    changes = {"time = [0, 10, 20]": axis, '"time"': '"time"' if axis else "5"}
    outcome = command("run", write_study(tmp_path, changes, top="target_beta = 2"), "--out", ".")
    assert "2.500" in outcome.out
    assert pd.read_csv("summary.csv").beta.tolist() == pytest.approx([2.5])


@pytest.mark.parametrize(
    ("model", "arguments", "message"),
    [
        ("raise RuntimeError('no solver')", [], "no solver"),
        ("import sys\nsys.exit(0)", [], "sys.exit"),
        ("def margin(R, S, time):\n    raise SystemExit", [], "sys.exit"),
        ("def margin(R, S, time):\n    assert R.size < 99\n    return R - S", [], "AssertionError"),
        (None, ["--seed", -1], "seed"),
        (None, ["--jobs", 0], "--jobs"),
        (None, ["--out", "model.py/below"], "Cannot write model.py"),
        (None, ["--out", "new/" + "x" * 300], "Cannot write new"),
    ],
)
def test_a_failed_run_changes_nothing(tmp_path, no_report, model, arguments, message):
    sampled = {"form": "monte_carlo"}
    assert command("run", write_study(tmp_path, sampled), "--out", "earlier").status == 0
    if model:
        write_study(tmp_path, sampled, model=model)
    earlier, entries = contents("earlier"), set(tmp_path.iterdir())
    for out in ("earlier", "new/folder"):
        assert message in refusal(command("run", "study.toml", "--out", out, *arguments))
    assert (contents("earlier"), set(tmp_path.iterdir())) == (earlier, entries)


@pytest.mark.skipif(os.name != "posix" or os.geteuid() == 0, reason="root may write anywhere")
def test_a_folder_that_is_read_only():
    Path("locked").mkdir(mode=0o500)
    assert "Permission denied" in refusal(command("run", "truss", "--out", "locked"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "trus"], "Did you mean 'truss'?"),
        (["run", "studdy.toml"], "Did you mean 'study.toml'?"),
        (["run", "model.py/study.toml"], "There is no study"),
        (["run", "~nobody_of_this_name/a.toml"], "There is no study"),
        (["run", "."], "is a folder"),
        (["run", "model.py"], "is not a study"),
        (["new", ""], "Give the study a name"),
        (["new", "model.py/a"], "Cannot write"),
        (["new", "a", "--from", "trus"], "Did you mean 'truss'?"),
        (["validate", "trus"], "Did you mean 'truss'?"),
        (["report", "result.nc"], "There is no file"),
        (["report", "model.py"], "not a readable"),
        (["report", "other.nc"], "holds no result"),
        (["fit", "none.csv", "--column", "t"], "There is no file"),
    ],
)
def test_a_wrong_path_or_name(tmp_path, arguments, message):
    write_study(tmp_path)
    xr.Dataset({"x": 1}).to_netcdf("other.nc", engine="h5netcdf")
    assert message in refusal(command(*arguments))
    assert len(list(tmp_path.iterdir())) == 3


def test_validate_passes():
    outcome = command("validate")
    assert outcome.status == 0
    rows = re.findall(r"(?m)^(\w+) +(\w+) +(\d+) +(\d+) +0 *$", outcome.out.split("Totals")[1])
    totals = {(model, kind): int(ok) + int(errata) for model, kind, ok, errata in rows}
    assert {model for model, kind in totals if kind == "derived"} > {*models.__all__, "methods"}
    # The girder's section was fitted to its 12 capacities, and its factors to one moment.
    assert totals["rc_beam", "calibrated"] >= 13
    assert totals["all", "calibrated"] >= 49 + 46
    assert "Erratum" in outcome.out


@pytest.mark.parametrize(("part", "method"), [("truss", "fosm"), ("methods", "lifetime")])
def test_validate_fails_with_a_faulty_method(monkeypatch, part, method):
    sound = getattr(bs, method)
    monkeypatch.setattr(
        bs, method, lambda *x, **k: sound(*x, **k).assign(beta=lambda r: r.beta + 0.05)
    )
    assert command("validate", part).status == 1


def test_validate_fails_with_a_perturbed_constant(monkeypatch):
    monkeypatch.setitem(_paper.DOWNWARD_LOADS, "F", 600.0)
    outcome = command("validate", "truss")
    assert outcome.status == 1
    assert re.search(r"(?m) mismatch *$", outcome.out)


def test_fit_prints_a_line_that_a_study_takes(tmp_path):
    """A normal's maximum-likelihood fit is the readings' mean and std."""
    values = np.random.default_rng(1).normal(8, 0.6, 50)
    Path("r.csv").write_text("\n".join(["R", *map(str, values)]))
    printed = command("fit", "r.csv", "--column", "R", "--dist", "Normal").out
    line = re.search(r"(?m)^R = .*", printed)[0]
    fitted = bs.load_problem(write_study(tmp_path, {"R = {": f"{line}\n# {{"})).inputs["R"]
    assert (fitted.mean, fitted.std) == pytest.approx((values.mean(), values.std()), 1e-3)
    assert Path("r_fit.png").read_bytes().startswith(b"\x89PNG")
    assert "Did you mean 'R'?" in refusal(command("fit", "r.csv", "--column", "Rr"))


@pytest.mark.slow
def test_a_real_terminal_shows_progress_beside_a_users_models_file(tmp_path):
    pty = pytest.importorskip("pty")
    Path("models.py").write_text("import time\ndef wait():\n    time.sleep(0.4)")
    model = """\
from models import wait
from betasurf.models import truss

def margin(R, S, time):
    if R.size > 1000:
        wait()
    return R - S
"""
    study = write_study(tmp_path, {"form": "monte_carlo"}, model=model)
    reader, terminal = pty.openpty()
    shown = b""
    environment = os.environ | {"TERM": "xterm"}
    with start("run", study, "--jobs", 1, stderr=terminal, env=environment) as process:
        os.close(terminal)
        # Linux ends a terminal's output with an error.
        with os.fdopen(reader, "rb", buffering=0) as screen, suppress(OSError):
            while chunk := screen.read(4096):
                shown += chunk
        assert "Wrote" in process.stdout.read()
    assert re.search(rb"Monte Carlo.*\d%", shown)
