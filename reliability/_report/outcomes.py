"""The sections on an inspection plan, an optimum, calibrated factors and the expected cost."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
import xarray as xr

from .. import plot
from .._decisions.calibrate import MEANINGS as OF_FACTORS
from .._decisions.expected_cost import MEANINGS as OF_COSTS
from .._decisions.optimal_design.result import MEANINGS as OF_OPTIMA
from .._judging.decisions.optimum import limits_of
from .._judging.decisions.parts import parts_of
from .._judging.decisions.phrases import listed, show_amount, span, units_of
from .._judging.decisions.summary import TITLES, decision_sentence, decision_table
from .._judging.tables import TextTable
from .._judging.verdict import Verdict
from .._judging.wording import MARK, show_beta
from .._results.access import labels, stored
from .._status import MEANINGS
from .blocks import Block, Bullets, Section, Table, Text, picture
from .optimum_figure import draw_one_optimum, draw_optima

Details = Callable[[xr.Dataset, dict[str, Any], xr.Dataset], Iterator[Block]]

_MOST_ROWS = 24
_MOST_FIGURES = 3


def _section(table: str, details: Details) -> Section:
    def blocks(result: xr.Dataset, verdict: Verdict) -> Iterator[Block]:
        if (part := parts_of(result).get(table)) is None:
            return
        yield Text(decision_sentence(table, part, result))
        if cells := decision_table(table, part, result, _MOST_ROWS):
            yield Table(cells)
            if any(text.endswith(MARK) for row in cells.rows for text in row):
                yield Text(
                    f"{MARK} The status of this value is not ok. See the end of this section."
                )
        if part.data is not None:
            yield from details(part.data, part.asked, result)

    return blocks


def _meanings(own: Mapping[str, str], *statuses: xr.DataArray) -> Iterator[Block]:
    present = {x for status in statuses for x in np.ravel(status).tolist()}
    if items := [f"{x}: {words}." for x, words in (MEANINGS | dict(own)).items() if x in present]:
        yield Bullets(items)


def _plan(plan: xr.Dataset, asked: dict[str, Any], result: xr.Dataset) -> Iterator[Block]:
    outcome = plan["outcome"]
    cells: list[dict[str, Any]] = [{}]
    if outcome.ndim == 1 and outcome.size <= _MOST_FIGURES:
        cells = [{str(outcome.dims[0]): label} for label in labels(plan, outcome.dims[0])]
    caption = "β without inspections, and with them if they find nothing. Higher is safer."
    for cell in cells:
        yield picture(caption, plot.inspection_plan, plan, **cell)
    yield Text(
        "Each inspection is as late as the target allows. The plan assumes that every inspection "
        f"has this outcome: {stored(plan, 'options', {})['inspection']}. It includes no repair. "
        + plan.attrs["period_sentence"]
    )
    yield from _meanings({}, plan["status"])


def _optimum(found: xr.Dataset, asked: dict[str, Any], result: xr.Dataset) -> Iterator[Block]:
    bounds, is_single = stored(found, "options", {})["bounds"], found["status"].size == 1
    columns: dict[str, Callable[[str], str]] = {
        "units": lambda name: units_of(result, name),
        "bounds": lambda name: span(bounds[name]),
        "as stated": lambda name: show_amount(asked["stated"][name]),
        "optimum": lambda name: span(found["optimum"].sel(parameter=name)),
    }
    rows = [[name, *(text(name) for text in columns.values())] for name in bounds]
    yield Table(TextTable("", ["parameter", *columns], rows, 2))
    if is_single:
        cell = found.squeeze(found["status"].dims)
        caption = "Where each parameter lies between its bounds, as stated and at the optimum."
        yield picture(caption, draw_one_optimum, cell, asked["stated"])
        if "mode" in cell.dims:
            yield Table(_mode_table(cell))
    else:
        for name in labels(found, "parameter")[:_MOST_FIGURES]:
            gaps = " In a gap, no design meets the target." * bool(found["cost"].isnull().any())
            caption = f"The value of {name} in the cheapest design that meets the target.{gaps}"
            yield picture(caption, draw_optima, found, name, units_of(result, name))
        if limits := [f"{limit} in {count:,}" for limit, count in limits_of(found).items()]:
            yield Text(
                f"Of {found['status'].size:,} cells, the design is limited by {listed(limits)}."
            )
    constraints = listed(asked["constraints"])
    yield Text(
        f"The cost is {asked['cost']}."
        + f" Every design must have {constraints}." * bool(constraints)
        + " Other designs may cost nearly the same. Round each parameter towards the safe side."
    )
    yield from _meanings(OF_OPTIMA, found["status"])


def _mode_table(cell: xr.Dataset) -> TextTable:
    rows = [
        [
            mode,
            show_beta(own["target_beta"].item()),
            show_beta(own["beta"].item()),
            "yes" if own["active"] else "no",
            own["beta_status"].item(),
        ]
        for mode in labels(cell, "mode")
        for own in [cell.sel(mode=mode)]
    ]
    return TextTable("At the optimum", ["mode", "target", "β", "limits the design", "status"], rows)


def _factors(found: xr.Dataset, asked: dict[str, Any], result: xr.Dataset) -> Iterator[Block]:
    rows = [
        [
            name,
            span(own["start"]),
            span(own["optimum"]),
            ", ".join(np.unique(own["optimum_status"])),
        ]
        for name in labels(found, "parameter")
        for own in [found.sel(parameter=name)]
    ]
    yield Table(TextTable("", ["factor", "as stated", "calibrated", "status"], rows))
    caption = "β of each design situation, with the stated and with the calibrated factors."
    yield picture(caption, plot.calibration, found)
    after, before = (span(found[x], show_beta) for x in ("deviation", "deviation_before"))
    yield Text(
        "The calibrated factors bring β as close to the target as they can, by weighted least "
        f"squares. The root mean square of β − target goes from {before} to {after}. The factors "
        "aim at the target on average, so single situations may still miss it."
    )
    yield from _meanings(OF_FACTORS, found["optimum_status"], found["status"])


def _costs(costs: xr.Dataset, asked: dict[str, Any], result: xr.Dataset) -> Iterator[Block]:
    if costs["expected_cost"].ndim:
        yield picture("The expected cost of each design.", plot.costs, costs)
    failure = asked["failure"]
    if isinstance(failure, dict):
        failure = listed(f"{_term(x)} for {mode}" for mode, x in failure.items())
    yield Text(
        f"The initial cost is {_term(asked['initial'])}. The first failure costs {_term(failure)}, "
        f"and is discounted at the yearly rate {_term(asked['discount'])}. No inspection, repair "
        "or rebuilding is counted."
    )
    yield from _meanings(OF_COSTS, *(costs[x] for x in ("status", "cheapest_status") if x in costs))


def _term(stated: float | str) -> str:
    return stated if isinstance(stated, str) else show_amount(stated)


SECTIONS: dict[str, Section] = {
    TITLES[table]: _section(table, details)
    for table, details in (
        ("plan_inspections", _plan),
        ("optimize", _optimum),
        ("calibrate", _factors),
        ("expected_cost", _costs),
    )
}
