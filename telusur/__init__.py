"""Telusur: classic retrieval models over a saved index, with every score explained.

Only the names in `__all__` are public. Each is imported when it is first used, so that a start stays quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from telusur.version import __version__

if TYPE_CHECKING:
    from telusur import sample
    from telusur.api import Index, Neighbour
    from telusur.building import build, open, update
    from telusur.document import Document
    from telusur.errors import DocumentError, QueryError, SettingError, SourceError, StorageError, TelusurError
    from telusur.evaluation.bench import evaluate
    from telusur.evaluation.outcome import Comparison, Evaluation, SystemResult
    from telusur.evaluation.topics import Topics, read_topics
    from telusur.index.summary import Summary
    from telusur.marks import Marks
    from telusur.models.linkmatrix import LinkMatrix
    from telusur.models.steps import Step
    from telusur.results import Explanation, Hit, Results
    from telusur.sample import open_sample
    from telusur.search.feedback import Suggestion
    from telusur.search.snippets import Passage
    from telusur.settings import Settings
    from telusur.sources import Notice
    from telusur.statistics import Statistics, TermReport

_HOMES = {
    "api": "Index Neighbour",
    "building": "build open update",
    "document": "Document",
    "errors": "DocumentError QueryError SettingError SourceError StorageError TelusurError",
    "evaluation.bench": "evaluate",
    "evaluation.outcome": "Comparison Evaluation SystemResult",
    "evaluation.topics": "Topics read_topics",
    "index.summary": "Summary",
    "marks": "Marks",
    "models.linkmatrix": "LinkMatrix",
    "models.steps": "Step",
    "results": "Explanation Hit Results",
    "sample": "open_sample",
    "search.feedback": "Suggestion",
    "search.snippets": "Passage",
    "settings": "Settings",
    "sources": "Notice",
    "statistics": "Statistics TermReport",
}

__all__ = [
    "Comparison", "Document", "DocumentError", "Evaluation", "Explanation", "Hit", "Index", "LinkMatrix", "Marks",
    "Neighbour", "Notice", "Passage", "QueryError", "Results", "SettingError", "Settings", "SourceError", "Statistics",
    "Step", "StorageError", "Suggestion", "Summary", "SystemResult", "TelusurError", "TermReport", "Topics",
    "__version__", "build", "evaluate", "open", "open_sample", "read_topics", "sample", "update",
]  # fmt: skip

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name == "sample":
            return import_module("telusur.sample")
        for module, names in _HOMES.items():
            if name in names.split():
                globals()[name] = value = getattr(import_module(f"telusur.{module}"), name)
                return value
        raise AttributeError(f"module 'telusur' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return __all__
