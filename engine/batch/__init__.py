"""Whole studies: many recordings, each decomposed in a worker process, here or on a cluster."""

from .messages import Outcome
from .study import run_batch

__all__ = ["Outcome", "run_batch"]
