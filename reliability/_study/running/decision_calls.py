"""The call that each of a study's decision tables stands for."""

from collections.abc import Callable
from dataclasses import dataclass
from inspect import Signature
from typing import Any

import numpy as np
import xarray as xr

from ..._analysis.checks import dated_target
from ..._decisions.calibrate import calibrate
from ..._decisions.expected_cost import expected_cost
from ..._decisions.life_cycle.cost_terms import check_costs, terms_on_axes
from ..._decisions.optimize import optimize
from ..._decisions.plan_inspections import plan_inspections
from ..._errors import InputError, canonical, check_choice
from ..._judging.loading import CUMULATIVE
from ..._problem.problem import Problem
from ..._time import year_length, years_of
from ..._user_model.formula import keyword_signature
from ..reading import schema
from ..reading.study import Study

# Given the methods' result, and the keywords seed, n_jobs and progress.
Compute = Callable[..., xr.Dataset]


@dataclass(frozen=True)
class Step:
    """`asked` is what the report needs of the table. One that `samples` runs the model itself."""

    table: str
    compute: Compute
    asked: dict[str, Any]
    samples: bool


@dataclass(frozen=True)
class _Build:
    """The study's problem with other values of some constants. The file is not read again."""

    problem: Problem
    parameters: tuple[str, ...]

    @property
    def __signature__(self) -> Signature:
        return keyword_signature(x for x in self.parameters if x in self.problem.inputs)

    def __call__(self, /, **values: Any) -> Problem:
        return self.problem.replace(**values)


def _plan(study: Study, spec: schema.PlanSpec) -> Step:
    target, inspection = _target(study), study.decisions.inspection
    assert inspection
    options = _given(spec, *schema.SamplingSpec.model_fields) | study.decisions.loads
    options |= _loads(study) | ({"evidence": study.evidence} if study.evidence else {})

    def compute(_: xr.Dataset, **execution: Any) -> xr.Dataset:
        return plan_inspections(study.problem, inspection, target, **options, **execution)

    asked = {"quantity": spec.quantity, "evidence": bool(study.evidence)}
    return Step("plan_inspections", compute, asked, samples=True)


def _optimum(study: Study, spec: schema.OptimizeSpec) -> Step:
    tables, target = study.decisions, _mode_targets(study, spec.target_beta)
    build, stated, cells = _design_problem(study, "optimize", spec.at)
    options = _given(spec, "starts", *schema.SamplingSpec.model_fields)
    options |= _method(study, "optimize", spec.method, ["estimate", "form"])
    if study.frugal and spec.method is None:
        raise InputError(
            "By default the optimum is checked by sampling the model itself, many thousands of "
            'times. Add method = "form", or method = "estimate" if this model can afford that.'
        )
    cost = tables.amount("optimize", "cost", cells=cells)
    if not cost.parameters:
        raise InputError(
            "The cost depends on none of the parameters, so no design is the cheapest. Use at "
            "least one of the names in bounds in the cost."
        )
    keys: dict[str, tuple[int, ...]] = (
        {spec.constraints: ()}
        if isinstance(spec.constraints, str)
        else {text: (i,) for i, text in enumerate(spec.constraints)}
    )
    options["constraints"] = {
        text: tables.amount("optimize", "constraints", *i, cells=cells) for text, i in keys.items()
    }
    bounds = tables.bounds("optimize", cells)

    def compute(_: xr.Dataset, **execution: Any) -> xr.Dataset:
        found = optimize(build, bounds, cost, target, **options, **execution)
        before = xr.DataArray(cost(**stated)).broadcast_like(found["cost"])
        return found.assign(stated_cost=before.assign_attrs(long_name="cost of the stated design"))

    asked = {"stated": stated, "at": spec.at, "cost": spec.cost, "evidence": bool(study.evidence)}
    return Step("optimize", compute, asked | {"constraints": list(keys)}, samples=False)


def _calibration(study: Study, spec: schema.CalibrateSpec) -> Step:
    tables, target = study.decisions, _target(study)
    build, stated, cells = _design_problem(study, "calibrate", spec.at)
    options = _given(spec, "by", "target_cov")
    options |= _method(study, "calibrate", spec.method, ["form", "sorm", "estimate"])
    weights = tables.amount("calibrate", "weights", cells=cells)
    if weights.parameters:
        raise InputError(f"The weights cannot depend on the factor '{weights.parameters[0]}'.")
    bounds = tables.bounds("calibrate", cells)

    def compute(_: xr.Dataset, **execution: Any) -> xr.Dataset:
        shares = xr.DataArray(weights())
        return calibrate(build, bounds, target, shares, start=stated, **options, **execution)

    asked = {"stated": stated, "at": spec.at, "evidence": bool(study.evidence)}
    return Step("calibrate", compute, asked, samples=False)


