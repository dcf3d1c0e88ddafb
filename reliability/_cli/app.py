"""The command's arguments. Each command imports its work when it runs, to keep --help quick."""

import sys
import warnings
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from .._errors import BetasurfError, BetasurfWarning
from .terminal import say

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _show_version(wanted: bool) -> None:
    if wanted:
        from .._version import __version__

        say(f"betasurf {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the release.")
    ] = False,
) -> None:
    """Reliability of deteriorating structures. Start with: betasurf run rc_beam"""


@app.command()
def run(
    study: Annotated[str, Argument(help="A study file, or the name of a bundled study.")],
    out: Annotated[Path | None, Option(help="Output folder; results/<study> by default.")] = None,
    jobs: Annotated[int | None, Option(help="Workers; by default all, for a long job.")] = None,
    seed: Annotated[int | None, Option(help="Replaces the study's seed.")] = None,
    scheduler: Annotated[str | None, Option(help="The address of a Dask scheduler.")] = None,
    fresh: Annotated[bool, Option("--fresh", help="Ignore the checkpoint.")] = False,
) -> None:
    """Run a study, or resume it. A study that names a Python file runs that code."""
    try:
        from .run import run_and_show

        run_and_show(study, out, jobs, seed, scheduler, fresh)
    except KeyboardInterrupt:
        command = "The same command, without --fresh," if fresh else "The same command"
        say(f"Stopped. {command} carries on from here.", error=True)
        raise SystemExit(130) from None


@app.command("list", short_help="List the studies, limit states and typical inputs.")
def list_(
    name: Annotated[
        str | None, Argument(help="A model, limit state or typical input, to show in full.")
    ] = None,
) -> None:
    """List the bundled studies, the built-in limit states, and the typical inputs."""
    from .listing import show_catalogue, show_inputs

    if name is None:
        show_catalogue()
    else:
        show_inputs(name)


@app.command(short_help="Write a commented study to edit.")
def new(
    name: Annotated[str, Argument(help="The study to write, as NAME.toml.")],
    source: Annotated[str | None, Option("--from", help="A bundled study to start from.")] = None,
) -> None:
    """Write a commented study to edit: a copy of a bundled one, or a blank with a formula."""
    from .new import write_study

    write_study(name, source)


@app.command()
def validate(
    model: Annotated[str | None, Argument(help="One model, or methods; by default all.")] = None,
) -> None:
    """Check the models and the methods against known values. Exits with 1 on a mismatch."""
    from .validate import show_validation

    if not show_validation(model):
        raise typer.Exit(1)


@app.command(short_help="Build the report of a stored result again.")
def report(
    result: Annotated[Path, Argument(help="A result.nc.")],
    out: Annotated[Path | None, Option(help="The page; by default report.html beside it.")] = None,
) -> None:
    """Build the report of a stored result again, with no recomputation."""
    from .report import write_report

    write_report(result, out)


@app.command(short_help="Rank distributions for a file's readings.")
def fit(
    file: Annotated[Path, Argument(help="A text file or an Excel workbook.")],
    column: Annotated[
        list[str] | None, Option(help="A header, a number or a range B:R; repeat it to pool.")
    ] = None,
    dist: Annotated[list[str] | None, Option(help="A family to try; may be repeated.")] = None,
    predictive: Annotated[
        bool, Option("--predictive", help="Include the uncertainty of the parameters.")
    ] = False,
    censored: Annotated[bool, Option("--censored", help="Use limits such as <4.5.")] = False,
    missing: Annotated[
        list[str] | None, Option(help="A mark such as -999, or none; may be repeated.")
    ] = None,
    plot: Annotated[Path | None, Option(help="The plot; by default <file>_fit.png here.")] = None,
    sheet: Annotated[str | None, Option(help="The sheet of a workbook.")] = None,
    decimal: Annotated[str | None, Option(help="The decimal mark: . or ,")] = None,
    encoding: Annotated[str | None, Option(help="Such as cp1250.")] = None,
    delimiter: Annotated[str | None, Option(help="A character, or tab, space or none.")] = None,
    header_row: Annotated[int | None, Option(help="The headers' row from 1; 0 for none.")] = None,
) -> None:
    """Rank distributions for a file's readings, and print the line to paste into a study."""
    from .fit import fit_and_show

    reader = {"sheet": sheet, "decimal": decimal, "encoding": encoding, "delimiter": delimiter}
    fit_and_show(
        file,
        column[0] if column and len(column) == 1 else column or None,
        dist,
        plot or Path(f"{file.stem}_fit.png"),
        predictive=predictive,
        censored=censored,
        header_row=header_row,
        missing=[mark for mark in missing if mark != "none"] if missing else None,
        **reader,
    )


def main() -> None:
    """Bad input gets one message and exit status 2."""
    for stream in (sys.stdout, sys.stderr):
        # A console with a legacy code page must not stop a run over a β.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    show_others = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *rest: Any, **named: Any) -> None:
        if issubclass(category, BetasurfWarning):
            say(f"Warning: {message}", "yellow", error=True)
        else:
            show_others(message, category, *rest, **named)

    with warnings.catch_warnings(action="always", category=BetasurfWarning):
        warnings.showwarning = show
        try:
            app(prog_name="betasurf")
        except (BetasurfError, OSError) as error:
            say(f"Error: {error}", "red", error=True)
            sys.exit(2)
        except MemoryError:
            say("Error: Out of memory. Use fewer cells or workers.", "red", error=True)
            sys.exit(2)
