"""When each unit starts and stops in a contraction, its rates there, and ΔF by pairs of units."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ...model import Channel, Floats, Stretches, Times
from ...model.stretches import spanning
from .contractions import STEP_S, Contraction, force_at
from .sustained import FEWEST_FIRINGS, LONGEST_INTERVAL_S, seen_ends
from .train import Train

END_INTERVALS = 3  # give the rate at recruitment and at derecruitment
# The support vector regression of Beauchamp and others (2022), as openhdemg sets it.
KERNEL_PER_S2, PENALTY, TUBE_PER_IQR = 1 / 1.6, 1 / 0.370, 1 / 11
END_RATES, END_WEIGHT = 4, 5.0
# A pair counts if each of these is exceeded.
LEAST_LEAD_S = 1.0  # the control unit's own inward current is fully on by then
LEAST_CORRELATION = 0.7  # the two share their drive
LEAST_MODULATION_HZ = 0.5  # the control unit's rate is not saturated


@dataclass(frozen=True)
class Recruitment:
    """One unit in one contraction. An end that the record does not show is None."""

    firings: int
    recruitment_s: float | None
    derecruitment_s: float | None
    recruitment_force: float | None
    derecruitment_force: float | None
    recruitment_rate_hz: float | None
    derecruitment_rate_hz: float | None
    rate_at_peak_hz: float | None  # at the contraction's peak
    peak_rate_hz: float  # the unit's own highest
    plateau_rate_hz: float | None


@dataclass(frozen=True)
class UnitPair:
    control: int  # recruited first; its rate stands for the drive
    test: int
    delta_f_hz: float  # the control's rate when the test unit starts, less that when it stops
    lead_s: float
    correlation: float
    modulation_hz: float
    control_stops_first: bool  # then its last rate is taken, and ΔF is too low
    excluded: str | None  # the reason, if it does not count


@dataclass(frozen=True, eq=False)
class Activity:
    """A unit's sustained firing in a contraction, with its smoothed rate."""

    time_s: Times
    at_s: Times  # from its second firing, which ends the first interval, to its last
    rate_hz: Floats
    recruited: bool  # it is seen to start here
    derecruited: bool
    excluded_s: Stretches = ()

    def rate_at(self, at_s: Times) -> Floats:
        return np.asarray(np.interp(at_s, self.at_s, self.rate_hz))


def activity_in(
    contraction: Contraction, runs: Sequence[Times], duration_s: float, excluded_s: Stretches = ()
) -> Activity | None:
    """Return the part of a unit's runs that lies in a contraction, or None if there is none."""
    start_s, stop_s = contraction.start_s, contraction.stop_s
    parts = [(run, run[(run >= start_s) & (run <= stop_s)]) for run in runs]
    if not (parts := [(run, part) for run, part in parts if part.size >= FEWEST_FIRINGS]):
        return None
    time_s, (first, _), (last, _) = np.concatenate([p for _, p in parts]), parts[0], parts[-1]
    at_s = np.linspace(time_s[1], time_s[-1], 2 + int((time_s[-1] - time_s[1]) / STEP_S))
    return Activity(
        time_s,
        at_s,
        smoothed_rate_hz(time_s, at_s, excluded_s),
        first[0] == time_s[0] and seen_ends(first, duration_s, excluded_s)[0],
        last[-1] == time_s[-1] and seen_ends(last, duration_s, excluded_s)[1],
        excluded_s,
    )


