"""Numbers out of range, and output that cannot be written, get one line and no traceback."""

import inspect
import resource
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from typer.main import get_command

from muapt.engine import MuaptError, export, open_session
from muapt.engine.model import Firings, Template, Unit
from muapt.engine.ranges import range_of
from muapt.tui.commands import build_app


@pytest.fixture
def session(record_path):
    with open_session(record_path) as opened:
        before = opened.decomposition
        after = before.with_unit(Unit(1, (Template(0.0, np.ones((2, 21))),)))
        opened.commit("add", before, replace(after, firings=Firings.of(np.arange(1, 40) / 10, 1)))
        yield opened


def test_every_number_has_a_range_that_the_help_states_and_the_command_checks():
    checked, app = 0, build_app()
    commands = get_command(app).commands
    for declared in app.registered_commands:
        command = commands[declared.name]
        parameters = inspect.signature(declared.callback).parameters
        given = ["absent" for each in command.params if each.required]
        for option in command.params:
            kind, flag = parameters[option.name].annotation, option.opts[0]
            if kind not in (int, float, int | None, float | None):
                continue
            allowed = range_of(flag, declared.name)
            assert option.help.endswith(f"Give {allowed}.")
            value = "nan" if issubclass(float, kind) else str(allowed.least - 1)
            with pytest.raises(MuaptError, match=f"^{flag} cannot be {value}. Give "):
                command.main([*given, flag, value], standalone_mode=False)
            checked += 1
    assert checked > 40


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("decompose --rate 10", "at 10 Hz, too slowly"),
        ("decompose --rate 1e7", "too fast"),
        ("analyze --step 1e-9", "--step cannot be 1e-09. Give 0.0001 to 1,000,000 s."),
    ],
)
def test_a_number_that_would_hang_is_refused(line, words, muapt, record_path, sessions_folder):
    result = muapt(*line.split(), record_path)
    assert (result.code, words in result.err, result.err.count("\n")) == (1, True, 1)
    assert not list(sessions_folder.iterdir())


def test_a_header_of_1_hz_is_described_but_not_decomposed(muapt, record_path):
    record_path.write_text(record_path.read_text().replace(" 10000 ", " 1 ", 1))
    assert "at 1 Hz" in muapt("info", record_path).out
    assert "at 1 Hz, too slowly" in muapt("decompose", record_path).err


@pytest.mark.parametrize("ending", [".pdf", ".png", ".csv", ".npz", ".mat", ".json", ".nwb"])
def test_an_export_that_cannot_be_written_is_told_and_leaves_nothing(session, tmp_path, ending):
    (folder := tmp_path / "out").mkdir()
    export(session, tmp_path / f"a{ending}")  # so that imports and font caches are written first
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    with pytest.raises(MuaptError, match="cannot be written: File too large"):
        resource.setrlimit(
            resource.RLIMIT_FSIZE, ((tmp_path / f"a{ending}").stat().st_size // 2, limits[1])
        )
        try:
            export(session, folder / f"a{ending}")
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert not list(folder.iterdir())


@pytest.mark.parametrize(
    ("redirection", "cause"), [(">&-", "it is closed"), (">/dev/full", "No space left on device")]
)
def test_an_output_that_is_closed_or_full_is_told(session, muapt_process, redirection, cause):
    command = ["sh", "-c", f'"$@" {redirection}', "sh", *muapt_process, "export", session.path, "-"]
    ended = subprocess.run(command, capture_output=True, text=True)
    said = f"muapt: The output cannot be written: {cause}. Send it elsewhere.\n"
    assert (ended.returncode, ended.stderr) == (1, said)
