"""Digests of values, objects, classes and modules that are the same in every process."""

import functools
import hashlib
import os
import sys
from collections import Counter, defaultdict, deque
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import PurePath
from types import FunctionType, GetSetDescriptorType, MemberDescriptorType, ModuleType
from typing import Any

import numpy as np

from ..._execution.reads import file_digest
from ..formula import Formula
from .bytecode import behaviour
from .contents import OpaqueError, attributes, is_bystander, is_users_class, library_state, members
from .libraries import (
    OWN_PACKAGE,
    is_compiled,
    is_library,
    is_neutral,
    package_of,
    release,
)

_ATOMS = (type(None), bool, int, float, complex, bytes, range, slice, type(...))
# What a count of calls, or the name of a log, is kept in.
_TALLIES = (int, float, str, list, set, deque, dict, Counter, defaultdict, np.ndarray, type(None))
_REMEMBERING = type(functools.cache(print))


@dataclass
class Fingerprint:
    """`parts` hold a short digest of each function and variable, to say which has changed.

    `unseen` describes what the digest cannot cover. `texts` may name files, `folder` is where the
    code lives, and `sources` are its files. `memos` are its functions that remember results, and
    `packages` the libraries whose settings might bear on it.
    """

    digest: str = ""
    parts: dict[str, str] = field(default_factory=dict)
    unseen: list[str] = field(default_factory=list)
    texts: set[str] = field(default_factory=set)
    folder: str = ""
    sources: set[str] = field(default_factory=set)
    memos: dict[Any, bytes] = field(default_factory=dict)
    packages: set[str] = field(default_factory=set)


def short_digest(*parts: object) -> bytes:
    return hashlib.sha256(repr(parts).encode(errors="backslashreplace")).digest()[:16]


def is_tally(value: object) -> bool:
    return type(value) in _TALLIES or isinstance(value, PurePath | np.number)


