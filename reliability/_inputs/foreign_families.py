"""Maps from standard normal space for SciPy's and OpenTURNS' distributions.

Their own quantiles are used wherever they are right. `tests/assumptions/test_distributions.py`
holds where they are not.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np

from .._types import Array
from .families import Family, by_tail
from .quantile_tables import TAIL_BEGINS, Atoms, below_underflow, tail_from_density

# SciPy's discrete laws invert 1 − q. Far below this they give NaN or infinity, or never return.
_DISCRETE_REACH = 1e-12
_FAR = 1e-30

Quantile = Callable[[Array], Array]


@dataclass(frozen=True)
class FrozenScipyFamily(Family):
    """`stats.norm(10, 2)` and its like. Its parameters may be swept."""

    generator: Any
    keywords: tuple[str, ...]

    @property
    def has_atoms(self) -> bool:
        return hasattr(self.generator, "pmf")

    def call(self, method: str, *arguments: Any) -> Any:
        split = len(arguments) - len(self.keywords)
        named = dict(zip(self.keywords, arguments[split:], strict=True))
        return getattr(self.generator, method)(*arguments[:split], **named)

    def from_normal(self, u: Array, *parameters: Array) -> Array:
        return by_tail(
            u, partial(self._quantile, False), partial(self._quantile, True), *parameters
        )

    def from_log_cdf(self, log_cdf: Array, *parameters: Array) -> Array:
        near = super().from_log_cdf
        if self.has_atoms:
            return near(log_cdf, *parameters)
        return below_underflow(near, partial(self.call, "logcdf"), log_cdf, *parameters)

    def _quantile(self, upper: bool, probability: Array, *parameters: Array) -> Array:
        least = _DISCRETE_REACH if self.has_atoms else 0
        x: Array = self.call("isf" if upper else "ppf", probability.clip(min=least), *parameters)
        far = np.flatnonzero(probability < least)
        if len(far):
            table = np.column_stack([np.zeros(len(far)), *(p[far] for p in parameters)])
            laws, which = np.unique(table, axis=0, return_inverse=True)
            for i, law in enumerate(laws):
                if atoms := _frozen_atoms(self, tuple(law[1:])):
                    rows = far[which.ravel() == i]
                    x[rows] = atoms.quantile(probability[rows], upper)
        return x


@lru_cache(maxsize=256)
def _frozen_atoms(family: FrozenScipyFamily, parameters: tuple[float, ...]) -> Atoms | None:
    median = family.call("median", *parameters)
    return Atoms.on_integers(lambda x: family.call("pmf", x, *parameters), median)


class _TabulatedFamily(Family):
    """Its tables are built on first use, and do not travel to workers or enter a checkpoint."""

    def __init__(self, law: Any) -> None:
        self.law = law

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.law,)

    def from_normal(self, u: Array, *parameters: Array) -> Array:
        return by_tail(u, partial(self._quantile, False), partial(self._quantile, True))

    def _quantile(self, upper: bool, probability: Array) -> Array:
        raise NotImplementedError


class RandomVariableFamily(_TabulatedFamily):
    """SciPy's newer kind, such as `stats.Normal(mu=10, sigma=2)` or `stats.Binomial`."""

    @property
    def has_atoms(self) -> bool:
        # SciPy does not export the base class.
        return any(base.__name__ == "DiscreteDistribution" for base in type(self.law).__mro__)

    def from_log_cdf(self, log_cdf: Array, *parameters: Array) -> Array:
        near = super().from_log_cdf
        return near(log_cdf) if self.has_atoms else below_underflow(near, self.law.logcdf, log_cdf)

    @cached_property
    def _atoms(self) -> Atoms | None:
        return Atoms.on_integers(self.law.pmf, self.law.median()) if self.has_atoms else None

    def _quantile(self, upper: bool, probability: Array) -> Array:
        if self._atoms:
            return self._atoms.quantile(probability, upper)
        least = _DISCRETE_REACH if self.has_atoms else 0
        x: Array = (self.law.iccdf if upper else self.law.icdf)(probability.clip(min=least))
        return x


