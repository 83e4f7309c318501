"""Small files in the acquisition systems' formats, written from their published layouts."""

import json
import struct

import h5py
import numpy as np


def write_smr(path, channels, version=6, marks=()):
    """A channel is (title, unit, ticks to a sample, [(first tick, steps)]); a tick is 10 µs.

    A mark is (title, kind, tick, the bytes after the tick), on a channel of its own.
    """
    count = len(channels) + len(marks)
    head = struct.pack("<h10s8shhhih", version, b"(C) CED 87", b"", 10, 1, 0, 0, count)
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
    for title, kind, tick, rest in marks:
        place = (1024 + len(body)) // step
        body += (struct.pack("<iiiihhi", -1, -1, tick, tick, 0, 1, tick) + rest).ljust(512, b"\0")
        head += struct.pack("<hiiihh", 0, -1, place, place, 1, max(len(rest) - 4, 0))
        head += struct.pack("<90x10p4xB17x", title.encode(), kind)
    path.write_bytes(head.ljust(1024, b"\0") + body)
    return path


def _qstring(text):
    return struct.pack("<I", 2 * len(text)) + text.encode("utf-16-le")


def intan_header(rhs=False, inputs=(("ANALOG-IN-1", 3),)):
    """One amplifier channel, and inputs by name and signal type, at 20 kHz."""
    if rhs:
        head = struct.pack("<Ihhf", 0xD69127AC, 3, 0, 20000) + bytes(2 + 32 + 2 + 8 + 4 + 12)
    else:
        head = struct.pack("<Ihhf", 0xC6912702, 3, 0, 20000) + bytes(2 + 24 + 2 + 8)
    head += _qstring("") * 3 + struct.pack("<hh", 0, 13) + _qstring("") + struct.pack("<h", 1)
    head += _qstring("Port A") + _qstring("A") + struct.pack("<hhh", 1, 1 + len(inputs), 1)
    for name, kind in (("A-000", 0), *inputs):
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


def write_acq(path, channels, markers=()):
    """AcqKnowledge 3.7 at 0.05 ms. A channel is (name, unit as bytes, divider, steps of 0.5)."""
    data = struct.pack("<hIihhhd", 0, 38, 2976, len(channels), 0, 0, 0.05).ljust(2976, b"\0")
    for order, (name, unit, divider, steps) in enumerate(channels):
        fields = 252, order, name.encode(), unit, len(steps), 0.5, 0.0, order, divider
        data += struct.pack("<ih40s22x20siddh140xh", *fields)
    data += struct.pack("<hh", 4, 0) + struct.pack("<hh", 2, 2) * len(channels)
    samples = sorted(
        (at * divider, order, step)
        for order, (_, _, divider, steps) in enumerate(channels)
        for at, step in enumerate(steps.tolist())
    )
    data += np.array([step for _, _, step in samples], "<i2").tobytes()
    items = b"".join(
        struct.pack("<i6xh", at, len(text)) + text.encode() + b"\0" for at, text in markers
    )
    journal = b"\x44\x33\x22\x11" + bytes(6)
    path.write_bytes(data + struct.pack("<ii", len(items), len(markers)) + items + journal)
    return path


def write_abf(path, steps, names, units, sweep_starts_us, tags=()):
    """Version 1.8 at 20 kHz, with steps of 0.001 by (sample, channel) in sweeps of one length."""
    head, count = bytearray(6144), len(names)
    struct.pack_into("<4sfhi", head, 0, b"ABF ", 1.83, 5, steps.size)
    struct.pack_into("<iii", head, 40, 14, 13, len(tags))
    struct.pack_into("<ii", head, 92, 12, len(sweep_starts_us))
    struct.pack_into("<hf4xf", head, 120, count, 50 / count, 1.0)
    struct.pack_into("<f4xi", head, 244, 32.768, 32768)
    struct.pack_into("<16h", head, 410, *range(count), *[-1] * (16 - count))
    for index, (name, unit) in enumerate(zip(names, units, strict=True)):
        struct.pack_into("10s", head, 442 + 10 * index, name.ljust(10).encode())
        struct.pack_into("8s", head, 602 + 8 * index, unit.ljust(8).encode("latin-1"))
    for place in (730, 922, 1050):  # three gains
        struct.pack_into("<16f", head, place, *[1] * 16)
    size = steps.size // len(sweep_starts_us)
    sweeps = b"".join(struct.pack("<ii", start, size) for start in sweep_starts_us)
    marks = b"".join(struct.pack("<i56shh", at_us, text.encode(), 1, 0) for at_us, text in tags)
    blocks = sweeps.ljust(512, b"\0") + marks.ljust(512, b"\0")
    path.write_bytes(head + blocks + steps.astype("<i2").tobytes())
    return path


def write_continuous(path, steps, stamps):
    """A channel at 30 kHz, named by the file, in steps of 0.5 and records of 1,024 samples."""
    fields = {"format": "'Open Ephys Data Format'", "channel": f"'{path.stem.split('_')[1]}'"}
    fields |= {"sampleRate": 30000, "bitVolts": 0.5}
    data = "".join(f"header.{key} = {value};\n" for key, value in fields.items()).encode()
    data = data.ljust(1024)
    for stamp, record in zip(stamps, steps.reshape(-1, 1024), strict=True):
        data += struct.pack("<qHH", stamp, 1024, 0) + record.astype(">i2").tobytes()
        data += bytes([*range(9), 255])
    path.write_bytes(data)
    return path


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
