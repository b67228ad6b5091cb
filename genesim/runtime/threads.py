"""Work in another thread, which the caller can walk away from after Ctrl-C."""

import _thread
from collections.abc import Callable
from typing import Generic, TypeVar

Result = TypeVar("Result")


class BackgroundTask(Generic[Result]):
    """One call in a thread of its own, which does not hold up the program's exit.

    It uses only a bare lock: Ctrl-C inside `Thread.start` or the wait for a `Future` can leave
    their condition half released, and then comes out as a RuntimeError.
    """

    def __init__(self, work: Callable[[], Result]) -> None:
        self.abandoned = False
        self._work = work
        self._begun = self._ended = False
        self._error: BaseException | None = None
        self._end = _thread.allocate_lock()
        self._end.acquire()

    def start(self) -> None:
        _thread.start_new_thread(self._run, ())

    def wait(self, seconds: float) -> bool:
        """Wait for at most so long, and tell whether the work has ended."""
        return self._ended or self._end.acquire(timeout=seconds)

    def result(self) -> Result:
        """Wait for the result in short turns, because Windows cannot interrupt one long wait."""
        while not self.wait(0.2):
            pass
        if self._error is not None:
            raise self._error
        return self._result

    def abandon(self) -> bool:
        """Give up, and tell whether the work is under way. If not yet, it never begins."""
        self.abandoned = True
        return self._begun and not self._ended

    def _run(self) -> None:
        self._begun = True
        try:
            if not self.abandoned:
                self._result = self._work()
        except BaseException as error:
            self._error = error
        del self._work  # It may refer to this task, and a cycle would keep the result alive.
        self._ended = True
        self._end.release()
