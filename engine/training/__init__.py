"""Practice on a simulated record. Its truth stays here: no file, session or method holds it."""

from .exercise import Exercise
from .marking import Score, explain, mark

__all__ = ["Exercise", "Score", "explain", "mark"]
