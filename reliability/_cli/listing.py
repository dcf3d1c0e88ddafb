"""betasurf list."""

import inspect
import textwrap
from collections.abc import Mapping
from typing import Any

from .._errors import check_choice
from .._judging.tables import TextTable
from .._sourced.catalogue import figures
from .._study.reading.catalogue import bundled_studies, limit_states, model_names
from .._study.reading.document import Document
from .terminal import say, show_table
from .typical_listing import show_figure, show_figures


def show_catalogue() -> None:
    studies = [[name, Document(path).data["title"]] for name, path in bundled_studies().items()]
    show_table(
        TextTable("Bundled studies. To run one: betasurf run NAME", ["", ""], studies, 2), wrap=True
    )
    say("\nLimit states and their required inputs. For all inputs: betasurf list NAME", "bold")
    for name, member in _all_limit_states().items():
        required = [
            argument if units == "-" else f"{argument}\N{NO-BREAK SPACE}({units})"
            for argument, units, default, _ in _inputs(member)
            if default == "required"
        ]
        say(f"{name}: {_purpose(member)}")
        listed = textwrap.fill(
            ", ".join(required), 80, initial_indent="    ", subsequent_indent="    "
        )
        say(listed.replace("\N{NO-BREAK SPACE}", " "), "dim")
    say()
    show_figures()


def show_inputs(name: str) -> None:
    everything = _all_limit_states()
    groups = {key.rsplit(".", cut)[0] for key in figures() for cut in (1, 2)}
    known = [*model_names(), "typical", *everything, *figures(), *sorted(groups)]
    check_choice("model, limit state or typical input", name, known)
    if name in figures():
        show_figure(name)
    elif name in (*groups, "typical"):
        show_figures("" if name == "typical" else f"{name}.")
    for key, member in everything.items():
        if name in (key, key.partition(".")[0]):
            headings = ["input", "units", "default", "meaning"]
            show_table(
                TextTable(f"{key}: {_purpose(member)}", headings, _inputs(member), 4), wrap=True
            )
            say()


def _all_limit_states() -> dict[str, Any]:
    return {key: member for name in model_names() for key, member in limit_states(name).items()}


def _purpose(member: Any) -> str:
    if isinstance(member, Mapping):
        return f"These failure modes together: {', '.join(member)}."
    return (inspect.getdoc(member) or "").partition("\n")[0]


def _inputs(member: Any) -> list[list[str]]:
    """Rows of name, units, default and meaning."""
    rows = {}
    for function in member.values() if isinstance(member, Mapping) else [member]:
        for name, parameter in inspect.signature(function).parameters.items():
            units, meaning = function.glossary[name]
            rows[name] = [name, units, _default(parameter), meaning]
    return list(rows.values())


def _default(parameter: inspect.Parameter) -> str:
    if parameter.default is parameter.empty:
        return "required"
    return "off" if parameter.default is None else f"{parameter.default:g}"
