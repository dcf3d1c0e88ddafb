"""The search for multiple design points: FORM is restarted wherever g is unexpectedly low."""

from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np

from ..._execution.streams import Purpose, stream
from ..._problem.space import Space
from ..._types import Array, Indices, Mask
from .cutting_planes import settle_corners
from .discrete_states import discrete_names, held_at, other_states
from .form_step import Outcome, descend
from .idle_variables import failures_past_steps
from .known_points import DesignPoints
from .limit_state_surface import Surface, dot, norm
from .nearer_points import failures_beside, failures_past_corners, is_symmetric

_RANDOM_DIRECTIONS = 32
_BISECTIONS = 6
_TRIAL_STEPS = 12
_NOISE_MEASUREMENTS = 4
# Even a hundred times this much would not move β, so it is not measured again at the design point.
_SLIGHT_NOISE = 1e-5
_RESCUE_RADII = (1.5, 3.0, 6.0, 12.0, 24.0)
# A plane this much further out than the nearest holds under 5% of its probability.
_IRRELEVANT_BEYOND = 2.0


@dataclass(frozen=True)
class SearchSettings:
    multistart: bool = True
    step: float = 1e-5
    max_iterations: int = 100
    most_points: int = 8
    # Whether further points are wanted only as centres for sampling, and so need not be exact.
    coarse: bool = False


def many_points(dimension: int) -> int:
    """`most_points` for a second search, where the first had no room for all the design points."""
    return 32 + 2 * dimension


