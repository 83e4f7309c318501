"""LeFever and De Luca (1982) with no operator: the guided scan, with rules for its answers."""

from dataclasses import replace

from ...conditioning.compression import compress
from ...matching.guided.detection import ScanSignal
from ...matching.guided.scan import scan_between
from ...matching.waveforms.templates import average_templates
from ...model import Decomposition, Progress, Query, Recording, no_progress
from . import rules
from .archive import FiringArchive
from .settings import LefeverSettings

__all__ = ["LefeverSettings", "decompose"]

BLOCK_S = 0.25  # of signal, after which units are dropped or merged
DEFAULTS = LefeverSettings()


def decompose(
    recording: Recording, settings: LefeverSettings = DEFAULTS, progress: Progress = no_progress
) -> Decomposition:
    """Return the units of one forward scan, which has rules in the place of an operator."""
    signal, archive = ScanSignal(recording), FiringArchive()
    found = Decomposition(settings.for_scan(recording.rate_hz))
    band, block = found.settings.band, max(round(BLOCK_S * recording.rate_hz), 1)
    threshold_mv = settings.threshold_sd * signal.noise_mv(band)

    def answer(before: Decomposition, query: Query) -> Decomposition:
        archive.next_id += 1
        return rules.answer(signal, before, query, archive.next_id)

    for first in range(0, recording.samples, block):
        progress(first / recording.samples, "scanning")
        for start, stop in compress(recording, band, threshold_mv, first, first + block):
            found = scan_between(signal, found, start, stop, answer)
        for id_ in found.units:
            if rules.is_abandoned(archive.train(found, id_), found.scanned_s):
                found = archive.without(found, id_)
        while duplicates := rules.find_duplicate_units(signal, found):
            found = archive.merged(found, *duplicates)
        found = archive.trimmed(found)
    kept = [id_ for id_ in found.units if rules.is_train(archive.train(found, id_))]
    found = archive.whole(found, kept, (recording.samples - 1) / recording.rate_hz)
    if not kept:
        remark = f"No waveform came back {rules.FEWEST_FIRINGS} times at a motor unit's pace."
        return replace(found, remark=remark)
    return average_templates(recording, found)
