"""Check a version 5 MATLAB file before scipy loads it: on a damaged one, scipy can crash Python."""

import math
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..binary.stored_samples import map_items
from ..errors import damaged
from ..limits import require_size

HEADER_BYTES = 128
_TAG_BYTES = 8
_MATRIX, _COMPRESSED = 14, 15
_VALUE_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CONTAINERS = {1, 2, 3, 16, 17}  # the classes cell, struct, object, function and opaque
_CELL, _STRUCT, _SPARSE = 1, 2, 5
_COMPLEX = 0x800


def check_version_5(path: Path) -> None:
    data = map_items(path, np.uint8)[0].data
    order = "<" if bytes(data[HEADER_BYTES - 2 : HEADER_BYTES]) == b"IM" else ">"
    total = 0
    for kind, body in _elements(path, data[HEADER_BYTES:], order):
        size = len(body)
        if kind == _COMPRESSED:
            (size,) = struct.unpack(f"{order}4xI", zlib.decompressobj().decompress(body[:4096], 8))
        total += size
        require_size(path, total)
        if kind == _COMPRESSED:
            body = memoryview(zlib.decompressobj().decompress(body, _TAG_BYTES + size))[_TAG_BYTES:]
        _check_matrix(path, body, order)


def _elements(path: Path, data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    place = 0
    while place + _TAG_BYTES <= len(data):
        kind, size = struct.unpack_from(f"{order}II", data, place)
        start = place + _TAG_BYTES
        place = start + size + (0 if kind == _COMPRESSED else -size % 8)
        if kind >> 16:  # a small element lies within its tag
            kind, size, start, place = kind & 0xFFFF, kind >> 16, start - 4, start
        if start + size > len(data):
            raise damaged(path, "is cut off in the middle of a variable")
        if kind not in _VALUE_TYPES and kind not in (_MATRIX, _COMPRESSED):
            raise damaged(path, "has a damaged variable")
        yield kind, data[start : start + size]


def _check_matrix(path: Path, data: memoryview, order: str) -> None:
    """Refuse a matrix that is not flags, shape and name, and then its values or members."""
    parts = list(_elements(path, data, order))
    if not parts:
        return
    (flags,) = struct.unpack_from(f"{order}I", parts[0][1])
    class_ = flags & 0xFF
    members = [body for kind, body in parts if kind not in _VALUE_TYPES]
    if class_ not in _CONTAINERS:
        expected = (6 if class_ == _SPARSE else 4) + bool(flags & _COMPLEX)
        sound = not members and len(parts) == expected
    elif class_ in (_CELL, _STRUCT):
        count = math.prod(np.frombuffer(parts[1][1], f"{order}u4").tolist())
        sound = count <= max(len(members), 1)
    else:
        sound = True
    if not sound:
        raise damaged(path, "has a damaged variable")
    for member in members:
        _check_matrix(path, member, order)
