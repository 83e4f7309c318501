"""WAV files, through libsndfile. Their full scale is 1, and they name no unit."""

from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...model.extras import require
from ..contents import Contents, Signal
from ..errors import cut_off, damaged, parsing, require_signature
from ..limits import require_channels
from ..options import ReadOptions

_BLOCK_VALUES = 1 << 20  # decoded at a time, over all channels
_ENDS = {f"PCM_{bits}": (-1.0, 1 - 2.0 ** (1 - bits)) for bits in (16, 24, 32)}


def read_wav(path: Path, options: ReadOptions) -> Contents:
    require_signature(path, "a WAV file", b"RIFF", b"RIFX", b"RF64", b"riff")
    soundfile = require("soundfile", "wav", "A WAV file")
    place = path.absolute()
    with parsing(path), place.open("rb") as file:
        head = file.read(8)
        file.seek(0)
        with soundfile.SoundFile(file) as sound:
            rate_hz, frames, channels = float(sound.samplerate), sound.frames, sound.channels
            ends = _ENDS.get(sound.subtype)
    require_channels(path, channels)
    if not frames:
        raise damaged(path, "ends before its first samples")

    def read(channel: int, start: int, stop: int) -> NDArray[np.float64]:
        values = np.full(stop - start, np.nan)
        step = _BLOCK_VALUES // channels
        with parsing(path), soundfile.SoundFile(bytes(place)) as sound:  # each thread has its own
            sound.seek(start)
            for done in range(0, values.size, step):
                block = sound.read(min(step, values.size - done), always_2d=True)
                values[done : done + len(block)] = block[:, channel]
        return values

    claimed = int.from_bytes(head[4:], "little")
    short = head.startswith(b"RIFF") and path.stat().st_size < claimed < 0xFFFFFFFF
    signals = (
        Signal("", "", rate_hz, frames, partial(read, index), clips_at=ends)
        for index in range(channels)
    )
    return Contents(tuple(signals), (path,), (cut_off(path, frames / rate_hz),) if short else ())
