"""Narrowing a result to what one figure shows, and saying so."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import xarray as xr

from .._analysis.checks import check_target
from .._errors import InputError, check_choice
from .._judging.loading import time_axis
from .._judging.periods import period
from .._judging.tables import spread
from .._judging.targets import leading_method, target_of
from .._judging.verdict import has_system, is_numeric, with_method, worst_place
from .._judging.windows import for_period
from .._judging.wording import show_axis, show_cell, show_label, show_method
from .._results.access import grid_dims, labels, require_result
from ._canvas import COLOURS, MARKERS

WORST = " (worst)"
_MOST_SERIES = 10
_DASHES = ("-", ":", "-.")


@dataclass(frozen=True)
class Series:
    label: str
    data: xr.Dataset
    method: str
    colour: Any = COLOURS[0]
    marker: str = MARKERS[0]
    dashes: str = _DASHES[0]


def positions(source: xr.Dataset, dim: str, wanted: Any) -> list[int]:
    """Where the wanted label, or each of several, lies along a dimension."""
    known, found = labels(source, dim), []
    for label in wanted if _is_list(wanted) else [wanted]:
        if isinstance(label, Real) and is_numeric(source[dim]):
            nearest = known[int(np.abs(np.subtract(known, float(label))).argmin())]
            if not np.isclose(nearest, float(label), rtol=1e-9, atol=0):
                raise InputError(
                    f"The axis '{dim}' has no value {label}. The nearest is {nearest}."
                )
            label = nearest
        check_choice(f"{dim}:", label, known)
        found.append(known.index(label))
    if not found:
        raise InputError(f"The list for '{dim}' is empty. Give at least one label.")
    return list(dict.fromkeys(found))


def _is_list(wanted: Any) -> bool:
    return isinstance(wanted, list | tuple | range) or np.ndim(wanted) > 0


class View:
    """`data` keeps its `method` dimension throughout. `notes` are the choices, for the title."""

    def __init__(
        self, result: Any, selection: Mapping[str, Any], target_beta: float | None = None
    ) -> None:
        require_result(result, "status")
        self.target = target_of(result) if target_beta is None else target_beta
        if target_beta is not None:
            check_target(target_beta)
        data = for_period(with_method(result), self.target)
        # Named before any selection, which could hide the steps that decide them.
        self._periods = {x: period(data, x, self.target) for x in labels(data, "method")}
        self._windowed = "beta_cumulative" in data
        fixed = {str(name): x.item() for name, x in data.coords.items() if not x.ndim}
        self.listed = [dim for dim, wanted in selection.items() if _is_list(wanted)]
        for dim, wanted in selection.items():
            known = [*map(str, data["beta"].dims), *fixed]
            if dim == "years" and dim not in known:
                raise InputError(
                    "A plot has no option years. It takes the reference period from a target of "
                    "bs.target_beta(...), or from a study's target. With a plain number, over_time "
                    "draws the annual β as a thinner line, which you can read against the target."
                )
            check_choice("axis to select:", dim, known)
            found = positions(data, dim, wanted)
            if dim == "method" or (dim in self.listed and dim not in fixed):
                data = data.isel({dim: found})
            elif dim not in fixed:
                data = data.isel({dim: found[0]})
                fixed[dim] = data[dim].item()
        self.data: xr.Dataset = data
        self.method = leading_method(labels(data, "method"))
        self.notes = [cell_note(self.data, dim, label) for dim, label in fixed.items()]

    @property
    def axes(self) -> list[str]:
        """The swept dimensions that are still open, those with one value last."""
        return sorted(grid_dims(self.data), key=lambda dim: self.data.sizes[dim] == 1)

    def along(self) -> str | None:
        """The axis that a curve would follow: time, or else the longest numeric one."""
        sizes, time = self.data.sizes, time_axis(self.data)
        options = [dim for dim in self.axes if is_numeric(self.data[dim])]
        return max(options, key=lambda d: (d == time and sizes[d] > 1, sizes[d]), default=None)

    def split(
        self, by: str | None, taken: str, fallbacks: Sequence[str], longest: float = np.inf
    ) -> str | None:
        """The dimension that tells series apart: `by`, or else the first that is short enough."""
        others = [str(dim) for dim in self.data["beta"].dims if dim != taken]
        if by is not None:
            check_choice("dimension for by:", by, others)
            return by
        sizes = self.data.sizes
        short = [dim for dim in (*self.axes, *fallbacks) if sizes.get(dim, 0) <= longest]
        return next((dim for dim in self.listed + short if dim in others and sizes[dim] > 1), None)

    def take_system(self) -> None:
        if has_system(self.data):
            self._fix("mode", "system")

    def fix_all_but(self, *kept: str | None) -> None:
        """Take the system, and the worst value of every other dimension."""
        if "mode" not in kept:
            self.take_system()
        if rest := [dim for dim in self.data["beta"].dims if dim not in (*kept, "method")]:
            beta = self.data["beta"]
            place = worst_place(beta.sel(mode="system") if has_system(beta) else beta, self.method)
            for dim in map(str, rest):
                self._fix(dim, place[dim], WORST * (self.data.sizes[dim] > 1))

    def keep_worst(self, dim: str, most: int) -> None:
        """Leave the entries with the lowest β, in their own order, and those without one."""
        if (size := self.data.sizes[dim]) <= most:
            return
        beta = (
            self.data["beta"].sel({"method": [self.method]})
            if dim != "method"
            else self.data["beta"]
        )
        lowest = beta.fillna(-np.inf).min([other for other in beta.dims if other != dim])
        if dim == "mode" and has_system(beta):
            lowest = lowest.where(lowest["mode"] != "system", -np.inf)
        self.data = self.data.isel({dim: np.sort(np.argsort(lowest.values, kind="stable")[:most])})
        self.notes.append(f"{dim}: the {most} worst of {size:,}")

    def period_name(self, method: str) -> str:
        """ "cumulative", "annual" and the like, or empty for β at a time."""
        name = self._periods[method].name
        return name if self._windowed or not name else "cumulative"

    def span(self, method: str) -> str:
        """The period that a method's β covers, to follow the name of the quantity."""
        name, time = self.period_name(method), time_axis(self.data)
        if not name:
            return f"at {time} t" if time in self.data.coords else ""
        return f"up to {time} t" if name == "cumulative" else f"({name})"

    def quantity_label(self, quantity: str, methods: Sequence[str]) -> str:
        """The name of β or p_f, with the period that it covers if all these methods share one."""
        name = "reliability index β" if quantity == "beta" else "probability of failure"
        spans = set(map(self.span, methods))
        return f"{name} {spans.pop()}".strip() if len(spans) == 1 else name

    def own(self) -> xr.Dataset:
        return self.data.sel({"method": self.method})

    def series(self, by: str | None, most: int = _MOST_SERIES, rows: str = "") -> list[Series]:
        """The parts along `by`. They hold one method each, unless the methods are the `rows`."""

        def source() -> xr.Dataset:
            return self.data if "method" in (by, rows) else self.own()

        if by is None:
            return [Series(show_method(self.method), source(), self.method)]
        ordered, size = is_numeric(self.data[by]), self.data.sizes[by]
        if ordered:
            self.data = self.data.sortby(by)
            if size > most:
                worst = worst_place(self.data["beta"], self.method)[by]
                shown = sorted({*spread(size, most - 1), *positions(self.data, by, worst)})
                self.data = self.data.isel({by: shown})
                self.notes.append(f"{by}: {len(shown)} of {size:,} values")
        else:
            self.keep_worst(by, most)
        names = labels(self.data, by)
        colours = _ramp(len(names)) if ordered and len(names) > 3 else COLOURS * 2
        return [
            Series(
                show_method(name) if by == "method" else show_label(name),
                source().isel({by: i}),
                name if by == "method" else self.method,
                "black" if (by, name) == ("mode", "system") else colours[i],
                MARKERS[i % len(MARKERS)],
                _DASHES[0 if ordered or (by, name) == ("mode", "system") else i // len(COLOURS)],
            )
            for i, name in enumerate(names)
        ]

    def title(self, *kept: str | None) -> list[str]:
        short = ["β is for a shorter period than the target"] * (
            not self._periods[self.method].covered
        )
        return [show_method(self.method)] * ("method" not in kept) + self.notes + short

    def heading(self, dim: str | None) -> str:
        return "" if dim in (None, "method") else show_axis(self.data, dim)

    def _fix(self, dim: str, label: Any, remark: str = "") -> None:
        self.data = self.data.sel({dim: label})
        self.notes.append(cell_note(self.data, dim, label) + remark)


def cell_note(data: xr.Dataset, dim: str, label: Any) -> str:
    return show_label(label) if dim == "mode" else show_cell(data, {dim: label})


def _ramp(count: int) -> list[Any]:
    from matplotlib import colormaps

    return [tuple(colour) for colour in colormaps["viridis"](np.linspace(0, 0.85, count))]


def studied(result: Any, analysis: str, variable: str) -> tuple[xr.Dataset, list[str]]:
    """An analysis' own result or its part of a study's, and the cell that the study gave it."""
    if isinstance(result, xr.Dataset):
        if variable in result:
            return result, []
        if (first := f"{analysis}_{variable}") in result:
            prefix = f"{analysis}_"
            names = {x: str(x).removeprefix(prefix) for x in result if str(x).startswith(prefix)}
            part = result[list(names)].rename(names).drop_vars("method", errors="ignore")
            cell = json.loads(result[first].attrs.get("at", "{}"))
            return part, [show_cell(result, {dim: label}) for dim, label in cell.items()]
    raise InputError(f"This plot needs a result of bs.{analysis}, or of a study with [{analysis}].")
