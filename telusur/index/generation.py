"""Writing one generation of an index: new segments, the earlier ones that still serve, and a catalog of them all."""

from __future__ import annotations

import json
import os
from bisect import bisect_left
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from functools import partial
from itertools import chain, compress, pairwise
from typing import Any

import numpy as np

from telusur.arrays import Ints, joined, narrowed, ranges, starts_of
from telusur.document import Document
from telusur.errors import SourceError
from telusur.index import blocks, inventory
from telusur.index.catalog import number_terms, number_words, write_vocabulary
from telusur.index.datafile import DataWriter, map_file
from telusur.index.intake import PARALLEL_FROM, Task, document_tasks, effort, file_tasks, run_task
from telusur.index.inventory import RECORDS, Entry, Source
from telusur.index.merge import Merge, Part
from telusur.index.naming import write_names
from telusur.index.segment import Segment
from telusur.index.store import Store
from telusur.index.summary import Progress, Summary, language_notice
from telusur.index.transaction import Transaction
from telusur.index.workers import Workers
from telusur.sources import ReadOptions, SourceFile
from telusur.text.analyzer import Analyzer

_LEAST_LIVE_SHARE = 0.7
_SMALL_SEGMENT = 1_000_000
_MOST_SMALL_SEGMENTS = 8
_STEMS_A_TASK = 8_000


def _stem_words(analyzer: Analyzer, words: bytes) -> bytes:
    return "\n".join(analyzer.terms(words.decode().split("\n"))).encode()


