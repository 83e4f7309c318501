"""WAV files, through libsndfile. Their full scale is 1, and they name no unit."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model import Event
from ...model.extras import require
from ..contents import Contents, Signal
from ..errors import cut_off, damaged, parsing, require_signature, stale_header
from ..limits import require_channels
from ..options import ReadOptions
from .riff import chunks_of, cues_of
from .stored_samples import Read, as_floats, from_int24, map_items, scaled

_BLOCK_VALUES = 1 << 20  # decoded at a time, over all channels
_ENDS = {f"PCM_{bits}": (-1.0, 1 - 2.0 ** (1 - bits)) for bits in (16, 24, 32)}
_BYTES = {"PCM_U8": 1, "PCM_16": 2, "PCM_24": 3, "PCM_32": 4, "FLOAT": 4, "DOUBLE": 8}
_TAG_MARKS = (b"ID3", b"TAG", b"APE")  # players append these after the last chunk


def read_wav(path: Path, options: ReadOptions) -> Contents:
    require_signature(path, "a WAV file", b"RIFF", b"RIFX", b"RF64", b"riff")
    soundfile = require("soundfile", "wav", "A WAV file")
    with parsing(path), path.open("rb") as file, soundfile.SoundFile(file) as sound:
        rate_hz, frames, channels = float(sound.samplerate), sound.frames, sound.channels
        subtype = sound.subtype
        require_channels(path, channels)
        data = map_items(path, np.uint8)[0].data
        chunks = list(chunks_of(data))
        samples = next(chunk for chunk in chunks if chunk.name == b"data")
        events = tuple(Event(at / rate_hz, label, "cues") for at, label in cues_of(data, chunks))
    reads: list[Read] = [partial(_decoded, path.absolute(), index) for index in range(channels)]
    warnings, held, end = [], len(data) - samples.start, samples.start + samples.size
    frame_bytes = channels * _BYTES.get(subtype, 0)
    spare = samples is chunks[-1] and bytes(data[end + end % 2 :][:3]) not in _TAG_MARKS
    if held < samples.size:
        warnings.append(cut_off(path, frames / rate_hz))
    elif spare and held - samples.size >= max(frame_bytes, 8):  # less is padding
        if not frame_bytes:
            raise damaged(path, "holds more compressed samples than its header counts")
        frames = held // frame_bytes  # libsndfile would stop where the header says
        warnings.append(stale_header(path, samples.size // frame_bytes / rate_hz, frames / rate_hz))
        reads = _mapped(path, samples.start, subtype, channels, bytes(data[:4]) == b"RIFX")
    if not frames:
        raise damaged(path, "ends before its first samples")
    signals = (Signal("", "", rate_hz, frames, read, clips_at=_ENDS.get(subtype)) for read in reads)
    return Contents(tuple(signals), (path,), tuple(warnings), events=events)


def _decoded(path: Path, channel: int, start: int, stop: int) -> NDArray[np.float64]:
    values = np.full(stop - start, np.nan)
    soundfile = require("soundfile", "wav")
    with parsing(path), soundfile.SoundFile(bytes(path)) as sound:  # each thread has its own
        step = _BLOCK_VALUES // sound.channels
        sound.seek(start)
        for done in range(0, values.size, step):
            block = sound.read(min(step, values.size - done), always_2d=True)
            values[done : done + len(block)] = as_floats(block[:, channel])
    return values


def _mapped(path: Path, offset: int, subtype: str, channels: int, big_endian: bool) -> list[Read]:
    """Return a reader for each channel of all the samples after the offset."""
    size = _BYTES[subtype]
    gain, zero = (2.0 ** (1 - 8 * size), -(size == 1)) if "PCM" in subtype else (1.0, 0)
    kind = "f" if "PCM" not in subtype else "u" if size == 1 else "i"
    item: Any = (
        ("u1", (channels, 1, 3)) if size == 3 else (f"{'<>'[big_endian]}{kind}{size}", (channels,))
    )
    table, _ = map_items(path, item, offset)
    if size == 3 and big_endian:
        table = table[..., ::-1]
    decode = from_int24 if size == 3 else np.ravel
    return [scaled(table[:, index], gain, zero, decode) for index in range(channels)]
