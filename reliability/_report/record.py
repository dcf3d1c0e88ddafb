"""What went in, what to be wary of, and how to get the same numbers again."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from .._judging.tables import TextTable
from .._judging.verdict import Verdict, has_system
from .._judging.wording import show_count, show_label, show_method, with_units
from .._results.access import grid_dims, labels, stored
from .._status import MEANINGS
from .blocks import Block, Bullets, Table, Text

_MOST_LISTED = 8
_MOST_ITEMS = 30


def _listed(names: list[Any]) -> str:
    if len(names) <= _MOST_LISTED:
        return ", ".join(map(show_label, names))
    return f"{show_label(names[0])}, {show_label(names[1])}, …, {show_label(names[-1])}"


def _bullets(items: list[str]) -> Bullets:
    rest = len(items) - _MOST_ITEMS
    return Bullets(items[:_MOST_ITEMS] + [f"The stored result holds {rest:,} more."] * (rest > 0))


def inputs(result: xr.Dataset, verdict: Verdict) -> Iterator[Block]:
    if formulas := stored(result, "formula", ""):
        yield Text(
            "A limit state g fails when it is zero or less. One that is written as a pair, "
            "“resistance, load”, fails when the resistance does not exceed the load."
        )
        named = formulas if isinstance(formulas, dict) else {"g": formulas}
        yield Table(TextTable("", ["", "limit state"], list(map(list, named.items()))), [1])
    values, units, basis = (stored(result, name, {}) for name in ("inputs", "input_units", "basis"))
    columns = {"value": values, "units": units, "basis": basis}
    columns = {heading: x for heading, x in columns.items() if any(map(x.get, values))}
    if values:
        rows = [[name, *(column.get(name) or "" for column in columns.values())] for name in values]
        yield Table(TextTable("", ["input", *columns], rows), range(1, len(columns) + 1))
    facts = [
        f"{dim} takes {show_count(result.sizes[dim], 'value')}: "
        + with_units(_listed(labels(result, dim)), result[dim])
        + "."
        for dim in grid_dims(result)
    ]
    if "mode" in result.dims:
        modes = [mode for mode in labels(result, "mode") if mode != "system"]
        facts.append(_system_text(result, _listed(modes)))
    if facts:
        yield Bullets(facts)
    if dependence := stored(result, "dependence", []):
        yield Text("These inputs depend on each other, and the rest are independent:")
        yield _bullets(dependence)
    elif values:
        yield Text("The random inputs are taken as independent.")


def _system_text(result: xr.Dataset, modes: str) -> str:
    system = result.attrs.get("system", "")
    if not has_system(result):
        return f"The modes form no system, so each is judged alone: {modes}."
    if system.startswith("at least"):
        return f"The system fails when {system} modes fail: {modes}."
    if system.startswith("cut sets"):
        sets = system.removeprefix("cut sets ")
        return f"The system fails when all the modes in any one of these cut sets fail: {sets}."
    which = "all of them fail" if system == "parallel" else "any of them fails"
    return f"The modes form a {system} system, which fails when {which}: {modes}."


def cautions(result: xr.Dataset, verdict: Verdict) -> Iterator[Block]:
    if warnings := stored(result, "warnings", []):
        yield _bullets(warnings)
    sources = {
        show_method(x): result["status"].sel({"method": x}) for x in labels(result, "method")
    }
    for name in ("sensitivity", "partial_factor", "sweep"):
        if f"{name}_status" in result:
            sources[name.replace("_", " ")] = result[f"{name}_status"]
    rows = []
    for source, statuses in sources.items():
        marked = statuses.values[statuses.values != "ok"]
        for status, meaning in MEANINGS.items():
            if count := int((marked == status).sum()):
                rows.append([source, status, f"{count:,} of {statuses.size:,}", meaning])
    if rows:
        caption = "Results that are not ok" + ", counting each mode" * ("mode" in result.dims)
        yield Table(TextTable(caption, ["from", "status", "results", "meaning"], rows, 2), [3])
    else:
        subject = "Every result" + " of the methods" * ("decisions" in result.attrs)
        yield Text(f"{subject} has the status ok" + ("." if warnings else ", with no warnings."))
    for name, what in (("nan_count", "gave NaN"), ("error_count", "raised an error")):
        if name in result.data_vars and (most := result[name].max().item()) > 0:
            yield Text(f"Up to {most:,.0f} samples in a cell {what}, and were counted as failures.")


def provenance(result: xr.Dataset, verdict: Verdict) -> Iterator[Block]:
    options = stored(result, "options", {})
    rows, has_budget = [], False
    for method in labels(result, "method"):
        own = options.get(method, {}) if result.attrs.get("method") == "compare" else options
        has_budget |= bool(own.get("target_cov") and own.get("samples"))
        given = [
            f"{key} = {_option(x)}" for key, x in own.items() if x is not None and key != "evidence"
        ]
        rows.append([show_method(method), ", ".join(given) or "defaults"])
    if source := result.attrs.get("target_source"):
        rows.append(["target", source])
    rows.append(["seed", str(result.attrs.get("seed", "none, as nothing was sampled"))])
    if versions := stored(result, "versions", {}):
        rows.append(["versions", ", ".join(f"{name} {x}" for name, x in versions.items())])
    yield Table(TextTable("", ["", "settings"], rows), [1])
    surrogate = " and of the surrogate" * ("active_learning" in labels(result, "method"))
    yield Text(
        "Where a method has a target_cov, samples is the most that it may use. "
        * has_budget
        + f"The intervals in this report cover only the error of sampling{surrogate}. They leave "
        "out any error in the model or its inputs."
    )


def _option(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{name}: {_option(x)}" for name, x in value.items()) + "}"
    if isinstance(value, list):
        return f"[{_listed(value)}]"
    return f"{value:,}" if type(value) is int else show_label(value)
