"""The same workers on a Dask cluster that shares this machine's files."""

import json
import logging
import pickle
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing.connection import wait
from pathlib import Path
from typing import Any

from ..model import MuaptError
from ..model.extras import require
from ..release import VERSION
from .local_workers import Worker
from .messages import Reply, Task, WorkerDeath

CONNECT_TIMEOUT_S = 15  # a scheduler that was started a moment ago listens by then
START_TIMEOUT_S = 60  # for its file, which a shared file system may show late
POLL_S = 0.25  # time between checks for a cancelled task


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """Yield a client. Closing it cancels its tasks, and leaves the cluster running."""
    distributed = require("distributed", "dask", "--scheduler")
    if address.endswith(".json"):
        address = _address_in(Path(address))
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
            future = client.submit(_remote_function(), pickle.dumps(waiting[0]), pure=False)
            running[future] = waiting.popleft()
            ended.add(future)
        future = next(ended)
        try:
            answer = future.result()
            if isinstance(answer, str):
                raise MuaptError(
                    f"The Dask worker {answer}. Install muapt {VERSION} for every worker, "
                    "and repeat the command to resume."
                )
            reply = pickle.loads(answer)
        except distributed.KilledWorker:
            reply = WorkerDeath("Dask lost it")
        except MuaptError:
            raise
        except Exception as error:  # Dask passes on whatever failed elsewhere
            raise MuaptError(
                f"The cluster has failed ({type(error).__name__}). Check that the scheduler runs, "
                "with the same Python and Dask as here, and repeat the command to resume."
            ) from error
        yield running.pop(future), reply


def _address_in(file: Path) -> str:
    """Return the address that a scheduler writes to its file once it has found a free port."""
    deadline = time.monotonic() + START_TIMEOUT_S
    while time.monotonic() < deadline:
        with suppress(OSError, ValueError, LookupError, TypeError):
            return str(json.loads(file.read_bytes())["address"])
        time.sleep(POLL_S)
    raise MuaptError(f"{file} names no Dask scheduler. Give the scheduler's --scheduler-file.")


def _remote_function() -> Callable[[bytes], bytes | str]:
    """Return a function from a pickled task to its pickled reply, or to what its worker lacks.

    It is sent as code, and names nothing of muapt. So the scheduler needs no muapt, and a worker
    that has none can say so.
    """
    module, version = __name__, VERSION

    def decompose(task: bytes) -> bytes | str:
        import importlib
        import socket

        try:
            cluster = importlib.import_module(module)
        except ImportError as error:
            return f"on {socket.gethostname()} cannot import muapt ({error})"
        if getattr(cluster, "VERSION", None) != version:
            return f"on {socket.gethostname()} has another release of muapt"
        return pickle.dumps(cluster._in_child(pickle.loads(task)))

    return decompose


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
