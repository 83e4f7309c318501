"""The levels of difficulty, and the record and session of one exercise."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from ..model import MuaptError
from ..ranges import require_in_range
from ..readers.annotations.annotation import Annotation
from ..session import Session, default_folder, open_session
from ..session.comparing import numbered
from ..simulation import Scenario, Simulation, simulate, write_wfdb

LEVELS = {
    1: Scenario(duration_s=2.0, units=2, peak_mv=(0.5, 1.0), background_units=5),
    2: Scenario(duration_s=3.0, units=4),
    3: Scenario(duration_s=4.0, units=6, force=((0.0, 8.0), (2.0, 25.0)), drift_mm=0.05),
    4: Scenario(
        duration_s=4.0, channels=1, units=8, peak_mv=(0.2, 1.0), jitter_s=25e-6, drift_mm=0.1
    ),
}


@dataclass(frozen=True)
class Exercise:
    level: int
    seed: int

    def __post_init__(self) -> None:
        require_in_range("--level", self.level, "train")
        require_in_range("--seed", self.seed, "train")

    @property
    def name(self) -> str:
        return f"training-{self.level}-{self.seed}"

    @property
    def default_session(self) -> Path:
        return default_folder() / f"{self.name}.muapt"

    @cached_property
    def truth(self) -> Annotation:
        return numbered(self._simulation.firings)

    def open(self, path: Path) -> Session:
        """Resume the session in guided mode, or begin it. The record is kept beside it."""
        header = path.with_name(f"{self.name}.hea")
        if path.exists():
            self.read(path).close()
        if not (header.exists() and header.with_suffix(".dat").exists()):
            header.parent.mkdir(parents=True, exist_ok=True)
            write_wfdb(self._simulation.recording, header, overwrite=True)
        return open_session(header, session_path=path, guided=True)

    def read(self, path: Path) -> Session:
        """Open a session of this exercise for reading."""
        if not path.exists():
            raise MuaptError(
                f"Level {self.level} with seed {self.seed} has not been begun in {path}. "
                "Run muapt train on a terminal, without --json. Over SSH, use ssh -t."
            )
        session = Session.open(path, read_only=True)
        if Path(session.link.path).stem != self.name:
            session.close()
            raise MuaptError(
                f"{path} is not of level {self.level} with seed {self.seed}. "
                "Give its own --level and --seed, or another --session."
            )
        return session

    @cached_property
    def _simulation(self) -> Simulation:
        return simulate(replace(LEVELS[self.level], seed=self.seed), self.name)
