"""Giving or correcting the force and the gain of a session that exists."""

from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..model import MuaptError
from ..readers import ReadOptions, read_with_options
from ..readers.options import NO_FORCE
from ..storage.recording_link import RecordingLink
from ..storage.store import Store

FORCE_OPTIONS = ("force", "force_file", "force_rate_hz", "force_max", "force_offset")
CORRECTABLE = (*FORCE_OPTIONS, "gain")  # no firing depends on these


class OtherSignalError(MuaptError):
    """The options would change which channels are EMG."""


def without_correctable(options: ReadOptions) -> ReadOptions:
    return ReadOptions.from_json(
        {k: v for k, v in options.to_json().items() if k not in CORRECTABLE}
    )


def correct_reading(path: Path, given: ReadOptions, named: Path | None = None) -> None:
    """Store the force and gain that are given, for every state in the session's history."""
    with closing(Store.open(path)) as store:
        link = store.link()
        if (place := named or next(iter(link.locations(path)), None)) is None:
            link.follow(path)  # which says how to find it
            return
        old = link.options_at(place)
        kept = old.to_json()
        if (given.force or "").casefold() == NO_FORCE:
            kept = {key: value for key, value in kept.items() if key not in FORCE_OPTIONS}
        elif given.force_file not in (None, old.force_file):
            kept = {k: v for k, v in kept.items() if k not in ("force", "force_rate_hz")}
        new = ReadOptions.from_json(kept | given.to_json())
        link.read_at(place, old, path)  # which refuses another recording
        recording = read_with_options(place, new)
        found, factor = RecordingLink.to(recording, new, path), (old.gain or 1) / (new.gain or 1)
        if (
            len(found.levels_mv) != len(link.levels_mv)
            or not np.allclose(found.levels_mv, factor * np.array(link.levels_mv), 1e-3, 0)
            or found.samples != link.samples
        ):
            raise OtherSignalError(
                f"These options change the EMG that {path} was made on. Leave them out to resume "
                "it, or open the recording with --session and a new name."
            )
        store.save_reading(replace(found, name=link.name), factor)
