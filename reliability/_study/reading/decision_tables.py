"""Reading a study's [plan_inspections], [optimize], [calibrate] and [expected_cost]."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import xarray as xr

from ..._decisions.optimal_design.functions import as_margin
from ..._errors import InputError, suggest
from ..._inputs.base import Distribution
from ..._inputs.parameters import pick
from ..._problem.evidence import Inspection
from ..._user_model.formula import Formula
from . import schema
from .amounts import Amount, refuse_random, sources_of
from .document import Key
from .evidence import read_inspection, read_renewed
from .functions import Functions
from .inputs import Inputs
from .parsing import parse

SCHEMAS: dict[str, type[schema.Section]] = {
    "plan_inspections": schema.PlanSpec,
    "optimize": schema.OptimizeSpec,
    "calibrate": schema.CalibrateSpec,
    "expected_cost": schema.ExpectedCostSpec,
}
_AMOUNTS = {
    "optimize": ("cost", "constraints"),
    "calibrate": ("weights",),
    "expected_cost": ("initial", "failure", "discount"),
}


@dataclass
class DecisionTables:
    """`specs` are the tables that the file has. `loads` are the plan's own `over` and `renewed`."""

    functions: Functions
    inputs: Inputs
    specs: dict[str, Any] = field(default_factory=dict)
    inspection: Inspection | None = None
    loads: dict[str, Any] = field(default_factory=dict)
    _formulas: dict[Key, Formula] = field(default_factory=dict)
    _axes: dict[str, Any] = field(default_factory=dict)
    _bounds: dict[str, dict[str, list[Any]]] = field(default_factory=dict)

    def read(self) -> None:
        document = self.functions.document
        for table, model in SCHEMAS.items():
            if (data := getattr(self.inputs.spec, table)) is not None:
                self.specs[table] = spec = parse(model, data, document, table)
                if "bounds" in data:
                    self._bounds[table] = self._read_bounds(table, data["bounds"])
                for name in _AMOUNTS.get(table, ()):
                    self._read_formulas(getattr(spec, name), table, name)
        if plan := self.specs.get("plan_inspections"):
            self.inspection = read_inspection(plan, self.functions, "plan_inspections")
            self.loads = plan.model_dump(include={"over", "renewed"}, exclude_none=True)
            if "renewed" in self.loads:
                self.loads["renewed"] = read_renewed(plan.renewed, document, "plan_inspections")

    @property
    def names(self) -> list[str]:
        """The inputs that the costs, the constraints and the weights name."""
        return [
            x for formula in self._formulas.values() for x in formula.names if x not in self._axes
        ]

    def parameters(self, table: str) -> dict[str, float]:
        """The value that the study states for each name in the table's bounds."""
        stated, names = {}, self.functions.names
        for name in self._bounds[table]:
            value = self.inputs.every.get(name)
            with self.functions.document.at(table, "bounds", name):
                if names.sweeps.has(name):
                    raise InputError(
                        f"'{name}' is an axis or a column, and a parameter must be a constant. "
                        "Take it out of [axes], or give the parameter a name of its own."
                    )
                if isinstance(value, Distribution):
                    raise InputError(
                        f"'{name}' is random, and a parameter must be a constant. Add a constant "
                        f'nominal_{name} to [inputs], write mean = "nominal_{name}" in the '
                        "distribution, and give bounds for that constant."
                    )
                if not isinstance(value, float):
                    raise InputError(
                        f"A parameter must be one number under [inputs], and '{name}' is not. "
                        "State a number, or give bounds for the constants that it is computed from."
                    )
            stated[name] = value
        return stated

    def bounds(self, table: str, cells: Mapping[str, Any]) -> dict[str, Any]:
        """`cells` are positions along some axes, as in `amount`."""
        return {name: [pick(x, cells) for x in ends] for name, ends in self._bounds[table].items()}

    def amount(self, *key: str | int, cells: Mapping[str, Any] | None = None) -> Amount:
        """The formula at this key, as a function of the table's parameters that it uses."""
        formula, values = self._formulas[key], self.inputs.every
        named = [name for name in formula.names if name not in self._axes]
        with self.functions.document.at(*key):
            refuse_random("This", named, values)
        sources = {name: values[name] for name in sources_of(named, values)}
        parameters = tuple(name for name in self._bounds.get(str(key[0]), ()) if name in sources)
        return Amount(formula, _picked(sources, cells), _picked(self._axes, cells), parameters)

    def _read_bounds(self, table: str, bounds: dict[str, list[Any]]) -> dict[str, list[Any]]:
        document, names, read = self.functions.document, self.functions.names, {}
        if not bounds:
            message = "Name at least one constant, as in bounds = { depth = [200, 600] }."
            raise document.error((table, "bounds"), message)
        for name, ends in bounds.items():
            with document.at(table, "bounds", name):
                if name not in names.stated and not names.sweeps.has(name):
                    constants = [n for n, x in self.inputs.values.items() if isinstance(x, float)]
                    raise InputError(
                        f"'{name}' is not under [inputs]. A parameter is one of the constants "
                        f"there, whose value is the stated design. {suggest(name, constants)}"
                    )
                if len(ends) != 2:
                    raise InputError(f"Give the least and the greatest value; got {ends}.")
                read[name] = [names.swept("A bound", x) for x in ends]
        return read

    def _read_formulas(self, stated: Any, *key: str | int) -> None:
        if isinstance(stated, dict | list):
            for part, inner in stated.items() if isinstance(stated, dict) else enumerate(stated):
                self._read_formulas(inner, *key, part)
            return
        with self.functions.document.at(*key):
            if not isinstance(stated, str) and not abs(stated) < float("inf"):
                raise InputError(f"Give a finite number; got {stated}.")
            text = as_margin(stated).text if key[1] == "constraints" else str(stated)
            random = [n for n, x in self.inputs.values.items() if isinstance(x, Distribution)]
            self._formulas[key], axes = self.functions.names.amount(text, random)
        self._axes |= axes


def _picked(values: Mapping[str, Any], cells: Mapping[str, Any] | None) -> dict[str, Any]:
    return {
        n: pick(x, cells or {}) if isinstance(x, xr.DataArray) else x for n, x in values.items()
    }
