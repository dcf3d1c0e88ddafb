"""A function that runs the user's own only at the points that the cache does not hold."""

import hashlib
import socket
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from math import prod
from typing import Any, cast

import numpy as np

from ..._execution.spot_check import Proof, proof_wanted
from ..._types import Function
from .records import Points, UnfitError, as_returned, as_table, rows_of, table_of
from .run_cache import RunCache, bypassing_cache
from .stored_runs import StoredRuns


@dataclass(frozen=True)
class CachedFunction:
    """`vectors` are the inputs with a field's points on their first axis, before one of samples."""

    cache: RunCache
    runs: StoredRuns
    vectors: frozenset[str] = frozenset()

    @property
    def _model(self) -> Function:
        return self.runs.identity.function

    def opened(self) -> AbstractContextManager[None]:
        """A context for many calls, which then identify the model only once."""
        return self.cache.open_for(self.runs)

    def __getstate__(self) -> dict[str, Any]:
        # A worker stores its runs under the name that the model has here and now.
        with self.opened():
            return vars(self)

    def __call__(self, /, **inputs: Any) -> Any:
        with self.opened():
            if bypassing_cache.get() or proof_wanted.get() is Proof.FRESH_RUNS:
                return self._run(inputs)
            vectorized = self.runs.identity.vectorized
            points = Points.of(inputs, self.vectors if vectorized else inputs)
            if not prod(points.shape):
                return self._run(inputs)
            keys = self._keys(points)
            with self.cache.lock:
                found = self.runs.find(self.cache.store, keys)
            if None in found:
                missing = {key: i for i, key in enumerate(keys) if found[i] is None}
                # A single point keeps its form, which may be that of plain floats.
                whole = len(keys) == 1
                returned = self._run(inputs if whole else points.take(list(missing.values())))
                try:
                    new = self._keep(returned, list(missing), points.shape if whole else None)
                except UnfitError:
                    # The caller explains what is wrong, in terms of the inputs that it gave.
                    return returned if whole else self._run(inputs)
                found = [row or new[key] for key, row in zip(keys, found, strict=True)]
            rows = cast(list[bytes], found)
            if len(marks := {row[:2] for row in rows}) > 1:
                return self._run(inputs)
            table = table_of([row[2:] for row in rows])
            return as_returned(self.runs.layout(marks.pop()), table, points.shape)

    def _keys(self, points: Points) -> list[bytes]:
        if proof_wanted.get() is not Proof.OWN_RUNS:
            return points.keys()
        # A worker that is being checked must not answer with the caller's runs.
        own = f"{socket.gethostname()} {self.runs.identity.model.digest}".encode()
        return [hashlib.sha256(own + key).digest()[: len(key)] for key in points.keys()]  # noqa: SIM118

    def _run(self, inputs: dict[str, Any]) -> Any:
        with self.cache.running(self.runs.identity):
            return self._model(**inputs)

    def _keep(
        self, returned: Any, keys: Sequence[bytes], shape: tuple[int, ...] | None
    ) -> dict[bytes, bytes]:
        """Store what one run returned, and give each point's marked row."""
        layout, table = as_table(returned, (len(keys),) if shape is None else shape)
        rows = rows_of(table)
        # NaN may stand for a timeout or a missing licence, so that point is tried again.
        sound = np.flatnonzero(~np.isnan(table).any(axis=1)).tolist()
        with self.cache.lock:
            if sound:
                kept = [keys[i] for i in sound], [rows[i] for i in sound]
                self.runs.add(self.cache.store, layout, *kept)
            mark = self.runs.mark(layout)
        return {key: mark + row for key, row in zip(keys, rows, strict=True)}
