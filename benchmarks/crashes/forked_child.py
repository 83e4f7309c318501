"""A forked child to be killed. It has the parent's libraries and kernels, so it starts at once."""

import os
import signal
import traceback
from collections.abc import Callable


class LostWorkError(Exception):
    """A kill lost or damaged work that had been shown as done."""


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise LostWorkError(otherwise)


class ForkedChild:
    def __init__(self, work: Callable[[], object]) -> None:
        self._status: int | None = None
        self.pid = os.fork()
        if not self.pid:
            try:
                work()
            except BaseException:
                traceback.print_exc()
            finally:
                os._exit(1)

    def poll(self) -> int | None:
        return self._reap(os.WNOHANG)

    def kill(self) -> None:
        if self.poll() is None:
            os.kill(self.pid, signal.SIGKILL)

    def wait(self) -> int | None:
        return self._reap(0)

    def kill_and_reap(self) -> None:
        self.kill()
        require(self.wait() == -signal.SIGKILL, "The program ended before it was killed.")

    def _reap(self, options: int) -> int | None:
        if self._status is None:
            pid, status = os.waitpid(self.pid, options)
            self._status = os.waitstatus_to_exitcode(status) if pid else None
        return self._status
