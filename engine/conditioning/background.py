"""The spectra of a record's background and of its potentials, from a sample of the record."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..model import Band, Channel, Floats, Indices, Recording
from .channel_mixing import unmixing
from .filters import read_filtered
from .noise import excerpts

SHARPENING_HZ = 1000.0  # shortens near potentials and suppresses distant ones
MAX_SHARE_OF_RATE = 1 / 8  # that corner stays two octaves below Nyquist
FRAME_S = 0.005  # about as long as the gaps between potentials at a moderate force
QUIET_SHARE = 0.3  # the quietest frames, up to this share of all, stand for the background
REST_SHARE = (
    0.4  # an excerpt with less than this × an active one's background is a rest, and left out
)
ACTIVE_EXCERPTS = 2  # the one that counts as active has this rank, so that one artefact does not
USUAL_SHARE, LOUDEST = 0.7, 4.0  # no excerpt counts as more than so many times this quantile of all
USEFUL_RATIO = 1.6  # a frequency tells little if all its power < this × the background's
TOP_RANGE_HZ = (2500.0, 10_000.0)  # where the spectrum of a needle's potentials may end
SLOW_TOP_HZ = 1900.0  # if it ends lower, the potentials are slow, as a large electrode's are
MAX_SLOWNESS = 3.0


@dataclass(frozen=True)
class Spectra:
    """Cross-spectra by (frequency, channel, channel), of the signal in the sharpening band."""

    frequency_hz: Floats
    band: Band
    slowness: float  # how many times longer the potentials' phases last than a needle's
    quiet: Floats
    whole: Floats

    def pooled(self, spectra: Floats) -> Floats:
        """Return Σ over live channels of (power by frequency / the channel's background power)."""
        level = np.einsum("fcc->c", self.quiet)
        share = np.divide(1, level, out=np.zeros_like(level), where=level > 0)
        power: Floats = np.einsum("fcc,c->f", spectra, share) + 1e-12
        return power

    @property
    def fading_hz(self) -> float:
        """The frequency above which the potentials no longer stand out; inf if there is none."""
        whole, quiet = (
            np.convolve(self.pooled(each), np.ones(3), "same") for each in (self.whole, self.quiet)
        )
        ratio = whole / quiet
        faded = (ratio < USEFUL_RATIO) & (np.arange(ratio.size) > ratio.argmax())
        return float(self.frequency_hz[faded.argmax()]) if faded.any() else np.inf

    @property
    def top_hz(self) -> float:
        """The highest frequency that is worth keeping."""
        top_hz = np.clip(self.fading_hz, TOP_RANGE_HZ[0] / self.slowness, TOP_RANGE_HZ[1])
        return float(min(top_hz, self.frequency_hz[-1]))


def measure_spectra(recording: Recording) -> Spectra:
    """Return the spectra, measured in longer frames if the potentials prove slow."""
    return _spectra_of(recording.emg_channels)


@lru_cache(maxsize=1)  # the settings and the whitening both ask
def _spectra_of(channels: tuple[Channel, ...]) -> Spectra:
    recording = Recording("", channels)
    spectra = _measure(recording, 1.0)
    stands_out = spectra.pooled(spectra.whole) > 2 * USEFUL_RATIO * spectra.pooled(spectra.quiet)
    if spectra.fading_hz > SLOW_TOP_HZ or not stands_out.any():
        return spectra
    return _measure(recording, min(TOP_RANGE_HZ[0] / spectra.fading_hz, MAX_SLOWNESS))


def _measure(recording: Recording, slowness: float) -> Spectra:
    band = Band(min(round(SHARPENING_HZ / slowness**2, -1), MAX_SHARE_OF_RATE * recording.rate_hz))
    half = max(round(slowness * FRAME_S * recording.rate_hz / 2), 8)
    frames = []
    for start, stop in excerpts(recording):
        signal = read_filtered(recording, band, start, max(stop, start + 2 * half))
        frames.append(np.lib.stride_tricks.sliding_window_view(signal, 2 * half, axis=1)[:, ::half])
    spectra = np.fft.rfft(np.concatenate(frames, axis=1) * np.hanning(2 * half)).transpose(2, 0, 1)
    energy = np.square(np.abs(spectra)).sum(axis=0)
    typical = np.median(energy, axis=1, keepdims=True) + 1e-6 * energy.mean(axis=1, keepdims=True)
    loudness = (energy / (typical + 1e-30)).sum(axis=0)
    live = np.flatnonzero(loudness > 1e-6)  # a gap or a disconnected stretch is no background
    by_excerpt = np.quantile(loudness.reshape(len(frames), -1), QUIET_SHARE / 3, axis=1)
    active = by_excerpt >= REST_SHARE * np.sort(by_excerpt)[-min(ACTIVE_EXCERPTS, len(frames))]
    live = live[active[live // frames[0].shape[1]]]

    def cross(chosen: np.ndarray) -> Floats:
        part = spectra[:, :, chosen]
        return np.asarray((part @ part.conj().transpose(0, 2, 1)).real / chosen.size, float)

    def quiet_by(loudness: Floats) -> Floats:
        order = live[np.argsort(loudness[live], kind="stable")]
        return cross(order[: max(round(QUIET_SHARE * order.size), 1)])

    live = live if live.size else np.arange(1)
    quiet = quiet_by(loudness)
    if len(energy) > 1:  # frames that are quiet in what the channels share would understate it
        apart = unmixing(quiet.sum(axis=0))[0] @ spectra
        quiet = quiet_by(np.square(np.abs(apart)).sum(axis=(0, 1)))
    frequency_hz = np.fft.rfftfreq(2 * half, 1 / recording.rate_hz).astype(float)
    excerpt = live // frames[0].shape[1]
    present, counts = np.unique(excerpt, return_counts=True)
    whole = _robust_mean(np.stack([cross(live[excerpt == each]) for each in present]), counts)
    return Spectra(frequency_hz, band, slowness, quiet, whole)


def _robust_mean(spectra: Floats, counts: Indices) -> Floats:
    """Return the mean over the excerpts. One that holds an artefact is scaled down."""
    power = np.einsum("efcc->efc", spectra) + 1e-30
    most = LOUDEST * np.quantile(power, USUAL_SHARE, axis=0, method="lower")
    gain = np.sqrt(np.minimum(most / power, 1))
    return np.asarray(np.einsum("e,efc,efd,efcd->fcd", counts / counts.sum(), gain, gain, spectra))
