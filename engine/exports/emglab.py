"""EMGLAB's annotation files: .eaf, which is XML, and the older .ann."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from xml.sax.saxutils import escape

from ..model import MuaptError, Samples
from .snapshot import Snapshot
from .tables import Rows, each_firing
from .text import one_line

HALF_TEMPLATE_S = 0.02  # about as long as those in EMGLAB's own files
MOST_AVERAGED = 400  # firings, which leave a sixteenth of the background in a median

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
    names: list[_Fields] = [{"unit": u.id, "name": u.name} for u in snapshot.units if u.name]
    notes: list[_Fields] = [{"time": n.time_s, "text": n.text} for n in snapshot.notes]
    with path.open("w", encoding="ascii", errors="xmlcharrefreplace", newline="") as file:
        file.write(_START)
        file.writelines(f"{time_s} {unit} 1\n" for time_s, unit in ann_rows(snapshot))
        file.write("</emglab_spike_events>\n\n<emglab_freeform>\n")
        file.writelines(_structs("template", list(_templates(snapshot))))
        file.writelines(_structs("unit_name", names))
        file.writelines(_structs("note", notes))
        file.write("</emglab_freeform>\n\n</emglab_annotation_file>\n")


def _templates(snapshot: Snapshot) -> Iterator[_Fields]:
    """Yield unfiltered templates, as EMGLAB's are, or the session's if the recording is missing."""
    from ..analysis.muap.potentials import evenly_chosen, unfiltered_potential  # slow to import

    try:
        recording = snapshot.recording
    except MuaptError:
        recording = None
    half = round(HALF_TEMPLATE_S * snapshot.rate_hz)
    for index, unit in enumerate(snapshot.units):
        snapshot.progress(index / len(snapshot.units))
        times_s = evenly_chosen(snapshot.decomposition.train(unit.id), MOST_AVERAGED)
        if recording and times_s.size:
            wave = unfiltered_potential(recording, times_s, half)
        else:
            wave = snapshot.typical_template(unit.id).wave
        for channel, values_mv in enumerate(wave, 1):
            yield {
                "chan": channel,
                "unit": unit.id,
                "data": values_mv,
                "index": values_mv.size // 2,
                "rate": snapshot.rate_hz,
                "gain": 1,
                "units": "mV",
            }


def _structs(name: str, items: Sequence[_Fields]) -> Iterator[str]:
    """Yield the lines of a MATLAB struct array."""
    if not items:
        return
    yield f'<{name} class="struct" size="1 {len(items)}">\n'
    for number, fields in enumerate(items, 1):
        yield f"<I{number}>\n"
        for field, value in fields.items():
            if isinstance(value, str):
                kind, size, text = "char", f"1 {len(value)}", escape(one_line(value))
            elif isinstance(value, int | float):
                kind, size, text = "double", "1 1", str(value)
            else:
                kind, size = "double", f"{value.size} 1"
                text = " ".join(f"{each:.7g}" for each in value.tolist())
            yield f'<{field} class="{kind}" size="{size}">{text}</{field}>\n'
        yield f"</I{number}>\n"
    yield f"</{name}>\n"
