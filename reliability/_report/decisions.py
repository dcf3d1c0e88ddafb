"""The sections that lead from data to a decision: fits, the check and the design."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from .. import plot
from .._analysis.fit import Fit
from .._analysis.fit_record import from_record
from .._judging.tables import TextTable
from .._judging.targets import judge, target_of
from .._judging.verdict import Verdict, design_choices, judged_part, worst_place
from .._judging.wording import (
    by_method,
    show_axis,
    show_beta,
    show_cell,
    show_choice,
    show_label,
)
from .._results.access import stored
from .blocks import Block, Bullets, Table, Text, picture

_MOST_CHOICES = 20
_DESIGN_MEANINGS = {
    "ok": "this value meets the target, and so does every later value whose β is known",
    "none": "no value on the axis meets the target",
    "not_monotonic": "this value meets the target, but a later value does not; round up with care",
    "uncertain": "this value's β has a status other than ok, or an earlier value's β is unknown",
}


def design_check(result: xr.Dataset, verdict: Verdict) -> Iterator[Block]:
    if "utilisation" not in result.data_vars:
        return
    ratio, target = result["utilisation"], target_of(result)
    place = worst_place((-ratio).expand_dims(method=[""]), "")
    ends = dict.fromkeys(f"{x.item():.2f}" for x in (ratio.min(), ratio.max()))
    yield Text(
        "The design check divides the factored demand by the capacity, with every input at its "
        "nominal value. It passes if that ratio is 1 or less. Here the ratio is "
        f"{' to '.join(ends)}" + (f", and highest at {show_cell(result, place)}." if place else ".")
    )
    if target is None:
        return
    beta, unknown = judge(judged_part(result, verdict.method), target)
    missed = (beta < target) & ~unknown
    if "mode" in beta.dims:
        missed, unknown = missed.any("mode"), unknown.any("mode")
    columns = {"meets the target": ~missed & ~unknown, "misses it": missed}
    if (open_ := unknown & ~missed).any():
        columns["undecided"] = open_
    rows = [
        [words, *(f"{int((check & column).sum()):,}" for column in columns.values())]
        for words, check in (("passes the check", ratio <= 1), ("fails the check", ratio > 1))
    ]
    yield Table(
        TextTable("Number of cells, by the outcomes of the check and of β", ["", *columns], rows)
    )


def design(result: xr.Dataset, verdict: Verdict) -> Iterator[Block]:
    if not (found := design_choices(judged_part(result, verdict.method))):
        return
    (choices, when), over = found, result["design"].attrs["over"]
    status = choices["design_status"]
    # Of many, those that need a second look come first.
    shown = np.sort(np.argsort(status.values.ravel() == "ok", kind="stable")[:_MOST_CHOICES])
    rows = []
    for flat in shown:
        cell = choices.isel(
            dict(zip(status.dims, np.unravel_index(flat, status.shape), strict=True))
        )
        rows.append(
            [show_label(cell[dim].item()) for dim in status.dims]
            + [
                show_choice(cell["design"].item()),
                show_beta(cell["design_beta"].item()),
                cell["design_status"].item(),
            ]
        )
    caption = f"Least {over} that meets the target{when}, {by_method(verdict.method)}"
    if shown.size < status.size:
        caption += f" ({shown.size} of {status.size:,}; result.nc holds all)"
    headings = [show_axis(result, dim) for dim in (*status.dims, over)] + ["β", "status"]
    yield Table(TextTable(caption, headings, rows, status.ndim))
    yield Bullets(
        [f"{name}: {words}." for name, words in _DESIGN_MEANINGS.items() if (status == name).any()]
    )


def fits(result: xr.Dataset, verdict: Verdict) -> Iterator[Block]:
    for name, saved in stored(result, "fits", {}).items():
        fit = from_record(saved)
        ranking = fit.ranking
        yield Text(f"{name} is {ranking[0].name}, {saved['source']}.")
        units = stored(result, "input_units", {}).get(name, "-")
        label = name if units == "-" else f"{name} ({units})"
        caption = (
            "The readings and the best fits, on a scale that makes a normal distribution a "
            "straight line. The readings say little about the tails beyond them."
        )
        yield picture(caption, _probability, fit, label)
        rows = [
            [
                each.name,
                f"{each.mean:.4g}",
                f"{each.std:.4g}",
                f"{each.bic - ranking[0].bic:.1f}",
                f"{each.ks:.3f}",
            ]
            for each in ranking
        ]
        headings = ["distribution", "mean", "std", "ΔBIC", "KS distance"]
        yield Table(TextTable("Candidates, best first", headings, rows))
        yield Text(
            "ΔBIC says how much worse a candidate fits than the best, by the Bayesian information "
            "criterion. The KS distance is the largest gap between its cumulative probability and "
            "that of the readings."
        )
        if fit.notes:
            yield Bullets(fit.notes)


def _probability(fit: Fit, label: str, ax: Any) -> Any:
    plot.probability(fit, ax).set_xlabel(label, parse_math=False)
    return ax
