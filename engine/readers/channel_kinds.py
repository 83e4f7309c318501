"""Which of a file's signals are the EMG and the force, and how that is known."""

import re
from collections.abc import Sequence
from typing import NamedTuple
from unicodedata import normalize

from ..model import Channel, ChannelKind, MissingOptionError, MuaptError
from .contents import Signal
from .decoding import listing
from .options import NO_FORCE, ReadOptions
from .probes import has_two_levels
from .units import is_force_unit, millivolts_per

_ELECTRODE = re.compile(r"emg|needle|wire(?!less)|cannula|intramusc|\bs?mus?\b")
_DERIVED = re.compile(r"\b(?:rms|env(?:elope)?|integra\w*|rect(?:ified)?|smooth\w*)\b")
_FORCE = re.compile(
    r"force|torque|kraft|dynamom|load.?cell|\b(?:load|tension|mvc|moment|(?:hand)?grip)\b"
)
_NO_MEASUREMENT = re.compile(
    r"\b(?:trig(?:ger)?s?|stim(?:ul\w*)?|sync\w*|ttl|mark(?:er)?s?|events?|target|button|switch"
    r"|status|digital|keyboard|counter|battery|time)\b"
)
_OTHER_MEASUREMENT = re.compile(
    r"\b(?:e[ckeo]g|acc(?:el\w*)?|gyro\w*|mag(?:neto\w*)?|imu|angle|gonio\w*|position|velocity"
    r"|displacement|temp(?:erature)?|(?:et|sp|sa)?c?o2|(?:air)?flow|resp\w*|breath\w*|volume"
    r"|pressure|bp|pulse|ppg|pleth\w*|eda|gsr|audio|sound|mic(?:rophone)?|photo\w*)\b"
)
_NEEDLE_RATE_HZ = 8000  # the least at which potentials are usually recorded
_UNNAMED, _UNITLESS = "its voltage unit", "default"


class Kind(NamedTuple):
    kind: ChannelKind
    known_by: str


def choose_kinds(
    signals: Sequence[Signal], options: ReadOptions, file: str
) -> tuple[list[Kind], list[str]]:
    """Return each signal's kind, and what to warn of. There is EMG, and at most one force."""
    kinds = [apparent_kind(signal) for signal in signals]
    warnings: list[str] = []
    force = None
    if options.force is not None and options.force.casefold() != NO_FORCE:
        force = find_signal(signals, options.force, "--force", file)
        kinds[force] = Kind("force", "--force")
    if options.channels is None:
        _narrow_emg(signals, kinds, options, file, warnings)
    else:
        emg = {find_signal(signals, wanted, "--channels", file) for wanted in options.channels}
        if force in emg:
            raise MuaptError(f"--channels and --force both name {options.force}. Drop it from one.")
        if not all(_recorded_together(signals[index], signals[min(emg)]) for index in emg):
            raise MuaptError(
                f"The --channels of {file} differ in rate or length. Choose some that agree."
            )
        for index in {*emg, *_of_kind(kinds, "emg")}:
            kinds[index] = Kind("emg" if index in emg else "other", "--channels")
    forces = _of_kind(kinds, "force")
    if options.force is None and forces:
        force = forces[0]
        if len(forces) > 1:
            warnings.append(
                f"{file} has {len(forces)} force channels, and {signals[force].name} is used. "
                "Choose another with --force."
            )
    for index in set(forces) - {force}:
        kinds[index] = Kind("other", "--force" if options.force else "an earlier force")
    return kinds, warnings


def apparent_kind(signal: Signal) -> Kind:
    """Return what a signal seems to be alone. Force is often in volts, so names come first."""
    words = _words(signal)
    if signal.role == "digital":
        return Kind("other", "the format")
    if "emg" in words:
        return Kind("emg", "its name")
    if _FORCE.search(words) and not _NO_MEASUREMENT.search(words):
        return Kind("force", "its name")
    if _NO_MEASUREMENT.search(words) or _OTHER_MEASUREMENT.search(words):
        return Kind("other", "its name")
    if is_force_unit(signal.unit):
        return Kind("force", "its unit")
    if signal.role == "emg":
        return Kind("emg", "the format")
    if _ELECTRODE.search(words):
        return Kind("emg", "its name")
    return Kind("emg", _UNNAMED if millivolts_per(signal.unit) else _UNITLESS)


