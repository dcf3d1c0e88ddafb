"""A plane through the space of the random inputs, on which two of them move."""

from collections.abc import Callable, Sequence

import numpy as np

from .._algorithms.sampling.crude_monte_carlo import crude_draws
from .._analysis.sample_values import input_values
from .._inputs.families import Family
from .._problem.dependence import GaussianDependence
from .._problem.problem import Problem
from .._problem.tiling import runs, samples_that_fit
from .._types import Array, Fields, Mask

_TABLE = np.linspace(-8, 8, 1601)


class Plane:
    """It passes through the standard normal point `centre`. Its coordinates are normal scores.

    In standard normal space they are two of the independent variables. In `physical` space they
    are the two inputs' own scores, so that correlated inputs off the plane keep their values.
    """

    def __init__(self, problem: Problem, names: Sequence[str], centre: Array, physical: bool):
        self.problem, self.names, self.centre, self.physical = problem, names, centre, physical
        self._space = space = problem._space
        self._rows = np.zeros((2, space.dimension))
        self._rows[[0, 1], space.positions(names)] = 1
        self._columns = self._rows.T.copy()
        if physical and isinstance(space.dependence, GaussianDependence):
            coupled, root = space.positions(space.dependence.names), space.dependence.root
            self._rows[:, coupled] = self._rows[:, coupled] @ root
            self._columns[coupled] = np.linalg.solve(root, self._columns[coupled])

    def coordinates(self, u: Array) -> Array:
        """(2, points) of standard normal points (variables, points), on the plane or off it."""
        return self._rows @ u

    def points(self, coordinates: Array) -> Array:
        centre = self.centre[:, None]
        return centre + self._columns @ (coordinates - self.coordinates(centre))

    def holds(self, u: Array) -> Mask:
        """Whether each point lies on the plane."""
        return np.asarray(np.abs(self.points(self.coordinates(u)) - u).max(axis=0) < 0.02)

    def shown(self, u: Array) -> Array:
        """Where the figure has these points."""
        if not self.physical:
            return self.coordinates(u)
        values = input_values(self.problem, self._space.physical(u), self.names)
        return np.array([np.broadcast_to(values[name], u.shape[1:]) for name in self.names])

    def units(self, name: str) -> str:
        """An input's units, or nothing if it has none."""
        units = {x: text for x, text, _ in self.problem._unit_claims()}.get(name, "-")
        return "" if units == "-" else units

    def sample_coordinates(self, seed: int, samples: int) -> Array:
        """Those of Monte Carlo's samples, some of which are not drawn as normal values."""
        space, parts = self._space, []
        coupled = space.dependence.names if space.dependence else ()
        for draws in crude_draws(space, seed, 0, samples):
            for name, i in zip(self.names, space.positions(self.names), strict=True):
                marginal = space.marginals[name]
                if name not in coupled and type(marginal.family).draw is not Family.draw:
                    values = marginal.from_draw(draws[i])
                    draws[i] = np.interp(values, marginal.from_normal(_TABLE), _TABLE)
            parts.append(self.coordinates(np.array(draws)))
        return np.hstack(parts)

    def mesh(self, ends: Array, count: int, evaluate: Callable[[Array], Fields]) -> Fields:
        """`evaluate(u)` at count × count points between `ends`, which is (low and high, 2)."""
        lines = np.linspace(ends[0], ends[1], count).T
        # The centre is a node, so that even a coarse curve passes through the design point.
        for line, own in zip(lines, self.coordinates(self.centre), strict=True):
            line[np.abs(line - own).argmin()] = own
        nodes = np.array(np.meshgrid(*lines)).reshape(2, -1)
        most = samples_that_fit(nodes.shape[1], self._space.dimension)
        parts = [evaluate(self.points(nodes[:, run])) for run in runs(nodes.shape[1], most)]
        return {
            name: np.concatenate([part[name] for part in parts]).reshape(count, count)
            for name in parts[0]
        }
