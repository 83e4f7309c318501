"""Worker processes on this machine.

Each has a pipe of its own and one task at a time, so a crash is blamed on the right recording and
disturbs no other. Unlike multiprocessing's workers, they do not import the caller's script.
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
from .messages import Reply, Task, WorkerDeath

_LIBRARY_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


class Worker:
    def __init__(self, threads: int) -> None:
        limits = dict.fromkeys((THREADS_VARIABLE, *_LIBRARY_THREADS), str(threads))
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.worker_main"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | limits,
            process_group=0,  # ctrl+c is for the parent, which then ends its workers
        )
        self._tasks = cast(IO[bytes], self._process.stdin)
        self._replies = cast(IO[bytes], self._process.stdout)

    def fileno(self) -> int:
        """Return a descriptor that is readable once there is a reply, or the process is dead."""
        return self._replies.fileno()

    def send(self, task: Task) -> None:
        with suppress(BrokenPipeError):  # `receive` reports it
            pickle.dump(task, self._tasks)
            self._tasks.flush()

    def receive(self) -> Reply:
        try:
            return cast(Reply, pickle.load(self._replies))
        except (EOFError, pickle.UnpicklingError):
            code = self._process.wait()
            return WorkerDeath(str(signal.strsignal(-code)) if code < 0 else f"exit status {code}")

    def kill(self) -> None:
        """Kill the process at once. A session survives a kill at any moment."""
        self._process.kill()
        self._process.wait()
        self._replies.close()
        with suppress(BrokenPipeError):
            self._tasks.close()


def run_locally(
    tasks: Sequence[Task], jobs: int | None
) -> Generator[tuple[Task, Reply], None, None]:
    """Yield each task with its reply as it ends. The workers share the cores between them."""
    worker_count = min(jobs or cores(), len(tasks))
    waiting = deque(tasks)
    workers: list[Worker] = []
    busy: dict[Worker, Task] = {}
    try:
        while waiting or busy:
            while waiting and len(busy) < worker_count:
                if len(workers) == len(busy):
                    workers.append(Worker(max(cores() // worker_count, 1)))
                worker = next(worker for worker in workers if worker not in busy)
                busy[worker] = waiting.popleft()
                worker.send(busy[worker])
            ready = wait([worker.fileno() for worker in busy])
            for worker in [worker for worker in busy if worker.fileno() in ready]:
                reply = worker.receive()
                if isinstance(reply, WorkerDeath):
                    worker.kill()
                    workers.remove(worker)
                yield busy.pop(worker), reply
    finally:
        for worker in workers:
            worker.kill()
