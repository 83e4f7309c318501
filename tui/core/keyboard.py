"""The terminal's bytes as keys, clicks, pastes and replies. What may not be a key is not one.

Textual's own parser hands on whatever it does not understand as plain keys, which would edit. So
this one finds where each sequence ends, and gives Textual only whole ones to name.
"""

import re
from codecs import getincrementaldecoder
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import groupby

from textual import events
from textual._xterm_parser import XTermParser
from textual.keys import Keys
from textual.message import Message

ESC_AFTER_S = 0.1  # an escape code that nothing follows for this long is the esc key
INTRO_AFTER_S = 0.4  # and a [ or O after it, which may begin a sequence, is that character
LATE_S = 3.0  # even so, the rest of a sequence is known for what it is until then
PASTE_GAP_S = 0.3  # text that follows a paste this closely is more of it
MAX_TYPED_KINDS = 4  # of characters that come at once, all digits being one kind; more are a paste
MAX_TYPED_RUNS = 12  # a held key is one run
MAX_KEY_BYTES = 32
ALT_GR = "@#$^&[]{}\\|~<>"  # these, and all beyond ASCII, may need AltGr, which can arrive as alt

_ESC = b"\x1b"
_PASTE_START, _PASTE_END = b"\x1b[200~", b"\x1b[201~"
_STRING = rb"(?:P[>01!]|\][0-9]|_G)[^\x00-\x1f]*"
_SEQUENCE = re.compile(
    rb"\x1b(?:\[M[ -\xff]{3}|\[\[[A-E]|\[(?![M\[])[ -?]*[@-~]|O[0-9;]*[@-~]|%b(?:\x07|\x1b\\))"
    % _STRING
)
_UNFINISHED = re.compile(
    rb"\x1b(?:\[M[ -\xff]{0,2}|\[\[|\[[ -?]*|O[0-9;]*|%b\x1b?|[P\]_]|[\xc2-\xf4][\x80-\xbf]{0,2})?"
    % _STRING
)
_ALT = re.compile(rb"\x1b([\xc2-\xf4][\x80-\xbf]+|[^\x1b])")
# After a pause, these are an operator's keys, such as esc and O and a unit's number.
_TYPED_AFTER_ESC = re.compile(rb"\x1b(?:\[[^0-9;<?A-FHIMOZ]|O[^A-FHMP-S])")
_KITTY_KEY = re.compile(r"\x1b\[(\d{1,6})[\d:]*;(\d{1,3})[\d:]*(?:;(\d{1,6}))?u")
_COLOUR = re.compile(r"\x1b\[[0-9;:]*m")
_ALT_BIT, _CTRL_BIT = 2, 4


@dataclass
class Reply(Message):
    """An escape sequence that is no key, such as the terminal's answer to a question."""

    sequence: str


class Burst(events.Paste):
    """Text that came unmarked, but faster than anyone types."""

    @property
    def is_line(self) -> bool:
        return self.text.endswith("\r") and self.text.count("\r") == 1


