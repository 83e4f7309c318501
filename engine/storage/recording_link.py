"""How a session finds its recording again, and knows that it is the same."""

import hashlib
import os
import shlex
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from ..model import MissingOptionError, MuaptError, Recording
from ..readers import ReadOptions
from .earlier_reading import as_first_read, level_of, read_any_way

# Sessions store the fingerprint, so its recipe may not change.
_WHOLE_BYTES = 16 << 20  # a larger file is sampled, so that its length does not slow a resume
_PIECES = 256
_PIECE_BYTES = _WHOLE_BYTES // _PIECES


class MissingRecordingError(MissingOptionError):
    """A session's recording is not found. A screen asks where it is."""

    def __init__(self, session: Path, last_place: str) -> None:
        super().__init__(
            f"The recording of {session} is no longer at {last_place}. {_relink_advice(session)}",
            "recording",
            f"Where is {Path(last_place).name} now? Type its path.",
        )
        self.session, self._last_place = session, last_place

    def __reduce__(self) -> tuple[type[Self], tuple[object, ...]]:
        return type(self), (self.session, self._last_place)


@dataclass(frozen=True)
class RecordingLink:
    """A recording's place, reading options and fingerprint, as its session stores them."""

    name: str
    path: str  # absolute; empty for a recording that has no file
    relative_path: str  # from the session's folder
    fingerprint: str
    options: dict[str, Any]
    rate_hz: float
    samples: int
    levels_mv: list[float]  # of each EMG channel: they show a change of gain in a header

    @classmethod
    def to(cls, recording: Recording, options: ReadOptions, session: Path) -> Self:
        path = relative = ""
        if recording.files:
            first = recording.files[0]
            path = str(first.parent.resolve() / first.name)
            relative = os.path.relpath(path, session.resolve().parent)
        digest = fingerprint(recording)
        levels_mv = [level_of(channel, recording.samples) for channel in recording.emg_channels]
        signal = recording.rate_hz, recording.samples, levels_mv
        return cls(recording.name, path, relative, digest, options.to_json(), *signal)

    @property
    def duration_s(self) -> float:
        return self.samples / self.rate_hz

    @property
    def read_options(self) -> ReadOptions:
        return ReadOptions.from_json(self.options)

    def options_at(self, place: Path) -> ReadOptions:
        """Return the options for the recording at a place. A force file may have moved with it."""
        options = self.read_options
        if options.force_file is None:
            return options
        relative = os.path.relpath(options.force_file, Path(self.path).parent)
        beside = Path(relative), Path(Path(relative).name)
        for moved in (place.parent.resolve() / each for each in beside):
            if os.path.isfile(moved):  # noqa: PTH113
                return replace(options, force_file=str(moved.resolve()))
            if os.path.isfile(options.force_file):  # noqa: PTH113
                break
        return options

    def location(self, session: Path) -> Path | None:
        """Return where the recording is, or else where it last was."""
        return next(iter(self.locations(session)), Path(self.path) if self.path else None)

    def locations(self, session: Path) -> list[Path]:
        """Return the files that may be the recording, likeliest first."""
        if not self.path:
            return []
        folder, path = session.resolve().parent, Path(self.path)
        places = (Path(os.path.normpath(folder / self.relative_path)), path, folder / path.name)
        return [place for place in dict.fromkeys(places) if os.path.isfile(place)]  # noqa: PTH113

    def linked(self, recording: Recording) -> Recording | None:
        """Return the recording as the session reads it, or None if it is another or has changed."""
        if fingerprint(recording) != self.fingerprint:
            return None
        return as_first_read(recording, self.rate_hz, self.samples, self.levels_mv)

    def follow(self, session: Path) -> Recording:
        """Return the recording from the first of its `locations` that holds it unchanged."""
        if not self.path:
            raise MuaptError(
                f"{session} was made from a recording in memory, so its signal cannot be shown. "
                "Its firings can still be exported."
            )
        problems = []
        for place in self.locations(session):
            try:
                return self.read_at(place, self.options_at(place), session)
            except MuaptError as error:
                problems.append(error)
        if problems:
            raise MuaptError(f"{problems[0]} {_relink_advice(session)}") from problems[0]
        raise MissingRecordingError(session, self.path)

    def read_at(self, place: Path, options: ReadOptions, session: Path) -> Recording:
        """Read a recording, and refuse it unless it is the linked one."""
        if recording := self.linked(read_any_way(place, options)):
            return recording
        raise changed_error(place, session, options)


def changed_error(recording: Path, session: Path, options: ReadOptions) -> MuaptError:
    files = f"{recording} or {options.force_file}" if options.force_file else recording
    return MuaptError(
        f"{files} differs from the recording that {session} was made on, by its fingerprint. "
        "Use the original, or start another session with --session."
    )


def _relink_advice(session: Path) -> str:
    return f"If it has moved, run: muapt relink {shlex.quote(str(session))} RECORDING"


def fingerprint(recording: Recording) -> str:
    """Hash the bytes of the data files, which no change to a reader can alter.

    Of several files, the first is a header and is left out: a comment in it may be edited.
    """
    digest = hashlib.sha256()
    groups = recording.files, recording.force_files
    for path in (path for files in groups for path in files[1:] or files):
        try:
            with path.open("rb") as file:
                size = os.fstat(file.fileno()).st_size
                digest.update(size.to_bytes(8, "little"))
                spare = max(size, _WHOLE_BYTES) - _PIECE_BYTES
                for piece in range(_PIECES):
                    file.seek(piece * spare // (_PIECES - 1))
                    digest.update(file.read(_PIECE_BYTES))
        except OSError as error:
            raise MuaptError(
                f"{path} cannot be read: {error.strerror}. Check its path and permissions."
            ) from error
    return f"sha256:{digest.hexdigest()}"
