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
from .local_workers import Worker
from .messages import Reply, Task, WorkerDeath

CONNECT_TIMEOUT_S = 15  # a scheduler that was started a moment ago listens by then
POLL_S = 0.25  # time between checks for a cancelled task


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """Yield a client. Closing it cancels its tasks, and leaves the cluster running."""
    distributed = require("distributed", "dask", "--scheduler")
    try:
        client = distributed.Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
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


def run_on_cluster(
    client: Any, tasks: Sequence[Task], jobs: int | None
) -> Generator[tuple[Task, Reply], None, None]:
    """Yield each task with its reply as it ends. Dask itself reruns those of a lost worker."""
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
            reply = future.result()
        except distributed.KilledWorker:
            reply = WorkerDeath("Dask lost it")
        except (CancelledError, OSError, ImportError) as error:
            raise MuaptError(
                f"The cluster has failed ({type(error).__name__}). Check that the scheduler runs "
                "and that the workers have this muapt, and repeat the command to resume."
            ) from error
        yield running.pop(future), reply


def _in_child(task: Task) -> Reply:
    """Return the reply of a child of the Dask worker. Unlike a thread, a child can be killed."""
    host = require("distributed", "dask").get_worker()
    state = host.state.tasks[host.get_current_task()]
    worker = Worker(threads=1)  # Dask counts a core for each task
    try:
        worker.send(task)
        while not wait([worker.fileno()], POLL_S):
            if state.state == "cancelled":
                return WorkerDeath("cancelled")
        return worker.receive()
    finally:
        worker.kill()
