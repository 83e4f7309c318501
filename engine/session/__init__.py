"""An operator's work on one recording: the file, its history, and the queries and answers."""

from ..storage.records import Checkpoint, HistoryEntry, Mode, Note, Place, Summary
from .folder import by_need_of_review, default_folder, is_session, list_sessions, open_session
from .session import Session
from .workbench import Workbench

__all__ = [
    "Checkpoint",
    "HistoryEntry",
    "Mode",
    "Note",
    "Place",
    "Session",
    "Summary",
    "Workbench",
    "by_need_of_review",
    "default_folder",
    "is_session",
    "list_sessions",
    "open_session",
]
