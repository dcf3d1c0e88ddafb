"""What an object holds that can bear on a model's result. Nothing here is ever unpickled."""

import copyreg
import dataclasses
import io
import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from types import (
    BuiltinFunctionType,
    MemberDescriptorType,
    MethodType,
    MethodWrapperType,
    ModuleType,
)
from typing import Any

import numpy as np

from ..derived import Derived
from .libraries import OWN_PACKAGE, is_library, package_of

# Classes and modules whose objects only coordinate or report, as locks and loggers do.
_BYSTANDERS = (
    *("_thread.lock", "_thread.RLock", "threading", "multiprocessing.synchronize", "filelock"),
    *("_queue", "queue", "concurrent.futures.thread", "concurrent.futures.process"),
    *("logging", "tqdm", "rich", "_abc", "typing"),
)
# Attributes that describe a function to betasurf or to a reader, and that no run depends on.
_DESCRIPTIONS = {
    *("glossary", "check_inputs", "check_approximation", "__signature__", "__doc__"),
    *("__module__", "__name__", "__qualname__", "__annotations__", "__slotnames__"),
}
_MADE_AT_RUN_TIME = 1 << 9


class OpaqueError(Exception):
    """An object does not show its state."""


def is_bystander(value: object) -> bool:
    kind = f"{type(value).__module__}.{type(value).__name__}."
    return (
        kind.startswith(tuple(f"{name}." for name in _BYSTANDERS))
        or (isinstance(value, io.IOBase) and (value.closed or not value.readable()))
        # Every SciPy distribution refers to NumPy's global generator.
        or value is np.random.mtrand._rand
    )


def attributes(value: object) -> dict[str, Any]:
    """An object's own attributes by name, in slots too."""
    found = dict(getattr(value, "__dict__", {}))
    for kind in type(value).__mro__:
        for name, slot in vars(kind).items() if "__slots__" in vars(kind) else ():
            if isinstance(slot, MemberDescriptorType):
                with suppress(AttributeError):
                    found[name] = slot.__get__(value)
    return {name: found[name] for name in sorted(found, key=str) if name not in _DESCRIPTIONS}


def members(holder: type | ModuleType) -> dict[str, Any]:
    """What a class or a module defines, without Python's own records of it."""
    return {
        name: x
        for name, x in sorted(vars(holder).items())
        if not (name.startswith("__") and name.endswith("__"))
        or (isinstance(holder, type) and (callable(x) or isinstance(x, classmethod)))
    }


def is_users_class(kind: type) -> bool:
    # A class that `exec` or `make_dataclass` has made may claim one of these modules.
    if kind.__module__ in ("builtins", "abc", "types") and kind.__flags__ & _MADE_AT_RUN_TIME:
        return getattr(sys.modules[kind.__module__], kind.__name__, None) is not kind
    return not is_library(sys.modules.get(kind.__module__))


def library_state(value: Any) -> Any:
    """The state that an object has through its class, or a base, from a library."""
    if isinstance(value, MethodType):
        return value.__self__, value.__func__
    if isinstance(value, BuiltinFunctionType | MethodWrapperType):
        return value.__self__, value.__name__
    if isinstance(value, staticmethod | classmethod):
        return value.__func__
    if isinstance(value, property):
        return value.fget, value.fset
    if isinstance(value, np.vectorize):
        return value.pyfunc, value.otypes, value.excluded, value.signature
    if value is os.environ:
        return None  # The variables that the code names are taken one by one.
    if isinstance(value, Mapping) and type(value).__module__ == "builtins":
        return dict(value)
    kind = type(value)
    name = f"{kind.__module__}.{kind.__name__}"
    if name == "functools.cached_property":
        return value.func
    if name.startswith("multiprocessing.sharedctypes.Synchronized"):
        return bytes(value.get_obj())
    if name == "_thread._local":
        return dict(vars(value))
    if name == "_contextvars.ContextVar":
        return value.get(None)
    if name == "numpy.ufunc" and value.__name__.endswith("(vectorized)"):
        raise OpaqueError("a function from np.frompyfunc")
    if name == "itertools.count":
        return repr(value)
    if package_of(name) == "numba" and hasattr(value, "py_func"):
        return value.py_func
    if package_of(name) == OWN_PACKAGE and dataclasses.is_dataclass(value):
        return [getattr(value, field.name) for field in dataclasses.fields(value)]
    if package_of(name) == OWN_PACKAGE and isinstance(value, Derived):
        return attributes(value)
    return _as_pickle_sees_it(value)


def _as_pickle_sees_it(value: Any) -> Any:
    try:
        reduce = copyreg.dispatch_table.get(type(value))
        parts = reduce(value) if reduce else value.__reduce_ex__(4)
        if isinstance(parts, str):
            # It is known by its name, as a compiled function is.
            return parts, sys.modules.get(getattr(value, "__module__", ""))
        return [list(x) if isinstance(x, Iterator) else x for x in parts]
    except Exception as error:
        raise OpaqueError(f"a {type(value).__name__}") from error
