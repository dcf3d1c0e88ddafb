"""The result of `optimize`: its variables, statuses and warnings."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from ..._errors import InputError
from ..._judging.periods import period
from ..._problem.problem import Problem
from ..._results.build import add_warnings, describe
from ..._results.method_doubts import method_doubts
from ..._status import MEANINGS as CELL_MEANINGS
from ..._status import Status
from ..._time import period_attribute, years_of
from ..._types import Array, Fields, Mask
from ..bounds import show_parameters
from .correction import NEAR, Checked
from .evaluation import Evaluator
from .local_search import lengths
from .statement import Statement

MEANINGS = CELL_MEANINGS | {
    "infeasible": "no design was found that meets the target; see safest for the nearest one",
    "not_converged": "the search did not settle, or FORM found no answer; narrow the bounds",
    "no_failures": "no sample failed, but too few were taken to show that the target is met",
}
_LONG_NAMES = {
    "optimum": "cheapest design that meets the target",
    "cost": "cost of the optimum",
    "status": "whether the optimum can be trusted",
    "beta": "reliability index of the design",
    "pf": "probability of failure of the design",
    "beta_low": "lower end of the 95% interval of beta",
    "beta_high": "upper end of the 95% interval of beta",
    "beta_status": "whether this beta can be trusted",
    "target_beta": "reliability index that was asked for",
    "active": "whether the target limits the design",
    "active_bound": "bound at which the parameter lies",
    "active_constraint": "whether the side constraint limits the design",
    "safest": "design that came nearest to the target, where none meets it",
    "nan_count": "samples whose g was NaN, counted as failures",
    "error_count": "samples at which g raised an error, counted as failures",
}
_ACTIVE_WITHIN = 0.02
_STATUS_NAMES = {status.value: status.name.lower() for status in Status}


def optimum_result(
    evaluator: Evaluator, found: list[Checked], problems: list[Problem], options: dict[str, Any]
) -> xr.Dataset:
    """`problems` are those of the designs that were found, as far as they can be built."""
    statement, seed = evaluator.statement, evaluator.rule and evaluator.rule.seed
    places = np.array([x.point.place for x in found])
    designs = statement.designs(places, np.arange(statement.size))
    safe = np.array([not x.point.shortfall for x in found])
    fields = _entry_fields(evaluator, found)
    if not safe.any():
        raise InputError(_refusal(statement, found, designs, fields))
    entries = statement.targets.shape[1]
    active = np.array([_active(x) for x in found]) & safe[:, None]
    bound = np.select(
        [~safe[:, None], statement.low == statement.high, *_on_bounds(found)],
        ["none", "fixed", "lower", "upper"],
        "none",
    )
    by_entry = {"beta": fields["beta"], "pf": special.ndtr(-fields["beta"])}
    if evaluator.rule:
        by_entry["beta_low"] = 0.0 - special.ndtri(fields["pf_high"])
        by_entry["beta_high"] = 0.0 - special.ndtri(fields["pf_low"])
    by_entry["beta_status"] = np.vectorize(_STATUS_NAMES.get, otypes=[object])(fields["status"])
    by_entry |= {"target_beta": statement.targets, "active": active[:, :entries]}
    for option, name in (("on_nan", "nan_count"), ("on_error", "error_count")):
        if options.get(option) == "fail":
            by_entry[name] = fields[name]
    columns: dict[str, tuple[str, Any]] = {
        "optimum": ("parameter", np.where(safe[:, None], designs, np.nan)),
        "cost": ("", np.where(safe, [x.point.cost for x in found], np.nan)),
        "status": ("", _statuses(evaluator, found, fields)),
        **{name: ("mode", values) for name, values in by_entry.items()},
        "active_bound": ("parameter", bound.astype(object)),
        "active_constraint": ("constraint", active[:, entries:]),
        "safest": ("parameter", np.where(safe[:, None], np.nan, designs)),
    }
    result = _labelled(statement, columns)
    result.attrs = _attributes(statement, problems, options, seed)
    doubts = statement.builder.doubts + problems[0]._doubts
    doubts += [doubt for f in statement.functions for doubt in f.doubts(designs[safe])]
    doubts += statement.builder.problem._return_doubts or []
    doubts += method_doubts(problems[0], options["method"], fields["beta"])
    add_warnings(result, [*doubts, *_doubts(statement, result, fields["beta"], safe)])
    return result


def _entry_fields(evaluator: Evaluator, found: list[Checked]) -> Fields:
    """A mode that no random input changes has certainly failed, or certainly not."""
    fields = {name: np.array([x.fields[name] for x in found]) for name in found[0].fields}
    certain = evaluator.certain & evaluator.held
    failed = np.array([x.point.slack[: certain.shape[1]] < 0 for x in found])[certain]
    fields["beta"][certain] = np.where(failed, -np.inf, np.inf)
    fields["pf_low"][certain] = fields["pf_high"][certain] = failed
    fields["status"][certain] = Status.OK
    return fields


def _active(found: Checked) -> Mask:
    point = found.point
    per_index = np.linalg.norm(point.slack_slopes * lengths(point, 1.0, 0.1), axis=1)
    allowed = _ACTIVE_WITHIN * np.where(point.is_index, 1.0, 0.1 * per_index)
    sampled = np.zeros(len(allowed))
    sampled[: len(found.fields["cov"])] = np.nan_to_num(found.fields["cov"], posinf=0)
    return np.asarray(point.slack <= np.maximum(allowed, point.is_index * sampled))


def _on_bounds(found: list[Checked]) -> list[Mask]:
    places = np.array([x.point.place for x in found])
    near = np.array([lengths(x.point, 1e-4, 1e-7) for x in found])
    return [places <= near, places >= 1 - near]


def _statuses(evaluator: Evaluator, found: list[Checked], fields: Fields) -> Any:
    """An entry's status becomes its cell's if it leaves any doubt that the design is right."""
    targets, status = evaluator.statement.targets, fields["status"]
    doubted = evaluator.held & (status != Status.OK)
    if evaluator.rule:
        room = np.where(status == Status.NO_FAILURES, 0, NEAR / 2)
        doubted &= ~(-special.ndtri(fields["pf_high"]) >= targets + room)
    statuses = np.full(len(found), "ok", dtype=object)
    for cell, own in enumerate(found):
        if own.point.shortfall:
            statuses[cell] = "infeasible"
        elif not own.converged:
            statuses[cell] = "not_converged"
        elif doubted[cell].any():
            statuses[cell] = _STATUS_NAMES[status[cell, doubted[cell].argmax()]]
    return statuses


def _labelled(statement: Statement, columns: dict[str, tuple[str, Any]]) -> xr.Dataset:
    grid = statement.grid
    labels = {
        "parameter": statement.names,
        "mode": statement.builder.problem._entry_names,
        "constraint": list(statement.constraints),
    }
    variables = {}
    for name, (dim, values) in columns.items():
        if values.size:
            own = {dim: values.shape[1]} if labels.get(dim) else {}
            shaped = values.T.reshape((*own.values(), *grid.shape))
            variables[name] = ((*own, *grid.dims), shaped, {"long_name": _LONG_NAMES[name]})
    return xr.Dataset(variables, {dim: x for dim, x in labels.items() if x} | grid.coords)


def _attributes(
    statement: Statement, problems: list[Problem], options: dict[str, Any], seed: Any
) -> dict[str, Any]:
    ranges = zip(
        statement.low.min(axis=0).tolist(), statement.high.max(axis=0).tolist(), strict=True
    )
    options = options | {"bounds": dict(zip(statement.names, ranges, strict=True))}
    attrs = describe(problems[0], "optimize", options, seed) | {"warnings": "[]"}
    if statement.size > 1:
        # They are those of one cell's design.
        del attrs["inputs"]
    targets = [x for x in statement.stated_targets if x is not None]
    targets = [x if years_of(x) else 0.0 for x in targets]
    if targets:
        record = xr.Dataset(attrs=attrs)
        sentences = [period(record, options["method"], target).sentence for target in targets]
        attrs["period"] = " ".join(dict.fromkeys(sentences))
        if len(set(map(years_of, targets))) == 1:
            attrs |= period_attribute(targets[0])
    return attrs


def _doubts(statement: Statement, result: xr.Dataset, beta: Array, safe: Mask) -> Iterator[str]:
    counts = Counter(x for x in result["status"].values.ravel().tolist() if x != "ok")
    if counts:
        parts = ", ".join(f"{n:,} {name} ({MEANINGS[name]})" for name, n in counts.items())
        yield f"Of {statement.size:,} design{'s' * (statement.size > 1)}: {parts}."
    for name, kind in (("nan_count", "gave NaN"), ("error_count", "raised an error")):
        if name in result and (most := result[name].max().item()) > 0:
            yield f"Up to {most:,.0f} samples of a design {kind}, and were counted as failures."
    if statement.builder.problem._system and np.isnan(statement.targets[:, -1]).all():
        random = np.where(np.isinf(beta[:, :-1]), np.nan, statement.targets[:, :-1])
        least = np.fmin.reduce(random, axis=1)
        gap = np.where(safe, least - beta[:, -1], np.nan)
        if (gap > _ACTIVE_WITHIN).any():
            cell = int(np.nanargmax(gap))
            yield (
                f"Each mode meets its target, but the system's β is {beta[cell, -1]:.2f}"
                f"{_where(statement, cell)}, which is below {least[cell]:g}. If the target is "
                f'meant for the system, give target_beta={{"system": {least[cell]:g}}}.'
            )
    low, high = statement.low.min(axis=0), statement.high.max(axis=0)
    for label, failures in _failures(statement).items():
        # A model is often degenerate on a bound, which hides no design.
        inside = [x for x in failures if ((x > low) & (x < high) | (low == high)).all()]
        if inside:
            yield (
                f"{label} raised an error for some designs, which were skipped. At "
                f"{show_parameters(statement.names, inside[0])}: {failures[inside[0]]}"
            )


def _failures(statement: Statement) -> dict[str, dict[Any, str]]:
    return {"build": statement.builder.failures} | {
        f.label: f.failures for f in statement.functions
    }


def _where(statement: Statement, cell: int) -> str:
    return statement.grid.locate((np.arange(statement.size) == cell).reshape(statement.grid.shape))


def _refusal(statement: Statement, found: list[Checked], designs: Array, fields: Fields) -> str:
    cell = min(range(len(found)), key=lambda i: found[i].point.shortfall)
    point, modes = found[cell].point, statement.builder.problem._entry_names
    design = show_parameters(statement.names, designs[cell])
    anywhere = " in any cell" if len(found) > 1 else ""
    start = f"No design within the bounds was found to meet the target{anywhere}."
    if np.isnan(point.cost + point.slack.min()):
        errors = [x for failures in _failures(statement).values() for x in failures.values()]
        cause = f"The first error was {errors[0]}" if errors else "Check which one gives NaN."
        return f"{start} The cost, a constraint or g gave no number for any design tried. {cause}"
    labels = [f" in '{name}'" for name in modes] or [""]
    misses = [
        f"β = {fields['beta'][cell, i]:.3f}{label} (target {statement.targets[cell, i]:g})"
        if point.is_index[i]
        else f"certain failure{label}"
        for i, label in enumerate(labels)
        if point.slack[i] < 0
    ]
    sides = zip(statement.constraints, point.slack[len(labels) :], strict=True)
    misses += [f"the constraint '{name}' broken" for name, slack in sides if slack < 0]
    return (
        f"{start} The nearest{_where(statement, cell)} is {design}, with {', '.join(misses)}. "
        "Widen the bounds, or lower the target."
    )
