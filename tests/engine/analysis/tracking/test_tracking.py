"""Tracking units whose identity the simulator, or a published annotation, knows."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal
from trials import trial

from muapt.engine import MuaptError, read_recording
from muapt.engine.analysis.tracking.pairing import _one_to_one
from muapt.engine.analysis.tracking.series import compare_sessions, find_tracks
from muapt.engine.editing.units import renumber_units
from muapt.engine.matching.waveforms.templates import with_trains
from muapt.engine.model import ANY_UNIT, Channel, Decomposition, MarkKind, Marks, Recording
from muapt.engine.readers.annotations.formats import read_annotation

ALL = 1, 2, 3, 4, 5


def members(*sessions, decided=()):
    return [track.members for track in find_tracks(compare_sessions(sessions), decided)]


@pytest.mark.parametrize("gain", [1, 0.4, 10])
def test_units_are_found_again_under_other_numbers_and_another_gain(gain):
    series = compare_sessions([trial(0, ALL), trial(1, (5, 3, 1, 2, 4), gain)])
    tracks = find_tracks(series)
    assert [track.members for track in tracks] == [(1, 3), (2, 4), (3, 2), (4, 5), (5, 1)]
    assert min(track.confidence for track in tracks) > 0.9
    assert series.pairings[0, 1].gain == pytest.approx(gain, rel=0.07)


def test_units_come_and_go_through_a_series():
    tracks = find_tracks(
        compare_sessions([trial(0, (1, 2, 3)), trial(1, (4, 3, 2)), trial(2, (5, 4, 1, 2))])
    )
    assert [(track.number, *track.members) for track in tracks] == [
        (1, 1, None, 3),
        (2, 2, 3, 4),
        (3, 3, 2, None),
        (4, None, 1, 2),
        (5, None, None, 1),
    ]


def test_shapes_that_a_moving_needle_changed_and_another_rate_do_no_harm():
    moved = trial(2, ALL, mishaps=("jolts",), rate_hz=25_000)
    linked = [row for row in members(trial(0, ALL), moved) if all(row)]
    assert len(linked) >= 3
    assert all(one == other for one, other in linked)


def test_nothing_is_linked_between_different_muscles():
    tracks = members(*(trial(0, ALL, seed=seed, duration_s=2) for seed in range(1, 7)))
    assert len(tracks) == 6 * 5


def test_twins_share_their_probability():
    # The matchings are: none, with the weight 1, and either twin, with 100 each.
    assert _one_to_one(np.array([[100.0, 100.0]])) == pytest.approx(np.full((1, 2), 100 / 201))


def test_the_operators_links_stand_and_the_rest_are_linked_around_them():
    both = trial(0, (1, 2, 3)), trial(1, (1, 2, 3))
    assert members(*both, decided=[(1, 2)]) == [(1, 2), (2, None), (3, 3), (None, 1)]
    with pytest.raises(MuaptError, match="in two links"):
        members(*both, decided=[(1, 2), (3, 2)])
    with pytest.raises(MuaptError, match="number of EMG channels"):
        members(both[0], trial(0, ALL, channels=2, duration_s=2))


def test_renumbering_carries_all_that_names_a_unit():
    _, found = trial(0, (1, 2, 3))
    before = replace(
        found.with_unit(replace(found.units[1], name="big", distinct_from=(2,))),
        marks=Marks.of([0.1, 0.2], MarkKind.REJECTED, [1, ANY_UNIT]),
    )
    after = renumber_units(before, {1: 2, 2: 7})
    assert [(id_, unit.id) for id_, unit in after.units.items()] == [(2, 2), (7, 7), (8, 8)]
    assert (after.units[2].name, after.units[2].distinct_from) == ("big", (7,))
    assert after.train(7).tolist() == before.train(2).tolist()
    assert after.marks.unit.tolist() == [2, ANY_UNIT]


def test_the_reference_units_of_r00108_are_followed_into_a_blunter_half(shared):
    whole = read_recording(shared / "data" / "emglab" / "R00108.hea").read_emg()[0]
    trains = read_annotation(shared / "data" / "emglab" / "R00108.eaf").firings.times_by_unit()
    blunt = signal.sosfiltfilt(signal.butter(2, 2000, fs=10_000, output="sos"), whole) / 2
    halves = []
    for start_s, values in (0, whole[:50_000]), (5, blunt[50_000:]):
        half = Recording("r", (Channel.from_array("e", "emg", "mV", 10_000, values),))
        own = [(train_s - start_s, 1) for train_s in trains.values()]
        halves.append((half, with_trains(Decomposition(), half, own)))
    assert members(*halves) == [(unit, unit) for unit in range(1, 9)]
