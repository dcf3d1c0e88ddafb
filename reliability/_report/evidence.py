"""The section on the evidence: how surprising it is, and what it does to p_f and to the inputs."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from .. import plot
from .._judging.decisions.phrases import show_amount
from .._judging.loading import options_of
from .._judging.tables import TextTable, spread
from .._judging.verdict import Verdict
from .._judging.wording import (
    beta_text,
    pf_text,
    show_axis,
    show_label,
    show_pf,
)
from .._results.access import grid_dims, labels, stored
from .._status import MEANINGS
from ..plot._over_time import prior
from ..plot._view import View
from .blocks import Block, Bullets, Table, Text, picture

_MOST_STEPS = 6
_MOST_INPUTS = 20


def evidence(result: xr.Dataset, verdict: Verdict) -> Iterator[Block]:
    if not (
        methods := [x for x in ("update", "lifetime_updated") if x in labels(result, "method")]
    ):
        return
    yield Text(
        "The inputs as stated are the prior. The updated, or posterior, results also take these "
        "observations into account:"
    )
    yield Bullets(options_of(result, methods[0])["evidence"])
    own = result.sel({"method": methods[0]})
    p_value = own["evidence_p_value"]
    ends = dict.fromkeys(show_pf(x.item()) for x in (p_value.min(), p_value.max()))
    conflict = (own["status"] == "evidence_conflict").any()
    yield Text(
        f"Under the prior, the chance of evidence at least this surprising (its p-value) is "
        f"{' to '.join(ends)}. "
        + (
            f"Some cells have the status evidence_conflict: {MEANINGS['evidence_conflict']}."
            if conflict
            else "A value near zero would suggest a wrong input or a wrong observation. No cell "
            "has the status evidence_conflict."
        )
    )
    if methods[0] != "update":
        return
    view = View(result, {"method": "update"})
    over = view.along()
    view.fix_all_but(over)
    line, steps = view.own(), [] if over is None else [over]
    cells = (
        [line.isel({over: i}) for i in spread(line.sizes[over], _MOST_STEPS)] if over else [line]
    )
    if len(cells) > 1 and line["beta"].notnull().any():
        caption = "The probability of failure before and after the evidence. It is not cumulative."
        chosen = {str(dim): line[dim].item() for dim in own["beta"].dims if dim != over}
        yield picture(
            caption, plot.over_time, result.sel(chosen), over=over, quantity="pf", method="update"
        )
    rows = [
        [show_label(cell[dim].item()) for dim in steps]
        + [text(part) for part in (prior(cell), cell) for text in (beta_text, pf_text)]
        for cell in cells
    ]
    headings = [show_axis(result, dim) for dim in steps]
    headings += ["prior\nβ", "\np_f", "updated\nβ", "\np_f"]
    yield Table(
        TextTable(
            "; ".join(["The result before and after the evidence", *view.notes]),
            headings,
            rows,
            len(steps),
        )
    )
    if "posterior_mean" in line:
        yield from _inputs(result, view)


def _inputs(result: xr.Dataset, view: View) -> Iterator[Block]:
    """Those that the evidence has moved most, in the cell with the lowest β."""
    view.fix_all_but()
    cell, units = view.own(), stored(result, "input_units", {})
    names = ("prior_mean", "prior_std", "posterior_mean", "posterior_std")
    mean, std, new_mean, new_std = figures = [cell[name].values for name in names]
    with np.errstate(all="ignore"):
        moved = np.nan_to_num(np.hypot(new_mean - mean, new_std - std) / std)
    known = np.flatnonzero(~np.isnan(new_mean))
    shown = known[np.argsort(-moved[known], kind="stable")[:_MOST_INPUTS]]
    if known.size < moved.size:
        yield Text(
            "A random field is updated at each of its points. Those values are in result.nc."
        )
    if not shown.size:
        return
    finite = np.where(np.isfinite(figures), figures, np.nan)
    rows = [
        [name, units.get(name, ""), *(show_amount(column[i]) for column in finite)]
        for i in shown
        for name in [labels(cell, "variable")[i]]
    ]
    headings = ["input", "units", "prior\nmean", "\nstd", "posterior\nmean", "\nstd"]
    caption = "; ".join(["The inputs before and after the evidence", *view.notes])
    caption += f" (the {shown.size} that move most)" * (shown.size < known.size)
    yield Table(TextTable(caption, headings, rows, 2))
    if np.isnan(finite[:, shown]).any():
        yield Text("A dash stands for a mean or standard deviation that is infinite or undefined.")
    place = {str(dim): cell[dim].item() for dim in grid_dims(result)}
    caption = "The inputs that the evidence changed most. Each density is scaled to its own peak."
    yield picture(caption, plot.posterior, result, **place)
