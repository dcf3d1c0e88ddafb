"""A run's result is safe first, and its folder never mixes two runs unmarked."""

import os
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from study_files import command, refusal, write_study

import betasurf as bs
from betasurf._results import export
from betasurf._study.running import output

FILES = {"result.nc", "summary.csv", "summary.xlsx", "report.html", "explore.html"}


@pytest.fixture
def run_again(tmp_path, no_report):
    """Runs a study, and gives a function that runs it again with β higher by one."""
    out = tmp_path / "out"
    assert command("run", write_study(tmp_path), "--out", out).status == 0
    return lambda: command("run", write_study(tmp_path, {"mean = 8": "mean = 9"}), "--out", out)


def files(folder):
    return {path.name for path in folder.iterdir() if path.is_file()}


def test_a_table_that_a_spreadsheet_holds_open_is_marked(tmp_path, run_again, monkeypatch):
    def locked(function):
        def guarded(*paths, **options):
            if Path(paths[-1]).name == "summary.csv":
                raise PermissionError(13, "Permission denied")
            return function(*paths, **options)

        return guarded

    out = tmp_path / "out"
    with monkeypatch.context() as patch:
        for owner, name in [(os, "replace"), (Path, "replace"), (Path, "unlink")]:
            patch.setattr(owner, name, locked(getattr(owner, name)))
        assert "The new result is safe" in refusal(run_again())
    assert bs.load(out).beta.values.ravel() == pytest.approx([4, 3, 2])
    assert files(out) == FILES | {"summary.csv.OUT-OF-DATE.txt"}
    assert run_again().status == 0
    assert files(out) == FILES


def test_a_table_that_runs_out_of_memory_costs_only_itself(tmp_path, run_again, monkeypatch):
    monkeypatch.setattr(export, "summary_frame", lambda _: np.empty(2**58))
    assert "out of memory" in refusal(run_again())
    assert bs.load(tmp_path / "out").beta.values.ravel() == pytest.approx([4, 3, 2])
    assert files(tmp_path / "out") == FILES - {"summary.csv"}


@pytest.mark.parametrize(
    ("maker", "file"), [("render_explorer", "explore.html"), ("render_workbook", "summary.xlsx")]
)
def test_a_file_that_cannot_be_made_costs_only_itself(
    tmp_path, run_again, monkeypatch, maker, file
):
    monkeypatch.setattr(output, maker, lambda _: 1 / 0)
    assert f"{file}: ZeroDivisionError" in refusal(run_again())
    assert bs.load(tmp_path / "out").beta.values.ravel() == pytest.approx([4, 3, 2])
    assert files(tmp_path / "out") == FILES - {file}


def test_a_workbook_that_someone_has_saved_is_kept(tmp_path, run_again):
    path = tmp_path / "out" / "summary.xlsx"
    for number in (1, 2):
        book = openpyxl.load_workbook(path)
        book.active["A1"] = f"my work {number}"
        book.save(path)
        assert f"kept as summary.edited-{number}.xlsx" in run_again().err
    kept = [
        openpyxl.load_workbook(x).active["A1"].value for x in sorted(path.parent.glob("*.xlsx"))
    ]
    assert kept == ["my work 1", "my work 2", "a"]
    assert "kept" not in run_again().err


@pytest.mark.parametrize("rows", [1, 4, 7])
def test_the_streamed_table_equals_the_whole_one(monkeypatch, rows):
    inputs = {"x": bs.Normal(mean=bs.axis("güte", [1, 2, 3]), std=1), "y": bs.axis("y", [3, 4])}
    result = bs.compare(bs.Problem(lambda x, y: y - x, inputs), ["fosm", "form"])
    monkeypatch.setattr(export, "_ROWS_AT_A_TIME", rows)
    parts = list(export.summary_csv(result))
    assert max(part.count(b"\n") for part in parts) <= rows + 1
    assert b"".join(parts) == export.to_csv(export.summary_frame(result))
