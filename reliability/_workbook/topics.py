"""Which of a result's variables go on which sheet."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from .._judging.decisions.parts import parts_of
from .._judging.decisions.summary import TITLES
from .._judging.targets import MET, MISSED, UNDECIDED, judge, sides, target_of
from .._judging.verdict import Verdict, with_method
from .._results.access import labels, stored
from .tables import Table

_LEADING = ("beta", "pf", "status", "judged beta", "meets target", "pf_low", "pf_high", "cov")
_MEETS = {MET: "yes", MISSED: "no", UNDECIDED: "undecided"}
_APART = {
    "Service life": ("service_life", "remaining_life"),
    "Design": ("design", "design_beta", "design_status"),
}
_BY_PREFIX = {"One input at a time": "sweep_", "Shares of the variance": "sobol_"}
# For every cell, these would take many times the rows of the results themselves.
_AT_THE_WORST_CELL = {
    "Design point": ("design_point", "alpha"),
    "Sensitivity": ("importance", "dbeta_dmean", "dbeta_dstd", "sensitivity_status"),
    "Sensitivity to constants": ("dbeta_dx", "sensitivity_status"),
    "Partial factors": (
        *("characteristic", "partial_factor", "partial_factor_role", "partial_factor_status"),
    ),
    "Posterior": ("prior_mean", "prior_std", "posterior_mean", "posterior_std"),
}


def tables_of(
    result: xr.Dataset, judged: xr.Dataset, verdict: Verdict
) -> tuple[list[Table], list[str]]:
    """The tables, and sentences on what of the result is in none of them."""
    decided = {
        x for record in stored(result, "decisions", {}).values() for x in record.get("names", ())
    }
    own = result.drop_vars(decided, errors="ignore")
    apart = {name for names in _APART.values() for name in names}
    prefixes = tuple(_BY_PREFIX.values())
    per_cell = [x for x in own if x not in apart and not str(x).startswith(prefixes)]
    tables = [_results(with_method(own[per_cell]), judged, verdict)]
    for title, names in _APART.items():
        tables += _table(title, judged[[x for x in names if x in own.data_vars]])
    for table, part in parts_of(result).items():
        if part.data is not None:
            tables += _decision(TITLES[table], part.data)
    at_one_cell = list(_at_cell(own, verdict.cell))
    tables += at_one_cell
    for title, prefix in _BY_PREFIX.items():
        tables += _table(title, own[[x for x in own if str(x).startswith(prefix)]])

    notes = []
    if at_one_cell and any(result.sizes[dim] > 1 for dim in verdict.cell):
        listed = ", ".join(table.name for table in at_one_cell)
        notes.append(f"These sheets give the worst cell only, and result.nc every cell: {listed}.")
    written = {name for table in tables for name in table.data}
    if rest := [str(name) for name in own if name not in written]:
        notes.append(f"These variables are only in result.nc: {', '.join(rest)}.")
    units = stored(result, "input_units", {})
    return [_with_units(table, units) for table in tables], notes


def _results(own: xr.Dataset, judged: xr.Dataset, verdict: Verdict) -> Table:
    dims = ("method", *(dim for dim in own["beta"].dims if dim != "method"))
    data = own.drop_dims(set(own.dims) - set(dims))
    if (target := target_of(judged)) is not None:
        beta, unknown = judge(judged, target)
        words = np.array([_MEETS[side] for side in sorted(_MEETS)], object)
        meets = beta.copy(data=words[sides(beta, unknown, target).values])
        added = {"meets target": (meets, "whether the cell meets the target, as in the verdict")}
        if not beta.equals(own["beta"]):
            meaning = "β for the target's period; its lower bound where no sample failed"
            added["judged beta"] = (beta, meaning)
        for name, (values, meaning) in added.items():
            if name not in data.variables:
                data[name] = (values.dims, values.values, {"long_name": meaning})
    data = data[
        [x for x in _LEADING if x in data.data_vars] + [x for x in data if x not in _LEADING]
    ]
    # If Excel runs out of rows, the method of the verdict is the last to lose any.
    methods = dict.fromkeys([verdict.method, *labels(data, "method")])
    return Table("Results", data.sel({"method": list(methods)}), dims)


def _table(title: str, data: xr.Dataset) -> list[Table]:
    dims = tuple(dict.fromkeys(dim for name in data for dim in data[name].dims))
    return [Table(title, data, dims)] if data.data_vars else []


def _decision(title: str, data: xr.Dataset) -> Iterator[Table]:
    """A sheet for each set of dimensions."""
    groups: dict[frozenset[Any], list[Any]] = {}
    for name in sorted(data, key=lambda name: ("optimum" not in str(name), data[name].ndim)):
        subject = data.get(str(name).removesuffix("_status"), data[name])
        groups.setdefault(frozenset({*subject.dims, *data[name].dims}), []).append(name)
    shared = frozenset.intersection(*groups)
    used: Counter[str] = Counter()
    for dims, names in groups.items():
        # An axis' own name may be too long for a sheet, or hold signs that Excel refuses there.
        own = [f" by {dim}" for dim in ("parameter", "mode", "constraint") if dim in dims - shared]
        name = title + (own[0] if own else " in detail" * (dims != shared))
        used[name] += 1
        yield from _table(f"{name[:29]} {used[name]}" if used[name] > 1 else name, data[names])


def _with_units(table: Table, units: dict[str, str]) -> Table:
    """Where each row is about another input, the units take a column."""
    for dim in set(table.dims) & {"variable", "constant", "parameter", "input"}:
        own = [units.get(name, "") for name in labels(table.data, dim)]
        if any(own) and "units" not in table.data.variables:
            meaning = {"long_name": f"units of the row's {dim}"}
            return replace(table, data=table.data.assign_coords(units=(dim, own, meaning)))
    return table


def _at_cell(result: xr.Dataset, cell: dict[str, Any]) -> Iterator[Table]:
    at_cell = result.sel({dim: [label] for dim, label in cell.items()})
    for title, names in _AT_THE_WORST_CELL.items():
        if names[0] in result.data_vars:
            data = at_cell[[name for name in names if name in result.data_vars]]
            if "method" in data.dims:
                data = data.dropna("method", how="all", subset=[names[0]])
            yield from _table(title, data) if data[names[0]].size else []
