"""A worker process: pickled tasks on standard input, and their answers on standard output."""

import os
import pickle
import sys
from queue import SimpleQueue
from threading import Thread

from .job import prepare, run
from .records import Job, Task


def serve() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints stays out of the answers
    tasks: SimpleQueue[Task] = SimpleQueue()
    Thread(target=_listen, args=(tasks,), daemon=True).start()
    while True:
        task = tasks.get()
        pickle.dump(run(task) if isinstance(task, Job) else prepare(task), answers)
        answers.flush()


def _listen(tasks: SimpleQueue[Task]) -> None:
    """End the process when the pipe closes, so that it outlives not even a killed parent."""
    try:
        with os.fdopen(sys.stdin.fileno(), "rb", closefd=False) as pipe:
            while True:
                tasks.put(pickle.load(pipe))
    finally:
        os._exit(0)


if __name__ == "__main__":
    serve()
