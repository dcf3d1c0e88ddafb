"""From the options that a user gives a figure, to the values that its formulas need."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError, spelling, suggest
from .._inputs.labels import with_plain_labels
from .._inputs.parameters import as_parameter, require, shared_axes, show_parameter
from .._user_model.formula import Formula
from .catalogue import Form, Option, Term

_ROUNDING = 1e-9


@dataclass
class Choices:
    """`values` are numbers or DataArrays by name. `remarks` record what was chosen or assumed."""

    name: str
    form: Form
    given: Mapping[str, Any]
    values: dict[str, Any] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    _rows: dict[str, Any] = field(default_factory=dict)

    def settle(self) -> None:
        options = self.form.options
        for key in sorted(options, key=lambda key: not options[key].rows):
            (self._choose if options[key].rows else self._take_number)(key, options[key])
        for key, text in self.form.positive.items():
            value = self.values[key] = self.evaluate(text)
            require(value > 0, value, f"The options of {self.name} must give a {key} above zero")

    def evaluate(self, term: Term) -> Any:
        if not isinstance(term, str):
            return term
        formula = Formula(term)
        values = {name: self.values[name] for name in formula.names}
        shared_axes({f"{self.name}'s {name}": x for name, x in values.items()})
        return _plain(
            xr.apply_ufunc(
                lambda *x: formula(**dict(zip(values, x, strict=True))), *values.values()
            )
        )

    def _choose(self, key: str, option: Option) -> None:
        listed = ", ".join(f"'{label}'" for label in option.rows)
        if (given := self.given.get(key, option.default)) is None:
            raise InputError(f"{self.name} needs {key}: one of {listed}.")
        places = {spelling(label): i for i, label in enumerate(option.rows)}

        def place(label: Any) -> int:
            text = f"{label:g}" if isinstance(label, Real) else str(label).removesuffix(".0")
            # A spelling drops the decimal point, which would make 1.6 into 16.
            if spelling(text) not in places or "." in text:
                raise InputError(f"{self.name} has no {key} '{text}'. Choose from: {listed}.")
            return places[spelling(text)]

        if isinstance(given, list | tuple | np.ndarray):
            raise InputError(f"{self.name} takes one {key}. To sweep it, use bs.axis.")
        if isinstance(given, xr.DataArray):
            given = _labels(with_plain_labels(given), places)
        rows = self._rows[key] = xr.apply_ufunc(np.vectorize(place), given)
        table = np.transpose([*option.rows.values()])
        for column, values in zip(option.columns, table, strict=False):
            self.values[column] = _plain(xr.apply_ufunc(values.take, rows))
        if key in self.given:
            labels = np.take(list(option.rows), np.ravel(rows))
            self.remarks.append(f"{key} {' / '.join(dict.fromkeys(labels))}")

    def _take_number(self, key: str, option: Option) -> None:
        label = f"{self.name}'s {key} ({option.what})"
        low, high = map(self.evaluate, option.range or (-np.inf, np.inf))
        within = f"from {show_parameter(low)} to {show_parameter(high)}"
        if key in self.given:
            value = as_parameter(f"{self.name}'s {key}", self.given[key])
        elif np.all(low == high):
            value = low
        elif option.default is not None:
            value = self.evaluate(option.default)
            if option.range:
                self.remarks.append(f"{key} = {show_parameter(value)} assumed, {within}")
        else:
            choice = f" The source gives a range, so choose a value {within}." * bool(option.range)
            raise InputError(f"{self.name} needs {key} ({option.what}).{choice}")
        shared_axes({label: value, "its range": low, "the end of its range": high})
        require(_inside(value, low, high), value, f"In the source, {label} runs {within}")
        if option.plausible:
            least, most = option.plausible
            bounds = f"from {least:g} to {most:g}" if np.isfinite(most) else f"{least:g} or more"
            require(_inside(value, least, most), value, f"Give {label} {bounds}")
        elif not option.range:
            require(value > 0, value, f"{label} must be above zero")
        self.values[key] = value
        if key in self.given and key not in ("nominal", "mean", "cov", "std", "high"):
            self.remarks.append(f"{key} {show_parameter(value)}")
        if option.grid:
            self._look_up(key, option)

    def _look_up(self, key: str, option: Option) -> None:
        value, rows = self.values[key], self._rows[option.of]
        table = self.form.options[option.of].rows
        shared_axes({f"{self.name}'s {key}": value, f"its {option.of}": rows})
        between = partial(_interpolated, np.array(option.grid), np.array([*table.values()]))
        found = self.values[option.gives] = _plain(xr.apply_ufunc(between, rows, value))
        known = "; ".join(
            f"{label} at {', '.join(f'{x:g}' for x in np.compress(np.isfinite(row), option.grid))}"
            for i, (label, row) in enumerate(table.items())
            if i in np.ravel(rows)
        )
        message = (
            f"{self.name} is tabulated for {known}. Give a {key} that the table covers, or a mean "
            "from your own tests"
        )
        require(np.isfinite(found), value, message)
        if not np.isin(np.round(np.ravel(value), 9), option.grid).all():
            self.remarks.append(f"interpolated in {key}")


def fitting_form(name: str, forms: list[Form], given: Mapping[str, Any], also: list[str]) -> Form:
    """The first form that takes all the given options. `also` are those that every form takes."""
    for form in forms:
        if given.keys() <= form.options.keys():
            return form
    known = [*dict.fromkeys(key for form in forms for key in form.options), *also]
    for key in (key for key in given if key not in known):
        raise InputError(f"{name} has no option '{key}'. {suggest(key, known)}")
    ways = "; or ".join(" and ".join(form.options) for form in forms)
    raise InputError(f"Give {name} either {ways}.")


def _labels(given: xr.DataArray, known: Mapping[str, int]) -> xr.DataArray:
    """An axis that pairs labels with numbers chooses by its labels, if those are choices."""
    if given.ndim == 1 and given.dtype.kind in "fiu":
        labels = given[given.dims[0]]
        if all(isinstance(x, str) and spelling(x) in known for x in labels.values):
            return labels
    return given


def _interpolated(grid: Any, table: Any, row: Any, x: Any) -> Any:
    """Linear between neighbours, and NaN beside a gap or beyond the ends."""
    x = np.round(x, 9)
    below = np.searchsorted(grid, x, side="right") - 1
    above = np.searchsorted(grid, x, side="left")
    inside = (below >= 0) & (above < len(grid))
    below, above = below.clip(0), above.clip(0, len(grid) - 1)
    share = (x - grid[below]) / np.where(above > below, grid[above] - grid[below], 1)
    return np.where(inside, (1 - share) * table[row, below] + share * table[row, above], np.nan)


def _inside(value: Any, low: Any, high: Any) -> Any:
    slack = _ROUNDING * abs(value)
    return (value + slack >= low) & (value - slack <= high)


def _plain(x: Any) -> Any:
    return x.drop_attrs(deep=False) if np.ndim(x) and isinstance(x, xr.DataArray) else float(x)
