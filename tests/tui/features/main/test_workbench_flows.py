"""The main screen, driven by its keys."""

import threading
from dataclasses import replace

import numpy as np
import pytest

from muapt.engine.conditioning.filters import read_filtered
from muapt.engine.matching.waveforms.interpolation import cut
from muapt.engine.model import Firings, MuaptError, Template, Unit
from muapt.engine.readers import read_recording
from muapt.engine.session import Session, open_session
from muapt.engine.simulation import Scenario, simulate, write_wfdb
from muapt.tui.app import MAIN_KEYS

PANES = ("signal", "closeup", "candidates", "templates", "intervals")


def commit_truth(session, trains):
    before = after = session.decomposition
    recording = session.recording
    signal = read_filtered(recording, before.settings.band, 0, recording.samples)
    for unit, train in trains.items():
        wave = cut(signal, train * recording.rate_hz, 30).mean(axis=0)
        after = after.with_unit(Unit(unit, (Template(0.0, wave, len(train)),)))
        after = replace(after, firings=after.firings.plus(Firings.of(train, unit)))
    session.commit("truth", before, replace(after, method="truth"))
    return session


def labels(session):
    return [entry.label for entry in session.history()]


@pytest.fixture
def guided(record_path):
    return open_session(record_path, guided=True)


@pytest.fixture
def reviewed(record_path, simulation):
    return commit_truth(open_session(record_path), simulation.trains)


@pytest.fixture
def slow_run(monkeypatch, simulation):
    """Stands in for the automatic run, and reports progress until it is released."""
    release = threading.Event()

    def decompose(session, method, *, settings, progress):
        while not release.wait(0.01):
            progress(0.5, "finding units")
        commit_truth(session, simulation.trains)

    monkeypatch.setattr(Session, "decompose", decompose)
    yield release
    release.set()


async def test_guided_mode_begins_at_the_first_potential(operate, guided, simulation):
    async with operate(guided) as operator:
        first_s = min(train[0] for train in simulation.trains.values())
        assert operator.state.query.time_s == pytest.approx(first_s, abs=0.002)
        await operator.press("a")
        assert "There is no unit yet" in operator.pane("notice")
        assert labels(guided) == []


async def test_an_answer_and_its_scan_are_one_undo_step(operate, guided):
    async with operate(guided) as operator:
        start = [operator.pane(name) for name in ("closeup", "candidates", "templates")]
        await operator.press(*"nnAn")
        answered = guided.decomposition
        assert len(answered.firings) > 4
        await operator.press(*"uuuu")
        assert not len(guided.decomposition.firings)
        assert [operator.pane(name) for name in ("closeup", "candidates", "templates")] == start
        await operator.press(*"UUUU")
        assert guided.decomposition == answered


async def test_keys_typed_ahead_do_what_they_do_one_by_one(operate, record_path, tmp_path):
    keys = ["n", "s", "n", "question_mark", "q", "1", "a", "u", "2", "A", "left", "tab", "r"]
    results = []
    for name, bursts in {"ahead": [keys], "slowly": [[key] for key in keys]}.items():
        session = open_session(record_path, session_path=tmp_path / f"{name}.muapt", guided=True)
        async with operate(session) as operator:
            for burst in bursts:
                await operator.press(*burst)
            results.append((labels(session), session.decomposition, session.place))
    assert results[0] == results[1]
    assert results[0][0][:5] == ["new MU 1", "skip", "new MU 2", "assign 1", "assign and update 2"]


async def test_tab_returns_to_the_query_after_a_look_around(operate, guided):
    async with operate(guided) as operator:
        await operator.press("n")
        asked_s = operator.state.query.time_s
        await operator.press("pagedown")
        assert operator.state.place.time_s >= asked_s + 1
        assert "tab returns" in operator.pane("notice")
        await operator.press("tab")
        assert operator.state.query.time_s == asked_s


@pytest.mark.parametrize(
    ("key", "label", "unit_after"),
    [
        ("a", "assign 3", [3]),
        ("A", "assign and update 3", [3]),
        ("r", "replace template 3", [3]),
        ("n", "new MU 4", [4]),
        ("s", "skip", []),
    ],
)
async def test_an_answer_in_review_mode_replaces_the_firing_at_the_cursor(
    operate, reviewed, simulation, key, label, unit_after
):
    times_s = reviewed.decomposition.firings.time_s
    alone_s = next(t for t in simulation.trains[1] if (np.abs(times_s - t) < 0.01).sum() == 1)
    reviewed.move_to(replace(reviewed.place, time_s=float(alone_s)))
    async with operate(reviewed) as operator:
        assert "▸ 1 " in operator.pane("candidates")
        await operator.press("3", key)
        assert labels(reviewed)[-1] == label
        near = reviewed.decomposition.firings.between(alone_s - 0.005, alone_s + 0.005)
        assert near.unit.tolist() == unit_after


