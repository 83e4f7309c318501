"""Units tracked through sessions, as tables, JSON and charts of their templates."""

from collections.abc import Sequence

import numpy as np

from ...analysis.tracking.pairing import SAME_SITE_NATS
from ...analysis.tracking.potentials import RATE_HZ, TIME_MS
from ...analysis.tracking.series import Series, Track
from ...model import Samples
from .results import Chart, Column, Curve, Result, accuracy_caution, table_of, too_inaccurate
from .studied import Studied

LEAST_ACCURACY = 0.7  # missed firings do no harm, but a mixed unit's template is nobody's
SHOWN_MS = 4.0  # on each side of the firing
MOST_SIDE_BY_SIDE = 5  # sessions; with more, only the overlay is drawn
MOST_CHANNELS = 4  # the largest are drawn, one under another
TRACK_COLUMNS = (
    Column("confidence", "confidence", form=".2f"),
    Column("distance", "distance", form=".3f"),
    Column("decided_by", "decided by"),
)
SITE_COLUMNS = (
    Column("sessions", "sessions"),
    Column("same_site", "same site"),
    Column("evidence_nats", "evidence, nats", form="z.1f"),
    Column("gain", "gain", form=".2g"),
)


def tracking_result(studied: Sequence[Studied], series: Series, tracks: Sequence[Track]) -> Result:
    """Describe the tracks. Sessions are numbered from 1, in the order given."""
    numbers = range(1, len(studied) + 1)
    rows = [
        {"unit": track.number}
        | {f"session_{n}": unit for n, unit in zip(numbers, track.members, strict=True)}
        | {"confidence": track.confidence, "distance": track.distance}
        | {"decided_by": "operator" if track.by_operator else "engine"}
        for track in tracks
    ]
    sites = [
        {
            "sessions": [one + 1, other + 1],
            "same_site": each.same_site,
            "evidence_nats": each.evidence_nats,
            "gain": each.gain if each.same_site else None,
        }
        for (one, other), each in series.pairings.items()
    ]
    cautions = []
    for at, each in enumerate(studied):
        cautions += accuracy_caution(each.accuracies, LEAST_ACCURACY, f", in {each.name}")
        alike = (pairing.same_site for pair, pairing in series.pairings.items() if at in pair)
        if not any(alike) and (at or len(studied) > 2):
            cautions.append(f"{each.name} seems to be of another site, so no unit was linked.")
    facts = {
        "sessions": [each.name for each in studied],
        "low_accuracy_units": [too_inaccurate(each.accuracies, LEAST_ACCURACY) for each in studied],
        "warnings": cautions,
        "sites": sites,
        "units": [
            {"unit": track.number, "members": track.members}
            | {column.key: row[column.key] for column in TRACK_COLUMNS}
            for track, row in zip(tracks, rows, strict=True)
        ],
    }
    members = (Column(f"session_{n}", f"in {n}") for n in numbers)
    worded = [
        site
        | {"sessions": "{} and {}".format(*pair), "same_site": "yes" if site["same_site"] else "no"}
        for site, pair in zip(sites, np.add(list(series.pairings), 1), strict=True)
    ]
    note = f"Units are linked only between sessions with {SAME_SITE_NATS:g} nats or more."
    tables = [
        table_of("Units", (Column("unit", "MU"), *members, *TRACK_COLUMNS), rows),
        table_of("Sites", SITE_COLUMNS, worded, note),
    ]
    lines = [f"Session {n}: {each.name}" for n, each in zip(numbers, studied, strict=True)]
    charts = [track_charts(series, track) for track in tracks if track.distance is not None]
    linked = f"{len(charts)} of {len(tracks)} units found again"
    return Result(f"Tracking: {linked}", lines, cautions, tables, charts, facts, rows)


def track_charts(series: Series, track: Track, names: Sequence[str] = ()) -> list[Chart]:
    """Return each member's template at one scale, and all of them overlaid on the first's.

    In the overlay, the change that a session's units share is taken out.
    """
    places = {at: series.potentials[at].units.index(u) for at, u in enumerate(track.members) if u}
    first = min(places)
    own = {at: series.potentials[at].waves()[row] for at, row in places.items()}
    channels = np.sort(np.argsort(-np.ptp(own[first], axis=1))[:MOST_CHANNELS])
    low_mv, high_mv = (1.1 * float(each(list(own.values()))) for each in (np.min, np.max))
    step_mv = high_mv - low_mv or 1.0
    y_range = high_mv - channels.size * step_mv, high_mv

    def curves(wave: Samples, early_ms: float = 0) -> list[Curve]:
        lanes = wave[channels] - step_mv * np.arange(channels.size)[:, None]
        return [Curve(TIME_MS - early_ms, lane, unit=track.number) for lane in lanes]

    def chart(title: str, drawn: list[Curve]) -> Chart:
        return Chart(title, (-SHOWN_MS, SHOWN_MS), "ms", "mV", drawn, y_range=y_range)

    beside, overlaid = [], []
    for at, row in places.items():
        early_ms = 0.0
        if at != first:
            pairing = series.pairings[first, at]
            early_ms = 1000 * pairing.lags[places[first], row] / RATE_HZ
            wave = series.potentials[at].waves(1 / pairing.response if pairing.same_site else 1)[
                row
            ]
            overlaid += [curve._replace(style="guide") for curve in curves(wave, early_ms)]
        name = names[at] if names else f"session {at + 1}"
        beside.append(chart(f"{name}: MU {track.members[at]}", curves(own[at], early_ms)))
    overlay = [chart(f"MU {track.number} overlaid", overlaid + curves(own[first]))] * bool(overlaid)
    return overlay if len(beside) > MOST_SIDE_BY_SIDE else beside + overlay
