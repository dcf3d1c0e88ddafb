"""Writing a run's result, table and report."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import xarray as xr

from ..._errors import InputError
from ..._files.atomic import Contents, WriteError, write_files
from ..._report.page import render_report
from ..._results.export import summary_csv
from ..._results.storage import to_netcdf
from ..._results.table_files import with_parameter_columns


def write_outputs(out: Path, result: xr.Dataset) -> None:
    """The result is made safe first. An earlier run's table and report then go, or are marked."""
    derived: dict[Path, Callable[[], Contents]] = {
        out / "summary.csv": lambda: summary_csv(with_parameter_columns(result)),
        out / "report.html": lambda: render_report(result).encode(),
    }
    _replace_result(out / "result.nc", result, [path for path in derived if path.is_file()])
    failures = []
    for path, contents in derived.items():
        try:
            write_files({path: contents()})
            remove_mark(path)
        except (WriteError, MemoryError) as error:
            reason = error.reason if isinstance(error, WriteError) else "out of memory"
            left = " The file there is from an earlier run." if path.is_file() else ""
            failures.append(f"Cannot write {path}: {reason}.{left}")
    if failures:
        raise InputError(
            f"{' '.join(failures)} The new result is safe in {out / 'result.nc'}. Close any "
            "program that has the file open, or free some space or memory, and run again: the "
            "finished work is reused."
        )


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
        with suppress(OSError):
            file.unlink()
            remove_mark(file)
