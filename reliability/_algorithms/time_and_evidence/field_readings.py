"""Readings of a field, which has too many terms to fit a posterior in.

A reading at one point is a rising or falling function of one direction in standard normal space.
The posterior differs from the prior only within the span of those directions.
"""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ..._errors import InputError
from ..._execution.streams import Purpose, stream
from ..._problem.likelihood import JointLikelihood, Readings, log_product
from ..._problem.space import OnNan, Space
from ..._types import Array
from ..rare_events.gaussian_mixture import MOST_FOR_MIXTURES
from ..rare_events.markov_chains import POPULATION
from .posterior_frame import Frame
from .prior_conflict import inspections_p_value, readings_p_value

_GRID = np.linspace(-12, 12, 1201)
_STEP = 1e-4
# Up to here, a mixture follows the posterior and its failure regions well.
_FEW_VARIABLES = 8
# The function of one direction must match the quantity to this share of the reading's error.
_MATCH = 1e-3
_ITERATIONS = 200
# In standard deviations of a normal posterior.
_REACH = 6.0


@dataclass(frozen=True)
class _Ridge:
    """A quantity that is `curve(direction · u)`."""

    direction: Array
    curve: Any

    def __call__(self, u: Array, on_nan: OnNan) -> Array:
        return np.asarray(self.curve(self.along(u)))

    def along(self, u: Array) -> Array:
        return np.asarray((self.direction @ u).clip(_GRID[0], _GRID[-1]))

    def within(self, basis: Array) -> Self:
        return replace(self, direction=self.direction @ basis)


def has_large_field(space: Space, more_than: int = MOST_FOR_MIXTURES) -> bool:
    return space.dimension > more_than and any(mode.fields for mode in space.modes)


def as_ridges(likelihood: JointLikelihood, space: Space) -> JointLikelihood:
    """The same likelihood as one of ridges, if the space has a field and the readings allow it."""
    if not has_large_field(space, _FEW_VARIABLES):
        return likelihood
    if likelihood.others and not has_large_field(space):
        return likelihood
    if likelihood.stated:
        raise InputError(
            f"A Likelihood takes up to {MOST_FOR_MIXTURES} variables, and with its field this "
            f"problem has {space.dimension:,}. Give the field fewer points or a Gaussian kernel, "
            "or state the evidence as Measurements and Inspections."
        )
    readings = []
    for each in likelihood.readings:
        if ridge := _ridge(each, space.dimension):
            readings.append(replace(each, quantity=ridge))
        elif has_large_field(space):
            raise InputError(
                f"With {space.dimension:,} variables, each Measurement must be of one point of a "
                "field, or of one other input. For any other quantity, give the field fewer points "
                f"or a Gaussian kernel, so that there are at most {MOST_FOR_MIXTURES}."
            )
        else:
            return likelihood
    return replace(likelihood, readings=tuple(readings), is_of_ridges=True)


def subspace_frame(likelihood: JointLikelihood, rng: np.random.Generator) -> tuple[Frame, float]:
    """Laplace's approximation for a likelihood of ridges, and how plausible the evidence is.

    Inspections do not move the frame. They only weigh its samples.
    """
    frame, plausible = _frame_of_readings(likelihood, rng)
    if likelihood.inspections:
        points = frame.sample(rng, POPULATION)
        chance = float(np.exp(log_product(likelihood.inspections, points, "raise")).mean())
        plausible = min(plausible, inspections_p_value(likelihood, points, chance))
    return frame, plausible


def _frame_of_readings(
    likelihood: JointLikelihood, rng: np.random.Generator
) -> tuple[Frame, float]:
    ridges: list[Any] = [readings.quantity for readings in likelihood.readings]
    if not ridges:
        return Frame(np.zeros(0), np.eye(0), np.zeros((likelihood.dimension, 0))), 1.0
    axes, sizes, _ = np.linalg.svd(np.array([x.direction for x in ridges]).T, full_matrices=False)
    basis = axes[:, sizes > 1e-9]
    reduced = within(likelihood, basis)
    frame = Frame(*_laplace(reduced))
    points = frame.sample(rng, 4000)
    plausible = readings_p_value(reduced, points, reduced.of_readings(points))
    return replace(frame, basis=basis), plausible


def within(likelihood: JointLikelihood, basis: Array) -> JointLikelihood:
    """That of the readings alone, in the coordinates of a basis that spans their directions."""
    ridges: list[Any] = [readings.quantity for readings in likelihood.readings]
    readings = zip(likelihood.readings, ridges, strict=True)
    own = tuple(replace(each, quantity=ridge.within(basis)) for each, ridge in readings)
    return JointLikelihood(basis.shape[1], own, ())


def _laplace(likelihood: JointLikelihood) -> tuple[Array, Array]:
    """The mode by Gauss-Newton steps, and the root of a covariance that covers the tails."""
    ridges: list[Any] = [readings.quantity for readings in likelihood.readings]
    directions = np.array([ridge.direction for ridge in ridges])
    values = np.array([readings.values.mean() for readings in likelihood.readings])
    errors = np.array([x.std / np.sqrt(len(x.values)) for x in likelihood.readings])
    mode = np.zeros(likelihood.dimension)
    for _ in range(_ITERATIONS):
        heights, slopes = np.array([[x.curve(x.along(mode), n) for x in ridges] for n in (0, 1)])
        jacobian = directions * (slopes / errors)[:, None]
        precision = np.eye(len(mode)) + jacobian.T @ jacobian
        move = np.linalg.solve(precision, jacobian.T @ ((values - heights) / errors) - mode)
        # Whole steps overshoot on a skewed marginal.
        mode = mode + move / max(np.abs(directions @ move).max(), 1) / 2
        if move @ precision @ move < 1e-8:
            break
    slopes = np.array([_least_slope(*x, mode) for x in zip(ridges, values, errors, strict=True)])
    jacobian = directions * (slopes / errors)[:, None]
    eigenvalues, axes = np.linalg.eigh(np.eye(len(mode)) + jacobian.T @ jacobian)
    return mode, axes / np.sqrt(eigenvalues) @ axes.T


def _least_slope(ridge: _Ridge, value: float, error: float, mode: Array) -> float:
    """Of the secants from the mode to wherever the posterior reaches.

    With the tangent, a curve that flattens would leave a tail in which the weights have no bound.
    """
    at = ridge.along(mode)
    places = np.append(at, _GRID[np.abs(_GRID - at) > _STEP])
    heights = ridge.curve(places)
    misfits = places**2 + ((heights - value) / error) ** 2
    reached = misfits[1:] < misfits[0] + _REACH**2
    secants = (heights[1:] - heights[0]) / (places[1:] - at)
    return float(secants[reached].min(initial=ridge.curve(at, 1)))


def _ridge(readings: Readings, dimension: int) -> _Ridge | None:
    from scipy.interpolate import CubicSpline

    quantity, steps = readings.quantity, _STEP * np.eye(dimension)
    gradient = quantity(steps, "raise") - quantity(-steps, "raise")
    if length := np.linalg.norm(gradient):
        heights = quantity(np.outer(gradient / length, _GRID), "keep")
        if (np.diff(heights) >= 0).all() and np.isfinite(heights).all():
            ridge = _Ridge(gradient / length, CubicSpline(_GRID, heights))
            u = stream(0, Purpose.PROBES, 2).standard_normal((dimension, 128))
            u *= np.linspace(1, 2.5, 128)
            if np.allclose(ridge(u, "keep"), quantity(u, "keep"), 1e-6, _MATCH * readings.std):
                return ridge
    return None
