"""The one place that turns arrays into a result."""

import json
import warnings
from collections.abc import Iterable, Mapping
from functools import cache
from importlib import metadata
from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from .._errors import BetasurfWarning, InputError
from .._problem.input_records import citation_texts, load_periods
from .._problem.problem import Problem
from .._status import Route, Status, warn_of_status
from .._types import Fields
from .._user_model.formula import Formula
from .by_input import by_input
from .method_doubts import method_doubts
from .system_order import keep_system_in_order

FORMAT_VERSION = 1

_LONG_NAMES = {
    "pf": "probability of failure",
    "beta": "reliability index",
    "status": "whether the cell can be trusted",
    "calls": "limit-state evaluations",
    "pf_low": "lower end of the 95% interval of pf",
    "pf_high": "upper end of the 95% interval of pf",
    "cov": "coefficient of variation of the estimate",
    "design_point": "most likely failure point, in the inputs' units",
    "alpha": "direction of the design point in standard normal space",
    "route": "method that gave the estimate",
    "irregular_lines": "share of lines that do not just enter failure once",
    "pf_annual": "probability of g ≤ 0 at this time, whatever came before",
    "pf_annual_low": "lower end of the 95% interval of pf_annual",
    "pf_annual_high": "upper end of the 95% interval of pf_annual",
    "beta_annual": "reliability index of pf_annual",
    "hazard": "probability of failure in the last year or step, given none before",
    "hazard_low": "lower end of the 95% interval of hazard",
    "hazard_high": "upper end of the 95% interval of hazard",
    "hazard_peak": "greatest hazard since the axis' previous value",
    "evidence_p_value": "prior chance of evidence at least as surprising",
    "importance": "importance factor α²",
    "dbeta_dmean": "change of β per unit of an input's mean",
    "dbeta_dstd": "change of β per unit of an input's standard deviation",
    "dbeta_dx": "change of β per unit of a constant",
    "characteristic": "characteristic value",
    "nan_count": "samples whose g was NaN, counted as failures",
    "error_count": "samples at which g raised an error, counted as failures",
}
_TEXTS = {
    "status": [status.name.lower() for status in Status],
    "route": [route.name.lower() for route in Route],
}


@cache
def versions() -> str:
    """The releases that decide a result's numbers, as JSON."""
    packages = ("betasurf", "numpy", "scipy", "xarray", "joblib", "openturns")
    return json.dumps({package: metadata.version(package) for package in packages})


def refuse_reserved_axes(problem: Problem, names: Iterable[str]) -> None:
    """An axis cannot share its name with something that the result will hold."""
    reserved = {"pf", "beta", "status", "calls", "mode", "method", *names}
    for name in reserved & problem._grid.coords.keys():
        raise InputError(
            f"An axis is named '{name}', which this result needs for its own use. Rename the axis, "
            f"for example to 'input_{name}'."
        )


def labelled(problem: Problem, fields: Fields) -> xr.Dataset:
    """Label arrays of shape (entries, *grid), or (entries, *grid, random inputs by alphabet)."""
    grid, modes = problem._grid, problem._entry_names
    coords: dict[str, Any] = {"mode": modes} if modes else {}
    coords |= grid.coords
    variables = {}
    for name, values in fields.items():
        dims = ["mode", *grid.dims]
        if values.ndim > len(dims):
            dims.append("variable")
            coords["variable"] = problem.variables
            values = values[..., np.argsort(np.argsort(problem.variables))]
        if name in _TEXTS:
            values = np.array(_TEXTS[name], dtype=object)[values]
        attrs = {"long_name": _LONG_NAMES[name]} if name in _LONG_NAMES else {}
        variables[name] = (dims, values, attrs) if modes else (dims[1:], values[0, ...], attrs)
    return xr.Dataset(variables, coords)


def describe(
    problem: Problem, method: str, options: Mapping[str, Any], seed: int | None = None
) -> dict[str, Any]:
    """The attributes of a result. They hold nothing that varies between two runs with one seed."""
    units = {name: units for name, units, _ in problem._unit_claims()}
    attrs: dict[str, Any] = {
        "method": method,
        "options": json.dumps(options),
        "inputs": json.dumps(problem._input_texts(), ensure_ascii=False),
        "input_units": json.dumps(units, ensure_ascii=False),
        "dependence": json.dumps(problem._dependence_texts(), ensure_ascii=False),
        "system": str(problem._system or "none"),
        "warnings": json.dumps(
            problem._doubts + (problem._return_doubts or []), ensure_ascii=False
        ),
        "versions": versions(),
        "format_version": FORMAT_VERSION,
    }
    if formulas := _formulas(problem._limit_state):
        attrs["formula"] = json.dumps(formulas, ensure_ascii=False)
    sourced = {
        "basis": citation_texts(problem.inputs),
        "load_periods": load_periods(problem.inputs),
    }
    attrs |= {name: json.dumps(x, ensure_ascii=False) for name, x in sourced.items() if x}
    if seed is not None:
        attrs["seed"] = seed if seed < 2**63 else str(seed)
    return attrs


def _formulas(limit_state: Any) -> str | dict[str, str]:
    """The text of the limit state, or of each mode, as far as they are formulas."""
    if isinstance(limit_state, Mapping):
        return {name: g.text for name, g in limit_state.items() if isinstance(g, Formula)}
    return limit_state.text if isinstance(limit_state, Formula) else ""


def build_result(
    problem: Problem,
    method: str,
    options: Mapping[str, Any],
    fields: Fields,
    seed: int | None = None,
) -> xr.Dataset:
    """A method's result. Of `pf` and `beta`, the one left out follows from the other."""
    if isinstance(problem._system, str) and "pf_high" in fields:
        keep_system_in_order(fields, problem._system)
    pf = fields["pf"] if "pf" in fields else special.ndtr(-fields["beta"])
    beta = fields["beta"] if "beta" in fields else 0.0 - special.ndtri(pf)
    if options.get("on_nan") == "raise":
        fields.pop("nan_count", None)
    if options.get("on_error") != "fail":
        fields.pop("error_count", None)
    fields, shapes = by_input(problem, fields)
    result = labelled(problem, {"pf": pf, "beta": beta} | fields).assign(shapes)
    result.attrs = describe(problem, method, options, seed)
    doubts = method_doubts(problem, method, beta)
    add_warnings(result, doubts)
    for doubt in doubts:
        warnings.warn(doubt, BetasurfWarning, stacklevel=3)
    warn_of_status(result, stacklevel=3)
    return result


def add_warnings(result: xr.Dataset, doubts: Iterable[str]) -> None:
    noted = dict.fromkeys([*json.loads(result.attrs["warnings"]), *doubts])
    result.attrs["warnings"] = json.dumps(list(noted), ensure_ascii=False)
