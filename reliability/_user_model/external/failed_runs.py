"""The folders of failed runs, and what an error shows of them."""

import os
import shutil
import threading
import warnings
from collections import defaultdict, deque
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ..._execution.journal import RunWarning
from .processes import STREAMS

MOST_KEPT = 20
_TAIL_BYTES = 2000
_TAIL_LINES = 15
_MOST_LISTED = 12

_lock = threading.Lock()
# By the solver's own random name, since a worker gets a new copy of it with every task.
_kept: defaultdict[str, deque[Path]] = defaultdict(deque)
_warned: set[str] = set()


def keep(solver: str, folder: Path) -> None:
    """Keep this folder. Where failures are counted and not raised, the oldest make room."""
    with _lock:
        _kept[solver].append(folder)
        if len(_kept[solver]) <= MOST_KEPT:
            return
        oldest, is_news = _kept[solver].popleft(), solver not in _warned
        _warned.add(solver)
    shutil.rmtree(oldest, ignore_errors=True)
    if is_news:
        warnings.warn(
            f"More than {MOST_KEPT} runs of the solver have failed. Each process keeps the folders "
            f"of only its last {MOST_KEPT}, as {folder.parent / 'betasurf-run-*'}.",
            RunWarning,
            stacklevel=2,
        )


def describe(folder: Path, values: Mapping[str, Any]) -> str:
    """The folder, the inputs and the end of the solver's output."""
    inputs = ", ".join(f"{name}={_shown(x)}" for name, x in values.items())
    names = sorted(path.name for path in folder.glob("*"))
    listed = ", ".join(names[:_MOST_LISTED]) + ", …" * (len(names) > _MOST_LISTED)
    lines = [f"Inputs: {inputs}", f"Its folder is kept: {folder}", f"It holds: {listed}"]
    tails = [f"The end of {name}:\n{tail}" for name in STREAMS if (tail := _tail(folder / name))]
    return "\n".join([*lines, *(tails or ["The solver printed nothing."])])


def _shown(value: Any) -> str:
    return np.array2string(np.squeeze(value), threshold=6, formatter={"all": "{:.10g}".format})


def _tail(path: Path) -> str:
    with suppress(OSError), path.open("rb") as file:
        file.seek(max(file.seek(0, os.SEEK_END) - _TAIL_BYTES, 0))
        lines = file.read(_TAIL_BYTES).decode(errors="replace").splitlines()
        # Control characters would act on the user's terminal.
        plain = ("".join(c if c.isprintable() else " " for c in line).rstrip() for line in lines)
        return "\n".join([f"    {line}" for line in plain if line][-_TAIL_LINES:])
    return ""
