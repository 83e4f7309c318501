"""Tell EMG, force and other signals apart, and bring the EMG to mV. All formats share this."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ..model import Channel, ChannelKind, MuaptError, Recording
from .contents import Contents, Signal
from .options import NO_FORCE, ReadOptions
from .text import printable
from .units import is_force_unit, millivolts_per

_FORCE_NAME = re.compile(r"force|torque|kraft|dynamom|load.?cell|\b(?:load|tension|mvc|moment)\b")
_OTHER_NAME = re.compile(
    r"\b(?:trig(?:ger)?|stim(?:ulus)?|sync|ttl|marker|events?|time|target|e[ckeo]g"
    r"|acc(?:el\w*)?|angle|gonio\w*|position|temp(?:erature)?)\b"
)
_LISTED_CHANNELS = 12  # more would not fit a message of one line


def assign_roles(contents: Contents, options: ReadOptions) -> Recording:
    file = contents.files[0]
    signals = [
        replace(
            signal,
            name=printable(signal.name).strip() or f"channel {number}",
            unit=printable(signal.unit).strip(),
        )
        for number, signal in enumerate(contents.signals, 1)
    ]
    emg, force, warnings = _choose(signals, options, file.name)
    clock = signals[emg[0]]
    channels, unitless = [], []
    for index, signal in enumerate(signals):
        kind: ChannelKind = "emg" if index in emg else "force" if index == force else "other"
        if kind == "emg":
            if not (options.unit or signal.unit):
                unitless.append(signal.name)
            signal = _in_millivolts(signal, options.unit or signal.unit or "mV", file.name)
        rate_hz, start_s = signal.rate_hz, signal.start_s - clock.start_s
        if options.rate_hz is not None:
            rate_hz = options.rate_hz * (rate_hz / clock.rate_hz)
            start_s *= clock.rate_hz / options.rate_hz
        channels.append(
            Channel(signal.name, kind, signal.unit, rate_hz, signal.samples, signal.read, start_s)
        )
    if unitless:
        warnings.append(
            f"{file.name} gives no unit for {', '.join(unitless[:_LISTED_CHANNELS])}, so the values "
            "are shown as if in mV. Give the true unit with --unit, such as --unit uV."
        )
    return Recording(
        printable(contents.name or file.stem), tuple(channels), contents.files, (*contents.warnings, *warnings)
    )


def _choose(
    signals: Sequence[Signal], options: ReadOptions, file: str
) -> tuple[list[int], int | None, list[str]]:
    """Return the indices of the EMG and of the force, and what the operator should know of it."""
    warnings = []
    force = None
    if options.force is not None and options.force.casefold() != NO_FORCE:
        force = _find(signals, options.force, "--force", file)
    if options.channels is None:
        likely = _likely_emg(signals, force, options, file)
        fastest = max((signals[index] for index in likely), key=lambda signal: signal.rate_hz)
        emg = [index for index in likely if _timing(signals[index]) == _timing(fastest)]
        warnings += [
            f"{signals[index].name} differs from {fastest.name} in rate or length, so it is "
            "not taken as EMG. To use it instead, give it with --channels."
            for index in likely
            if index not in emg
        ]
    else:
        emg = sorted({_find(signals, wanted, "--channels", file) for wanted in options.channels})
        if force in emg:
            raise MuaptError(f"--channels and --force both name {options.force}. Drop it from one.")
        if len({_timing(signals[index]) for index in emg}) > 1:
            raise MuaptError(
                f"The --channels of {file} differ in rate or length. Choose some that agree."
            )
    if options.force is None:
        forces = [i for i, signal in enumerate(signals) if i not in emg and _is_force(signal)]
        force = forces[0] if forces else None
        if len(forces) > 1:
            warnings.append(
                f"{file} has {len(forces)} force channels, and {signals[forces[0]].name} is "
                "used. Choose another with --force."
            )
    return emg, force, warnings


def _likely_emg(
    signals: Sequence[Signal], force: int | None, options: ReadOptions, file: str
) -> list[int]:
    free = [
        index
        for index, signal in enumerate(signals)
        if index != force and not _is_force(signal) and not _is_named(signal, _OTHER_NAME)
    ]
    if not free:
        raise MuaptError(
            f"No channel of {file} looks like EMG: it has {_listing(signals)}. "
            "Name the EMG with --channels."
        )
    free = [index for index in free if not signals[index].auxiliary] or free
    voltages = [index for index in free if millivolts_per(signals[index].unit) is not None]
    if options.unit is not None:
        voltages = [index for index in free if index in voltages or not signals[index].unit]
    return voltages or free


def _is_force(signal: Signal) -> bool:
    """A transducer is often recorded in volts, so the name alone is enough."""
    if _is_named(signal, _FORCE_NAME):
        return True
    return is_force_unit(signal.unit) and not _is_named(signal, _OTHER_NAME)


def _is_named(signal: Signal, pattern: re.Pattern[str]) -> bool:
    words = re.sub(r"[\d_]", " ", signal.name.casefold())
    return "emg" not in words and pattern.search(words) is not None


def _timing(signal: Signal) -> tuple[float, int, float]:
    return signal.rate_hz, signal.samples, signal.start_s


def _find(signals: Sequence[Signal], wanted: str, option: str, file: str) -> int:
    if wanted.isdecimal() and 1 <= int(wanted) <= len(signals):
        return int(wanted) - 1
    named = [i for i, signal in enumerate(signals) if signal.name.casefold() == wanted.casefold()]
    if len(named) == 1:
        return named[0]
    fault = f"{len(named)} channels named" if named else "no channel"
    raise MuaptError(
        f"{file} has {fault} {wanted!r}. Give {option} by number or name: {_listing(signals)}."
    )


def _listing(signals: Sequence[Signal]) -> str:
    shown = [f"{n} ({signal.name})" for n, signal in enumerate(signals[:_LISTED_CHANNELS], 1)]
    rest = len(signals) - len(shown)
    return ", ".join(shown) + (f" and {rest} more" if rest else "")


def _in_millivolts(signal: Signal, unit: str, file: str) -> Signal:
    scale = millivolts_per(unit)
    if scale is None:
        fault = f"is in {unit!r}, which is not a voltage" if unit else "has no unit"
        raise MuaptError(
            f"In {file}, {signal.name} {fault}. Give its unit with --unit, such as --unit uV."
        )
    return replace(signal, unit="mV", read=lambda start, stop: signal.read(start, stop) * scale)
