"""What a run concluded about the signal, to be kept with its result."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...conditioning.whitening import WhitenedSignal
from ...identity.unexplained import ARTEFACT_S, as_stretches, with_unexplained
from ...model import Decomposition, FindingKind, Findings
from .unit_selection import Selection

_FAULTS = {"clipped": FindingKind.CLIPPED, "wrapped": FindingKind.WRAPPED}
_ARTEFACT_GAPS_S = {  # events nearer each other than this make one finding
    FindingKind.RADIO: 0.5,
    FindingKind.STIMULUS: 0.015,
    FindingKind.MAINS: 2.0,
    FindingKind.MOVEMENT: 0.1,
}
FAULT_GAP_S = 2.0  # faults nearer each other than this make one finding


def with_findings(
    found: Decomposition,
    signal: WhitenedSignal,
    changes: Sequence[int],
    new_sites: Sequence[int],
    selection: Selection,
    within_s: tuple[float, float],
) -> Decomposition:
    """Return it with the findings in a range made anew. Those outside it stay."""
    times_s = np.array(changes, float) / signal.rate_hz
    kinds = np.where(np.isin(changes, new_sites), FindingKind.NEW_SITE, FindingKind.CHANGE)
    new = Findings.of(times_s, times_s, kinds, 1)
    for kind in _ARTEFACT_GAPS_S:
        struck_s = selection.artefacts.get(kind, np.zeros(0))
        for start_s, stop_s in zip(new.time_s, new.stop_s, strict=True):  # what is already named
            struck_s = struck_s[
                (struck_s < start_s - ARTEFACT_S[0]) | (struck_s > stop_s + ARTEFACT_S[1])
            ]
        stretches = as_stretches(struck_s, kind, _ARTEFACT_GAPS_S[kind])
        if kind == FindingKind.STIMULUS:  # several sources may stand for parts of one
            stretches = Findings.of(stretches.time_s, stretches.time_s, kind, 1)
        new = new.plus(stretches)
    for fault in (each for each in signal.repaired.faults if each.kind in _FAULTS):
        stretches = as_stretches(np.array(fault.places_s)[:, 0], _FAULTS[fault.kind], FAULT_GAP_S)
        if fault.count > len(fault.places_s):  # only the first places are known
            end_s = signal.recording.duration_s
            stretches = Findings.of(fault.places_s[0][0], end_s, _FAULTS[fault.kind], fault.count)
        new = new.plus(stretches)
    every_s = np.concatenate([selection.satellites_s, *selection.artefacts.values()])
    new = with_unexplained(
        signal.recording, replace(found, findings=new), every_s, within_s, selection.background
    ).findings
    old = found.findings.minus(found.findings.between(*within_s))
    return replace(found, findings=old.plus(new.between(*within_s)))
