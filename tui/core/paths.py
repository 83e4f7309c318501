"""Completion of a path while it is typed."""

import os
from pathlib import Path

from textual.suggester import Suggester


class PathSuggester(Suggester):
    """Suggests as much of the path as all the files that match it have in common."""

    def __init__(self) -> None:
        super().__init__(use_cache=False, case_sensitive=True)

    @staticmethod
    def path_of(typed: str) -> Path:
        return Path(os.path.expanduser(typed))  # noqa: PTH111 (pathlib raises on ~nobody)

    async def get_suggestion(self, value: str) -> str | None:
        folder, slash, start = value.rpartition("/")
        try:
            entries = self.path_of(folder + slash).iterdir()
            matches = [entry for entry in entries if entry.name.startswith(start)]
            end = "/" if len(matches) == 1 and matches[0].is_dir() else ""
        except (OSError, ValueError):
            return None
        common = os.path.commonprefix([match.name for match in matches])  # noqa: RUF071
        return folder + slash + common + end if common and common.isprintable() else None
