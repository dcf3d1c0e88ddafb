"""The figures that suit a result's dimensions, and the methods' agreement."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from .. import plot
from .._analysis.method_errors import method_errors
from .._judging.decisions.summary import scope_sentence
from .._judging.loading import CUMULATIVE, time_axis
from .._judging.tables import TextTable, life_table, main_table, spread, worst_cell_table
from .._judging.targets import OTHER_QUESTIONS
from .._judging.verdict import Verdict, has_system, is_numeric
from .._judging.wording import MARK, show_method, show_number
from .._results.access import grid_dims, labels
from ..plot._view import View
from .blocks import Block, Table, Text, picture

_MOST_NUMBERS = 90
_MOST_LINES = 10
_MOST_SIDE_BY_SIDE = 3
_LEAST_STEPS = 3
_MOST_STEPS = 11


def reliability(result: xr.Dataset, verdict: Verdict) -> Iterator[Block]:
    if scope := scope_sentence(result):
        yield Text(scope)
    if result["beta"].sel({"method": verdict.method}).isnull().all():
        yield Text(f"There is nothing to draw: {show_method(verdict.method)} found no answer.")
    else:
        yield from _pictures(result, verdict)
    dims, shown = grid_dims(result), result
    if len(dims) == 1 and is_numeric(result[dims[0]]) and "mode" not in result.dims:
        worst = labels(result, dims[0]).index(verdict.cell[dims[0]])
        shown = result.isel({dims[0]: sorted({*spread(result.sizes[dims[0]], _MOST_STEPS), worst})})
    table = main_table(shown, verdict)
    if len(table.rows) * (len(table.headings) - table.label_columns) > _MOST_NUMBERS:
        table = worst_cell_table(result, verdict) if verdict.cell else table
    yield Table(table)
    if any(text.endswith(MARK) for row in table.rows for text in row[table.label_columns :]):
        yield Text(f"{MARK} The status of this value is not ok. See “Warnings and statuses” below.")
    if "service_life" in result.data_vars:
        yield Text(
            "The service life is the time at which β first falls below the target. It is "
            "interpolated between the values of the axis."
        )
    if lives := life_table(result, verdict):
        yield Table(lives)


def _pictures(result: xr.Dataset, verdict: Verdict) -> Iterator[Block]:
    sizes, along = result.sizes, View(result, {}).along()
    axes = [dim for dim in grid_dims(result) if sizes[dim] > 1]
    named = [dim for dim in axes if not is_numeric(result[dim])]
    curve = along in axes and (sizes[along] >= _LEAST_STEPS or not named)
    draw, over = (plot.over_time, along) if curve else (plot.catalogue, named[0] if named else None)
    others = [dim for dim in axes if dim != over]
    modes = sizes.get("mode", 1)
    apart = bool(others) and 1 < modes <= _MOST_SIDE_BY_SIDE and not has_system(result)
    choices: list[dict[str, Any]] = [{"mode": x} for x in labels(result, "mode")] if apart else [{}]

    span = f" against {over}" if curve else f" for each {over}" if over else ""
    targeted = "target_beta" in result.attrs
    line = ", and the dash-dotted line is the target" * targeted
    caption = f"The reliability index β{span}. Higher is safer{line}."
    if targeted and verdict.period.name:
        caption += f" The target applies to the {verdict.period.name} β."
    for choice in choices:
        yield picture(caption, draw, result, over=over, **choice)
    if curve and (wide := [dim for dim in others if sizes[dim] >= _LEAST_STEPS]):
        # The curves above already show the first of the other axes.
        y = wide[min(1, len(wide) - 1)]
        outline = " Along the drawn line, β equals the target." * targeted
        caption = f"β for each combination of {over} and {y}.{outline}"
        for choice in choices:
            yield picture(caption, plot.surface, result, x=over, y=y, **choice)
    if curve and (long := [dim for dim in named if sizes[dim] > _MOST_LINES]):
        yield picture(f"β for each {long[0]}.", plot.catalogue, result, over=long[0])
    if others and modes > 1 and not apart:
        yield picture(f"Each mode's β{span}.", draw, result, over=over, by="mode")
    if curve and verdict.method in CUMULATIVE and sizes["method"] > 1:
        time = time_axis(result)
        caption = f"Each method's β against {time}. The legend says which period each covers."
        yield picture(caption, plot.over_time, result, over=over, by="method")


def learning(result: xr.Dataset, verdict: Verdict) -> Iterator[Block]:
    if "learning" not in result.attrs or "active_learning" not in labels(result, "method"):
        return
    yield Text(
        f"Active learning ran the model {result.attrs['model_runs']:,} times in all. It fitted a "
        "fast approximation, the surrogate, to those runs, and found β by sampling the surrogate. "
        "The interval of β includes the surrogate's error. If no run came near some way of "
        "failing, that way can still be missed."
    )
    caption = (
        "How the estimate of β settled as runs were added. The runs stop when every cell's "
        "interval is narrow enough and fresh runs agree with the surrogate, or at max_runs."
    )
    yield picture(caption, plot.learning, result)


def agreement(result: xr.Dataset, verdict: Verdict) -> Iterator[Block]:
    names = [name for name in labels(result, "method") if name not in OTHER_QUESTIONS]
    if len(names) < 2:
        return
    judged = result.sel(mode="system", drop=True) if has_system(result) else result
    errors = method_errors(judged)
    reference, cells = errors.attrs["reference"], errors["reference_ok"].size
    sampled = (
        "pf_low" in judged.data_vars and judged["pf_low"].sel({"method": reference}).notnull().any()
    )
    measure = "the reference's 95% interval" if sampled else "the reference's"
    caveat = (
        "" if sampled else " That is an approximation too, so agreement does not prove accuracy."
    )
    scope = " for the system" * has_system(result)
    yield Text(
        f"Each method is compared with the most trustworthy one, “{show_method(reference)}”, as "
        f"the reference.{caveat} A method's error is its β minus the reference's{scope}, so a "
        "positive error overstates the safety. Cells with an infinite or unknown β give no error. "
        f"A method is unconservative in a cell if its p_f lies below {measure}. A call is one "
        "evaluation of the limit state."
    )
    rows = []
    for name in names:
        own = errors.sel({"method": name})
        error = own["beta_error"].values.ravel()
        error = error[np.isfinite(error)]
        figures = ["–"] * 3
        if name != reference and error.size:
            figures = [
                f"{round(x, 3) + 0.0:+.3f}" for x in (error.min(), np.median(error), error.max())
            ]
        unsafe = "–" if name == reference else f"{int(own['unconservative'].sum()):,} of {cells:,}"
        rows.append(
            [show_method(name), *figures, unsafe, show_number(float(np.median(own["calls"])))]
        )
    headings = ["method", *(f"{which}\nerror" for which in ("least", "median", "greatest"))]
    headings += ["unconservative\ncells", "median calls\nper cell"]
    yield Table(TextTable("", headings, rows))
    comparable = errors["beta_error"].drop_sel({"method": reference}).notnull().any()
    if comparable and cells > 1:
        yield picture("Each method's error in β. Each point is one cell.", plot.methods, result)
