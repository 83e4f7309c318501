"""EMGLAB's annotation files: .eaf, which is XML, and the older .ann."""

import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np

from ..model import MuaptError, Samples
from .provenance import as_text
from .snapshot import Snapshot
from .tables import Rows, each_firing
from .text import one_line

HALF_TEMPLATE_S = 0.02  # about as long as those in EMGLAB's own files
MOST_AVERAGED = 400  # firings, which leave a sixteenth of the background in a median
MOST_BLANK = 200  # numbers that no unit has; more would bury the units in EMGLAB's panel

_PLAIN_SIGNS = str.maketrans(
    {">": "(gt)", "μ": "u", "ß": "ss", "ø": "o", "Ø": "O", "°": "deg", "±": "+/-"}
    | dict.fromkeys("–—−", "-")
    | dict.fromkeys("‘’", "'")
    | dict.fromkeys("“”", '"')
)
_START = """\
<?xml version="1.0" encoding="ASCII"?>

<emglab_annotation_file
xmlns="http://ece.wpi.edu/~ted"
xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
xsi:schemaLocation="http://ece.wpi.edu/~ted http://ece.wpi.edu/~ted/emglab_annotation_file.xsd">

<emglab_version>0.01</emglab_version>

<emglab_spike_header>
<time></time>
<unit></unit>
<chan></chan>
</emglab_spike_header>

<emglab_spike_events>
"""

_Fields = Mapping[str, str | float | Samples]


def ann_rows(snapshot: Snapshot) -> Rows:
    return ([f"{time_s:.7f}", str(unit)] for time_s, unit, _, _ in each_firing(snapshot))


def write_eaf(snapshot: Snapshot, path: Path) -> None:
    """Write each firing once, on channel 1, since EMGLAB has no unit that spans channels."""
    numbers = _numbers(snapshot)
    named = (unit for unit in snapshot.units if unit.name or numbers[unit.id] != unit.id)
    names: list[_Fields] = [{"unit": numbers[u.id], "name": u.name or f"MU {u.id}"} for u in named]
    notes: list[_Fields] = [{"time": n.time_s, "text": n.text} for n in snapshot.notes]
    with path.open("w", encoding="ascii", newline="") as file:
        file.write(_START)
        file.writelines(f"{at:.7f} {numbers[unit]} 1\n" for at, unit, _, _ in each_firing(snapshot))
        file.write("</emglab_spike_events>\n\n<emglab_freeform>\n")
        file.writelines(_structs("template", list(_templates(snapshot, numbers))))
        file.writelines(_structs("unit_name", names))
        file.writelines(_structs("note", notes))
        file.writelines(_structs("provenance", [{"json": as_text(snapshot.provenance)}]))
        file.write("</emglab_freeform>\n\n</emglab_annotation_file>\n")


def _numbers(snapshot: Snapshot) -> dict[int, int]:
    """Return each unit's number in the file: its own, unless that would leave too many blank."""
    ids = sorted(unit.id for unit in snapshot.units)
    if max(ids, default=0) - len(ids) <= MOST_BLANK:
        return dict(zip(ids, ids, strict=True))
    snapshot.warnings.append(
        "EMGLAB needs a template for every number, so the units are numbered from 1 in their order."
    )
    return {unit: number for number, unit in enumerate(ids, 1)}


def _templates(snapshot: Snapshot, numbers: dict[int, int]) -> Iterator[_Fields]:
    """Yield templates of one length, with a blank for each number that no unit has.

    EMGLAB gives the nth template of a channel to unit n, whatever its `unit` field says.
    """
    waves = {numbers[unit]: wave for unit, wave in _waves(snapshot)}
    for number in range(1, max(waves, default=0) + 1):
        wave = waves.get(number, np.zeros_like(waves[max(waves)]))
        for channel, values_mv in enumerate(wave, 1):
            yield {
                "chan": channel,
                "unit": number,
                "data": values_mv,
                "index": values_mv.size // 2,
                "rate": snapshot.rate_hz,
                "gain": 1,
                "units": "mV",
            }


def _waves(snapshot: Snapshot) -> Iterator[tuple[int, Samples]]:
    """Yield each unit's unfiltered potential, as in EMGLAB, or else the session's template."""
    from ..analysis.muap.potentials import evenly_chosen, unfiltered_potential  # slow to import
    from ..matching.waveforms.interpolation import centred

    try:
        recording = snapshot.recording
    except MuaptError:
        recording = None
    half = round(HALF_TEMPLATE_S * snapshot.rate_hz)
    for index, unit in enumerate(snapshot.units):
        snapshot.progress(index / len(snapshot.units))
        times_s = evenly_chosen(snapshot.decomposition.train(unit.id), MOST_AVERAGED)
        if recording and times_s.size:
            yield unit.id, unfiltered_potential(recording, times_s, half)
        else:
            yield unit.id, centred(snapshot.typical_template(unit.id).wave, half)


def _plain(text: str) -> str:
    """Return text that EMGLAB loads: ASCII without ">". What has no plain form is an escape."""
    letters = unicodedata.normalize("NFKD", one_line(text)).translate(_PLAIN_SIGNS)
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return unicodedata.normalize("NFC", bare).encode("ascii", "backslashreplace").decode()


def _structs(name: str, items: Sequence[_Fields]) -> Iterator[str]:
    """Yield the lines of a MATLAB struct array."""
    if not items:
        return
    yield f'<{name} class="struct" size="1 {len(items)}">\n'
    for number, fields in enumerate(items, 1):
        yield f"<I{number}>\n"
        for field, value in fields.items():
            if isinstance(value, str):
                kind, size, text = "char", f"1 {len(_plain(value))}", escape(_plain(value))
            elif isinstance(value, int | float):
                kind, size, text = "double", "1 1", str(value)
            else:
                kind, size = "double", f"{value.size} 1"
                text = " ".join(f"{each:.7g}" for each in value.tolist())
            yield f'<{field} class="{kind}" size="{size}">{text}</{field}>\n'
        yield f"</I{number}>\n"
    yield f"</{name}>\n"