class OpenturnsFamily(_TabulatedFamily):
    """The upper quantiles of its discrete laws are a step off, and many far tails are cut short."""

    @property
    def has_atoms(self) -> bool:
        return not self.law.isContinuous()

    def _quantile(self, upper: bool, probability: Array) -> Array:
        if self._atoms:
            return self._atoms.quantile(probability, upper)
        x, far = self._own_quantile(upper, probability), probability < TAIL_BEGINS
        if far.any() and (tail := self._upper_tail if upper else self._lower_tail):
            x[far] = tail(probability[far])
        # A mixture's quantile is a numerical root, which only comes near an atom.
        for value, below, above in self._mixed_atoms:
            inside = (above, 1 - below) if upper else (below, 1 - above)
            x[(inside[0] < probability) & (probability <= inside[1])] = value
        return x

    def _own_quantile(self, upper: bool, probability: Array) -> Array:
        return np.array(self.law.computeQuantile(probability, upper)).ravel()

    @cached_property
    def _atoms(self) -> Atoms | None:
        if not self.law.isDiscrete():
            return None
        values = np.array(self.law.getSupport()).ravel()
        masses = _density(self.law, values)
        # An endless support is listed only as far as a probability of about 1e-14.
        if len(values) > 2 and (np.diff(values) == 1).all():
            longer = Atoms.on_integers(partial(_density, self.law), values[masses.argmax()])
            return longer or Atoms.of(values, masses)
        return Atoms.of(values, masses)

    @cached_property
    def _mixed_atoms(self) -> list[tuple[float, float, float]]:
        """Each atom of a mixture, with the probabilities below it and above it."""
        values, masses = _atoms_of_parts(self.law)
        return [
            (x, self.law.computeCDF(x) - masses[values == x].sum(), 1 - self.law.computeCDF(x))
            for x in np.unique(values).tolist()
        ]

    @cached_property
    def _upper_tail(self) -> Quantile | None:
        return self._tail(upper=True)

    @cached_property
    def _lower_tail(self) -> Quantile | None:
        return self._tail(upper=False)

    def _tail(self, upper: bool) -> Quantile | None:
        """A table for a tail whose quantile does not invert its own probability."""
        probabilities = np.array([10 * TAIL_BEGINS, TAIL_BEGINS, _FAR])
        before, start, far = self._own_quantile(upper, probabilities)
        probability = self.law.computeComplementaryCDF if upper else self.law.computeCDF
        if start == before or (np.isfinite(far) and abs(probability(far) / _FAR - 1) < 1e-6):
            return None
        support = self.law.getRange()
        bound = np.inf
        if (support.getFiniteUpperBound() if upper else support.getFiniteLowerBound())[0]:
            bound = (support.getUpperBound() if upper else support.getLowerBound())[0]
        return tail_from_density(partial(_density, self.law), start, start - before, bound)


def _mixed_parts(law: Any) -> list[tuple[float, Any]]:
    """The weighted parts of an OpenTURNS mixture that has both atoms and a density, or none."""
    mixture = law.getImplementation() if hasattr(law, "getImplementation") else law
    if law.isContinuous() or law.isDiscrete() or mixture.getClassName() != "Mixture":
        return []
    return list(zip(mixture.getWeights(), mixture.getDistributionCollection(), strict=True))


def _density(law: Any, x: Array) -> Array:
    """OpenTURNS refuses it for such a mixture. It is then that of the parts between the atoms."""
    if not (parts := _mixed_parts(law)):
        return np.array(law.computePDF(x[:, None])).ravel()
    densities = [weight * _density(part, x) for weight, part in parts if not part.isDiscrete()]
    total: Array = np.sum(densities, axis=0)
    return total


def _atoms_of_parts(law: Any) -> tuple[Array, Array]:
    """The values and masses of the discrete parts of an OpenTURNS law."""
    if law.isDiscrete():
        return np.array(law.getSupport()).ravel(), np.array(law.getProbabilities())
    values, masses = [np.empty(0)], [np.empty(0)]
    for weight, part in _mixed_parts(law):
        own_values, own_masses = _atoms_of_parts(part)
        values.append(own_values)
        masses.append(weight * own_masses)
    return np.concatenate(values), np.concatenate(masses)
