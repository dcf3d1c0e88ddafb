"""A few values from the caller, which every worker must reproduce before it is trusted."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Self, TypeAlias

import numpy as np

from .._errors import BetasurfError, ModelError
from .._types import Array
from .shipping import pack, unpack
from .store import StoreError

# Computes a few values of the model. The rows are quantities, and the columns points.
Spot: TypeAlias = Callable[[], Array]

_TOLERANCE_ON_ONE_MACHINE = 1e-10
# Other processors round otherwise, and a model may work in single precision.
_TOLERANCE_BETWEEN_MACHINES = 1e-5
_DISAGREEMENT = (
    "A worker does not get the same values from the model as this process. A file, module or "
    "environment variable that the model reads may differ there, or may have changed since it was "
    "loaded here. Or an object changes when it is copied to the worker (pickled). Give both the "
    "same files, or restart Python and the workers."
)


class DisagreementError(BetasurfError):
    """A worker's model is not the caller's."""


class UnprovenError(Exception):
    """Only runs can show that two copies of this model are the same."""


class Proof(Enum):
    """What a spot gives for a costly function, from the cheapest to the surest."""

    FINGERPRINT = auto()  # A number made of its code and values, and no run.
    OWN_RUNS = auto()  # Runs that workers on this machine have made, now or for a run cache.
    FRESH_RUNS = auto()


proof_wanted: ContextVar[Proof | None] = ContextVar("proof_wanted", default=None)
# None outside a worker's task; else whether that worker has reproduced any of the caller's values.
worker_has_agreed: ContextVar[bool | None] = ContextVar("worker_has_agreed", default=None)
_fingerprints: ContextVar[list[str]] = ContextVar("fingerprints")


def in_place_of_runs(digest: str) -> float:
    """What a spot takes for g under `Proof.FINGERPRINT`."""
    _fingerprints.get([]).append(digest)
    return 1 + int(digest[:12], 16) / 16**12


@contextmanager
def _asking_for(proof: Proof | None) -> Iterator[list[str]]:
    """Gives the fingerprints that stand in for runs in this context."""
    tokens = proof_wanted.set(proof), _fingerprints.set([])
    try:
        yield _fingerprints.get()
    finally:
        proof_wanted.reset(tokens[0])
        _fingerprints.reset(tokens[1])


@dataclass(frozen=True)
class SpotCheck:
    """The packed spots, and what the caller got from them, by position."""

    packed: bytes
    expected: dict[int, Array]
    proof: Proof

    @classmethod
    def of(cls, spots: Sequence[Spot]) -> Self:
        """The cheapest check that can show a worker's model to be the caller's."""
        try:
            with _asking_for(Proof.FINGERPRINT) as fingerprints:
                values = _values(spots)
        except UnprovenError:
            return cls._by_runs(spots)
        return cls(pack(spots), values, Proof.FINGERPRINT if fingerprints else Proof.OWN_RUNS)

    @classmethod
    def _by_runs(cls, spots: Sequence[Spot]) -> Self:
        return cls(pack(spots), _values(spots), Proof.OWN_RUNS)

    def next_try(self, spots: Sequence[Spot]) -> Self | None:
        """The check to use once a worker has failed this one, if any is left."""
        if self.proof is Proof.FINGERPRINT:
            return self._by_runs(spots)
        if self.proof is Proof.FRESH_RUNS:
            return None
        # Leave out what the caller cannot reproduce either, as when g draws random numbers.
        with _asking_for(Proof.FRESH_RUNS):
            again = _values(spots)
        same = {i: x for i, x in self.expected.items() if i in again and _agree(x, again[i], True)}
        return replace(self, expected=same, proof=Proof.FRESH_RUNS)

    def verify(self, on_callers_machine: bool) -> None:
        # Another machine has its own files and programs.
        if self.proof is Proof.FINGERPRINT and not on_callers_machine:
            raise DisagreementError(_DISAGREEMENT)
        spots = unpack(self.packed)
        for i, expected in self.expected.items():
            try:
                with _asking_for(self.proof):
                    found = spots[i]()
            except StoreError:
                raise
            except ModelError as error:
                raise ModelError(f"{error} That was in a worker; it works without them.") from error
            except Exception as error:
                raise DisagreementError(f"{_DISAGREEMENT} It got {error!r}.") from error
            if not _agree(expected, found, on_callers_machine):
                raise DisagreementError(_DISAGREEMENT)


def _values(spots: Sequence[Spot]) -> dict[int, Array]:
    values = {}
    for i, spot in enumerate(spots):
        try:
            values[i] = spot()
        except (UnprovenError, StoreError):
            raise
        # The method may never go where g raises. If it does, it reports that itself.
        except Exception:
            continue
    return values


def _agree(expected: Array, found: Array, on_one_machine: bool) -> bool:
    tolerance = _TOLERANCE_ON_ONE_MACHINE if on_one_machine else _TOLERANCE_BETWEEN_MACHINES
    # g is a difference, so near zero its rounding error is that of its typical size.
    sizes = np.where(np.isfinite(expected), np.abs(expected), 0)
    floor = tolerance * np.median(sizes, axis=-1, keepdims=True)
    return bool(np.isclose(found, expected, tolerance, floor, equal_nan=True).all())
