"""How every kernel is compiled and cached."""

import hashlib
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.types.misc import unliteral

try:
    from .linking import AS_CALLEE, AS_ENTRY
except ImportError:  # then compiling takes longer
    AS_CALLEE = AS_ENTRY = {}

Function = TypeVar("Function", bound=Callable[..., Any])

_LINKING = str(Path(__file__).with_name("linking.py"))
_digests: dict[str, str] = {}  # of each module that has kernels


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing: its caller brings the scratch arrays.

    Without reference counts a slice costs nothing, and threads do not contend for shared arrays.
    Other kernels call a twin with no entry from Python, and it is cached only as a part of them.
    """
    options = {"nogil": True, "fastmath": True, "error_model": "numpy"}
    options |= {"_nrt": False, "no_cfunc_wrapper": True}
    first_of_its_file = function.__module__ not in _digests
    if first_of_its_file:
        _digests[function.__module__] = _digest_of(function.__globals__)
    # numba would keep a cached kernel when one that it calls, or a constant, has changed in
    # another file. It names the cache after the function, so the name gets the source's digest.
    function.__qualname__ += f"_{_digests[function.__module__]}"
    compiled = numba.njit(**options, **AS_ENTRY)(function)
    callee = numba.njit(**options, **AS_CALLEE, no_cpython_wrapper=True)(function)
    compiled.get_overload = callee.get_overload
    typed = callee.get_call_template  # or it is compiled again for each constant that it is given
    compiled.get_call_template = lambda kinds, named: typed([*map(unliteral, kinds)], named)
    with suppress(RuntimeError):  # with no folder to write to, each run compiles
        compiled.enable_caching()
        if first_of_its_file:
            _remove_outdated(Path(compiled.stats.cache_path), function.__module__)
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """Make a function part of each kernel that calls it, so that it may return a slice."""
    return cast(Function, numba.njit(inline="always")(function))


def is_ready(function: Any) -> bool:
    """Tell whether a kernel is compiled, in memory or in numba's cache on disk."""
    if function.signatures or not function.stats.cache_path:
        return bool(function.signatures)
    source = Path(function.py_func.__code__.co_filename)
    name = f"{source.stem}.{function.py_func.__qualname__}-*.py3{sys.version_info[1]}*.nbi"
    cached = Path(function.stats.cache_path).glob(name)
    return any(path.stat().st_mtime >= source.stat().st_mtime for path in cached)


def _digest_of(names: dict[str, Any]) -> str:
    """Hash a module, how it is compiled, and the kernels, code and constants that it imports."""
    package = names["__name__"].partition(".")[0]
    files, values = {names["__file__"], __file__, _LINKING}, []
    for name, value in names.items():
        home = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", "")
        if name.startswith("__"):
            continue
        if home in _digests:
            values.append(_digests[home])
        elif str(home).partition(".")[0] == package:
            files.add(sys.modules[home].__file__)
        if isinstance(value, np.ndarray):  # in single precision, on which all processors agree
            values.append(str((value.astype("f4") if value.dtype == float else value).tolist()))
        elif isinstance(value, int | float | str | tuple | np.generic | np.dtype):
            values.append(repr(value))
    sources = sorted(Path(file).read_bytes() for file in files if file)
    return hashlib.sha256(repr((sources, values)).encode()).hexdigest()[:12]


def _remove_outdated(cache: Path, module: str) -> None:
    with suppress(OSError):
        for path in cache.glob(f"{module.rpartition('.')[2]}.*.nb[ic]"):
            if _digests[module] not in path.name:
                path.unlink(missing_ok=True)
