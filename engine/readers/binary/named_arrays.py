"""Find a recording among named arrays, as MATLAB and NumPy files hold them."""

import math
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...model import MissingOptionError, MuaptError
from ..contents import Contents, Signal
from ..decoding import listing, printable
from ..errors import damaged, missing_rate, parsing
from ..limits import is_sound_gain, require_channels
from ..options import ReadOptions
from ..text.header import ColumnLabel, split_label
from ..units import per_second
from .stored_samples import Piece, Read, as_floats, calibrated, joined
from .time_vector import looks_like_time, timing_of

_MIN_SAMPLES = 32  # a shorter array is a setting
_RATE = (
    r"(?:fs|sf|sr|fsamp(?:le)?|srate|sfreq|rate|freq(?:uency)?"
    r"|samp(?:le|ling)?(?:rate|freq(?:uency)?))(?:k?hz)?"
)
_INTERVAL = r"(?:dt|isi|interval|samp(?:le|ling)(?:interval|period))(?:s|sec|ms|us)?"
_TIME = r"(?:t|times?|timestamps?|timevec(?:tor)?|tvec)(s|sec|ms|us|min)?"
_FORCE = r"force|torque|refsignal"
_UNITS = r"units?"
_NAMES = r"labels?|titles?|channels|ch(?:an(?:nel)?)?(?:names?|labels?)"
_RESULTS = r"spikeindexesseg0|templatetimesms"  # in the files that muapt exports


@dataclass(frozen=True)
class Array:
    """A variable whose values stay in the file until `load`, and if possible until sliced."""

    shape: tuple[int, ...]
    kind: str  # as NumPy's dtypes have it
    load: Callable[[], Any]

    @classmethod
    def of(cls, values: NDArray[Any]) -> Self:
        return cls(values.shape, values.dtype.kind, lambda: values)

    @property
    def samples(self) -> int:
        return max(self.shape, default=1)

    @property
    def is_signal(self) -> bool:
        flat = sum(length > 1 for length in self.shape) <= 2 and all(self.shape)
        return self.kind in "iuf" and flat and self.samples >= _MIN_SAMPLES

    def numbers(self) -> NDArray[np.float64]:
        return np.asarray(self.load(), np.float64).ravel()

    def texts(self) -> list[str]:
        return [text.strip() for text in np.asarray(self.load()).astype(str).ravel().tolist()]


Variables: TypeAlias = dict[str, Array]  # a struct's fields are named as in `trial.emg`


def read_variables(path: Path, variables: Variables, options: ReadOptions) -> Contents:
    if "{" not in (options.variable or ""):
        variables = _with_cells_as_channels(variables)
    arrays = [name for name, array in variables.items() if array.is_signal]
    arrays = [name for name in arrays if not re.fullmatch(_TIME, _leaf(name))]
    if options.variable is None and any(re.fullmatch(_RESULTS, _leaf(n)) for n in variables):
        raise MuaptError(f"{path} holds firings, not a recording. Open the EMG that they are of.")
    if not arrays:
        raise MuaptError(
            f"{path} holds no signal. Save the EMG as a vector or matrix of at least "
            f"{_MIN_SAMPLES} real numbers, outside any pickle or object."
        )
    chosen, warnings = _choose(path, arrays, options.variable)
    signals = [s for name in chosen for s in _signals(path, variables, name, options, warnings)]
    for name in arrays:
        if name not in chosen and _is_force(name) and _is_same_trial(name, chosen[0], arrays):
            if force := _force(path, variables, name, chosen[0], signals[0], options):
                signals += force
            else:
                warnings.append(f"{printable(name)} has no rate of its own, so it is left out.")
    return Contents(tuple(signals), (path,), tuple(warnings))


def _with_cells_as_channels(variables: Variables) -> Variables:
    """Return the variables with a cell of equal vectors as one matrix, if a list names each."""
    cells = defaultdict(list)
    for name, array in variables.items():
        if (match := re.fullmatch(r"(.*)\{\d+\}", name)) and array.is_signal:
            cells[match[1]].append(name)
    for cell, names in cells.items():
        items = [variables[name] for name in names]
        alike = all(math.prod(item.shape) == items[0].samples > len(items) for item in items)
        if alike and any(_texts(variables, cell, _NAMES, len(items), shared=False)):
            variables = {key: array for key, array in variables.items() if key not in names}
            variables[cell] = Array.of(np.stack([item.numbers() for item in items]))
    return variables


def _choose(path: Path, arrays: list[str], wanted: str | None) -> tuple[list[str], list[str]]:
    if wanted is not None:
        parts = [wanted] if wanted in arrays else [part.strip() for part in wanted.split(",")]
        found = [_named(arrays, part) for part in parts]
        if not all(found):
            raise MuaptError(
                f"{path} has no signal {wanted!r}. Give --variable one of: {listing(arrays)}."
            )
        return list(dict.fromkeys(name for names in found for name in names)), []
    free = [name for name in arrays if not _is_force(name)] or arrays
    likely = [name for name in free if "emg" in name.casefold()] or free
    if len(likely) > 1:
        raise MissingOptionError(
            f"{path} holds {len(free)} signals. Name the EMG with --variable: {listing(free)}.",
            "variable",
            "Which variable holds the EMG?",
            tuple(free),
        )
    others = [name for name in free if name not in likely]
    note = f"{listing(likely)} is read, and not {listing(others)}. --variable chooses otherwise."
    return likely, [note] if others else []