class Keyboard:
    """`bound` names the keys that have an action, so that one with alt can keep its meaning."""

    def __init__(self, bound: Collection[str] = ()) -> None:
        self._bound = bound
        self._decode = getincrementaldecoder("utf-8")("ignore").decode
        self._waiting = b""  # an unfinished sequence or paste
        self._spent = 0  # how many of its bytes have acted as keys meanwhile
        self._heard_s = self._pasted_s = -LATE_S

    @property
    def waiting(self) -> bool:
        """Whether time alone may bring a key, so that `feed` is due even with no bytes."""
        return bool(self._waiting)

    def feed(self, data: bytes, now_s: float) -> list[Message]:
        """Return the events of the bytes that have arrived together."""
        if data:
            if self._spent and now_s - self._heard_s > LATE_S:
                self._waiting, self._spent = b"", 0
            self._waiting, self._heard_s = self._waiting + data, now_s
        parts = list(self._parts(now_s - self._heard_s))
        text = "".join(part for part in parts if isinstance(part, str))
        replies = [part for part in parts if isinstance(part, Reply)]
        pastes: list[Message] = [part for part in parts if isinstance(part, events.Paste)]
        coloured = any(_COLOUR.fullmatch(reply.sequence) for reply in replies)
        follows = len(text) > 1 and now_s - self._pasted_s < PASTE_GAP_S
        if pastes or follows or (text and (coloured or _looks_pasted(text))):
            self._pasted_s = now_s
            return [*replies, *pastes, *([Burst(text)] if text else [])]
        return [
            event
            for part in parts
            for event in (XTermParser().feed(part) if isinstance(part, str) else [part])
        ]

    def _parts(self, quiet_s: float) -> Iterator[str | Message]:
        """Take plain text and the events of whole sequences from the waiting bytes."""
        while data := self._waiting:
            if not data.startswith(_ESC):
                text = data.partition(_ESC)[0]
                self._take(len(text))
                yield from filter(None, [self._decode(text)])
            elif data.startswith(_PASTE_START):
                end = data.rfind(_PASTE_END)  # an earlier one was in the text
                if end < 0 and quiet_s < LATE_S:
                    return
                self._take(len(data) if end < 0 else end + len(_PASTE_END))
                text = _SEQUENCE.sub(b"", data if end < 0 else data[:end])
                yield events.Paste(text.decode(errors="ignore"))
            elif self._spent and _TYPED_AFTER_ESC.match(data):
                self._take(self._spent)
            elif found := _SEQUENCE.match(data):
                self._take(found.end())
                yield from self._events_of(found[0].decode(errors="replace"))
            elif _UNFINISHED.fullmatch(data) and not _is_alt_character(data):
                yield from self._after_silence(quiet_s)
                return
            elif (found := _UNFINISHED.match(data)) and found.end() > 2 and data[1] < 0x80:
                self._take(len(found[0].removesuffix(_ESC)))  # a sequence that broke off
            elif self._spent:
                self._take(self._spent)
            elif found := _ALT.match(data):
                self._take(found.end())
                yield self._with_alt(found[1].decode(errors="ignore"))
            else:
                self._take(1)
                yield _escape()

    def _take(self, count: int) -> None:
        self._waiting, self._spent = self._waiting[count:], 0

    def _after_silence(self, quiet_s: float) -> Iterator[Message]:
        data, spent = self._waiting, self._spent
        if len(data) == 1 and quiet_s >= ESC_AFTER_S and spent < 1:
            self._spent = 1
            yield _escape()
        elif len(data) == 2 and quiet_s >= INTRO_AFTER_S and spent < 2:
            self._spent, character = 2, data[1:].decode(errors="ignore")
            yield from _keys_of(character) if spent else [self._with_alt(character)]
        if quiet_s >= LATE_S:
            self._take(len(data))

    def _events_of(self, sequence: str) -> Iterator[Message]:
        if (found := _KITTY_KEY.fullmatch(sequence)) and (int(found[2]) - 1) & _ALT_BIT:
            # This protocol never takes esc for alt. Windows gives AltGr as ctrl and alt.
            key = self._with_alt(chr(int(found[3] or found[1])))
            if key.character != "\x1b" and (key.character or not (int(found[2]) - 1) & _CTRL_BIT):
                yield key
            return
        known = _keys_of(sequence) if sequence[1] in "[O" and len(sequence) <= MAX_KEY_BYTES else []
        if sequence.startswith("\x1b[M") or sequence.endswith("t") or not known:
            yield Reply(sequence)
            return
        for event in known if sequence.endswith("u") else known[:1]:
            with_alt = isinstance(event, events.Key) and "alt+" in event.key
            yield _escape() if with_alt else event

    def _with_alt(self, character: str) -> events.Key:
        """Return the key for a character after an escape code: alt, AltGr, or esc and then a key.

        tmux holds esc back, and joins it to the next key. Only the esc is safe to act on.
        """
        if (name := f"alt+{character}") in self._bound:
            return events.Key(name, None)
        if character == "\x03":
            return events.Key("ctrl+c", None)
        if character and character.isprintable() and (character in ALT_GR or character > "~"):
            return events.Key(character, character)
        return _escape()


def _escape() -> events.Key:
    return events.Key(Keys.Escape.value, "\x1b")


def _keys_of(sequence: str) -> list[Message]:
    """Return Textual's events for one whole sequence. A new parser has nothing left over."""
    try:
        return list(XTermParser().feed(sequence)) if sequence else []
    except (ValueError, OverflowError):  # numbers that no terminal sends
        return []


def _is_alt_character(data: bytes) -> bool:
    return len(data) > 2 and data[1] >= 0x80 and bool(data[1:].decode(errors="ignore"))


def _looks_pasted(text: str) -> bool:
    """Return whether text that came at once is more varied than keys that a slow link held up."""
    runs = [key for key, _ in groupby(text)]
    kinds = {"0" if key.isdigit() else key for key in runs}
    if "\x7f" in kinds or "\x03" in kinds:  # backspace and ctrl+c are only ever typed
        return False
    prose = len(runs) > 2 and bool(kinds & set(" /\n"))
    return prose or len(kinds) > MAX_TYPED_KINDS or len(runs) > MAX_TYPED_RUNS
