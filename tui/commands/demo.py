"""`muapt demo`."""

from typer import Context

from ... import engine
from .decompose import decompose_and_report
from .output import echo, on_terminal
from .parameters import ASCII, GRAPHICS, GraphicsKind
from .screens import show

RECORD = "muapt-demo.hea"


def demo(
    context: Context, graphics: GraphicsKind | None = GRAPHICS, ascii_only: bool = ASCII
) -> None:
    """Simulate a three-channel record, decompose it and open it.

    The record and its session stay in the sessions folder, so the next demo resumes them.
    """
    from ...engine.session import default_folder
    from ...engine.simulation import DEMO, simulate, write_wfdb

    header = default_folder() / RECORD
    if not (header.exists() and header.with_suffix(".dat").exists()):
        header.parent.mkdir(parents=True, exist_ok=True)
        write_wfdb(simulate(DEMO).recording, header, overwrite=True)
    with engine.open_session(header) as session:
        if not session.history():
            decompose_and_report(session)
        if on_terminal():
            show(context, session)
        else:
            echo(f"On a terminal, see it with: muapt open {session.path}")
