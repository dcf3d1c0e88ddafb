"""Getting functions, tasks and the user's own code to workers intact."""

import functools
import io
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FunctionType, ModuleType
from typing import Any

import cloudpickle
from threadpoolctl import ThreadpoolController

from .._errors import InputError, ModelError
from .foreign_pickling import reduce_distribution
from .reads import is_users_file
from .store import StoreError

_CACHED_FUNCTION = type(functools.cache(print))


class ShippingError(InputError):
    """The limit state or an input did not reach the workers."""


def is_users_module(module: ModuleType | None) -> bool:
    """Whether a module is Python source that a worker on another machine would not have."""
    file = getattr(module, "__file__", None)
    if module is None or not isinstance(file, str) or not file.endswith(".py"):
        return False
    ours = module.__name__.partition(".")[0] == __name__.partition(".")[0]
    return not ours and is_users_file(file)


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Sends other libraries' distributions intact."""

    def reducer_override(self, obj: Any) -> Any:
        return reduce_distribution(obj, pack) or super().reducer_override(obj)


class _CodePickler(_Pickler):
    """Sends code from the user's own modules by value."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self._registered: list[ModuleType] = []

    def dump(self, obj: Any) -> None:
        try:
            super().dump(obj)
        finally:
            for module in self._registered:
                cloudpickle.unregister_pickle_by_value(module)

    def reducer_override(self, obj: Any) -> Any:
        if isinstance(obj, ModuleType) and is_users_module(obj):
            # As state and not as arguments, so that modules may import each other.
            members = {name: x for name, x in vars(obj).items() if name != "__builtins__"}
            return ModuleType, (obj.__name__,), members
        if isinstance(obj, FunctionType | type):
            self._register(sys.modules.get(obj.__module__))
        elif isinstance(obj, _CACHED_FUNCTION):
            module = sys.modules.get(obj.__module__)
            if module is None or is_users_module(module):
                return _cache_again, (obj.__wrapped__, obj.cache_parameters())
        return super().reducer_override(obj)

    def _register(self, module: ModuleType | None) -> None:
        if module is None or sys.modules.get(module.__name__) is not module:
            return
        known = cloudpickle.list_registry_pickle_by_value()
        if module.__name__ not in known and is_users_module(module):
            cloudpickle.register_pickle_by_value(module)
            self._registered.append(module)


def _cache_again(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def pack(contents: object) -> bytes:
    """Pickle anything that goes to a worker, so that joblib and Dask only ever see bytes."""
    # A module that holds a lock or an open file may still reach local workers by its name.
    for pickler in (_CodePickler, _Pickler):
        buffer = io.BytesIO()
        try:
            pickler(buffer).dump(contents)
            return buffer.getvalue()
        except StoreError:
            raise
        except Exception as error:
            cause = error
    raise ShippingError(
        f"The limit state or an input cannot be sent to workers ({cause}). Create that object "
        "inside the function, or run without workers (n_jobs=1, --jobs 1)."
    ) from cause


def unpack(packed: bytes) -> Any:
    try:
        return pickle.loads(packed)
    except Exception as error:
        raise ShippingError(
            "A worker could not load the limit state or an input "
            f"({type(error).__name__}: {error}). Install there what it needs, create that object "
            "inside the function, or run without workers (n_jobs=1, --jobs 1)."
        ) from error


@contextmanager
def refusing_exit() -> Iterator[None]:
    """A model's sys.exit would end a worker, or end the command as if it had succeeded."""
    try:
        yield
    except SystemExit as error:
        raise ModelError(
            f"The limit state called sys.exit({error.code!r}). It must return a value."
        ) from error


@functools.cache
def _thread_pools() -> Any:
    return ThreadpoolController()


def one_blas_thread() -> Any:
    """A context in which matrix products round alike in every process."""
    return _thread_pools().limit(limits=1, user_api="blas")
