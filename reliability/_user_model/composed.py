"""A user's function together with the steps that compute some of its inputs.

Derived quantities, conditional inputs and random fields are made here, just before g is called.
The methods see only the plain variables and constants that those steps start from.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import ceil, prod
from typing import Any

import numpy as np

from .._types import Function
from .derived import Derived
from .outputs import as_outputs
from .steps import DerivedStep, FieldStep, Step

# Values of a field, over all its points, cells and samples, that are held at once.
_MOST_VALUES = 2**21
Shape = tuple[int, ...]


@dataclass(frozen=True)
class Composed:
    """Called with what the steps need. `function` gets the inputs named in `takes`.

    A field has its points in front of the other inputs' axes. `flat` joins those axes into one,
    which code such as ``weights @ field`` needs, and which costs time on a surface.
    """

    function: Function
    takes: tuple[str, ...]
    steps: tuple[Step, ...]
    vectorized: bool
    flat: bool = True

    @cached_property
    def fields(self) -> list[FieldStep]:
        return [step for step in self.steps if isinstance(step, FieldStep)]

    def __call__(self, /, **given: Any) -> Any:
        if not self.fields:
            return self.function(**self._taken(self.values(given)))
        # A field that no axis moves is made once for all cells, so its size is bounded apart.
        own = _shape([given[name] for field in self.fields for name in field.needs])
        points = sum(field.points for field in self.fields)
        return _in_parts(self._from_fields, given, own, _shape(list(given.values())), points)

    def values(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The given values, and those that the steps make of them."""
        return self._after(self._with_fields(given))

    def stated_point(self, point: Mapping[str, float]) -> dict[str, Any]:
        """A point as the user stated its inputs, as far as the steps get."""
        values: dict[str, Any] = self._with_fields(point)
        for i, step in enumerate(self.steps):
            try:
                if not isinstance(step, FieldStep):
                    values[step.name] = step(values)
            except Exception:
                unknown = {later.name for later in self.steps[i:]}
                return {name: x for name, x in values.items() if name not in unknown}
        return values

    def _with_fields(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The fields, in place of the terms that they are made of."""
        values = dict(given)
        axes = len(_shape(list(given.values()))) if self.fields else 0
        for field in self.fields:
            values[field.name] = field(values, axes)
            for name in field.needs:
                del values[name]
        return values

    def _after(self, values: dict[str, Any]) -> dict[str, Any]:
        for step in self.steps:
            if not isinstance(step, FieldStep):
                values[step.name] = step(values)
        return values

    def _taken(self, values: Mapping[str, Any]) -> dict[str, Any]:
        inputs = {name: values[name] for name in self.takes}
        # A function of floats must not be handed an array without axes.
        return inputs | {
            step.name: float(inputs[step.name])
            for step in self.steps
            if step.name in inputs and not self.vectorized and np.ndim(inputs[step.name]) == 0
        }

    def _from_fields(self, given: Mapping[str, Any], shape: Shape) -> Any:
        points = max(field.points for field in self.fields)
        return _in_parts(self._call, self._with_fields(given), shape, shape, points)

    def _call(self, values: Mapping[str, Any], shape: Shape) -> Any:
        inputs = self._taken(self._after(dict(values)))
        if not self.flat or not shape:
            return self.function(**inputs)
        flat = {name: _flattened(x, shape) for name, x in inputs.items()}
        return _each_output(
            lambda g: g[0].reshape(shape) if g[0].shape == (prod(shape),) else g[0],
            [self.function(**flat)],
        )


def vector_inputs(steps: Sequence[Step]) -> frozenset[str]:
    """The fields, and the quantities derived from them that keep their points."""
    vectors: set[str] = set()
    for step in steps:
        derives = step.function if isinstance(step, DerivedStep) else None
        if isinstance(step, FieldStep) or (
            isinstance(derives, Derived) and derives.kept_fields(vectors)
        ):
            vectors.add(step.name)
    return frozenset(vectors)


def _shape(arrays: Sequence[Any]) -> Shape:
    return np.broadcast_shapes(*{getattr(x, "shape", ()) for x in arrays})


def _flattened(x: Any, shape: Shape) -> Any:
    points = np.shape(x)[: max(np.ndim(x) - len(shape), 0)]
    return np.broadcast_to(x, (*points, *shape)).reshape(*points, -1).copy()


def _in_parts(
    call: Callable[[Mapping[str, Any], Shape], Any],
    values: Mapping[str, Any],
    bounded: Shape,
    shape: Shape,
    points: int,
) -> Any:
    """`call(values, shape)`, cut up until an array of `points` × `bounded` fits in memory."""
    if prod(bounded) <= 1 or prod(bounded) * points <= _MOST_VALUES:
        return call(values, shape)
    axis = max(i for i in range(-len(bounded), 0) if bounded[i] > 1)
    length = bounded[axis]
    step = ceil(length / min(ceil(prod(bounded) * points / _MOST_VALUES), length))
    parts, shapes = [], []
    for start in range(0, length, step):
        index = (..., slice(start, start + step), *[slice(None)] * (-1 - axis))
        cut = {
            name: x[index] if np.ndim(x) >= -axis and x.shape[axis] > 1 else x
            for name, x in values.items()
        }
        less, whole = list(bounded), list(shape)
        less[axis] = whole[axis] = min(step, length - start)
        shapes.append(tuple(whole))
        parts.append(_in_parts(call, cut, tuple(less), shapes[-1], points))
    return _each_output(
        lambda g: np.concatenate(list(map(np.broadcast_to, g, shapes)), axis), parts
    )


def _each_output(join: Callable[[Sequence[Any]], Any], returned: Sequence[Any]) -> Any:
    """What a function returns, with each array joined from those of several calls."""
    first = returned[0]
    if isinstance(first, Mapping):
        return {key: _each_output(join, [one[key] for one in returned]) for key in first}
    joined = list(map(join, zip(*(as_outputs("g", one) for one in returned), strict=True)))
    return joined[0] if len(joined) == 1 else joined if isinstance(first, list) else tuple(joined)
