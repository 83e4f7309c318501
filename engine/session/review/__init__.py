"""The queue of doubts, and the remedy for each."""

from .doubt import Doubt, Remedy
from .reviewer import Reviewer

__all__ = ["Doubt", "Remedy", "Reviewer"]