def _named(arrays: list[str], wanted: str) -> list[str]:
    """Return the signal of this name, or all signals of the struct of this name."""
    if wanted in arrays:
        return [wanted]
    return [n for n in arrays if f"{n}.".casefold().startswith(f"{wanted}.".casefold())]


def _signals(
    path: Path, variables: Variables, name: str, options: ReadOptions, warnings: list[str]
) -> list[Signal]:
    array = variables[name]
    reads = columns(path, array)
    names = _texts(variables, name, _NAMES, len(reads), shared=False)
    units = _texts(variables, name, _UNITS, len(reads), shared=True)
    labels = [ColumnLabel(n, u) if u else split_label(n) for n, u in zip(names, units, strict=True)]
    reads = _divided_by_gain(path, variables, name, reads, warnings if options.gain is None else [])
    clock, clock_unit = _time_vector(path, variables, name)
    own_rates = _own_rates(variables, name, len(reads))
    if len(reads) > 1 and looks_like_time(reads[0], array.samples):
        if not re.fullmatch(_TIME, _leaf(labels[0].name)):
            warnings.append(
                f"The first channel in {path.name} rises steadily, so it is taken as time."
            )
        clock_unit = labels[0].unit if per_second(labels[0].unit) else None
        clock, reads, labels, own_rates = reads[0], reads[1:], labels[1:], own_rates[1:]
    stated_hz = _stated_rate(path, variables, name, options) or max(own_rates, default=None)
    rate_hz, runs, start_s = stated_hz or options.rate_hz, [(0, array.samples, 0)], 0.0
    if clock is not None:
        unit = options.time_unit or clock_unit
        rate_hz, start_s, runs = timing_of(path, clock, array.samples, rate_hz, unit)
    if rate_hz is None:
        raise missing_rate(path)
    more = {
        "start_s": start_s,
        "rate_from": "a variable" if stated_hz else "its times",
        "unit_from": "a variable",
    }
    signals = []
    for index, (read, label) in enumerate(zip(reads, labels, strict=True)):
        title = label.name or (f"{name} {index + 1}" if name and len(reads) > 1 else name)
        own_hz, own_runs = rate_hz, runs
        if own_rates and own_rates[index] < max(own_rates):  # the rest of its row is padding
            own_hz = own_rates[index]
            own_runs = [(0, round(array.samples * own_hz / max(own_rates)), 0)]
        pieces = [Piece(place, count, read, first) for first, count, place in own_runs]
        signals.append(joined(path, pieces, title, label.unit, own_hz, **more))
    return signals


def _own_rates(variables: Variables, name: str, count: int) -> list[float]:
    """Return the channels' rates, if a variable lists one for each."""
    lists = {k: a for k, a in variables.items() if a.kind in "iuf" and math.prod(a.shape) == count}
    for key in _describing(lists, name, _RATE) if count > 1 else ():
        rates = lists[key].numbers()
        if np.all((rates > 0) & np.isfinite(rates)):
            return [float(rate) * (1e3 if "khz" in _leaf(key) else 1) for rate in rates]
    return []


def _divided_by_gain(
    path: Path, variables: Variables, name: str, reads: list[Read], warnings: list[str]
) -> list[Read]:
    """Apply the gain of EMGLAB's struct. Another's might multiply, so it only gets a warning."""
    sizes = (1, len(reads))
    fitting = {
        k: a for k, a in variables.items() if a.kind in "iuf" and math.prod(a.shape) in sizes
    }
    for key in _describing(fitting, name, "gain")[:1]:
        gains = np.resize(fitting[key].numbers(), len(reads)).tolist()
        fields = {_leaf(k) for k in variables if _scope(k) == _scope(name)}
        if _leaf(name) == "data" and {"rate", "gain", "units"} <= fields:
            if not all(map(is_sound_gain, gains)):
                raise damaged(path, f"has an impossible {key}")
            return [calibrated(r, 0, 1 / gain, 0.0) for r, gain in zip(reads, gains, strict=True)]
        if set(gains) != {1}:
            warnings.append(
                f"{path.name} has {printable(key)} = {gains[0]:g}, which is not applied. "
                f"To divide the EMG by it, give --gain {gains[0]:g}."
            )
    return reads


def _force(
    path: Path, variables: Variables, name: str, emg: str, emg_signal: Signal, options: ReadOptions
) -> list[Signal]:
    """Return the force's signals, or none if it has another length than the EMG and no own rate."""
    if variables[name].samples == variables[emg].samples:
        signals = _signals(path, variables, name, options, [])
    else:
        taken = _describing(variables, emg, f"{_RATE}|{_INTERVAL}")
        own = {key: array for key, array in variables.items() if key not in taken}
        try:
            signals = _signals(path, own, name, replace(options, rate_hz=None), [])
        except MissingOptionError:
            return []
    shared = _describing(variables, name, _UNITS) == _describing(variables, emg, _UNITS)
    timed = _time_vector(path, variables, name)[0] is not None
    signals = [replace(signal, unit="") for signal in signals] if shared else signals
    return signals if timed else [replace(s, start_s=emg_signal.start_s) for s in signals]


