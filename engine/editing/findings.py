"""Keeping a run's count of unexplained potentials true, as edits explain them."""

from dataclasses import replace

import numpy as np

from ..matching.guided.detection import SAME_FIRING_S
from ..model import Decomposition, FindingKind, Findings


def with_fewer_unexplained(before: Decomposition, after: Decomposition) -> Decomposition:
    """Return an edit's result, with the firings that a stretch has gained taken off its count."""
    if after.findings is not before.findings or after.firings is before.firings:
        return after  # a run has counted anew, or nothing is explained
    old = before.findings.of_kind(FindingKind.UNEXPLAINED)
    ends_s = [old.time_s - SAME_FIRING_S, old.stop_s + SAME_FIRING_S]
    had, has = (np.ptp(np.searchsorted(d.firings.time_s, ends_s), axis=0) for d in (before, after))
    if not (has > had).any():
        return after
    left = Findings.of(old.time_s, old.stop_s, old.kind, old.count - np.maximum(has - had, 0))
    return replace(after, findings=after.findings.minus(old).plus(left[left.count > 0]))
