"""The table of annotation formats, and `read_annotation`, which picks one by a path's ending."""

from pathlib import Path

import numpy as np

from ...model import MuaptError, Times
from ..errors import require_content, unreadable
from ..limits import MAX_ANNOTATION_BYTES, require_size
from .annotation import Annotation
from .eaf import read_eaf
from .tables import read_ann, read_firings_csv

READERS = {".eaf": read_eaf, ".ann": read_ann}
READERS |= dict.fromkeys((".csv", ".tsv", ".txt"), read_firings_csv)


def read_annotation(path: Path) -> Annotation:
    try:
        require_content(path)
        if reader := READERS.get(path.suffix.lower()):
            require_size(path, limit=MAX_ANNOTATION_BYTES)
            return reader(path)
    except OSError as error:
        raise unreadable(path, error) from error
    raise MuaptError(
        f"{path} is not an annotation that muapt reads. Name a file of firings "
        f"({', '.join(READERS)}); muapt decompose finds those of a recording."
    )


def read_event_times(path: Path) -> Times:
    """Return the column time_s of a CSV file, in rising order. Its other columns are ignored."""
    try:
        require_content(path)
        require_size(path, limit=MAX_ANNOTATION_BYTES)
        return np.unique(read_firings_csv(path, with_units=False).firings.time_s)
    except OSError as error:
        raise unreadable(path, error) from error
