"""Kill the program at random moments, and check that nothing that it had shown is lost."""

import argparse
import gzip
import pickle
import shutil
import signal
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from copy import deepcopy
from pathlib import Path
from random import Random

from muapt.engine.exports import export
from muapt.engine.methods.auto import checkpoint
from muapt.engine.model import MuaptError
from muapt.engine.session import Session, open_session
from muapt.engine.storage import backup

from ..support.output import note, table
from .forked_child import ForkedChild, LostWorkError, require
from .random_operator import HistoryModel, RandomOperator, tiny_record
from .workbench_kills import kill_on_screen

ENDINGS = ("csv", "tsv", "eaf", "ann", "npz", "json", "mat", "html")
EDITING_S = 0.2  # the span in which a kill of edits falls
MOST_SCRATCH = 3  # in a folder: a new session with its journal, and one backup
MAT_HEADER_BYTES = 128  # they hold the date
COLUMNS = ("Kills", "Edits shown", "In a transaction", "Left a scratch file", "Left a resume file")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--kills", type=int, default=500)
    parser.add_argument("--seed", type=int, default=1)


def run(arguments: argparse.Namespace) -> None:
    checkpoint.INTERVAL_S = 0.0  # or so short a run would never write its resume file
    backup.EVERY_EDITS = 3  # or so short-lived a child would never begin a backup
    with tempfile.TemporaryDirectory() as folder:
        trials = Trials(Path(folder))
        kinds = {
            "Edits, undo, redo and jumps": (trials.edits, 4),
            "Exports": (trials.exports, 2),
            "A new session and its automatic run": (trials.automatic_run, 2),
            "Keys in the workbench": (trials.keys, 2),
        }
        turns = [name for name, (_, tenths) in kinds.items() for _ in range(tenths)]
        tallies, failures = {name: Counter() for name in kinds}, []
        for number in range(arguments.kills):
            name = turns[number % len(turns)]
            trials.tally = tallies[name]
            trials.tally["Kills"] += 1
            try:
                kinds[name][0](Random(f"{arguments.seed} {number}"))
            except (LostWorkError, MuaptError) as error:
                trials.tally["Failed"] += 1
                failures.append(f"Kill {number} ({name}): {error}")
            if number % 50 == 49:
                note(f"{number + 1} kills, {len(failures)} failed")
    heads = *COLUMNS, "Failed"
    rows = [[name, *(tally[head] for head in heads)] for name, tally in tallies.items()]
    table("Kills", ("During", *heads), rows)
    if failures:
        raise MuaptError("\n".join(failures))


