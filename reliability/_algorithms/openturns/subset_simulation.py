"""Subset simulation (Au and Beck 2001) of one cell, repeated so that its scatter is known.

A series system is not led by the least of its margins, which would follow one mode and could lose
the others. Each mode has its own levels, and p_f = Σ p_i·E[1/N | mode i fails], where N modes fail.
So does each of a system's cut sets, unless they are many.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..._execution.streams import Purpose, stream
from ..._problem.mode_scales import SCALE_SAMPLES, in_common_units
from ..._problem.openturns_view import CountedMargin, borrowed_openturns, failure_event
from ..._problem.space import OnNan, Space
from ..._problem.systems import Structure, is_redundant
from ..._status import Status
from ..._types import Array, Fields
from ..batching.jobs import stack_entries
from ..design_points.discrete_states import has_rare_state
from ..sampling.confidence_intervals import binomial_fields, replicate_fields
from ..sampling.crude_monte_carlo import sample_crudely

DEFAULT_SAMPLES = 24_000
RUNS = 12
CHAIN_LENGTH = 10
_MOST_LEVELS = 25
_MOST_CUT_SETS = 12
# Runs that differ by more than this have found different regions, or none.
_SCATTERED = 0.35
# Modes that together hold less than this share of a series system's p_f are left out of it.
_NEGLIGIBLE = 1e-3
# A discrete state needs this many samples in each run, unless it holds under this share of p_f.
_STATE_SEEN, _MATTERS = 4, 0.05


def simulate_subsets(
    seed: int, samples: int, target_cov: float | None, on_nan: OnNan, space: Space
) -> Fields:
    """Every entry of a space of one cell."""
    space, new = space.flat(), partial(_Simulation, seed, samples, target_cov, on_nan)
    modes = [new(space.only(mode)) for mode in space.modes]
    entries = [mode.fields() for mode in modes]
    if is_redundant(space.system):
        entries.append(new(in_common_units(space), calls=SCALE_SAMPLES).fields())
    elif space.system:
        entries.append(_series(new(space), modes, entries))
    # No level leads to a state of a discrete input that the first samples are too few to hold.
    seen = _STATE_SEEN * RUNS / _first_samples(samples, target_cov)
    for entry, fields in zip(space.entries(), entries, strict=True):
        if fields["status"] == Status.OK and has_rare_state(entry, seen, _MATTERS * fields["pf"]):
            fields["status"] = np.asarray(Status.NOT_SMOOTH, dtype=np.int8)
    return {name: values[:, None] for name, values in stack_entries(entries).items()}


def _first_samples(samples: int, target_cov: float | None) -> int:
    """Those of the first level, in all the runs together."""
    return samples if target_cov is None else min(samples, DEFAULT_SAMPLES)


@dataclass
class _Simulation:
    """One entry's runs, and what they have counted."""

    seed: int
    samples: int
    target_cov: float | None
    on_nan: OnNan
    space: Space
    calls: int = 0
    nans: int = 0
    errors: int = 0
    # If the levels stalled, the probability of the last one, within which failure may lie.
    unexplored: float = 0.0

    def fields(self, leading: Space | None = None) -> Fields:
        """`leading` holds the modes that the levels follow, if not all of them."""
        seed, samples, target_cov, space = self.seed, self.samples, self.target_cov, self.space
        first = _first_samples(samples, target_cov)
        chains = first // (RUNS * CHAIN_LENGTH)
        counts = sample_crudely(None, space, seed, first, None, self.on_nan)
        self._count(first, counts.nans[-1, 0], counts.errors[-1, 0])
        leading, estimates = leading or space, list[float]()
        if leading.modes and counts.failures[-1, 0] * CHAIN_LENGTH < first:
            for run in range(RUNS if target_cov is None else samples // (chains * CHAIN_LENGTH)):
                with borrowed_openturns(stream(seed, Purpose.SUBSET, run)):
                    estimates.append(self._estimate(leading, chains))
                if np.isnan(estimates[-1]):
                    break
                if len(estimates) >= RUNS:
                    fields = replicate_fields(np.array(estimates), min(target_cov or 1, _SCATTERED))
                    if fields["status"] == Status.OK:
                        break
        # A crude count stands where a tenth of the samples fail, and where the levels stall.
        if not estimates or np.isnan(estimates[-1]):
            if target_cov is not None:
                counts = sample_crudely(
                    None, space, seed, samples, target_cov, self.on_nan, last_only=True
                )
                self.calls += counts.samples[0]
            fields = binomial_fields(counts.failures[-1, 0], counts.samples[0], target_cov)
        counted = {"calls": self.calls, "nan_count": self.nans, "error_count": self.errors}
        return fields | {name: np.asarray(count) for name, count in counted.items()}

    def _count(self, calls: int, nans: int, errors: int) -> None:
        self.calls += calls
        self.nans += nans
        self.errors += errors

    def _estimate(self, space: Space, chains: int) -> float:
        """One run's estimate; NaN if its levels stalled."""
        cuts: list[Sequence[int]] = [[i] for i in range(len(space.modes))]
        if isinstance(space.system, Structure) and len(space.system) <= _MOST_CUT_SETS:
            cuts = list(space.system)
        elif space.system != "series":
            return self._descend(space, chains)[0]
        total = 0.0
        for i, cut in enumerate(cuts):
            pf, u = self._descend(space.of_modes(cut), chains)
            if pf > 0 and len(cuts) > 1:
                margins = space.mode_margins(space.physical(u), self.on_nan)
                down = np.array([np.broadcast_to(~(g > 0), (1, u.shape[1]))[0] for g in margins])
                failed = np.array([down[list(other)].all(axis=0) for other in cuts])
                self.calls += u.shape[1]
                pf *= (1 / failed.sum(axis=0)[failed[i]]).mean()
            total += pf
        return total

    def _descend(self, space: Space, chains: int) -> tuple[float, Array]:
        """OpenTURNS' estimate, or NaN, and the samples of its last level."""
        import openturns as ot

        margin = CountedMargin(partial(space.margin, on_nan=self.on_nan), space.dimension)
        algorithm = ot.SubsetSampling(failure_event(margin.function()))
        # A block is one step of every chain. A larger one would leave the chains too short to move.
        algorithm.setBlockSize(chains)
        algorithm.setMaximumOuterSampling(CHAIN_LENGTH)
        algorithm.setConditionalProbability(1 / CHAIN_LENGTH)
        algorithm.setKeepSample(True)
        most = _MOST_LEVELS * chains * CHAIN_LENGTH
        algorithm.setStopCallback(lambda: margin.calls > most)
        try:
            algorithm.run()
            finished = margin.calls <= most
        except (RuntimeError, TypeError):
            margin.raise_own_error()
            finished = False
        self._count(margin.calls, margin.nans, margin.errors)
        thresholds: Array = np.array(algorithm.getThresholdPerStep())
        if not (finished and len(thresholds) and thresholds[-1] <= 0):
            self.unexplored = float(CHAIN_LENGTH) ** -max(len(np.unique(thresholds)) - 1, 0)
            return np.nan, np.empty((space.dimension, 0))
        last = np.array(algorithm.getInputSample(algorithm.getStepsNumber() - 1)).T
        return float(algorithm.getResult().getProbabilityEstimate()), last


def _series(system: _Simulation, modes: Sequence[_Simulation], found: Sequence[Fields]) -> Fields:
    space = system.space
    least = _NEGLIGIBLE * max(own["pf"] for own in found) / len(found)
    leading, unseen = [], 0.0
    for mode, simulation, own in zip(space.modes, modes, found, strict=True):
        if own["pf"] > least:
            leading.append(mode)
        elif not space.marginals.keys().isdisjoint(mode.arguments):
            unseen += min(simulation.unexplored, float(own["pf_high"]))
    fields = system.fields(replace(space, modes=tuple(leading)))
    # A mode whose levels stalled early may hold more than the interval leaves room for.
    if fields["status"] == Status.OK and unseen > fields["pf_high"] - fields["pf"] > 0:
        fields["pf_high"] = np.minimum(fields["pf_high"] + unseen, 1)
        fields["status"] = np.asarray(Status.TARGET_MISSED, dtype=np.int8)
    return fields
