"""The main screen's notice line: the doubt in question, or advice on what to do next."""

from rich.cells import cell_len

from ....engine.review import Remedy
from ...core.drawing.frame import shortened
from ...core.drawing.status import draw_notice
from ...core.key_names import key_of
from ...core.state.state import State
from ...plotting.canvas import Canvas
from ...plotting.ink import ACCENT, BOLD, FAINT, NOTICE

LEFT_OVER_S = 0.001  # a peak this near a firing is what subtracting its template has left


def draw_notice_or_doubt(canvas: Canvas, state: State) -> None:
    superposing = state.notice and state.superposed is state.query
    if state.remedy and not (state.activity or state.refused or superposing):
        _draw_doubt(canvas, state, state.remedy)
    elif (reason := _why_asked(state)) and not (state.activity or state.refused or state.unsaved):
        room = canvas.width - len(reason) - 3
        x = canvas.text(
            1, 0, f"{shortened(state.notice, room)} " if state.notice and room > 0 else ""
        )
        canvas.text(x, 0, reason, NOTICE)
    else:
        draw_notice(canvas, state, state.unsaved.reason if state.unsaved else _advice(state))


def _draw_doubt(canvas: Canvas, state: State, remedy: Remedy) -> None:
    """Draw the doubt and what enter will do. A narrow screen shortens the reason first."""
    chosen, action = state.highlighted, remedy.action
    if chosen and chosen is not remedy.proposed and remedy.doubt.is_local:
        action = f"assign {chosen.label}"
    offer = f"{key_of('accept_remedy')}: {action or 'keep as it is'}"
    reason, room = f"{remedy.doubt.reason}.", max(canvas.width - len(offer) - 3, 1)
    x = canvas.text(1, 0, reason if len(reason) <= room else reason[: room - 1] + "…", NOTICE)
    x = canvas.text(x + 1, 0, offer, ACCENT | BOLD)
    for text, ink in ((f"{key_of('keep')}: keep" if action else "", ACCENT), (state.notice, FAINT)):
        if text and x + 2 + cell_len(text) <= canvas.width:
            x = canvas.text(x + 2, 0, text, ink)


def _why_asked(state: State) -> str:
    """Return why the scan stopped at the cursor, or an empty string if it did not."""
    query = state.pending
    if not query or query is not state.query or not query.candidates:
        return ""
    if state.carried or state.mark_s is not None:
        return ""
    best, firings = query.candidates[0], state.decomposition.firings
    if best.acceptable:
        return f"The scan was stopped early. {key_of('query')} resumes it."
    if len(under := firings.between(query.time_s - LEFT_OVER_S, query.time_s + LEFT_OVER_S)):
        return f"Asked: this is left over where {'+'.join(map(str, under.unit.tolist()))} fires."
    return f"Asked: the best unit, {best.label}, {best.objection}."


def _advice(state: State) -> str:
    """Return what the operator can do next, or an empty string."""
    if firing := state.carried:
        keys = f"{key_of('move')} puts it down, {key_of('cancel')} leaves it"
        return f"Moving {firing.unit} from {firing.time_s:.4f} s. {keys}."
    if state.mark_s is not None:
        edits = " ".join(map(key_of, ("delete_unit", "reassign", "split", "swap")))
        keys = f"{key_of('rerun')} reruns, {edits} edit a unit; {key_of('cancel')} unmarks"
        return f"Mark at {state.mark_s:.3f} s. From there to here, {keys}."
    if not state.guided:
        return "" if state.notice else state.decomposition.remark
    if state.pending is None:
        return "The scan has reached the end of the record."
    if state.place.time_s != state.pending.time_s:
        return f"{key_of('query')} returns to the query at {state.pending.time_s:.3f} s."
    if not state.decomposition.units:
        keys = f"{key_of('new_unit')} makes one from this waveform, {key_of('skip')} skips it"
        return f"There is no unit yet. {keys}."
    return ""
