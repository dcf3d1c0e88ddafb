"""A section through a problem's random inputs: g on it, each method's margin, and the samples."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from .._analysis.sample import is_costly
from .._analysis.sample_values import input_values
from .._errors import BetasurfWarning, InputError, suggest
from .._execution.pool import open_pool
from .._execution.streams import settle_seed
from .._judging.wording import show_number
from .._methods.options import prepare, whole_number
from .._problem.problem import Problem
from .._problem.space import Space
from .._types import Array, Fields
from ._boundaries import FormPlanes, FosmPlanes
from ._plane import Plane
from ._problem_view import Cell, draw_samples

# Samples, and points along each side of the mesh: for a quick model, and for a costly one.
_SAMPLES = (2000, 200)
_MESH = (151, 21)
_MOST_NAMED = 4
# In standard deviations: the view grows up to here for anything but a design point.
_FURTHEST = 7.0


class Section:
    """`places` and `g` are the samples'. `held` says where the inputs off the plane are."""

    def __init__(
        self, cell: Cell, names: list[Any], physical: bool, kind: Any, samples: Any, seed: Any
    ) -> None:
        problem, mode, seed = cell.problem, cell.mode, settle_seed(seed)
        _refuse_unfit(problem, names)
        if samples is None:
            samples = _SAMPLES[is_costly(problem)]
        elif not isinstance(samples, xr.Dataset):
            samples = whole_number("samples", samples, 0)
        prepare(problem)
        own = problem._space
        if mode not in (None, "system"):
            own = own.of_modes([problem._mode_names.index(str(mode))])
        self.of_system = own.system is not None
        with open_pool("The limit state", None, None, not problem._vectorized):
            self.form = form = FormPlanes(own)
            centre = np.zeros(own.dimension) if form.centre is None else form.centre
            self.fosm = fosm = _fosm(cell, kind, centre)
            self.plane = Plane(problem, _two_inputs(problem, own, names, form), centre, physical)
            self.held = _held(self.plane, own, form)
            self.places, scores, self.g = _samples(self.plane, cell, samples, seed)
            self.discrete = [x for x in self.plane.names if own.marginals[x].family.has_atoms]
            rings = not (self.held or own.system or self.discrete)
            try:
                ends = _ends(self.plane, form, fosm, scores, rings)
                self.mesh = _mesh(self.plane, own, ends, form, fosm, rings)
            except InputError:
                # A Conditional need not have a distribution beyond the points already met.
                met = np.hstack([scores, self.plane.coordinates(np.c_[centre]), [[-2, 2]] * 2])
                ends = np.array([met.min(axis=1), met.max(axis=1)])
                self.mesh = _mesh(self.plane, own, ends, form, fosm, rings)


def _scalars(problem: Problem) -> list[str]:
    """The random inputs that have one value, and a spread."""
    fields = problem._computed.fields
    return [x for x in problem.variables if x not in fields and problem.inputs[x].std != 0]


def _refuse_unfit(problem: Problem, names: Sequence[str | None]) -> None:
    if len(known := _scalars(problem)) < 2:
        raise InputError(
            f"This plot needs two random inputs, and the problem has {len(known)}. A field, or an "
            "input with a std of 0, does not count. Use bs.plot.margins."
        )
    for name in (name for name in names if name is not None and name not in known):
        advice = f"Choose from: {', '.join(known)}." if name in problem.inputs else ""
        raise InputError(
            f"x and y must be random inputs with one value each, and '{name}' is not one. "
            + (advice or suggest(name, known))
        )
    if names[0] and names[0] == names[1]:
        raise InputError(f"x and y are both '{names[0]}'. Give two different inputs.")


def _fosm(cell: Cell, kind: str | None, centre: Array) -> FosmPlanes | None:
    try:
        return FosmPlanes(cell.problem, cell.mode, kind, centre)
    except InputError as error:
        if kind is not None:
            raise
        warnings.warn(f"The plot has no line for FOSM. {error}", BetasurfWarning, stacklevel=4)
        return None


def _used(problem: Problem, own: Space) -> list[str]:
    """The random inputs that this mode or system depends on, or that are correlated with those."""
    terms = {name for mode in own.modes for name in own.only(mode).names}
    return [x for x in problem.variables if problem._computed.variables_of(x)[0] in terms]


def _two_inputs(problem: Problem, own: Space, names: list[Any], form: FormPlanes) -> list[str]:
    """Those that were not given are the continuous ones with the largest |α|."""
    used, free = _used(problem, own), [x for x in _scalars(problem) if x not in names]

    def rank(name: str) -> tuple[bool, bool, float]:
        alpha = abs(form.alpha[own.positions([name])[0]])
        return name not in used, own.marginals[name].family.has_atoms, -alpha

    best = sorted(free, key=rank)[: names.count(None)]
    found = iter(sorted(best, key=free.index))
    return [name or next(found) for name in names]


