"""A pseudo-terminal that shows sixel and kitty images, written from the protocols' descriptions."""

import base64
import io
import re
import time

import numpy as np
from PIL import Image
from pyte.graphics import FG_BG_256

from benchmarks.support.pseudo_terminal import PseudoTerminal
from muapt.tui.plotting.kitty import MARKS

CELL = 10, 20
PAPER, INK = (250, 240, 230), (20, 30, 40)
PLACEHOLDER = "\U0010eeee"
COLOURS = {
    b"\x1b]10;?": "\x1b]10;rgb:1414/1e1e/2828\x1b\\",
    b"\x1b]11;?": "\x1b]11;rgb:fa/f0/e6\x07",
    b"\x1b[5n": "\x1b[0n",
}
ANSWERS = {
    "kitty": {b"\x1b[>q": "\x1bP>|kitty(0.41.1)\x1b\\", **COLOURS, b"\x1b[c": "\x1b[?62;c"},
    "sixel": {b"\x1b[>q": "\x1bP>|XTerm(379)\x1b\\", **COLOURS, b"\x1b[c": "\x1b[?63;1;4;6c"},
    "silent": {},
}


def decode_sixel(sequence):
    """Return RGBA pixels. Those that the image does not set are transparent."""
    head = re.match(r'\x1bP0;1q"1;1;(\d+);(\d+)', sequence)
    width, height = int(head[1]), int(head[2])
    pixels, registers, x, y = np.zeros((height + 6, width, 4), np.uint8), {}, 0, 0
    tokens = re.findall(r"#[\d;]+|[$-]|(?:!\d+)?[?-~]", sequence[head.end() : -2])
    assert "".join(tokens) == sequence[head.end() : -2]
    for token in tokens:
        if token[0] == "#":
            register, *colour = map(int, token[1:].split(";"))
            if colour:
                registers[register] = [*(round(2.55 * each) for each in colour[1:]), 255]
        elif token in "$-":
            x, y = 0, y + 6 * (token == "-")
        else:
            count, bits = int(token[1:-1] or 1), ord(token[-1]) - 63
            assert x + count <= width
            for row in range(bits.bit_length()):
                if bits >> row & 1:
                    pixels[y + row, x : x + count] = registers[register]
            x += count
    assert not pixels[height:].any()
    return pixels[:height]


class PixelTerminal(PseudoTerminal):
    def __init__(self, *arguments, answers="silent", **options):
        self.answers, self.images, self.sent_images = ANSWERS[answers], {}, 0
        self._sixels = {}  # RGBA by cell, until text replaces it
        self._chunks, self._asked = [], b""
        super().__init__(*arguments, cell=CELL, **options)
        draw, erase = self.screen.draw, self.screen.erase_in_display

        def draw_over(text):
            for column in range(self.screen.cursor.x, self.screen.cursor.x + len(text)):
                self._sixels.pop((self.screen.cursor.y, column), None)
            draw(text)

        self.screen.draw = draw_over
        self.screen.erase_in_display = lambda *a, **k: (self._sixels.clear(), erase(*a, **k))
        self._stream = type(self._stream)(self.screen)

    def show_text(self, data):
        super().show_text(data)
        self._asked += data
        for question, answer in self.answers.items():
            self.send(answer * self._asked.count(question))
            self._asked = self._asked.replace(question, b"")
        self._asked = self._asked[-8:].replace(b"\x1b[5n", b"")

    def show_string(self, string):
        if string.startswith(b"\x1bP"):
            self._show_sixel(decode_sixel(string.decode()))
            return
        keys, _, payload = string[3:-2].decode().partition(";")
        assert len(payload) <= 4096
        self._chunks.append((dict(pair.split("=") for pair in keys.split(",")), payload))
        first, last = self._chunks[0][0], self._chunks[-1][0]
        if first["a"] == "d":
            self.images.pop(int(first["i"]), None)
        elif last["m"] == "1":
            return
        else:
            png = base64.b64decode("".join(payload for _, payload in self._chunks))
            image = np.array(Image.open(io.BytesIO(png)).convert("RGBA"))
            assert image.shape[:2] == (int(first["r"]) * CELL[1], int(first["c"]) * CELL[0])
            self.images[int(first["i"])] = image
            self.sent_images += 1
        self._chunks = []

    def _show_sixel(self, image):
        assert max(image.shape) <= 1000  # or xterm would drop it
        self.sent_images += 1
        for row in range(image.shape[0] // CELL[1]):
            for column in range(image.shape[1] // CELL[0]):
                at = self.screen.cursor.y + row, self.screen.cursor.x + column
                new = _cell(image, row, column)
                self._sixels[at] = np.where(new[..., 3:], new, self._sixels.get(at, 0))

    def picture(self):
        """Return the window's RGB pixels without its text, and its rows of text."""
        rgba = np.zeros((self.screen.lines * CELL[1], self.screen.columns * CELL[0], 4))
        lines = []
        for y in range(self.screen.lines):
            line, place = "", None
            for x in range(self.screen.columns):
                cell = self.screen.buffer[y][x]
                if not cell.data.startswith(PLACEHOLDER):
                    line, place = line + cell.data, None
                    if (y, x) in self._sixels:
                        line = line[:-1] + " " if self._sixels[y, x][..., 3].all() else line
                        _cell(rgba, y, x)[:] = self._sixels[y, x]
                    continue
                low = FG_BG_256.index(cell.fg, 16)
                if marks := [MARKS.index(mark) for mark in cell.data[1:]]:
                    place = marks[2] << 24 | low, marks[0], marks[1]
                elif place and place[0] & 0xFF == low:
                    place = place[0], place[1], place[2] + 1
                else:
                    place = None
                if place and place[0] in self.images:
                    shown = _cell(self.images[place[0]], *place[1:])
                    _cell(rgba, y, x)[:] = shown if shown.size else 255
                line += " "
            lines.append(line)
        cover = rgba[..., 3:] / 255
        return cover * rgba[..., :3] + (1 - cover) * PAPER, lines

    def read_until(self, condition, patience_s=120):
        """Read until the condition holds in a pause of the output."""
        deadline = time.monotonic() + patience_s
        while self.read(0.05) or not condition():
            assert time.monotonic() < deadline, self.text


def _cell(pixels, row, column):
    return pixels[row * CELL[1] : (row + 1) * CELL[1], column * CELL[0] : (column + 1) * CELL[0]]
