"""A run's state on disk, so that an interrupted run resumes and ends with the same result.

The file is a row of entries, each with what changed since the one before: a length, a digest, and
JSON followed by the bytes of its arrays. Each digest covers the one before it, and the first
covers all that decides the result. So a stale, damaged or half-written entry just ends the row.
"""

import hashlib
import io
import json
import os
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import fields, is_dataclass
from functools import cached_property
from pathlib import Path
from typing import IO, Any

import numba
import numpy as np

from ...matching.search.shape import Shape
from ...model import Recording
from .constraints import Constraints
from .run_state import RunState
from .source import Source

INTERVAL_S = 3.0  # of work between entries, so a run that is quicker writes nothing
HASHED_SAMPLES = 1 << 18  # at a time
_LENGTH_BYTES = 8
_HEAD_BYTES = _LENGTH_BYTES + hashlib.sha256().digest_size
_RECORDS = {record.__name__: record for record in (Shape, Source)}  # all that a file can build
_COLLECTIONS = {kind.__name__: kind for kind in (dict, list, set, tuple)}


def _code_digest() -> bytes:
    """Return a digest of the whole engine's source, and of the libraries that compute for it."""
    digest = hashlib.sha256(f"{np.__version__} {numba.__version__}".encode())
    for path in sorted(Path(__file__).parents[2].rglob("*.py")):
        with suppress(OSError):
            digest.update(path.read_bytes())
    return digest.digest()


_CODE = _code_digest()  # at import, because an upgrade may replace the files under a workbench


class ResumeFile:
    """Keeps `run` at `path`, if there is one. No trouble with the file ever fails the run."""

    def __init__(
        self, path: Path | None, recording: Recording, constraints: Constraints, run: RunState
    ) -> None:
        self._path, self._run = path, run
        self._recording, self._constraints = recording, constraints
        self._size, self._digest = 0, b""  # of the sound entries, and of the last of them
        self._saved: list[dict[int, Source]]  # the steps, as the file has them
        self._due: float  # when the next entry is, by the monotonic clock
        self._note_saved()

    def restore(self) -> bool:
        """Bring the run to where an earlier run came, and tell whether there was one."""
        with suppress(OSError), self._open("rb") as file:
            for body in self._sound_entries(file):
                text, _, arrays = body.partition(b"\n")
                state, steps = _decoded(json.loads(text), io.BytesIO(arrays))
                vars(self._run).update(state)
                for index, step in steps.items():
                    old = self._run.steps[index]
                    self._run.steps[index] = {
                        id_: old[id_] if source is None else source for id_, source in step.items()
                    }
        self._note_saved()
        return self._size > 0

    def save(self) -> None:
        """Append what has changed, if it is time to. Call it between visits."""
        if time.monotonic() < self._due:
            return
        self._due = time.monotonic() + INTERVAL_S
        with suppress(OSError), self._open("ab") as file:
            body = _packed(self._changes())
            digest = self._digest_of(body)
            file.truncate(self._size)
            file.write(len(body).to_bytes(_LENGTH_BYTES) + digest + body)
            file.flush()
            self._size, self._digest = self._size + _HEAD_BYTES + len(body), digest
            self._note_saved()

    def _open(self, mode: str) -> IO[bytes]:
        if self._path is None:
            raise FileNotFoundError
        guards = os.O_NOFOLLOW | os.O_NONBLOCK  # never write through a link, nor wait on a pipe
        return open(self._path, mode, opener=lambda name, how: os.open(name, how | guards, 0o666))

    def _note_saved(self) -> None:
        self._saved = [dict(step) for step in self._run.steps]
        self._due = time.monotonic() + INTERVAL_S

    def _changes(self) -> object:
        """Sources are immutable, so one that is the same object is unchanged. It becomes None."""
        state = {k: v for k, v in _fields(self._run).items() if k not in ("edges", "steps")}
        steps = {
            index: {id_: None if each is old.get(id_) else each for id_, each in step.items()}
            for index, (step, old) in enumerate(zip(self._run.steps, self._saved, strict=True))
            if list(step.items()) != list(old.items())
        }
        return state, steps

    def _sound_entries(self, file: IO[bytes]) -> Iterator[bytes]:
        size = os.fstat(file.fileno()).st_size
        while self._size + _HEAD_BYTES < size:
            head = file.read(_HEAD_BYTES)
            length = int.from_bytes(head[:_LENGTH_BYTES])
            if length > size - self._size:
                return
            body = file.read(length)
            if self._digest_of(body) != head[_LENGTH_BYTES:]:
                return
            self._size, self._digest = self._size + _HEAD_BYTES + length, head[_LENGTH_BYTES:]
            yield body

    def _digest_of(self, body: bytes) -> bytes:
        return hashlib.sha256((self._digest or self._key) + body).digest()

    @cached_property
    def _key(self) -> bytes:
        recording, given = self._recording, self._constraints.given
        firings, marks = given.firings, given.marks
        facts = [
            (recording.rate_hz, recording.samples, self._constraints.within_s),
            (given.settings, dict(given.units)),
            (firings.time_s, firings.unit, firings.by_operator),
            (marks.time_s, marks.kind, marks.unit),
        ]
        digest = hashlib.sha256(_CODE + _packed(facts))
        for channel in recording.emg_channels:
            for start in range(0, channel.samples, HASHED_SAMPLES):
                digest.update(channel.read(start, start + HASHED_SAMPLES).tobytes())
        return digest.digest()


def _fields(record: Any) -> dict[str, Any]:
    return {each.name: getattr(record, each.name) for each in fields(record)}


def _packed(value: object) -> bytes:
    arrays: list[bytes] = []
    text = json.dumps(_encoded(value, arrays), separators=(",", ":"))
    return b"".join([text.encode(), b"\n", *arrays])


def _encoded(value: Any, arrays: list[bytes]) -> Any:
    """Return a plain scalar, or a list that begins with its kind. Arrays' bytes go to `arrays`."""
    if isinstance(value, np.ndarray | np.generic):
        arrays.append(value.tobytes())
        return ["array", value.dtype.str, value.shape]
    if is_dataclass(value):
        return [type(value).__name__, {k: _encoded(v, arrays) for k, v in _fields(value).items()}]
    if type(value) in _COLLECTIONS.values():
        items = value.items() if isinstance(value, dict) else value
        return [type(value).__name__, *(_encoded(item, arrays) for item in items)]
    return value


def _decoded(value: Any, arrays: IO[bytes]) -> Any:
    if not isinstance(value, list):
        return value
    kind, *parts = value
    if kind == "array":
        dtype, shape = np.dtype(parts[0]), parts[1]
        flat = np.frombuffer(arrays.read(dtype.itemsize * int(np.prod(shape))), dtype)
        return flat.reshape(shape).copy()[()]
    if kind in _RECORDS:
        return _RECORDS[kind](**{k: _decoded(v, arrays) for k, v in parts[0].items()})
    return _COLLECTIONS[kind](_decoded(part, arrays) for part in parts)
