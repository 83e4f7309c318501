"""The parameters that several commands share."""

from pathlib import Path
from typing import Annotated, TypeAlias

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
Rate: TypeAlias = Annotated[
    float | None, Option("--rate", metavar="HZ", help="The EMG's sampling rate.")
]
Channels: TypeAlias = Annotated[
    str | None,
    Option("--channels", metavar="LIST", help="The EMG channels, by name or number, such as 1,3."),
]
Force: TypeAlias = Annotated[
    str | None,
    Option("--force", metavar="CHANNEL", help="The force channel, by name or number, or none."),
]
Unit: TypeAlias = Annotated[
    str | None, Option("--unit", metavar="V|mV|uV|nV", help="The EMG's unit in the file.")
]


def wants_ascii(context: Context, after_command: bool) -> bool:
    """`--ascii` may stand before the command's name as well as after it."""
    return after_command or bool(context.find_root().params["ascii_only"])
