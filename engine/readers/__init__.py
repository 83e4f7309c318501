"""Reading recordings from files. Each format has a module, and a row in `formats.FORMATS`."""

from .decoding import excerpt, printable
from .formats import read_recording, read_with_options
from .options import ReadOptions

__all__ = ["ReadOptions", "excerpt", "printable", "read_recording", "read_with_options"]
