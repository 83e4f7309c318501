"""The compiled inner loops of the search. Importing any of them imports numba."""

from .startup import skip_blas_probe

skip_blas_probe()
