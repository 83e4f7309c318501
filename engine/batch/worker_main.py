"""A worker process: pickled tasks on standard input, and their replies on standard output."""

import os
import pickle
import sys
from queue import SimpleQueue
from threading import Thread

from .messages import Task
from .run_task import run


def serve() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints stays out of the replies
    tasks: SimpleQueue[Task] = SimpleQueue()
    Thread(target=_listen, args=(tasks,), daemon=True).start()
    while True:
        pickle.dump(run(tasks.get()), replies)
        replies.flush()


def _listen(tasks: SimpleQueue[Task]) -> None:
    """End the process when the pipe closes, even if the parent was killed."""
    try:
        with os.fdopen(sys.stdin.fileno(), "rb", closefd=False) as pipe:
            while True:
                tasks.put(pickle.load(pipe))
    finally:
        os._exit(0)


if __name__ == "__main__":
    serve()
