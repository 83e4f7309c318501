"""Textual's terminal driver, with our reading of input, and an eye on how fast the link is."""

import fcntl
import os
import select
import signal
import struct
import termios
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, cast

from textual.drivers.linux_driver import LinuxDriver
from textual.message import Message

from .capabilities import QUESTIONS, plausible_cell
from .keyboard import Keyboard, Reply

CLICKS_AND_WHEEL = "\x1b[?1000h\x1b[?1006h"  # reports of motion would load the link and the CPU
ASK_RECEIPT, RECEIPT = "\x1b[5n", "\x1b[0n"
MAX_FRAMES_UNDER_WAY = 2
MAX_UNWRITTEN = 4096  # characters
RECEIPT_PATIENCE_S = 5.0  # after this long, one is taken to be lost
QUIT_PATIENCE_S = 2.0  # for receipts, which would otherwise reach the shell
POLL_S, WAITING_POLL_S = 0.1, 0.02
GATHER_S = 0.003  # text that follows this soon came with it


class LinkFree(Message):
    """A frame that was held back can be sent now."""


class _CountedFile:
    """Counts the characters that have left for the terminal."""

    def __init__(self, file: IO[str], flushed: Callable[[], None]) -> None:
        self._file, self._flushed = file, flushed
        self.written = 0

    def write(self, text: str) -> None:
        self._file.write(text)
        self._file.flush()
        self.written += len(text)
        self._flushed()

    def flush(self) -> None:
        """Each write is flushed already."""


class TerminalDriver(LinuxDriver):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._counted = _CountedFile(cast(IO[str], self._file), self._tell_if_free)
        self._file = cast(Any, self._counted)
        self.bound_keys: set[str] = set()
        self.last_words: Callable[[], str] = str  # are written on leaving the screen
        self._queued = 0
        self._under_way: deque[float] = deque()  # when each frame without a receipt was sent
        self._held = False
        self._continued = False

    @property
    def cell(self) -> tuple[int, int] | None:
        """A cell's size in pixels, if the window's is known."""
        rows, columns, width, height = self._window()
        return plausible_cell(width // columns, height // rows) if rows and columns else None

    def must_wait(self) -> bool:
        """Return whether a frame would only queue up. If so, `LinkFree` will follow."""
        self._held = True  # first, or the other threads could miss it
        self._held = busy = self._busy()
        return busy

    def ask_receipt(self) -> None:
        """Have the terminal say when it has come this far. SSH would buffer many frames."""
        self._under_way.append(time.monotonic())
        self.write(ASK_RECEIPT)

    def write(self, data: str) -> None:
        self._queued += len(data)
        super().write(data)

    def start_application_mode(self) -> None:
        super().start_application_mode()  # type: ignore[no-untyped-call]
        self.write(QUESTIONS)

    def stop_application_mode(self) -> None:
        end_s = time.monotonic() + QUIT_PATIENCE_S
        while self._under_way and time.monotonic() < end_s:
            time.sleep(WAITING_POLL_S / 4)
        self._under_way.clear()
        self.write(self.last_words())
        super().stop_application_mode()

    def suspend(self) -> bool:
        """Stop as ctrl+z does, and return once back in front. False means that no shell let us."""
        self.suspend_application_mode()
        self._continued = False
        handler = signal.signal(signal.SIGTSTP, signal.SIG_DFL)
        os.killpg(0, signal.SIGTSTP)  # make, or whatever started us
        time.sleep(WAITING_POLL_S)  # the signal may go to another thread
        signal.signal(signal.SIGTSTP, handler)
        with suppress(termios.error):  # after bg, this stops us until fg
            termios.tcsetattr(self.fileno, termios.TCSANOW, termios.tcgetattr(self.fileno))
        self.start_application_mode()
        return self._continued

    def run_input_thread(self) -> None:
        keyboard = Keyboard(self.bound_keys)
        while not self.exit_event.is_set():
            data = self._read(WAITING_POLL_S if keyboard.waiting else POLL_S)
            for event in keyboard.feed(data, time.monotonic()):
                if isinstance(event, Reply) and event.sequence == RECEIPT:
                    with suppress(IndexError):
                        self._under_way.popleft()
                else:
                    self.send_message(event.set_sender(self._app))
            self._tell_if_free()

    def _run_input_thread(self) -> None:
        try:
            self.run_input_thread()
        except Exception as error:  # Textual would end with status 0
            self._loop.call_soon_threadsafe(self._app._handle_exception, error)

    def _read(self, wait_s: float) -> bytes:
        """Return all that arrives together, or nothing after `wait_s`."""
        data = b""
        while select.select([self.fileno], [], [], wait_s)[0]:
            more = b""
            with suppress(OSError):
                more = os.read(self.fileno, 1 << 16)
            if not more:  # hung up, which ends the process elsewhere
                self.exit_event.wait(POLL_S)
                break
            data += more
            wait_s = 0 if data.startswith(b"\x1b") else GATHER_S
        return data

    def _busy(self) -> bool:
        with suppress(IndexError):
            if time.monotonic() - self._under_way[0] > RECEIPT_PATIENCE_S:
                self._under_way.popleft()
        unwritten = self._queued - self._counted.written
        return unwritten > MAX_UNWRITTEN or len(self._under_way) >= MAX_FRAMES_UNDER_WAY

    def _tell_if_free(self) -> None:
        if self._held and not self._busy():
            self._held = False
            self._app.post_message(LinkFree())

    def _window(self) -> tuple[int, ...]:
        with suppress(OSError):
            return struct.unpack("4H", fcntl.ioctl(self.fileno, termios.TIOCGWINSZ, bytes(8)))
        return 0, 0, 0, 0

    def _get_terminal_size(self) -> tuple[int, int]:
        """Return the window's size. An exported COLUMNS counts only where it has none."""
        rows, columns, *_ = self._window()
        return (columns, rows) if rows and columns else super()._get_terminal_size()

    def _enable_mouse_support(self) -> None:
        if self._mouse:
            self.write(CLICKS_AND_WHEEL)

    def _query_in_band_window_resize(self) -> None:
        """SIGWINCH serves. Reports in band would turn the mouse's cells into pixels."""

    def _sigtstp_application(self, *_: object) -> None:
        self._loop.call_soon_threadsafe(self._app.action_suspend_process)

    def _sigcont_application(self, *_: object) -> None:
        self._continued = True
