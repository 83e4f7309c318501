"""Worker processes on this machine.

Each has a pipe of its own and one task at a time, so a death is laid to the right recording and
costs no other its work. Unlike multiprocessing's, they do not import the caller's script.
"""

import os
import pickle
import signal
import subprocess
import sys
from collections import deque
from collections.abc import Generator, Sequence
from contextlib import suppress
from multiprocessing.connection import wait
from typing import IO, cast

from ..model.cores import THREADS_VARIABLE, cores
from .records import Answer, Death, Task

_LIBRARY_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


class Worker:
    def __init__(self, threads: int) -> None:
        limits = dict.fromkeys((THREADS_VARIABLE, *_LIBRARY_THREADS), str(threads))
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | limits,
            process_group=0,  # ctrl+c is for the parent, which then ends its workers
        )
        self._tasks = cast(IO[bytes], self._process.stdin)
        self._answers = cast(IO[bytes], self._process.stdout)

    def fileno(self) -> int:
        """Return what becomes readable once there is an answer, or the process is dead."""
        return self._answers.fileno()

    def give(self, task: Task) -> None:
        with suppress(BrokenPipeError):  # `answer` reports it
            pickle.dump(task, self._tasks)
            self._tasks.flush()

    def answer(self) -> Answer:
        try:
            return cast(Answer, pickle.load(self._answers))
        except (EOFError, pickle.UnpicklingError):
            code = self._process.wait()
            return Death(str(signal.strsignal(-code)) if code < 0 else f"exit status {code}")

    def end(self) -> None:
        """A session is safe at any moment, so there is nothing to wait for."""
        self._process.kill()
        self._process.wait()
        self._answers.close()
        with suppress(BrokenPipeError):
            self._tasks.close()


def run_here(tasks: Sequence[Task], jobs: int | None) -> Generator[tuple[Task, Answer], None, None]:
    """Yield each task with its answer as it ends. The workers share the cores between them."""
    width = min(jobs or cores(), len(tasks))
    waiting = deque(tasks)
    workers: list[Worker] = []
    busy: dict[Worker, Task] = {}
    try:
        while waiting or busy:
            while waiting and len(busy) < width:
                if len(workers) == len(busy):
                    workers.append(Worker(max(cores() // width, 1)))
                worker = next(worker for worker in workers if worker not in busy)
                busy[worker] = waiting.popleft()
                worker.give(busy[worker])
            ready = wait([worker.fileno() for worker in busy])
            for worker in [worker for worker in busy if worker.fileno() in ready]:
                answer = worker.answer()
                if isinstance(answer, Death):
                    worker.end()
                    workers.remove(worker)
                yield busy.pop(worker), answer
    finally:
        for worker in workers:
            worker.end()
