"""The parameters that several commands share."""

from collections.abc import Callable, Mapping
from functools import wraps
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any, TypeAlias

from typer import Argument, Context, Option

RecordingOrSession: TypeAlias = Annotated[
    Path, Argument(metavar="RECORDING|SESSION", readable=False, show_default=False)
]
SessionPath: TypeAlias = Annotated[
    Path | None,
    Option("--session", metavar="PATH", help="The session file, instead of the default one."),
]
Ascii: TypeAlias = Annotated[
    bool, Option("--ascii", help="Draw with ASCII only, for a font that lacks braille.")
]
AsJson: TypeAlias = Annotated[bool, Option("--json", help="Print JSON, for programs.")]
Overwrite: TypeAlias = Annotated[
    bool, Option("--overwrite", help="Let an export replace a file that exists.")
]
Annotation: TypeAlias = Annotated[
    Path | None,
    Option(
        "--annotation",
        metavar="FILE",
        readable=False,
        help="Begin the session with the firings of an .eaf, .ann or CSV file.",
    ),
]
Method: TypeAlias = Annotated[
    str, Option("--method", metavar="NAME", help="The method: auto, lefever, nawab or ademg.")
]
Assignments: TypeAlias = Annotated[
    list[str] | None,
    Option("--set", metavar="NAME=VALUE", help="Change a published method's setting. Repeatable."),
]
ReadFlags: TypeAlias = Mapping[str, Any]  # the keywords of `ReadOptions.of`

# By keyword: the type, the flag, its value's name and its help.
_READ_FLAGS = {
    "rate_hz": (float, "--rate", "HZ", "The EMG's sampling rate."),
    "channels": (str, "--channels", "LIST", "The EMG channels, by name or number, such as 1,3."),
    "force": (str, "--force", "CHANNEL", "The force channel, by name or number, or none."),
    "unit": (str, "--unit", "V|mV|uV|nV", "The EMG's unit in the file."),
    "variable": (str, "--variable", "NAME", "The variable or stream that holds the signal."),
    "layout": (str, "--layout", "LAYOUT", "How raw binary is stored, such as int16,channels=3."),
    "time_unit": (str, "--time-unit", "s|ms", "The unit of a time column."),
    "decimal": (str, "--decimal", ".|,", "The decimal mark of a text file."),
    "force_file": (str, "--force-file", "FILE", "A second file, which holds the force."),
    "force_rate_hz": (float, "--force-rate", "HZ", "The sampling rate of that file."),
    "force_max": (float, "--force-max", "VALUE", "The maximal force, to show force in % of it."),
}


def with_read_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command a flag for each read option. It gets them in its keyword `read_flags`."""

    @wraps(command)
    def wrapper(**given: Any) -> None:
        read_flags = {name: given.pop(name) for name in _READ_FLAGS}
        command(**given, read_flags=read_flags)

    own = [each for each in signature(command).parameters.values() if each.name != "read_flags"]
    added = [
        Parameter(
            name,
            Parameter.KEYWORD_ONLY,
            default=Option(None, flag, metavar=value, help=help_),
            annotation=kind | None,
        )
        for name, (kind, flag, value, help_) in _READ_FLAGS.items()
    ]
    vars(wrapper)["__signature__"] = Signature([*own, *added])
    return wrapper


def wants_ascii(context: Context, after_command: bool) -> bool:
    """Return whether `--ascii` was given, before the command's name or after it."""
    return after_command or bool(context.find_root().params["ascii_only"])
