"""A simulation on disk: a WFDB record, and its true firings beside it."""

from pathlib import Path

from ..exports.files import replacing, require_writable
from ..model import MuaptError
from .record import Simulation
from .wfdb_writer import require_record_name, write_wfdb


def files_of(record: Path) -> tuple[Path, Path, Path]:
    """Return the paths of the header, samples and truth. A name with no ending gets .hea."""
    if not record.suffix and record.is_dir():
        raise MuaptError(f"{record} is a folder. Name a record in it, such as {record / 'a.hea'}.")
    header = record if record.suffix else record.with_suffix(".hea")
    require_record_name(header)
    return header, header.with_suffix(".dat"), header.with_suffix(".truth.csv")


def write_simulation(simulation: Simulation, record: Path, *, overwrite: bool = False) -> None:
    header, _, truth = files_of(record)
    require_writable(truth, overwrite=overwrite)
    firings = simulation.firings
    rows = "".join(map("{:.6f},{}\n".format, firings.time_s, firings.unit))
    with replacing(truth, overwrite=overwrite) as scratch:
        scratch.write_text("time_s,unit\n" + rows, encoding="utf-8")
        write_wfdb(simulation.recording, header, overwrite=overwrite)
