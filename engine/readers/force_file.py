"""Force from a second file: reading it, and placing it in time."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ..model import MissingOptionError
from .contents import Contents, Signal
from .decoding import listing
from .options import ReadOptions

SAME_LENGTH = 0.01  # two files whose durations differ by less than this share began together
_SHARED_OPTIONS = ("time_unit", "decimal", "layout")


def read_force_file(
    path: Path, options: ReadOptions, read: Callable[[Path, ReadOptions], Contents]
) -> Contents:
    """Return the force file's contents. It gets an option of the EMG's only if it needs one."""
    own = ReadOptions(options.force_rate_hz)
    spare = {name: getattr(options, name) for name in _SHARED_OPTIONS} | {"variable": options.force}
    while True:
        try:
            return read(path, own)
        except MissingOptionError as error:
            if (value := spare.pop(error.option, None)) is not None:
                own = own.answered(error.option, value)
            elif error.option == "rate_hz":
                remedy = "Give it with --force-rate, such as --force-rate 1000."
                message = f"{path} gives no sampling rate. {remedy}"
                raise MissingOptionError(message, "force_rate_hz", error.question) from None
            elif error.option == "variable":
                raise unclear_force(path, error.choices) from None
            else:
                raise


def unclear_force(path: Path, names: tuple[str, ...]) -> MissingOptionError:
    return MissingOptionError(
        f"{path} does not say which of {listing(names)} is the force. Name it with --force.",
        "force",
        f"Which signal of {path.name} is the force?",
        names,
    )


def on_clock_of(emg: Signal, force: Signal, file: str) -> tuple[Signal, list[str]]:
    """Return a second file's force placed in time, with a warning unless the two files agree."""
    emg_s, force_s = emg.samples / emg.rate_hz, force.samples / force.rate_hz
    lead_s = force.start_s - emg.start_s
    alike = abs(force_s - emg_s) <= max(SAME_LENGTH * emg_s, 2 / force.rate_hz)
    if abs(lead_s) <= 1 / force.rate_hz:
        lengths = f"{file} lasts {force_s:g} s and the EMG {emg_s:g} s. They are started together."
        return force, [] if alike else [lengths]
    clocks = f"{file} begins at {force.start_s:g} s and the EMG at {emg.start_s:g} s."
    if -force_s < lead_s < emg_s and not (alike and 0 in (force.start_s, emg.start_s)):
        return force, [f"{clocks} They are taken to share one clock."]
    return replace(force, start_s=emg.start_s), [f"{clocks} They are started together."]