def smoothed_rate_hz(time_s: Times, at_s: Times, excluded_s: Stretches = ()) -> Floats:
    """Return the regression of each interval's rate on its end. Unlike a window, it has no lag.

    The rates at both ends weigh more, since ΔF is read there.
    """
    from sklearn.svm import SVR  # slow to import

    intervals_s = np.diff(time_s)
    kept = (intervals_s <= LONGEST_INTERVAL_S) & ~spanning(excluded_s, time_s)
    ends_s, rates_hz = time_s[1:][kept], 1 / intervals_s[kept].clip(1e-4)
    weights = np.ones(rates_hz.size)
    weights[:END_RATES] = weights[-END_RATES:] = END_WEIGHT
    tube_hz = TUBE_PER_IQR * np.ptp(np.percentile(rates_hz, (25, 75)))
    model = SVR(gamma=KERNEL_PER_S2, C=PENALTY, epsilon=tube_hz)
    model.fit(ends_s[:, None] - ends_s[0], rates_hz, weights)
    return np.asarray(model.predict(at_s[:, None] - ends_s[0]))


def measure_recruitment(
    activity: Activity, contraction: Contraction, force: Channel | None
) -> Recruitment:
    def at_end(seen: bool, firings_s: Times) -> tuple[float | None, ...]:
        """Return the time, force and rate at the first of some firings."""
        if not seen:
            return None, None, None
        value = force_at(force, firings_s[:1])[0] if force else np.nan
        rate_hz = END_INTERVALS / abs(firings_s[END_INTERVALS] - firings_s[0])
        return float(firings_s[0]), float(value) if np.isfinite(value) else None, float(rate_hz)

    time_s, plateau_hz, peak_hz = activity.time_s, None, None
    ends = at_end(activity.recruited, time_s), at_end(activity.derecruited, time_s[::-1])
    if contraction.plateau_s:
        held_s = time_s[slice(*time_s.searchsorted(contraction.plateau_s))]
        held = Train(held_s, excluded_s=activity.excluded_s)
        if held.time_s.size >= FEWEST_FIRINGS and held.mean_and_sd_s:
            plateau_hz = 1 / held.mean_and_sd_s[0]
    if np.abs(time_s - contraction.peak_s).min() <= LONGEST_INTERVAL_S / 2:
        peak_hz = float(activity.rate_at(np.array(contraction.peak_s)))
    times, forces, rates = zip(*ends, strict=True)
    highest_hz = float(activity.rate_hz.max())
    return Recruitment(time_s.size, *times, *forces, *rates, peak_hz, highest_hz, plateau_hz)


def paired_units(activities: Mapping[int, Activity]) -> list[UnitPair]:
    """Return ΔF (Gorassini and others, 2002) for each two units that fire together."""
    pairs = []
    in_order = sorted(activities, key=lambda unit: activities[unit].at_s[0])
    for one, other in combinations(in_order, 2):
        control, test = activities[one], activities[other]
        start_s, stop_s = test.at_s[0], min(test.at_s[-1], control.at_s[-1])
        if stop_s - start_s < 2 * STEP_S:
            continue
        at_s = np.linspace(start_s, stop_s, 2 + int((stop_s - start_s) / STEP_S))
        control_hz, test_hz = control.rate_at(at_s), test.rate_at(at_s)
        varies = min(control_hz.std(), test_hz.std()) > 1e-9
        correlation = float(np.corrcoef(control_hz, test_hz)[0, 1]) if varies else 0.0
        lead_s, modulation_hz = float(start_s - control.at_s[0]), float(np.ptp(control_hz))
        faults = {
            "the test unit's start or end is not seen": not (test.recruited and test.derecruited),
            f"recruited within {LEAST_LEAD_S:g} s": lead_s <= LEAST_LEAD_S,
            f"correlation up to {LEAST_CORRELATION:g}": correlation <= LEAST_CORRELATION,
            f"control varies up to {LEAST_MODULATION_HZ:g} Hz": modulation_hz
            <= LEAST_MODULATION_HZ,
        }
        measures = float(control_hz[0] - control_hz[-1]), lead_s, correlation, modulation_hz
        excluded = next((fault for fault, holds in faults.items() if holds), None)
        pairs.append(UnitPair(one, other, *measures, bool(stop_s < test.at_s[-1]), excluded))
    return pairs
