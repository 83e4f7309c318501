"""Textual's terminal driver, without its reports of each motion of the mouse."""

from textual.drivers.linux_driver import LinuxDriver

CLICKS_AND_WHEEL = "\x1b[?1000h\x1b[?1006h"


class QuietMouseDriver(LinuxDriver):
    """Reports clicks and the wheel only. Reports of motion would load the link and the CPU."""

    def _enable_mouse_support(self) -> None:
        if self._mouse:
            self.write(CLICKS_AND_WHEEL)
            self.flush()
