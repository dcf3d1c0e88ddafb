"""The cost, β and margins of designs, for all the searches that are waiting for some."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..._algorithms.sampling.stopping_rule import StoppingRule
from ..._execution.pool import Pool
from ..._types import Array, Fields, Indices, Mask
from ..quick_form import QuickForm, is_level, quick_form
from ..trial_checks import check_by_form, check_by_sampling, is_constant, unchecked
from .statement import Statement

# What an entry without a target, or one that nothing makes fail, is above its target.
AMPLE = 100.0
_ROUGHER = 3
_ITERATIONS = 15
_SURVEY_ITERATIONS = 6


@dataclass(frozen=True)
class Point:
    """A design as the search sees it. Slopes are along its place.

    `slack` must be zero or more. It has a value for each entry of the problem and then for each
    side constraint: β − target where `is_index`, and otherwise a margin over its usual size.
    """

    place: Array
    cost: float
    cost_slopes: Array
    slack: Array
    slack_slopes: Array
    is_index: Mask
    solved: Mask
    design_points: Array

    @property
    def shortfall(self) -> float:
        """How far the worst slack is below zero: infinite for a design that cannot be used."""
        least = self.slack.min()
        return np.inf if np.isnan(self.cost + least) else max(-float(least), 0.0)

    @property
    def rank(self) -> tuple[float, float]:
        """Safe designs come first, and the cheapest of them leads."""
        return self.shortfall, np.inf if np.isnan(self.cost) else self.cost


class Check(NamedTuple):
    """Designs to check. Entries are sampled to the target CoV if `fine`, or else roughly."""

    cell: int
    places: Array
    fine: Mask
    rough: Mask


class Evaluator:
    """`certain` marks the entries without randomness in each cell: their margin is held instead."""

    def __init__(self, statement: Statement, pool: Pool, rule: StoppingRule | None) -> None:
        self.statement, self.pool, self.rule = statement, pool, rule
        self.held = ~np.isnan(statement.targets)
        self.certain = np.zeros(self.held.shape, dtype=bool)
        self._space = statement.builder.problem._space
        self._sizes = np.ones((statement.size, self.held.shape[1] + len(statement.constraints)))
        self.services = (self.costs, self.points, self.checks)

    def survey(self, places: Array) -> list[list[Point]]:
        """Rough points at the same places in every cell. They also show which modes are certain."""
        statement, count, modes = self.statement, len(places), len(self._space.modes)
        cells, places = (
            np.arange(statement.size).repeat(count),
            np.tile(places, (statement.size, 1)),
        )
        designs = statement.designs(places, cells)
        found = self._form(designs, cells, None, None, _SURVEY_ITERATIONS)
        values = self._values(designs, cells)
        for i, mode in enumerate(self._space.modes):
            self.certain[:, i] = is_constant(self._space.only(mode))
        margins = found.margin.reshape(-1, count, modes)
        # A g of two values may well be an indicator, which is level nearly everywhere.
        suspect = (np.diff(np.sort(margins, axis=1), axis=1) > 0).sum(axis=1) > 1
        suspect &= ~np.isfinite(found.beta[:, :modes]).reshape(margins.shape).any(axis=1)
        if (suspect & ~self.certain[:, :modes]).any():
            level = is_level(statement.builder, designs, statement.problem_cells[cells])
            self.certain[:, :modes] |= suspect & level.reshape(margins.shape).all(axis=1)
        exact = np.abs(self._margins(found.margin, values[:, 1:])).reshape(
            statement.size, count, -1
        )
        known = np.isfinite(exact) & (exact > 0)
        logs = np.log(np.where(known, exact, 1)).sum(axis=1)
        self._sizes = np.exp(logs / np.maximum(known.sum(axis=1), 1))
        level_slopes = np.zeros((*values.shape, places.shape[1]))
        points = self._points(places, cells, found, values, level_slopes, np.zeros(places.shape))
        return [points[first : first + count] for first in range(0, len(points), count)]

    def costs(self, questions: list[tuple[int, Array]]) -> list[Array]:
        """The cost at some places of a cell."""
        cells, places, ends = _joined(questions)
        designs = self.statement.designs(places, cells)
        return np.split(self.statement.cost(self.statement.grid, designs, cells), ends)

    def points(self, questions: list[tuple[int, Array, Array]]) -> list[Point]:
        """The point at a place of a cell, by FORM from these design points."""
        cells, places = (np.array([question[i] for question in questions]) for i in (0, 1))
        starts = [question[2] for question in questions]
        start = np.array(starts) if len({x.shape for x in starts}) == 1 else None
        designs = self.statement.designs(places, cells)
        steps, rate = self.statement.steps(designs, cells)
        found, size = self._form(designs, cells, steps, start, _ITERATIONS), places.shape[1]
        moved = designs + steps * np.eye(size + 1)[:, None, 1:]
        values = self._values(moved.reshape(-1, size), np.tile(cells, size + 1))
        values = values.reshape(size + 1, len(cells), -1)
        rise = np.moveaxis(values[1:] - values[0], 0, -1)
        slopes = np.where(np.isnan(rise), 0, rise / np.where(steps == 0, 1, steps)[:, None])
        return self._points(places, cells, found, values[0], slopes, rate)

    def checks(self, questions: list[Check]) -> list[Fields]:
        """β by the method that the user chose, as arrays of shape (places, entries)."""
        statement, (cells, places, ends) = self.statement, _joined([x[:2] for x in questions])
        designs = statement.designs(places, cells)
        groups = statement.builder.spaces(designs, statement.problem_cells[cells])
        fields = unchecked(len(cells), self.held.shape[1])
        if self.rule is None:
            check_by_form(self.pool, groups, fields)
        else:
            counts = [len(question.places) for question in questions]
            fine = np.repeat([question.fine for question in questions], counts, axis=0)
            rough = np.repeat([question.rough for question in questions], counts, axis=0)
            coarse = replace(self.rule, target_cov=min(_ROUGHER * self.rule.target_cov, 0.9))
            check_by_sampling(self.pool, groups, fields, fine, self.rule)
            check_by_sampling(self.pool, groups, fields, rough & ~fine, coarse)
        parts = {name: np.split(x, ends) for name, x in fields.items()}
        return [{name: x[i] for name, x in parts.items()} for i in range(len(questions))]

    def _form(
        self, designs: Array, cells: Indices, steps: Array | None, start: Array | None, most: int
    ) -> QuickForm:
        builder, own = self.statement.builder, self.statement.problem_cells[cells]
        system = bool(self._space.system and self.held[:, -1].any())
        # A mode without a target of its own counts in the system, or else not at all.
        around = np.nan_to_num(self.statement.targets[cells, : len(self._space.modes)], nan=-np.inf)
        return quick_form(
            builder,
            designs,
            own,
            steps,
            start,
            system=system,
            iterations=most,
            around=None if system else around,
        )

    def _values(self, designs: Array, cells: Indices) -> Array:
        """The cost, and then each side constraint's margin."""
        grid = self.statement.grid
        return np.column_stack([f(grid, designs, cells) for f in self.statement.functions])

    def _margins(self, of_modes: Array, of_constraints: Array) -> Array:
        """One array in the layout of `slack`, with zeros for an entry that is left out."""
        missing = self.held.shape[1] - of_modes.shape[1]
        zeros = np.zeros((len(of_modes), missing, *of_modes.shape[2:]))
        return np.concatenate([of_modes, zeros, of_constraints], axis=1)

    def _points(
        self,
        places: Array,
        cells: Indices,
        found: QuickForm,
        values: Array,
        slopes: Array,
        rate: Array,
    ) -> list[Point]:
        sides, sizes = np.ones(values[:, 1:].shape, dtype=bool), self._sizes[cells]
        held = np.hstack([self.held[cells], sides])
        is_index = np.hstack([(self.held & ~self.certain)[cells], ~sides])
        targets = np.hstack([self.statement.targets[cells], sides])
        # A mode fails at g = 0, where a side constraint still holds.
        edge = np.hstack([np.full(len(self.held.T), 1e-300), np.full(len(sides.T), -1e-14)])
        margins = self._margins(found.margin, values[:, 1:]) / sizes - edge
        slack = np.where(is_index, self._margins(found.beta, values[:, 1:]) - targets, margins)
        slack = np.where(held & (slack != np.inf), slack, AMPLE)
        slack_slopes = np.where(
            is_index[..., None],
            self._margins(found.slopes, slopes[:, 1:]),
            self._margins(found.margin_slopes, slopes[:, 1:]) / sizes[..., None],
        )
        slack_slopes *= held[..., None] * rate[:, None]
        solved = self._margins(found.solved.astype(float), sides.astype(float)) > 0
        cost = np.where(np.isnan(found.margin).all(axis=1), np.nan, values[:, 0]).tolist()
        columns = (cost, slopes[:, 0] * rate, slack, slack_slopes, is_index, solved, found.points)
        return [Point(*row) for row in zip(places, *columns, strict=True)]


def _joined(questions: list[tuple[int, Array]]) -> tuple[Indices, Array, Indices]:
    """The cell of each place, all the places, and where to split them again."""
    counts = [len(places) for _, places in questions]
    cells = np.repeat([cell for cell, _ in questions], counts)
    return cells, np.vstack([places for _, places in questions]), np.cumsum(counts)[:-1]
