"""Calibrating one set of factors, over the situations that share it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ..._errors import InputError
from ..._judging.wording import show_cell
from ..._problem.problem import Problem
from ..._types import Array
from ..bounds import show_parameters
from ..builder import OUT_OF_RANGE, Builder, quietly
from ..quick_form import quick_form
from .factor_search import FactorSearch, Found

# Runs a method, given by name, on a problem.
Run = Callable[[str, Problem], xr.Dataset]

_QUICK_STEP, _FULL_STEP = 1e-5, 3e-3
_SAME_BETA = 1e-3
_CORRECTIONS = 5


class OneSet:
    """`table` and `factors` are the parts of those in `situations.py` for this set."""

    def __init__(self, builder: Builder, table: xr.Dataset, factors: xr.Dataset, run: Run) -> None:
        self._builder, self._table, self._run = builder, table, run
        self._low, self._high, self.start = (factors[x].values for x in ("low", "high", "start"))
        self._counted = table["weight"].values > 0
        self._roots = np.sqrt(table["weight"].values[self._counted])
        self._targets = table["beta_target"].values[self._counted]
        places = table["place"].values[self._counted]
        self._entries, cells = np.divmod(places, builder.problem._bare.size)
        self._cells, self._rows = np.unique(cells, return_inverse=True)
        self._points: Array | None = None
        self._form = self._quick_form

    def result(self, method: str, factors: Array) -> xr.Dataset:
        """A method's own result for these situations, with the dimensions of the table."""
        problem, table = self._builder.problem_at(factors), self._table
        fixed = {dim: table[dim].values[()] for dim in problem.sizes if dim not in table.dims}
        result = self._run(method, problem.sel(**fixed) if fixed else problem)
        return result.transpose(*table["place"].dims, ...)

    def by_form(self) -> tuple[Found, xr.Dataset]:
        """The search follows one design point. If FORM then finds otherwise, it is repeated."""
        with quietly():
            found = self._search()
        if found:
            result, quick = self.result("form", found.factors), self._form(found.factors, False)[0]
            agrees = np.allclose(self._beta(result), quick, rtol=0, atol=_SAME_BETA)
            if agrees and self._slopes_were_sound(found.factors):
                return found, result
        self._form = self._full_form
        with quietly():
            found = (found and self._search(found.factors)) or self._search()
        if found is None:
            raise self._no_beta()
        return found, self.result("form", found.factors)

    def corrected(self, method: str, found: Found, tolerance: float) -> tuple[Found, xr.Dataset]:
        """Add each situation's difference between this method and FORM, and search again."""
        for done in range(_CORRECTIONS + 1):
            result, beta = self.result(method, found.factors), self._form(found.factors, False)[0]
            offsets = np.nan_to_num(self._beta(result) - beta, posinf=0, neginf=0)
            with quietly():
                better = self._search(found.factors, offsets)
            if better is None or done == _CORRECTIONS:
                break
            change = self._roots * (self._form(better.factors, False)[0] - beta)
            if done and np.linalg.norm(change) < tolerance:
                return found, result
            found = better
        return replace(found, status=["not_converged"] * len(found.status)), result

    def _search(self, near: Array | None = None, offsets: Any = 0.0) -> Found | None:
        def misfit(factors: Array, sloped: bool) -> tuple[Array, Array]:
            beta, slopes = self._form(factors, sloped)
            return self._roots * (beta + offsets - self._targets), self._roots[:, None] * slopes

        return FactorSearch(misfit, self._low, self._high, self.start).best(near)

    def _slopes_were_sound(self, factors: Array) -> bool:
        """A `build` that mixes the trials in an array, as by `np.max`, spoils only the slopes."""
        builder = self._builder
        if not builder.takes_arrays:
            return True
        values = np.array([factors, factors + self._steps(factors, _QUICK_STEP)])
        return builder.confirm(values, self._cells[[0, -1]], list(map(builder.problem_at, values)))

    def _beta(self, result: xr.Dataset) -> Array:
        return np.asarray(result["beta"].values[self._counted])

    def _steps(self, factors: Array, share: float) -> Array:
        """Towards the middle, as `build` need not work beyond the bounds."""
        width = self._high - self._low
        size = np.minimum(
            share * np.maximum(np.abs(factors), 0.1 * width * (self._low <= 0)), width / 2
        )
        return np.asarray(np.where(factors < self._low + width / 2, size, -size))

    def _quick_form(self, factors: Array, sloped: bool) -> tuple[Array, Array]:
        values, steps = (
            np.tile(x, (len(self._cells), 1)) for x in (factors, self._steps(factors, _QUICK_STEP))
        )
        quick = quick_form(
            self._builder, values, self._cells, steps if sloped else None, self._points, system=True
        )
        self._points = quick.points
        return quick.beta[self._rows, self._entries], quick.slopes[self._rows, self._entries]

    def _full_form(self, factors: Array, sloped: bool) -> tuple[Array, Array]:
        def beta_at(values: Array) -> Array:
            try:
                self._builder.problem_at(values)
            except OUT_OF_RANGE:
                return np.full(len(self._roots), np.nan)
            return self._beta(self.result("form", values))

        beta, steps = beta_at(factors), self._steps(factors, _FULL_STEP)
        slopes = np.zeros((len(beta), len(factors)))
        for i in np.flatnonzero(steps) if sloped and np.isfinite(beta).all() else []:
            slopes[:, i] = (beta_at(factors + steps * (np.arange(len(steps)) == i)) - beta) / steps[
                i
            ]
        return beta, np.nan_to_num(slopes, posinf=0, neginf=0)

    def _no_beta(self) -> InputError:
        start = self.start.clip(self._low, self._high)
        weight = self._table["weight"]
        lost = ~np.isfinite(self.result("form", start)["beta"].values) & self._counted
        cell = weight.isel(
            dict(zip(weight.dims, np.unravel_index(lost.argmax(), lost.shape), strict=True))
        )
        labels = {str(dim): cell[dim].item() for dim in weight.dims}
        where = f" at {show_cell(weight, labels)}" if labels else ""
        return InputError(
            f"FORM finds no β{where} with {show_parameters(self._builder.names, start)}, and no "
            "other start gave one in every situation. Check that problem with bs.form, narrow the "
            "bounds, or give that situation a weight of zero."
        )
