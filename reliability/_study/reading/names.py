"""What a study's text stands for: an input, a derived quantity, an axis, a column or a formula."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from difflib import get_close_matches
from typing import Any

import numpy as np
import xarray as xr

from ..._errors import InputError
from ..._inputs.parameters import Parameter, shared_axes
from ..._types import Function
from ..._user_model.arguments import named_parameters
from ..._user_model.formula import Formula
from ..._user_model.formula.operations import NAMES
from .schema import StudySpec
from .sweeps import Sweeps

_NOT_FORMULAS = ("dist", "typical", "function", "basis", "kernel")


def mentioned(entry: Any) -> Iterator[str]:
    """Each text in a part of the file, and the names in those that are formulas."""
    if isinstance(entry, str):
        yield entry
        with suppress(InputError):
            yield from Formula(entry).names
    elif isinstance(entry, list):
        for inner in entry:
            yield from mentioned(inner)
    elif isinstance(entry, dict):
        skipped = entry.keys() - {"maximum_of", "correlation_length"} if "file" in entry else ()
        yield from mentioned([x for k, x in entry.items() if k not in (*_NOT_FORMULAS, *skipped)])


def named_columns(spec: StudySpec) -> list[str]:
    """The names that may be columns, which help to find a table's header."""
    formulas = list(spec.formula.values()) if isinstance(spec.formula, dict) else spec.formula
    rows = spec.correlation if isinstance(spec.correlation, list) else []
    others = mentioned([formulas, *spec.derived.values(), [row[2:] for row in rows]])
    stated = {*spec.inputs, *spec.derived}
    return [*mentioned(list(spec.inputs.values())), *(x for x in others if x not in stated)]


class Names:
    """`implied` gathers the axes and columns that are inputs without a line of their own.

    `replaced` are a caller's values. One that is named like an axis or a column takes its place,
    unless the file gives that name to another input.
    """

    def __init__(self, spec: StudySpec, sweeps: Sweeps, replaced: Mapping[str, Any]) -> None:
        self.implied: dict[str, Parameter] = {}
        self.sweeps, self._table = sweeps, sweeps.table
        self._swept = [*spec.axes, *(self._table.columns if self._table else ())]
        entries = spec.inputs | spec.derived
        self._homonyms = {
            name
            for name, x in entries.items()
            if name in self._swept and (x.get("value") if isinstance(x, dict) else x) != name
        }
        in_place = {n: x for n, x in replaced.items() if n in set(self._swept) - self._homonyms}
        self._fixed = {n: x for n, x in in_place.items() if isinstance(x, float | xr.DataArray)}
        self._made_random = in_place.keys() - self._fixed.keys()
        self.stated = list(entries | {n: x for n, x in replaced.items() if n not in self._fixed})
        self.has_replacements = bool(replaced)
        self.idle = self._fixed.keys() - entries.keys()

    def formula(self, text: str) -> Formula:
        """A function of the problem's inputs."""
        formula = self._checked(Formula(text))
        self.imply(formula.names)
        return formula

    def quantity(self, text: str) -> Formula:
        """As `formula`, for one value."""
        return _single(self.formula(text))

    def amount(self, text: str, random: Collection[str]) -> tuple[Formula, dict[str, Parameter]]:
        """A formula that is no part of the problem, and the axes and columns that it names.

        It cannot mean a `random` input, so the name of one means the axis, if there is one.
        """
        formula, axes = _single(self._checked(Formula(text))), {}
        for name in set(formula.names).intersection(self._swept) - self._made_random:
            if name in random or name not in self.stated:
                axes[name] = self._lookup(name)
        return formula, axes

    def imply(self, names: tuple[str, ...]) -> None:
        """Make inputs of the axes and columns among these names."""
        for name in names:
            if name in self._swept and name not in self.stated:
                self.implied[name] = self._lookup(name)

    def imply_required(self, function: Function) -> None:
        """As `imply`, for the arguments that a function cannot do without."""
        parameters = named_parameters("The limit state", function).values()
        named = (p for p in parameters if p.kind is not p.VAR_KEYWORD)
        self.imply(tuple(p.name for p in named if p.default is p.empty))

    def parameter(self, value: Any, owner: str = "") -> Any:
        """A number or a swept array if no input is named, and otherwise a Formula.

        In the text of an input, its own name means the axis or column.
        """
        if not isinstance(value, str):
            return value
        is_swept = value in self._swept or (self._table and self._table.has(value))
        if is_swept and value not in self._made_random:
            return self._lookup(value)
        formula = _single(self._checked(self._parsed(value)))
        own = {owner} & self._homonyms
        if not (inputs := set(formula.names).intersection(self.stated) - own):
            return self._evaluated(formula)
        for name in sorted(self._homonyms.intersection(formula.names)):
            raise InputError(
                f"In this formula, '{name}' could be the input, or the axis or column. Rename one."
            )
        if owner in inputs:
            raise InputError(f"'{owner}' cannot depend on itself. Is an axis missing under [axes]?")
        self.imply(formula.names)
        return formula

    def swept(self, what: str, value: Any, owner: str = "", advice: str = "") -> Any:
        """As `parameter`, for what cannot follow an input."""
        if isinstance(found := self.parameter(value, owner), Formula):
            name = next(name for name in found.names if name in self.stated)
            raise InputError(
                f"{what} may name axes and columns, but not the input '{name}'.{advice}"
            )
        return found

    def _lookup(self, name: str) -> Parameter:
        self.idle.discard(name)
        return self._fixed[name] if name in self._fixed else self.sweeps.lookup(name)

    def _parsed(self, text: str) -> Formula:
        try:
            return Formula(text)
        except InputError:
            # A misspelt header or a number with units is no attempt at a formula.
            if not re.search(r"[-+*/^(]", text) or get_close_matches(text, self._swept, 1, 0.85):
                self.sweeps.lookup(text)
            raise

    def _checked(self, formula: Formula) -> Formula:
        # A table may well have a column "max" beside a formula that calls max.
        swept = [name for name in self._swept if name not in NAMES or name in formula.names]
        formula.check_names([*self.stated, *swept])
        return formula

    def _evaluated(self, formula: Formula) -> Any:
        formula.check_fields(())
        values = {name: self._lookup(name) for name in formula.names}
        shared_axes({f"'{name}'": x for name, x in values.items()})
        arrays = xr.broadcast(*map(xr.DataArray, values.values()))
        with np.errstate(all="ignore"):
            result = formula(**{name: x.values for name, x in zip(values, arrays, strict=True)})
        return xr.DataArray(result, arrays[0].coords, arrays[0].dims) if arrays else result


def _single(formula: Formula) -> Formula:
    if formula.is_pair:
        raise InputError(
            "A comma makes this a pair of values, which only a limit state can be. Give one "
            "value, and write decimals with a point."
        )
    return formula
