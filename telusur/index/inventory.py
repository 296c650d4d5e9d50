"""The inventory: which files an index was read from, as they were then, and which of its documents each one gave."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from telusur.sources import Notice, SourceFile

RECORDS = ""  # in place of a path: documents that a program handed over, and that no file holds


@dataclass(slots=True)
class Entry:
    """One file. If an earlier build read it and it has not changed, `first` is its first document's number there."""

    file: SourceFile
    count: int = 0
    first: int | None = None
    notices: list[Notice] = field(default_factory=list)


@dataclass
class Source:
    """A file or folder that was named to be indexed."""

    path: str
    entries: list[Entry]


def to_json(sources: list[Source]) -> list[dict[str, Any]]:
    return [
        {
            "path": source.path,
            "names": [entry.file.name for entry in source.entries],
            "sizes": [entry.file.size for entry in source.entries],
            "modified": [entry.file.stamp[0] for entry in source.entries],
            "changed": [entry.file.stamp[1] for entry in source.entries],
            "counts": [entry.count for entry in source.entries],
            "notices": {entry.file.name: entry.notices for entry in source.entries if entry.notices},
        }
        for source in sources
    ]


class Earlier:
    """One source of the index that is being updated."""

    def __init__(self, stored: dict[str, Any], first: int) -> None:
        self.path: str = stored["path"]
        self.first = first
        self.count: int = sum(stored["counts"])
        self._stored = stored
        self._rows = {name: row for row, name in enumerate(stored["names"])}
        self._firsts = [first]
        for count in stored["counts"]:
            self._firsts.append(self._firsts[-1] + count)

    def __len__(self) -> int:
        return len(self._rows)

    def __contains__(self, file: SourceFile) -> bool:
        return file.name in self._rows

    def entry(self, file: SourceFile) -> Entry:
        stored, row = self._stored, self._rows.get(file.name)
        if row is None or (file.size, *file.stamp) != (
            stored["sizes"][row],
            stored["modified"][row],
            stored["changed"][row],
        ):
            return Entry(file)
        notices = [Notice(*notice) for notice in stored["notices"].get(file.name, ())]
        return Entry(file, stored["counts"][row], self._firsts[row], notices)


def earlier_sources(stored: list[dict[str, Any]]) -> Iterator[Earlier]:
    first = 0
    for each in stored:
        yield (source := Earlier(each, first))
        first += source.count


def relocated(path: str, built_in: str, folder: Path) -> str:
    """Where a source is now. If it is gone, it may have moved together with the index."""
    if not os.path.exists(path):
        try:
            moved = os.path.abspath(folder / os.path.relpath(path, built_in))
        except ValueError:  # on another drive
            return path
        if os.path.exists(moved):
            return moved
    return path
