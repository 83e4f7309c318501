"""Finding the firings whose sharp parts were clipped away, where their trains expect them.

Each gap is offered a firing, alone or in the place of another unit's. A move is made if the whole
potentials and the timing together gain by it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...model import Flags, Floats, Times
from ...trains.intervals import fit_rhythm, intervals_around
from ...trains.lags import near
from .whole_fit import SAME_S, WholeFit

FIRST_FITS, FITS, ROUNDS = 12, 4, 3
GAP_PERIODS = (1.45, 6.0)  # an interval in this range lacks a firing; a longer one is a pause
DUE_NATS = -1.0  # no firing is sought where its train expects one less
FIRING_NATS = 7.0  # that each firing pays
TIMING_WEIGHT = 3.0  # the signal's nats count for less, since the potentials vary
SEEN_NATS = 2.0  # that the signal must give for a new firing, so that timing invents none
SUSPECT_NATS = 10.0  # a firing that gains less may belong elsewhere, or nowhere
RIVAL_S = 0.004  # from another unit's firing, within which one may take its place
MOVE_S = 0.03  # by which that firing may move


class Change(NamedTuple):
    unit: int
    time: float
    sign: int  # 1 adds a firing, and -1 removes it


class Move(NamedTuple):
    nats: float
    changes: tuple[Change, ...] = ()

    def then(self, other: "Move") -> "Move":
        return Move(self.nats + other.nats, self.changes + other.changes)


class HiddenFirings:
    """Changes the trains of a fit. `hidden` tells at which samples a firing may be hidden.

    The firings at the `fixed` times stay.
    """

    def __init__(self, fit: WholeFit, hidden: Flags, fixed: Times, rate_hz: float) -> None:
        self._fit, self._hidden, self._fixed, self._rate_hz = fit, hidden, fixed, rate_hz
        self._rhythms = [fit_rhythm(train / rate_hz) for train in fit.trains]

    def settle(self) -> None:
        fit = self._fit
        for round_ in range(ROUNDS):
            if not (gaps := self._gaps()):
                return
            fit.refine(FITS if round_ else FIRST_FITS)
            offers = {gap: self._adding(*gap).nats for gap in gaps}
            surest = sorted((gap for gap in gaps if offers[gap] > 0), key=lambda gap: -offers[gap])
            made = [self._make(self._adding(*gap)) for gap in surest]
            fit.refine(FITS)
            made += [self._make(self._replacing(*gap)) for gap in self._gaps()]
            for unit, train in enumerate(list(fit.trains)):
                for time in self._may_be_hidden(self._loose(train)).tolist():
                    made.append(self._make(self._moving(unit, time)))
            if not any(made):
                return

    def nats_of(self, unit: int, time: float) -> float:
        """Return what a firing gains."""
        with self._fit.trial(time, time):
            return -self._apply([Change(unit, time, -1)]).nats

    def _gaps(self) -> list[tuple[int, float, float]]:
        """Return the unit and the two ends of each gap in which a firing may be hidden."""
        gaps = []
        for unit, (train, rhythm) in enumerate(zip(self._fit.trains, self._rhythms, strict=True)):
            periods = np.diff(train) / self._rate_hz / rhythm.period_s(train[1:] / self._rate_hz)
            for at in np.flatnonzero((periods > GAP_PERIODS[0]) & (periods < GAP_PERIODS[1])):
                if self._due(unit, np.arange(np.ceil(train[at]), train[at + 1], dtype=float)).size:
                    gaps.append((unit, float(train[at]), float(train[at + 1])))
        return gaps

    def _loose(self, times: Times) -> Times:
        return times[~near(times, self._fixed, SAME_S * self._rate_hz)]

    def _may_be_hidden(self, times: Times) -> Times:
        return times[self._hidden.take(times.astype(int), mode="clip")]

    def _due(self, unit: int, times: Times) -> Times:
        """Return the times at which a firing of a unit is expected, and may be hidden."""
        times = self._may_be_hidden(times)
        return times[self._expected(unit, times) > DUE_NATS]

    def _expected(self, unit: int, times: Times) -> Floats:
        times_s = times / self._rate_hz
        around_s = intervals_around(self._fit.trains[unit] / self._rate_hz, times_s)
        return self._rhythms[unit].expectation(times_s, *around_s)

    def _priors(self, unit: int, times: Times) -> Floats:
        return TIMING_WEIGHT * self._expected(unit, times) - FIRING_NATS

    def _apply(self, changes: Sequence[Change]) -> Move:
        nats = 0.0
        for unit, time, sign in changes:
            seen = self._fit.change(unit, time, sign)
            nats += seen + sign * float(self._priors(unit, np.array([time]))[0])
        return Move(nats, tuple(changes))

    def _make(self, move: Move) -> bool:
        if move.nats > 0:
            self._apply(move.changes)
        return move.nats > 0

    def _adding(self, unit: int, first: float, last: float) -> Move:
        """Return the best new firing of a unit between two times, or no move if none gains."""
        times, best = self._due(unit, np.arange(np.ceil(first), last)), Move(0.0)
        if not times.size:
            return best
        for time in self._fit.best_times(unit, times.astype(int), self._priors(unit, times)):
            with self._fit.trial(time, time):
                move = self._apply([Change(unit, time, 1)])
                if move.nats - self._priors(unit, np.array([time]))[0] > SEEN_NATS:
                    best = max(best, move)
        return best

    def _moving(self, unit: int, time: float) -> Move:
        """Return the move that takes a firing out, and puts it back where it gains most."""
        reach = MOVE_S * self._rate_hz
        with self._fit.trial(time, time):
            out = self._apply([Change(unit, time, -1)])
            if out.nats < -SUSPECT_NATS:
                return out
            back = self._adding(unit, time - reach, time + reach)
        return out.then(back if back.changes else Move(-FIRING_NATS))  # the search did find it

    def _replacing(self, unit: int, first: float, last: float) -> Move:
        """Return the best way to fill a gap, if need be by moving a firing of another unit."""
        best = self._adding(unit, first, last)
        close, reach = RIVAL_S * self._rate_hz, MOVE_S * self._rate_hz
        for other, train in enumerate(list(self._fit.trains)):
            inside = train[(train > first) & (train < last) & (other != unit)]
            for time in self._due(unit, self._loose(inside)).tolist():
                with self._fit.trial(time - close, time + close):
                    move = self._apply([Change(other, time, -1)])
                    if own := self._adding(unit, time - close, time + close).changes:
                        move = move.then(self._apply(own))
                        back = self._adding(other, time - reach, time + reach)
                        best = max(best, move.then(back if back.changes else Move(-FIRING_NATS)))
        return best
