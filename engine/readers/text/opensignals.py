"""OpenSignals' text files, which describe their columns in a line of JSON."""

import json
from collections.abc import Sequence
from typing import Any

from .dialect import SEARCHED_LINES, Dialect, matching
from .header import ColumnLabel, TableHead
from .layout import TableLayout


def _head_lines(lines: Sequence[str]) -> int | None:
    at = next(matching(r'# ?\{"', lines[:SEARCHED_LINES]), None)
    return None if at is None else at + 1


def _describe(lines: Sequence[str], layout: TableLayout, head: TableHead) -> TableHead:
    line = lines[(_head_lines(lines) or 1) - 1]
    try:
        described = json.JSONDecoder().raw_decode(line, line.index("{"))[0]
        devices = sorted(described.values(), key=lambda device: device.get("position", 0))
        labels = [label for device in devices for label in _labels(device)]
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
        return head
    return TableHead(dict(enumerate(labels)), head.rate_hz)


def _labels(device: Any) -> list[ColumnLabel]:
    """Return a device's columns: a counter, its digital lines, and one for each sensor."""
    names, sensors = list(map(str, device["column"])), list(map(str, device["sensor"]))
    lead = len(names) - len(sensors)
    labels = [ColumnLabel(name, role="digital") for name in names[:lead]]
    for name, sensor in zip(names[lead:], sensors, strict=True):
        if "EMG" in sensor:
            labels.append(ColumnLabel(name, role="emg"))
        else:
            labels.append(ColumnLabel(name if sensor == "RAW" else f"{name} {sensor}"))
    return labels


OPENSIGNALS = Dialect(_head_lines, _describe)
