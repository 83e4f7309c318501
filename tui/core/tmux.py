"""The terminals that are attached to tmux. It tells a program nothing when they change."""

import os
import subprocess
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

from .capabilities import Capabilities, plausible_cell

ASK_EVERY_S = 1.0
TIMEOUT_S = 2.0
# Images that pass through tmux are lost while the pane is hidden, or is being redrawn.
_VIEW = (
    "#{client_pid} #{window_id} #{window_zoomed_flag} #{pane_width}x#{pane_height} #{pane_in_mode}"
)
_FORMAT = (
    "#{client_cell_width}|#{client_cell_height}|#{client_termfeatures}|#{allow-passthrough}|"
    f"{_VIEW}|#{{client_termtype}}"
)


@dataclass(frozen=True)
class Client:
    """A terminal that is attached to this pane's session."""

    name: str
    sixel: bool
    cell: tuple[int, int] | None
    passthrough: bool
    view: str  # when this changes, the terminal may lack images

    def seen_through(self, tmux: Capabilities) -> Capabilities:
        """Return what this terminal can show by way of a tmux that says so much of itself."""
        name = self.name if self.passthrough else ""
        return replace(tmux, name=name, sixel=self.sixel and tmux.sixel, cell=self.cell)


def in_tmux() -> bool:
    return bool(os.environ.get("TMUX") and os.environ.get("TMUX_PANE"))


def attached_clients() -> tuple[Client, ...]:
    """Return the terminals on this pane's session, or none if tmux cannot be asked."""
    words = ["tmux", "list-clients", "-t", os.environ["TMUX_PANE"], "-F", _FORMAT]
    clients = []
    with suppress(OSError, ValueError, subprocess.SubprocessError):
        listed = subprocess.check_output(
            words, stdin=subprocess.DEVNULL, stderr=subprocess.DEVNULL, timeout=TIMEOUT_S
        )
        for line in listed.decode(errors="replace").splitlines():
            width, height, features, passthrough, view, name = line.split("|", 5)
            cell = plausible_cell(int(width or 0), int(height or 0))
            sixel, passes = "sixel" in features.split(","), passthrough in ("1", "on", "all")
            clients.append(Client(name, sixel, cell, passes, view))
    return tuple(clients)


def watch_clients(changed: Callable[[tuple[Client, ...]], object], stop: threading.Event) -> None:
    """Call `changed` at first and after each change, and once more when tmux has come to rest."""
    before: list[tuple[Client, ...] | None] = [None, None]
    while not stop.is_set():
        clients = attached_clients()
        if before != [clients, clients]:
            changed(clients)
        before = [before[1], clients]
        stop.wait(ASK_EVERY_S)
