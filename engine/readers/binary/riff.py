"""The chunks of a WAV file in its four containers: RIFF, big-endian RIFX, RF64 and Wave64."""

import struct
from collections.abc import Iterator
from typing import NamedTuple

from ..decoding import field_text

_UNKNOWN_SIZE = 0xFFFFFFFF  # RF64 then gives the size in its ds64 chunk
_MOST_CHUNKS = 10_000


class Chunk(NamedTuple):
    name: bytes
    start: int  # of its body
    size: int  # as its header claims


def chunks_of(data: memoryview) -> Iterator[Chunk]:
    """Yield the chunks in order, until what follows is none."""
    wide = (
        bytes(data[:4]) == b"riff"
    )  # Wave64 has names of 16 bytes, and sizes that count the header
    head = struct.Struct("<4s12xQ" if wide else ">4sI" if bytes(data[:4]) == b"RIFX" else "<4sI")
    place, long_size, after_data = 40 if wide else 12, None, False
    for _ in range(_MOST_CHUNKS):
        if place + head.size > len(data):
            return
        name, size = head.unpack_from(data, place)
        start, size = place + head.size, max(size - head.size * wide, 0)
        if name == b"ds64" and start + 16 <= len(data):
            (long_size,) = struct.unpack_from("<8xQ", data, start)
        elif name == b"data" and size == _UNKNOWN_SIZE:
            size = len(data) - start if long_size is None else long_size
        is_name = name.isascii() and name.replace(b" ", b"").replace(b"_", b"").isalnum()
        if after_data and not (is_name and start + size <= len(data)):
            return
        yield Chunk(name, start, size)
        after_data |= name == b"data"
        place = start + size + -size % (8 if wide else 2)


def cues_of(data: memoryview, chunks: list[Chunk]) -> list[tuple[int, str]]:
    """Return the sample and the label of each cue point."""
    order = ">" if bytes(data[:4]) == b"RIFX" else "<"
    samples: dict[int, int] = {}
    labels = {}
    for name, start, size in chunks:
        body = data[start : start + size]
        if name == b"cue ":
            points = body[4 : 4 + max(len(body) - 4, 0) // 24 * 24]
            samples |= dict(struct.iter_unpack(f"{order}I16xI", points))
        elif name == b"LIST" and bytes(body[:4]) == b"adtl":
            place = 4
            while place + 12 <= len(body):
                kind, length, point = struct.unpack_from(f"{order}4sII", body, place)
                if kind == b"labl":
                    labels[point] = field_text(bytes(body[place + 12 : place + 8 + length]))
                place += 8 + length + length % 2
    return [(sample, labels.get(point, "")) for point, sample in samples.items()]
