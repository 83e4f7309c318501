"""The terminal's bytes as events, with the time given by the test."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from textual import events

from muapt.tui.core.keyboard import Keyboard


def heard(*pieces, gap_s=0.25):
    """Return the keys, and each paste in a list, of pieces that arrive so far apart."""
    keyboard, found = Keyboard(), []
    for index, piece in enumerate([*pieces, *[b""] * 20]):
        found += keyboard.feed(piece, index * gap_s)
        found += keyboard.feed(b"", (index + 0.99) * gap_s)
    return [
        each.key if isinstance(each, events.Key) else [each.text]
        for each in found
        if isinstance(each, events.Key | events.Paste)
    ]


@pytest.mark.parametrize(
    ("pieces", "meant"),
    [
        ([b"\x1b", b"x"], ["escape", "x"]),
        ([b"\x1b\r"], ["escape"]),
        ([b"\x1b[1;3B"], ["escape"]),  # tmux's way to join esc and down
        ([b"\x1b\x1b[C"], ["escape", "right"]),
        ([b"\x1b\x03"], ["ctrl+c"]),
        ([b"\x1b[", b"1;2", b"C"], ["shift+right"]),
        ([b"\x1b", b"O", b"3"], ["escape", "O", "3"]),
        ([b"\x1b", b"P"], ["escape", "P"]),
        ([b"\x1b", b"[", b"["], ["escape", "left_square_bracket", "left_square_bracket"]),
        ([b"\x1b]"], ["]"]),
        (["\x1bé".encode()], ["é"]),
        ([b"\xc3", b"\xa9\xffa"], ["é", "a"]),
        ([b"\x1bP>|unfinished\x03"], ["ctrl+c"]),
        ([b"\x1b[120;1;120u\x1b[27u"], ["x", "escape"]),
        ([b"sns1a"], [*"sns1a"]),
        ([b"s" * 50], ["s"] * 50),
        ([b"G12.5\r"], ["G", "1", "2", "full_stop", "5", "enter"]),
        ([b"a long line", b"xs"], [["a long line"], ["xs"]]),
        ([b"0.1,0.2,0.3,0.4"], [["0.1,0.2,0.3,0.4"]]),
        ([b"\x1b[200~never ends"], [["never ends"]]),
        ([b"\x1b[200~a\x1b[31mb\x1b[201~"], [["ab"]]),
    ],
)
def test_bytes_become_what_was_meant(pieces, meant):
    assert heard(*pieces) == meant


@pytest.mark.parametrize("gap_s", [0.01, 0.25, 1, 2.5])
@pytest.mark.parametrize("sequence", [b"\x1b[D", b"\x1bOA", b"\x1b[1;2A", b"\x1b[?62;4c"])
def test_a_sequence_gives_no_letter_that_edits_however_it_is_cut(sequence, gap_s):
    keys = heard(*(bytes([byte]) for byte in sequence), gap_s=gap_s)
    assert not set(keys) & set("ADc0123456789")


@given(st.lists(st.sampled_from([*b"\x1b\x1b\x1b[[OP]_M;0123<?u~\\x\x07\xc3\xff"]), max_size=30))
def test_after_any_bytes_and_a_pause_a_key_is_a_key(codes):
    assert heard(bytes(codes), b"q", gap_s=4)[-1] == "q"
