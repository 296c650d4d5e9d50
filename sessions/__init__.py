"""Conversations: settings, numbered queries, their journal and its replay. Only the names in `__all__` are public."""

from sessions.history import Query
from sessions.library import Saved, saved_sessions
from sessions.replaying import Replayed, replay
from sessions.session import Session

__all__ = ["Query", "Replayed", "Saved", "Session", "replay", "saved_sessions"]