class ValueWalk:
    """`read` holds the attributes and keys that the code is known to read."""

    def __init__(self, read: set[Any]) -> None:
        self.found = Fingerprint()
        self.skipped: set[Any] = set()
        self._read = read
        # The objects are kept, so that no other takes their id.
        self._seen: dict[int, tuple[bytes, object]] = {}
        # An object's id, or its class's, with an attribute or a key that is only added to.
        self._tallies: set[tuple[int, Any]] = set()
        self._label = "the function"

    def of(self, value: Any) -> bytes:
        if type(value) in _ATOMS:
            return repr(value).encode()
        if type(value) is str or isinstance(value, PurePath):
            self.found.texts.add(str(value))
            return self._text(str(value))
        if id(value) not in self._seen:
            self._seen[id(value)] = (short_digest("circle", _name(value)), value)
            self._seen[id(value)] = (short_digest(self._contents(value)), value)
        return self._seen[id(value)][0]

    def _contents(self, value: Any) -> object:
        kind = type(value)
        if kind in (list, tuple):
            return kind.__name__, list(map(self.of, value))
        if kind in (set, frozenset):
            return kind.__name__, sorted(map(self.of, sorted(value, key=_rank)))
        if kind in (dict, Counter, defaultdict):
            # Modules are listed as they were imported, which has no meaning.
            is_unordered = all(isinstance(x, ModuleType) for x in value.values())
            items = {x: value[x] for x in sorted(value, key=str)} if is_unordered else dict(value)
            return self._items(value, items), self.of(getattr(value, "default_factory", None))
        if kind is np.ndarray or isinstance(value, np.generic):
            plain = not value.dtype.hasobject
            data = hashlib.sha256(value.tobytes()).digest() if plain else self.of(value.tolist())
            return str(value.dtype), value.shape, data
        if isinstance(value, FunctionType):
            return self._function(value)
        if isinstance(value, ModuleType):
            return self._module(value)
        if isinstance(value, type):
            return self._class(value)
        return self._object(value)

    def _text(self, text: str) -> bytes:
        folder = self.found.folder
        # A project that has moved as a whole is the same project.
        if folder and f"{text}{os.sep}".startswith(folder + os.sep):
            return short_digest("in the folder", text.removeprefix(folder))
        return short_digest(text)

    def _named(self, label: str, value: Any) -> bytes:
        outer, self._label = self._label, label
        digest = self.of(value)
        self._label = outer
        if not callable(value) and not isinstance(value, ModuleType):
            self._note(label, digest)
        return digest

    def _note(self, label: str, digest: bytes) -> None:
        self.found.parts[label] = short_digest(self.found.parts.get(label), digest).hex()[:8]

    def _items(self, owner: object, items: Mapping[Any, Any], named: bool = False) -> object:
        owners, found = [id(owner), *map(id, type(owner).__mro__)], []
        for key, value in items.items():
            is_tallied = type(key) is str and any((x, key) in self._tallies for x in owners)
            if is_tallied and key not in self._read and is_tally(value):
                self.skipped.add(key)
            elif named:
                found.append((key, self._named(f"'{key}'", value)))
            else:
                found.append((self.of(key), self.of(value)))
        return found

    def _library(self, module: object, name: str) -> object:
        if is_neutral(module):
            return package_of(module), name
        self.found.packages.add(package := package_of(module))
        self._note(f"the package {package}", release(package).encode())
        return module, name, release(package)

    def _module(self, module: ModuleType) -> object:
        if is_library(module):
            return self._library(module.__name__, module.__name__)
        if is_compiled(module):
            return file_digest(str(module.__file__))
        return self._items(module, members(module), named=True)

    def _class(self, kind: type) -> object:
        if not is_users_class(kind):
            return self._library(kind.__module__, kind.__qualname__)
        if is_compiled(module := sys.modules.get(kind.__module__)):
            return self.of(module), kind.__qualname__
        defined = members(kind)
        methods = {name: x for name, x in defined.items() if isinstance(x, FunctionType)}
        for code in (method.__code__ for method in methods.values()):
            own = ("local", code.co_varnames[: min(code.co_argcount, 1)], True)
            uses = [x for x in behaviour(code).uses if (x.scope, x.names[:1], x.idle) == own]
            self._tallies |= {(id(kind), x.names[1]) for x in uses if len(x.names) == 2}
        return list(map(self.of, kind.__bases__)), self._items(kind, methods | defined, named=True)

    def _object(self, value: Any) -> object:
        kind = type(value)
        if isinstance(value, Formula):
            self._note("the formula", digest := short_digest("".join(value.text.split())))
            return digest
        if package_of(kind.__module__) == OWN_PACKAGE and hasattr(kind, "_model"):
            return self.of(value._model)
        if hasattr(kind, "_identity") and hasattr(value, "_output"):
            self._note("the solver's command or files", identity := value._identity())
            return identity, self.of(value._output)
        if isinstance(value, _REMEMBERING):
            digest = self.of(value.__wrapped__)
            if not is_library(sys.modules.get(value.__module__)):
                self.found.memos[value] = digest
            return digest
        if is_bystander(value) or isinstance(value, MemberDescriptorType | GetSetDescriptorType):
            return None
        if isinstance(value, functools.partial):
            given = self.of(value.func), self._named("an argument", value.args)
            return given, self._items(value, value.keywords, named=True)
        state = [self.of(kind)]
        if is_users_class(kind):
            state.append(short_digest(self._items(value, attributes(value), named=True)))
        bases = (x for x in kind.__mro__ if not is_users_class(x))
        has_hidden_state = any(
            x is not object and x.__module__ not in ("abc", "typing") for x in bases
        )
        if has_hidden_state or is_compiled(sys.modules.get(kind.__module__)):
            try:
                state.append(self.of(library_state(value)))
            except OpaqueError as error:
                self.found.unseen.append(f"{error} in {self._label}")
        return state

    def _function(self, function: FunctionType) -> object:
        raise NotImplementedError


def _name(value: object) -> str:
    return getattr(value, "__name__", "") if isinstance(value, FunctionType | type) else ""


def _rank(value: object) -> tuple[str, str]:
    """An order for a set's members that does not depend on hashes or addresses."""
    return type(value).__name__, str(value) if isinstance(value, str | PurePath) else _name(value)
