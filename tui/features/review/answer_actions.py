"""The five answers."""

from collections.abc import Callable
from functools import partial

from ....engine.model import Candidate, Decomposition, MuaptError, Query
from ...core.actions.choosing import NONE_CHOSEN, NONE_YET
from ...core.controller import Desk
from ...core.jobs import Job
from ...core.wording import counted
from . import doubt_actions as reviewing


def assign(desk: Desk, *, update_template: bool = False) -> None:
    query, candidate = _question(desk), _highlighted(desk)
    work = partial(desk.answerer.assign, query, candidate, update_template=update_template)
    done = f"Assigned to {candidate.label}" + (", template updated" if update_template else "")
    _answer(desk, done, work)


def new_unit(desk: Desk) -> None:
    if (remedy := desk.state.remedy) and remedy.doubt.kind == "recurring":
        desk.show(highlighted=remedy.proposed)
        reviewing.accept(desk)
        return
    done = f"New MU {desk.state.decomposition.next_unit_id}"
    _answer(desk, done, partial(desk.answerer.new_unit, _question(desk)))


def skip(desk: Desk) -> None:
    _answer(desk, "Skipped", partial(desk.answerer.skip, _question(desk)))


def replace_template(desk: Desk) -> None:
    query, units = _question(desk), _highlighted(desk).units
    if len(units) != 1:
        raise MuaptError("A template belongs to one unit. Choose it by its number first.")
    work = partial(desk.answerer.replace_template, query, units[0])
    _answer(desk, f"Replaced the template of {units[0]}", work)


def superpose(desk: Desk) -> None:
    """Show the best combination of templates, or the next one if they are already shown."""
    query = _question(desk)
    if query is desk.state.superposed:
        _highlight_next_combination(desk, query, desk.state.highlighted)
        return
    # What the scan asks about may be the rest of a superposition that it has already misread.
    whole = desk.state.remedy or desk.answerer.query_at(query.time_s)
    desk.compute(
        "superposing (a first run compiles the search)",
        lambda _: desk.answerer.superpose(whole if len(whole.firings) else query),
        partial(_highlight_best, desk),
    )


def _highlight_best(desk: Desk, query: Query) -> None:
    """Highlight the best combination, unless one unit alone both ranks and fits better."""
    best = query.candidates[0]
    rival = next((each for each in query.candidates if len(each.members) > 1), None)
    if rival is None or len(best.members) != 1 or best.match.error >= rival.match.error:
        _highlight_next_combination(desk, query, None)
        return
    notice = f"{best.label} alone fits better than {rival.label}: {best.match.error:.2f} against "
    notice += f"{rival.match.error:.2f}. p shows the combinations."
    desk.show(query=query, superposed=query, highlighted=best, notice=notice)


def _highlight_next_combination(desk: Desk, query: Query, after: Candidate | None) -> None:
    combinations = [each for each in query.candidates if len(each.members) > 1]
    if not combinations:
        raise MuaptError("No combination of templates fits this waveform.")
    index = (combinations.index(after) + 1) % len(combinations) if after in combinations else 0
    chosen = combinations[index]
    notice = f"Superposition {chosen.label}, {index + 1} of {len(combinations)}."
    notice += " a accepts it" + (", p shows the next." if len(combinations) > 1 else ".")
    desk.show(query=query, superposed=query, highlighted=chosen, notice=notice)


def _question(desk: Desk) -> Query:
    desk.require_no_job()
    state = desk.state
    if state.remedy and not state.remedy.doubt.is_local:
        raise MuaptError("This doubt is about a whole train: enter accepts, k keeps, esc leaves.")
    if state.guided and not state.pending and state.place.time_s >= state.decomposition.scanned_s:
        raise MuaptError("The scan has reached the end. Move to a waveform to change it.")
    return state.query


def _highlighted(desk: Desk) -> Candidate:
    if desk.state.highlighted:
        return desk.state.highlighted
    if desk.state.decomposition.units:
        raise MuaptError(NONE_CHOSEN)
    raise MuaptError(NONE_YET)


def _answer(desk: Desk, done: str, answer: Callable[..., object]) -> None:
    before = desk.state

    def then(job: Job) -> None:
        notice = f"{done} at {before.query.time_s:.3f} s."
        if before.remedy:
            reviewing.move_on(desk, notice)
            return
        if before.guided:
            found = _found_unasked(desk.session.decomposition)
            found -= _found_unasked(before.decomposition)
            if found > 0:
                notice += f" The scan accepted {counted(found, 'firing')}."
        desk.sync(notice + (" Scan cancelled; tab resumes it." if job.cancelled else ""))

    desk.start(
        "scanning" if before.guided else "saving", lambda progress: answer(progress=progress), then
    )


def _found_unasked(decomposition: Decomposition) -> int:
    return int((~decomposition.firings.by_operator).sum())