def _held(plane: Plane, own: Space, form: FormPlanes) -> list[str]:
    """Notes on where the inputs that the figure does not show are held."""
    problem = plane.problem
    if not (others := [name for name in _used(problem, own) if name not in plane.names]):
        return []
    # The centre, and a step from it along each side.
    u = plane.points(plane.coordinates(plane.centre)[:, None] + np.eye(2, 3, 1))
    values = input_values(problem, own.physical(u), others)
    moving = [n for n, x in values.items() if not np.allclose(x, x[..., :1], 1e-9, 0)]
    fixed = [name for name in others if name not in moving]
    place = "the design point" + (
        f" of {problem._mode_names[form.governing]}" if own.system else ""
    )
    notes = [f"other inputs held at {'their medians' if form.centre is None else place}"]
    if 0 < len(fixed) <= _MOST_NAMED and set(fixed) <= set(_scalars(problem)):
        notes += [f"{x} = {show_number(values[x].flat[0])} {plane.units(x)}".strip() for x in fixed]
    return notes + [f"moving with the two shown: {', '.join(moving)}"] * bool(moving)


def _samples(plane: Plane, cell: Cell, samples: Any, seed: int) -> tuple[Array, Array, Array]:
    """Their places in the figure, their coordinates on the plane, and their g."""
    given = samples if isinstance(samples, xr.Dataset) else None
    kept: Any = slice(None)
    if given is not None:
        kept, seed = given["sample"].values, settle_seed(given.attrs["seed"])
        samples = kept.max() + 1
    if samples == 0:
        return np.empty((2, 0)), np.empty((2, 0)), np.empty(0)
    drawn = draw_samples(cell, samples, seed).isel(sample=kept)
    g = drawn["g"].values
    if given is not None and not np.isclose(given["g"].transpose(..., "sample"), g).all(-1).any():
        raise InputError(
            "These samples are not of this problem and cell. Draw them again with bs.sample, or "
            "give a number of samples."
        )
    scores = plane.sample_coordinates(seed, int(samples))[:, kept]
    if not plane.physical:
        return scores, scores, g
    stored = {x.attrs["long_name"]: x.values for x in drawn.data_vars.values()}
    return np.array([stored[f"input {name}"] for name in plane.names]), scores, g


def _ends(
    plane: Plane, form: FormPlanes, fosm: FosmPlanes | None, scores: Array, rings: bool
) -> Array:
    """A view that holds the samples, the design points that matter, and FOSM's line."""
    near = form.points[np.linalg.norm(form.points, axis=1) < np.linalg.norm(plane.centre) + 2]
    points = plane.coordinates(near.T)
    least = 3.0
    # Room for FORM's ring, or for a redundant system, which fails further out than its modes.
    if (rings or len(near) > 1) and abs(form.beta) < _FURTHEST:
        least = max(least, abs(form.beta) + 0.5)
    reach = np.hstack([points - 1.2, points + 1.2, scores * 1.03, [[-least, least]] * 2])
    if fosm:
        wide = _FURTHEST * np.array([[-1, -1], [1, 1]])
        mesh = plane.mesh(wide, 29, lambda u: _nearness(plane, fosm, u))
        if (beyond := mesh["margin"] * fosm.beta <= 0).any():
            nodes = np.array([mesh["a"][beyond], mesh["b"][beyond]])
            reach = np.hstack([reach, 1.1 * nodes[:, [np.hypot(*nodes).argmin()]]])
    if plane.physical:
        return np.array([reach.min(axis=1), reach.max(axis=1)])
    radius = np.hypot(*points).max(initial=0) + 0.3
    most = max(abs(reach).max(), radius)
    return np.array([[-most, -most], [most, most]])


def _nearness(plane: Plane, fosm: FosmPlanes, u: Array) -> Fields:
    a, b = plane.coordinates(u)
    return {"a": a, "b": b, "margin": fosm.margin(fosm.offsets(u))}


def _mesh(
    plane: Plane, own: Space, ends: Array, form: FormPlanes, fosm: FosmPlanes | None, rings: bool
) -> Fields:
    """The figure's coordinates, and functions whose zeros are its curves."""
    # The corners of the mesh are far out, where a solver may well give up.
    own = own.with_policy("fail")

    def evaluate(u: Array) -> Fields:
        x, y = plane.shown(u)
        g = np.broadcast_to(own.combine(own.mode_margins(own.physical(u), "keep")), x.shape)
        found = {"x": x, "y": y, "g": g, "form": form.margin(u)}
        if rings and len(form.points) == 1:
            found["form_ring"] = np.linalg.norm(u, axis=0) - abs(form.beta)
        if fosm:
            found["fosm"] = fosm.margin(offsets := fosm.offsets(u))
            if rings:
                found["fosm_ring"] = fosm.distance(offsets, plane.names) - abs(fosm.beta)
        return found

    return plane.mesh(ends, _MESH[is_costly(plane.problem)], evaluate)
