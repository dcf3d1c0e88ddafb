"""The analyses of a study that need only its problem. Each adds variables to the result."""

import json
from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

from ..._analysis.partial_factors import partial_factors
from ..._analysis.sensitivity import sensitivity
from ..._analysis.sobol import sobol
from ..._analysis.sweep import sweep
from ..._errors import InputError
from ..._execution.pool import checking_only
from ..._problem.problem import Problem
from ..._status import holding_warnings
from ..._user_model.checks import refuse_nan
from ..reading import schema
from ..reading.parsing import parse
from ..reading.study import Study

Variables: TypeAlias = dict[str, xr.DataArray]
Execution: TypeAlias = dict[str, Any]
# Given the seed, and n_jobs and progress.
Analysis: TypeAlias = Callable[[int, Execution], Variables]


def problem_analyses(study: Study) -> dict[str, Analysis]:
    """Those that the study asks for, checked now and to be run later."""
    analyses: dict[str, Analysis] = {}
    if study.design_check is not None:
        with study.document.at("design_check"):
            ratio = _utilisation(study.problem, study.design_check)
        analyses["design_check"] = lambda *_: {"utilisation": ratio}
    for key, (model, analyse) in _TABLES.items():
        if (data := getattr(study.spec, key)) is not None:
            spec = parse(model, data, study.document, key)
            analyses[key] = partial(analyse, study.problem, spec)
            with study.document.at(key), checking_only():
                analyses[key](0, {})
    return analyses


def _utilisation(problem: Problem, function: Any) -> xr.DataArray:
    problem = problem._by_two_moments("nominal")
    check = problem._bind("The design check", function).broadcasting()
    nominal = {name: np.atleast_1d(x) for name, x in problem._central("nominal").items()}
    outputs = check.outputs(nominal)
    if len(outputs) != 1:
        raise InputError("A design check must return one ratio, demand over capacity.")
    refuse_nan(check, outputs[0], nominal)
    grid = problem._grid
    ratio = np.broadcast_to(outputs[0], (*grid.shape, 1))[..., 0].copy()
    long_name = "factored demand over capacity, at nominal values"
    return xr.DataArray(ratio, grid.coords, grid.dims, attrs={"long_name": long_name})


def _sensitivity(
    problem: Problem, spec: schema.SensitivitySpec, _seed: int, execution: Execution
) -> Variables:
    with holding_warnings():
        result = sensitivity(problem, **spec.model_dump(exclude_none=True), **execution)
    names = ("importance", "dbeta_dmean", "dbeta_dstd", "dbeta_dx")
    found = {name: result[name] for name in names if name in result}
    return found | {"sensitivity_status": result["status"]}


def _partial_factors(
    problem: Problem, spec: schema.PartialFactorsSpec, _seed: int, execution: Execution
) -> Variables:
    with holding_warnings():
        result = partial_factors(problem, spec.fractiles, **execution)
    found = {
        name: result[name] for name in ("characteristic", "partial_factor", "partial_factor_role")
    }
    return found | {"partial_factor_status": result["status"]}


def _sweep(problem: Problem, spec: schema.SweepSpec, _seed: int, execution: Execution) -> Variables:
    result = sweep(problem.sel(**spec.at), spec.inputs or None, change=spec.change, **execution)
    return _prefixed("sweep", result[["beta", "beta_base", "status", "value"]], spec.at)


def _sobol(problem: Problem, spec: schema.SobolSpec, seed: int, execution: Execution) -> Variables:
    problem._grid.cell(spec.at)
    result = sobol(problem.sel(**spec.at), spec.samples, seed=seed, **execution)
    return _prefixed("sobol", result, spec.at)


def _prefixed(prefix: str, result: xr.Dataset, cell: schema.Cell) -> Variables:
    at = json.dumps(cell, ensure_ascii=False)
    return {f"{prefix}_{name}": values.assign_attrs(at=at) for name, values in result.items()}


_TABLES: dict[str, tuple[type[schema.Section], Callable[..., Variables]]] = {
    "sensitivity": (schema.SensitivitySpec, _sensitivity),
    "partial_factors": (schema.PartialFactorsSpec, _partial_factors),
    "sweep": (schema.SweepSpec, _sweep),
    "sobol": (schema.SobolSpec, _sobol),
}
