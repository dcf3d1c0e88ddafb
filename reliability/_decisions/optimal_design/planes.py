"""A local model of the checked β: FORM's, plus a plane fitted to checks around the design.

Where FORM does not follow the checks, the plane stands alone. This is first-order model management
(Alexandrov, Dennis, Lewis and Torczon 1998).
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..._types import Array, Mask
from .evaluation import Point


@dataclass(frozen=True)
class Planes:
    """Arrays run along `slack`. The `fitted` entries were checked `steps` to each side of `centre`.

    `bend` is the second derivative along the way from the centre before, which is one `stride`.
    """

    centre: Array
    steps: Array
    fitted: Mask
    guides: Mask
    slopes: Array
    bend: Array
    stride: Array

    def hold_at(self, place: Array, steps: Array, near: Mask) -> bool:
        is_close = (np.abs(place - self.centre) <= self.steps).all()
        return bool(is_close and (self.fitted | ~near).all() and (steps > self.steps / 3).all())

    def bent_since(self, last: Self, noise: float) -> Self:
        """Planes alone would zigzag along a curved boundary, so two fits give its curvature."""
        way = self.centre - last.centre
        bend = (self.slopes - last.slopes) @ way
        alike = self.fitted & last.fitted & (self.guides == last.guides)
        in_steps = way / self.steps
        known = alike & (bend < -noise * np.linalg.norm(in_steps))
        if not known.any():
            return replace(self, bend=last.bend * alike, stride=last.stride)
        return replace(
            self, bend=bend * known, stride=in_steps / self.steps / (in_steps @ in_steps)
        )

    def model(self, point: Point, quick: Point, slack: Array) -> Point:
        """The point with the model's slack. At the place of `quick`, that is `slack`."""
        move = point.place - quick.place
        along, before = ((x.place - self.centre) @ self.stride for x in (point, quick))
        with np.errstate(invalid="ignore"):
            change = np.where(self.guides, point.slack - quick.slack, 0)
        change += self.slopes @ move + self.bend * (along**2 - before**2) / 2
        slopes = self.guides[:, None] * point.slack_slopes + self.slopes
        slopes += np.outer(self.bend * along, self.stride)
        return replace(
            point,
            slack=np.where(point.is_index, slack + change, point.slack),
            slack_slopes=np.where(point.is_index[:, None], slopes, point.slack_slopes),
        )


def fit_planes(
    quick: Point,
    here: Point,
    steps: Array,
    near: Mask,
    sides: list[tuple[Point, Array]],
    noise: float,
) -> Planes:
    """`sides` hold the quick point and the checked slack, for each step up and then down."""
    guides, slopes = np.isfinite(quick.slack), np.zeros(quick.slack_slopes.shape)
    if sides:
        # A side that cannot be checked gives way to the design itself.
        sides = [(quick, here.slack) if np.isnan(x[1][near]).any() else x for x in sides]
        places = np.array([point.place for point, _ in sides])
        form = np.array([point.slack[near] for point, _ in sides])
        checked = np.array([slack[near] for _, slack in sides])
        with np.errstate(invalid="ignore"):
            run, rise, forms = (np.subtract(*np.split(x, 2)) for x in (places, checked, form))
            errors = np.linalg.norm(rise - forms, axis=0)
        guides[near] &= quick.solved[near] & (errors <= np.linalg.norm(rise, axis=0) / 2 + noise)
        rise = np.where(guides[near], rise - forms, rise)
        rise[np.abs(rise) < noise / 4] = 0
        slopes[near] = rise.T @ (run / np.maximum((run**2).sum(axis=1, keepdims=True), 1e-300))
    return Planes(here.place, steps, near, guides, slopes, np.zeros(len(near)), 0 * steps)
