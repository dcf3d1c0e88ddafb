"""Writing a run's result, and the tables and pages that are made from it."""

import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path

import xarray as xr

from ..._errors import BetasurfWarning, InputError
from ..._explore.page import render_explorer
from ..._files.atomic import Contents, WriteError, explain_write_errors, write_files
from ..._report.page import render_report
from ..._results.export import summary_csv
from ..._results.storage import to_netcdf
from ..._results.table_files import with_parameter_columns
from ..._workbook.book import render_workbook
from ..._workbook.xlsx import is_as_written

Derived = Mapping[Path, Callable[[], Contents]]

WRITE_ADVICE = "If a program has the file open, close it; if space or memory ran out, free some."


def write_outputs(out: Path, result: xr.Dataset) -> None:
    """The result is made safe first. An earlier run's tables and pages then go, or are marked."""
    derived: Derived = {
        out / "summary.csv": lambda: summary_csv(with_parameter_columns(result)),
        out / "report.html": lambda: render_report(result).encode(),
        **companions(out / "report.html", result),
    }
    _replace_result(out / "result.nc", result, [path for path in derived if path.is_file()])
    if failures := write_each(derived, is_current=True):
        raise InputError(
            f"{' '.join(failures)} The new result is safe in {out / 'result.nc'}. "
            f"{WRITE_ADVICE} Then run again: the finished work is reused."
        )


def companions(report: Path, result: xr.Dataset) -> Derived:
    """The explorer and the workbook beside a report. One of another name lends them its own."""
    start = "" if report.stem == "report" else f"{report.stem}."
    return {
        report.with_name(f"{start}explore.html"): lambda: render_explorer(result).encode(),
        report.with_name(f"{start}summary.xlsx"): lambda: render_workbook(result),
    }


def write_each(derived: Derived, is_current: bool) -> list[str]:
    """Write all that can be written, and give a sentence for each file that cannot.

    `is_current` says that they are made from the result.nc beside them.
    """
    failures = []
    for path, make in derived.items():
        try:
            contents = make()
            kept = _set_aside(path) if _is_edited(path) else None
            write_files({path: contents})
        except Exception as error:
            left = " The file there is from an earlier run." if path.is_file() else ""
            failures.append(f"Cannot write {path}: {_reason(error)}.{left}")
            continue
        if is_current:
            remove_mark(path)
        if kept:
            message = f"{path} was saved by another program, so it is kept as {kept.name}."
            warnings.warn(message, BetasurfWarning, stacklevel=2)
    return failures


def _reason(error: Exception) -> str:
    if isinstance(error, WriteError):
        return error.reason
    return "out of memory" if isinstance(error, MemoryError) else f"{type(error).__name__}: {error}"


def _is_edited(path: Path) -> bool:
    """People add their own work to a workbook, or save summary.csv as one."""
    return path.suffix == ".xlsx" and path.is_file() and not is_as_written(path)


def _set_aside(path: Path) -> Path:
    names = (path.with_stem(f"{path.stem}.edited-{number}") for number in count(1))
    with explain_write_errors(path):
        return path.rename(next(name for name in names if not name.exists()))


def remove_mark(path: Path) -> None:
    """Say that a file is no longer that of an earlier run."""
    with suppress(OSError):
        _mark(path).unlink()


def _mark(path: Path) -> Path:
    return path.with_name(f"{path.name}.OUT-OF-DATE.txt")


def _replace_result(path: Path, result: xr.Dataset, earlier: list[Path]) -> None:
    """The marks come first, so that not even a kill leaves two runs' files mixed unmarked."""
    note = "{} is from an earlier run than result.nc. Run the study again to replace it.\n"
    unmarked = [file for file in earlier if not _mark(file).exists()]
    marks = {_mark(file): note.format(file.name).encode() for file in unmarked}
    try:
        write_files(marks | {path: to_netcdf(result)})
    except WriteError:
        for file in unmarked:
            remove_mark(file)
        raise
    for file in earlier:
        if not _is_edited(file):
            with suppress(OSError):
                file.unlink()
                remove_mark(file)
