"""The runs in a cache that belong to one function, as that function is now."""

import json
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..._execution.journal import RunWarning
from ..._execution.store import Record, Store
from .data_files import REWRITTEN
from .identity import Identity, digest_of
from .records import decode, encode

_MOST_NAMED = 4
_MANY_RUNS = 3_000_000
_warned: set[tuple[Path, str, str]] = set()


class StoredRuns:
    """`role` says which of a problem's functions this is, so that a change to it is noticed."""

    def __init__(self, path: Path, label: str, role: str, identity: Identity) -> None:
        self.identity = identity
        self._path, self._label, self._role = path, label, role
        self._layouts: dict[str, bytes] = {}
        # The topics of this model's runs: those whose files are unchanged, and all of them.
        self._topics: set[str] = set()
        self._registered: set[str] = set()
        self._known: dict[bytes, bytes] = {}
        self._last_read: dict[str, Record] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return StoredRuns, (self._path, self._label, self._role, self.identity)

    def refresh(self, store: Store) -> None:
        """Drop from memory what no longer holds, since the model or the file has changed."""
        name, files = self.identity.name, self.identity.files
        states = [json.loads(record.data) for record in store.read(f"model {name}")]
        changes = [files.changed(state) for state in states]
        valid = [state for state, changed in zip(states, changes, strict=True) if not changed]
        topics = set(map(self._topic, valid))
        if any(
            topic not in topics or store.read(topic, last.id - 1)[:1] != [last]
            for topic, last in self._last_read.items()
        ):
            self._known, self._last_read = {}, {}
        self._topics, self._registered = topics, set(map(self._topic, states))
        if not self.identity.in_worker:
            self._warn_of_blind_spots(valid)
            self._warn_of_changes(store, states, changes)

    def find(self, store: Store, keys: Sequence[bytes]) -> list[bytes | None]:
        """Each point's row behind the mark of its layout, or None if it is not stored."""
        found = list(map(self._known.get, keys))
        if None in found:
            self._catch_up(store)
            found = list(map(self._known.get, keys))
        return found

    def add(self, store: Store, layout: str, keys: Sequence[bytes], rows: Sequence[bytes]) -> None:
        state = self.identity.files.state()
        if (topic := self._topic(state)) not in self._registered:
            if not self._registered:
                model = {"identity": self.identity.name, "parts": self.identity.model.parts}
                store.append(f"role {self._role}", json.dumps(model).encode())
            store.append(f"model {self.identity.name}", json.dumps(state).encode())
            self._registered.add(topic)
            self._warn_of_blind_spots([state])
        store.append(topic, encode(layout, keys, rows))
        self._topics.add(topic)

    def mark(self, layout: str) -> bytes:
        return self._layouts.setdefault(layout, len(self._layouts).to_bytes(2))

    def layout(self, mark: bytes) -> str:
        return list(self._layouts)[int.from_bytes(mark)]

    def _topic(self, state: dict[str, Any]) -> str:
        return f"runs {digest_of([self.identity.name, state])}"

    def _catch_up(self, store: Store) -> None:
        """Read what this process and others have stored since the last look."""
        if not self._topics:
            states = (json.loads(x.data) for x in store.read(f"model {self.identity.name}"))
            self._topics = {self._topic(x) for x in states if not self.identity.files.changed(x)}
        for topic in sorted(self._topics):
            last = self._last_read.get(topic)
            for record in store.read(topic, last.id if last else 0):
                layout, runs = decode(record.data)
                mark = self.mark(layout)
                for key, row in runs:
                    self._known.setdefault(key, mark + row)
                self._last_read[topic] = record
        if len(self._known) > _MANY_RUNS:
            self._warn(
                f"The run cache {self._path} holds over {_MANY_RUNS:,} runs of one function, and "
                "each million takes about 200 MB of memory. A quick model is faster without it."
            )

    def _warn_of_changes(
        self, store: Store, states: Sequence[Any], changes: Sequence[list[str]]
    ) -> None:
        changed, now = [], None
        if not states and (earlier := store.read(f"role {self._role}")):
            old, new = json.loads(earlier[-1].data)["parts"], self.identity.model.parts
            changed = [part for part in new | old if new.get(part) != old.get(part)] or ["itself"]
        elif states and changes[-1]:
            # Runs for these files as they are now may be stored from an earlier time.
            sizes = [len(state["read"]) + len(state["named"]) for state in states]
            if all(x or size < sizes[-1] for x, size in zip(changes, sizes, strict=True)):
                changed = [f"the file {name}" for name in changes[-1]]
                now = list(map(self.identity.files.digest, changes[-1]))
        if changed and not self.identity.model.unseen:
            where = "" if changed == ["itself"] else f" (in {_listed(changed)})"
            self._warn(
                f"{self._label} has changed{where} since its runs were stored in {self._path}. "
                "The old runs are not used. They are kept, in case you change it back.",
                now,
            )

    def _warn_of_blind_spots(self, states: Sequence[Any]) -> None:
        if unseen := self.identity.model.unseen:
            self._warn(
                f"{self._label} depends on {_listed(unseen)}, in which the run cache cannot see a "
                "change. So only this Problem reuses its runs, and a later one repeats them. "
                "Create such an object inside the function, and avoid eval, exec and globals."
            )
        for name in {x for state in states for x, y in state["read"].items() if y == REWRITTEN}:
            self._warn(
                f"{self._label} reads {name} and then rewrites it, so the run cache cannot see "
                "whether you have changed that file. Let it write to another file."
            )

    def _warn(self, message: str, occasion: object = None) -> None:
        once = (self._path, self.identity.name, f"{message}{occasion}")
        if once not in _warned and not self.identity.in_worker:
            warnings.warn(message, RunWarning, stacklevel=2)
            _warned.add(once)


def _listed(names: Sequence[str]) -> str:
    names = list(dict.fromkeys(names))
    return ", ".join(names[:_MOST_NAMED]) + (" and more" if len(names) > _MOST_NAMED else "")
