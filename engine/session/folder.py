"""Where sessions are kept, and which of them belongs to a recording."""

import os
from contextlib import closing
from datetime import datetime
from itertools import count
from pathlib import Path

from platformdirs import user_data_path

from ..analysis.quality import need_of_review
from ..methods import guided_settings
from ..methods.catalogue import OWN, Changes, settings_of
from ..model import MuaptError, Recording, Settings
from ..readers import ReadOptions, read_with_options
from .importing import annotated, import_into
from .link import Link, changed_error
from .records import Summary
from .schema import APPLICATION_ID
from .session import Session
from .store import Store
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
    method: str = OWN,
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
        link, recording = store.link(), None
        if not agree(options, link, named or link.location(session)):
            raise MuaptError(
                f"{session} reads its recording with other options. Leave them out to resume it, "
                "or open the recording with --session and a new name."
            )
        if named is not None:
            own = link.options_at(named)
            recording = read_with_options(named, own)
            if not link.matches(recording):
                raise changed_error(named, session, own)
            moved = Link.to(recording, own, session)
            if (moved.path, moved.relative_path) != (link.path, link.relative_path):
                store.save_link(moved)
    except BaseException:
        store.close()
        raise
    return Session(store, recording)


def _session_of(path: Path, options: ReadOptions) -> Path | None:
    """Find the last used session of this file, or else of a copy that has its name."""
    found = []
    for session in _session_files(default_folder()):
        try:
            with closing(Store.open(session, read_only=True)) as store:
                link, modified = store.link(), store.summary().modified
        except MuaptError:
            if session.stem == path.stem:  # a fresh session would hide that work is at risk
                raise
            continue
        places = link.locations(session)
        here = any(place.parent.resolve() == path.parent.resolve() for place in places)
        if (here or Path(link.path).stem == path.stem) and agree(options, link, path):
            try:
                recording = read_with_options(path, link.options_at(path))
            except MuaptError:
                if link.read_options.force_file and here and Path(link.path).stem == path.stem:
                    found.append((False, True, modified, session))  # to say that its force is gone
                continue
            same_file = any(place.samefile(recording.files[0]) for place in places)
            same_name = Path(link.path).name == recording.files[0].name
            if same_file or same_name:
                matches = link.matches(recording)
                if matches or same_file:  # a changed file's session is found, to be refused
                    found.append((matches, same_file, modified, session))
    return max(found)[-1] if found else None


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
