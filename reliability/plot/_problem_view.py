"""Narrowing a problem to the one cell that a figure of its samples shows, and saying so."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from .._analysis.sample import is_costly, sample, selected
from .._errors import InputError
from .._judging.verdict import worst_place
from .._judging.wording import show_cell
from .._methods.form import form
from .._problem.problem import Problem
from .._status import holding_warnings
from ._view import WORST

# With fewer failures, or survivals, the standard error of β is above about 0.1.
_ENOUGH = 25


@dataclass(frozen=True)
class Cell:
    """A problem without axes. `mode` is a mode's name, "system", or None if none was chosen."""

    problem: Problem
    mode: str | None
    notes: list[str]


def needs_log_axis(least: float, median: float, most: float) -> bool:
    """Whether a linear axis would squeeze half of the values against its end, as in fatigue."""
    return bool(least > 0 and most > 50 * median)


def one_cell(problem: Problem, selection: Mapping[str, Any], *, one_mode: bool) -> Cell:
    """Axes that are left open take their worst value.

    With `one_mode`, so do modes that stand side by side, and other modes become their system.
    """
    part, labels, mode = selected(problem, selection)
    if isinstance(mode, list):
        raise InputError(f"This plot shows one mode. Give one name, as in mode={mode[0]!r}.")
    chosen = xr.Dataset(coords=labels)
    notes = [show_cell(chosen, {dim: chosen[dim].item()}) for dim in labels]
    if mode is None and one_mode and part._system:
        mode = "system"
    by_mode = mode is None and one_mode and bool(part._entry_names)
    at = dict.fromkeys(part.sizes, 0)
    if part._space.size > 1 and is_costly(part):
        part._grid.cell({})  # It refuses, as a search of every cell would take many runs.
    if part._space.size > 1 or by_mode:
        with holding_warnings():
            beta = form(part)["beta"].drop_vars(part._grid.coords).expand_dims(method=["form"])
        if mode or part._system:
            beta = beta.sel(mode=mode or "system", drop=True)
        if beta.isnull().all() and part._space.size > 1:
            part._grid.cell({})
        at = worst_place(beta, "form")
        found = at.pop("mode", None)
        mode = found if by_mode else mode
    axes = xr.Dataset(coords=part._grid.coords)
    place = {dim: axes[dim].values[i] for dim, i in at.items()}
    notes += [show_cell(axes, {d: axes[d][at[d]].item()}) + WORST * (part.sizes[d] > 1) for d in at]
    if mode and one_mode:
        notes.append(mode + WORST * by_mode)
    return Cell(part.sel(**place) if place else part, mode, notes)


def draw_samples(cell: Cell, samples: Any, seed: Any) -> xr.Dataset:
    """A sample without a value of g is worth seeing, so it fails and does not stop the plot."""
    with holding_warnings():
        return sample(
            cell.problem, samples, seed=seed, on_nan="fail", on_error="fail", mode=cell.mode
        )


def failure_notes(g: Any) -> list[str]:
    """How many samples fail, and the β that this means if they are enough."""
    failed = int((~(g > 0)).sum())
    text = f"{failed:,} of {g.size:,} samples fail"
    if min(failed, g.size - failed) >= _ENOUGH:
        text += f" (β ≈ {-special.ndtri(failed / g.size):z.2f})"
    lost = int((~(g > -np.inf)).sum())
    return [text] + [f"{lost:,} of those have no value of g"] * (lost > 0)
