"""Estimating a source's shape from its potentials, each with all the others subtracted."""

from dataclasses import replace

import numpy as np

from ...matching.search.blocks import Segment, smoothed
from ...matching.search.kernels.likelihood import MAX_MODES
from ...matching.search.kernels.sweep import MIX
from ...matching.search.shape import Shape, per_delay
from ...model import Samples, Times
from .source import Source

KNOT_S = 1.25
FIRINGS_PER_TERM = 12  # for each term of the polynomial by which a shape drifts
MAX_TERMS = 3
NEGLIGIBLE = 0.03  # of the noise's variance: a tail with less power is cut off
MAX_VARIATION = 0.03  # of the energy, in one mode: more is taken for another unit
MIN_MISFIT = 0.001  # of the local power
YOUNG_MISFIT = 0.15  # of the local power, over the count: what few firings cannot show
MAX_MISFIT = 0.05
OUTLIER = 2.0  # times the usual power of a deviation, above which it is scaled down


def first_shape(segment: Segment, waveforms: Samples, time: float, level: float) -> Shape:
    """Return a shape for a few aligned waveforms, on which other potentials may still lie."""
    wave = np.median(waveforms, axis=0)
    usual = np.median(smoothed(np.square(waveforms - wave).mean(axis=1), segment.piece), axis=0)
    wave *= _taper(segment, wave, 2.5 * usual / len(waveforms), level)
    power = smoothed(np.square(wave).mean(axis=0), segment.piece) / np.float32(segment.share)
    return Shape(np.array([time]), wave[None], wave[None] * np.float32(0.08), 0.02 * power)


def _taper(segment: Segment, wave: Samples, error: Samples, level: float) -> Samples:
    """Return gains that keep the wave where it stands out from the error of its estimate."""
    power = smoothed(np.square(wave).mean(axis=0), segment.piece) + 1e-20
    floor = np.maximum(error, NEGLIGIBLE * level * segment.share / 2)
    gain = np.clip(1.25 - 1.5 * floor / power, 0, 1)
    sure = np.flatnonzero(power >= min(4 * floor.min(), power.max()))
    sure = sure[power[sure] >= np.minimum(4 * floor[sure], power.max())]
    unsure = np.flatnonzero(gain == 0)
    gain[: unsure[unsure < sure[0]].max(initial=0)] = 0
    gain[unsure[unsure > sure[-1]].min(initial=gain.size) :] = 0
    edge = np.minimum(np.arange(gain.size), np.arange(gain.size)[::-1])
    return np.asarray(gain * np.clip((edge - 1) / 4, 0, 1), np.float32)


