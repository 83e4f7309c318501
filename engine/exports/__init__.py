"""Writing decompositions to files. Each format has a writer, and a row in `formats.WRITERS`."""

from .files import keeping
from .formats import (
    STANDARD_OUTPUT,
    contents_of,
    export,
    in_writing_order,
    require_exportable,
    targets_of,
)
from .snapshot import files_of

__all__ = [
    "STANDARD_OUTPUT",
    "contents_of",
    "export",
    "files_of",
    "in_writing_order",
    "keeping",
    "require_exportable",
    "targets_of",
]