def columns(path: Path, array: Array) -> list[Read]:
    """Return a reader for each channel. Time runs along the longest side."""
    count = math.prod(array.shape) // array.samples
    require_channels(path, count)
    values, along = array.load(), array.shape.index(array.samples)

    def column(channel: int) -> Read:
        def read(start: int, stop: int) -> NDArray[np.float64]:
            key: list[int | slice] = [min(channel, length - 1) for length in array.shape]
            key[along] = slice(start, stop)
            with parsing(path):
                return as_floats(values[tuple(key)])

        return read

    return [column(channel) for channel in range(count)]


def _stated_rate(path: Path, variables: Variables, name: str, options: ReadOptions) -> float | None:
    rates = {}
    single = {k: a for k, a in variables.items() if a.kind in "iuf" and math.prod(a.shape) == 1}
    for key in _describing(single, name, f"{_RATE}|{_INTERVAL}"):
        value = float(single[key].numbers()[0])
        if 0 < value < math.inf:
            rates[key] = _as_rate(variables, key, value)
    if len({f"{rate:.6g}" for rate in rates.values()}) > 1:
        if options.rate_hz is None:
            raise missing_rate(path, f"gives different rates in {listing(rates)}")
        return None
    return next(iter(rates.values()), None)


def _as_rate(variables: Variables, key: str, value: float) -> float:
    """Return a rate or an interval in Hz, by the unit in its name or in a variable beside it."""
    texts = {k: a for k, a in variables.items() if a.kind in "US"}
    beside = [
        t
        for k, a in texts.items()
        if _leaf(k) in (f"{_leaf(key)}unit", f"{_leaf(key)}units")
        for t in a.texts()
    ]
    unit = "".join(beside[:1] or re.findall(r"(?:ms|us|khz)$", _leaf(key))).casefold()
    if re.search(_INTERVAL, _leaf(key)):
        return rate_from(value / (per_second(unit) or 1.0))
    return value * 1e3 if unit == "khz" else value


def rate_from(interval_s: float) -> float:
    """Return 1 / interval to twelve digits, which undoes the interval's rounding."""
    return float(f"{1 / interval_s:.12g}")


def _time_vector(path: Path, variables: Variables, name: str) -> tuple[Read | None, str | None]:
    samples = variables[name].samples
    fitting = {k: a for k, a in variables.items() if a.is_signal and math.prod(a.shape) == samples}
    for key in _describing(fitting, name, _TIME):
        unit = re.search(r"_(s|ms|us|min)(?:ec)?$", key.casefold())
        return columns(path, fitting[key])[0], unit[1] if unit else None
    return None, None


def _texts(variables: Variables, name: str, pattern: str, count: int, shared: bool) -> list[str]:
    for key in _describing({k: a for k, a in variables.items() if a.kind in "US"}, name, pattern):
        texts = variables[key].texts()
        if len(texts) == count or (shared and len(texts) == 1):
            return texts * (count // len(texts))
    return [""] * count


def _describing(variables: Variables, name: str, pattern: str) -> list[str]:
    """Return the variables that describe a signal: its own (`emg_fs`), or else the nearest."""
    own = re.escape(_leaf(name))
    scopes = [name[: dot.end()] for dot in re.finditer(r"\.", name)][::-1]
    for scope in (*scopes, ""):
        here = [k for k in variables if k != name and _scope(k) == scope]
        for wanted in (f"{own}(?:{pattern})|(?:{pattern}){own}", pattern):
            if found := [key for key in here if re.fullmatch(wanted, _leaf(key))]:
                return found
    settings = r"(?:^|\.)(?:header|hdr|info|meta(?:data)?|param(?:eter)?s|settings|config)\.$"
    nested = [key for key in variables if re.search(settings, _scope(key).casefold())]
    return [key for key in nested if re.fullmatch(pattern, _leaf(key))]


def _is_same_trial(force: str, emg: str, arrays: list[str]) -> bool:
    """Tell whether a force belongs to this EMG, and not to a signal in its own struct."""
    siblings = [name for name in arrays if _scope(name) == _scope(force) and not _is_force(name)]
    numbered = re.findall(r"\((\d+)\)", _scope(force))
    same_trial = not numbered or numbered == re.findall(r"\((\d+)\)", _scope(emg))
    return emg in siblings or (not siblings and same_trial)


def _is_force(name: str) -> bool:
    plain = name.casefold().replace("_", "")
    return "emg" not in _leaf(name) and re.search(_FORCE, plain) is not None


def _scope(name: str) -> str:
    return name[: name.rfind(".") + 1]


def _leaf(name: str) -> str:
    return re.sub(r"[\s_]", "", name.rpartition(".")[2].casefold())
