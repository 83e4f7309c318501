"""The sections of the analysis, which the command and the screen show alike."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from ....engine.analysis.firing.report import analyze_trains, train_facts
from ....engine.analysis.signal.time_course import SignalCourse, SignalOptions, measure_signal
from ....engine.conditioning.exclusion import blanked
from ....engine.exports.reports.signal_tables import signal_facts
from ....engine.model import Decomposition, Progress, Recording, Stretches
from ...core.drawing.blocks import Block
from .signal_blocks import signal_blocks
from .train_blocks import train_blocks


class Section(NamedTuple):
    facts: Callable[[], dict[str, Any]]  # its keys at the top of the JSON
    blocks: Callable[[int], Iterable[Block]]  # its part of the page, at a width


def measure_sections(
    recording: Recording,
    decomposition: Decomposition | None,
    options: SignalOptions,
    progress: Progress,
    excluded_s: Stretches = (),
) -> tuple[SignalCourse, list[Section]]:
    course = measure_signal(blanked(recording, excluded_s), options, progress)
    sections = [Section(partial(signal_facts, course), partial(signal_blocks, course))]
    if decomposition is not None:
        trains = analyze_trains(recording, decomposition, course.range_s, progress)
        blocks = partial(train_blocks, trains)
        sections.append(Section(lambda: {"trains": train_facts(trains)}, blocks))
    return course, sections


def analysis_blocks(sections: Sequence[Section], width: int) -> Iterator[Block]:
    for section in sections:
        yield from section.blocks(width)
