import numpy as np
from two_units import UNFILTERED, recording_of

from muapt.engine.conditioning.compression import compress


def test_compression_keeps_a_millisecond_around_peaks_and_joins_them_across_blocks():
    values = np.zeros(20_000)
    values[[3, 4985, 5000, 9000, 12_000, 19_998]] = 1, -1, 1, 0.4, -1, 1
    kept = compress(recording_of(values), UNFILTERED, np.array([0.5]), 0, 30_000)
    assert list(kept) == [(0, 14), (4975, 5011), (11_990, 12_011), (19_988, 20_000)]
