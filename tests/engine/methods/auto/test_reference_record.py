"""The automatic method on EMGLAB's R00108, against the annotation published with it."""

from benchmarks.support.scoring import RecordScore
from muapt.engine import read_recording
from muapt.engine.methods import decompose
from muapt.engine.readers.annotations.formats import read_annotation


def test_r00108_is_decomposed_as_its_reference_annotation_has_it(shared):
    record = shared / "data" / "emglab" / "R00108"
    found = decompose(read_recording(record.with_suffix(".hea")))
    score = RecordScore(read_annotation(record.with_suffix(".eaf")), found.firings)
    assert (score.scored_firings, len(score.scored_pairs)) == (659, 8)
    assert score.accuracy >= 0.995
