"""A worker's work on one recording: its session, its decomposition and its exports."""

import os
from contextlib import closing
from dataclasses import replace
from functools import cache
from itertools import chain, count
from pathlib import Path

from ..analysis.accuracy.estimate import whole_quality
from ..exports import export
from ..exports.formats import in_writing_order
from ..methods import decompose, needs_compiling
from ..methods.catalogue import run_label, settings_of
from ..model import MuaptError, Recording
from ..readers import read_with_options
from ..session import Session, open_session
from ..session.folder import SUFFIX, agree
from ..storage.lock import InUseError
from ..storage.recording_link import changed_error
from ..storage.store import Store
from .finding import recording_at
from .records import Job, Outcome, Preparation, Status

_CLOCK_SLACK_S = 2.0  # some file systems keep times no finer


def prepare(preparation: Preparation) -> str:
    """Compile the kernels if no run has yet. Return what would make every job fail, or ""."""
    try:
        settings_of(preparation.method)
    except MuaptError as error:
        return str(error)
    if needs_compiling(preparation.method):
        from ..simulation import Scenario, simulate

        decompose(simulate(Scenario(duration_s=3), "first run").recording, preparation.method)
    return ""


def run(job: Job) -> Outcome:
    outcome = Outcome(job.recording, "failed")
    try:
        path, recording = _own_session(job)
        outcome = replace(outcome, session=path, duration_s=recording.duration_s)
        with Session(Store.open(path, read_only=True), recording) as session:
            status = _settled(session, job)
        status = status or _decompose(job, path)
        with Session(Store.open(path, read_only=True), recording) as session:
            found = session.decomposition
            quality = whole_quality(found)
            outcome = replace(
                outcome,
                units=len(found.units),
                firings=len(found.firings),
                estimated_errors=quality.errors,
                estimated_accuracy=quality.accuracy,
            )
            remarks = [found.remark, *_export(job, session), *recording.warnings]
        return replace(outcome, status=status, message=" ".join(filter(None, remarks)))
    except InUseError as error:
        return replace(outcome, status="busy", message=str(error))
    except (MuaptError, OSError) as error:
        return replace(outcome, message=str(error))
    except MemoryError:
        return replace(outcome, message="There is too little memory. Give fewer --jobs.")
    except Exception as error:  # one recording's bug must not end the study
        return replace(outcome, message=f"A bug in muapt, which muapt decompose shows: {error!r}")


def _own_session(job: Job) -> tuple[Path, Recording]:
    """Find the recording's session, or make it under the first name that is free.

    A name is taken in one atomic step, so a worker that loses a race just looks at the winner.
    """
    read = cache(lambda options: read_with_options(job.recording, options))
    names = (f"{job.name}{f'-{number}' if number > 1 else ''}{SUFFIX}" for number in count(1))
    paths = chain(job.known, (job.folder / name for name in names))
    while True:
        path = next(paths)
        if not os.path.lexists(path):
            try:
                Session.create(path, read(job.options), options=job.options).close()
                return path, read(job.options)
            except MuaptError:
                if not os.path.lexists(path):
                    raise
        with closing(Store.open(path, read_only=True)) as store:
            link = store.link()
        places = link.locations(path)
        same_file = any(place.samefile(job.recording) for place in places)
        moved = not places and Path(link.path).name == job.recording.name
        if (same_file or moved) and agree(job.options, link, job.recording):
            recording = read(link.options_at(job.recording))
            if link.matches(recording):
                return path, recording
            if same_file:
                raise changed_error(job.recording, path, link.options_at(job.recording))


def _settled(session: Session, job: Job) -> Status | None:
    """Return why the session is to be left as it is, if it is."""
    history = session.history()
    undone = session.tree.head() != len(history)
    if session.edited or undone or session.place.mode == "guided":
        return "edited"
    whole_runs = [entry.label for entry in history if entry.label.endswith(")")]
    return "kept" if whole_runs[-1:] == [run_label(job.method, dict(job.settings))] else None


def _decompose(job: Job, path: Path) -> Status:
    with open_session(job.recording, session_path=path) as session:
        if status := _settled(session, job):  # someone came between the look and the lock
            return status
        session.decompose(job.method, settings=dict(job.settings))
    return "decomposed"


def _export(job: Job, session: Session) -> list[str]:
    """Write the exports that are missing, and return remarks on those that are out of date."""
    remarks = []
    changed = max((entry.made.timestamp() for entry in session.history()), default=0)
    targets = (job.export_folder / f"{session.path.stem}{ending}" for ending in job.endings)
    for target in in_writing_order(targets):
        if target.exists() and (target.samefile(job.recording) or recording_at(target)):
            raise MuaptError(f"{target} is a recording. Choose another --export-folder.")
        if job.overwrite or not target.exists():
            export(session, target, overwrite=job.overwrite)
        elif target.stat().st_mtime + _CLOCK_SLACK_S < changed:
            remarks.append(f"{target.name} is older than the session. Renew it with --overwrite.")
    return remarks
