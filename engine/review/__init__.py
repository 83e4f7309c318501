"""The queue of doubts, and the remedy for each."""

from .doubt import Doubt, Remedy

__all__ = ["Doubt", "Remedy"]
