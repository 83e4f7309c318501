"""From a file's signals to a recording: EMG in mV, force, and events. All formats share this."""

import math
from dataclasses import replace

from ..model import Event, MissingOptionError, MuaptError, Recording
from .channel_alignment import on_one_grid
from .channel_kinds import Kind, apparent_kind, choose_kinds, find_signal
from .contents import Contents, Signal
from .decoding import excerpt, listing, printable
from .force_file import on_clock_of, unclear_force
from .limits import MAX_EMG_CHANNELS
from .options import NO_FORCE, ReadOptions
from .probes import amplitude_warnings
from .units import millivolts_per

PERCENT_OF_MAXIMAL = "%MVC"
_SLOWEST_HZ = 200  # even surface EMG is sampled faster


def assign_roles(
    contents: Contents, options: ReadOptions, second: Contents | None = None
) -> Recording:
    """Return the recording, with each signal as EMG in mV, force or other.

    `second` is a file that holds the force, in place of any that the first has.
    """
    file, signals = contents.files[0], _named(contents)
    own = replace(options, force=NO_FORCE, force_file=None, force_rate_hz=None)
    kinds, warnings = choose_kinds(signals, own if second else options, file.name)
    emg = [index for index, each in enumerate(kinds) if each.kind == "emg"]
    if len(emg) > MAX_EMG_CHANNELS:
        raise MuaptError(
            f"{file} has {len(emg):,} EMG channels, and the limit is {MAX_EMG_CHANNELS}. "
            "Choose some with --channels."
        )
    unitless = [signals[i].name for i in emg if not (options.unit or signals[i].unit)]
    for index, signal in zip(emg, on_one_grid([signals[i] for i in emg]), strict=True):
        signals[index] = _in_millivolts(signal, options, file.name)
    if unitless:
        warnings.append(
            f"{file.name} gives no unit for {listing(unitless)}, so values are shown as if in mV. "
            "Give the true unit with --unit, such as --unit uV."
        )
    else:
        warnings += amplitude_warnings([signals[i] for i in emg], file.name)
    stated_hz = signals[emg[0]].rate_hz
    if options.rate_hz is not None:
        signals = [_retimed(each, stated_hz, options.rate_hz, "--rate") for each in signals]
    first_emg = signals[emg[0]]
    if first_emg.rate_hz < _SLOWEST_HZ and options.rate_hz is None:
        warnings.append(
            f"By {first_emg.rate_from}, {file.name} has {first_emg.rate_hz:g} samples a second, "
            "too few for EMG. If that is wrong, give --rate or --time-unit."
        )
    if second:
        added, notes = on_clock_of(first_emg, _force_of(second, options), second.files[0].name)
        signals, kinds = [*signals, added], [*kinds, Kind("force", "--force-file")]
        warnings += [*second.warnings, *notes]
    recording = Recording(
        printable(contents.name or file.stem),
        tuple(s.channel(*kind, first_emg.start_s) for s, kind in zip(signals, kinds, strict=True)),
        contents.files,
        (*contents.warnings, *warnings),
        second.files if second else (),
        unit_known=not unitless,
        events=_events(contents, stated_hz / first_emg.rate_hz, first_emg.start_s),
    )
    if options.force_offset is not None:
        recording = _from_rest(recording, options.force_offset)
    return recording if options.force_max is None else in_percent(recording, options.force_max)


def _from_rest(recording: Recording, offset: float) -> Recording:
    """Return the recording with this offset taken off its force."""
    if (force := recording.force) is None:
        raise MuaptError(
            f"--force-offset has no force to shift in {recording.name}. "
            "Give one with --force or --force-file."
        )
    ends = force.clips_at and (force.clips_at[0] - offset, force.clips_at[1] - offset)
    shifted = replace(force, _source=lambda a, b: force.read(a, b) - offset, clips_at=ends)
    channels = tuple(shifted if each is force else each for each in recording.channels)
    return replace(recording, channels=channels)


def in_percent(recording: Recording, force_max: float) -> Recording:
    """Return the recording with its force in percent of this maximal one."""
    if (force := recording.force) is None:
        raise MuaptError(
            f"--force-max has no force to scale in {recording.name}. "
            "Give one with --force or --force-file."
        )
    stored = force.rate_hz, force.samples, force.read, force.start_s, force.clips_at
    signal = Signal(
        force.name, force.unit, *stored, pauses=force.pauses, rate_from=force.origins.rate
    )
    signal = replace(signal.scaled(100 / force_max, PERCENT_OF_MAXIMAL), unit_from="--force-max")
    scaled = signal.channel("force", force.origins.kind, 0.0)
    return replace(
        recording, channels=tuple(scaled if c is force else c for c in recording.channels)
    )


def _named(contents: Contents) -> list[Signal]:
    return [
        replace(s, name=printable(s.name).strip() or f"channel {n}", unit=printable(s.unit).strip())
        for n, s in enumerate(contents.signals, 1)
    ]


def _events(contents: Contents, stretch: float, zero_s: float) -> tuple[Event, ...]:
    """Return the events on the EMG's clock, which runs `stretch` times as long as the file's."""
    events = (
        Event(e.time_s * stretch - zero_s, printable(e.label).strip(), printable(e.channel).strip())
        for e in contents.events
        if math.isfinite(e.time_s)
    )
    return tuple(sorted(events, key=lambda event: event.time_s))


def _retimed(signal: Signal, stated_hz: float, true_hz: float, option: str) -> Signal:
    rate_hz, start_s = (
        true_hz * (signal.rate_hz / stated_hz),
        signal.start_s * (stated_hz / true_hz),
    )
    return replace(signal, rate_hz=rate_hz, start_s=start_s, rate_from=option)


def _force_of(second: Contents, options: ReadOptions) -> Signal:
    file, signals = second.files[0], _named(second)
    likely = [signal for signal in signals if apparent_kind(signal).kind == "force"] or signals
    if options.force is not None and len(signals) > 1:
        force = signals[find_signal(signals, options.force, "--force", file.name)]
    elif len(likely) == 1:
        force = likely[0]
    else:
        raise unclear_force(file, tuple(signal.name for signal in likely))
    if options.force_rate_hz is None:
        return force
    return _retimed(force, force.rate_hz, options.force_rate_hz, "--force-rate")


def _in_millivolts(signal: Signal, options: ReadOptions, file: str) -> Signal:
    unit = options.unit or signal.unit
    scale = millivolts_per(unit or "mV")
    if scale is None:
        raise MissingOptionError(
            f"In {file}, {excerpt(signal.name)} is in {excerpt(unit)}, which is not a voltage. "
            "Give its unit with --unit, such as --unit uV.",
            "unit",
            f"What is the unit of {signal.name}?",
            ("mV", "uV", "V", "nV"),
        )
    origin = "--unit" if options.unit else signal.unit_from
    origin = f"{origin} ({unit})" if unit else "none (mV assumed)"
    if options.gain is not None:
        scale, origin = scale / options.gain, f"{origin}, over --gain {options.gain:g}"
    return replace(signal.scaled(scale, "mV"), unit_from=origin)
