"""The parameters that several commands share."""

from collections.abc import Callable
from enum import StrEnum
from functools import wraps
from inspect import Parameter, Signature, signature
from typing import TYPE_CHECKING, Any

from typer import Argument, Context, Option
from typer.core import TyperCommand

from ... import engine
from ...engine.ranges import RANGES, Range, range_of

if TYPE_CHECKING:
    from ...engine.model.selection import Selection


class RangedCommand(TyperCommand):
    """A command whose help states the range of each number, and which checks it before it runs."""

    def __init__(self, name: str, **declared: Any) -> None:
        super().__init__(name, **declared)
        self._numbers: list[tuple[Any, Range]] = [
            (each, range_of(each.opts[0], name))
            for each in self.params
            if {each.opts[0], f"{name} {each.opts[0]}"} & RANGES.keys()
        ]
        for option, allowed in self._numbers:
            option.help += f" Give {allowed}."

    def invoke(self, ctx: Any) -> Any:
        for option, allowed in self._numbers:
            allowed.require(option.opts[0], ctx.params[option.name])
        return super().invoke(ctx)


class GraphicsKind(StrEnum):
    auto = "auto"
    kitty = "kitty"
    sixel = "sixel"
    braille = "braille"
    ascii = "ascii"


def flag(name: str, value: str, help_: str, default: object = None) -> Any:
    """Declare an option that takes a value. The engine, not typer, says if a path is unreadable."""
    return Option(default, name, metavar=value, help=help_, readable=False)


def switch(name: str, help_: str) -> Any:
    return Option(False, name, help=help_)


def argument(name: str) -> Any:
    return Argument(metavar=name, readable=False, show_default=False)


RECORDING_OR_SESSION = argument("RECORDING|SESSION")
SESSION_PATH = flag("--session", "PATH", "The session file, instead of the default one.")
ASCII = switch("--ascii", "Draw with ASCII only, for a font that lacks braille.")
GRAPHICS = flag(
    "--graphics", "KIND", "How to draw: auto, kitty, sixel, braille or ascii. The default is auto."
)
AS_JSON = switch("--json", "Print JSON, for programs.")
OVERWRITE = switch("--overwrite", "Let an export replace a file that exists.")
ANNOTATION = flag(
    "--annotation", "FILE", "Begin the session with the firings of an .eaf, .ann or CSV file."
)
TEMPLATES = flag(
    "--templates", "SESSION", "Keep the units' numbers of this earlier session. Repeatable."
)
METHOD = flag("--method", "NAME", "The method: auto, lefever, nawab or ademg.", "auto")
ASSIGNMENTS = flag("--set", "NAME=VALUE", "Change a published method's setting. Repeatable.")

# By keyword of `ReadOptions.of`: the type, the flag, its value's name and its help.
_READ_FLAGS = {
    "rate_hz": (float, "--rate", "HZ", "The EMG's sampling rate."),
    "channels": (str, "--channels", "LIST", "The EMG channels, by name or number, such as 1,3."),
    "force": (str, "--force", "CHANNEL", "The force channel, by name or number, or none."),
    "unit": (str, "--unit", "V|mV|uV|nV", "The EMG's unit in the file."),
    "gain": (float, "--gain", "FACTOR", "The amplifier's gain, by which the EMG is divided."),
    "variable": (str, "--variable", "NAME", "The variable or stream that holds the signal."),
    "layout": (str, "--layout", "LAYOUT", "How raw binary is stored, such as int16,channels=3."),
    "time_unit": (str, "--time-unit", "s|ms|us|min", "The unit of a time column."),
    "decimal": (str, "--decimal", ".|,", "The decimal mark of a text file."),
    "force_file": (str, "--force-file", "FILE", "A second file, which holds the force."),
    "force_rate_hz": (float, "--force-rate", "HZ", "The sampling rate of that file."),
    "force_max": (float, "--force-max", "VALUE", "The maximal force, to show force in % of it."),
    "force_offset": (float, "--force-offset", "VALUE", "The force at rest, which is taken off."),
}


def with_read_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command a flag for each read option. It gets them in its keyword `options`."""

    @wraps(command)
    def wrapper(**given: Any) -> None:
        options = engine.ReadOptions.of(**{name: given.pop(name) for name in _READ_FLAGS})
        command(**given, options=options)

    own = [each for each in signature(command).parameters.values() if each.name != "options"]
    added = [
        Parameter(name, Parameter.KEYWORD_ONLY, default=flag(*declared), annotation=kind | None)
        for name, (kind, *declared) in _READ_FLAGS.items()
    ]
    vars(wrapper)["__signature__"] = Signature([*own, *added])
    wrapper.__annotations__ = {}  # or typer would load the engine to resolve that of `options`
    return wrapper


UNITS = flag("--units", "LIST", "Only these units, such as 1,3.")
ACCEPTED = switch("--accepted", "Only the accepted units.")
FROM = flag("--from", "S", "Only the time from this second.")
TO = flag("--to", "S", "Only the time up to this second.")
ORDER = flag("--order", "KEY", "Order the units by number, recruitment or size.")
RENUMBER = switch("--renumber", "Number the units from 1, in that order.")
WIDTH = flag("--width", "WIDTH", "A figure's: single or double column, or mm.", "double")
TITLE = flag("--title", "TEXT", "A title over a figure.")


def selection_of(context: Context) -> "Selection":
    """Return what a command's flags above choose."""
    from ...engine.model.selection import Selection

    given = context.params
    try:
        units = None if given["units"] is None else tuple(map(int, given["units"].split(",")))
    except ValueError:
        raise engine.MuaptError(
            f"--units {given['units']} is not understood. Give numbers, such as --units 1,3."
        ) from None
    others = ("accepted", "from_s", "to_s", "order", "renumber")
    return Selection(units, *(given[name] for name in others))
