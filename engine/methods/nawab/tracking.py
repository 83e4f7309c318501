"""Tracking: forward from nothing, and backward through the gaps that this leaves."""

import numpy as np

from ...model import Progress
from .detection import Pulse, find_regions, next_pulse
from .merging import LEAST_PULSES, merge_tracks
from .overlap import resolve_overlap
from .receiver import Assignment, classify, priors
from .settings import NawabSettings
from .signal import SignalBlock, UpsampledSignal
from .tracks import Detection, Prototype, Track

IDLE_S_PER_PULSE = 0.4  # a track ends after a silence of this × its number of pulses
MOST_IDLE_S = 5.0
MOST_TRACKS = 60  # at one time, which bounds the work for a pulse
FIRST_CONFIDENCE = 0.5  # of the pulse that starts a track
UPDATE_LIMIT = (3.0, 0.3)  # noise SDs, and share of the prototype: more is another unit's pulse


def track_forward(
    signal: UpsampledSignal, settings: NawabSettings, progress: Progress
) -> list[Track]:
    """Return the tracks of one pass through the record, which starts with none."""
    active: list[Track] = []
    ended: list[Track] = []
    for index in range(signal.blocks):
        progress(index / signal.blocks, "tracking")
        block = signal.read(index)
        _track_block(signal, block, active, settings, backward=False)
        for track in active:
            track.recentre()
            if track.established and track.detections[-1].place >= block.start:
                track.history.append((block.stop, track.prototype.wave))
        merged = merge_tracks(active, settings.merge_error)
        active = [track for track in merged if _is_alive(track, block.stop)][:MOST_TRACKS]
        ended += [track for track in merged if track not in active and len(track) >= LEAST_PULSES]
    return ended + active


def fill_gaps(
    signal: UpsampledSignal, tracks: list[Track], settings: NawabSettings, progress: Progress
) -> None:
    """Track what is still unexplained from the end to the start, with the kept prototypes."""
    reach = round(MOST_IDLE_S * signal.rate_hz)
    for index in reversed(range(signal.blocks)):
        progress(1 - (index + 1) / signal.blocks, "filling gaps")
        block = signal.read(index)
        near = [t for t in tracks if t.between(block.start - reach, block.stop + reach)]
        for track in near:
            if track.history and block.stop >= track.history[0][0]:  # earlier, it goes on learning
                track.prototype = Prototype(track.wave_near(block.stop))
            track.measure_intervals(block.stop)
        _track_block(signal, block, near, settings, backward=True)


def _is_alive(track: Track, place: int) -> bool:
    idle_s = (place - track.detections[-1].place) / track.rate_hz
    return idle_s < min(IDLE_S_PER_PULSE * len(track), MOST_IDLE_S)


def _track_block(
    signal: UpsampledSignal,
    block: SignalBlock,
    tracks: list[Track],
    settings: NawabSettings,
    *,
    backward: bool,
) -> None:
    for track in tracks:
        for known in track.between(block.start - 3 * signal.half, block.stop + 3 * signal.half):
            block.subtract(track.prototype.wave, known.place, settings.mask_gain)
    missed = settings.miss_probability
    for region in find_regions(block, settings.threshold_sd)[:: -1 if backward else 1]:
        found: list[Assignment] = []
        while pulse := next_pulse(block, region, settings.threshold_sd):
            prior = priors([t.hazard_hz(pulse.place, backward, missed) for t in tracks])
            if assignment := classify(block, pulse, tracks, prior, settings):
                assignments = [assignment]
            else:
                assignments = resolve_overlap(signal, block, pulse, tracks, prior, settings)
            for track, place, confidence in assignments:
                block.subtract(track.prototype.wave, place, settings.mask_gain)
                track.add(Detection(place, confidence))
            if not assignments:
                block.mask[:, pulse.start - block.first : pulse.stop - block.first] = np.inf
                if not backward and len(tracks) < 2 * MOST_TRACKS:
                    tracks.append(start_track(signal, block, pulse))
            found += assignments
        for assignment in found:
            update_prototype(block, assignment, settings)


def start_track(signal: UpsampledSignal, block: SignalBlock, pulse: Pulse) -> Track:
    """Return a track whose prototype is the pulse, without tails, which may be a neighbour's."""
    fade = block.pulse // 8
    corners = np.array([pulse.start - fade, pulse.start, pulse.stop, pulse.stop + fade])
    taper = np.interp(np.arange(-signal.half, signal.half + 1), corners - pulse.place, (0, 1, 1, 0))
    wave = block.data[:, block.around(pulse.place, signal.half)] * taper.astype(np.float32)
    return Track(Prototype(wave), Detection(pulse.place, FIRST_CONFIDENCE), signal.rate_hz)


def update_prototype(block: SignalBlock, assignment: Assignment, settings: NawabSettings) -> None:
    """Average in the pulse, from which the region's other pulses have been subtracted."""
    track, prototype = assignment.track, assignment.track.prototype
    limit = UPDATE_LIMIT[0] + UPDATE_LIMIT[1] * np.abs(prototype.wave)
    left = block.data[:, block.around(assignment.place, prototype.half)].clip(-limit, limit)
    weight = 1 / min(len(track), settings.memory_pulses)
    track.prototype = Prototype((1 - weight) * prototype.wave + weight * (prototype.wave + left))
