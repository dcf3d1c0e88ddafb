"""Trying a limit state on a few points, before a method relies on it."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from functools import partial

import numpy as np

from .._errors import InputError, ModelError
from .._types import Array, Indices
from .._user_model.checks import refuse_mixed_cells, refuse_mixing
from .._user_model.limit_state import LimitState
from .._user_model.messages import ON_ERROR_ADVICE, SCALAR_ADVICE, axis_advice, field_advice
from .._user_model.raised import NotRunError
from .._user_model.stored_calls import check_once
from .space import Space, Values

_POINTS = 8
_MOST_CELLS = 8
_MOST_CELLS_AT_ONCE = 100_000
# What a function raises when it takes a number for a vector.
_NOT_A_VECTOR = (TypeError, IndexError, AttributeError)


def refuse_mixed_points(space: Space) -> None:
    """Refuse a vectorised g whose value at one point depends on other samples or other cells."""
    modes = [mode for mode in space.modes if mode.vectorized]
    if not modes:
        return
    near = _near_the_median(space.dimension)
    values = space.take(np.unique([0, space.size - 1])).physical(near)
    for mode in modes:
        with _blaming_axes(space, mode):
            _check(mode, values, refuse_mixing)
    if space.size > 1:
        # Cells share their draws, which would hide a maximum or a sort along an axis.
        cells = _unlike_cells(space)
        shared = space.take(cells).physical(near)
        apart = space.take(cells).physical(spread_out(space.dimension, len(cells), _POINTS))
        values = {name: x if shared[name].ndim > 1 else _first_row(x) for name, x in apart.items()}
        for mode in modes:
            if swept := _swept_arguments(space, mode):
                _check(mode, values, partial(refuse_mixed_cells, swept=swept))


def _check(mode: LimitState, values: Values, refuse: Callable[[LimitState, Values], None]) -> None:
    subject = {"mode": mode.key, "values": [values[name] for name in sorted(mode.arguments)]}
    check_once(mode.called, subject, partial(refuse, mode, values))


def trial_values(space: Space) -> Iterator[Values]:
    """The median of the first cell, and then points scattered over the grid."""
    cells = np.linspace(0, space.size - 1, _POINTS).astype(int)
    points = np.hstack([np.zeros((space.dimension, 1)), spread_out(space.dimension, _POINTS - 1)])
    for cell, u in zip(cells, points.T, strict=True):
        yield space.take(np.array([cell])).physical(u[:, None])


def first_returned(space: Space, mode: LimitState) -> object:
    """What a function returns at the first trial point that it does not raise at."""
    for values in trial_values(space):
        try:
            return mode.returned_at(values)
        except NotRunError:
            raise
        except ModelError as error:
            last = error
    raise last


def refuse_always_raising(space: Space, labels: Collection[str]) -> None:
    """Refuse these functions, which raised at every trial point, unless that has passed."""
    for mode in (mode for mode in space.modes if mode.label in labels):
        with _blaming_axes(space, mode):
            _returned_or_refused(mode, next(trial_values(space)))


def broadcasts_fields(space: Space, mode: LimitState) -> bool:
    """Whether g is the same when its fields have several axes behind their points."""
    assert mode.composed
    values = space.take(np.array([0])).physical(spread_out(space.dimension, 6) / 3)
    terms = {name for field in mode.composed.fields for name in field.needs}
    rows = {name: np.broadcast_to(x, (1, 6))[0] for name, x in values.items()}
    for shape, shared in (((2, 3), False), ((2, 1, 3), False), ((2, 3), True)):
        given = {
            name: x[:3] if shared and name in terms else x.reshape(shape)
            for name, x in rows.items()
        }
        try:
            flat, whole = (own.margin(given) for own in (mode, mode.broadcasting()))
        except ModelError:
            return False
        if not np.allclose(flat, whole, 1e-9, 0, equal_nan=True):
            return False
    return True


def _returned_or_refused(mode: LimitState, values: Values) -> object:
    try:
        return mode.returned_at(values)
    except NotRunError:
        raise
    except ModelError as error:
        raise type(error)(
            str(error).removesuffix(ON_ERROR_ADVICE)
            + f' It raised at all {_POINTS} points tried, so on_error="fail" would not help. '
            "Correct the function."
        ) from error.__cause__


def _near_the_median(dimension: int) -> Array:
    """Two points, each variable moving its own way."""
    return 0.3 * np.sin(np.arange(1, 2 * dimension + 1)).reshape(-1, 2)


def spread_out(*shape: int) -> Array:
    """Standard normal values in no order, far enough out to reach g's other branches."""
    return 3 * np.sin(np.arange(1.0, np.prod(shape) + 1) ** 2).reshape(shape)


def _first_row(x: Array) -> Array:
    return x[0] if x.ndim > 1 else x


def _unlike_cells(space: Space) -> Indices:
    """The ends and the middle of the grid, and where each swept constant is least and greatest."""
    cells = [space.size - 1, 0, space.size // 2]
    for x in space.constants.values():
        if x.size > 1:
            places = np.unravel_index([x.argmin(), x.argmax()], x.shape[:-1])
            cells += np.ravel_multi_index(places, space.shape).tolist()
    return np.array(list(dict.fromkeys(cells))[:_MOST_CELLS])


def _swept_arguments(space: Space, mode: LimitState) -> list[str]:
    arrays = {name: m.parameters for name, m in space.marginals.items()}
    arrays |= {name: (x,) for name, x in space.constants.items()}
    if space.dependence:
        for name in space.dependence.names:
            arrays[name] = (*arrays[name], *space.dependence.parameters)
    return [name for name in mode.arguments if any(x.ndim > 1 for x in arrays[name])]


@contextmanager
def _blaming_axes(space: Space, mode: LimitState) -> Iterator[None]:
    """Add to an error from taking a swept input for a vector, or a field for none."""
    try:
        yield
    except ModelError as error:
        swept, cause = _swept_arguments(space, mode), error.__cause__
        if mode.fields and not isinstance(cause, ArithmeticError | InputError):
            message = str(error).removesuffix(SCALAR_ADVICE)
            raise ModelError(f"{message.strip()} {field_advice(mode.fields)}") from cause
        if swept and (
            cause is None or isinstance(cause, _NOT_A_VECTOR) or _takes_the_grid(space, mode)
        ):
            raise ModelError(f"{error} {axis_advice(swept)}") from cause
        raise


def _takes_the_grid(space: Space, mode: LimitState) -> bool:
    """Whether g, which has raised for some cells, works when its axes are whole."""
    if not mode.vectorized or space.size > _MOST_CELLS_AT_ONCE:
        return False
    near = _near_the_median(space.dimension)
    # Python's own max and sorted work only on a single sample.
    for u in (near, near[:, :1]):
        with suppress(ModelError):
            mode.returned_at(space.physical(u))
            return True
    return False
