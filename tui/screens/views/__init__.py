"""The screens of the full-screen displays."""

from . import compressed, potentials, trains, versus
from .base import SCREENS, switch_keys

__all__ = ["SCREENS", "compressed", "potentials", "switch_keys", "trains", "versus"]
