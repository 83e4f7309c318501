"""A user's script, written for the first release. It is frozen: if it fails, mend muapt.

It works in the current folder, and needs MUAPT_SESSIONS to name an empty one.
"""

import csv
import io
import json
import os
import pty
import subprocess
import sys
from contextlib import redirect_stdout
from importlib.metadata import entry_points
from pathlib import Path

from muapt.engine import (
    Decomposition,
    MuaptError,
    Outcome,
    ReadOptions,
    Recording,
    Session,
    export,
    open_session,
    read_recording,
    run_batch,
)

MUAPT = Path(sys.executable).with_name("muapt")


def muapt(line, status=0):
    """Run the installed command in this process, which saves starting Python for each."""
    (command,) = entry_points(group="console_scripts", name="muapt")
    sys.argv, ended = ["muapt", *line.split()], 0
    with redirect_stdout(io.TextIOWrapper(io.BytesIO(), "utf-8")) as printed:
        try:
            command.load()()
        except SystemExit as stop:
            ended = stop.code or 0
    assert ended == status, line
    printed.seek(0)
    return printed.read()


def ask(line, keys):
    answer = json.loads(muapt(f"{line} --json"))
    assert set(keys.split()) <= set(answer), (line, list(answer))
    return answer


def show(line):
    """Run a command on a terminal until it takes the screen, and then kill it."""
    near, far = pty.openpty()
    with subprocess.Popen([MUAPT, *line.split()], stdin=far, stdout=far, stderr=far) as process:
        os.close(far)
        shown = b""
        while b"\x1b[?1049h" not in shown:
            more = os.read(near, 4096)
            assert more, (line, shown)
            shown += more
        process.kill()
    os.close(near)


def rows(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


Path("study").mkdir()
assert muapt("--version").startswith("muapt ")
ask(
    "simulate study/a.hea --seed 1 --duration 4 --rate 10000 --channels 2 --units 3 --background 5",
    "seed duration_s rate_hz channels records",
)

recording = read_recording("study/a.hea", channels=[1], unit="mV")
assert isinstance(recording, Recording)
assert (recording.name, recording.rate_hz, recording.samples) == ("a", 10_000, 40_000)
assert (recording.duration_s, recording.read_emg(10, 20).shape) == (4, (1, 10))
assert (recording.force.kind, list(recording.warnings)) == ("force", [])
first = recording.channels[0]
assert (first.kind, first.unit, first.rate_hz, first.samples) == ("emg", "mV", 10_000, 40_000)
assert first.name and len(first.read(0, 5)) == 5
try:
    read_recording("absent.hea")
except MuaptError as error:
    assert "absent.hea" in str(error)
else:
    raise AssertionError("A missing file was read.")

shares = []
options = ReadOptions.of(channels="1,2")
with open_session("study/a.hea", session_path="a.muapt", options=options, guided=False) as session:
    session.decompose("auto", within_s=None, progress=lambda share, stage: shares.append(share))
    found = session.decomposition
    assert isinstance(found, Decomposition) and found.units and 0 <= min(shares) <= max(shares) <= 1
    assert session.undo() and not session.decomposition.units and session.undo() is None
    assert session.redo() and session.redo() is None
    export(session, "a.csv")
    export(session, "units.csv", what="units", overwrite=True)
firings = found.firings
count = len(firings.time_s)
assert count == len(firings.unit) == len(firings.confidence) == len(firings.by_operator)
assert count == sum(len(found.train(unit)) for unit in found.units) == len(rows("a.csv"))
assert {"time_s", "unit"} <= set(rows("a.csv")[0]) and len(rows("units.csv")) == len(found.units)
with Session.open("a.muapt", read_only=True) as session:
    assert (session.path.name, session.recording.name) == ("a.muapt", "a")

(outcome,) = run_batch("study", jobs=1, sessions="batch", exports=["csv"], export_folder="out")
assert isinstance(outcome, Outcome) and outcome.ok and outcome.status == "decomposed"
assert outcome.firings == len(rows("out/a.csv")) and outcome.session.is_file()
muapt("batch study --sessions batch --jobs 1 --table table.csv")
assert [row["status"] for row in rows("table.csv")] == ["kept"]

muapt(
    "decompose study/a.hea --annotation a.csv --keep-edits --from 1 --to 2 "
    "--session b.muapt --export b.eaf"
)
assert muapt("export a.muapt -") == Path("a.csv").read_text()
keys = "name rate_hz samples duration_s channels warnings faults units firings edits notes"
assert (
    ask("info a.muapt", f"{keys} estimated_accuracy estimated_errors unit_quality checkpoints")[
        "firings"
    ]
    == count
)
assert (
    ask("compare a.csv a.muapt", "a b pairs only_a only_b unscored disagreements")["agreement"] == 1
)
ask(
    "check study/a.hea --at 0", "recording verdict reasons start_s stop_s noise_mv unit_count units"
)
ask(
    "analyze a.muapt --from 0 --to 4 --window 1",
    "name rate_hz start_s stop_s window_s step_s warnings channels",
)
muapt("report a.muapt --html a.html")
assert "<table" in Path("a.html").read_text()
show("train --level 1 --seed 1")
muapt("train --level 1 --seed 1 --json", status=1)
show("open study/a.hea --guided --ascii --session guided.muapt")
assert ask("info guided.muapt", "units")["units"] == 0
muapt("demo")
assert "muapt-demo" in muapt("")
muapt("open a.muapt --guided --ascii", status=1)
muapt("open --no-such-option", status=2)

Path("study").rename("moved")
muapt("relink b.muapt moved/a.hea")
with open_session("b.muapt") as session:
    assert session.recording.samples == 40_000
    kept = len(session.decomposition.firings.time_s)
Path("b.muapt").write_bytes(b"")
muapt("info b.muapt", status=1)
muapt("recover b.muapt --to c.muapt")
with Session.open("c.muapt") as session:
    assert len(session.decomposition.firings.time_s) == kept
print("All is as first released.")
