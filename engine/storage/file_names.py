"""The names of session files."""

import os
from itertools import count
from pathlib import Path

SUFFIX = ".muapt"
RECOVERED = "-recovered"  # follows the old session's stem in the name of its recovered copy


def unused_path(folder: Path, stem: str, separator: str = "-") -> Path:
    """Return the first of stem.muapt, stem-2.muapt and so on that does not exist in a folder."""
    ends = (f"{separator}{number}" if number > 1 else "" for number in count(1))
    paths = (folder / f"{stem}{end}{SUFFIX}" for end in ends)
    return next(path for path in paths if not os.path.lexists(path))
