"""Running many searches side by side, so that what they ask for is computed in batches.

SciPy's optimisers call their function and wait, one point at a time. Each search therefore gets a
thread, only to have somewhere to wait: one runs at a time, in a fixed order, and the user's
functions are all called in the caller's thread.
"""

import threading
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias, TypeVar

Outcome = TypeVar("Outcome")
# Answers a list of questions with a list of answers.
Service: TypeAlias = Callable[[list[Any]], list[Any]]
Ask: TypeAlias = Callable[[Service, Any], Any]

_MOST_AT_ONCE = 256


class _Abandoned(BaseException):
    """Ends a search whose answer will never come."""


class _Runner:
    def __init__(self, search: Callable[[Ask], Any]) -> None:
        self.service: Service | None = None
        self.message: Any = None
        self._error: BaseException | None = None
        self._abandoned = False
        self._may_run, self._has_paused = threading.Semaphore(0), threading.Semaphore(0)
        self._thread = threading.Thread(target=self._run, args=(search,), daemon=True)
        self._thread.start()

    def resume(self, answer: Any) -> None:
        """Run until the next question. After the last, `service` is None and `message` the end."""
        self.message = answer
        self._may_run.release()
        self._has_paused.acquire()
        if self._error:
            raise self._error

    def end(self) -> None:
        self._abandoned = True
        self._may_run.release()
        self._thread.join()

    def _wait(self) -> None:
        self._may_run.acquire()
        if self._abandoned:
            raise _Abandoned

    def _ask(self, service: Service, question: Any) -> Any:
        self.service, self.message = service, question
        self._has_paused.release()
        self._wait()
        return self.message

    def _run(self, search: Callable[[Ask], Any]) -> None:
        try:
            self._wait()
            self.message = search(self._ask)
        except BaseException as error:
            self._error = error
        self.service = None
        self._has_paused.release()


def in_lockstep(
    searches: Sequence[Callable[[Ask], Outcome]], services: Sequence[Service]
) -> list[Outcome]:
    """Each search's outcome. A service waits until no search needs an earlier, cheaper one."""
    if len(searches) == 1:
        return [searches[0](lambda service, question: service([question])[0])]
    outcomes: list[Outcome] = []
    for first in range(0, len(searches), _MOST_AT_ONCE):
        runners: list[_Runner] = []
        try:
            for search in searches[first : first + _MOST_AT_ONCE]:
                runners.append(_Runner(search))
                runners[-1].resume(None)
            while waiting := [runner for runner in runners if runner.service]:
                service = next(x for x in services if any(r.service == x for r in waiting))
                served = [runner for runner in waiting if runner.service == service]
                answers = service([runner.message for runner in served])
                for runner, answer in zip(served, answers, strict=True):
                    runner.resume(answer)
            outcomes += [runner.message for runner in runners]
        finally:
            for runner in runners:
                runner.end()
    return outcomes
