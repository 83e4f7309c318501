"""`muapt demo`."""

from typer import Context

from .decompose import decompose_and_report
from .output import echo, on_terminal
from .parameters import Ascii, wants_ascii

RECORD = "muapt-demo.hea"


def demo(context: Context, ascii_only: Ascii = False) -> None:
    """Simulate a three-channel record, decompose it and open it.

    The record and its session stay in the sessions folder, so the next demo resumes them.
    """
    from ...engine.session import default_folder, open_session
    from ...engine.simulation import DEMO, simulate, write_wfdb

    header = default_folder() / RECORD
    if not (header.exists() and header.with_suffix(".dat").exists()):
        header.parent.mkdir(parents=True, exist_ok=True)
        write_wfdb(simulate(DEMO).recording, header, overwrite=True)
    with open_session(header) as session:
        if not session.history():
            decompose_and_report(session)
        if on_terminal():
            from ..app import run_workbench
            from ..preferences_file import read_preferences

            run_workbench(session, read_preferences(ascii_only=wants_ascii(context, ascii_only)))
        else:
            echo(f"On a terminal, see it with: muapt open {session.path}")