def reaverage(segment: Segment, source: Source, waveforms: Samples, level: float) -> Source:
    """Return the source with the shape of these waveforms, and each firing's mix of its modes."""
    times, count = source.times, len(source)
    expected = source.shape.at(times)
    deviation = waveforms - expected
    centre = np.sort(deviation, axis=0)[count // 2]
    deviation -= centre
    power = smoothed(np.square(deviation).mean(axis=1), segment.piece)
    usual = np.sort(power, axis=0)[count // 2] + np.float32(0.05 * level)
    weight = np.minimum(OUTLIER * usual / (power + 1e-20), 1)[:, None]
    calm = expected + centre + deviation * weight / weight.mean(axis=0) ** 0.5

    knots, waves = _trend(segment, times, calm)
    gain = _taper(segment, waves.mean(axis=0), usual / count, level)
    shape = Shape(knots, waves * gain, waves[:0], gain)
    first, last = shape.support
    fitted = shape.at(times)
    deviation = (waveforms - fitted)[..., first:last]
    wave = fitted.mean(axis=0)
    modes = np.zeros((MAX_MODES - 1, *wave.shape), np.float32)
    found = _modes(deviation * np.sqrt(weight[..., first:last]), wave, first, last, level)
    modes = modes[: len(found)]
    modes[..., first:last] = found

    flat = found.reshape(len(found), -1)
    gram = flat @ flat.T + level * np.eye(len(flat), dtype=np.float32)
    mix = deviation.reshape(count, -1) @ flat.T @ np.linalg.inv(gram)
    left = np.square(deviation - np.tensordot(mix, found, 1)).mean(axis=1)
    excess = np.zeros_like(gain)
    excess[first:last] = np.sort(smoothed(left, segment.piece), axis=0)[count // 2]
    excess = np.maximum(excess - 1.1 * level * segment.share, 0)
    own = smoothed(np.square(wave).mean(axis=0), segment.piece)
    misfit = np.minimum(excess, MAX_MISFIT * own) + (MIN_MISFIT + YOUNG_MISFIT / count) * own
    rows = source.rows.copy()
    rows[:, MIX + 1 :] = 0
    rows[:, MIX + 1 : MIX + 1 + len(found)] = mix
    shape = replace(shape, modes=modes, misfit=np.asarray(misfit / segment.share, np.float32))
    return replace(source, shape=shape, rows=rows, level=level)


def _trend(segment: Segment, times: Times, waveforms: Samples) -> tuple[Times, Samples]:
    """Fit a polynomial in time, of which each term counts as far as it stands out."""
    count, extent = len(times), times[-1] - times[0]
    terms = int(min(1 + count // FIRINGS_PER_TERM, MAX_TERMS, 1 + extent / segment.samples(KNOT_S)))
    if terms == 1:
        return np.array([times.mean()]), waveforms.mean(axis=0)[None]
    inner = times[[2, -3]]  # a stray firing far from the others must not bend it
    knots = np.linspace(inner[0], inner[1], 2 + int(extent / segment.samples(KNOT_S)))
    places = (np.clip(np.concatenate([times, knots]), *inner) - times.mean()) / extent
    powers = np.vander(places, terms, increasing=True)
    basis = (powers @ np.linalg.pinv(np.linalg.qr(powers[:count], mode="r"))).astype(np.float32)
    parts = np.tensordot(basis[:count].T, waveforms, 1)
    left = np.square(waveforms - np.tensordot(basis[:count], parts, 1)).mean(axis=(0, 1))
    power = smoothed(np.square(parts[1:]).mean(axis=1), 2 * segment.piece) + 1e-20
    parts[1:] *= np.clip(1 - 2 * smoothed(left, 2 * segment.piece) / power, 0, 1)[:, None]
    return knots, np.tensordot(basis[count:], parts, 1)


def _modes(deviation: Samples, wave: Samples, first: int, last: int, level: float) -> Samples:
    """Return the principal ways to vary that stand out from the noise, a shift in time apart."""
    count = len(deviation)
    own = wave[:, first:last].ravel()
    shift = per_delay(wave)[:, first:last].ravel()
    shift /= np.linalg.norm(shift) + 1e-20
    flat = deviation.reshape(count, -1)
    flat = flat - np.outer(flat @ shift, shift)
    flat = np.vstack([flat, own * np.float32(0.02 * count**0.5)])  # gain always varies a little
    basis = flat[:: max(count // 12, 1)][:12].T
    for _ in range(2):  # subspace iteration, which is much faster than a whole decomposition
        basis = np.linalg.qr(flat.T @ (flat @ basis))[0]
    scores = flat @ basis
    values, vectors = np.linalg.eigh(scores.T @ scores / count)
    values, vectors = values[::-1][: MAX_MODES - 1], (basis @ vectors)[:, ::-1]
    excess = values - 1.2 * level * (1 + (own.size / count) ** 0.5) ** 2
    kept = max(np.count_nonzero(excess > 0), 0)
    if not kept:
        return np.asarray(0.03 * wave[None, :, first:last], np.float32)
    sizes = np.sqrt(np.minimum(excess[:kept], MAX_VARIATION * float(own @ own)))
    return np.asarray((vectors[:, :kept] * sizes).T.reshape(kept, len(wave), -1), np.float32)