async def test_a_superposition_is_shown_before_it_is_accepted(operate, reviewed):
    firings = reviewed.decomposition.firings
    closest = int(np.diff(firings.time_s).argmin())
    pair = firings[closest : closest + 2]
    before = reviewed.decomposition
    reviewed.commit("lose two", before, replace(before, firings=firings.minus(pair)))
    reviewed.move_to(replace(reviewed.place, time_s=float(pair.time_s[0])))
    label = "+".join(map(str, sorted(pair.unit)))
    async with operate(reviewed) as operator:
        await operator.press("p")
        assert f"fit {label} " in operator.pane("closeup")
        assert labels(reviewed)[-1] == "lose two"
        await operator.press("r")
        assert "belongs to one unit" in operator.pane("notice")
        await operator.press("a")
        assert labels(reviewed)[-1] == f"assign {label}"
        assert len(reviewed.decomposition.firings) == len(firings)


async def test_digits_reach_units_above_nine_and_never_a_wrong_one(operate, reviewed):
    before = reviewed.decomposition
    reviewed.commit("copy", before, before.with_unit(replace(before.units[1], id=12)))
    async with operate(reviewed) as operator:
        for keys, unit in [("12", 12), ("2", 2), ("3", 3), ("1", 1), ("3", 3)]:
            await operator.press(*keys)
            assert operator.state.highlighted.units == (unit,)
        await operator.press("7", "a")
        assert labels(reviewed)[-1] == "copy"
        await operator.press("down", "down")
        assert operator.state.highlighted is operator.state.query.candidates[1]


async def test_arrows_visit_the_firings_and_the_place_is_kept(operate, reviewed, record_path):
    async with operate(reviewed) as operator:
        start_s = operator.state.place.time_s
        await operator.press(*["right"] * 12)
        there_s = operator.state.place.time_s
        assert there_s > start_s
        assert len(operator.state.query.firings)
        left_s, right_s = operator.state.visible.range_s
        assert left_s < there_s < right_s
        await operator.press("left", "right")
        assert operator.state.place.time_s == pytest.approx(there_s, abs=0.001)
        there_s = operator.state.place.time_s
    async with operate(open_session(record_path)) as operator:
        assert f"{there_s:.3f} s" in operator.pane("header")


async def test_the_signal_can_be_browsed_during_the_automatic_run(operate, record_path, slow_run):
    async with operate(open_session(record_path)) as operator:
        await operator.until(lambda: "50% finding units" in operator.pane("notice"))
        operator.type_ahead("pagedown", "n")
        await operator.until(lambda: "under way" in operator.pane("notice"))
        there_s = operator.state.place.time_s
        assert there_s > 1
        slow_run.set()
        await operator.press()
        assert "3 units" in operator.pane("header")
        assert operator.state.place.time_s == there_s


async def test_a_cancelled_run_changes_nothing_and_can_start_again(operate, record_path, slow_run):
    session = open_session(record_path)
    async with operate(session) as operator:
        await operator.press("escape")
        assert "cancelled" in operator.pane("notice")
        assert labels(session) == []
        slow_run.set()
        await operator.press("D")
        assert len(session.decomposition.units) == 3


async def test_a_run_that_was_undone_does_not_start_by_itself(operate, reviewed, slow_run):
    reviewed.undo()
    async with operate(reviewed) as operator:
        assert operator.app.settled


async def test_an_edit_that_cannot_be_saved_is_reported_and_not_shown(operate, guided, monkeypatch):
    def fail(*_, **__):
        raise MuaptError("The disk is [b]full[/b].")

    monkeypatch.setattr(Session, "commit", fail)
    async with operate(guided) as operator:
        await operator.press("n")
        assert "The disk is [b]full[/b]." in operator.pane("notice")
        assert "0 units" in operator.pane("header")


async def test_a_name_is_shown_as_text(operate, record_path, tmp_path):
    recording = replace(read_recording(record_path), name="[red]筋[/]\x1b[2J")
    async with operate(Session.create(tmp_path / "a.muapt", recording, guided=True)) as operator:
        assert "[red]筋[/]?[2J" in operator.pane("header")


async def test_help_lists_every_binding(operate, reviewed):
    async with operate(reviewed) as operator:
        await operator.press("question_mark")
        seen = operator.pane("help")
        while "below)" in operator.pane("help"):
            await operator.press("space")
            seen += operator.pane("help")
        assert all(binding.help[:45] in seen for binding in MAIN_KEYS.bindings)


async def test_every_pane_is_drawn_at_any_size_with_many_channels(operate, tmp_path):
    made = simulate(Scenario(duration_s=1, rate_hz=8000, channels=9, units=3, background_units=0))
    write_wfdb(made.recording, tmp_path / "nine.hea")
    trains = {unit: made.trains[unit % 3 + 1][unit // 3 % 4 :: 4] for unit in range(1, 31)}
    async with operate(commit_truth(open_session(tmp_path / "nine.hea"), trains)) as operator:
        for size in [(10, 4), (40, 12), (240, 70), (80, 24)]:
            await operator.pilot.resize_terminal(*size)
            await operator.press("right", "2", "9")
        assert all("29" in operator.pane(name) for name in PANES[1:])
        assert "of 9 channels" in operator.pane("signal")
        assert "force" in operator.pane("intervals")
        assert operator.pane("footer").rstrip().endswith("? help  q quit")


async def test_a_locale_without_braille_gets_ascii(operate, reviewed, monkeypatch):
    monkeypatch.setenv("LC_ALL", "C")
    async with operate(reviewed) as operator:
        assert all(operator.pane(name).isascii() for name in PANES)
        assert "|" in operator.pane("closeup")
