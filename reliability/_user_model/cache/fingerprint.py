"""A digest of a function together with all the code and values that it can reach."""

import importlib
import importlib.util
import os
import re
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path, PurePath
from types import FunctionType, ModuleType
from typing import Any

from ..._execution.reads import unobserved
from .bytecode import Behaviour, Use, behaviour
from .contents import attributes
from .libraries import (
    OWN_PACKAGE,
    is_compiled,
    is_library,
    is_users_code,
    package_of,
)
from .values import Fingerprint, ValueWalk, is_tally, short_digest

# These reach variables by names that the code need not show.
_INDIRECT = ("eval", "exec", "globals")
_MISSING = object()


def fingerprint(function: object) -> Fingerprint:
    """It is the same in every process. A value that the code only adds to is left out."""
    read: set[Any] = set()
    with unobserved():
        while True:
            walk = _Walk(read)
            try:
                walk.found.digest = walk.of(function).hex()
            except RecursionError:
                walk.found.unseen.append("objects that are nested too deeply")
            # Code that came later may read what seemed to be only a tally.
            if walk.skipped.isdisjoint(read):
                return walk.found


class _Walk(ValueWalk):
    """Goes on from a function to all that its code names."""

    def _function(self, function: FunctionType) -> object:
        code, space = function.__code__, function.__globals__
        closure = {}
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            with suppress(ValueError):  # It has no value yet.
                closure[name] = cell.cell_contents
        # cloudpickle replaces the file's name in code that it sends to a worker.
        is_sent = code.co_filename == "<dynamic-code>"
        if not is_users_code((is_sent and space.get("__file__")) or code.co_filename):
            # A library's decorator holds the user's function in its closure.
            return self._library(space.get("__name__"), code.co_qualname), self.of(closure)
        file = space.get("__file__")
        if isinstance(file, str):
            self.found.sources.add(os.path.realpath(file))
            self.found.folder = self.found.folder or str(Path(file).absolute().parent)
        does = behaviour(code)
        self._read |= does.read
        self.found.texts |= does.read.intersection(does.texts)
        own = short_digest(does.digest, list(map(self._text, does.texts)))
        self._note(f"the code of {function.__name__}", own)
        positional = reversed(code.co_varnames[: code.co_argcount])
        defaults = dict(zip(positional, reversed(function.__defaults__ or ()), strict=False))
        defaults |= function.__kwdefaults__ or {}
        scopes = {"global": space, "closure": closure, "local": defaults}
        used = self._used(does, scopes)
        # An argument that the code never names may still be reached through locals().
        if any(use.names[0] in ("locals", "vars") for use in does.uses):
            used |= defaults | closure
        values = [(name, self._named(f"'{name}'", x)) for name, x in used.items()]
        own_attributes = self._items(function, attributes(function), named=True)
        return (
            own,
            values,
            own_attributes,
            self._imported(does, space),
            self._environment(does, used),
        )

    def _used(self, does: Behaviour, scopes: Mapping[str, Mapping[str, Any]]) -> dict[str, Any]:
        """The values that the code reads. Of a user's module, only the members that it names."""
        used = {}
        for use in does.uses:
            name, *path = use.names
            value = scopes[use.scope].get(name, _MISSING)
            if value is _MISSING:
                if use.scope == "global" and name in _INDIRECT:
                    self.found.unseen.append(f"a call of {name}() in {self._label}")
                continue
            if value is sys and path[:1] == ["argv"] and not use.idle:
                name, value, path = "sys.argv", sys.argv[1:], []
            while path and _is_followed(value) and hasattr(value, path[0]):
                name, value = f"{name}.{path[0]}", getattr(value, path.pop(0))
            if not name.endswith(("__file__", "__name__")) and not self._is_only_added_to(
                use, value, path
            ):
                used[name] = value
        return used

    def _is_only_added_to(self, use: Use, value: Any, path: list[Any]) -> bool:
        if not use.idle or not path:
            return use.idle and is_tally(value)
        for name in path[:-1]:
            value = (value if isinstance(value, dict) else attributes(value)).get(name)
        self._tallies.add((id(value), path[-1]))
        # In ``log.open("a")`` the last name is a method.
        return isinstance(value, PurePath) and len(path) == 1

    def _imported(self, does: Behaviour, space: Mapping[str, Any]) -> object:
        """The modules that the function imports when it runs."""
        found: list[object] = []
        for name, level, taken in does.imports:
            # An import that fails will fail in the run too, or be done there in its own way.
            with suppress(Exception):
                whole = importlib.util.resolve_name("." * level + name, space.get("__package__"))
                spec = None if whole in sys.modules else importlib.util.find_spec(package_of(whole))
                if spec and spec.origin and not (spec.has_location and is_users_code(spec.origin)):
                    found.append(short_digest(self._library(whole, whole)))
                    continue
                module = importlib.import_module(whole)
                __import__(whole, fromlist=taken)
                if is_library(module) or not taken:
                    found.append(self.of(module))
                else:
                    found += [self._named(f"'{x}'", getattr(module, x, None)) for x in taken]
        return found

    def _environment(self, does: Behaviour, used: Mapping[str, Any]) -> object:
        """The variables that a function names, if it looks at the environment."""
        names = {name for use in does.uses for name in use.names} | does.read
        if names.isdisjoint(("environ", "getenv")):
            return None
        texts: Iterable[str] = (
            *(x for x in does.texts if x in does.read),
            *(x for x in used.values() if type(x) is str),
        )
        named = [x for x in texts if re.fullmatch(r"\w+", x) and x in os.environ]
        return [self._named(f"the environment variable {x}", os.environ[x]) for x in named]


def _is_followed(value: object) -> bool:
    """Whether this is a module in which each member counts on its own."""
    if not isinstance(value, ModuleType):
        return False
    is_source = not is_compiled(value) and not is_library(value)
    return is_source or package_of(value.__name__) == OWN_PACKAGE
