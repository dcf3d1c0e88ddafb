"""Ending the processes of a run, also when the process that started them has been killed.

This file runs as a script too, so it imports nothing from betasurf.
"""

import json
import os
import shutil
import signal
import sys
from contextlib import suppress

# A run's processes inherit this variable, which holds a random name for that one run.
MARK = "BETASURF_RUN"
_MOST_ROUNDS = 20


def end_group(leader: int) -> None:
    if os.name == "posix":
        with suppress(OSError):
            os.killpg(leader, signal.SIGKILL)


def end_run(mark: str, leader: int | None) -> None:
    """Kill a run's processes, and those of their children that have left its session."""
    import psutil

    killed: set[psutil.Process] = set()
    # A process may start another between being found and being killed.
    for _ in range(_MOST_ROUNDS):
        found = set()
        for pid in psutil.pids():
            with suppress(psutil.Error, OSError):
                process = psutil.Process(pid)
                in_session = os.name == "posix" and os.getsid(pid) == leader
                if in_session or process.environ().get(MARK) == mark:
                    found |= {process, *process.children(recursive=True)}
        if found <= killed:
            return
        for process in found - killed:
            with suppress(psutil.Error):
                process.kill()
        killed |= found


def _watch() -> None:
    """Read of runs that begin and end. When the writer is gone, end those that are left."""
    running = {}
    for line in sys.stdin:
        mark, folder, leader = json.loads(line)
        running[mark] = folder, leader
        if folder is None:
            del running[mark]
    for mark, (folder, leader) in running.items():
        end_run(mark, leader)
        shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    # joblib kills a worker together with its children, so the watchdog must not stay one.
    if os.name != "posix" or os.fork() == 0:
        _watch()
