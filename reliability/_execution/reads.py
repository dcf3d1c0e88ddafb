"""Noting which of the user's files a model reads, so that a change to one is never resumed."""

import functools
import hashlib
import os
import sys
import sysconfig
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from importlib import import_module
from importlib.util import source_from_cache
from pathlib import Path
from typing import Any, TypeAlias

# Each file's absolute path, and its digest when it was first opened.
Reads: TypeAlias = dict[str, str]

# Told the absolute path of a file that is about to be opened, and "r", "w" or "a".
Listener: TypeAlias = Callable[[str, str], None]

active_reads: ContextVar[Reads | None] = ContextVar("active_reads")
_own_listeners: ContextVar[tuple[Listener, ...]] = ContextVar("own_listeners")

# These are wrapped while a watch lasts. An audit hook would be simpler, but can never be removed,
# and slows the whole process. Imports go through _io, and the last four keep their own `open`.
_OPENERS = (
    ("builtins", "open"),
    ("io", "open"),
    ("_io", "open"),
    ("os", "open"),
    ("numpy.lib._datasource", "open"),
    ("bz2", "_builtin_open"),
    ("tarfile", "bltn_open"),
    ("tokenize", "_builtin_open"),
)
_lock = threading.Lock()
_watches: list[Reads] = []
_listeners: list[Listener] = []
_wrapped: list["_NotingOpen"] = []

_LIBRARIES = (
    Path(sysconfig.get_path("stdlib")).resolve(),
    Path(__file__).resolve().parents[1],
    *map(Path, ("/proc", "/sys", "/dev")),
)


@functools.lru_cache(maxsize=4096)
def is_users_file(name: str) -> bool:
    """Whether a file is no part of the system, of Python or of an installed package."""
    path = Path(os.path.realpath(name))
    installed = {"site-packages", "dist-packages"}.intersection(path.parts)
    return not installed and not any(map(path.is_relative_to, _LIBRARIES))


def file_digest(path: str | Path) -> str:
    """Empty for a file that is not there, so that its arrival counts as a change."""
    with suppress(OSError):
        if Path(path).is_file():
            with Path(path).open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return ""


@contextmanager
def watching_reads(reads: Reads | None) -> Iterator[None]:
    """Add to `reads` the user's files that Python opens for reading in this context.

    Threads count too. Other processes do not, nor does compiled code that opens files itself.
    """
    token = active_reads.set(reads)
    try:
        if reads is not None:
            _begin(_watches, reads)
        yield
    finally:
        active_reads.reset(token)
        if reads is not None:
            _end(_watches, reads)


@contextmanager
def hearing_opens(listener: Listener) -> Iterator[None]:
    """Tell the listener of the same files as `watching_reads` sees, and of those written."""
    token = _own_listeners.set((*_own_listeners.get(()), listener))
    try:
        _begin(_listeners, listener)
        yield
    finally:
        _own_listeners.reset(token)
        _end(_listeners, listener)


@contextmanager
def unobserved() -> Iterator[None]:
    """For files that this library opens on its own account."""
    token = _own_listeners.set(())
    try:
        with watching_reads(None):
            yield
    finally:
        _own_listeners.reset(token)


def _begin(observers: list[Any], observer: object) -> None:
    with _lock:
        observers.append(observer)
        if _wrapped:
            return
        for module, name in _OPENERS:
            if hasattr(sys.modules.get(module), name):
                _wrapped.append(_NotingOpen(module, name))
                setattr(sys.modules[module], name, _wrapped[-1])


def _end(observers: list[Any], observer: object) -> None:
    with _lock:
        del observers[[other is observer for other in observers].index(True)]
        while _wrapped and not _watches and not _listeners:
            _wrapped.pop().remove()


class _NotingOpen:
    """Stands in for a function that opens files."""

    def __init__(self, module: str, name: str) -> None:
        self._module, self._name = module, name
        self._open = _opener(module, name)
        functools.update_wrapper(self, self._open, updated=())

    def __call__(self, *positional: Any, **named: Any) -> Any:
        path = positional[0] if positional else named.get("file", named.get("path"))
        mode = positional[1] if len(positional) > 1 else named.get("mode", named.get("flags", "r"))
        if (_watches or _listeners) and isinstance(path, str | bytes | os.PathLike):
            name, uses = _source_of(os.fsdecode(path)), _uses(mode)
            if "r" in uses:
                note_read(name)
            # As with watches, a thread without a context may belong to any listener.
            for listener in _own_listeners.get(tuple(_listeners)):
                for use in uses if is_users_file(name) else "":
                    listener(name, use)
        return self._open(*positional, **named)

    def __reduce__(self) -> tuple[Any, ...]:
        return _opener, (self._module, self._name)

    def remove(self) -> None:
        if _opener(self._module, self._name) is self:
            setattr(sys.modules[self._module], self._name, self._open)


def _opener(module: str, name: str) -> Callable[..., Any]:
    function: Callable[..., Any] = getattr(import_module(module), name)
    return function


def _uses(mode: object) -> str:
    """Which of reading, writing and appending a file is opened for."""
    if isinstance(mode, int):
        writes = mode & (os.O_WRONLY | os.O_CREAT)
        return "a" if mode & os.O_APPEND else "w" if writes else "rw" if mode & os.O_RDWR else "r"
    letters = set(str(mode))
    return (
        "a" if "a" in letters else "w" if letters & {"w", "x"} else "rw" if "+" in letters else "r"
    )


def _source_of(path: str) -> str:
    name = str(Path(path).absolute())
    if name.endswith(".pyc"):
        with suppress(ValueError):
            return source_from_cache(name)
    return name


def note_read(name: str) -> None:
    """Add a file, by its absolute path, to the watch of this context."""
    try:
        own = active_reads.get()
        watches = [] if own is None else [own]
    except LookupError:
        # A thread that the model started has no context, so it may belong to any watch.
        watches = _watches.copy()
    for reads in watches:
        if name not in reads and is_users_file(name):
            with unobserved():
                reads[name] = file_digest(name)
