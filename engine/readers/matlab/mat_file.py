"""MATLAB's .mat files, as flat tables of variables. Version 7.3 is HDF5, and is read in parts."""

import re
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ...model.extras import require
from ..binary.named_arrays import Array, Variables, read_variables
from ..contents import Contents
from ..errors import damaged, parsing, require_signature
from ..limits import require_size
from ..options import ReadOptions
from .labchart import read_labchart
from .spike2 import read_spike2_export
from .v5_check import HEADER_BYTES, check_version_5

_HDF5_VERSION = b"\x00\x02IM"
_VERSION_4 = re.compile(
    rb"[\0-\x34]\0\0\0|\0\0[\x03\x04].", re.DOTALL
)  # a type under 53, or 1,000 more
_MAX_DEPTH = 8  # of structs and cells within each other
_MAX_VARIABLES = 20_000
_MAX_TEXT = 1 << 16  # characters; a longer text is no name or unit
_CHUNK_CACHE_BYTES = 1 << 25
_Found = Iterator[tuple[str, Array]]


def read_matlab(path: Path, options: ReadOptions) -> Contents:
    with path.open("rb") as file:
        head = file.read(HEADER_BYTES)
    hdf5, old = head.endswith(_HDF5_VERSION), _VERSION_4.match(head) is not None
    if not old:
        require_signature(path, "a MATLAB file", b"IM", b"MI", offset=126)
    with parsing(path):
        found = (
            _version_7_3(path) if hdf5 else _loaded(path, require_size if old else check_version_5)
        )
        variables: Variables = {}
        for count, (name, array) in enumerate(found):
            if count == _MAX_VARIABLES:
                raise damaged(path, f"has more than {_MAX_VARIABLES:,} variables and fields")
            variables[name] = array
        return (
            read_labchart(path, variables, options, transposed=hdf5)
            or read_spike2_export(path, variables, options)
            or read_variables(path, variables, options)
        )


def _loaded(path: Path, check: Callable[[Path], None]) -> _Found:
    """Yield the variables of a file of version 4 to 7, once it has passed the check."""
    from scipy.io import loadmat

    check(path)
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="scipy")  # of variables that it leaves out
        loaded = loadmat(file)
    for name, value in loaded.items():
        if not name.startswith("__"):
            yield from _flattened(name, value, 0)


def _flattened(name: str, value: Any, depth: int) -> _Found:
    if not isinstance(value, np.ndarray) or depth > _MAX_DEPTH:
        return
    if value.dtype.names:
        for index, item in enumerate(value.ravel("F"), 1):
            prefix = name if value.size == 1 else f"{name}({index})"
            for field in value.dtype.names:
                yield from _flattened(f"{prefix}.{field}", item[field], depth + 1)
    elif value.dtype.hasobject:
        items = enumerate(value.ravel("F"), 1)
        yield from _cell(name, [_flattened(f"{name}{{{i}}}", v, depth + 1) for i, v in items])
    else:
        yield name, Array.of(value)


def _cell(name: str, items: list[_Found]) -> _Found:
    """Yield each item of a cell as a variable, and the whole cell too if all are texts."""
    texts = []
    for item in items:
        for key, array in item:
            yield key, array
            if array.kind == "U":
                texts.append("".join(array.texts()))
    if texts and len(texts) == len(items):
        yield name, Array.of(np.array(texts))


def _version_7_3(path: Path) -> _Found:
    """Yield an HDF5 file's variables. The file closes when its last dataset is dropped."""
    h5py = require("h5py", "matlab", "A MATLAB 7.3 file")
    file = h5py.File(path, "r", locking=False, rdcc_nbytes=_CHUNK_CACHE_BYTES)

    def members(group: Any) -> list[str]:  # a link to another file is not followed
        return [key for key in group if isinstance(group.get(key, getlink=True), h5py.HardLink)]

    def targets(node: Any) -> list[Any]:
        return [file[link] for link in node[()].ravel()] if node.size <= _MAX_VARIABLES else []

    def walk(name: str, node: Any, depth: int) -> _Found:
        kind = node.attrs.get("MATLAB_class", b"")
        if depth > _MAX_DEPTH or {"MATLAB_empty", "MATLAB_sparse"} & set(node.attrs):
            yield name, Array.of(np.empty(0))
        elif isinstance(node, h5py.Group):
            for field in members(node):
                child = node[field]
                if getattr(child, "dtype", None) == "O" and "MATLAB_class" not in child.attrs:
                    for index, item in enumerate(targets(child), 1):  # an array of structs
                        yield from walk(f"{name}({index}).{field}", item, depth + 1)
                else:
                    yield from walk(f"{name}.{field}", child, depth + 1)
        elif node.external or node.is_virtual:
            raise damaged(path, f"keeps the values of {name} in another file")
        elif h5py.check_ref_dtype(node.dtype):
            items = enumerate(targets(node), 1)
            yield from _cell(name, [walk(f"{name}{{{i}}}", v, depth + 1) for i, v in items])
        elif kind in (b"char", "char"):
            rows: Any = np.atleast_2d(node[()].T) if node.size <= _MAX_TEXT else []
            yield name, Array.of(np.array(["".join(map(chr, row)) for row in rows], str))
        elif node.size and not node.id.get_storage_size():
            raise damaged(path, f"claims values for {name} that it does not hold")
        else:
            yield name, Array(node.shape, node.dtype.kind, lambda: node)

    for name in members(file):
        if not name.startswith("#"):
            yield from walk(name, file[name], 0)
