"""Keep numba from importing scipy.linalg, which takes as long as loading every cached kernel.

numba imports it only to learn whether BLAS exists. It does, since scipy is a dependency, and numba
still loads it when it compiles code that needs it.
"""

from contextlib import suppress
from importlib import import_module


def skip_blas_probe() -> None:
    with suppress(ImportError, KeyError):  # these are numba's private names, and may move
        linalg = vars(import_module("numba.np.linalg"))
        probe = linalg["ensure_blas"]
        linalg["ensure_blas"] = lambda: None
        try:
            import_module("numba.np.arraymath")
        finally:
            linalg["ensure_blas"] = probe
