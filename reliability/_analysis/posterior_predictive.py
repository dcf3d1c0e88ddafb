"""The distribution of a further reading, averaged over what the readings leave of the parameters.

    F(x) = ∫ F(x | location, scale) · p(location, scale | readings)

The prior is flat in the location and in ln(scale). For exact normal readings this gives
x̄ + s·√(1 + 1/n)·t with n − 1 degrees of freedom, the formula of EN 1990 annex D for an unknown
variance. For any law of location and scale, a further reading then falls below the p-fractile with
probability p, on average over samples. Other cases than the normal one are integrated numerically.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from .._files.censored import CensoredReadings
from .._inputs.predictive import Predictive, Student, student_std
from .._types import Array
from .location_scale import (
    GUMBEL,
    NORMAL,
    Law,
    in_own_unit,
    log_likelihood,
    logarithms,
    standardised,
)

# Each family's law, and the sign of ln x that follows it; 0 for x itself.
_LAWS = {
    "normal": (NORMAL, 0),
    "lognormal": (NORMAL, 1),
    "gumbel": (GUMBEL, 0),
    "weibull": (GUMBEL, -1),
    "frechet": (GUMBEL, 1),
}
PREDICTIVE_FAMILIES = tuple(_LAWS)

_DEPTH = 60.0  # parameters are kept down to e^−60 of the highest density, far below Φ(−9)
_REACH = 9.0
_LOCATIONS = 64
_KNOTS = 145


def predictive_law(family: str, readings: CensoredReadings) -> Predictive:
    """The posterior predictive distribution of one of `PREDICTIVE_FAMILIES`."""
    law, sign = _LAWS[family]
    x, unit = in_own_unit(readings)
    y, centre, scale = standardised(logarithms(x, sign) if sign else x)
    n = y.values.size
    standard: Student | _Mixture
    if law is NORMAL and not y.censored:
        standard, scale = Student(n - 1), scale * np.sqrt((n + 1) / (n - 1))
    else:
        standard = _Mixture(law, y)
    title = f"predictive {family} from {readings.count_in_words()}"
    if sign:
        # The tail of ln x falls only as a power, so x has no moments.
        centre, moments = unit * np.exp(sign * centre), (np.inf, np.inf)
        return Predictive(
            title, standard, centre, scale, moments, logarithmic=True, mirrored=sign < 0
        )
    mean, std = standard.moments if isinstance(standard, _Mixture) else (0, student_std(n - 1))
    moments = float(unit * (centre + scale * mean)), float(unit * scale * std)
    return Predictive(title, standard, unit * centre, unit * scale, moments, logarithmic=False)


class _Posterior(NamedTuple):
    """Nodes of the trapezoidal rule, with shift = location/scale. The weights sum to 1."""

    shifts: Array
    scales: Array
    log_weights: Array


def _zoom(
    log_density: Callable[[Array], Array], low: float, high: float, count: int
) -> tuple[Array, Array]:
    """Even steps over just the range that matters of a density with one peak, and its values."""
    while True:
        nodes = np.linspace(low, high, count)
        values = log_density(nodes)
        first, last = np.flatnonzero(values >= values.max() - _DEPTH)[[0, -1]]
        if last - first >= 0.75 * count or high - low < 1e-12 * abs(high):
            return nodes, values
        low, high = nodes[max(first - 1, 0)], nodes[min(last + 1, count - 1)]


@dataclass(frozen=True, eq=False)
class _Mixture:
    """The map from standard normal values to the predictive law of the standardised readings `y`.

    It is worked out when first used, as most candidates of a fit never are.
    """

    law: Law
    y: CensoredReadings

    def __call__(self, u: Array) -> Array:
        middle, typical, spline = self._table
        inner = np.clip(u, spline.x[0], spline.x[-1])
        asinh = spline(inner)
        if np.any(inner != u):  # beyond the table, the map goes on along its tangent
            asinh = np.clip(asinh + (u - inner) * spline(inner, 1), -600, 600)
        return np.asarray(middle + typical * np.sinh(asinh))

    @property
    def moments(self) -> tuple[float, float]:
        shifts, scales, log_weights = self._posterior
        weights, means = np.exp(log_weights), scales * (shifts + self.law.mean)
        mean = float(weights @ means)
        variance = weights @ ((means - mean) ** 2 + (scales * self.law.std) ** 2)
        return mean, float(np.sqrt(variance)) if self.y.values.size > 3 else np.inf

    @cached_property
    def _posterior(self) -> _Posterior:
        likelihood = log_likelihood(self.law, self.y)
        farthest = np.abs(self.y.with_limits()).max()

        def row(log_scale: float) -> tuple[Array, Array]:
            scale = float(np.exp(log_scale))
            reach = farthest / scale + 100
            shifts, values = _zoom(likelihood(scale), -reach, reach, _LOCATIONS)
            return shifts, values + np.log((shifts[1] - shifts[0]) * scale)

        def marginal(log_scales: Array) -> Array:
            return np.array([np.logaddexp.reduce(row(each)[1]) for each in log_scales])

        # The limits may have set the spread, and be far wider apart than the exact readings.
        ends = _zoom(marginal, np.log(self.y.values.std()) - 8, 40, 24)[0][[0, -1]]
        # Few readings leave a long tail of large scales.
        log_scales = np.linspace(ends[0], ends[1], 64 + 1000 // self.y.values.size)
        shifts, weights = np.concatenate([row(each) for each in log_scales], axis=1)
        kept = weights > weights.max() - _DEPTH
        scales = np.exp(log_scales).repeat(_LOCATIONS)
        return _Posterior(shifts[kept], scales[kept], weights[kept] - special.logsumexp(weights))

    @cached_property
    def _table(self) -> tuple[float, float, Any]:
        """A middle, a typical scale, and asinh((z − middle)/typical) as a spline in u."""
        from scipy.interpolate import PPoly, make_interp_spline

        middle = self.moments[0]
        shifts, scales, log_weights = self._posterior

        def score(z: float) -> float:
            """Φ⁻¹(F(z)), summed over the nearer tail."""
            side, tail = (-1, self.law.log_above) if z > middle else (1, self.law.log_below)
            terms = log_weights + tail(z / scales - shifts)
            top = terms.max()
            return side * float(special.ndtri_exp(top + np.log(np.exp(terms - top).sum())))

        typical = np.exp(np.exp(log_weights) @ np.log(scales))

        def scores(asinh: Array) -> Array:
            return np.array([score(middle + typical * z) for z in np.sinh(asinh)])

        def knots(count: int) -> Array:
            """Places that are about evenly spaced in u, going by all those tried so far."""
            wanted = np.arcsinh(np.linspace(-_REACH, _REACH, count))
            return np.asarray(np.interp(wanted, np.arcsinh(np.sort(u)), np.sort(tried)))

        tried = np.sinh(np.linspace(-4.2, 4.2, 41))
        u = scores(tried)
        for _ in range(2):
            more = knots(25)
            tried, u = np.append(tried, more), np.append(u, scores(more))
        asinh = knots(_KNOTS)
        return middle, typical, PPoly.from_spline(make_interp_spline(scores(asinh), asinh, k=5))
