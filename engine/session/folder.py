"""Where sessions are kept, and which of them belongs to a recording."""

import os
from contextlib import closing, suppress
from dataclasses import replace
from datetime import datetime
from functools import cache
from itertools import count
from pathlib import Path

from platformdirs import user_data_path

from ..analysis.accuracy.estimate import need_of_review
from ..methods import guided_settings
from ..methods.catalogue import AUTO, Changes, settings_of
from ..model import MuaptError, Recording, Settings
from ..readers import ReadOptions, read_with_options
from ..storage.recording_link import Link
from ..storage.records import Summary
from ..storage.recovery import RECOVERED
from ..storage.schema import APPLICATION_ID
from ..storage.store import Store
from .importing import annotated, import_into
from .session import Session
from .workbench import Workbench

SUFFIX = ".muapt"


def default_folder() -> Path:
    """Return the folder for new sessions. It may not exist yet."""
    if chosen := os.environ.get("MUAPT_SESSIONS"):
        return Path(chosen).expanduser().absolute()
    local = Path("sessions")
    return local.absolute() if local.is_dir() else user_data_path("muapt") / "sessions"


def is_session(path: str | Path) -> bool:
    """Say whether a path names a session, by its ending or else by the file's first bytes."""
    path = Path(path)
    if path.suffix.lower() == SUFFIX:
        return True
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            start = file.read(72)
    except OSError:
        return False
    return start.startswith(b"SQLite format 3\0") and start[68:] == APPLICATION_ID.to_bytes(4)


def list_sessions(folder: str | Path | None = None) -> list[Summary]:
    """Return a folder's sessions, the last used first. One that cannot be read says why."""
    summaries = []
    for path in _session_files(default_folder() if folder is None else Path(folder)):
        try:
            with closing(Store.open(path, read_only=True)) as store:
                summaries.append(store.summary())
        except MuaptError as error:
            modified = datetime.fromtimestamp(path.lstat().st_mtime).astimezone()
            summaries.append(Summary(path, modified, problem=str(error)))
    return sorted(summaries, key=lambda summary: summary.modified, reverse=True)


def by_need_of_review(summaries: list[Summary]) -> list[Summary]:
    """Return the neediest first, and last those whose need is not known."""

    def need(summary: Summary) -> float:
        errors = summary.estimated_errors
        return -1 if errors is None else need_of_review(summary.units, errors)

    return sorted(summaries, key=need, reverse=True)


def open_session(
    path: str | Path,
    *,
    session_path: str | Path | None = None,
    options: ReadOptions | None = None,
    guided: bool = False,
    annotation: str | Path | None = None,
    method: str = AUTO,
    settings: Changes | None = None,
) -> Session:
    """Open a session, or a recording's session, which is created if there is none.

    A recording's session is `session_path`, or else is found in the default folder. A session is
    resumed with the read options and in the mode that it had, but `guided` turns to guided mode.
    The firings of an `annotation` file become its first edit, unless an operator has worked in it.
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
    session = imported = None
    if is_session(path):
        if chosen is not None and chosen.resolve() != path.resolve():
            raise MuaptError(f"{path} is a session already. Leave out --session, or copy the file.")
        chosen, named = path, None
    else:
        chosen, named = chosen or _session_of(path, options), path
        if chosen is None or not os.path.lexists(chosen):
            recording = read_with_options(path, options)
            chosen = chosen or _free_path(recording)
            # An annotation that is refused must leave no session behind.
            imported = None if annotation is None else annotated(recording, Path(annotation))
            start = guided_settings(recording, method, settings) if published else None
            session = Session.create(
                chosen, recording, options=options, guided=guided, settings=start
            )
    session = session or _resume(chosen, named, options)
    try:
        if published:
            _require_start(session, method, guided_settings(session.recording, method, settings))
        if annotation is not None:
            imported = imported or annotated(session.recording, Path(annotation))
            import_into(session, imported, Path(annotation))
        if guided and session.place.mode != "guided":
            Workbench(session).set_mode("guided")
    except BaseException:
        session.close()
        raise
    return session


def open_to_read(path: Path, session_path: Path | None, options: ReadOptions) -> Session:
    """Open a session, or a recording's session, without writing or creating anything."""
    found = path if is_session(path) else session_path or _session_of(path, options)
    if found is None:
        raise MuaptError(f"{path} has no session to look at. Leave out --read-only to start one.")
    return Session.open(found, read_only=True)


