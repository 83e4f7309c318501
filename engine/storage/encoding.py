"""The model as JSON and bytes, for the session file. Nothing here can run code from a file.

A field that a file lacks takes its default, and one that this release does not know is ignored.
"""

import json
import zlib
from base64 import b64decode, b64encode
from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields
from typing import Any, TypeAlias

import numpy as np

from ..model import Band, Decomposition, Edit, Findings, Firings, Marks, Settings, Template, Unit
from .records import Place

Json: TypeAlias = dict[str, Any]
Row: TypeAlias = Sequence[Any]

# The tables that each hold the decomposition's field of that name, with its class and columns.
_TIMELINES: dict[str, tuple[Any, tuple[str, ...]]] = {
    "firings": (Firings, ("time_s", "unit", "confidence", "by_operator", "updated_template")),
    "marks": (Marks, ("time_s", "kind", "unit")),
    "findings": (Findings, ("time_s", "stop_s", "kind", "count")),
}
# Each state table's columns, and how many of the first make its key.
TABLES = {
    "units": (("id", "fields"), 1),
    "templates": (("unit", "from_s", "count", "channels", "wave"), 2),
    **{table: (columns, len(columns)) for table, (_, columns) in _TIMELINES.items()},
}
_SAMPLE = "<f4"
# An edit unpacks to no more than this, so that a small file cannot fill the memory.
_UNPACKED_BYTES, _UNPACKED_RATIO = 16 << 20, 50
_NUMBER = int | float
_STORED_AS: dict[object, Any] = {
    str: str,
    bool: int,
    int: _NUMBER,
    float: _NUMBER,
    int | None: _NUMBER | None,
    float | None: _NUMBER | None,
}


def dumps(value: object) -> str:
    """Return JSON in ASCII, which also holds file names that are not valid text."""
    return json.dumps(value, separators=(",", ":"), default=_as_json)


def known_fields(cls: Any, stored: Mapping[str, Any]) -> Json:
    """Return the stored values for which a dataclass has a field."""
    present = [each for each in fields(cls) if each.name in stored]
    for each in present:
        if not isinstance(stored[each.name], _STORED_AS.get(each.type, object)):
            raise TypeError(f"{each.name} has the wrong type.")
    return {each.name: stored[each.name] for each in present}


def place_json(place: Place) -> Json:
    return {**_fields_except(place, "view"), "view": dict(place.view)}


def place_from(stored: Json) -> Place:
    return Place(**known_fields(Place, stored))


def state_json(decomposition: Decomposition) -> Json:
    """Return the fields of a decomposition that have no table of their own."""
    rest = _fields_except(decomposition, "units", *_TIMELINES)
    return {**rest, "settings": asdict(decomposition.settings)}


def table_rows(decomposition: Decomposition) -> dict[str, list[Row]]:
    """Return the rows of each state table, with its key in the first columns."""
    units = decomposition.units.values()
    return {
        "units": [(int(unit.id), dumps(_fields_except(unit, "id", "templates"))) for unit in units],
        "templates": [_template_row(unit, each) for unit in units for each in unit.templates],
        **{
            name: _rows(getattr(decomposition, name), columns)
            for name, (_, columns) in _TIMELINES.items()
        },
    }


def decomposition_from(state: Json, tables: Mapping[str, Sequence[Row]]) -> Decomposition:
    """Invert `state_json` and `table_rows`."""
    templates: dict[int, list[Template]] = {row[0]: [] for row in tables["units"]}
    for unit, from_s, count, channels, wave in sorted(map(tuple, tables["templates"])):
        samples = np.frombuffer(wave, _SAMPLE).reshape(channels, -1)
        templates[unit].append(Template(from_s, samples, count))
    units = {
        id_: Unit(id_, tuple(templates[id_]), **known_fields(Unit, json.loads(stored)))
        for id_, stored in sorted(map(tuple, tables["units"]))
    }
    settings = known_fields(Settings, state["settings"])
    settings["band"] = Band(**known_fields(Band, settings.get("band", {})))
    parts: Json = {"settings": Settings(**settings), "units": units}
    for name, (kind, _) in _TIMELINES.items():
        parts[name] = kind.of(*zip(*tables[name], strict=True)) if tables[name] else kind()
    return Decomposition(**{**known_fields(Decomposition, state), **parts})


def pack_edit(edit: Edit) -> bytes:
    """Return compressed JSON, or stored JSON if it would unpack to more than the limit."""
    sides = [{"state": state_json(side), **table_rows(side)} for side in (edit.removed, edit.added)]
    text = dumps(sides).encode()
    packed = zlib.compress(text, 1)
    return packed if len(text) < _unpacked_limit(packed) else zlib.compress(text, 0)


def decompress_edit(packed: bytes) -> bytes:
    """Return an edit's JSON, having verified its checksum."""
    stream = zlib.decompressobj()
    text = stream.decompress(packed, _unpacked_limit(packed))
    if not stream.eof:
        raise ValueError("An edit is cut short, or absurdly long.")
    return text


def unpack_edit(packed: bytes) -> Edit:
    return Edit(*(decomposition_from(side["state"], side) for side in _removed_and_added(packed)))


class Replay:
    """A decomposition as rows by key, so that applying an edit costs only that edit's size."""

    def __init__(self, start: Decomposition) -> None:
        self._state = state_json(start)
        self._rows = {
            table: {tuple(row[: TABLES[table][1]]): row for row in rows}
            for table, rows in table_rows(start).items()
        }

    def apply(self, packed: bytes, forward: bool) -> None:
        removed, added = _removed_and_added(packed)[:: 1 if forward else -1]
        for table, (_, key) in TABLES.items():
            rows = self._rows[table]
            for row in removed[table]:
                del rows[tuple(row[:key])]
            for row in added[table]:
                rows[tuple(row[:key])] = row
        self._state = added["state"]

    def decomposition(self) -> Decomposition:
        tables = {table: list(rows.values()) for table, rows in self._rows.items()}
        return decomposition_from(self._state, tables)


def _unpacked_limit(packed: bytes) -> int:
    return _UNPACKED_BYTES + _UNPACKED_RATIO * len(packed)


def _removed_and_added(packed: bytes) -> list[Json]:
    sides: list[Json] = json.loads(decompress_edit(packed))
    for side in sides:
        side.setdefault("findings", [])  # an edit of format 1 has none
        side["templates"] = [(*row[:-1], b64decode(row[-1])) for row in side["templates"]]
    return sides


def _template_row(unit: Unit, template: Template) -> Row:
    wave = template.wave.astype(_SAMPLE)
    return int(unit.id), float(template.from_s), int(template.count), len(wave), wave.tobytes()


def _rows(timeline: object, columns: Sequence[str]) -> list[Row]:
    return list(zip(*(getattr(timeline, name).tolist() for name in columns), strict=True))


def _fields_except(record: Any, *omitted: str) -> Json:
    return {f.name: getattr(record, f.name) for f in fields(record) if f.name not in omitted}


def _as_json(value: object) -> object:
    if isinstance(value, bytes):
        return b64encode(value).decode()
    if isinstance(value, np.generic):
        return value.item()
    raise TypeError(f"A session cannot hold a {type(value).__name__}.")
