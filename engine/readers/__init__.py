"""Files in, recordings out. Each format has its own module, and a row in `formats.FORMATS`."""

from .formats import read_recording, read_with_options
from .options import ReadOptions
from .text import excerpt, printable

__all__ = ["ReadOptions", "excerpt", "printable", "read_recording", "read_with_options"]
