"""The table of recording formats, and `read_recording`, which picks one for a path."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from ..model import MuaptError, Recording
from .binary.axon import read_axon
from .binary.biopac import read_biopac
from .binary.c3d import read_c3d
from .binary.edf import read_edf
from .binary.intan import find_intan, read_intan
from .binary.numpy_files import read_npy, read_npz
from .binary.nwb import read_nwb
from .binary.open_ephys import find_open_ephys, read_open_ephys
from .binary.open_ephys_continuous import find_continuous, read_continuous
from .binary.raw import read_raw
from .binary.spike2 import read_spike2
from .binary.spike2_smrx import read_smrx
from .binary.tdms import read_tdms
from .binary.wav import read_wav
from .changes import watched
from .channel_roles import assign_roles
from .contents import Contents
from .errors import require_content, unreadable
from .force_file import read_force_file
from .limits import require_within_limits
from .matlab.mat_file import read_matlab
from .options import ReadOptions
from .text.table import TEXT_ENDINGS, find_table, read_table
from .wfdb.record import find_header, read_wfdb


class Format(NamedTuple):
    description: str
    find: Callable[[Path], Path | None]  # the file to open, if the path is of this format
    read: Callable[[Path, ReadOptions], Contents]


def _ending(*endings: str) -> Callable[[Path], Path | None]:
    return lambda path: path if path.suffix.lower() in endings else None


FORMATS = (
    Format("WFDB (a .hea header beside its data file)", find_header, read_wfdb),
    Format("EDF and BDF", _ending(".edf", ".bdf"), read_edf),
    Format("Spike2 .smr", _ending(".smr"), read_spike2),
    Format("Spike2 .smrx", _ending(".smrx"), read_smrx),
    Format("Intan", find_intan, read_intan),
    Format("Open Ephys binary", find_open_ephys, read_open_ephys),
    Format("Open Ephys .continuous", find_continuous, read_continuous),
    Format("BIOPAC .acq", _ending(".acq"), read_biopac),
    Format("Axon .abf", _ending(".abf"), read_axon),
    Format("C3D", _ending(".c3d"), read_c3d),
    Format("TDMS", _ending(".tdms"), read_tdms),
    Format("NWB", _ending(".nwb"), read_nwb),
    Format("MATLAB", _ending(".mat"), read_matlab),
    Format("WAV", _ending(".wav", ".w64", ".rf64"), read_wav),
    Format(".npy", _ending(".npy"), read_npy),
    Format(".npz", _ending(".npz"), read_npz),
    Format("delimited text", find_table, read_table),
    Format("raw binary (with --layout)", _ending(".bin", ".dat", ".raw"), read_raw),
)


def read_recording(
    path: str | PathLike[str],
    *,
    rate_hz: float | None = None,
    channels: str | Sequence[str | int] | None = None,
    force: str | int | None = None,
    unit: str | None = None,
    variable: str | None = None,
    layout: str | None = None,
    time_unit: str | None = None,
    decimal: str | None = None,
    force_file: str | PathLike[str] | None = None,
    force_rate_hz: float | None = None,
    force_max: float | None = None,
    gain: float | None = None,
    force_offset: float | None = None,
) -> Recording:
    """Open a recording, whose samples are then read as they are needed.

    The options overrule the file: `rate_hz` and `unit` are those of the EMG, `channels` are the
    ones that hold it, and `force` is the force channel or "none". A channel is given by its name
    or its number from 1. The others mean what the command line's flags of those names do.
    Raises `MuaptError` if the file cannot be read.
    """
    given = {name: value for name, value in locals().items() if name != "path"}
    return read_with_options(Path(path), ReadOptions.of(**given))


def read_with_options(path: Path, options: ReadOptions) -> Recording:
    contents, second = _read_contents(path, options), None
    if options.force_file is not None:
        second = read_force_file(Path(options.force_file), options, _read_contents)
    return assign_roles(contents, options, second)


def _read_contents(path: Path, options: ReadOptions) -> Contents:
    try:
        contents = _read(path, options)
        files = tuple(file.absolute() for file in contents.files)
        require_within_limits(files[0], contents.signals)
        contents = replace(contents, files=files)
        loaded = options.layout is None and files[0].suffix.lower() in TEXT_ENDINGS
        return contents if loaded else watched(contents)
    except OSError as error:
        raise unreadable(path, error) from error


def _read(path: Path, options: ReadOptions) -> Contents:
    if path.is_dir():
        if find_open_ephys(path):
            return read_open_ephys(path, options)
        if find_continuous(path):
            return read_continuous(path, options)
        raise MuaptError(f"{path} is a folder. Name a recording in it.")
    if options.layout is not None:
        require_content(path)
        return read_raw(path, options)
    for format_ in FORMATS:
        if found := format_.find(path):
            require_content(found)
            return format_.read(found, options)
    require_content(path)
    known = ", ".join(format_.description for format_ in FORMATS)
    raise MuaptError(f"{path} is not a recording that muapt reads. It reads {known}.")
