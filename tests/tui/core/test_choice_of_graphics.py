"""Which kind of graphics follows from what a terminal, tmux and the operator say."""

from functools import reduce

import pytest

from muapt.tui.core.capabilities import Capabilities
from muapt.tui.core.graphics import Graphics
from muapt.tui.core.preferences import Preferences
from muapt.tui.core.tmux import Client

SIXEL, PLAIN, CELL = "\x1b[?62;4;22c", "\x1b[?64;1;22c", (9, 18)
AUTO = Preferences(ascii=False)


def replies(name, *others):
    return reduce(Capabilities.after, (f"\x1bP>|{name}\x1b\\", *others), Capabilities())


@pytest.mark.parametrize(
    ("said", "cell", "kind"),
    [
        (Capabilities(), CELL, "braille"),
        (replies("kitty(0.41.1)", PLAIN), CELL, "kitty"),
        (replies("kitty(0.26.5)", PLAIN), CELL, "braille"),
        (replies("ghostty 1.1.3", PLAIN), CELL, "kitty"),
        (replies("XTerm(379)", PLAIN), CELL, "braille"),
        (replies("XTerm(379)", SIXEL), CELL, "sixel"),
        (replies("", SIXEL), None, "braille"),
        (replies("", SIXEL, "\x1b[6;20;10t"), None, "sixel"),
        (replies("", SIXEL, "\x1b[6;0;99999t"), None, "braille"),
        (replies("tmux 3.6a", SIXEL), CELL, "braille"),  # beyond an SSH link, it cannot be asked
    ],
)
def test_in_doubt_it_is_braille(said, cell, kind, monkeypatch):
    monkeypatch.delenv("TMUX", raising=False)
    assert Graphics(AUTO, said, cell).kind == kind


KITTY = Client("kitty(0.41.1)", False, CELL, True, "")
XTERM = Client("XTerm(379)", True, CELL, False, "")


@pytest.mark.parametrize(
    ("attributes", "clients", "kind"),
    [
        (SIXEL, (), "braille"),
        (SIXEL, (KITTY,), "kitty"),
        (SIXEL, (Client("kitty(0.41.1)", False, CELL, False, ""),), "braille"),
        (SIXEL, (XTERM,), "sixel"),
        (PLAIN, (XTERM,), "braille"),
        (SIXEL, (XTERM, KITTY), "braille"),
    ],
)
def test_in_tmux_the_attached_terminals_decide(attributes, clients, kind, monkeypatch):
    monkeypatch.setenv("TMUX", "socket")
    monkeypatch.setenv("TMUX_PANE", "%0")
    assert Graphics(AUTO, replies("tmux 3.6a", attributes), CELL, clients).kind == kind


def test_a_chosen_kind_overrules_the_terminal_and_the_locale():
    assert Graphics(Preferences(graphics="sixel", ascii=True)).kind == "sixel"
    assert Graphics(Preferences(ascii=True), replies("", SIXEL), CELL).kind == "ascii"