def _cost(study: Study, spec: schema.ExpectedCostSpec) -> Step:
    if not (loads := _loads(study)):
        raise study.document.error(
            ("expected_cost",),
            'This needs the probability of failure up to each time. Add "lifetime" to methods, '
            "and its renewed loads under [lifetime].",
        )

    def amount(*key: str) -> Any:
        return study.decisions.amount("expected_cost", *key)()

    terms = {name: amount(name) for name in ("initial", "discount")}
    if isinstance(spec.failure, dict):
        with study.document.at("expected_cost", "failure"):
            for mode in spec.failure:
                check_choice("mode", mode, study.problem._entry_names)
        terms["failure"] = {mode: amount("failure", mode) for mode in spec.failure}
    else:
        terms["failure"] = amount("failure")
    _check_cost(study, terms, spec.over, loads["over"])

    def compute(result: xr.Dataset, **_: Any) -> xr.Dataset:
        return expected_cost(result, **terms, over=spec.over).reset_coords()

    asked = spec.model_dump(exclude={"over"}) | {"time": loads["over"]}
    return Step("expected_cost", compute, asked, samples=False)


def _check_cost(study: Study, terms: dict[str, Any], over: Any, time: str) -> None:
    """What `expected_cost` would refuse only once the methods have run."""
    grid, modes = study.problem._grid, study.problem._entry_names
    pf = xr.DataArray(np.broadcast_to(0.0, grid.shape), grid.coords, grid.dims)
    laid = terms_on_axes(check_costs(**terms), pf.expand_dims(mode=modes) if modes else pf, time)
    axes = {dim: None for x in (pf, *laid.values()) for dim in x.dims if dim not in (time, "mode")}
    with study.document.at("expected_cost", "over"):
        for name in [over] if isinstance(over, str) else over or ():
            check_choice("axis of designs", name, axes)
    units = pf[time].attrs.get("units")
    if laid["discount"].any() and year_length(units) is None:
        raise InputError(
            f"discount is a yearly rate, and the axis '{time}' is in {units}. Give the axis units "
            "of time, or remove discount."
        )


def _design_problem(
    study: Study, table: str, at: schema.Cells
) -> tuple[_Build, dict[str, float], dict[str, Any]]:
    """The problem as a function of the parameters, their stated values, and the cells of `at`."""
    if any(options.get("renewed") for options in study.plan.values()):
        raise InputError(
            f"[{table}] compares β at a single time with the target, which is wrong for renewed "
            "loads. Use maximum_of to state each load as its maximum over the target's period. Or "
            "put the designs on an axis, and use [design] or [expected_cost]."
        )
    stated = study.decisions.parameters(table)
    with study.document.at(table, "at"):
        cells = {dim: study.problem._grid.selection(dim, labels) for dim, labels in at.items()}
        return _Build(study.problem.sel(**at), tuple(stated)), stated, cells


def _target(study: Study) -> float:
    if study.target_beta is None:
        raise InputError("This needs a target. Add target_beta at the top of the file.")
    return study.target_beta


def _mode_targets(study: Study, by_mode: float | dict[str, float] | None) -> Any:
    """A mode that the table does not name keeps the study's target, and all keep its period."""
    if isinstance(by_mode, float | int):
        return dated_target(by_mode, years_of(study.target_beta))
    target = _target(study)
    if not by_mode:
        return target
    own = {mode: dated_target(beta, years_of(target)) for mode, beta in by_mode.items()}
    return own if "system" in own else dict.fromkeys(study.problem._mode_names, target) | own


def _loads(study: Study) -> dict[str, Any]:
    """Those of the method that gives failure up to a time, if the study has one."""
    options = next((study.plan[name] for name in CUMULATIVE if name in study.plan), None)
    return {"over": options.get("over", "time"), "renewed": options["renewed"]} if options else {}


def _method(study: Study, table: str, name: str | None, known: list[str]) -> dict[str, Any]:
    with study.document.at(table, "method"):
        return {} if name is None else {"method": canonical("method", name, known)}


def _given(spec: schema.Section, *names: str) -> dict[str, Any]:
    return spec.model_dump(include=set(names), exclude_none=True)


STEPS: dict[str, Callable[[Study, Any], Step]] = {
    "plan_inspections": _plan,
    "optimize": _optimum,
    "calibrate": _calibration,
    "expected_cost": _cost,
}
