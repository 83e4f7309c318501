"""Ending the process at once when it is told to, or when its terminal is gone.

Every edit is on disk before it is shown, so nothing needs to be saved on the way out. Python runs
signal handlers only in the main thread, which may be busy or stuck writing, so a thread waits.
"""

import os
import select
import signal
import sys
import termios
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, NoReturn

from .crash import before_a_fault_ends_us

ENDING_SIGNALS = (signal.SIGTERM, signal.SIGHUP)
# Turns off what Textual turned on: mouse, focus and paste reports, key protocol, second screen.
RESET = (
    b"\x1b[?1000l\x1b[?1003l\x1b[?1015l\x1b[?1006l\x1b[?1016l\x1b[?1004l\x1b[?2004l\x1b[?2048l"
    b"\x1b[?2026l\x1b[<u\x1b[0m\x1b[?7h\x1b[?1049l\x1b[?25h"
)
CANCEL = b"\x18\x1b\\"  # ends an escape sequence or an image that was cut short
RESET_TIMEOUT_S = 0.2  # a stalled link must not keep the process alive


@contextmanager
def ending_with_the_terminal(last_words: Callable[[], str] = str) -> Iterator[None]:
    """End the process on SIGTERM, on SIGHUP, or when standard input hangs up.

    `last_words` gives what must be written before the reset, also after a fault in compiled code.
    """
    terminal = sys.stdin.fileno()
    reset = partial(_reset, terminal, termios.tcgetattr(terminal), last_words)
    signals, alarm = os.pipe()
    os.set_blocking(alarm, False)
    # The handlers do nothing: having one makes Python write the signal's number to the pipe.
    handlers = {number: signal.signal(number, lambda *_: None) for number in ENDING_SIGNALS}
    earlier_alarm = signal.set_wakeup_fd(alarm, warn_on_full_buffer=False)
    watcher = threading.Thread(target=_watch, args=(terminal, reset, signals), daemon=True)
    watcher.start()
    try:
        with before_a_fault_ends_us(reset):
            yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        signal.set_wakeup_fd(earlier_alarm)
        os.close(alarm)
        watcher.join()
        os.close(signals)


def _watch(terminal: int, reset: Callable[[], None], signals: int) -> None:
    poller = select.poll()
    poller.register(terminal, select.POLLHUP)
    poller.register(signals, select.POLLIN)
    while True:
        for source, events in poller.poll():
            if source == signals:
                numbers = os.read(signals, 64)
                if not numbers:
                    return
                for number in set(numbers).intersection(ENDING_SIGNALS):
                    _end(reset, number)
            elif events & select.POLLNVAL:  # macOS cannot poll a terminal
                poller.unregister(terminal)
            else:
                _end(reset, signal.SIGHUP)


def _end(reset: Callable[[], None], number: int) -> NoReturn:
    resetter = threading.Thread(target=reset, daemon=True)
    resetter.start()
    resetter.join(RESET_TIMEOUT_S)
    os._exit(128 + number)


def _reset(terminal: int, modes: list[Any], last_words: Callable[[], str]) -> None:
    with suppress(OSError, termios.error):
        termios.tcsetattr(terminal, termios.TCSANOW, modes)
        # Textual's thread may still be writing frames, which must not follow the reset.
        screen, nowhere = os.dup(2), os.open(os.devnull, os.O_WRONLY)
        os.dup2(nowhere, 2)
        termios.tcflush(screen, termios.TCOFLUSH)
        os.write(screen, CANCEL + last_words().encode() + RESET)
