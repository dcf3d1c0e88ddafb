"""The margins that FORM and FOSM put in the place of g, in one cell. Each fails at or below 0."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from .._algorithms.approximations.first_order import approximate_mode, solve_entries
from .._algorithms.approximations.joint_design_point import joint_planes
from .._algorithms.design_points.multistart_search import SearchSettings
from .._algorithms.moments.linearisation import linearise
from .._analysis.sample_values import input_values
from .._inputs.parameters import sampled_parameters
from .._methods.fosm import _moments, fosm
from .._problem.computed_inputs import finite_moments
from .._problem.problem import Problem
from .._problem.space import Space, Values
from .._problem.systems import combine
from .._status import Status, holding_warnings
from .._types import Array, Fields
from .._user_model.steps import ConditionalStep


class FormPlanes:
    """FORM's answer for a space's one mode or its system, with the planes behind it.

    `points` holds the design points as rows, and `centre` is the one that governs, or None.
    That belongs to the mode numbered `governing`.
    """

    def __init__(self, space: Space) -> None:
        settings, self._system, flat = SearchSettings(), space.system, space.flat()
        entries = solve_entries(partial(approximate_mode, settings, None), settings.step, flat)
        self.beta = float(entries[-1]["beta"][0])
        self.status = Status(entries[-1]["status"][0]).name.lower()
        modes = entries[: len(space.modes)]
        self._planes = [
            _planes(entry, space.positions(space.only(mode).names))
            for mode, entry in zip(space.modes, modes, strict=True)
        ]
        betas = np.array([entry["beta"][0] for entry in modes])
        points = [distance[:, None] * direction for _, distance, direction in self._planes]
        self.points = np.vstack(
            [x for x, b in zip(points, betas, strict=True) if np.isfinite(b)]
            or [np.empty((0, space.dimension))]
        )
        governing = np.flatnonzero(
            np.isfinite(betas) & (betas == combine(space.system, list(betas)))
        )
        self.governing = int(governing[0]) if len(governing) else 0
        self.centre = points[self.governing][0] if len(governing) else None
        self.alpha = np.nan_to_num(entries[-1]["alpha"][0])
        if space.system and entries[-1]["at_joint_point"][0]:
            # The system's β then comes from planes at the point where its modes meet.
            alpha = np.stack([entry["alpha"].T for entry in modes])
            noise = np.stack([entry["noise"] for entry in modes])
            moved, turned, *_ = joint_planes(flat, settings.step, betas[:, None], alpha, noise)
            self._planes = [(1.0, b, a.T) for b, a in zip(moved, turned, strict=True)]

    def margin(self, u: Array) -> Array:
        """At standard normal points (variables, points)."""
        margins = [sign * (d[:, None] - normal @ u).min(axis=0) for sign, d, normal in self._planes]
        return np.asarray(combine(self._system, margins))


def _planes(entry: Fields, columns: list[int]) -> tuple[float, Array, Array]:
    """The sign of g at the origin, and each plane's distance and direction."""
    beta, distances = entry["beta"][0], entry["distances"][:, 0]
    if not (kept := np.isfinite(distances)).any():
        return 1.0, np.array([beta]), entry["alpha"]
    directions = np.zeros((kept.sum(), entry["alpha"].shape[1]))
    directions[:, columns] = entry["directions"][kept, :, 0]
    return float(entry["sign"][0]), distances[kept], directions


