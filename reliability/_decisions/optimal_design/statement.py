"""What is to be optimised, checked and laid out over the cells of one grid."""

from math import prod
from typing import Any

import numpy as np
import xarray as xr

from ..._errors import InputError
from ..._inputs.parameters import Parameter
from ..._methods.options import ErrorPolicy, prepare
from ..._problem.grid import Grid
from ..._types import Array, Indices
from ..bounds import read_bounds
from ..builder import Builder
from .functions import DesignFunction, read_constraints
from .targets import checked_target, stated_targets

RESULT_NAMES = (
    *("optimum", "cost", "status", "parameter", "constraint", "safest", "target_beta", "active"),
    *("beta", "pf", "mode", "beta_low", "beta_high", "beta_status"),
    *("active_bound", "active_constraint"),
)
# A range this wide is searched evenly in its logarithm.
_LOGARITHMIC_FROM = 30.0
_RELATIVE_STEP = 1e-5


class Statement:
    """Arrays have the cell first. A design's `place` runs from 0 to 1 between its bounds.

    `targets` has a column for each entry of the problem, which is NaN where it has no target.
    """

    def __init__(
        self, build: Any, bounds: Any, cost: Any, target: Any, constraints: Any, policy: ErrorPolicy
    ) -> None:
        self.bounds = read_bounds(bounds)
        self.builder = Builder(build, self.bounds, policy)
        self.names, problem = self.builder.names, self.builder.problem
        prepare(problem, (), policy)
        self.cost = DesignFunction("cost", cost, self.names, self.builder.places, is_margin=False)
        self.constraints = read_constraints(constraints, self.names, self.builder.places)
        self.functions = [self.cost, *self.constraints.values()]
        for name in set(self.names).difference(
            self.builder.taken, *(f.taken for f in self.functions)
        ):
            raise InputError(
                f"bounds holds '{name}', which neither build nor cost takes. Remove it, or add it "
                "to their arguments."
            )
        self.stated_targets = stated_targets(problem, target)
        targets = [checked_target(problem, x) for x in self.stated_targets]
        self.grid = self._new_grid(targets)
        self.size = prod(self.grid.shape)
        self.targets = self._columns(targets)
        self.low, self.high = (self._columns([x[i] for x in self.bounds.values()]) for i in (0, 1))
        self.logarithmic = (self.low > 0) & (self.high >= _LOGARITHMIC_FROM * self.low)
        # The problem's axes come first, so its cells repeat along the others.
        self.problem_cells = np.arange(self.size) // (self.size // problem._bare.size)

    def designs(self, places: Array, cells: Indices) -> Array:
        low, high, logarithmic = self.low[cells], self.high[cells], self.logarithmic[cells]
        ratio = np.divide(high, low, out=np.ones_like(low), where=logarithmic)
        inside = np.where(logarithmic, low * ratio**places, low + (high - low) * places)
        return np.where(places >= 1, high, inside.clip(low, high))

    def steps(self, designs: Array, cells: Indices) -> tuple[Array, Array]:
        """Finite-difference steps that stay within the bounds, and ∂design/∂place."""
        low, high, logarithmic = self.low[cells], self.high[cells], self.logarithmic[cells]
        span, ratio = high - low, np.divide(high, low, out=np.ones_like(low), where=logarithmic)
        size = np.where(logarithmic, designs, np.abs(designs).clip(1e-4 * span, span))
        step = _RELATIVE_STEP * size
        rate = np.where(logarithmic, designs * np.log(ratio), span)
        return np.where(designs + step > high, -step, step), rate

    def _new_grid(self, targets: list[Parameter]) -> Grid:
        own = self.builder.problem._grid
        parameters: dict[str, Any] = {
            f"the problem's '{dim}'": own_axis for dim, own_axis in _axes(own).items()
        }
        for name, (low, high) in self.bounds.items():
            parameters |= {f"the lower bound of '{name}'": low, f"the upper one of '{name}'": high}
        parameters |= {function.label: function.example for function in self.functions}
        parameters |= {f"target {i + 1}": target for i, target in enumerate(targets)}
        grid = Grid(parameters)
        grid.coords = own.coords | grid.coords
        for name in grid.coords.keys() & set(RESULT_NAMES):
            if name in ("mode", "parameter") and name not in own.coords:
                raise InputError(
                    f"The cost, a bound or a target has the axis '{name}'. Select one value of it, "
                    "as in .sel(mode='system'). Give targets by mode as a dict."
                )
            raise InputError(
                f"An axis is named '{name}', which this result needs for its own use. Rename the "
                f"axis, for example to 'input_{name}'."
            )
        return grid

    def _columns(self, parameters: list[Parameter]) -> Array:
        shape = (*self.grid.shape, 1)
        return np.column_stack(
            [np.broadcast_to(self.grid.compact(x), shape).ravel() for x in parameters]
        )


def _axes(grid: Grid) -> dict[str, Any]:

    return {
        dim: xr.DataArray(np.zeros(length), {dim: grid.coords[dim]}, dim)
        for dim, length in zip(grid.dims, grid.shape, strict=True)
    }
