"""The published figures by name, and the form of their entries."""

from functools import cache
from typing import Any

from pydantic import BaseModel, ConfigDict

from .._errors import InputError, check_choice
from .data_file import stored_figures

Term = float | str


class _Entry(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Option(_Entry):
    """A number that the user gives, or with `rows` a choice that sets the values in `columns`.

    `range` is the source's, and `plausible` ours, against slips of units. With a `grid`, the number
    picks from the rows of the option `of`, and the value that it finds is named `gives`.
    """

    what: str
    default: Term | None = None
    range: tuple[Term, Term] | None = None
    plausible: tuple[float, float] | None = None
    columns: list[str] = []
    rows: dict[str, list[float]] = {}
    grid: list[float] = []
    of: str = ""
    gives: str = ""


class Form(_Entry):
    """One way to state a figure. Text in `law` and `positive` is a formula of the options."""

    options: dict[str, Option] = {}
    positive: dict[str, str] = {}
    law: dict[str, Term] = {}


class Figure(Form):
    what: str
    source: str
    mark: str
    dist: str
    units: str | None = None
    period: Term | None = None
    shortest: float = 1.0
    arrivals: str = ""
    assumed: str = ""
    note: str = ""
    forms: list[Form] = []

    def whole_forms(self) -> list[Form]:
        """Each form, with what they all share."""
        return [
            Form(
                options=self.options | form.options,
                positive=self.positive | form.positive,
                law=self.law | form.law,
            )
            for form in self.forms or [Form()]
        ]


@cache
def figures() -> dict[str, Figure]:
    stated, found = stored_figures()["figures"], {}
    for name, own in stated.items():
        entry = dict(own)
        if like := stated.get(entry.pop("like", None)):
            entry = like | entry | {"options": like["options"] | entry.get("options", {})}
        found[name] = Figure(
            **entry | {"source": entry["source"].format(**stored_figures()["sources"])}
        )
    return found


def figure(name: Any) -> Figure:
    if not isinstance(name, str):
        raise InputError(f'typical takes a name first, such as "jcss.steel.yield"; got {name!r}.')
    try:
        check_choice("typical input", name, figures())
    except InputError as error:
        raise InputError(f"{error} `betasurf list typical` shows them all.") from None
    return figures()[name]