class Generation:
    def __init__(
        self,
        change: Transaction,
        analyzer: Analyzer,
        options: ReadOptions,
        workers: Workers,
        summary: Summary,
        progress: Progress,
        earlier: Store | None,
    ) -> None:
        self._change, self._analyzer, self._options = change, analyzer, options
        self._workers, self._summary, self._progress, self._earlier = workers, summary, progress, earlier
        self._segment_sizes: list[int] = []
        self._slot_count = 0
        self._bytes_read = 0

    def write(self, sources: list[Source], records: Iterable[Document] | None, strict: bool) -> dict[str, Any]:
        """Returns the manifest. `records` are the documents of the entry that stands for no file, if it is new."""
        entries = [entry for source in sources for entry in source.entries]
        with DataWriter(self._change.file("segments")) as file:
            self._read(file, [entry for entry in entries if entry.first is None], records)
            self._summary.notices += chain.from_iterable(entry.notices for entry in entries)
            self._check(sum(entry.count for entry in entries), strict)
            slots = self._place(file, entries)
            files = {"segments": file.finish()}
        with DataWriter(self._change.file("catalog")) as catalog:
            counts = self._write_catalog(catalog, map_file(file.path), slots)
            catalog.add("inventory", blocks.compress(json.dumps(inventory.to_json(sources)).encode()))
            self._check(len(slots), strict)
            files["catalog"] = catalog.finish()
        self._summary.documents, self._summary.terms = counts["documents"], counts["terms"]
        return {
            **counts,
            "folder": os.path.abspath(self._change.folder),
            "sources": [source.path for source in sources if source.path != RECORDS],
            "reading": asdict(self._options),
            "files": files,
            "text": self._analyzer.to_json(),
        }

    def _check(self, documents: int, strict: bool) -> None:
        problems = self._summary.problems
        if documents and not (strict and problems):
            return
        lines = [f"  {notice.source}{': ' * bool(notice.source)}{notice.message}" for notice in problems[:20]]
        lines += [f"  and {len(problems) - 20:,} more"] * (len(problems) > 20)
        if documents:
            heading = "Nothing was written, because of --strict. Mend these, or leave --strict out:"
        else:
            heading = "Found no documents, so nothing was written. Name files of text, or a folder that holds some."
        raise SourceError("\n".join([heading, *lines]))

    def _read(self, file: DataWriter, entries: list[Entry], records: Iterable[Document] | None) -> None:
        on_disk = [entry for entry in entries if entry.file.path != RECORDS]
        by_path = {entry.file.path: entry for entry in on_disk}
        total = sum(entry.file.size for entry in on_disk)

        def advance(amount: int) -> None:
            self._bytes_read += amount
            self._progress("reading", min(self._bytes_read, total), total)

        advance(0)
        tasks = file_tasks(on_disk, self._options, self._workers.count, advance)
        worthwhile = sum(effort(entry.file) for entry in on_disk) > PARALLEL_FROM
        sent: deque[list[SourceFile]] = deque()

        def remembered() -> Iterator[Task]:
            for task in tasks:
                sent.append(task.files)
                yield task

        for outcome in self._workers.map(run_task, remembered(), worthwhile):
            self._append(file, outcome.segments)
            files = sent.popleft()
            for each, count, notices in zip(files, outcome.counts, outcome.notices, strict=True):
                by_path[each.path].count, by_path[each.path].notices = count, notices
            advance(sum(each.size for each in files))
        if records is not None:
            self._take_documents(file, records, entries[-1])

    def _take_documents(self, file: DataWriter, documents: Iterable[Document], entry: Entry) -> None:
        tasks = document_tasks(documents, entry, self._options)
        first_two = [task for task in (next(tasks, None), next(tasks, None)) if task]
        for outcome in self._workers.map(run_task, chain(first_two, tasks), len(first_two) > 1):
            self._append(file, outcome.segments)

    def _append(self, file: DataWriter, segments: Iterable[bytes | memoryview]) -> None:
        for segment in segments:
            file.write(segment)
            self._segment_sizes.append(len(segment))
            self._slot_count += len(Segment(memoryview(segment)))

    def _place(self, file: DataWriter, entries: list[Entry]) -> Ints:
        """The slot of each document, in collection order. Those just read fill the first slots, in their order."""
        counts = np.array([entry.count for entry in entries], np.int64)
        firsts = np.array([-1 if entry.first is None else entry.first for entry in entries], np.int64)
        kept = np.repeat(firsts >= 0, counts)
        slots = np.cumsum(~kept) - 1
        if self._earlier is not None:
            wanted = self._earlier.slots[ranges(firsts[firsts >= 0], counts[firsts >= 0])]
            slots[kept] = self._carry_over(file, self._earlier, wanted)[wanted]
        return slots

    def _carry_over(self, file: DataWriter, earlier: Store, wanted: Ints) -> Ints:
        """Copy the segments that still serve, repack the sparse and the small, and give each old slot its new one."""
        live = np.zeros(earlier.first_slots[-1], bool)
        live[wanted] = True
        moved = np.zeros(len(live), np.int64)
        spans = [slice(start, end) for start, end in pairwise(earlier.first_slots.tolist())]
        segments = [earlier.segment(number) for number in range(len(spans))]
        too_many_small = sum(segment.size < _SMALL_SEGMENT for segment in segments) > _MOST_SMALL_SEGMENTS
        repacked = []
        for segment, span in zip(segments, spans, strict=True):
            if live[span].mean() < _LEAST_LIVE_SHARE or (too_many_small and segment.size < _SMALL_SEGMENT):
                repacked += [(segment, span)] if live[span].any() else []
            else:
                moved[span] = np.arange(len(segment)) + self._slot_count
                self._append(file, [segment.data])
        old_slots = joined([np.flatnonzero(live[span]) + span.start for _, span in repacked])
        moved[old_slots] = np.arange(len(old_slots)) + self._slot_count
        documents = chain.from_iterable(compress(segment.documents(), live[span]) for segment, span in repacked)
        self._take_documents(file, documents, Entry(SourceFile(RECORDS, "", 0, (0, 0))))
        return moved

    def _write_catalog(self, catalog: DataWriter, data: memoryview, slots: Ints) -> dict[str, int]:
        starts = starts_of(self._segment_sizes)
        segments = [Segment(data[start:end]) for start, end in pairwise(starts.tolist())]
        first_slots = starts_of([len(segment) for segment in segments])
        slot_docs = np.full(first_slots[-1], -1, np.int32)
        slot_docs[slots] = np.arange(len(slots))
        catalog.add("segments.starts", starts)
        catalog.add("segments.first_slot", first_slots)
        catalog.add("slots", narrowed(slots))
        catalog.add("slots.doc", slot_docs)
        words, segment_words = number_words(segments)
        terms, word_terms = number_terms(self._stems(words))
        self._workers.stop()
        self._progress("merging", 0, 3)
        links = write_names(catalog, segments, slots, self._summary.notices.append)
        parts = list(map(Part, segments, segment_words, np.split(slot_docs, first_slots[1:-1])))
        merge = Merge(parts, word_terms, len(slots), self._change.file("scratch"), self._workers.count)
        self._progress("merging", 1, 3)
        merge.write(catalog)
        self._progress("merging", 2, 3)
        write_vocabulary(catalog, words, terms, word_terms, parts, merge)
        self._check_language(words, parts)
        self._progress("merging", 3, 3)
        return {
            "documents": len(slots),
            "terms": int(np.count_nonzero(merge.df)),
            "counted_words": merge.collection.total_length,
            "links": links,
        }

    def _stems(self, words: list[bytes]) -> list[bytes]:
        """Each distinct word is stemmed once, and not at all if the earlier generation knows it."""
        stems: dict[bytes, bytes] = {}
        if self._earlier is not None:
            known = self._earlier.vocabulary
            terms = [*known.terms.several(np.arange(len(known.terms))), b""]
            old_words = known.words.several(np.arange(len(known.words)))
            stems.update(zip(old_words, map(terms.__getitem__, known.word_terms.tolist()), strict=True))
        new = [word for word in words if word not in stems]
        groups = [new[start : start + _STEMS_A_TASK] for start in range(0, len(new), _STEMS_A_TASK)]
        found = self._workers.map(partial(_stem_words, self._analyzer), map(b"\n".join, groups), len(groups) > 5)
        for number, (group, group_stems) in enumerate(zip(groups, found, strict=True), 1):
            stems.update(zip(group, group_stems.split(b"\n"), strict=True))
            self._progress("stemming", number, len(groups))
        return list(map(stems.__getitem__, words))

    def _check_language(self, words: list[bytes], parts: list[Part]) -> None:
        totals = np.zeros(len(words), np.int64)
        for part in parts:
            totals[part.words] += np.diff(part.segment.word_starts())

        def occurrences(listed: list[str]) -> int:
            places = ((bisect_left(words, word), word) for word in map(str.encode, listed))
            return sum(int(totals[at]) for at, word in places if words[at : at + 1] == [word])

        if notice := language_notice(self._analyzer.language, occurrences, int(totals.sum())):
            self._summary.notices.append(notice)
