"""How long a record's potentials last, before any of them is known."""

import numpy as np

from ..model import Samples

STEP_S = 0.0005  # between the envelope's samples
LONGEST_S = 0.015
SLOW_S = 0.25  # changes of the envelope that take this long follow the force
USUAL_QUANTILE = 0.75  # louder stretches, such as artefacts, count no more than this one
BURST_S = 0.011  # the correlation from this lag on is that of bursts
BURST_ALLOWANCE = 1.8  # times that is put down to them at shorter lags
RELATED = 0.04  # the correlation, above which two moments often lie in one potential


def potential_extent_s(signal: Samples, rate_hz: float) -> float:
    """Return the longest lag at which the signal's envelope is still correlated with itself."""
    step = max(round(STEP_S * rate_hz), 1)
    lags, slow = round(LONGEST_S * rate_hz / step), round(SLOW_S * rate_hz / step)
    count = signal.shape[1] // (step * slow)
    if not count:
        return 0.0
    power = np.square(signal[:, : count * slow * step]).mean(axis=0).reshape(count, slow, step)
    power = power.mean(axis=2)
    envelope = np.sqrt(power[:, 1:] + power[:, :-1])
    envelope -= envelope.mean(axis=1, keepdims=True)
    sizes = envelope.std(axis=1, keepdims=True) + 1e-20
    envelope *= np.minimum(np.quantile(sizes, USUAL_QUANTILE) / sizes, 1)
    products = np.fft.irfft(np.square(np.abs(np.fft.rfft(envelope, 2 * slow))).sum(axis=0))[:lags]
    bursts = max(products[min(round(BURST_S * rate_hz / step), lags - 1) :].mean(), 0)
    related = np.flatnonzero(products > RELATED * products[0] + BURST_ALLOWANCE * bursts)
    return float(related.max(initial=0) * step / rate_hz)
