"""The cost and the side constraints: the user's functions of the parameters alone."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from ..._errors import InputError
from ..._inputs.parameters import Parameter, as_parameter
from ..._problem.grid import Grid
from ..._types import Array, Indices
from ..._user_model.formula import Formula
from ..._user_model.messages import show_error
from ..bounds import show_parameters, taken_parameters
from ..builder import OUT_OF_RANGE, quietly

_AS_A_MARGIN = (
    'Give a margin that must be zero or more, as in lambda b, h: b - h, or text such as "h <= b".'
)


class DesignFunction:
    """It gets floats, and returns a number or a DataArray. `example` is one such value."""

    def __init__(
        self, label: str, function: Any, names: Sequence[str], places: Array, *, is_margin: bool
    ) -> None:
        function = Formula(function) if isinstance(function, str) else function
        self.label, self.taken = label, taken_parameters(label, function, names)
        self.failures: dict[tuple[float, ...], str] = {}
        self._function, self._names, self._is_margin = function, names, is_margin
        self.example = self._first_value(places)

    def __call__(self, grid: Grid, designs: Array, cells: Indices) -> Array:
        """The value for each design in its cell, and NaN where there is none."""
        known: dict[tuple[float, ...], Any] = {}
        found = np.empty(len(designs))
        with quietly():
            for row, design in enumerate(map(tuple, designs.tolist())):
                if design not in known:
                    known[design] = self._over_grid(grid, design)
                value = known[design]
                found[row] = value if isinstance(value, float) else value.flat[cells[row]]
        return np.where(np.isfinite(found), found, np.nan)

    def doubts(self, designs: Array) -> list[str]:
        """The warnings of any method that the function calls for these designs."""
        doubts: list[str] = []
        with quietly(doubts):
            for design in np.unique(designs, axis=0).tolist():
                self._value(design)
        return [f"{self.label} warns at the optimum: {doubt}" for doubt in doubts]

    def _over_grid(self, grid: Grid, design: tuple[float, ...]) -> Any:
        try:
            value = self._value(design)
        except OUT_OF_RANGE as error:
            self.failures[design] = show_error(error)
            return np.nan
        if isinstance(value, xr.DataArray) and value.ndim:
            return np.broadcast_to(grid.compact(value)[..., 0], grid.shape)
        return np.nan if isinstance(value, complex) else float(value)

    def _value(self, design: Sequence[float]) -> Any:
        given = dict(zip(self._names, design, strict=True))
        value = self._function(**{name: given[name] for name in self.taken})
        if self._is_margin and isinstance(value, tuple) and len(value) == 2:
            return value[0] - value[1]
        return value

    def _first_value(self, places: Array) -> Parameter:
        errors = []
        for design in places.tolist():
            try:
                with quietly():
                    value, again = self._value(design), self._value(design)
                example = as_parameter(f"What {self.label} returns", value)
            except OUT_OF_RANGE as error:
                errors.append(error)
                continue
            if self._is_margin and np.asarray(value).dtype == bool:
                raise InputError(f"{self.label} returns True or False. {_AS_A_MARGIN}")
            if not np.allclose(value, again, rtol=1e-12, atol=0):
                raise InputError(
                    f"{self.label} gave two different values for the same design, so no least "
                    "value can be found. If it samples, give it a fixed seed."
                )
            return example
        errors[0].add_note(
            f"{self.label} was called with {show_parameters(self._names, places[0])}, and gave no "
            "number for any other design that was tried within the bounds."
        )
        raise errors[0]


def read_constraints(stated: Any, names: Sequence[str], places: Array) -> dict[str, DesignFunction]:
    """Each side constraint as a margin, under the name that the result gives it."""
    if not isinstance(stated, Mapping):
        listed = stated if isinstance(stated, list | tuple) else [stated] * (stated is not None)
        labels = [x if isinstance(x, str) else getattr(x, "__name__", "<") for x in listed]
        stated = {
            label if label[:1] != "<" and labels.count(label) == 1 else f"constraint {i + 1}": x
            for i, (label, x) in enumerate(zip(labels, listed, strict=True))
        }
    if "fun" in stated or any(isinstance(x, Mapping) for x in stated.values()):
        raise InputError(f"constraints does not take SciPy's dicts. {_AS_A_MARGIN}")
    return {
        str(name): DesignFunction(
            f"The constraint '{name}'", as_margin(x), names, places, is_margin=True
        )
        for name, x in stated.items()
    }


def as_margin(text: Any) -> Any:
    """Text becomes a formula, and its comparison a difference. Anything else passes."""
    if not isinstance(text, str):
        return text
    depth = np.cumsum([(letter in "([") - (letter in ")]") for letter in text])
    signs = [x for x in re.finditer(r"[<>=!]=|[<>=≤≥]", text) if not depth[x.start()]]
    if not signs:
        return Formula(text)
    if len(signs) > 1 or signs[0].group()[0] in "=!":
        raise InputError(
            f"The constraint {text!r} must be one comparison, by <= or >=. State each on its own, "
            "and for an equality compute one parameter from the others in build."
        )
    left, right = text[: signs[0].start()], text[signs[0].end() :]
    lesser, greater = (left, right) if signs[0].group()[0] in "<≤" else (right, left)
    return Formula(f"({greater}) - ({lesser})")
