"""The inventory: which files an index was read from, as they were then, and which of its documents each one gave."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, count
from pathlib import Path
from typing import Any

import orjson

from telusur.index.blocks import compress, decompress
from telusur.index.store import Store
from telusur.sources import Notice, SourceFile

RECORDS = ""  # in place of a path: documents that a program handed over, and that no file holds
NO_FILE = SourceFile(RECORDS, "", 0, (0, 0))


@dataclass(slots=True)
class Entry:
    """One file. If an earlier build read it and it has not changed, `first` is its first document's number there."""

    file: SourceFile
    count: int = 0
    first: int | None = None
    notices: Sequence[Notice] = ()


@dataclass
class Source:
    """A file or folder that was named to be indexed."""

    path: str
    entries: list[Entry]


def packed(sources: list[Source]) -> bytes:
    """The sources' own paths are in the manifest."""
    listed = [
        {
            "records": source.path == RECORDS,
            "names": [entry.file.name for entry in source.entries],
            "sizes": [entry.file.size for entry in source.entries],
            "stamps": [time for entry in source.entries for time in entry.file.stamp],
            "counts": [entry.count for entry in source.entries],
            "notices": {each.file.name: list(map(list, each.notices)) for each in source.entries if each.notices},
        }
        for source in sources
    ]
    return compress(orjson.dumps(listed))


class Earlier:
    """One source of the index that is being updated."""

    def __init__(self, path: str, stored: dict[str, Any], first: int) -> None:
        self.path, self.first = path, first
        self._sizes, self._stamps, self._counts = stored["sizes"], stored["stamps"], stored["counts"]
        self._notices = {name: list(map(Notice._make, notices)) for name, notices in stored["notices"].items()}
        self._rows = dict(zip(stored["names"], count()))
        self._firsts = list(accumulate(self._counts, initial=first))
        self.count: int = self._firsts[-1] - first

    def __len__(self) -> int:
        return len(self._rows)

    def __contains__(self, file: SourceFile) -> bool:
        return file.name in self._rows

    def entry(self, file: SourceFile) -> Entry:
        _, name, size, stamp = file
        row = self._rows.get(name)
        if row is None or size != self._sizes[row] or stamp != (self._stamps[2 * row], self._stamps[2 * row + 1]):
            return Entry(file)
        return Entry(file, self._counts[row], self._firsts[row], self._notices.get(name, ()))


def earlier_sources(store: Store) -> Iterator[Earlier]:
    paths, first = iter(store.manifest["sources"]), 0
    for each in orjson.loads(decompress(store.catalog["inventory"].data)):
        yield (source := Earlier(RECORDS if each["records"] else next(paths), each, first))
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
