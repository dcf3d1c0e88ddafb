"""What a plan is asked for: its inspection, its period, and the time from which it runs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
import xarray as xr

from .._algorithms.time_and_evidence.field_readings import has_large_field
from .._algorithms.time_and_evidence.plan_schedule import Detector
from .._errors import InputError
from .._judging.periods import Period, period, unfit_load
from .._problem.detection import DetectionCurve
from .._problem.evidence import Evidence, Inspection, ProofLoad, Survival
from .._problem.evidence_binding import BoundEvidence
from .._problem.likelihood import Observed
from .._problem.observed_quantities import swept_parameters
from .._problem.problem import Problem
from .._problem.renewal import Renewal
from .._problem.space import Space, Tile
from .._results.build import describe
from .._time import DurabilityTarget, show_years, years_of
from .._types import Mask

_ROUNDING = 1e-9


def check_inspection(inspection: Any) -> None:
    if not isinstance(inspection, Inspection):
        raise InputError(
            "plan_inspections takes the problem, one bs.Inspection(quantity, detectable) and the "
            f"target; got {type(inspection).__name__} for the inspection. Give past ones as "
            "evidence."
        )
    if inspection.found:
        raise InputError(
            "A plan holds for as long as nothing is found, so its inspection must have "
            "found=False. Give what has been found as evidence."
        )


def check_evidence(items: Sequence[Evidence], space: Space) -> None:
    if any(isinstance(item, ProofLoad) for item in items) and has_large_field(space):
        raise InputError(
            f"A plan cannot take a proof load with a field of {space.dimension:,} variables. Give "
            "the field fewer points or a Gaussian kernel."
        )


@dataclass(frozen=True)
class PlannedInspection:
    """The inspection in every cell of the problem. `fixed` is where its `at` holds other axes."""

    inspection: Inspection
    quantity: Observed
    fixed: dict[str, list[int]]
    axes: list[str]
    over: str

    @classmethod
    def of(cls, problem: Problem, inspection: Inspection, renewal: Renewal) -> "PlannedInspection":
        over, axes = renewal.over, list(problem.sizes)
        # Each cell has a plan of its own, so the inspection is made in each.
        dated = replace(
            inspection,
            at={**inspection.at, over: problem._grid.coords[over].values[0].item()},
            for_each=[axis for axis in axes if axis != over],
        )
        (placed,) = BoundEvidence(problem, [dated], renewal)._placed
        fixed = {axis: place for axis, place in placed.fixed.items() if axis != over}
        return cls(inspection, placed.observed, fixed, axes, over)

    def detector(self, tile: Tile) -> Detector:
        """For a tile that is one cell wide on every axis but time."""
        cell = {axis: part.start for axis, part in zip(self.axes, tile, strict=True)}
        cell |= {axis: place[0] for axis, place in self.fixed.items()}
        line = [slice(None) if x == self.over else slice(i, i + 1) for x, i in cell.items()]
        whole = self.quantity.space.tile(tuple(line)).flat()
        space = whole.only(whole.modes[0])
        varies = any(self.over in x.dims for x in swept_parameters(self.inspection))
        curves = [
            DetectionCurve.of(self.inspection.law, cell | {self.over: i})
            for i in range(space.size if varies else 1)
        ]
        return Detector(
            replace(self.quantity, space=space),
            whole.positions(space.names),
            curves if varies else curves * space.size,
        )


def present_and_choices(renewal: Renewal, items: Sequence[Evidence]) -> tuple[float, Mask, Mask]:
    """The time of the latest evidence, the axis' values after it, and those free for inspection."""
    over, axis = renewal.over, renewal.axis
    dates = [(x, x.age if isinstance(x, Survival) else x.at.get(over)) for x in items]
    dated = [(item, float(date)) for item, date in dates if isinstance(date, Real)]
    present, slack = max((x for _, x in dated), default=-np.inf), _ROUNDING * np.abs(axis).max()
    if not (judged := axis > present + slack).any():
        raise InputError(
            f"The latest evidence is at {over} = {present:g}, and the axis ends at {axis[-1]:g}, "
            "so there is nothing to plan. Extend the axis."
        )
    # A second look on the day of the first is no independent one.
    looked = any(isinstance(item, Inspection) and date >= present - slack for item, date in dated)
    return present, judged, judged if looked else axis >= present - slack


def judged_period(problem: Problem, options: dict[str, Any], target: float) -> Period:
    """The period that a result of `lifetime` with these options would be judged for."""
    over = options["over"]
    method = "lifetime_updated" if "evidence" in options else "lifetime"
    axis = problem._grid.coords[over]
    outline = xr.Dataset(
        dict.fromkeys(["hazard", "hazard_peak"], (over, np.zeros(axis.size))),
        {over: axis},
        describe(problem, method, options),
    )
    if misfit := unfit_load(outline, target):
        raise InputError(misfit)
    found = period(outline, method, target)
    if found.span:
        # A plan has every step of the history, so it seldom has to interpolate.
        return replace(found, sentence=found.sentence.replace(found.doubt, "").strip(), doubt="")
    years, reach = years_of(target), axis.values[-1] - max(options["since"], 0)
    is_shorter = years and years * (options["year"] or np.inf) < reach * (1 - _ROUNDING)
    if years and is_shorter and not options["renewed"] and not isinstance(target, DurabilityTarget):
        doubt = (
            f"No load is renewed, so the target for {show_years(years)} is compared with the "
            f"cumulative β. To apply it to each period of {show_years(years)}, name the inputs "
            "that take new values, as in renewed={'load': 1}."
        )
        return replace(found, doubt=doubt)
    return found
