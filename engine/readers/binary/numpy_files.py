"""NumPy's .npy and .npz files. Nothing in them is ever unpickled."""

import math
import os
import struct
from dataclasses import replace
from functools import cache
from io import BufferedReader
from pathlib import Path
from typing import IO, Any
from zipfile import ZIP_STORED, ZipFile, ZipInfo

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from ...model import MuaptError
from ..contents import Contents
from ..errors import cut_off, damaged, parsing, require_signature, stale_header
from ..limits import require_size
from ..options import ReadOptions
from .named_arrays import Array, Variables, read_variables
from .stored_samples import map_items

_Header = tuple[tuple[int, ...], bool, np.dtype[Any]]  # the shape, Fortran order and type
_ZIP_HEADER = struct.Struct("<26xHH")  # ends with the lengths of a member's name and extras


def read_npy(path: Path, options: ReadOptions) -> Contents:
    require_signature(path, "a NumPy .npy file", npy.MAGIC_PREFIX)
    with parsing(path), path.open("rb") as file:
        shape, fortran, dtype = _header(file)
        if dtype.hasobject:
            raise MuaptError(
                f"{path} holds pickled Python objects, which could run code when read. "
                "Save an array of numbers instead."
            )
        held = (path.stat().st_size - file.tell()) // dtype.itemsize
        stated, slowest = max(shape, default=1), len(shape) - 1 if fortran else 0
        rows = stated
        if shape and all(shape) and stated == shape[slowest]:  # time runs along the slowest side
            if not _another_follows(file, math.prod(shape) * dtype.itemsize):
                rows = held // (math.prod(shape) // stated)
            shape = (*shape[:slowest], rows, *shape[slowest + 1 :])
        elif held < math.prod(shape):
            raise damaged(path, "is cut off, and some of its channels are lost")
        values = _mapped(path, file.tell(), (shape, fortran, dtype))
        fields = {name: values[name] for name in dtype.names or ()} or {"": values}
        contents = read_variables(path, {n: Array.of(v) for n, v in fields.items()}, options)
    rate_hz, warnings = contents.signals[0].rate_hz, list(contents.warnings)
    if rows < stated:
        warnings.append(cut_off(path, rows / rate_hz))
    elif rows > stated:
        warnings.append(stale_header(path, stated / rate_hz, rows / rate_hz))
    return replace(contents, warnings=tuple(warnings))


def _another_follows(file: BufferedReader, size: int) -> bool:
    """Say whether a second array was saved after the first, which has this many bytes."""
    start = file.tell()
    file.seek(min(start + size, os.fstat(file.fileno()).st_size))
    follows = file.read(len(npy.MAGIC_PREFIX)) == npy.MAGIC_PREFIX
    file.seek(start)
    return follows


def read_npz(path: Path, options: ReadOptions) -> Contents:
    require_signature(path, "a NumPy .npz file", b"PK")
    variables: Variables = {}
    with parsing(path), ZipFile(path) as archive:
        for member in archive.infolist():
            if member.filename.endswith(".npy"):
                with archive.open(member) as file:
                    header, header_bytes = _header(file), file.tell()
                if not header[2].hasobject:
                    name = member.filename.removesuffix(".npy")
                    variables[name] = _member(path.absolute(), member, header, header_bytes)
        return read_variables(path, variables, options)


def _header(file: IO[bytes]) -> _Header:
    old = npy.read_magic(file) == (1, 0)
    return (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)


def _mapped(path: Path, offset: int, header: _Header) -> NDArray[Any]:
    shape, fortran, dtype = header
    values, _ = map_items(path, dtype, offset)
    return values[: math.prod(shape)].reshape(shape, order="F" if fortran else "C")


def _member(path: Path, member: ZipInfo, header: _Header, header_bytes: int) -> Array:
    shape, _, dtype = header
    size = math.prod(shape) * dtype.itemsize
    if header_bytes + size > member.file_size:
        raise damaged(path, f"claims more values for {member.filename} than it holds")

    @cache
    def load() -> NDArray[Any]:
        if member.compress_type == ZIP_STORED:
            with path.open("rb") as raw:
                raw.seek(member.header_offset)
                skipped = sum(_ZIP_HEADER.unpack(raw.read(_ZIP_HEADER.size)))
                return _mapped(path, raw.tell() + skipped + header_bytes, header)
        require_size(path, size)
        with ZipFile(path) as archive, archive.open(member) as file:
            return npy.read_array(file, allow_pickle=False)

    return Array(shape, dtype.kind, load)
