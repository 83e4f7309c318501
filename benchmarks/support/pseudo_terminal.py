"""The command on a pseudo-terminal that is its controlling one, as under sshd."""

import fcntl
import os
import re
import select
import struct
import subprocess
import sys
import termios
from contextlib import suppress

import pyte

LAUNCH = (
    "import fcntl, termios; fcntl.ioctl(0, termios.TIOCSCTTY, 0); {prelude}"
    "from muapt.tui.commands import main; raise SystemExit(main())"
)
_NOT_INHERITED = ("COLUMNS", "LINES", "NO_COLOR", "COLORTERM", "COLORFGBG", "TMUX")
_STRING = re.compile(rb"(\x1b[P_][^\x1b]*\x1b\\)")
_BEGUN = re.compile(rb"\x1b[P_]|\x1b\Z")


class PseudoTerminal:
    def __init__(
        self,
        *arguments: object,
        size: tuple[int, int] = (120, 36),
        cell: tuple[int, int] = (0, 0),
        prelude: str = "",
        **environment: str,
    ) -> None:
        self.screen = pyte.Screen(*size)
        self._stream = pyte.ByteStream(self.screen)
        self.output = self._unfinished = b""
        self.image_bytes = 0
        self.master, slave = os.openpty()
        self.open = True
        self.cell = cell
        self.resize(*size)
        kept = {name: value for name, value in os.environ.items() if name not in _NOT_INHERITED}
        environment = kept | {"TERM": "xterm-256color", "LC_ALL": "C.UTF-8"} | environment
        self.process = self.launch(slave, list(map(str, arguments)), prelude, environment)
        os.close(slave)

    def launch(self, slave: int, words: list[str], prelude: str, environment: dict[str, str]):
        return subprocess.Popen(
            [sys.executable, "-c", LAUNCH.format(prelude=prelude), *words],
            stdin=slave,
            stdout=slave,
            stderr=slave,
            start_new_session=True,
            env=environment,
        )

    @property
    def text(self) -> str:
        return "\n".join(self.screen.display)

    def resize(self, columns: int, rows: int) -> None:
        self.screen.resize(rows, columns)
        window = struct.pack("4H", rows, columns, columns * self.cell[0], rows * self.cell[1])
        fcntl.ioctl(self.master, termios.TIOCSWINSZ, window)

    def send(self, keys: str) -> None:
        os.write(self.master, keys.encode())

    def receive(self, wait_s: float) -> bytes:
        """Return the program's new output, without the slow emulation that `show` does."""
        if select.select([self.master], [], [], wait_s)[0]:
            with suppress(OSError):  # the other side has closed
                return os.read(self.master, 1 << 16)
        return b""

    def show(self, data: bytes) -> None:
        self.output += data
        *parts, self._unfinished = _STRING.split(self._unfinished + data)
        for text, string in zip(parts[::2], parts[1::2], strict=True):
            self.show_text(text)
            self.show_string(string)
        begun = _BEGUN.search(self._unfinished)
        cut = begun.start() if begun else len(self._unfinished)
        self.show_text(self._unfinished[:cut])
        self._unfinished = self._unfinished[cut:]

    def show_text(self, data: bytes) -> None:
        self._stream.feed(data)

    def show_string(self, string: bytes) -> None:
        """Take an image, which pyte would show as text."""
        self.image_bytes += len(string)

    def read(self, wait_s: float) -> bytes:
        self.show(data := self.receive(wait_s))
        return data

    def hang_up(self) -> None:
        if self.open:
            os.close(self.master)
            self.open = False

    def end(self) -> None:
        self.process.kill()
        self.process.wait()
        self.hang_up()
