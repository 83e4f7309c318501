"""Small files in the acquisition systems' formats, written from their published layouts."""

import json
import struct

import h5py
import numpy as np


def write_smr(path, channels, version=6):
    """A channel is (title, unit, ticks to a sample, [(first tick, steps)]); a tick is 10 µs."""
    head = struct.pack("<h10s8shhhih", version, b"(C) CED 87", b"", 10, 1, 0, 0, len(channels))
    head = (head.ljust(44, b"\0") + struct.pack("<d", 1e-6)).ljust(512, b"\0")
    body, step = b"", 512 if version == 9 else 1
    for number, (title, unit, ticks, blocks) in enumerate(channels, 1):
        places = []
        for index, (tick, steps) in enumerate(blocks):
            places.append(1024 + len(body))
            size = -(-(20 + 2 * len(steps)) // 512) * 512
            following = (places[-1] + size) // step if index + 1 < len(blocks) else -1
            end = tick + ticks * (len(steps) - 1)
            block = struct.pack("<iiiihh", -1, following, tick, end, number, len(steps))
            body += (block + steps.astype("<i2").tobytes()).ljust(size, b"\0")
        head += struct.pack("<hiiih", 0, -1, places[0] // step, places[-1] // step, len(blocks))
        head += struct.pack("<86xih10pfBx", ticks, 0, title.encode(), 0, 1)
        head += struct.pack("<ff6ph", 6.5536, 0, unit.encode(), ticks)  # 0.001 to a step
    path.write_bytes(head.ljust(1024, b"\0") + body)
    return path


def _qstring(text):
    return struct.pack("<I", 2 * len(text)) + text.encode("utf-16-le")


def intan_header(rhs=False):
    """One amplifier channel and one analogue input, at 20 kHz."""
    if rhs:
        head = struct.pack("<Ihhf", 0xD69127AC, 3, 0, 20000) + bytes(2 + 32 + 2 + 8 + 4 + 12)
    else:
        head = struct.pack("<Ihhf", 0xC6912702, 3, 0, 20000) + bytes(2 + 24 + 2 + 8)
    head += _qstring("") * 3 + struct.pack("<hh", 0, 13) + _qstring("") + struct.pack("<h", 1)
    head += _qstring("Port A") + _qstring("A") + struct.pack("<hhh", 1, 2, 1)
    for name, kind in (("A-000", 0), ("ANALOG-IN-1", 3)):
        head += _qstring(name) * 2 + struct.pack("<hhhh", 0, 0, kind, 1) + bytes(22 if rhs else 20)
    return head


def write_intan(path, steps, stamps):
    rhs = path.suffix.lower() == ".rhs"
    data = intan_header(rhs)
    for block, times in zip(steps.reshape(-1, 128), stamps.reshape(-1, 128), strict=True):
        stored = (block.astype(int) + 32768).astype("<u2").tobytes()
        data += times.astype("<i4").tobytes() + stored + bytes(256 if rhs else 0) + stored
    path.write_bytes(data)
    return path


def write_open_ephys(folder, streams):
    """A stream is (name, rate, channel names, steps by (sample, channel), sample numbers)."""
    entries = []
    for name, rate_hz, channels, steps, numbers in streams:
        data = folder / "continuous" / name
        data.mkdir(parents=True)
        steps.astype("<i2").tofile(data / "continuous.dat")
        np.save(data / "sample_numbers.npy", numbers)
        listed = [{"channel_name": c, "bit_volts": 0.5, "units": ""} for c in channels]
        entries.append({"folder_name": f"{name}/", "sample_rate": rate_hz, "channels": listed})
    (folder / "structure.oebin").write_text(json.dumps({"continuous": entries, "events": []}))
    return folder / "structure.oebin"


def write_mat_7_3(path, variables):
    """MATLAB stores every array transposed, text as UTF-16, and a cell as references."""

    def put(group, name, value):
        if isinstance(value, dict):
            node, kind = group.create_group(name), "struct"
            for field, item in value.items():
                put(node, field, item)
        elif isinstance(value, np.ndarray) and value.dtype == object:
            store = group.file.require_group("#refs#")
            links = [[put(store, str(len(store)), item).ref] for item in value]
            node, kind = group.create_dataset(name, data=links, dtype=h5py.ref_dtype), "cell"
        elif np.asarray(value).dtype.kind == "U":
            rows = np.atleast_1d(value)
            codes = [[ord(c) for c in row.ljust(max(map(len, rows)))] for row in rows]
            node, kind = group.create_dataset(name, data=np.array(codes, "u2").T), "char"
        else:
            node = group.create_dataset(name, data=np.atleast_2d(value).T, compression="gzip")
            kind = "double"
        node.attrs["MATLAB_class"] = np.bytes_(kind)
        return node

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            put(file, name, value)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