class Trials:
    """Each trial kills one child. What is expected comes from the same work without a kill."""

    def __init__(self, folder: Path) -> None:
        self.tally: Counter[str] = Counter()
        self._left: set[Path] = set()  # scratch files, after the last kill
        self._header = tiny_record(folder)
        self._original, self._log = folder / "original.muapt", folder / "shown.log"
        self._path, self._exports = folder / "work" / "tiny.muapt", folder / "exports"
        self._exports.mkdir()
        self._run_s = min(_seconds(self._decompose_anew) for _ in range(2))
        shutil.copy(self._path, self._original)
        with Session.open(self._path) as session:
            self._start = HistoryModel([session.decomposition_at(0)])
            self._start.edit(session.decomposition)
            self._export_s = min(
                _seconds(lambda: [self._export(session, ending) for ending in ENDINGS])
                for _ in range(2)
            )
            self._whole = {path.name: _contents(path) for path in self._exports.iterdir()}
            for edit in RandomOperator(session, Random(0)).edits.values():  # loads every kernel
                with suppress(MuaptError):
                    edit()

    def edits(self, random: Random) -> None:
        self._restore()
        self._kill(lambda: self._edit_for_ever(random), random.uniform(0, EDITING_S))
        model, pending = deepcopy(self._start), None
        for step, value in self._logged():
            if step != "shown":
                pending = step, value
                continue
            _follow(model, *pending, value)
            pending = None
            self.tally["Edits shown"] += 1
        with Session.open(self._path) as session:
            if pending and session.tree.head() != model.head:  # written, but not yet shown
                _follow(model, *pending, session.decomposition)
            _require_like(session, model)

    def exports(self, random: Random) -> None:
        def work() -> None:
            session = Session.open(self._path)
            while True:
                self._export(session, random.choice(ENDINGS))

        self._restore()
        before = {path for path in self._exports.glob("[!.]*") if random.random() < 0.5}
        for path in set(self._exports.glob("[!.]*")) - before:
            path.unlink()
        self._kill(work, random.uniform(0, 2 * self._export_s))
        after = set(self._exports.glob("[!.]*"))
        require(before <= after, "An export that was being replaced is gone.")
        for path in after:
            require(_contents(path) == self._whole[path.name], f"{path.name} is not whole.")
        with Session.open(self._path) as session:
            _require_like(session, self._start)

    def automatic_run(self, random: Random) -> None:
        def work() -> None:
            with open_session(self._header, session_path=self._path) as session:
                session.decompose()
                self._log_step("shown", None)
            signal.pause()

        self._remove()
        # The power puts more kills into the short while in which the file is created.
        self._kill(work, 1.3 * self._run_s * random.random() ** 1.5)
        shown = len(self._logged())
        self.tally["Edits shown"] += shown
        with open_session(self._header, session_path=self._path) as session:
            require(session.tree.count() >= shown, "A finished run is lost.")
            if not session.tree.count():
                session.decompose()
            _require_like(session, self._start)

    def keys(self, random: Random) -> None:
        self._restore()
        self.tally["Edits shown"] += kill_on_screen(self._path, random, self._check_leftovers)

    def _edit_for_ever(self, random: Random) -> None:
        session = Session.open(self._path)
        edits = list(RandomOperator(session, random).edits.values())
        while True:
            goal = random.randint(0, session.tree.count())
            steps = {
                "edit": random.choice(edits),
                "undo": session.undo,
                "redo": session.redo,
                "jump": lambda goal=goal: session.jump_to(goal),
            }
            (step,) = random.choices(list(steps), (7, 1, 1, 1))
            self._log_step(step, goal)
            with suppress(MuaptError):
                steps[step]()
            self._log_step("shown", session.decomposition)

    def _kill(self, work: Callable[[], object], after_s: float) -> None:
        self._log.write_bytes(b"")
        child = ForkedChild(work)
        try:
            time.sleep(after_s)
        finally:
            child.kill_and_reap()
        self._check_leftovers()

    def _check_leftovers(self) -> None:
        self.tally["In a transaction"] += Path(f"{self._path}-journal").exists()
        self.tally["Left a resume file"] += Path(f"{self._path}-resume").exists()
        earlier, self._left = self._left, self._scratch()
        self.tally["Left a scratch file"] += bool(self._left - earlier)
        most = max(Counter(path.parent for path in self._left).values(), default=0)
        require(most <= MOST_SCRATCH, f"{most} scratch files have piled up.")

    def _scratch(self) -> set[Path]:
        return set(self._log.parent.rglob(".muapt-*")) | set(self._path.parent.glob(".*-part-*"))

    def _log_step(self, step: str, value: object) -> None:
        with self._log.open("ab") as log:
            log.write(pickle.dumps((step, value)))

    def _logged(self) -> list[tuple]:
        entries = []
        with self._log.open("rb") as log, suppress(EOFError, pickle.UnpicklingError):
            while True:
                entries.append(pickle.load(log))
        return entries

    def _remove(self) -> None:
        for path in self._path.parent.glob(f"{self._path.name}*"):
            path.unlink()

    def _restore(self) -> None:
        self._remove()
        shutil.copy(self._original, self._path)

    def _decompose_anew(self) -> None:
        self._remove()
        with open_session(self._header, session_path=self._path) as session:
            session.decompose()

    def _export(self, session: Session, ending: str) -> None:
        export(session, self._exports / f"as-{ending}.{ending}", overwrite=True)


def _follow(model: HistoryModel, step: str, goal: int, shown) -> None:
    steps = {"edit": lambda: model.edit(shown), "jump": lambda: model.jump(goal)}
    (steps | {"undo": model.undo, "redo": model.redo})[step]()
    require(model.present == shown, f"The {step} led to another state than the model's.")


def _require_like(session: Session, model: HistoryModel) -> None:
    tree = session.tree
    found, expected = (tree.head(), tree.count()), (model.head, len(model.states) - 1)
    require(found == expected, f"The present and last edits are {found}, not {expected}.")
    for edit, state in enumerate(model.states):
        require(session.decomposition_at(edit) == state, f"Edit {edit} is not as it was shown.")


def _contents(path: Path) -> bytes:
    data = path.read_bytes()
    if data.startswith(b"\x1f\x8b"):
        with suppress(EOFError):
            return gzip.decompress(data)
    return data[MAT_HEADER_BYTES:] if path.suffix == ".mat" else data


def _seconds(work: Callable[[], object]) -> float:
    began_s = time.perf_counter()
    work()
    return time.perf_counter() - began_s
