"""Practice on a simulated record. Its truth stays here: no file, session or method holds it."""

from .exercise import Exercise
from .scoring import Score, explain, score_answers

__all__ = ["Exercise", "Score", "explain", "score_answers"]
