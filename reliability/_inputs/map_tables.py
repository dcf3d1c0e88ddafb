"""Costly maps from standard normal space, tabulated as short polynomials that keep their digits."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from .._types import Array, Indices

_REACH = 9.0
_PIECES = 1152
_PER_UNIT = _PIECES / (2 * _REACH)
_TOLERANCE = 1e-12
# Chebyshev-Lobatto nodes. They include both ends, so that the pieces join.
_NODES = (1 - np.cos(np.linspace(0, np.pi, 5))) / 2
# A table pays only for so many values of each shape, and only for a few shapes.
_LEAST_VALUES = 256
_MOST_SHAPES = 32


def from_table(function: Callable[..., Array], u: Array, *shapes: Array) -> Array | None:
    """`function(u, *shapes)` to twelve digits or more; None where a table would not serve."""
    if np.size(u) < _LEAST_VALUES:
        return None
    distinct, which = _distinct(shapes)
    size = np.broadcast(u, which).size
    if len(distinct) > min(_MOST_SHAPES, size // _LEAST_VALUES):
        return None
    tables = [table for shape in distinct if (table := _table(function, shape)) is not None]
    if len(tables) < len(distinct):
        return None
    coefficients = np.hstack(tables) if len(tables) > 1 else tables[0]
    within = u.min() > -_REACH and u.max() < _REACH
    offset = ((u if within else np.where(np.abs(u) < _REACH, u, 0)) + _REACH) * _PER_UNIT
    piece = np.minimum(offset, _PIECES - 1).astype(np.intp)
    offset -= piece
    piece = piece + which * _PIECES if shapes else piece
    values: Array = coefficients[0].take(piece, mode="clip")
    for row in coefficients[1:]:
        values *= offset
        values += row.take(piece, mode="clip")
    if not within:
        arguments = np.broadcast_arrays(u, *shapes)
        beyond = ~(np.abs(arguments[0]) < _REACH)
        values[beyond] = function(*(x[beyond] for x in arguments))
    return values


def _distinct(shapes: tuple[Array, ...]) -> tuple[list[tuple[float, ...]], Indices]:
    """The different sets of shape parameters, and which of them holds at each place."""
    if not shapes:
        return [()], np.zeros((), np.intp)
    spread = np.broadcast_arrays(*shapes)
    rows = list(zip(*(x.ravel().tolist() for x in spread), strict=True))
    numbers = {row: i for i, row in enumerate(dict.fromkeys(rows))}
    return list(numbers), np.reshape([numbers[row] for row in rows], spread[0].shape)


@lru_cache(maxsize=8 * _MOST_SHAPES)
def _table(function: Callable[..., Array], shape: tuple[float, ...]) -> Array | None:
    """(powers, pieces). None unless it agrees with the function between its nodes too."""
    u = (np.arange(_PIECES) + np.append(_NODES, 0.3)[:, None]) / _PER_UNIT - _REACH
    with np.errstate(all="ignore"):
        values = function(u, *map(np.float64, shape))
        rises = values - values[0]
        table: Array = np.einsum("pn,nk->pk", np.linalg.inv(np.vander(_NODES)), rises[:-1])
        error = np.abs(np.polyval(table, 0.3) - rises[-1])
    table[-1] = values[0]
    return table if (error <= _TOLERANCE * (1 + np.abs(values[0]))).all() else None