def search_block_size(space: Space) -> int:
    """How many cells to search at once, to keep the probes' memory bounded.

    A pointwise model gains little from a large block, and would lose all of one to a kill.
    """
    n, most = space.dimension, 2048 if space.modes[0].vectorized else 32
    return min(most, 2_000_000 // (n * (2 * n + _RANDOM_DIRECTIONS)) + 1)


@cache
def _probe_directions(dimension: int) -> tuple[Array, int]:
    """Both ends of each axis, then random directions; and how many of the first kind there are.

    A random direction makes an angle of cosine about 1/√n with a hidden region's, so these are
    longer in proportion.
    """
    axes = np.hstack([np.eye(dimension), -np.eye(dimension)])
    if dimension == 1:
        return axes, 2
    random = stream(0, Purpose.PROBES).standard_normal((dimension, _RANDOM_DIRECTIONS // 2))
    random *= max(1, np.sqrt(dimension) / 1.5) / norm(random)
    return np.hstack([axes, random, -random]), 2 * dimension


class Search:
    """Searches from the origin, from probes if that fails, and from probes that look suspect."""

    def __init__(self, space: Space, settings: SearchSettings) -> None:
        self.surface = Surface(space, settings.step)
        self.points = DesignPoints(space.dimension, space.size)
        # The distance to the nearest failure that no smooth design point explains.
        self.rough = np.full(space.size, np.inf)
        # Whether g turns safe again just behind the nearest point.
        self.shallow = np.zeros(space.size, dtype=bool)
        # Whether new points kept coming until there was no room for more.
        self.unfinished = np.zeros(space.size, dtype=bool)
        # Whether a discrete input changes g near enough to matter.
        self.stepped = np.zeros(space.size, dtype=bool)
        self.most_points = settings.most_points
        self._noise_measurements = np.zeros(space.size, dtype=int)
        self._interrupted = np.zeros(space.size, dtype=bool)
        # Whether a point was found before the cell's noise was, and so from a wrong gradient.
        self._predates_noise = np.zeros(space.size, dtype=bool)
        self._settings = settings

    def run(self, among: Indices | None = None) -> Self:
        """Search all cells, or only some."""
        with np.errstate(all="ignore"):
            self._search(np.arange(self.surface.space.size) if among is None else among)
            self.repeat(np.flatnonzero(self._predates_noise))
        return self

    def repeat(self, cells: Indices) -> None:
        """Search these cells afresh, now that their noise is known."""
        if len(cells):
            self.points.clear(cells)
            self.rough[cells], self._noise_measurements[cells] = np.inf, 0
            self.unfinished[cells] = self._predates_noise[cells] = False
            self._search(cells)

    def _search(self, among: Indices) -> None:
        surface, points = self.surface, self.points
        self._solve(among, np.zeros((surface.dimension, len(among))), surface.origin[among])
        for radius in _RESCUE_RADII:
            cells = among[(~points.smooth.any(axis=0) & (self.rough > radius))[among]]
            self._probe(cells, np.full(len(cells), radius), rounds=1)
        cells = among[points.counts[among] > 0]
        for _ in range(2):
            if self._settings.multistart:
                self._probe(cells, points.distance[0, cells] + 1, rounds=self.most_points)
            cells = self._leave_ridges(cells)
        if len(among) and discrete_names(surface.space):
            self._search_discrete_states(among)
        if self._settings.multistart and surface.dimension > 1:
            self._search_idle_variables(among[(points.smooth[0] & ~self.stepped)[among]])

    @property
    def has_centres(self) -> Mask:
        """The cells whose origin is safe and that have a point to sample around."""
        return (self.points.counts > 0) & (self.surface.sign > 0)

    @property
    def is_rough(self) -> Mask:
        """The cells with a boundary that the descent could not follow, near enough to matter."""
        # In many dimensions a chance ray meets a boundary much further out than its nearest point.
        stretch = max(1, np.sqrt(self.surface.dimension) / 2.5)
        near: Mask = self.rough < (self.points.distance[0] + 1.5) * stretch
        return near

    def restart(self, cells: Indices, u: Array, g: Array) -> Mask:
        """Search from one more point in each cell. Returns where a relevant point was added."""
        if not len(cells):
            return np.zeros(0, dtype=bool)
        points, before = self.points, self.points.distance[0, cells]
        with np.errstate(all="ignore"):
            beyond = ~(g > 0)
            inside, g_inside, u, g, jump = self._back_to_boundary(cells, u, g)
            distance, settled, touched = self._solve(cells, u, g)
            # Past a steep drop G is often capped, and only the safe side slopes the right way.
            if (again := jump & ~points.explain(cells, u)).any():
                second = self._solve(cells[again], inside[:, again], g_inside[again])[0]
                distance[again] = np.minimum(distance[again], second)
            # The descent may have met the far side of a region, or one too thin to cross.
            met = ~beyond & ~settled & ~np.isnan(touched[0])
            u[:, met] = touched[:, met]
            # A boundary that the descent could not follow is kept where it was met.
            nearer = norm(u) < points.distance[0, cells] - 0.01
            kept = (met | beyond & (jump | nearer | ~settled)) & ~points.explain(cells, u)
            self._keep_as_rough(cells[kept], u[:, kept])
        distance[kept] = np.minimum(distance[kept], norm(u[:, kept]))
        relevant = points.distance < points.distance[0] + _IRRELEVANT_BEYOND
        self.unfinished |= relevant.sum(axis=0) >= self.most_points
        added: Mask = distance < before + _IRRELEVANT_BEYOND
        return added

    def lead_nowhere(self, cells: Indices, u: Array, g: Array) -> Mask:
        """Whether a restart would only slide down to a known point. Here a cell may repeat."""
        with np.errstate(all="ignore"):
            _, _, u, g, jump = self._back_to_boundary(cells, u, g)
            outcome = descend(self.surface, cells, u, g, _TRIAL_STEPS, self.points.is_known)[0]
        nearer = (norm(u) < self.points.distance[0, cells] - 0.01) & ~(g > 0)
        return np.asarray((outcome == Outcome.KNOWN) & ~jump & ~nearer)

    def _back_to_boundary(
        self, cells: Indices, u: Array, g: Array
    ) -> tuple[Array, Array, Array, Array, Mask]:
        """Points just before and past G = 0 on the ray to each failure, and if G jumps there."""
        u, g, beyond = u.copy(), g.copy(), ~(g > 0)
        inside, g_inside = u.copy(), g.copy()
        edge = self.surface.bisect(cells[beyond], u[:, beyond], _BISECTIONS, g[beyond])
        inside[:, beyond] *= edge.inner
        u[:, beyond] *= edge.outer
        g_inside[beyond], g[beyond] = edge.g_inner, edge.g_outer
        return inside, g_inside, u, g, beyond & ~(g_inside - g < 0.25 * self.surface.origin[cells])

    def _leave_ridges(self, cells: Indices) -> Indices:
        """Restart beside points that are not the nearest around. Returns the cells that gained."""
        points, gained = self.points, np.zeros(self.surface.space.size, dtype=bool)
        if self.surface.dimension == 1:
            return cells[:0]
        known = points.distance[:, cells], points.direction[..., cells], points.smooth[:, cells]
        for distance, direction, smooth in zip(*known, strict=True):
            # From one start, only a symmetry leads to such a point.
            suspect = (
                smooth & (distance > 0) & (self._settings.multistart or is_symmetric(direction))
            )
            if suspect.any():
                rows, u, g = failures_beside(
                    self.surface, cells[suspect], distance[suspect], direction[:, suspect]
                )
                beside = cells[suspect][rows]
                if len(beside):
                    # Noise that bends a gradient also leaves failure beside the point.
                    self._predates_noise[beside] |= self.surface.adapt_to_noise(beside, u)
                added = self.restart(beside, u, g)
                gained[beside] |= added
                # On a ridge the descent may slide back to the point that it is meant to leave.
                stuck = ~added & ~points.lie_behind_nearer(beside, u)
                self._keep_as_rough(beside[stuck], 1.001 * u[:, stuck])
        return np.flatnonzero(gained)

    def _search_idle_variables(self, cells: Indices) -> None:
        """Add the failures that a variable without a slope at the design point leads to."""
        points = self.points
        cells, u, g = failures_past_steps(self.surface, points, cells)
        self.restart(cells, u, g)
        # A descent from beyond a step falls back over it, so the failure itself is kept.
        left = ~points.explain(cells, u)
        self._keep_as_rough(cells[left], u[:, left])

    def _keep_as_rough(self, cells: Indices, u: Array) -> None:
        """Keep failures that no descent has explained, as centres for sampling."""
        radius = norm(u)
        self.points.add(cells, radius, u / radius, smooth=False)
        self.rough[cells] = np.minimum(self.rough[cells], radius)

    def _search_discrete_states(self, among: Indices) -> None:
        """Add the nearest failure in each other state of the discrete inputs, as a corner."""
        surface, points, space = self.surface, self.points, self.surface.space
        nearest = points.distance[0].copy()
        cells, u, crowded = other_states(space, among, nearest[among] + _IRRELEVANT_BEYOND)
        g = surface.values(cells, u)
        changes, safe = g != surface.origin[cells], np.flatnonzero(g > 0)
        if len(safe):
            held = Search(held_at(space, cells[safe], u[:, safe]), self._settings).run()
            np.add.at(surface.calls, cells[safe], held.surface.calls)
            distance = held.points.distance[0]
            changes[safe] |= ~np.isclose(distance, nearest[cells[safe]], atol=1e-3)
            u[:, safe] += distance * held.points.direction[0]
        self.stepped[cells[changes]] = True
        # Dependence moves the steps, so the states then begin elsewhere.
        coupled = space.dependence and set(space.dependence.names) & set(discrete_names(space))
        self.unfinished[among] |= self.stepped[among] & (crowded | bool(coupled))
        radius = norm(u)
        waiting = np.flatnonzero(changes & np.isfinite(radius))
        waiting = waiting[radius[waiting].argsort(kind="stable")]
        while len(waiting):
            rows = waiting[np.unique(cells[waiting], return_index=True)[1]]
            waiting = waiting[~np.isin(waiting, rows)]
            relevant = radius[rows] < points.distance[0, cells[rows]] + _IRRELEVANT_BEYOND
            rows = rows[relevant & ~points.is_known(cells[rows], u[:, rows])]
            points.add(cells[rows], radius[rows], u[:, rows] / radius[rows], smooth=False)

    def _probe(self, cells: Indices, radius: Array, rounds: int) -> None:
        """Restart from the probes at which G is furthest below what the known planes predict."""
        if not len(cells):
            return
        directions, on_axes = _probe_directions(self.surface.dimension)
        probes = np.empty((len(directions), len(cells), 1 + directions.shape[1]))
        probes[..., 0] = -self.points.direction[0][:, cells] * radius
        np.multiply(directions[:, None, :], radius[:, None], out=probes[..., 1:])
        g = self.surface.values(cells, probes)
        drop = 1 - g / self.surface.origin[cells, None]
        drop = np.nan_to_num(np.where(g <= 0, drop.clip(1, 2), drop), copy=False)
        groups = [slice(0, on_axes + 1), slice(on_axes + 1, None)][: 1 + (len(directions) > 1)]
        for turn in range(rounds):
            again = np.zeros(len(cells), dtype=bool)
            for group in groups:
                reach = self.points.reach(cells, probes[..., group])
                surprise = np.where(reach < 1, drop[:, group] - reach, 0)
                best = surprise.argmax(axis=1)
                least = np.where(self.points.counts[cells] > 0, 0.1, 0)
                rows = np.flatnonzero(surprise[np.arange(len(cells)), best] > least)
                picked = best[rows] + group.start
                found = self.restart(cells[rows], probes[:, rows, picked], g[rows, picked])
                drop[rows, picked] = 0
                again[rows] |= found
                # Far probes fail on any curved surface, so only a rough one earns them all a turn.
                worth = (turn == 0 and group.start == 0) | np.isfinite(self.rough[cells])
                again |= worth & ((drop[:, group] >= 1) & (reach < 1)).any(axis=1)
            again &= ~self.unfinished[cells]
            if not again.any():
                break
            cells, probes, g, drop = cells[again], probes[:, again], g[again], drop[again]

    def _descend(self, cells: Indices, start: Array, g: Array) -> tuple[Indices, Array, Array]:
        """Descend, and do so again with another step where the descent shows signs of noise."""
        surface, points = self.surface, self.points
        is_known = points.is_known if np.isfinite(points.distance[0]).any() else None
        coarse = self._settings.coarse and bool(start.any())
        limit, was_clean = self._settings.max_iterations, surface.noise[cells] == 0
        outcome, u, direction, slope = descend(
            surface, cells, start, g, limit, is_known, coarse=coarse, finds_noise=self._finds_noise
        )
        again = outcome == Outcome.NOISY
        suspect = np.isin(outcome, (Outcome.FOUND, Outcome.STALLED))
        suspect &= self._noise_measurements[cells] < _NOISE_MEASUREMENTS
        suspect &= norm(u) < points.distance[0, cells] + _IRRELEVANT_BEYOND
        suspect &= was_clean | (outcome == Outcome.STALLED) | (surface.noise[cells] > _SLIGHT_NOISE)
        clean = np.flatnonzero(suspect & np.isfinite(slope) & was_clean)
        suspect[clean] = surface.doubts_slope(
            cells[clean], u[:, clean], direction[:, clean], slope[clean]
        )
        if len(rows := np.flatnonzero(suspect)):
            self._noise_measurements[cells[rows]] += 1
            again[rows] = surface.adapt_to_noise(cells[rows], u[:, rows])
        # Between two steps that are both wide enough, the point moves little.
        if len(rows := np.flatnonzero(again & ~was_clean & (outcome == Outcome.FOUND))):
            self._predates_noise[cells[rows]] |= points.counts[cells[rows]] > 0
            own, near = cells[rows], u[:, rows]
            ended = descend(surface, own, near, surface.values(own, near), limit, is_known)
            outcome[rows], u[:, rows], direction[:, rows], again[rows] = *ended[:3], False
        if len(rows := np.flatnonzero(again)):
            self._predates_noise[cells[rows]] |= points.counts[cells[rows]] > 0
            outcome[rows], u[:, rows], direction[:, rows] = self._descend(
                cells[rows], start[:, rows], g[rows]
            )
        return outcome, u, direction

    def _finds_noise(self, cells: Indices, u: Array) -> Mask:
        """Measure the noise in the middle of a descent, once in a cell: a kink looks the same."""
        found, self._interrupted[cells] = ~self._interrupted[cells], True
        if found.any():
            found[found] = self.surface.adapt_to_noise(cells[found], u[:, found])
        return found

    def _solve(self, cells: Indices, start: Array, g: Array) -> tuple[Array, Mask, Array]:
        """Descend and keep what is new.

        Returns its distance, where the descent ended well, and any point of G = 0 that it met.
        """
        outcome, u, direction = self._descend(cells, start, g)
        smooth = outcome != Outcome.CREEPING
        found = (outcome == Outcome.FOUND) | ~smooth
        nearest = self.points.distance[0, cells]
        stalled = np.flatnonzero(
            (outcome == Outcome.STALLED) & (norm(u) < nearest + _IRRELEVANT_BEYOND)
        )
        if len(stalled):
            found[stalled], smooth[stalled], corner = settle_corners(
                self.surface, cells[stalled], u[:, stalled]
            )
            u[:, stalled], direction[:, stalled] = corner, corner / norm(corner)
        known = (outcome == Outcome.KNOWN) | (found & self.points.is_known(cells, u))
        distance = dot(direction, u)
        # A point at a negative distance is the far side of a region, which the origin cannot see.
        rows = np.flatnonzero(found & ~known & (distance > -1e-4))
        crosses, shallow = self.surface.look_across(cells[rows], distance[rows], direction[:, rows])
        valid = crosses | ~smooth[rows]
        rows, shallow = rows[valid], shallow[valid]
        closer = distance[rows] < nearest[rows]
        self.shallow[cells[rows[closer]]] = shallow[closer]
        self.points.add(cells[rows], distance[rows], direction[:, rows], smooth[rows])
        corners = rows[closer & ~smooth[rows] & (outcome[rows] == Outcome.STALLED)]
        false, past = failures_past_corners(self.surface, cells[corners], u[:, corners])
        self._keep_as_rough(cells[corners[false]], past)
        added = np.full(len(cells), np.inf)
        added[rows] = distance[rows]
        return added, known | np.isfinite(added), np.where(found, u, np.nan)
