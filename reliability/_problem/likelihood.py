"""The likelihood of evidence, as a function of a point in standard normal space."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from .._errors import ModelError
from .._execution.streams import Purpose, stream
from .._types import Array, Indices
from .._user_model.checks import refuse_mixing, refuse_nan
from .._user_model.messages import show_point
from .detection import DetectionCurve
from .process_paths import Paths
from .space import OnNan, Space

_PATH_VALUES_AT_ONCE = 2**20


@dataclass(frozen=True)
class Observed:
    """What a space's limit states give in its cells, with some inputs set to known values."""

    space: Space
    known: Mapping[str, Array]

    def __call__(self, u: Array | list[Array], on_nan: OnNan) -> Array:
        """The least value over the cells. A mode that fails in any one of them has failed."""
        space, size = self.space, u[0].shape[-1]
        margins = space.mode_margins(self.inputs(u), on_nan)
        return space.combine([np.broadcast_to(g, (space.size, size)).min(axis=0) for g in margins])

    @property
    def variables(self) -> set[str]:
        """Those whose standard normal values it depends on."""
        space = self.space
        names = {name for mode in space.modes for name in mode.arguments} - self.known.keys()
        if space.dependence and not names.isdisjoint(space.dependence.names):
            names.update(space.dependence.names)
        return names.intersection(space.names)

    def inputs(self, u: Array | list[Array]) -> dict[str, Array]:
        known = {name: np.full(u[0].shape[-1], x) for name, x in self.known.items()}
        return self.space.physical(u) | known

    def refuse_mixing(self) -> None:
        """A sum over the data, as in a log-likelihood, easily becomes one over the samples."""
        values = self.inputs(
            stream(0, Purpose.PROBES, 3).standard_normal((self.space.dimension, 7))
        )
        if self.space.modes[0].vectorized:
            refuse_mixing(self.space.modes[0], values)

    def quantity(self, u: Array, on_nan: OnNan) -> Array:
        """The value of the one function, in the one cell."""
        return np.asarray(self.in_each_cell(u, on_nan)[0])

    def in_each_cell(self, u: Array, on_nan: OnNan) -> Array:
        """The values of the one function, as (cells, points)."""
        (mode,), values = self.space.modes, self.inputs(u)
        value, *more = mode.outputs(values, trial=on_nan == "keep")
        if more:
            raise ModelError(f"{mode.label} returned a pair. It must return one value per point.")
        if on_nan != "keep":
            refuse_nan(mode, value, values)
        return np.broadcast_to(value, (self.space.size, u.shape[1]))


@dataclass(frozen=True)
class Inspected:
    """The outcome of one inspection."""

    size: Callable[[Array, OnNan], Array]
    curve: DetectionCurve
    found: bool

    def __call__(self, u: Array, on_nan: OnNan) -> Array:
        return self.curve.log_chance(self.size(u, on_nan), self.found)


@dataclass(frozen=True)
class Stated:
    """A log-likelihood that the user wrote."""

    function: Observed

    def __call__(self, u: Array, on_nan: OnNan) -> Array:
        logs = self.function.quantity(u, on_nan)
        if not (infinite := logs == np.inf).any() or on_nan == "keep":
            return np.where(infinite, np.nan, logs)
        (mode,), values = self.function.space.modes, self.function.inputs(u[:, infinite][:, :1])
        point = show_point(mode.called, {name: values[name].item() for name in mode.arguments})
        raise ModelError(f"{mode.label} gave +inf at {point}. It must be finite, or −inf.")


Term = Callable[[Array, OnNan], Array]


def log_product(terms: Sequence[Term], u: Array, on_nan: OnNan = "keep") -> Array:
    """ln of the likelihood of independent items. A trial point that gives NaN is ruled out."""
    total = sum((term(u, on_nan) for term in terms), np.zeros(u.shape[1]))
    return np.where(np.isnan(total), -np.inf, total)


@dataclass(frozen=True)
class Readings:
    """Independent normal errors on one quantity."""

    quantity: Callable[[Array, OnNan], Array]
    values: Array
    std: float


