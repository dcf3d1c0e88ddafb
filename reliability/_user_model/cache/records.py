"""Points and a function's values there, as bytes. docs/how-to/run-cache.md gives the format."""

import hashlib
import json
import struct
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np

from ..._inputs.units import unit_of
from ..._types import Array

_KEY_BYTES = 16
_TYPES = {"b": bool, "i": np.int64, "u": np.int64, "f": float}
_SEQUENCES = {"tuple": tuple, "list": list}
Shape = tuple[int, ...]


class UnfitError(Exception):
    """What a function returned is not one plain number for each point, in a known structure."""


@dataclass(frozen=True)
class Points:
    """A function's inputs at a flat list of points. A vector has its own axis in front."""

    inputs: Mapping[str, Any]
    vectors: Collection[str]
    shape: Shape

    @classmethod
    def of(cls, inputs: Mapping[str, Any], vectors: Collection[str]) -> "Points":
        shapes = {getattr(x, "shape", ())[name in vectors :] for name, x in inputs.items()}
        return cls(inputs, vectors, np.broadcast_shapes(*shapes))

    def keys(self) -> list[bytes]:
        """A digest of each point's names and exact values."""
        names = sorted(self.inputs)
        if all(type(x) is float for x in self.inputs.values()):
            row = struct.pack(f"<{len(names)}d", *map(self.inputs.get, names))
            return [_key(json.dumps([[name, 1] for name in names]).encode() + row)]
        columns = [np.atleast_2d(self._flat(name)) for name in names]
        table = np.empty((prod(self.shape), sum(map(len, columns))), "<f8")
        if columns:
            np.concatenate(columns, out=table.T)
        heading = json.dumps([[name, len(x)] for name, x in zip(names, columns, strict=True)])
        start, data, width = heading.encode(), table.tobytes(), 8 * table.shape[1]
        return [_key(start + data[i * width : (i + 1) * width]) for i in range(len(table))]

    def take(self, rows: Sequence[int]) -> dict[str, Any]:
        """The inputs at some points. A constant stays a single number, as it is without a cache."""
        index = np.array(rows)
        return {
            name: x if np.ndim(x) == 0 else self._flat(name)[..., index]
            for name, x in self.inputs.items()
        }

    def _flat(self, name: str) -> Array:
        own = np.shape(self.inputs[name])[: name in self.vectors]
        flat = np.broadcast_to(self.inputs[name], (*own, *self.shape))
        return flat.reshape(*own, prod(self.shape))


def as_table(returned: Any, shape: Shape) -> tuple[str, Array]:
    """The layout of what a function returned for points of this shape, and a row for each."""
    columns: list[Array] = []

    def layout(part: Any, depth: int) -> Any:
        if isinstance(part, Mapping) and not depth and all(type(key) is str for key in part):
            return {key: layout(x, 1) for key, x in part.items()}
        if isinstance(part, tuple | list):
            if depth > 1 or len(part) != 2 or len(set(map(unit_of, part)) - {None}) > 1:
                raise UnfitError
            return ["list" if isinstance(part, list) else "tuple", *(layout(x, 2) for x in part)]
        x = np.ma.filled(part * 1.0, np.nan) if np.ma.isMaskedArray(part) else np.asarray(part)
        if x.dtype.kind == "c":
            x = np.where(x.imag == 0, x.real, np.nan)
        if x.dtype.kind not in _TYPES:
            raise UnfitError
        columns.append(x.reshape(()) if x.size == 1 else x)
        return x.dtype.kind

    try:
        structure = layout(returned, 0)
        table = np.stack([np.broadcast_to(x, shape).ravel() for x in columns], 1, dtype=float)
    except ValueError as error:
        raise UnfitError from error
    # One value for a whole batch is a sum or a maximum over it.
    if shape and not any(x.shape[-1:] == shape[-1:] for x in columns) and shape[-1] > 1:
        raise UnfitError
    return json.dumps(structure), table


def as_returned(layout: str, table: Array, shape: Shape) -> Any:
    """The reverse of `as_table`."""
    columns = iter(table.T)

    def build(part: Any) -> Any:
        if isinstance(part, dict):
            return {key: build(x) for key, x in part.items()}
        if isinstance(part, list):
            return _SEQUENCES[part[0]](map(build, part[1:]))
        values = next(columns).astype(_TYPES[part]).reshape(shape)
        return values if shape else values.item()

    return build(json.loads(layout))


def rows_of(table: Array) -> list[bytes]:
    return _cut(table.astype("<f8").tobytes(), len(table))


def table_of(rows: Sequence[bytes]) -> Array:
    return np.frombuffer(b"".join(rows), "<f8").reshape(len(rows), -1)


def encode(layout: str, keys: Sequence[bytes], rows: Sequence[bytes]) -> bytes:
    return b"".join([f"{len(keys)} {layout}\n".encode(), *keys, *rows])


def decode(data: bytes) -> tuple[str, Iterator[tuple[bytes, bytes]]]:
    """The layout, and each point's key and row."""
    heading, _, body = data.partition(b"\n")
    number, _, layout = heading.decode().partition(" ")
    count = int(number)
    keys, rows = body[: count * _KEY_BYTES], body[count * _KEY_BYTES :]
    return layout, zip(_cut(keys, count), _cut(rows, count), strict=True)


def _key(point: bytes) -> bytes:
    return hashlib.sha256(point).digest()[:_KEY_BYTES]


def _cut(data: bytes, count: int) -> list[bytes]:
    width = len(data) // count
    return [data[i : i + width] for i in range(0, len(data), width)]
