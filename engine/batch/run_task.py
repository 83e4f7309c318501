"""A worker's work on one recording: its session, its decomposition and its exports."""

import os
from contextlib import closing, suppress
from dataclasses import replace
from functools import cache
from itertools import chain, count
from pathlib import Path

from ..analysis.accuracy.advice import review_advice
from ..analysis.accuracy.estimate import estimate
from ..exports import export, keeping
from ..exports.formats import in_writing_order
from ..methods import decompose, needs_compiling
from ..methods.catalogue import run_label
from ..model import MuaptError, Recording
from ..readers import read_with_options
from ..session import Session, open_session
from ..session.correcting import OtherSignalError, correct_reading, without_correctable
from ..session.folder import agree
from ..session.study import count_doubts, store_errors
from ..storage.file_names import SUFFIX
from ..storage.lock import InUseError
from ..storage.recording_link import changed_error
from ..storage.store import Store
from .messages import Outcome, RecordingTask, Status, Task
from .recording_files import recording_at

_MTIME_RESOLUTION_S = 2.0  # some file systems keep times no finer


def run(task: Task) -> Outcome | None:
    """Return a recording's outcome. A warm-up only compiles the kernels, if no run has yet."""
    if isinstance(task, RecordingTask):
        return _process(task)
    if needs_compiling(task.method):
        from ..simulation import Scenario, simulate

        decompose(simulate(Scenario(duration_s=3), "first run").recording, task.method)
    return None


def _process(task: RecordingTask) -> Outcome:
    """Decompose and export one recording. Return any failure as an outcome."""
    outcome = Outcome(task.recording, "failed")
    try:
        path, recording = _find_or_create_session(task)
        outcome = replace(outcome, session=path, duration_s=recording.duration_s)
        with Session(Store.open(path, read_only=True), recording) as session:
            status = _reason_to_skip(session, task)
        opened = (
            Session(Store.open(path, read_only=True), recording)
            if status
            else open_session(task.recording, session_path=path)
        )
        with opened as session:
            status = status or _decompose(task, session)
            found = session.decomposition
            estimated = estimate(found)
            store_errors(session, estimated.whole.errors)
            outcome = replace(
                outcome,
                units=len(found.units),
                firings=len(found.firings),
                estimated_errors=estimated.whole.errors,
                estimated_accuracy=estimated.whole.accuracy,
                doubts=count_doubts(session),
            )
            remarks = [
                found.remark,
                review_advice(found, estimated),
                *_export(task, session),
                *recording.warnings,
            ]
        return replace(outcome, status=status, message=" ".join(filter(None, remarks)))
    except InUseError as error:
        return replace(outcome, status="busy", message=str(error))
    except (MuaptError, OSError) as error:
        return replace(outcome, message=str(error))
    except MemoryError:
        return replace(outcome, message="There is too little memory. Give fewer --jobs.")
    except Exception as error:  # one recording's bug must not end the study
        return replace(outcome, message=f"A bug in muapt, which muapt decompose shows: {error!r}")


def _find_or_create_session(task: RecordingTask) -> tuple[Path, Recording]:
    """Return the session's path and the recording. A new session takes the first free name.

    A session that differs only in force or gain is corrected, unless another agrees in all.
    A name is taken in one atomic step, so a worker that loses a race checks the winner's file.
    """
    read = cache(lambda options: read_with_options(task.recording, options))
    names = (f"{task.name}{f'-{number}' if number > 1 else ''}{SUFFIX}" for number in count(1))
    paths = chain(task.known_sessions, (task.sessions_folder / name for name in names))
    correctable: list[Path] = []
    while True:
        path = next(paths)
        if not os.path.lexists(path):
            for other in correctable:
                with suppress(OtherSignalError):
                    correct_reading(other, task.options, task.recording)
                    with Session.open(other, read_only=True) as session:
                        return other, read(session.link.options_at(task.recording))
            try:
                Session.create(path, read(task.options), options=task.options).close()
                return path, read(task.options)
            except MuaptError:
                if not os.path.lexists(path):
                    raise
        with closing(Store.open(path, read_only=True)) as store:
            link = store.link()
        places = link.locations(path)
        same_file = any(place.samefile(task.recording) for place in places)
        moved = not places and Path(link.path).name == task.recording.name
        if (same_file or moved) and agree(task.options, link, task.recording):
            if recording := link.linked(read(link.options_at(task.recording))):
                return path, recording
            if same_file:
                raise changed_error(task.recording, path, link.options_at(task.recording))
        elif same_file and agree(without_correctable(task.options), link, task.recording):
            correctable.append(path)


def _reason_to_skip(session: Session, task: RecordingTask) -> Status | None:
    """Return "edited" or "kept" if the session must be left as it is, and else None."""
    history = session.history()
    undone = session.tree.head() != len(history)
    if session.edited or undone or session.place.mode == "guided":
        return "edited"
    whole_runs = [entry.label for entry in history if entry.label.endswith(")")]
    return "kept" if whole_runs[-1:] == [run_label(task.method, dict(task.settings))] else None


def _decompose(task: RecordingTask, session: Session) -> Status:
    if status := _reason_to_skip(session, task):  # it may have changed before it was locked
        return status
    session.decompose(task.method, settings=dict(task.settings))
    return "decomposed"


def _export(task: RecordingTask, session: Session) -> list[str]:
    """Write the exports that are missing, and return their warnings and which are out of date."""
    remarks = []
    changed = max((entry.made.timestamp() for entry in session.history()), default=0)
    targets = (task.export_folder / f"{session.path.stem}{ending}" for ending in task.endings)
    for target in in_writing_order(targets):
        if target.exists() and (target.samefile(task.recording) or recording_at(target)):
            raise MuaptError(f"{target} is a recording. Choose another --export-folder.")
        if task.overwrite or not target.exists():
            with keeping(lambda: task.inputs):
                remarks += export(session, target, overwrite=task.overwrite)
        elif target.stat().st_mtime + _MTIME_RESOLUTION_S < changed:
            remarks.append(f"{target.name} is older than the session. Renew it with --overwrite.")
    return remarks
