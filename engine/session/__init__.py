"""The session, which joins editing, review and storage for an operator."""

from ..storage.records import Checkpoint, HistoryEntry, Mode, Note, Place, Summary
from .answerer import Answerer
from .folder import awaits_review, by_need_of_review, default_folder, is_session, list_sessions
from .opening import open_session
from .session import Session

__all__ = [
    "Answerer",
    "Checkpoint",
    "HistoryEntry",
    "Mode",
    "Note",
    "Place",
    "Session",
    "Summary",
    "awaits_review",
    "by_need_of_review",
    "default_folder",
    "is_session",
    "list_sessions",
    "open_session",
]