class FosmPlanes:
    """FOSM's answer, with each mode's plane at its β standard deviations from the means.

    The plane is where the linearised g is zero, or for the lognormal kinds the linearised ln(R/S).
    Random fields stay as they are at the standard normal point `centre`.
    """

    def __init__(self, problem: Problem, mode: str | None, kind: Any, centre: Array) -> None:
        with holding_warnings():
            result = fosm(problem, kind)
        own = result.sel(mode=mode) if mode else result
        self.beta, self.status = own["beta"].item(), own["status"].item()
        linear = problem._by_two_moments("mean")
        self._problem, self._space, self._moments = problem, linear._space, _moments(linear)
        space, names = self._space, problem._mode_names
        self._system = space.system if mode == "system" else None
        chosen = range(len(space.modes)) if self._system else [names.index(mode) if mode else 0]
        self._betas = np.atleast_1d(result["beta"].values)[list(chosen)]
        self.kinds: set[str] = set()
        self.slopes = np.array([self._slope(i, kind) for i in chosen])
        self._fields = self._field_offsets(problem._space.physical(centre[:, None]))

    def _slope(self, index: int, kind: str | None) -> Array:
        """Per standard deviation of each variable, in standard deviations of the margin."""
        space, mode = self._space, self._space.modes[index]
        taken = [name for name in space.names if name in mode.arguments]
        sides = linearise(mode, taken, space, self._moments)[0]
        self.kinds.add(kind := kind or ("lognormal" if len(sides) == 2 else "normal"))
        with np.errstate(all="ignore"):
            rises = [slope[0] / (1 if kind == "normal" else mean[0]) for mean, slope in sides]
            slope = rises[0] - sum(rises[1:])
            slope = slope / np.abs(slope).max()
            return np.asarray(np.nan_to_num(slope / np.sqrt(slope @ self._covary(slope))))

    def _covary(self, x: Array) -> Array:
        """The correlation matrix times x."""
        product = x.copy()
        for pair, rho in self._moments.pearson.items():
            i, j = self._space.positions(pair)
            product[[i, j]] += rho * x[[j, i]]
        return product

    def _field_offsets(self, given: Values) -> Values:
        """The terms that give FOSM's normal fields the values that the fields have at a point."""
        problem, offsets = self._problem, dict[str, Array]()
        for name, values in input_values(problem, given, problem._computed.fields).items():
            field, (mean, std) = problem._computed.fields[name], self._of(name, given)
            root = field.correlated(np.eye(len(field.terms)), given[field.length])
            terms = np.linalg.lstsq(root, _scores(values, mean, std), rcond=1e-6)[0]
            offsets |= zip(field.terms, terms, strict=True)
        return offsets

    def offsets(self, u: Array) -> Array:
        """How many standard deviations each variable lies from its mean, at the points u."""
        problem, fields = self._problem, self._fields
        given = problem._space.physical(u)
        names = [name for name in problem.variables if name not in problem._computed.fields]
        values = input_values(problem, given, names)
        scores = fields | {name: _scores(values[name], *self._of(name, given)) for name in names}
        return np.array(np.broadcast_arrays(*(scores[name] for name in self._space.names)))

    def _of(self, name: str, given: Values) -> tuple[Any, Any]:
        """An input's mean and std; those of a Conditional are for the given values."""
        problem = self._problem
        for step in problem._computed.steps:
            if step.name == name and isinstance(step, ConditionalStep):
                with sampled_parameters():
                    law = step.law(input_values(problem, given, step.parents))
                    return finite_moments(name, law)
        law = problem.inputs[name]
        return finite_moments(name, getattr(law, "marginal", law))

    def margin(self, offsets: Array) -> Array:
        return np.asarray(combine(self._system, self._betas[:, None] + self.slopes @ offsets))

    def distance(self, offsets: Array, pair: Sequence[str]) -> Array:
        """Mahalanobis' distance from the means, in two variables."""
        pearson = self._moments.pearson
        rho = pearson.get((pair[0], pair[1]), pearson.get((pair[1], pair[0]), np.zeros(())))
        a, b = offsets[self._space.positions(pair)]
        return np.asarray(np.sqrt((a**2 - 2 * rho * a * b + b**2) / (1 - rho**2)))


def _scores(values: Array, mean: Any, std: Any) -> Array:
    return np.asarray((values - mean) / np.where(std > 0, std, np.inf))
