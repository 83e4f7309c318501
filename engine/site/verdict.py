"""From a site's measures to a verdict, its reasons and what to do about each.

The limits were chosen on seeds 1 to 3 of `python -m benchmarks verdict`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

from .measures import Measures

Grade: TypeAlias = Literal["good", "fair", "poor"]
GRADES: tuple[Grade, ...] = ("good", "fair", "poor")
MEANINGS: dict[Grade, str] = {
    "good": "worth decomposing",
    "fair": "usable, but expect to correct it",
    "poor": "not worth decomposing as it is",
}

# Each pair is the limit of a good site, and that of a fair one.
EXPLAINED = 0.9, 0.6
ESTIMATED_ACCURACY = 0.96, 0.8
DRIFT = 0.15, 0.2
FAINT_PEAK_TO_NOISE = 7.0  # below this, look-alike units are lost as well as confused
LOOK_ALIKE_SEPARATION = 1.0  # below this, only their timing tells units apart
VARIATION = 0.3
CLIPPED_PER_S = 1.0  # an odd clipped superposition does no harm
HUM_SHARE = 0.03  # of a typical potential's height; less is not worth a search for its cause
RISE_TIME_S = 0.001  # slower potentials come from fibres far from the electrode


@dataclass(frozen=True)
class Reason:
    topic: str
    grade: Grade  # the best grade that a site with this reason can get; "good" is only advice
    finding: str
    advice: str


@dataclass(frozen=True)
class Verdict:
    measures: Measures
    reasons: tuple[Reason, ...]  # the gravest first

    @property
    def grade(self) -> Grade:
        return self.reasons[0].grade if self.reasons else "good"


def judge(measures: Measures) -> Verdict:
    unit_reasons = _unit_reasons(measures) if measures.units else [_why_no_unit(measures)]
    reasons = [*unit_reasons, *_signal_reasons(measures)]
    return Verdict(measures, tuple(sorted(reasons, key=lambda each: -GRADES.index(each.grade))))


def _why_no_unit(measures: Measures) -> Reason:
    if not any(measures.noise_mv):
        advice = "Check the electrode, its cable and the amplifier, and the choice of --channels."
        return Reason("silent", "poor", "The signal is flat.", advice)
    if measures.explained is None:
        finding = "No potential stands out from the background."
        advice = "At rest, ask for a slight contraction. At high force, lower it, or move closer."
        return Reason("no_units", "poor", finding, advice)
    finding = "There are spikes, but none recurs as a motor unit does."
    return Reason("no_units", "poor", finding, "Hold a low, steady force, or try another site.")


def _unit_reasons(measures: Measures) -> Iterator[Reason]:
    peak, drift, variation, rise_s = (
        measures.typical(field) or 0.0
        for field in ("peak_to_noise", "drift", "variation", "rise_time_s")
    )
    separation = measures.typical("separation")
    alike = separation is not None and separation < LOOK_ALIKE_SEPARATION
    if peak < FAINT_PEAK_TO_NOISE:
        finding = f"A typical unit's peak is only {peak:.1f} times the noise."
        advice = "Move the needle closer to the fibres, and check the ground and the contacts."
        yield Reason("noise", "poor" if alike else "fair", finding, advice)
    if alike:
        finding = f"The units look alike: a typical separation is {separation:.1f}."
        advice = "Turn or move the needle a little, lower the force, or record more channels."
        yield Reason("separation", "good", finding, advice)
    if drift > DRIFT[0]:
        finding = f"The shapes change by {drift:.0%} within {measures.duration_s:.0f} s."
        advice = "Support the needle and its cable, and let the subject keep still."
        yield Reason("drift", "poor" if drift > DRIFT[1] else "fair", finding, advice)
    if variation > VARIATION:
        finding = f"The shapes vary by {variation:.0%} from firing to firing."
        advice = "Steady the needle. If it is the units' own jitter, try another site."
        yield Reason("variation", "fair", finding, advice)
    if (explained := measures.explained) is not None and explained < EXPLAINED[0]:
        finding = f"The units account for only {explained:.0%} of the spikes."
        advice = "Lower the force, or move to where fewer units stand out."
        yield Reason("unexplained", "poor" if explained < EXPLAINED[1] else "fair", finding, advice)
    if (accuracy := measures.estimated_accuracy or 0.0) < ESTIMATED_ACCURACY[0]:
        finding = f"The trains have gaps or doubtful firings: about {accuracy:.0%} is right."
        grade: Grade = "poor" if accuracy < ESTIMATED_ACCURACY[1] else "fair"
        yield Reason("trains", grade, finding, "Hold a steadier and lower force.")
    if rise_s > RISE_TIME_S:
        finding = f"The potentials rise slowly, in {1000 * rise_s:.1f} ms."
        advice = "Advance the needle until they are sharp, and check the low-pass filter."
        yield Reason("rise_time", "good", finding, advice)


def _signal_reasons(measures: Measures) -> Iterator[Reason]:
    if measures.clipped_per_s:
        finding = f"The signal clips or wraps {measures.clipped_per_s:.3g} times a second."
        grade: Grade = "fair" if measures.clipped_per_s > CLIPPED_PER_S else "good"
        yield Reason("clipping", grade, finding, "Lower the amplifier's gain.")
    hum = measures.hum
    if hum and hum.rms_mv > HUM_SHARE * (measures.typical("peak_to_peak_mv") or 0):
        advice = "Check the ground electrode, and move mains cables and lamps away."
        yield Reason("hum", "good", f"There is hum from the {hum.mains_hz} Hz mains.", advice)
    for fault in measures.faults if any(measures.noise_mv) else ():
        if fault.kind not in ("clipped", "wrapped"):
            grade = "good" if fault.kind in ("dead", "empty", "noisy", "copy") else "fair"
            yield Reason("dropout", grade, f"{fault.headline}.", "Check its electrode and cable.")
