"""Measures of signals and of firing trains."""

from .signals import channel_rms

__all__ = ["channel_rms"]
