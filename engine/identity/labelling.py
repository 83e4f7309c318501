"""Which of two units made each potential, by its shape and by the two trains' timing.

A labelling is a flag for each firing, which is set for the second unit.
"""

from collections.abc import Iterator

import numpy as np

from ..model import Flags, Floats, Samples, Times
from ..trains.intervals import LONGEST_INTERVAL
from ..trains.patterns import fit_law

COMPONENTS = 4  # of the shapes' variation, which are kept
TRIED_AXES = 2
MOST_LEARNED = 150  # potentials, which give the components
OUTLIER = 2.0  # times the median deviation; a potential with another on it counts no more
MEANS_ROUNDS = 8
MEMORY = 6  # firings in a row of one part, after which the other's last firing is forgotten
MOST_SHAPE_NATS = 6.0  # so that timing can overrule a potential that another lies on


def smaller(side: Flags) -> int:
    return int(min(side.sum(), (~side).sum()))


def shape_scores(view: Samples) -> Floats:
    """Return each potential's place along the main ways in which they differ."""
    flat = view.astype(float) - view.mean(axis=0)
    size = np.linalg.norm(flat, axis=1, keepdims=True) + 1e-20
    flat *= np.minimum(OUTLIER * np.median(size) / size, 1)
    some = flat[np.linspace(0, len(flat) - 1, min(len(flat), MOST_LEARNED)).astype(int)]
    axes = np.linalg.eigh(some @ some.T)[1][:, : -COMPONENTS - 1 : -1].T @ some
    axes /= np.linalg.norm(axes, axis=1, keepdims=True) + 1e-20
    return np.asarray(flat @ axes.T)


def by_shape(scores: Floats, axes: int = TRIED_AXES) -> Iterator[Flags]:
    for along in scores.T[:axes]:
        side = along > along.mean()
        for _ in range(MEANS_ROUNDS):
            before = side
            if not smaller(side) or ((side := shape_nats(scores, side) > 0) == before).all():
                break
        yield side


def at_widest_gap(along: Floats, least: int) -> Flags:
    """Return a division with `least` on each side. It sets a few apart, which two means may not."""
    inner = np.sort(along)[least - 1 : along.size - least + 1]
    return along > float(inner[np.diff(inner, append=inner[-1]).argmax()])


def shape_nats(scores: Floats, side: Flags) -> Floats:
    """Return the nats by which each potential belongs to `side`."""
    one, two = scores[side].mean(axis=0), scores[~side].mean(axis=0)
    distance = float(np.linalg.norm(one - two)) + 1e-20
    along = (scores - (one + two) / 2) @ (one - two) / distance
    variance = float(np.mean((along - np.where(side, distance, -distance) / 2) ** 2)) + 1e-20
    return np.asarray(along * distance / variance)


def by_timing(times_s: Times, side: Flags, by_shape_nats: Floats) -> Flags:
    """Label the firings anew, for the likeliest shapes and intervals together (Viterbi).

    A state is the part of the newest firing, and how many firings in a row that part has had.
    """
    count, parts = times_s.size, np.arange(2)
    earlier = np.arange(count)[:, None] - np.arange(1, MEMORY + 2)
    gaps_s = times_s[:, None] - times_s[np.maximum(earlier, 0)]
    nats = np.empty((count, 2, MEMORY + 1))
    for part, own in enumerate((~side, side)):
        rhythm = fit_law(times_s[own])
        period_s = rhythm.period_s(times_s)[:, None]
        periods = np.minimum(gaps_s / period_s, LONGEST_INTERVAL)
        periods[earlier < 0] = 1
        nats[:, part] = rhythm.log_density(periods.ravel()).reshape(count, -1) - np.log(period_s)
    nats[:, 1] += np.clip(by_shape_nats, -MOST_SHAPE_NATS, MOST_SHAPE_NATS)[:, None]
    best = np.full((count, 2, MEMORY), -np.inf)
    best[0, :, 0] = nats[0, :, 0]
    for i in range(1, count):
        stay = best[i - 1] + nats[i, :, :1]
        best[i, :, 0] = (best[i - 1, 1 - parts] + nats[i, :, 1:]).max(axis=1)
        best[i, :, 1:] = stay[:, :-1]
        best[i, :, -1] = stay[:, -2:].max(axis=1)
    labels = np.empty(count, bool)
    part, run = divmod(int(best[-1].argmax()), MEMORY)
    for i in range(count - 1, -1, -1):
        labels[i] = part
        if run == 0:
            part, run = 1 - part, int((best[i - 1, 1 - part] + nats[i, part, 1:]).argmax())
        elif run < MEMORY - 1 or best[i - 1, part, -2] >= best[i - 1, part, -1]:
            run -= 1
    return labels
