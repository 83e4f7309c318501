"""A batch from start to end: plan the tasks, run them, retry, and rank."""

import math
import os
from collections import Counter, defaultdict
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeAlias

from ..analysis.accuracy.estimate import need_of_review
from ..exports import require_exportable
from ..methods.catalogue import settings_of
from ..model import MuaptError, Progress, no_progress
from ..ranges import require_in_range
from ..readers import ReadOptions
from ..session import default_folder, list_sessions
from .cluster import connected, run_on_cluster
from .local_workers import run_locally
from .messages import Outcome, RecordingTask, Reply, Task, WarmUpTask, WorkerDeath
from .recording_files import files_read, find_recordings

PathLike: TypeAlias = str | os.PathLike[str]
Runner: TypeAlias = Callable[
    [Sequence[Task], int | None], Generator[tuple[Task, Reply], None, None]
]

MAX_NAME_BYTES = 200  # leaves room for the endings of a session's lock and its exports


def run_batch(
    paths: PathLike | Iterable[PathLike],
    *,
    options: ReadOptions | None = None,
    method: str = "auto",
    settings: Mapping[str, object] | None = None,
    jobs: int | None = None,
    sessions: PathLike | None = None,
    exports: str | Iterable[str] = (),
    export_folder: PathLike | None = None,
    overwrite: bool = False,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> list[Outcome]:
    """Decompose the recordings in folders or files, and return them by need of review.

    Work that is done is not repeated. A recording that fails is an outcome, not an exception.
    """
    require_in_range("--jobs", jobs, "batch")
    settings_of(method, settings)  # refuses now what would make every task fail
    options = options or ReadOptions()
    named = [Path(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)]
    recordings = find_recordings(named, options)
    folder = _make_folder(Path(sessions) if sessions else default_folder())
    target = _make_folder(Path(export_folder)) if export_folder else folder
    endings = _endings([exports] if isinstance(exports, str) else exports, target)
    known = defaultdict(list)
    for summary in list_sessions(folder):
        if summary.recording_path:
            known[summary.recording_path.resolve()].append(summary.path)
    changes = tuple((settings or {}).items())
    read = files_read(named, options) if endings and overwrite else ()
    inputs = tuple(dict.fromkeys(path.resolve() for path in read))
    common = RecordingTask(
        Path(), options, method, folder, "", (), endings, target, overwrite, changes, inputs
    )
    planned = [
        replace(common, recording=path, name=name, known_sessions=tuple(known[path.resolve()]))
        for path, name in session_names(recordings).items()
    ]
    outcomes: list[Outcome] = []
    with ExitStack() as held:
        runner: Runner = run_locally
        if scheduler is not None:
            runner = partial(run_on_cluster, held.enter_context(connected(scheduler)))
            progress(0, "waiting for a worker of the cluster")
        else:
            progress(0, "starting; the first run after installing compiles the search")
        _warm_up(runner, method)
        progress(0, f"0 of {len(planned)}")
        for outcome in held.enter_context(closing(_run_with_retry(runner, planned, jobs))):
            outcomes.append(outcome)
            stage = f"{len(outcomes)} of {len(planned)}: {outcome.recording.name} {outcome.status}"
            progress(len(outcomes) / len(planned), stage)
    return sorted(outcomes, key=_rank)


def session_names(recordings: Sequence[Path]) -> dict[Path, str]:
    """Return each recording's stem, with folders or the ending added where stems are equal."""
    by_stem = defaultdict(list)
    for path in recordings:
        by_stem[path.stem.casefold()].append(path)
    names = {}
    for group in by_stem.values():
        root = os.path.commonpath([path.parent for path in group])
        siblings = Counter(path.parent for path in group)
        for path in group:
            ending = [path.suffix[1:]] if siblings[path.parent] > 1 else []
            name = "-".join([*path.parent.relative_to(root).parts, path.stem, *ending])
            names[path] = os.fsencode(name)[-MAX_NAME_BYTES:].decode(errors="ignore").lstrip(".")
    return {path: names[path] or "recording" for path in recordings}


def _warm_up(runner: Runner, method: str) -> None:
    ((_, reply),) = runner([WarmUpTask(method)], 1)
    if isinstance(reply, WorkerDeath):
        ((_, reply),) = runner([WarmUpTask(method)], 1)
    if isinstance(reply, WorkerDeath):
        raise MuaptError(f"No worker starts ({reply.cause}). Try muapt decompose on one file.")


def _run_with_retry(
    runner: Runner, planned: Sequence[RecordingTask], jobs: int | None
) -> Generator[Outcome, None, None]:
    """Yield the outcomes. A task whose worker died is retried alone, in case memory was short."""
    dead: dict[RecordingTask, WorkerDeath] = {}

    def attempt(tasks: Sequence[RecordingTask], worker_count: int | None) -> Iterator[Outcome]:
        dead.clear()
        with closing(runner(tasks, worker_count)) as replies:
            for task, reply in replies:
                if isinstance(reply, Outcome):
                    yield reply
                elif isinstance(task, RecordingTask) and isinstance(reply, WorkerDeath):
                    dead[task] = reply

    yield from attempt(planned, jobs)
    yield from attempt(list(dead), 1)
    for task, death in dead.items():
        message = f"Its worker died twice ({death.cause}). Check the file and the free memory."
        yield Outcome(task.recording, "failed", message=message)


def _rank(outcome: Outcome) -> tuple[bool, float, Path]:
    """Return a sort key: failures first, and then the greatest need of review."""
    errors = outcome.estimated_errors
    need = math.inf if errors is None else need_of_review(outcome.units or 0, errors)
    return outcome.ok, -need, outcome.recording


def _make_folder(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise MuaptError(
            f"The folder {folder} cannot be made: {error.strerror}. Choose another."
        ) from error
    return folder.absolute()


def _endings(given: Iterable[str], folder: Path) -> tuple[str, ...]:
    parts = (part.strip().lstrip(".") for each in given for part in each.split(","))
    endings = tuple(dict.fromkeys(f".{part}" for part in parts if part))
    for ending in endings:
        require_exportable(folder / f"NAME{ending}", overwrite=True)
    return endings
