"""The workbook of a result: its verdict first, then the inputs and the numbers."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from .._judging.decisions.summary import judge_study
from .._judging.targets import target_of
from .._judging.verdict import Verdict, cells_sentence
from .._results.access import stored
from .._status import MEANINGS
from .inputs import inputs_sheet
from .sheet import INDEX, PROBABILITY, Sheet
from .tables import Table
from .topics import tables_of
from .xlsx import to_xlsx

Row = tuple[str, Any]

_WORST_BETA, _WORST_PF = "β of the worst cell", "p_f of the worst cell"
_FORMATS = {_WORST_BETA: INDEX, _WORST_PF: PROBABILITY}


def render_workbook(result: xr.Dataset) -> bytes:
    """The workbook needs nothing but the dataset, so a stored result gives the same one."""
    judged, found = judge_study(result)
    tables, notes = tables_of(result, judged, found)
    cut = [("Rows left out", text) for table in tables if (text := table.left_out())]
    rows = [
        *_verdict_rows(judged, found),
        *cut,
        *(("Warning", text) for text in stored(result, "warnings", [])),
        *_problem_rows(result),
        *(("Not in this file", text) for text in notes),
        *_provenance_rows(result),
    ]
    key = list(_key(tables))
    first = Sheet(
        "Verdict",
        ["item", "value"],
        rows,
        len(rows),
        [30, 110],
        is_prose=True,
        row_formats=_FORMATS,
    )
    last = Sheet("Key", ["sheet", "column", "meaning"], key, len(key), [30, 32, 90], is_prose=True)
    return to_xlsx([first, inputs_sheet(result), *(table.sheet() for table in tables), last])


def _verdict_rows(judged: xr.Dataset, found: Verdict) -> Iterator[Row]:
    yield "Study", judged.attrs.get("title", "Reliability report")
    if description := judged.attrs.get("description"):
        yield "Description", description
    yield "Verdict", found.headline
    if found.period.sentence:
        yield "Period", found.period.sentence
    if cells := cells_sentence(judged):
        yield "Cells", cells
    yield from found.facts
    if (target := target_of(judged)) is not None:
        yield "Target β", float(target)
    if source := judged.attrs.get("target_source"):
        yield "Source of the target", source
    mode = {"mode": found.mode} if "mode" in judged.dims else {}
    worst = judged.sel(found.cell | mode | {"method": found.method})
    yield _WORST_BETA, worst["beta"].item()
    yield _WORST_PF, worst["pf"].item()
    yield "Status of the worst cell", worst["status"].item()


def _problem_rows(result: xr.Dataset) -> Iterator[Row]:
    formulas = stored(result, "formula", {})
    for name, text in (formulas if isinstance(formulas, dict) else {"g": formulas}).items():
        yield f"Limit state {name}", text
    if (system := result.attrs.get("system", "none")) != "none":
        yield "System", system
    for text in stored(result, "dependence", []):
        yield "Dependence", text


def _provenance_rows(result: xr.Dataset) -> Iterator[Row]:
    if "seed" in result.attrs:
        # As text, since Excel keeps only 15 digits of a number.
        yield "Seed", str(result.attrs["seed"])
    if versions := stored(result, "versions", {}):
        yield "Versions", ", ".join(f"{name} {x}" for name, x in versions.items())


def _key(tables: list[Table]) -> Iterator[tuple[str, str, str]]:
    for table in tables:
        for column in table.columns:
            if meaning := column.attrs.get("long_name"):
                yield table.name, table.heading(column), meaning
    statuses = set(tables[0].data["status"].values.flat)
    for status, meaning in MEANINGS.items():
        if status in statuses:
            yield "Results", f"status = {status}", meaning
    yield "any", "an empty cell", "the method gives no such number, or found none"
    yield "any", "inf", "+∞, as for β where no sample failed, or a life beyond the last time"
    yield "any", "-inf", "−∞, as for β where every sample failed. The cell holds −1E+307"
