"""Opening a session from the path of a session or of a recording."""

import os
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from ..editing.importing import from_annotation
from ..methods import guided_settings
from ..methods.catalogue import AUTO, Changes, settings_of
from ..model import Decomposition, MuaptError, Progress, Recording, Settings, no_progress
from ..readers import ReadOptions, printable, read_with_options
from ..readers.annotations.formats import read_annotation
from ..storage.recording_link import RecordingLink
from ..storage.store import Store
from .answerer import Answerer
from .correcting import (
    OtherSignalError,
    correct_reading,
    uncorrected_if_refused,
    without_correctable,
)
from .folder import agree, is_session, new_session_path, session_of
from .session import Session

IMPORT_LABEL = "import"  # the first word of an import's label in the history


def open_session(
    path: str | Path,
    *,
    session_path: str | Path | None = None,
    options: ReadOptions | None = None,
    guided: bool = False,
    annotation: str | Path | None = None,
    method: str = AUTO,
    settings: Changes | None = None,
    progress: Progress = no_progress,
) -> Session:
    """Open a session, or a recording's session, which is created if there is none.

    A recording's session is `session_path`, or else is found in the default folder. A session is
    resumed with the read options and in the mode that it had, but `guided` turns to guided mode.
    A force or a gain among the `options` corrects the session's own.
    The firings of an `annotation` file become its first edit, unless an operator has worked in it.
    `progress` follows that import.
    A guided scan starts with the `settings` of a `method`. A session that has others is refused.
    """
    published = settings_of(method, settings) is not None
    if published and not guided:
        raise MuaptError(
            f"The method {method} opens only a guided scan. Add --guided, "
            f"or first run muapt decompose --method {method}."
        )
    path, options = Path(path), options or ReadOptions()
    chosen = None if session_path is None else Path(session_path)
    session = imported = corrected = None
    if is_session(path):
        if chosen is not None and chosen.resolve() != path.resolve():
            raise MuaptError(f"{path} is a session already. Leave out --session, or copy the file.")
        chosen, named = path, None
    else:
        chosen, named = chosen or session_of(path, options), path
        chosen = chosen or (corrected := _corrected(path, options))
        if chosen is None or not os.path.lexists(chosen):
            recording = read_with_options(path, options)
            recording.require_rate()
            chosen = chosen or new_session_path(recording)
            # An annotation that is refused must leave no session behind.
            imported = None if annotation is None else _read_import(recording, annotation, progress)
            start = guided_settings(recording, method, settings) if published else None
            session = Session.create(
                chosen, recording, options=options, guided=guided, settings=start
            )
    if not session and _needs_correcting(chosen, options, named):
        correct_reading(corrected := chosen, options, named)
    session = session or _resume(chosen, options, named)
    session.corrected_on_opening = corrected is not None
    try:
        with uncorrected_if_refused(session):
            if published:
                wanted = guided_settings(session.recording, method, settings)
                _require_settings(session, method, wanted)
            if annotation is not None:
                imported = imported or _read_import(session.recording, annotation, progress)
                _commit_import(session, imported, Path(annotation))
        if guided and session.place.mode != "guided":
            Answerer(session).set_mode("guided")
    except BaseException:
        session.close()
        raise
    return session


def open_to_read(path: Path, session_path: Path | None, options: ReadOptions) -> Session:
    """Open a session, or a recording's session, without writing or creating anything."""
    found = path if is_session(path) else session_path or session_of(path, options)
    if found is None:
        raise MuaptError(f"{path} has no session to look at. Leave out --read-only to start one.")
    return Session.open(found, read_only=True)


def relink(session: Path, recording: Path, force_file: Path | None = None) -> str:
    """Store where a session's recording is now, and return the path of its main file."""
    with _resume(session, ReadOptions(), recording, force_file) as linked:
        return linked.link.path


def require_no_edited_session(path: Path, options: ReadOptions) -> None:
    """Refuse options that would start a second session beside one with an operator's work."""
    if is_session(path) or options == ReadOptions() or session_of(path, options):
        return
    if _corrected(path, options) is None and (other := session_of(path, ReadOptions())):
        with Session.open(other, read_only=True) as session:
            if session.edited:
                raise MuaptError(
                    f"{other} holds edits of this recording, read with other options. Leave them "
                    "out to resume it, or start a second session with --session NEW.muapt."
                )


def _corrected(recording: Path, options: ReadOptions) -> Path | None:
    """Return the recording's session that differed only in force or gain, having corrected it."""
    rest = without_correctable(options)
    if rest == options or (found := session_of(recording, rest)) is None:
        return None
    try:
        correct_reading(found, options, recording)
    except OtherSignalError:
        return None
    return found


def _needs_correcting(path: Path, options: ReadOptions, named: Path | None) -> bool:
    if options == (rest := without_correctable(options)):
        return False
    with closing(Store.open(path, read_only=True)) as store:
        link = store.link()
    place = named or link.location(path)
    return agree(rest, link, place) and not agree(options, link, place)


def _require_settings(session: Session, method: str, wanted: Settings) -> None:
    """Refuse a session that neither has these settings nor began with them."""
    if session.decomposition.settings != wanted and session.decomposition_at(0).settings != wanted:
        raise MuaptError(
            f"{session.path} was not begun with these settings of {method}. "
            "Resume it without --method, or start another with --session NEW.muapt."
        )


def _resume(
    path: Path, options: ReadOptions, named: Path | None, force_file: Path | None = None
) -> Session:
    """Open a session. If the operator has named its recording, store where that is now."""
    store = Store.open(path)
    try:
        link, absolute = store.link(), store.database.path
        if not agree(options, link, named or link.location(path)):
            raise MuaptError(
                f"{path} reads its recording with other options. Leave them out to resume it, "
                "or open the recording with --session and a new name."
            )
        if named is None:
            return Session(store)
        own = link.options_at(named)
        if force_file is not None:
            own = replace(own, force_file=str(force_file.resolve()))
        recording = link.read_at(named, own, absolute)
        session = Session(store, recording)  # first, so that a damaged file is not written to
        found = RecordingLink.to(recording, own, absolute)
        moved = replace(
            link, path=found.path, relative_path=found.relative_path, options=found.options
        )
        if moved != link:
            store.save_link(moved)
        return session
    except BaseException:
        store.close()
        raise


def _commit_import(session: Session, imported: Decomposition, path: Path) -> None:
    """Commit an import as one edit, unless the same firings were imported before."""
    for entry in session.history():
        if entry.label.startswith(IMPORT_LABEL):
            if session.decomposition_at(entry.id).firings == imported.firings:
                return
            break
    if session.edited:
        raise MuaptError(
            f"{session.path} holds an operator's work, which {path.name} would replace. Leave out "
            "--annotation to resume it, or begin another with --session NEW.muapt."
        )
    session.commit(f"{IMPORT_LABEL} {printable(path.name)}", session.decomposition, imported)


def _read_import(recording: Recording, path: str | Path, progress: Progress) -> Decomposition:
    return from_annotation(recording, read_annotation(Path(path)), Path(path), progress)
