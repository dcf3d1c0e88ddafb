"""Which model a function is now, though its own runs may change its variables."""

import hashlib
import json
import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from ..._execution.spot_check import worker_has_agreed
from ..._types import Function
from .data_files import DataFiles
from .fingerprint import fingerprint
from .values import Fingerprint

# A model that keeps its mesh, or numbers its runs, is still the same model. This leads from the
# digest that its runs have left to the one from before them.
_origins: dict[str, str] = {}
_data_files: dict[str, DataFiles] = {}
# For each function with a functools cache: its digest, and the models whose runs have filled it.
_memos: dict[Any, tuple[bytes, set[str]]] = {}


def digest_of(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:32]


@dataclass(frozen=True)
class _Callers:
    """The model as the process saw it that sent it to a worker."""

    digest: str
    name: str
    files: DataFiles


class Identity:
    """After `refresh`, runs are stored under `name`, and depend on `files`."""

    def __init__(self, function: Function, vectorized: bool, cache: Path) -> None:
        self.function, self.vectorized = function, vectorized
        self.name, self.model, self.files = "", Fingerprint(), DataFiles()
        self.in_worker = False
        self._cache, self._origin = cache, ""
        # A model that cannot be identified shares its runs with no other problem.
        self._token = secrets.token_hex(8)
        self._callers: _Callers | None = None
        self._has_agreed = False

    def __getstate__(self) -> dict[str, Any]:
        callers = _Callers(fingerprint(self.function).digest, self.name, self.files)
        return vars(self) | {"name": "", "model": Fingerprint(), "_callers": callers}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        agreed = worker_has_agreed.get()
        self.in_worker, self._has_agreed = agreed is not None, bool(agreed)

    def refresh(self) -> None:
        """Take the function and its files as they are now. Nobody edits a worker's copy."""
        if self.in_worker and self.name:
            return
        self.model = model = fingerprint(self.function)
        self._origin = _origins.get(model.digest, model.digest)
        self.name = digest_of([self._origin, self.vectorized, self._token if model.unseen else ""])
        self.files = _data_files.setdefault(self.name, DataFiles())
        callers = self._callers if self.in_worker else None
        if callers and (self._has_agreed or callers.digest == model.digest):
            self.name, self.files = callers.name, callers.files
        self.files.locate(model, self._cache)

    def before_runs(self, others: Sequence[Self]) -> None:
        """Empty each functools cache that may hide an old value, or a file that was read."""
        is_stale = bool(self.files.changed(self.files.state()))
        for memo, digest in self.model.memos.items():
            sharing = [other for other in others if memo in other.model.memos]
            known, fillers = _memos.get(memo, (None, set()))
            if is_stale or known != digest or fillers - {x.name for x in (self, *sharing)}:
                memo.cache_clear()
                fillers = set()
            _memos[memo] = digest, fillers | {self.name}
            for other in sharing:
                self.files.absorb(other.files)

    def after_runs(self, running: Sequence[Self]) -> None:
        """Whatever these functions' runs have changed in this one is no change of the model."""
        if self.in_worker:
            return
        digest = fingerprint(self.function).digest
        if digest != self.model.digest:
            _origins[digest] = self._origin
            for other in running:
                self.files.absorb(other.files)
