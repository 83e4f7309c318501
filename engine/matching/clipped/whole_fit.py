"""A stretch of signal as recorded, explained as the units' whole potentials and coloured noise.

A clipped sample is known only to lie beyond the limit. It takes the value there that leaves the
least error of prediction in the residual. The potentials and those values are fitted in turns.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from ...conditioning.noise import robust_sd
from ...conditioning.prediction import LEAST_ORDER, beyond_limit, fit_predictor, pulled, solve_at
from ...model import Floats, Indices, Samples, Times
from ..search.blocks import TAILS
from ..search.segment import PIECE_S
from ..waveforms.interpolation import cut_sums, delayed, place

HALF_S = 0.012
FADE_SHARE = 0.3  # of each half, over which a potential fades to zero
MEMORY_S = 0.0015  # of the linear prediction
MOST_SHIFT_S = 0.0001  # of a firing in one round
NOISE_ROUNDS = 4  # after so many, the noise is measured again
SAME_S = 0.0005  # two times this near are one firing's
PEAKS = 3  # places that are tried exactly for one firing


class WholeFit:
    """Times are in samples. `outward` is ±1 where a sample is clipped, and 0 elsewhere.

    `first_guess` is the signal with its clipped samples filled in somehow.
    """

    def __init__(
        self,
        signal: Samples,
        first_guess: Samples,
        outward: Samples,
        rate_hz: float,
        trains: Sequence[Times],
    ) -> None:
        self.trains, self._rate_hz, self._outward = list(trains), rate_hz, outward
        self.half = half = max(round(HALF_S * rate_hz), 16)
        edge = half - np.abs(np.arange(-half, half + 1))
        self._fade = np.clip(edge / (FADE_SHARE * half), 0, 1).astype(np.float32)
        self._waves = np.zeros((len(trains), len(signal), 2 * half + 1), np.float32)
        self._added = first_guess - signal  # to the clipped samples
        self._residual = first_guess - np.median(first_guess, axis=1, keepdims=True)
        self._predictors: list[Floats] = []  # by channel
        self._lags = np.zeros((len(signal), 0))  # and their autocorrelations

    def refine(self, rounds: int) -> None:
        """Fit the potentials, their times, the noise and the clipped samples again."""
        for round_ in range(rounds):
            self._average()
            if round_ % NOISE_ROUNDS == 0:
                self._average()
                self._predictors = [*map(self._predictor, self._residual, self._outward)]
                self._lags = np.stack(
                    [np.correlate(each, each, "full") for each in self._predictors]
                )
            self._fill(slice(None))
            self._align()

    def best_times(self, unit: int, times: Indices, priors: Floats) -> list[float]:
        """Return the few likeliest of some rising times for a new firing, given nats for each."""
        window = self._window(times[0], times[-1])
        rough, found = self._rough_gains(unit, window, times - window.start) + priors, []
        for _ in range(PEAKS):
            if np.isfinite(rough[at := int(rough.argmax())]):
                found.append(times[at] + _between(rough[max(at - 1, 0) : at + 2]))
                rough[np.abs(times - times[at]) < SAME_S * self._rate_hz] = -np.inf
        return found

    def change(self, unit: int, time: float, sign: int) -> float:
        """Add a firing, or with a sign of -1 remove it. Return the nats that this gains."""
        window = self._window(round(time), round(time))
        before = self._cost(window)
        train = self.trains[unit]
        self.trains[unit] = np.sort(np.append(train, time)) if sign > 0 else train[train != time]
        place(self._residual, self._waves[unit], time, -sign)
        self._fill(window)
        return before - self._cost(window)

    @contextmanager
    def trial(self, first: float, last: float) -> Iterator[None]:
        """Undo afterwards the changes of firings between two times."""
        window, trains = self._window(int(first), int(last) + 1), list(self.trains)
        residual, added = self._residual[:, window].copy(), self._added[:, window].copy()
        yield
        self.trains, self._residual[:, window], self._added[:, window] = trains, residual, added

    def _window(self, first: int, last: int) -> slice:
        reach = self.half + self._lags.shape[1]
        return slice(max(first - reach, 0), last + reach + 1)

    def _average(self) -> None:
        for wave, times in zip(self._waves, self.trains, strict=True):
            step = cut_sums(self._residual, times, wave)[0] / times.size
            step = (step - step[:, [0, -1]].mean(axis=1, keepdims=True)) * self._fade
            wave += step
            place(self._residual, step, times, -1)

    def _predictor(self, residual: Samples, outward: Samples) -> Floats:
        """Return the filter that makes a channel's noise white, and of variance 1."""
        known = np.where(outward, np.nan, residual.astype(float))
        predictor = fit_predictor([known], max(round(MEMORY_S * self._rate_hz), LEAST_ORDER))
        errors = np.nan_to_num(np.convolve(known, predictor, "valid"))
        return predictor / (robust_sd(errors[errors != 0]) if errors.any() else np.inf)

    def _fill(self, window: slice) -> None:
        for channel, lags in enumerate(self._lags):
            if (lost := self._lost(channel, window)).size and lags.any():
                residual, added = self._residual[channel, window], self._added[channel, window]
                residual[lost] -= added[lost]
                outward = self._outward[channel, window][lost].astype(float)
                added[lost] = beyond_limit(residual.astype(float), lags, lost, outward)
                residual[lost] += added[lost]

    def _align(self) -> None:
        """Move each firing by one step of Newton's method."""
        pull = np.stack([*map(pulled, self._residual, self._lags)]).astype(np.float32)
        most = MOST_SHIFT_S * self._rate_hz
        for unit, (wave, times) in enumerate(zip(self._waves, self.trains, strict=True)):
            slope = -np.diff(delayed(wave, [0.05, -0.05]), axis=0)[0] / 0.1
            curvature = sum(pulled(s, lags) @ s for s, lags in zip(slope, self._lags, strict=True))
            shifts = np.clip(cut_sums(pull, times, slope)[1] / (curvature + 1e-20), -most, most)
            place(self._residual, wave, times, 1)
            self.trains[unit] = times + shifts
            place(self._residual, wave, self.trains[unit], -1)

    def _lost(self, channel: int, window: slice) -> Indices:
        """Return a window's clipped samples, but for those at its edges, which stay as they are."""
        edge = self._lags.shape[1] // 2
        return edge + np.flatnonzero(self._outward[channel, window][edge:-edge])

    def _cost(self, window: slice) -> float:
        """Return minus the log likelihood of a window. The noise has the search's heavy tails."""
        cost, piece = 0.0, max(round(PIECE_S * self._rate_hz), 4)
        for values, predictor in zip(self._residual[:, window], self._predictors, strict=True):
            power = np.square(np.convolve(values, predictor, "valid"))
            energies = np.convolve(power, np.ones(piece), "valid")
            cost += (TAILS + piece) / (2 * piece) * np.log1p(energies / TAILS).sum()
        return float(cost)

    def _rough_gains(self, unit: int, window: slice, times: Indices) -> Floats:
        """Return what a firing would gain at each time, were the filled samples free to move."""
        gains = np.zeros(times.size)
        for channel, lags in enumerate(self._lags):
            wave, edge = self._waves[unit, channel].astype(float), lags.size // 2
            sharp, values = np.convolve(wave, lags), self._residual[channel, window].astype(float)
            lost = self._lost(channel, window)
            free = lost[self._added[channel, window][lost] != 0]
            gains += np.correlate(values, sharp, "same")[times] - wave @ sharp[edge:-edge] / 2
            if free.size and lags.any():
                places = free[:, None] - times + sharp.size // 2
                pulls = np.pad(sharp, 1).take(places + 1, mode="clip")
                pulls -= pulled(values, lags)[free, None]
                gains += (pulls * solve_at(lags, free, pulls)).sum(axis=0) / 2
        return gains


def _between(values: Floats) -> float:
    """Return where a parabola through three values peaks, counted from the middle one."""
    if values.size < 3 or not np.isfinite(values).all():
        return 0.0
    before, at, after = values.tolist()
    return float(np.clip(0.5 * (before - after) / (before - 2 * at + after - 1e-9), -0.5, 0.5))
