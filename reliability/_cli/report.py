"""betasurf report."""

from pathlib import Path

from .._errors import InputError
from .._files.atomic import write_files
from .._report.page import render_report
from .._results.storage import load
from .._study.running.output import WRITE_ADVICE, companions, remove_mark, write_each
from .terminal import say


def write_report(source: Path, page: Path | None) -> None:
    """Either path may be a folder."""
    source = source / "result.nc" if source.is_dir() else source
    page = page or source.parent
    page = page / "report.html" if page.is_dir() or not page.suffix else page
    result = load(source)
    if "beta" not in result or "status" not in result:
        raise InputError(f"{source} holds no result of betasurf. Give the path of a result.nc.")
    if page.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"The report is a web page. Give --out a .html name, not {page}.")
    write_files({page: render_report(result).encode()})
    is_current = page.parent.resolve() == source.parent.resolve() and source.name == "result.nc"
    if is_current:
        remove_mark(page)
    others = companions(page, result)
    if failures := write_each(others, is_current):
        raise InputError(f"{' '.join(failures)} The report is in {page}. {WRITE_ADVICE}")
    say(f"Wrote {page}, with {' and '.join(path.name for path in others)} beside it")
