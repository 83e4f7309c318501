"""The five answers to a query: assign, new MU, skip, superpose and replace template."""

from collections.abc import Callable
from functools import partial

from ....engine.model import Candidate, Decomposition, MuaptError, Query
from ...core.actions.choosing import none_chosen, none_yet
from ...core.controller import Controller
from ...core.jobs import BackgroundJob
from ...core.key_names import key_of
from ...core.wording import counted
from . import doubt_actions as reviewing


def assign(controller: Controller, *, update_template: bool = False) -> None:
    query, candidate = _question(controller), _highlighted(controller)
    work = partial(controller.answerer.assign, query, candidate, update_template=update_template)
    done = f"Assigned to {candidate.label}" + (", template updated" if update_template else "")
    _answer(controller, done, work)


def new_unit(controller: Controller) -> None:
    if (remedy := controller.state.remedy) and remedy.doubt.kind == "recurring":
        controller.show(highlighted=remedy.proposed)
        reviewing.accept(controller)
        return
    done = f"New MU {controller.state.decomposition.next_unit_id}"
    _answer(controller, done, partial(controller.answerer.new_unit, _question(controller)))


def skip(controller: Controller) -> None:
    _answer(controller, "Skipped", partial(controller.answerer.skip, _question(controller)))


def replace_template(controller: Controller) -> None:
    query, units = _question(controller), _highlighted(controller).units
    if len(units) != 1:
        raise MuaptError("A template belongs to one unit. Choose it by its number first.")
    work = partial(controller.answerer.replace_template, query, units[0])
    _answer(controller, f"Replaced the template of {units[0]}", work)


def superpose(controller: Controller) -> None:
    """Show the best combination of templates, or the next one if they are already shown."""
    query = _question(controller)
    if query is controller.state.superposed:
        _highlight_next_combination(controller, query, controller.state.highlighted)
        return
    # What the scan asks about may be the rest of a superposition that it has already misread.
    whole = controller.state.remedy or controller.answerer.query_at(query.time_s)
    controller.compute(
        "superposing (a first run compiles the search)",
        lambda _: controller.answerer.superpose(whole if len(whole.firings) else query),
        partial(_highlight_best, controller),
    )


def _highlight_best(controller: Controller, query: Query) -> None:
    """Highlight the best combination, unless one unit alone both ranks and fits better."""
    best = query.candidates[0]
    rival = next((each for each in query.candidates if len(each.members) > 1), None)
    if rival is None or len(best.members) != 1 or best.match.error >= rival.match.error:
        _highlight_next_combination(controller, query, None)
        return
    notice = f"{best.label} alone fits better than {rival.label}: {best.match.error:.2f} against "
    notice += f"{rival.match.error:.2f}. {key_of('superpose')} shows the combinations."
    controller.show(query=query, superposed=query, highlighted=best, notice=notice)


def _highlight_next_combination(
    controller: Controller, query: Query, after: Candidate | None
) -> None:
    combinations = [each for each in query.candidates if len(each.members) > 1]
    if not combinations:
        raise MuaptError("No combination of templates fits this waveform.")
    index = (combinations.index(after) + 1) % len(combinations) if after in combinations else 0
    chosen = combinations[index]
    notice = f"Superposition {chosen.label}, {index + 1} of {len(combinations)}."
    notice += f" {key_of('assign')} accepts it"
    notice += f", {key_of('superpose')} shows the next." if len(combinations) > 1 else "."
    controller.show(query=query, superposed=query, highlighted=chosen, notice=notice)


def _question(controller: Controller) -> Query:
    controller.require_no_job()
    state = controller.state
    if state.remedy and not state.remedy.doubt.is_local:
        accept, keep, leave = map(key_of, ("accept_remedy", "keep", "cancel"))
        raise MuaptError(
            f"This doubt is about a whole train: {accept} accepts, {keep} keeps, {leave} leaves."
        )
    if state.guided and not state.pending and state.place.time_s >= state.decomposition.scanned_s:
        raise MuaptError("The scan has reached the end. Move to a waveform to change it.")
    return state.query


def _highlighted(controller: Controller) -> Candidate:
    if not controller.state.highlighted:
        raise MuaptError(none_chosen() if controller.state.decomposition.units else none_yet())
    return controller.state.highlighted


def _answer(controller: Controller, done: str, answer: Callable[..., object]) -> None:
    before = controller.state

    def then(job: BackgroundJob) -> None:
        notice = f"{done} at {before.query.time_s:.3f} s."
        if before.remedy:
            reviewing.move_on(controller, notice)
            return
        if before.guided:
            found = _automatic_firings(controller.session.decomposition)
            found -= _automatic_firings(before.decomposition)
            if found > 0:
                notice += f" The scan accepted {counted(found, 'firing')}."
        if job.cancelled:
            notice += f" Scan cancelled; {key_of('query')} resumes it."
        controller.sync(notice)

    controller.start(
        "scanning" if before.guided else "saving", lambda progress: answer(progress=progress), then
    )


def _automatic_firings(decomposition: Decomposition) -> int:
    return int((~decomposition.firings.by_operator).sum())