def _narrow_emg(
    signals: Sequence[Signal], kinds: list[Kind], options: ReadOptions, file: str, notes: list[str]
) -> None:
    """Call other, in `kinds`, each signal that is less likely to be the EMG than the rest."""

    def set_aside(indices: Sequence[int], known_by: str) -> str:
        """Return the names of those set aside. The last candidates stay."""
        if len(indices) == len(_of_kind(kinds, "emg")):
            return ""
        for index in indices:
            kinds[index] = Kind("other", known_by)
        return listing(signals[index].name for index in indices)

    def candidates() -> list[tuple[int, Signal]]:
        return [(index, signals[index]) for index in _of_kind(kinds, "emg")]

    unnamed = {i for i, kind in enumerate(kinds) if kind.known_by in (_UNNAMED, _UNITLESS)}
    for index in unnamed:
        if has_two_levels(signals[index], len(unnamed)):
            kinds[index] = Kind("other", "its two values")
    if not candidates():
        raise MissingOptionError(
            f"No channel of {file} looks like EMG: it has {_numbered(signals)}. "
            "Name the EMG with --channels.",
            "channels",
            f"Which channels of {file} hold the EMG?",
            [signal.name for signal in signals],
        )
    set_aside([i for i, s in candidates() if s.role == "auxiliary" and i in unnamed], "the format")
    set_aside([i for i, s in candidates() if _DERIVED.search(_words(s))], "its name")
    set_aside([i for i, s in candidates() if s.unit and not millivolts_per(s.unit)], "its unit")
    voltages = any(millivolts_per(signal.unit) for _, signal in candidates())
    if voltages and options.unit is None:
        set_aside([i for i, s in candidates() if i in unnamed and not s.unit], "its lack of a unit")
    best = max(candidates(), key=lambda each: _rank(each[1], each[0] not in unnamed))[1]
    apart = [i for i, s in candidates() if not _recorded_together(s, best)]
    if names := set_aside(apart, "its rate or length"):
        notes.append(
            f"{file}: {names} ({signals[apart[0]].rate_hz:g} Hz) differs from {best.name} "
            f"({best.rate_hz:g} Hz) in rate or length, so it is not taken as EMG. "
            f"To use it instead, give --channels {apart[0] + 1}."
        )
    called_emg = any("emg" in _words(s) or s.role == "emg" for _, s in candidates())
    rest = [i for i, _ in candidates() if i in unnamed]
    if called_emg and (names := set_aside(rest, "another's name")):
        notes.append(
            f"{file} names its EMG, so {names} is not taken as EMG. --channels chooses otherwise."
        )


def _of_kind(kinds: Sequence[Kind], kind: ChannelKind) -> list[int]:
    return [index for index, each in enumerate(kinds) if each.kind == kind]


def _words(signal: Signal) -> str:
    """Return the name without its numbers, but for the 2 of CO2 and O2."""
    name = normalize("NFKC", signal.name).casefold()
    return re.sub(r"(?!(?<=o)2)[\d_]", " ", name)


def _rank(signal: Signal, named: bool) -> tuple[bool, bool, float, int]:
    """Return a key that prefers a needle's rate, then a name such as EMG, and then the fastest.

    A microphone may be faster than the needle, and a slow "EMG" is a surface signal or an envelope.
    """
    return signal.rate_hz >= _NEEDLE_RATE_HZ, named, signal.rate_hz, signal.samples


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
        f"{file} has {fault} {wanted!r}. Give {option} by number or name: {_numbered(signals)}."
    )


def _numbered(signals: Sequence[Signal | Channel]) -> str:
    return listing(f"{number} ({signal.name})" for number, signal in enumerate(signals, 1))
