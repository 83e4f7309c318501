"""Estimating a source's shape from its potentials, each with all the others subtracted."""

from dataclasses import replace

import numpy as np

from ...matching.search.kernels.bank import MAX_MODES
from ...matching.search.kernels.trains import MIX
from ...matching.search.segment import Segment, smoothed
from ...matching.search.shape import Shape, per_delay
from ...model import Flags, Floats, Indices, Samples, Times
from .source import Source

KNOT_S = 1.25
FIRINGS_PER_TERM = 12  # for each term of the polynomial by which a shape drifts
MAX_TERMS = 3
FIRINGS_PER_MODE = 8  # with fewer, the modes would only repeat each firing's own errors
NEGLIGIBLE = 0.03  # of the noise's variance: a tail with less power is cut off
MAX_VARIATION = 0.03  # of the energy, in one mode: more is taken for another unit
MIN_MISFIT = 0.001  # of the local power
YOUNG_MISFIT = 0.15  # of the local power, over the count: what few firings cannot show
MAX_MISFIT = 0.05
OUTLIER = 2.0  # times the usual power of a deviation, above which it is scaled down
MEDIAN_OF = 32  # firings, at most, whose median is the start for a robust mean
CHANNEL_ENERGY = 2.0  # times the noise's variance, that a wave must have on a channel to lie there
CHANNEL_ERRORS = 2.5  # and so many times the energy that noise leaves in its estimate, besides


def first_shape(segment: Segment, waveforms: Samples, time: float, level: float) -> Shape:
    """Return a shape for a few aligned waveforms, on which other potentials may still lie."""
    wave = _middle(waveforms)
    squares = np.square(waveforms - wave)
    middle = wave.shape[1] // 2
    core = slice(max(middle - 2 * segment.piece, 0), middle + 2 * segment.piece + 1)
    noise = 2 * _middle(squares[..., core].sum(axis=2)) / len(waveforms)
    live = live_channels(wave[:, core], noise, level) | (segment.patches is None)
    usual = _middle(smoothed(squares[:, live].mean(axis=1), segment.piece))
    wave *= np.outer(live, _taper(segment, wave[live], 2.5 * usual / len(waveforms), level))
    power = smoothed(np.square(wave), segment.piece) / np.float32(segment.share)
    return Shape(np.array([time]), wave[None], wave[None] * np.float32(0.08), 0.02 * power)


def live_channels(
    wave: Samples, noise: Floats | Samples, level: float, *, at_least_one: bool = True
) -> Flags:
    """Tell on which channels a wave stands out. `noise` is the energy of its error on each."""
    energy = np.square(wave).sum(axis=1)
    live: Flags = energy > CHANNEL_ERRORS * noise + CHANNEL_ENERGY * level
    live[energy.argmax()] |= at_least_one
    return live


