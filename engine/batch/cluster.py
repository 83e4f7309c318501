"""The same workers on a Dask cluster that shares this machine's files."""

import logging
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from multiprocessing.connection import wait
from typing import Any

from ..model import MuaptError
from ..model.extras import require
from .local import Worker
from .records import Answer, Death, Task

CONNECT_S = 15  # a scheduler that was started a moment ago listens by then
WATCH_S = 0.25  # between looks at whether a task is still wanted


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """Yield a client. Closing it takes back its tasks, and leaves the cluster running."""
    distributed = require("distributed", "dask", "--scheduler")
    try:
        client = distributed.Client(address, timeout=CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise MuaptError(
            f"No Dask scheduler answers at {address}. "
            "Give the address that it printed, such as tcp://node1:8786."
        ) from error
    try:
        yield client
    finally:
        log = logging.getLogger("distributed.client")
        log.disabled = True  # closing on a lost scheduler logs pages of traceback
        client.close()
        log.disabled = False


def run_there(
    client: Any, tasks: Sequence[Task], jobs: int | None
) -> Generator[tuple[Task, Answer], None, None]:
    """Yield each task with its answer as it ends. Dask itself reruns those of a lost worker."""
    distributed = require("distributed", "dask")
    waiting = deque(tasks)
    running: dict[Any, Task] = {}
    ended = distributed.as_completed(loop=client.loop)
    while waiting or running:
        while waiting and len(running) < (jobs or len(tasks)):
            future = client.submit(_in_child, waiting[0], pure=False)
            running[future] = waiting.popleft()
            ended.add(future)
        future = next(ended)
        try:
            answer = future.result()
        except distributed.KilledWorker:
            answer = Death("Dask lost it")
        except (CancelledError, OSError, ImportError) as error:
            raise MuaptError(
                f"The cluster has failed ({type(error).__name__}). Check that the scheduler runs "
                "and that the workers have this muapt, and repeat the command to resume."
            ) from error
        yield running.pop(future), answer


def _in_child(task: Task) -> Answer:
    """Run on a Dask worker. A child can crash or be ended, which Dask's own thread cannot."""
    host = require("distributed", "dask").get_worker()
    state = host.state.tasks[host.get_current_task()]
    worker = Worker(threads=1)  # Dask counts a core for each task
    try:
        worker.give(task)
        while not wait([worker.fileno()], WATCH_S):
            if state.state == "cancelled":
                return Death("cancelled")
        return worker.answer()
    finally:
        worker.end()
