"""Running a command once, so that none of its processes outlives a run that is cut short."""

import json
import os
import secrets
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ..raised import NotRunError
from . import watchdog

STREAMS = ("stdout.txt", "stderr.txt")


class _Watchdog:
    """This process's end of a pipe to the watchdog, which acts when the pipe closes."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._pipe: int | None = None

    def tell(self, mark: str, folder: Path | None, leader: int | None = None) -> None:
        """Without a folder, the run is over."""
        line = json.dumps([mark, folder and str(folder), leader]).encode() + b"\n"
        with self._lock:
            for _ in range(2):
                # A run is still worth making where no watchdog can be had.
                with suppress(OSError):
                    self._pipe = self._pipe or self._start()
                    os.write(self._pipe, line)
                    return
                self._close()

    def forget(self) -> None:
        """A forked copy of this process must not hold the pipe open."""
        self._lock = threading.Lock()
        self._close()

    def _close(self) -> None:
        if self._pipe is not None:
            os.close(self._pipe)
        self._pipe = None

    def _start(self) -> int:
        reading, writing = os.pipe()
        try:
            self._starter = subprocess.Popen(
                [sys.executable, "-P", watchdog.__file__],
                stdin=reading,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                cwd=Path(sys.executable).anchor,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(os.path.isabs, sys.path))},
                start_new_session=True,
            )
        except OSError:
            os.close(writing)
            raise
        finally:
            os.close(reading)
        if os.name == "posix":
            self._starter.wait()
        return writing


_watchdog = _Watchdog()
if os.name == "posix":
    os.register_at_fork(after_in_child=_watchdog.forget)


def run_command(words: Sequence[str], folder: Path, timeout: float | None) -> int | None:
    """The exit code, or None after a timeout. The streams go to files, however long they are."""
    mark = secrets.token_hex(16)
    _watchdog.tell(mark, folder)
    process, code, timed_out = None, None, threading.Event()

    def stop() -> None:
        assert process
        timed_out.set()
        watchdog.end_run(mark, process.pid)
        process.kill()

    # Popen.wait would poll for its timeout, which makes a short run up to twice as long.
    timer = threading.Timer(timeout or 0, stop)
    try:
        process = _start(words, folder, mark)
        _watchdog.tell(mark, folder, process.pid)
        if timeout is not None:
            timer.start()
        code = process.wait()
    finally:
        timer.cancel()
        if code != 0:
            watchdog.end_run(mark, process.pid if process else None)
        if process:
            watchdog.end_group(process.pid)
            process.kill()
            process.wait()
        _watchdog.tell(mark, None)
    # A script whose solver was killed before it may still end with 0, and leave half a result.
    return None if timed_out.is_set() else code


def _start(words: Sequence[str], folder: Path, mark: str) -> subprocess.Popen[bytes]:
    try:
        with (folder / STREAMS[0]).open("wb") as out, (folder / STREAMS[1]).open("wb") as err:
            return subprocess.Popen(
                words,
                stdin=subprocess.DEVNULL,
                stdout=out,
                stderr=err,
                cwd=folder,
                env=os.environ | {watchdog.MARK: mark, "PWD": str(folder)},
                start_new_session=True,
            )
    except OSError as error:
        raise NotRunError(
            f"The program {words[0]} could not be started ({error.strerror}). It must be "
            "installed wherever workers run, and a script needs a first line such as #!/bin/sh."
        ) from error
