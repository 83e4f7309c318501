"""What is no unit: artefacts, and potentials that stay unexplained."""

import numpy as np
import pytest
from known_trains import drawn, potential, regular

from muapt.engine.conditioning.filters import read_filtered
from muapt.engine.conditioning.initial_settings import choose_settings
from muapt.engine.conditioning.noise import robust_sd
from muapt.engine.identity.artefacts import artefact_of
from muapt.engine.identity.unexplained import with_unexplained
from muapt.engine.model import Decomposition, FindingKind


def sudden(since_s, _):
    return np.exp(-np.abs(since_s) / 0.0003) * (since_s >= 0)


@pytest.mark.parametrize(
    ("train_s", "kind"),
    [
        (regular(1, 10, 0, 5), None),
        (np.arange(0.1, 4.9, 0.1), FindingKind.STIMULUS),
        (regular(1, 2, 0, 5), FindingKind.STIMULUS),
    ],
)
def test_a_sudden_step_is_a_units_only_if_it_fires_like_one(train_s, kind):
    found = artefact_of(drawn(5, (sudden, train_s)), train_s)
    assert (found and found[0]) == kind


def test_a_shape_that_recurs_is_unexplained_though_no_single_peak_of_it_is_clear():
    train_s, settings = regular(1, 10, 0, 5), choose_settings(drawn(5))
    noise_mv = robust_sd(read_filtered(drawn(5), settings.band, 0, 50_000)).item()
    recording = drawn(5, (potential(2000, 0.0, 8 * noise_mv), train_s))

    def count(*recurring):
        found = with_unexplained(recording, Decomposition(settings), recurring=recurring)
        return found.findings.count.sum()

    assert count() < 0.2 * train_s.size
    assert count(train_s) == train_s.size
    assert count(regular(2, 10, 0, 5)) == count()
