"""Seeded sequences of every edit, undo, redo, jump and reopening, against a simple model."""

import shutil
from contextlib import suppress
from itertools import count
from random import Random

import pytest

from benchmarks.crashes.random_operator import HistoryModel, RandomOperator, tiny_record
from muapt.engine.model import CancelledError, MuaptError
from muapt.engine.session import Answerer, Session, open_session

ROUNDS = 3  # of every edit, in each sequence


@pytest.fixture(scope="module")
def header(tmp_path_factory):
    return tiny_record(tmp_path_factory.mktemp("tiny"))


@pytest.fixture(scope="module")
def decomposed(header):
    with open_session(header, session_path=header.with_suffix(".muapt")) as session:
        session.decompose()
    return session.path


def reopened(session):
    place = session.place
    session.close()
    session = Session.open(session.path)
    assert session.place == place
    return session


@pytest.mark.parametrize("seed", range(4))
def test_any_sequence_follows_the_model_and_undoes_to_the_start(seed, decomposed, tmp_path):
    random = Random(seed)
    session = Session.open(shutil.copy(decomposed, tmp_path))
    model = HistoryModel([session.decomposition_at(0)])
    model.edit(session.decomposition)
    operator, made = RandomOperator(session, random), set()
    steps = [*operator.edits, *3 * ["undo", "redo"], "jump", "reopen", "reopen", "mode"] * ROUNDS
    random.shuffle(steps)
    steps.insert(random.randrange(len(steps)), ("rerun", "residual")[seed % 2])
    try:
        for step in steps:
            if step in ("undo", "redo"):
                getattr(session, step)()
                getattr(model, step)()
            elif step == "jump":
                session.jump_to(goal := random.randrange(len(model.states)))
                model.jump(goal)
            elif step == "reopen":
                session = reopened(session)
                operator = RandomOperator(session, random)
            elif step == "mode":
                Answerer(session).set_mode(random.choice(("guided", "review")))
            else:
                with suppress(MuaptError):  # a refusal must change nothing
                    (operator.edits | operator.runs)[step]()
                    made |= {step} if session.decomposition != model.present else set()
                    model.edit(session.decomposition)
            assert session.decomposition == model.present, step
            assert session.tree.head() == model.head, step
            with Session.open(session.path, read_only=True) as stored:
                assert stored.decomposition == model.present, step
        assert len(made) >= 0.75 * len(operator.edits)
        assert [entry.parent for entry in session.history()] == model.parents[1:]
        assert [*map(session.decomposition_at, range(len(model.states)))] == model.states

        last = model.head
        while session.undo():
            model.undo()
            assert session.decomposition == model.present
        session = reopened(session)
        assert session.decomposition == model.states[0]
        while session.tree.head() != last:
            assert session.redo()
        assert session.decomposition == model.states[last]
    finally:
        session.close()


class PowerCutError(Exception):
    pass


def answer(bench, progress):
    """The answer depends only on the query, so every run is given the same ones."""
    query = bench.query()
    best = query.candidates[0] if query.candidates else None
    if best and best.match.error < 0.3:
        bench.assign(query, best, update_template=best.match.error < 0.1, progress=progress)
    elif len(bench.session.decomposition.units) < 3:
        bench.new_unit(query, progress=progress)
    else:
        bench.skip(query, progress=progress)


def guided_run(header, path, random=None):
    """With `random`, scans are cancelled or cut off, and answers undone, all with reopening."""
    session = open_session(header, session_path=path, guided=True)
    bench, cancelled, stops = Answerer(session), [], count()

    def progress(share, stage):
        if random and random.random() < 0.3:
            next(stops)
            if random.random() < 0.2:
                raise PowerCutError
            cancelled.append(share)
            raise CancelledError

    try:
        while bench.pending() or cancelled:
            with suppress(PowerCutError):
                if cancelled:
                    bench.resume_scan(progress=progress)
                    cancelled.pop()
                else:
                    answer(bench, progress)
                    if random and not cancelled and random.random() < 0.2:
                        session.undo()
            if random:
                session = reopened(session)
                bench = Answerer(session)
        return session.decomposition, next(stops)
    finally:
        session.close()


@pytest.fixture(scope="module")
def undisturbed(header):
    result, _ = guided_run(header, header.with_name("guided.muapt"))
    assert 0 < result.firings.by_operator.sum() < len(result.firings)
    return result


@pytest.mark.parametrize("seed", range(3))
def test_a_guided_run_interrupted_anywhere_ends_like_one_that_was_not(
    seed, header, undisturbed, tmp_path
):
    result, stops = guided_run(header, tmp_path / "guided.muapt", Random(seed))
    assert stops >= 3
    assert result == undisturbed
