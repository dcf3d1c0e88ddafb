"""Choosing the times of inspection, on one set of stored lives."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._problem.detection import DetectionCurve
from ..._problem.likelihood import Observed
from ..._problem.space import OnNan
from ..._problem.systems import System
from ..._types import Array, Fields, Mask
from ..sampling.confidence_intervals import unseen_bound
from .history_sampling import CRUDE_SHARE
from .plan_lives import Lives
from .plan_periods import Periods

# An inspection that lowers p_f by less than this share is of no use.
LEAST_GAIN = 0.02
# Below the ln of any chance that a float can hold.
_IMPOSSIBLE = -1000.0
_POINTS_AT_ONCE = 16_384


@dataclass(frozen=True)
class Detector:
    """What an inspection would see. The cells of `quantity`, like the `curves`, follow the axis.

    `variables` are where the quantity's own stand in the problem's.
    """

    quantity: Observed
    variables: list[int]
    curves: Sequence[DetectionCurve]

    def log_miss(self, u: Array, position: int) -> Array:
        """ln of the probability that nothing is found."""
        parts = np.array_split(u, u.shape[1] // _POINTS_AT_ONCE + 1, axis=1)
        sizes = (self._sizes(part, [position], "raise")[0] for part in parts)
        return np.concatenate([self.curves[position].log_chance(x, False) for x in sizes])

    def steering(self, u: Array, positions: Sequence[int]) -> Array:
        """`log_miss` at each position. In place of −inf, it still falls as the flaw grows."""
        logs = np.empty((len(positions), u.shape[1]))
        if not logs.size:
            return logs
        for row, position, sizes in zip(
            logs, positions, self._sizes(u, positions, "keep"), strict=True
        ):
            curve = self.curves[position]
            row[:] = curve.log_chance(sizes, False)
            if (found := ~np.isfinite(row)).any():
                excess = curve.shortfall(sizes[found], False) / (abs(curve.sizes[-1]) or 1)
                row[found] = _IMPOSSIBLE * (1 + np.log1p(np.fmin(excess, 1e300)))
        return logs

    def _sizes(self, u: Array, positions: Sequence[int], on_nan: OnNan) -> Array:
        here = Observed(self.quantity.space.take(np.array(positions)), self.quantity.known)
        return here.in_each_cell(u[self.variables].astype(float), on_nan)


@dataclass(frozen=True)
class Demand:
    """p_f must stay within `limit` at the `judged` values of the axis.

    An inspection may fall on those that are `allowed`.
    """

    limit: float
    periods: Periods
    judged: Mask
    allowed: Mask


@dataclass(frozen=True)
class Schedule:
    """Positions on the axis: of the inspections, and of the first value that they cannot hold."""

    inspected: tuple[int, ...]
    missed_from: int | None


class Scheduler:
    def __init__(
        self, lives: Lives, detector: Detector, demand: Demand, system: System | None
    ) -> None:
        self._lives, self._detector, self._demand, self._system = lives, detector, demand, system
        # Without a system, every mode must hold the target.
        self.deciding = slice(-1 if system else 0, None)
        self._misses: dict[int, Array] = {}
        self._given: dict[tuple[int, ...], Fields] = {}
        self._latest: tuple[tuple[int, ...], Array] = (), np.ones(lives.count)

    def schedule(self, by: str) -> Schedule:
        """Wait until the next value of the axis would miss the target, and then inspect.

        If that is not enough, inspect at the values before it too, for as long as each helps.
        `by` is the field that is held within the limit: "pf", or to be safe "pf_high".
        """
        inspected: tuple[int, ...] = ()
        for due in np.flatnonzero(self._demand.judged).tolist():
            trial = self._with_enough(inspected, due, by)
            if self._worst(trial, "pf", due) > self._demand.limit:
                return Schedule(inspected, due)
            inspected = trial
        return Schedule(inspected, None)

    def _with_enough(self, inspected: tuple[int, ...], due: int, by: str) -> tuple[int, ...]:
        for position in np.flatnonzero(self._demand.allowed[:due])[::-1].tolist():
            pf = self._worst(inspected, "pf", due)
            if not pf or self._worst(inspected, by, due) <= self._demand.limit:
                break
            if position not in inspected:
                more = tuple(sorted([*inspected, position]))
                if self._worst(more, "pf", due) > pf * (1 - LEAST_GAIN):
                    break
                inspected = more
        return inspected

    def given(self, inspected: tuple[int, ...]) -> Fields:
        """Every value of the axis, given that all of these inspections find nothing."""
        if inspected not in self._given:
            lives, factors = self._lives, self._factors(inspected)
            weights = lives.standing * factors
            total = weights.sum()
            chance = total / lives.standing.sum()
            even = min(
                lives.count * CRUDE_SHARE * chance, total**2 / (weights**2).sum() if total else 0
            )
            bound = unseen_bound(even) if even else 1.0
            first, outlasting = lives.weighed(factors)
            fields = self._demand.periods.fields(
                first, outlasting, self._system, lives.survived, bound
            )
            self._given[inspected] = fields | {"nothing_found": np.full_like(fields["pf"], chance)}
        return self._given[inspected]

    def along(self, inspected: tuple[int, ...]) -> Fields:
        """Each value given the inspections before it. `nothing_found` counts its own too."""
        fields = {name: x.copy() for name, x in self.given(()).items()}
        for count, position in enumerate(inspected, 1):
            for name, values in self.given(inspected[:count]).items():
                start = position + (name != "nothing_found")
                fields[name][:, start:] = values[:, start:]
        return fields

    def _worst(self, inspected: tuple[int, ...], name: str, position: int) -> float:
        return float(self.given(inspected)[name][self.deciding, position].max())

    def _factors(self, inspected: tuple[int, ...]) -> Array:
        """Each sample's chance of passing them all."""
        done, factors = self._latest
        if not set(done) <= set(inspected):
            done, factors = (), np.ones(self._lives.count)
        for position in sorted(set(inspected) - set(done)):
            if position not in self._misses:
                logs = self._detector.log_miss(self._lives.points, position)
                self._misses[position] = np.exp(logs).astype(np.float32)
            factors = factors * self._misses[position]
        self._latest = inspected, factors
        return factors
