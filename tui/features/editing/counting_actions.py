"""Choosing what counts: labels, excluded stretches, and the units' numbers."""

from functools import partial

from ....engine.editing.labels import LABELS, label_and_note
from ....engine.editing.selection import selected
from ....engine.model import MuaptError
from ....engine.model.selection import ORDERS, Selection
from ....engine.model.stretches import in_words
from ...core.actions.choosing import chosen_unit
from ...core.controller import Controller
from ...core.jobs import BackgroundJob
from ...core.key_names import key_of
from ...core.wording import counted, numbers_in


def label(controller: Controller) -> None:
    unit = controller.state.decomposition.units[chosen_unit(controller)]

    def then(text: str) -> None:
        word, note = label_and_note(text)
        controller.editor.label_unit(unit.id, word, note)
        controller.sync(f"Unit {unit.id} " + ("has no label." if word == "none" else f"is {word}."))
        controller.show(highlighted=controller.state.query.candidate_of(unit.id))

    now = f"{unit.label or 'none'} {unit.note}".strip() if unit.label or unit.note else ""
    controller.ask(f"Unit {unit.id}: {', '.join(LABELS)}; then any note", then, now)


def exclude(controller: Controller) -> None:
    """Exclude a stretch, by default the marked one. Inside an excluded one, offer to include it."""
    state, before = controller.state, controller.session.decomposition
    time_s = state.place.time_s
    here = [(a, b) for a, b in before.excluded_s if a <= time_s < b and state.mark_s is None]

    def excluded(job: BackgroundJob) -> None:
        after = controller.session.decomposition
        gone = counted(len(before.firings) - len(after.firings), "firing")
        lost = " ".join(map(str, sorted(before.units.keys() - after.units.keys())))
        done = f"Excluded: {in_words(after.excluded_s)}. Took out {gone}"
        done += f", and MU {lost}." if lost else "."
        controller.show(mark_s=None)
        controller.sync("Nothing was changed." if after is before else done)

    def then(text: str) -> None:
        ends_s = numbers_in(text.replace("to", " "), 2)
        if len(ends_s) < 2:
            raise MuaptError("A stretch needs its start and its end in seconds, such as 1.5 6.7.")
        controller.start(
            "excluding", partial(controller.editor.exclude, ends_s[0], ends_s[1]), excluded
        )

    def include() -> None:
        controller.editor.include(*here[0])
        controller.sync(f"It counts again, with no firing yet. {key_of('decompose')} finds them.")

    if here:
        controller.confirm(f"Include {in_words(tuple(here))} again?", include)
    else:
        marked_s = [] if state.mark_s is None else sorted((state.mark_s, time_s))
        controller.ask("Exclude from and to, in s", then, " ".join(f"{t:.3f}" for t in marked_s))


def renumber(controller: Controller) -> None:
    def then(text: str) -> None:
        order = next((each for each in ORDERS if text and each.startswith(text.lower())), text)
        controller.editor.renumber_units(order)
        controller.sync(f"The units are numbered from 1, by {order}.")

    controller.ask(f"Renumber the units by {', '.join(ORDERS)}", then)


def select(controller: Controller) -> None:
    """Choose the units and the time for the report and the exports, until the session is left."""

    def then(text: str) -> None:
        selection, state = Selection.parsed(text), controller.state
        _, units = selected(state.decomposition, selection, state.recording.duration_s)
        controller.selection = selection
        taken = f"{counted(len(units), 'unit')} ({selection})" if text else "everything"
        controller.show(notice=f"The report and the exports now take {taken}.")

    controller.ask("Count only (1,3 accepted from 2 to 5 by size)", then, str(controller.selection))
