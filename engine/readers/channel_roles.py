"""Tell EMG, force and other signals apart, and bring the EMG to mV. All formats share this."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ..model import Channel, ChannelKind, MissingOptionError, MuaptError, Recording
from .channel_alignment import on_one_grid
from .contents import Contents, Signal
from .decoding import excerpt, listing, printable
from .force_file import on_clock_of, unclear_force
from .limits import MAX_EMG_CHANNELS
from .options import NO_FORCE, ReadOptions
from .units import is_force_unit, millivolts_per

PERCENT_OF_MAXIMAL = "%MVC"
_EMG_NAME = re.compile(r"emg|needle|wire")
_FORCE_NAME = re.compile(r"force|torque|kraft|dynamom|load.?cell|\b(?:load|tension|mvc|moment)\b")
_OTHER_NAME = re.compile(
    r"\b(?:trig(?:ger)?|stim(?:ulus)?|sync|ttl|marker|events?|time|target|e[ckeo]g"
    r"|acc(?:el\w*)?|angle|gonio\w*|position|temp(?:erature)?)\b"
)
_NEEDLE_RATE_HZ = 8000  # the least at which potentials are usually recorded


def assign_roles(
    contents: Contents, options: ReadOptions, second: Contents | None = None
) -> Recording:
    """Return the recording, with each signal as EMG in mV, force or other.

    `second` is a file that holds the force, in place of any that the first has.
    """
    file, signals = contents.files[0], _named(contents)
    own = replace(options, force=NO_FORCE, force_file=None, force_rate_hz=None)
    emg, force, warnings = _choose(signals, own if second else options, file.name)
    if len(emg) > MAX_EMG_CHANNELS:
        raise MuaptError(
            f"{file} has {len(emg):,} EMG channels, and the limit is {MAX_EMG_CHANNELS}. "
            "Choose some with --channels."
        )
    if unitless := [signals[i].name for i in emg if not (options.unit or signals[i].unit)]:
        warnings.append(
            f"{file.name} gives no unit for {listing(unitless)}, so values "
            "are shown as if in mV. Give the true unit with --unit, such as --unit uV."
        )
    for index, signal in zip(emg, on_one_grid([signals[i] for i in emg]), strict=True):
        signals[index] = _in_millivolts(signal, options.unit or signal.unit or "mV", file.name)
    if options.rate_hz is not None:
        signals = [_retimed(each, signals[emg[0]].rate_hz, options.rate_hz) for each in signals]
    first_emg = signals[emg[0]]
    if second:
        added, notes = on_clock_of(first_emg, _force_of(second, options), second.files[0].name)
        force, signals = len(signals), [*signals, added]
        warnings += [*second.warnings, *notes]
    if options.force_max is not None:
        if force is None:
            raise MuaptError(
                f"--force-max has no force to scale in {file.name}. "
                "Give one with --force or --force-file."
            )
        signals[force] = signals[force].scaled(100 / options.force_max, PERCENT_OF_MAXIMAL)
    kinds: dict[int | None, ChannelKind] = {force: "force", **dict.fromkeys(emg, "emg")}
    channels = tuple(
        s.channel(kinds.get(i, "other"), first_emg.start_s) for i, s in enumerate(signals)
    )
    return Recording(
        printable(contents.name or file.stem),
        channels,
        contents.files,
        (*contents.warnings, *warnings),
        second.files if second else (),
        unit_known=not unitless,
    )


def _named(contents: Contents) -> list[Signal]:
    return [
        replace(s, name=printable(s.name).strip() or f"channel {n}", unit=printable(s.unit).strip())
        for n, s in enumerate(contents.signals, 1)
    ]


def _retimed(signal: Signal, stated_hz: float, true_hz: float) -> Signal:
    rate_hz = true_hz * (signal.rate_hz / stated_hz)
    return replace(signal, rate_hz=rate_hz, start_s=signal.start_s * (stated_hz / true_hz))


def _force_of(second: Contents, options: ReadOptions) -> Signal:
    file, signals = second.files[0], _named(second)
    likely = [signal for signal in signals if _is_force(signal)] or signals
    if options.force is not None and len(signals) > 1:
        force = signals[find_signal(signals, options.force, "--force", file.name)]
    elif len(likely) == 1:
        force = likely[0]
    else:
        raise unclear_force(file, tuple(signal.name for signal in likely))
    return _retimed(force, force.rate_hz, options.force_rate_hz or force.rate_hz)


def _choose(
    signals: Sequence[Signal], options: ReadOptions, file: str
) -> tuple[list[int], int | None, list[str]]:
    """Return the indices of the EMG and of the force, and what the operator should know of it."""
    warnings = []
    force = None
    if options.force is not None and options.force.casefold() != NO_FORCE:
        force = find_signal(signals, options.force, "--force", file)
    if options.channels is None:
        likely = _likely_emg(signals, force, options, file)
        fastest = max((signals[index] for index in likely), key=_rank)
        emg = [index for index in likely if _recorded_together(signals[index], fastest)]
        warnings += [
            f"{signals[index].name} differs from {fastest.name} in rate or length, so it is "
            "not taken as EMG. To use it instead, give it with --channels."
            for index in likely
            if index not in emg
        ]
    else:
        emg = sorted(
            {find_signal(signals, wanted, "--channels", file) for wanted in options.channels}
        )
        if force in emg:
            raise MuaptError(f"--channels and --force both name {options.force}. Drop it from one.")
        if not all(_recorded_together(signals[index], signals[emg[0]]) for index in emg):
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
        raise MissingOptionError(
            f"No channel of {file} looks like EMG: it has {_listing(signals)}. "
            "Name the EMG with --channels.",
            "channels",
            f"Which channels of {file} hold the EMG?",
            [signal.name for signal in signals],
        )
    free = [index for index in free if not signals[index].auxiliary] or free
    voltages = [index for index in free if millivolts_per(signals[index].unit) is not None]
    if options.unit is not None:
        voltages = [index for index in free if index in voltages or not signals[index].unit]
    return voltages or free


def _is_force(signal: Signal) -> bool:
    """Tell by the name or the unit. The name is enough, as force is often recorded in volts."""
    if _is_named(signal, _FORCE_NAME):
        return True
    return is_force_unit(signal.unit) and not _is_named(signal, _OTHER_NAME)


def _is_named(signal: Signal, pattern: re.Pattern[str]) -> bool:
    words = re.sub(r"[\d_]", " ", signal.name.casefold())
    return "emg" not in words and pattern.search(words) is not None


def _rank(signal: Signal) -> tuple[bool, float, int]:
    """Return a key that prefers a signal named as EMG at a needle's rate, and then the fastest.

    A microphone may be faster than the needle, and a slow "EMG" is a surface signal or an envelope.
    """
    named = _EMG_NAME.search(signal.name.casefold()) is not None
    return named and signal.rate_hz >= _NEEDLE_RATE_HZ, signal.rate_hz, signal.samples


def _recorded_together(signal: Signal, other: Signal) -> bool:
    """Say whether two have one rate, and were recorded together for most of the longer one."""
    lead = (signal.start_s - other.start_s) * other.rate_hz
    shared = min(lead + signal.samples, other.samples) - max(lead, 0)
    return signal.rate_hz == other.rate_hz and 2 * shared > max(signal.samples, other.samples)


def find_signal(signals: Sequence[Signal | Channel], wanted: str, option: str, file: str) -> int:
    """Return the index of the signal with this name or number from 1, or raise `MuaptError`."""
    if wanted.isdecimal() and 1 <= int(wanted) <= len(signals):
        return int(wanted) - 1
    named = [i for i, signal in enumerate(signals) if signal.name.casefold() == wanted.casefold()]
    if len(named) == 1:
        return named[0]
    fault = f"{len(named)} channels named" if named else "no channel"
    raise MuaptError(
        f"{file} has {fault} {wanted!r}. Give {option} by number or name: {_listing(signals)}."
    )


def _listing(signals: Sequence[Signal | Channel]) -> str:
    return listing(f"{n} ({signal.name})" for n, signal in enumerate(signals, 1))


def _in_millivolts(signal: Signal, unit: str, file: str) -> Signal:
    scale = millivolts_per(unit)
    if scale is None:
        raise MissingOptionError(
            f"In {file}, {excerpt(signal.name)} is in {excerpt(unit)}, which is not a voltage. "
            "Give its unit with --unit, such as --unit uV.",
            "unit",
            f"What is the unit of {signal.name}?",
            ("mV", "uV", "V", "nV"),
        )
    return signal.scaled(scale, "mV")
