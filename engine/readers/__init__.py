"""Files in, recordings out. Each format has its own module, and a row in `formats.FORMATS`."""

from .decoding import excerpt, printable
from .formats import read_recording, read_with_options
from .options import ReadOptions

__all__ = ["ReadOptions", "excerpt", "printable", "read_recording", "read_with_options"]
