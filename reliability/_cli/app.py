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
    """Find how likely a structure is to fail as it deteriorates.

    You describe the problem in a study file. To see an example run, type: betasurf run rc_beam.
    To start a study of your own, type: betasurf new NAME.
    """


@app.command(short_help="Run a study, and write its report.")
def run(
    study: Annotated[str, Argument(help="A study file, or the name of a bundled study.")],
    out: Annotated[
        Path | None, Option(help="The output folder; results/<study> by default.")
    ] = None,
    jobs: Annotated[
        int | None,
        Option(help="How many worker processes to use. By default a long run uses all cores."),
    ] = None,
    seed: Annotated[
        int | None, Option(help="A seed for the random samples, in place of the study's.")
    ] = None,
    scheduler: Annotated[
        str | None, Option(help="Run on the Dask cluster at this address.")
    ] = None,
    fresh: Annotated[
        bool,
        Option("--fresh", help="Do not resume an earlier run. A study's run cache is still used."),
    ] = False,
) -> None:
    """Run a study, print its verdict, and write the results to a folder.

    The folder gets report.html (to read), explore.html (to look through every result), summary.xlsx
    and summary.csv (tables), and result.nc (the whole result, for Python). If a run is stopped, the
    same command resumes it.

    A study that names a Python file or a solver runs that code.
    """
    try:
        from .run import run_and_show

        run_and_show(study, out, jobs, seed, scheduler, fresh)
    except KeyboardInterrupt:
        command = "The same command, without --fresh," if fresh else "The same command"
        say(f"Stopped. {command} carries on from here.", error=True)
        raise SystemExit(130) from None


@app.command("list", short_help="List the bundled studies, models and typical inputs.")
def list_(
    name: Annotated[
        str | None, Argument(help="A model, limit state or typical input, to show in full.")
    ] = None,
) -> None:
    """List the bundled studies, the built-in limit states, and the typical inputs.

    A typical input is a random variable whose statistics come from a published source.
    """
    from .listing import show_catalogue, show_inputs

    if name is None:
        show_catalogue()
    else:
        show_inputs(name)


@app.command(short_help="Write a study file for you to edit.")
def new(
    name: Annotated[str, Argument(help="The new study's name. Its file is NAME.toml.")],
    source: Annotated[str | None, Option("--from", help="Copy this bundled study.")] = None,
) -> None:
    """Write a study file for you to edit: a small example, or a copy of a bundled study."""
    from .new import write_study

    write_study(name, source)


@app.command()
def validate(
    model: Annotated[str | None, Argument(help='Check only this model, or only "methods".')] = None,
) -> None:
    """Check the models and the methods against known values.

    The exit status is 1 if any value does not match.
    """
    from .validate import show_validation

    if not show_validation(model):
        raise typer.Exit(1)


@app.command(short_help="Build the report of a stored result again.")
def report(
    result: Annotated[Path, Argument(help="A result.nc, or the folder that holds it.")],
    out: Annotated[
        Path | None,
        Option(help="A folder, or NAME.html. By default the files go beside the result."),
    ] = None,
) -> None:
    """Write report.html, explore.html and summary.xlsx from a stored result.

    The analysis is not run again. With --out NAME.html, the other two files are NAME.explore.html
    and NAME.summary.xlsx.
    """
    from .report import write_report

    write_report(result, out)


@app.command(short_help="Fit distributions to a file of readings.")
def fit(
    file: Annotated[Path, Argument(help="A text file or an Excel workbook.")],
    column: Annotated[
        list[str] | None,
        Option(
            metavar="<name>",
            help="A header, a number, or a range of columns such as B:R. Repeat it to pool "
            "several columns.",
        ),
    ] = None,
    dist: Annotated[
        list[str] | None,
        Option(metavar="<family>", help="A family to try, such as lognormal. It may be repeated."),
    ] = None,
    predictive: Annotated[
        bool, Option("--predictive", help="Include the uncertainty of the fitted parameters.")
    ] = False,
    censored: Annotated[
        bool, Option("--censored", help="Use readings that are only limits, such as <4.5.")
    ] = False,
    missing: Annotated[
        list[str] | None,
        Option(
            metavar="<mark>",
            help='A value that means "no reading", such as -999, or none. It may be repeated.',
        ),
    ] = None,
    plot: Annotated[
        Path | None, Option(help="Where to save the plot; <file>_fit.png by default.")
    ] = None,
    sheet: Annotated[str | None, Option(help="The sheet of a workbook.")] = None,
    decimal: Annotated[str | None, Option(help="The decimal mark: . or ,")] = None,
    encoding: Annotated[str | None, Option(help="The text's encoding, such as cp1250.")] = None,
    delimiter: Annotated[
        str | None, Option(help="What separates the columns: a character, tab, space or none.")
    ] = None,
    header_row: Annotated[
        int | None, Option(help="The row of the headers, counted from 1; 0 if there is none.")
    ] = None,
) -> None:
    """Fit distributions to a file of readings, and print the best as a line for a study file."""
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
            say("Error: Out of memory. Use shorter axes, or fewer --jobs.", "red", error=True)
            sys.exit(2)
