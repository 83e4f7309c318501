"""Valid input for each parser that muapt has of its own, and the ways in which it is spoilt."""

import math
import re


def _rows(form, count=60):
    values = [(i, math.sin(i) * 0.9) for i in range(count)]
    return "".join(form.format(i=i, s=i / 4000, ms=i / 4, mv=v, uv=v * 1e3) for i, v in values)


_LABCHART = "Interval=\t0.25 ms\nChannelTitle=\tEMG\nRange=\t2.000 mV\n" + _rows("{s}\t{mv:.3f}\n")
_EAF = """<?xml version="1.0" encoding="ASCII"?>
<emglab_annotation_file xmlns="urn:x">
<emglab_spike_header><time/><unit/><chan/></emglab_spike_header>
<emglab_spike_events>
0.5 2 1
0.75 1 1
1.25 1 2
0.501 2 2
</emglab_spike_events>
<emglab_freeform><var1><I1>
<chan>1</chan><unit>2</unit><data>0 500 -1000</data>
<index>1</index><rate>5000</rate><gain>10</gain><units>uV</units>
</I1></var1></emglab_freeform>
</emglab_annotation_file>
"""

SAMPLES = {
    "a.hea": [
        "a 2 10000 100\na.dat 16 500/mV 16 0 0 0 0 EMG\na.dat 16 20(5)/N 12 0 0 0 0 force\n# x\n",
        "a 2 5000/1(0) 50 10:00:00 1/2/2019\na.dat 61x2:1+4 2.5(-3)/uV\na.dat 61 200\n",
        "a 1 20000\na.dat 80\n",
        "a 2 10000 100\na.dat 212 200/mV 12 0 0 0 0 one\na.dat 212 200/mV 12 0 0 0 0 two\n",
        "a/2 1 10000 200\npart 100\npart 100\n",
    ],
    "a.csv": [
        "time_s,EMG (mV),Force (N)\n" + _rows("{s},{mv:.4f},{i}\n"),
        "sep=;\nTime [ms];EMG [µV]\n" + _rows("{ms:.2f};{uv:.1f}\r\n").replace(".", ","),
        "Sampling rate: 4 kHz\nSample|EMG\n-|uV\n" + _rows("{i}|{uv:,.1f}\n"),
        "# Fs = 4000\n" + _rows("  {mv:.5e}   {uv:.5e}\n"),
        '"Time","EMG (mV)"\n' + _rows('"2024-03-01 14:03:{s:08.5f}","{mv:.3f}"\n'),
        _LABCHART * 2,
        "EMG (mV), ACC (G)\n4000 Hz, 400 Hz\n"
        + _rows("{mv:.3f}, 1.5\n", 6)
        + _rows("{mv:.3f}, \n"),
        "Label: E Sampling frequency: 4e3 Unit: mV Domain Unit: s\nX[s],E,X[s],F\n"
        + _rows("{s},{mv:.3f},{ms},{i}\n"),
        "0.25 msec/sample\n1 channels\nEMG\nmV\nsec,CH1\n,60\n" + _rows("{s},{mv:.3f}\n"),
        "Devices\n4000\n,,EMG\nFrame,Sub Frame,E\n,,mV\n" + _rows("1,{i},{mv:.3f}\n") + "Joints\n",
        "LabVIEW Measurement\nY_Unit_Label\tmV\nDelta_X\t0.00025\nX_Value\tE\tComment\n"
        + _rows("\t{mv:.3f}\n")
        + "\t1\tgo\n",
        '# {"a": {"sampling rate": 1000, "sensor": ["EMG"], "column": ["nSeq", "A1"]}}\n'
        + _rows("{i}\t{uv:.0f}\n", 16) * 3,
        '"INFORMATION"\n"a.smr"\n\n"SUMMARY"\n"1"\t"Waveform"\t"EMG"\t"uV"\t4000\n\n"CHANNEL"\t"1"\n'
        '"Waveform"\n""\n"EMG"\n"uV"\n4000\n"START"\t1.0\t0.00025\n1\n2\n3\n"GAP"\t1.1\n4\n5\n\n'
        '"CHANNEL"\t"2"\n"Waveform"\n""\n"Grip"\n"N"\n200\n"START"\t1.0\t0.005\n1\n2\n3\n',
    ],
    "firings.eaf": [_EAF],
    "firings.ann": ["% firings\n5.0e-01  2.0e+00\n0.75 1\n1.25\t1\n"],
    "firings.csv": [
        "time_s,unit,confidence,decided_by,scored\n0.5,2,0.5,engine,1\n1.25,MU3,,operator,0\n",
        'sep=;\r\n"Unit";"Time (s)"\r\n-;s\r\n1;1,25\r\n2;"0,5"\r\n',
    ],
    "layout": [
        "int16,channels=2,gain=0.001",
        "int24,big-endian,offset=6,zero=8,gain=2",
        "float32,planar,channels=3,gain=1",
    ],
    "config.toml": [
        'background = "light"\ncolours = 256\nmouse = false\n[keys]\nskip = "j"\n'
        'zoom_in = ["+", "f2"]\ndecompose = []\nhelp.close = "ctrl+x"\n',
        '[keys]\nskip = "j"\n',
    ],
}

_NUMBERS = (
    *("0", "-1", "1", "2", "8", "24", "310", "516", "0.5", "65536", "2147483648", "9" * 18),
    *("9" * 40, "9" * 400, "9" * 5000, "0" * 5000 + "1", "nan", "inf", "-inf", "²", "٣", "1_0"),
    *(f"{sign}1e{power}" for sign in ("", "-") for power in (5, 12, 19, 38, 300, 308, 999)),
    *(f"1e-{power}" for power in (5, 12, 38, 300, 320)),
)
_SIGNS = (*"\0\x1b\t\n\r \"',;:|.=/\\#%()[]{}<>&~+-xeµ\u2028\ufeff", "..", "&#0;", "\\u001b", "")
_ENCODINGS = ("utf-8",) * 12 + ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
_LONG = 30_000  # characters; enough to show a parser that takes quadratic time


def spoilt(text, random):
    """Return the bytes of a text after one to three faults."""
    for _ in range(random.choice((1, 1, 2, 3))):
        text = _with_fault(text, random)
    data = bytearray(text.encode(random.choice(_ENCODINGS), errors="replace"))
    if data and random.random() < 0.1:
        data[random.randrange(len(data))] = random.randrange(256)
    return bytes(data)


def _with_fault(text, random):
    pattern = random.choice((r"[\d.]+", r"[\d.]+", r"\w+", r"\W", r".*\n", r"(?s)."))
    spans = [match.span() for match in re.finditer(pattern, text[:2000])] or [(0, 0)]
    start, stop = random.choice(spans[: random.choice((12, len(spans)))])  # heads matter most
    before, part, after = text[:start], text[start:stop], text[stop:]
    other = text[slice(*random.choice(spans))]
    match random.randrange(12):
        case 0:
            return before
        case 1:
            return before + after
        case 2:
            return before + other + after
        case 3:
            return before + part * 2 + after
        case 4:
            unit = random.choice((part, random.choice(_SIGNS))) or " "
            return before + unit * (_LONG // len(unit)) + random.choice(_SIGNS) + after
        case 5 if 0 < len(part) < 100:
            return text.replace(part, random.choice(_SIGNS + _NUMBERS), 200)
        case 6 | 7:
            return before + random.choice(_SIGNS) + random.choice((part, "")) + after
    return before + random.choice(_NUMBERS) + after
