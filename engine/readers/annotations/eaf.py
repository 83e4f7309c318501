"""EMGLAB's annotation file: XML around rows of time, unit and channel, and any templates."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import compress
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from ...model import MuaptError
from ..decoding import text_lines
from ..limits import require_channels
from ..text.cells import number
from ..units import millivolts_per
from .across_channels import join_channels
from .annotation import (
    Annotation,
    Row,
    StoredTemplate,
    annotation_of,
    plain_label,
    require_units,
    time_of,
)

_USUAL_COLUMNS = ["time", "unit", "chan"]


def read_eaf(path: Path) -> Annotation:
    root = _parse(path)
    trains: dict[str, dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for row, channel in _events(path, root):
        trains[row.label][channel].append(row)
    require_units(path, len(trains))
    rows: list[Row] = []
    labels: dict[tuple[str, str], str] = {}
    for unit, by_channel in trains.items():
        require_channels(path, len(by_channel))
        times_s = {
            c: np.array([time_of(path, row) for row in own]) for c, own in by_channel.items()
        }
        joined = join_channels(times_s)
        several = len({leader for leader, _, _ in joined.values()}) > 1
        for channel, (leader, lag_s, new) in joined.items():
            label = labels[unit, channel] = f"{unit}/ch{leader}" if several else unit
            kept = zip(
                compress(by_channel[channel], new), times_s[channel][new] - lag_s, strict=True
            )
            rows += [Row(row.place, str(time_s), label) for row, time_s in kept]
    found = annotation_of(path, rows)
    ids = {name: unit for unit, name in found.labels.items()}
    templates, warnings = [], list(found.warnings)
    if len(ids) > len(trains):
        warnings.append(
            f"{path} gives one number to trains of several channels that do not fire together. "
            "Each is a unit of its own."
        )
    for block in root.iterfind("{*}emglab_freeform/*/*"):
        fields = {_name(child): (child.text or "").strip() for child in block}
        unit = plain_label(fields.get("unit", ""))
        name = labels.get((unit, plain_label(fields.get("chan", "1"))), unit)
        if "data" in fields and name in ids:
            if template := _template(ids[name], fields):
                templates.append(template)
            else:
                warnings.append(f"{path} has a damaged template of unit {name}. It is left out.")
    return replace(found, templates=tuple(templates), warnings=tuple(warnings))


def _parse(path: Path) -> ElementTree.Element:
    """Return the root element. The checked text is parsed, so no encoding can hide an entity."""
    text = "\n".join(text_lines(path.read_bytes())).replace("\0", " ").lstrip()
    if "<!DOCTYPE" in text or "<!ENTITY" in text:
        raise MuaptError(
            f"{path} declares XML entities or a document type, which EMGLAB never writes and "
            "muapt does not read. Remove its <!DOCTYPE> part."
        )
    try:
        return ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise MuaptError(
            f"{path} is not valid XML ({error}). Copy it again, or save it again from EMGLAB."
        ) from error


def _name(element: ElementTree.Element) -> str:
    return element.tag.rpartition("}")[2]


def _events(path: Path, root: ElementTree.Element) -> Iterator[tuple[Row, str]]:
    """Yield each firing with its channel."""
    events = root.find("{*}emglab_spike_events")
    columns = [_name(tag) for tag in root.iterfind("{*}emglab_spike_header/*")] or _USUAL_COLUMNS
    if events is None or not {"time", "unit"} <= set(columns):
        raise MuaptError(
            f"{path} has no emglab_spike_events with a time and a unit. Save it again from EMGLAB."
        )
    lines = filter(None, map(str.split, "".join(events.itertext()).splitlines()))
    for count, cells in enumerate(lines, 1):
        event = dict(zip(columns, cells, strict=False))
        row = Row(f"event {count}", event.get("time", ""), plain_label(event.get("unit", "")))
        yield row, plain_label(event.get("chan", "1"))


def _template(unit: int, fields: dict[str, str]) -> StoredTemplate | None:
    steps = np.array([number(word) for word in fields["data"].split()])
    usual = {"chan": "1", "index": str(steps.size // 2), "rate": "", "gain": "1"}
    channel, index, rate_hz, gain = (number(fields.get(key, text)) for key, text in usual.items())
    scale_mv = millivolts_per(fields.get("units") or "mV")
    sound = all(0 < value < math.inf for value in (channel, rate_hz, abs(gain)))
    if not (sound and 0 <= index < steps.size):
        return None
    with np.errstate(all="ignore"):
        wave_mv = (steps * (scale_mv or 1.0) / gain).astype(np.float32)
    if not np.isfinite(wave_mv).all():
        return None
    return StoredTemplate(unit, int(channel), wave_mv, int(index), rate_hz, scale_mv is not None)
