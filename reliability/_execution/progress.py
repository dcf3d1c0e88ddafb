"""The progress bar."""

import sys
import time
from typing import Any

_QUIET_SECONDS = 1.0


class ProgressBar:
    """A bar on standard error. With `show=None` it appears in a terminal, once a run is slow."""

    def __init__(self, label: str, show: bool | None) -> None:
        self._label, self._note = label, ""
        self._show = bool(sys.stderr and sys.stderr.isatty()) if show is None else show
        self._show_from = time.monotonic() + (_QUIET_SECONDS if show is None else 0)
        self._transient = show is None
        self._total = self._done = 0.0
        self._display: Any = None

    def add(self, work: float) -> None:
        """Say that this much work is about to start."""
        self._total = self._done + work

    def advance(self, work: float) -> None:
        self._done += work
        self.refresh()

    def show(self, note: str, done: float, total: float) -> None:
        """For work that is counted by its caller."""
        self._note, self._done, self._total = f": {note}", done, total
        self.refresh()

    def refresh(self) -> None:
        if not self._show or time.monotonic() < self._show_from:
            return
        if self._display is None:
            from rich.console import Console
            from rich.progress import Progress

            self._display = Progress(console=Console(stderr=True), transient=self._transient)
            self._display.add_task(self._label, total=None)
            self._display.start()
        # Until a first task ends there is no share to show, and the bar only pulses.
        total = self._total if self._done else None
        task, text = self._display.task_ids[0], self._label + self._note
        self._display.update(task, total=total, completed=self._done, description=text)

    def close(self) -> None:
        if self._display is not None:
            self._display.stop()