@dataclass(frozen=True)
class Survived:
    """The system stood through every cell of `margin`.

    `pulses` says which value of each renewed variable holds in each cell. For those in `kept`, the
    last value is the point's own. The values of a process are drawn from its `paths`.
    """

    margin: Observed
    pulses: Mapping[str, Indices]
    kept: Sequence[str]
    paths: Mapping[str, Paths] = field(default_factory=dict)

    def __call__(self, u: Array, rng: np.random.Generator) -> Array:
        """The least margin in one history of the renewed loads."""
        if not self.paths:
            return self._in_one_history(u, rng)
        parts = np.array_split(
            u, u.shape[1] * self.margin.space.size // _PATH_VALUES_AT_ONCE + 1, 1
        )
        return np.concatenate([self._in_one_history(part, rng) for part in parts])

    def _in_one_history(self, u: Array, rng: np.random.Generator) -> Array:
        history, positions = list(u), self.margin.space.positions(list(self.pulses))
        for i, (name, pulses) in zip(positions, self.pulses.items(), strict=True):
            if paths := self.paths.get(name):
                values = paths.draw(rng, u.shape[1])
                if name in self.kept:
                    # The path given its last value, by kriging.
                    values += paths.correlation(np.array([-1])) * (u[i] - values[-1])
            else:
                values = rng.standard_normal((pulses[-1] + 1, u.shape[1]))
                if name in self.kept:
                    values[-1] = u[i]
            history[i] = values[pulses]
        return self.margin(history, "keep")


@dataclass(frozen=True)
class JointLikelihood:
    dimension: int
    readings: tuple[Readings, ...]
    survivals: tuple[Survived, ...]
    inspections: tuple[Inspected, ...] = ()
    stated: tuple[Stated, ...] = ()
    # The variables that the evidence tells something about, with their positions in u.
    informed: Mapping[str, int] = field(default_factory=dict)
    # Whether each reading is known to be a function of one direction.
    is_of_ridges: bool = False

    @property
    def others(self) -> tuple[Term, ...]:
        """What was observed besides readings."""
        return (*self.stated, *self.inspections)

    def of_observations(self, u: Array, on_nan: OnNan = "keep") -> Array:
        """ln of the likelihood of all but what was survived. `on_nan` is for the `others`."""
        readings = self.of_readings(u)
        return readings + log_product(self.others, u, on_nan) if self.others else readings

    @property
    def log_constant(self) -> float:
        """What `of_readings` leaves out of the readings' normal densities."""
        return -sum(
            len(x.values)
            * float(np.log(2 * np.pi) / 2 + np.log(x.std) + (x.values / x.std).var() / 2)
            for x in self.readings
        )

    def of_readings(self, u: Array, on_nan: OnNan = "keep") -> Array:
        """−χ²/2 of each measurement's mean. The scatter about it is the same for every point."""
        total = np.zeros(u.shape[1])
        for readings in self.readings:
            with np.errstate(over="ignore"):
                miss = (readings.quantity(u, on_nan) - readings.values.mean()) / readings.std
                total += len(readings.values) * miss**2
        return np.where(np.isnan(total), -np.inf, -total / 2)

    def survival(self, u: Array, rng: np.random.Generator) -> Array:
        """The least margin of everything that was survived, for one history of renewed loads."""
        least = np.full(u.shape[1], np.inf)
        for survived in self.survivals:
            least = np.minimum(least, survived(u, rng))
        # g = 0 and NaN are failures.
        return np.where(least > 0, least, np.where(np.isnan(least), -np.inf, least - 1e-300))

    def __call__(self, u: Array, rng: np.random.Generator, on_nan: OnNan = "keep") -> Array:
        """ln of the likelihood. With renewed loads it is random, and right on average."""
        if not u.shape[1]:
            return np.zeros(0)
        return np.where(self.survival(u, rng) > 0, self.of_observations(u, on_nan), -np.inf)
