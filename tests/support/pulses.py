"""A smooth waveform, and a regular train of firing times."""

import numpy as np


def pulse(x, pace=0.8):
    return (np.cos(pace * x) * np.exp(-((x / 4) ** 2) / 2)).astype(np.float32)


def train_s(seed, count=200, period_s=0.1):
    return np.cumsum(np.random.default_rng(seed).normal(1, 0.12, count) * period_s)
