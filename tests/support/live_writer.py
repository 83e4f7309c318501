"""A record that grows on disk, and a watch on it."""

from muapt.engine.readers import ReadOptions
from muapt.engine.site.growing import GrowingFile
from muapt.engine.site.watch import Watch

SECOND = 10_000 * 3 * 2  # bytes


class Writer:
    """Plays a finished record into a new folder, as an acquisition program would."""

    def __init__(self, source):
        self.lines = source.read_text().splitlines()
        self.bytes = source.with_suffix(".dat").read_bytes()
        self.header = source.parent / "live" / source.name
        self.data = self.header.with_suffix(".dat")
        self.header.parent.mkdir()

    def begin(self, length=""):
        self.header.write_text("\n".join([f"small 3 10000 {length}", *self.lines[1:]]))
        self.data.write_bytes(b"")

    def up_to(self, size):
        with self.data.open("ab") as file:
            file.write(self.bytes[file.tell() : size])


def watching(path, target=None, **options):
    return Watch(GrowingFile(path, ReadOptions(**options), 2.0), target)
