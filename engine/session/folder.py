"""Where sessions are kept, and which of them belongs to a recording."""

import os
from contextlib import closing, suppress
from datetime import datetime
from functools import cache
from pathlib import Path

from platformdirs import user_data_path

from ..analysis.accuracy.estimate import need_of_review
from ..model import MuaptError, Recording
from ..readers import ReadOptions, read_with_options
from ..storage.file_names import RECOVERED, SUFFIX, unused_path
from ..storage.recording_link import RecordingLink
from ..storage.records import Summary
from ..storage.schema import APPLICATION_ID
from ..storage.store import Store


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
    """Return those most in need of review first, and last those with no estimate."""

    def need(summary: Summary) -> float:
        errors = summary.estimated_errors
        return -1 if errors is None else need_of_review(summary.units, errors)

    return sorted(summaries, key=need, reverse=True)


def awaits_review(summaries: list[Summary]) -> bool:
    """Say whether several sessions are decomposed and still new, as a batch leaves them."""
    return sum(summary.state == "new" and summary.units > 0 for summary in summaries) > 1


def session_of(path: Path, options: ReadOptions) -> Path | None:
    """Return the last used session of this recording, or else of a copy that has its name."""
    found = []  # (same content, same file, last use, path), of which the greatest wins
    unreadable = None
    main = None  # the recording's first file, known once it has been read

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
            matches = link.linked(recording) is not None
            if matches or same_file:  # a changed file's session is found, to be refused
                found.append((matches, same_file, modified, session))
    best = max(found)[-1] if found else None
    if unreadable and not (best and best.stem.startswith(path.stem + RECOVERED)):
        raise unreadable  # another session would hide that work is at risk
    return best


def agree(options: ReadOptions, link: RecordingLink, place: Path | None = None) -> bool:
    """Say whether each option that is given equals the session's."""
    stored = link.options_at(place) if place else link.read_options
    own = {"rate_hz": link.rate_hz, **stored.to_json()}
    return options.to_json().items() <= own.items()


def new_session_path(recording: Recording) -> Path:
    return unused_path(default_folder(), recording.name.lstrip("."))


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