def _middle(values: Samples) -> Samples:
    """Return the median along the first axis, of `MEDIAN_OF` of the values at most."""
    some = values[:: 1 + (len(values) - 1) // MEDIAN_OF]
    ranked = np.sort(np.moveaxis(some, 0, -1))
    return np.asarray((ranked[..., (len(some) - 1) // 2] + ranked[..., len(some) // 2]) / 2)


def _power(waves: Samples) -> Samples:
    """Return the mean square over the channels, by (wave, sample)."""
    return np.asarray(np.einsum("wcs,wcs->ws", waves, waves) / np.float32(waves.shape[1]))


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


def reaverage(
    segment: Segment, source: Source, waveforms: Samples, channels: Indices, level: float
) -> Source:
    """Return the source with the shape of these waveforms, and each firing's mix of its modes."""
    times, count = source.times, len(source)
    centre = source.shape.on(channels).at(times)
    centre += _middle(waveforms - centre)
    calm = waveforms - centre
    power = smoothed(_power(calm), segment.piece)
    usual = np.sort(power, axis=0)[count // 2] + np.float32(0.05 * level)
    weight = np.minimum(OUTLIER * usual / (power + 1e-20), 1)[:, None]
    calm *= weight / weight.mean(axis=0) ** 0.5
    calm += centre

    knots, waves, scatter = _trend(segment, times, calm)
    gain = _taper(segment, waves.mean(axis=0), usual / count, level)
    waves *= gain
    if segment.patches is not None:
        live = live_channels(waves.mean(axis=0), scatter @ np.square(gain) / count, level)
        channels, waves, waveforms = channels[live], waves[:, live], waveforms[:, live]
    shape = Shape(knots, waves, waves[:0], waves[0])
    first, last = shape.support
    wave = shape.at(float(times.mean()))
    deviation = waveforms[..., first:last] - replace(shape, waves=waves[..., first:last]).at(times)
    found = _modes(deviation * np.sqrt(weight[..., first:last]), wave, first, last, level)
    modes = np.zeros((len(found), *wave.shape), np.float32)
    modes[..., first:last] = found

    flat = found.reshape(len(found), -1)
    gram = flat @ flat.T + level * np.eye(len(flat), dtype=np.float32)
    mix = deviation.reshape(count, -1) @ flat.T @ np.linalg.inv(gram)
    deviation -= np.tensordot(mix, found, 1)
    excess = np.zeros_like(gain)
    excess[first:last] = np.sort(smoothed(_power(deviation), segment.piece), axis=0)[count // 2]
    own = smoothed(np.square(wave), segment.piece)
    excess = np.maximum(excess - 1.1 * level * segment.share, 0) / (own.mean(axis=0) + 1e-20)
    misfit = own * (np.minimum(excess, MAX_MISFIT) + MIN_MISFIT + YOUNG_MISFIT / count)
    rows = source.rows.copy()
    rows[:, MIX + 1 :] = 0
    rows[:, MIX + 1 : MIX + 1 + len(found)] = mix
    shape = replace(shape, modes=modes, misfit=np.asarray(misfit / segment.share, np.float32))
    return replace(source, shape=shape.among(channels, len(segment.signal)), rows=rows, level=level)


def _trend(segment: Segment, times: Times, waveforms: Samples) -> tuple[Times, Samples, Samples]:
    """Fit a polynomial in time, of which each term counts as far as it stands out.

    Return knots, the waves there, and the variance that is left by (channel, sample).
    """
    count, extent = len(times), times[-1] - times[0]
    terms = int(min(1 + count // FIRINGS_PER_TERM, MAX_TERMS, 1 + extent / segment.samples(KNOT_S)))
    if terms == 1:
        return np.array([times.mean()]), waveforms.mean(axis=0)[None], waveforms.var(axis=0)
    inner = times[[2, -3]]  # a stray firing far from the others must not bend it
    knots = np.linspace(inner[0], inner[1], 2 + int(extent / segment.samples(KNOT_S)))
    places = (np.clip(np.concatenate([times, knots]), *inner) - times.mean()) / extent
    powers = np.vander(places, terms, increasing=True)
    basis = (powers @ np.linalg.pinv(np.linalg.qr(powers[:count], mode="r"))).astype(np.float32)
    parts = np.tensordot(basis[:count].T, waveforms, 1)
    left = waveforms - np.tensordot(basis[:count], parts, 1)
    scatter = np.einsum("wcs,wcs->cs", left, left) / np.float32(count)
    power = smoothed(np.square(parts[1:]).mean(axis=1), 2 * segment.piece) + 1e-20
    noise = smoothed(scatter.mean(axis=0), 2 * segment.piece)
    parts[1:] *= np.clip(1 - 2 * noise / power, 0, 1)[:, None]
    return knots, np.tensordot(basis[count:], parts, 1), scatter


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
    kept = min(np.count_nonzero(excess > 0), count // FIRINGS_PER_MODE)
    if not kept:
        return np.asarray(0.03 * wave[None, :, first:last], np.float32)
    sizes = np.sqrt(np.minimum(excess[:kept], MAX_VARIATION * float(own @ own)))
    return np.asarray((vectors[:, :kept] * sizes).T.reshape(kept, len(wave), -1), np.float32)