def _require_start(session: Session, method: str, wanted: Settings) -> None:
    """The operator may have changed the settings since, so those of the start count too."""
    if session.decomposition.settings != wanted and session.decomposition_at(0).settings != wanted:
        raise MuaptError(
            f"{session.path} was not begun with these settings of {method}. "
            "Resume it without --method, or start another with --session NEW.muapt."
        )


def _resume(session: Path, named: Path | None, options: ReadOptions) -> Session:
    """Open a session. If the operator has named its recording, note where that is now."""
    store = Store.open(session)
    try:
        link = store.link()
        if not agree(options, link, named or link.location(session)):
            raise MuaptError(
                f"{session} reads its recording with other options. Leave them out to resume it, "
                "or open the recording with --session and a new name."
            )
    except BaseException:
        store.close()
        raise
    return Session(store) if named is None else _linked_to(store, named)


def relink(session: Path, recording: Path, force_file: Path | None = None) -> str:
    """Note where a session's recording is now, and return the path of its main file."""
    with _linked_to(Store.open(session), recording, force_file) as linked:
        return linked.link.path


def _linked_to(store: Store, place: Path, force_file: Path | None = None) -> Session:
    try:
        link = store.link()
        options = link.options_at(place)
        if force_file is not None:
            options = replace(options, force_file=str(force_file.resolve()))
        recording = link.read_at(place, options, store.path)
        session = Session(store, recording)  # first, so that a damaged file is not written to
        moved = replace(Link.to(recording, options, store.path), name=link.name)
        if (moved.path, moved.relative_path, moved.options) != (
            link.path,
            link.relative_path,
            link.options,
        ):
            store.save_link(moved)
    except BaseException:
        store.close()
        raise
    return session


def _session_of(path: Path, options: ReadOptions) -> Path | None:
    """Find the last used session of this file, or else of a copy that has its name."""
    found, unreadable = [], None
    main = None  # the recording's first file, once a reading has told it

    @cache
    def read(own: ReadOptions) -> Recording | None:
        with suppress(MuaptError):
            return read_with_options(path, own)
        return None

    for session in _session_files(default_folder()):
        try:
            with closing(Store.open(session, read_only=True)) as store:
                link, modified = store.link(), store.summary().modified
        except MuaptError as error:
            unreadable = error if session.stem == path.stem else unreadable
            continue
        places, linked = link.locations(session), Path(link.path)
        here = any(place.parent.resolve() == path.parent.resolve() for place in places)
        if main and linked.name != main.name and not any(map(main.samefile, places)):
            continue
        if not ((here or linked.stem == path.stem) and agree(options, link, path)):
            continue
        if (recording := read(link.options_at(path))) is None:
            if link.read_options.force_file and here and linked.stem == path.stem:
                found.append((False, True, modified, session))  # to say that its force is gone
            continue
        main = recording.files[0]
        same_file = any(map(main.samefile, places))
        if same_file or linked.name == main.name:
            matches = link.matches(recording)
            if matches or same_file:  # a changed file's session is found, to be refused
                found.append((matches, same_file, modified, session))
    best = max(found)[-1] if found else None
    if unreadable and not (best and best.stem.startswith(path.stem + RECOVERED)):
        raise unreadable  # another session would hide that work is at risk
    return best


def agree(options: ReadOptions, link: Link, place: Path | None = None) -> bool:
    """Say whether each option that is given is the session's own."""
    stored = link.options_at(place) if place else link.read_options
    own = {"rate_hz": link.rate_hz, **stored.to_json()}
    return options.to_json().items() <= own.items()


def _free_path(recording: Recording) -> Path:
    stem = recording.name.lstrip(".")
    names = (f"{stem}{f'-{number}' if number > 1 else ''}{SUFFIX}" for number in count(1))
    folder = default_folder()
    return next(folder / name for name in names if not os.path.lexists(folder / name))


def _session_files(folder: Path) -> list[Path]:
    try:
        paths = sorted(folder.absolute().iterdir())
    except (FileNotFoundError, NotADirectoryError):
        return []
    except OSError as error:
        raise MuaptError(
            f"{folder} cannot be listed: {error.strerror}. Set MUAPT_SESSIONS to another folder."
        ) from error
    return [path for path in paths if path.suffix == SUFFIX and not path.name.startswith(".")]
