"""Decompositions out. Each format has its own module, and a row in `formats.WRITERS`."""

from .formats import STANDARD_OUTPUT, export, require_exportable

__all__ = ["STANDARD_OUTPUT", "export", "require_exportable"]
