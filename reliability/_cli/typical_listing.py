"""The part of betasurf list that shows the sourced inputs."""

import math

from .._judging.tables import TextTable
from .._sourced.catalogue import Figure, Form, Option, Term, figures
from .._sourced.correlations import correlations
from .._sourced.typical import common_options
from .._time import show_years
from .terminal import say, show_table


def show_figures(prefix: str = "") -> None:
    say("Typical inputs. For one's statistics and source: betasurf list NAME", "bold")
    say(
        "Primary figures were read in the source itself, and second-hand ones in another work.",
        "dim",
    )
    for name, entry in figures().items():
        if name.startswith(prefix):
            say(f"{name}: {entry.what} ({entry.mark})")


def show_figure(name: str) -> None:
    entry = figures()[name]
    say(f"{name}: {entry.what}", "bold")
    say(f"Source: {entry.source} ({entry.mark}).")
    say(f"Units: {entry.units or 'those of the value that you give'}.")
    if isinstance(entry.period, float):
        say(f"Period: the maximum over {show_years(entry.period)}.")
    if entry.assumed:
        say(f"Assumed: {entry.assumed}.")
    if entry.note:
        say(entry.note)
    for pair, rho in correlations().items():
        if name in pair:
            say(f"Its correlation with {min(pair - {name})} is {rho:g}.")
    for i, form in enumerate(entry.whole_forms()):
        terms = ", ".join(f"{key} = {_term(x)}" for key, x in (form.law | form.positive).items())
        say(f"\n{'Or ' if i else ''}{entry.dist.replace('_', ' ')}: {terms}")
        _show_options(entry, form)


def _show_options(entry: Figure, form: Form) -> None:
    rows = [[key, _allowed(x), _term(x.default), x.what] for key, x in form.options.items()]
    rows += [[key, "", "off", what] for key, what in common_options(entry).items()]
    show_table(TextTable("", ["option", "values", "default", "meaning"], rows, 4), wrap=True)
    grids = {x.of: (key, x.grid) for key, x in form.options.items() if x.grid}
    for key, option in form.options.items():
        if option.rows:
            over, grid = grids.get(key, ("", []))
            headings = [key, *option.columns, *(f"{over} {x:g}" for x in grid)]
            rows = [[label, *map(_term, row)] for label, row in option.rows.items()]
            show_table(TextTable("", headings, rows))


def _allowed(option: Option) -> str:
    if option.rows:
        return "see below"
    return " to ".join(map(_term, option.range or option.grid[:: len(option.grid) - 1 or 1]))


def _term(term: Term | None) -> str:
    if isinstance(term, float):
        return "–" if math.isnan(term) else f"{term:g}"
    return term or "required"
