"""A problem in standard normal space, as plain arrays that can travel to a worker.

Arrays have the cells' axes first and one axis of samples last. A parameter is 0-d, or has length 1
on every axis that it does not depend on, so that no term is computed more often than it varies.

A conditional input is a standard normal variable here, and a random field several. The limit states
make those inputs' values.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from math import prod
from typing import Literal, Self, cast

import numpy as np

from .._inputs.families import Marginal, normal_draws
from .._types import Array, Indices
from .._user_model.checks import refuse_nan
from .._user_model.limit_state import LimitState, margins_of
from .._user_model.raised import RAISED, OnError, has_raised
from .dependence import Dependence, ShiftedDependence
from .systems import System, combine

Values = dict[str, Array]
Tile = tuple[slice, ...]
# "keep" is for trial points, where NaN is left for the caller to step away from.
OnNan = Literal["raise", "fail", "keep"]

NAN_ADVICE = ' Sampling methods can count NaN as failure, with on_nan="fail".'


@dataclass(frozen=True)
class Space:
    """Random variables are in alphabetical order, so results do not depend on the inputs' order."""

    shape: tuple[int, ...]
    marginals: Mapping[str, Marginal]
    constants: Mapping[str, Array]
    dependence: Dependence | ShiftedDependence | None
    modes: tuple[LimitState, ...]
    system: System | None
    # What each mode's g is divided by in the system's. See `in_common_units`.
    scales: tuple[Array, ...] = ()
    # Given evidence: ln of the density over φ at points u. Only lines and guards weigh by it.
    log_factor: Callable[[Array], Array] | None = None

    @property
    def size(self) -> int:
        return prod(self.shape)

    @property
    def names(self) -> list[str]:
        return list(self.marginals)

    @property
    def dimension(self) -> int:
        return len(self.marginals)

    @property
    def entry_count(self) -> int:
        """The modes and, if there is one, their system."""
        return len(self.modes) + (self.system is not None)

    def entries(self) -> list[Self]:
        """A space for each mode, over only the variables it needs, and then the system's."""
        return [self.only(mode) for mode in self.modes] + ([self] if self.system else [])

    def only(self, mode: LimitState) -> Self:
        """The space of one limit state."""
        needed, dependence = set(mode.arguments), self.dependence
        if dependence and needed.isdisjoint(dependence.names):
            dependence = None
        needed.update(dependence.names if dependence else ())
        marginals = {name: m for name, m in self.marginals.items() if name in needed}
        return replace(
            self,
            # A mode of constants keeps one idle variable, so that no array is empty.
            marginals=marginals or dict([next(iter(self.marginals.items()))]),
            constants={name: x for name, x in self.constants.items() if name in needed},
            dependence=dependence,
            modes=(mode,),
            system=None,
            scales=(),
        )

    def of_modes(self, modes: Sequence[int]) -> Self:
        """The space in which these modes must all fail, over all the variables."""
        return replace(
            self,
            modes=tuple(self.modes[i] for i in modes),
            system="parallel" if len(modes) > 1 else None,
            scales=tuple(self.scales[i] for i in modes if self.scales and len(modes) > 1),
        )

    def with_policy(self, on_error: OnError) -> Self:
        """With "fail", a sample at which g raises fails, and `has_raised` finds it in g."""
        return replace(self, modes=tuple(replace(mode, on_error=on_error) for mode in self.modes))

    def renewing(self, renewed: Collection[str]) -> Self:
        """The same problem, in which a new u for these variables leaves the others as they were."""
        assert not isinstance(self.dependence, ShiftedDependence)
        lasting = [name for name in self.marginals if name not in renewed]
        return replace(self, dependence=self.dependence and self.dependence.conditioned_on(lasting))

    def positions(self, names: Sequence[str]) -> list[int]:
        """Where the named variables stand in u."""
        order = {name: i for i, name in enumerate(self.marginals)}
        return [order[name] for name in names]

    def tile(self, tile: Tile) -> Self:
        """A rectangular part of the grid, still in broadcast form."""
        shape = tuple(len(range(n)[part]) for n, part in zip(self.shape, tile, strict=True))
        return self._select(shape, lambda x: slice_cells(x, tile))

    def take(self, cells: Indices) -> Self:
        """A flat list of cells, which may repeat."""
        index = np.unravel_index(cells, self.shape) if len(self.shape) > 1 else (cells,)
        return self._select((len(cells),), lambda x: take_cells(x, index))

    def flat(self) -> Self:
        return self.take(np.arange(self.size))

    def _select(self, shape: tuple[int, ...], pick: Callable[[Array], Array]) -> Self:
        marginals = {
            name: Marginal(m.family, tuple(map(pick, m.parameters))) if m.varies else m
            for name, m in self.marginals.items()
        }
        constants = {name: pick(x) if x.ndim else x for name, x in self.constants.items()}
        dependence = self.dependence and self.dependence.select(pick)
        scales = tuple(map(pick, self.scales))
        return type(self)(
            shape,
            marginals,
            constants,
            dependence,
            self.modes,
            self.system,
            scales,
            self.log_factor,
        )

    def physical(self, u: Array | Sequence[Array]) -> Values:
        """Every input's value at standard normal points, whose first axis is the variable."""
        z = self._coupled(dict(zip(self.marginals, u, strict=True)))
        random = {name: m.from_normal(z[name]) for name, m in self.marginals.items()}
        return {**self.constants, **random}

    def log_factors(self, u: Array) -> Array:
        return self.log_factor(u) if self.log_factor else np.zeros(u.shape[1])

    def draw(self, rng: np.random.Generator, size: int) -> list[Array]:
        """Each variable's cheapest standard values. They do not depend on the cell."""
        coupled = self.dependence.names if self.dependence else ()
        return [
            normal_draws(rng, size) if name in coupled else m.family.draw(rng, size)
            for name, m in self.marginals.items()
        ]

    def from_draws(self, draws: Sequence[Array]) -> Values:
        """Every input's value for the output of `draw`."""
        z = self._coupled(dict(zip(self.marginals, draws, strict=True)))
        coupled = self.dependence.names if self.dependence else ()
        random = {
            name: m.from_normal(z[name]) if name in coupled else m.from_draw(z[name])
            for name, m in self.marginals.items()
        }
        return {**self.constants, **random}

    def _coupled(self, u: Values) -> Values:
        if not self.dependence:
            return u
        names = self.dependence.names
        z = self.dependence.couple(np.array(np.broadcast_arrays(*(u[name] for name in names))))
        return u | dict(zip(names, z, strict=True))

    def mode_margins(self, values: Values, on_nan: OnNan) -> list[Array]:
        """Each mode's g, in its own broadcast shape. Unless it raises, NaN is left in."""
        margins = margins_of(self.modes, values, trial=on_nan == "keep")
        if on_nan == "raise":
            for mode, g in zip(self.modes, margins, strict=True):
                refuse_nan(mode, g, values, NAN_ADVICE)
        return margins

    def combine(self, margins: Sequence[Array]) -> Array:
        """The system's g. A NaN mode has failed, which decides a series system only."""
        if self.scales:
            with np.errstate(over="ignore"):
                margins = [
                    np.where(has_raised(g), RAISED, g / scale)
                    for g, scale in zip(margins, self.scales, strict=True)
                ]
        return cast(Array, combine(self.system, margins))

    def entry_margins(self, values: Values, on_nan: OnNan) -> list[Array]:
        """g of each mode and then of the system. Failure is `not g > 0`, which includes NaN."""
        margins = self.mode_margins(values, on_nan)
        return [*margins, self.combine(margins)] if self.system else margins

    def margin_of(self, values: Values, samples: int, on_nan: OnNan) -> Array:
        """g of this space's one mode or system, for every cell and sample."""
        g = self.combine(self.mode_margins(values, on_nan))
        shape = (*self.shape, samples)
        return g if g.shape == shape else np.broadcast_to(g, shape)

    def margin(self, u: Array, on_nan: OnNan) -> Array:
        """`margin_of` at standard normal points."""
        return self.margin_of(self.physical(u), u.shape[-1], on_nan)


def slice_cells(x: Array, tile: Tile) -> Array:
    """The part of a compact array that a tile needs."""
    if x.ndim <= 1:
        return x
    return x[tuple(part if n > 1 else slice(None) for n, part in zip(x.shape, tile, strict=False))]


def take_cells(x: Array, index: Sequence[Indices]) -> Array:
    """A compact array's values in the indexed cells, as a column."""
    if x.size == 1:
        return x.reshape(())
    column: Array = x[tuple(i if n > 1 else 0 for n, i in zip(x.shape, index, strict=False))]
    return column
