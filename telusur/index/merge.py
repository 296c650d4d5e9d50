"""From the runs of all segments to one list of postings for each term, a bounded piece at a time."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from telusur.arrays import Floats, Ints, joined, pieces, starts_of
from telusur.index.datafile import DataWriter, map_file
from telusur.index.runs import Run, SegmentCounts, count_segment
from telusur.index.segment import Segment
from telusur.index.store import LARGE_TF
from telusur.index.workers import in_threads
from telusur.models.counts import Collection, Counts, Parameters
from telusur.models.weightings import WEIGHTINGS

_PIECE = 1 << 19  # postings that are sorted together


class Part(NamedTuple):
    """A segment, with its words and slots in the numbers of the whole index. A removed document is -1."""

    segment: Segment
    words: Ints
    docs: Ints


class Merge:
    """A build and an update both end here, with the same arithmetic in the same order, so they score alike."""

    def __init__(self, parts: list[Part], word_terms: Ints, size: int, scratch: Path, threads: int) -> None:
        self._parts, self._threads = parts, threads
        self.word_df = np.zeros(len(word_terms), np.int64)
        self.df = np.zeros(int(word_terms.max(initial=-1)) + 1, np.int64)
        length, max_tf, log_norm = np.zeros(size, np.uint32), np.zeros(size, np.uint32), np.zeros(size)

        def count(part: Part) -> SegmentCounts:
            return count_segment(part.segment, word_terms[part.words], part.docs)

        spilled = []
        with scratch.open("xb") as file:
            for part, counts in zip(parts, in_threads(count, parts, threads), strict=True):
                run, live = counts.run, part.docs >= 0
                self.word_df[part.words] += counts.word_df
                self.df[run.terms] += run.df
                for column, values in ((length, counts.length), (max_tf, counts.max_tf), (log_norm, counts.log_norm)):
                    column[part.docs[live]] = values[live]
                spilled.append((run.terms, run.df, file.tell(), run.tf.dtype))
                file.writelines([run.slots.data, run.tf.data, bytes(-(run.slots.nbytes + run.tf.nbytes) % 8)])
        data = map_file(scratch)
        self._runs = []
        for terms, df, offset, dtype in spilled:
            slots = np.frombuffer(data, np.uint16, int(df.sum()), offset)
            self._runs.append(Run(terms, df, slots, np.frombuffer(data, dtype, len(slots), offset + slots.nbytes)))
        # A document with no counted word still holds a quoted stop word, whose weight must not divide by zero.
        self.collection = Collection(size, int(length.sum()), length, np.maximum(max_tf, 1), np.maximum(log_norm, 1))

    def write(self, catalog: DataWriter) -> None:
        for name in ("length", "max_tf", "log_norm"):
            catalog.add(name, getattr(self.collection, name))
        self._write_norms(catalog)
        catalog.add("postings.starts", starts_of(self.df[self.df > 0]))
        catalog.add("postings.docs", np.zeros(0, np.uint32))
        counts: list[Ints] = [np.zeros(0, np.uint8)]
        large_at, large_tf, written = [], [], 0
        for docs, tf, large in self._pieces():
            catalog.add("postings.docs", docs)
            counts.append(tf)
            large_at.append(np.flatnonzero(tf == LARGE_TF) + written)
            large_tf.append(large)
            written += len(docs)
        for tf in counts:
            catalog.add("postings.tf", tf)
        catalog.add("postings.large_at", joined(large_at))
        catalog.add("postings.large_tf", joined(large_tf))

    def _pieces(self) -> Iterator[tuple[Ints, Ints, Ints]]:
        run_starts = [starts_of(run.df) for run in self._runs]

        def piece(bounds: tuple[int, int]) -> tuple[Ints, Ints, Ints]:
            found, large_keys, large_tf = [], [], []
            for part, run, offsets in zip(self._parts, self._runs, run_starts, strict=True):
                first, last = run.terms.searchsorted(bounds)
                span = slice(offsets[first], offsets[last])
                keys = np.repeat((run.terms[first:last].astype(np.int64) - bounds[0]) << 32, run.df[first:last])
                keys |= part.docs.take(run.slots[span])
                large = np.flatnonzero(run.tf[span] >= LARGE_TF)
                large_keys.append(keys[large])
                large_tf.append(run.tf[span][large].astype(np.int64))
                keys <<= 8
                keys |= np.minimum(run.tf[span], LARGE_TF) if len(large) else run.tf[span]
                found.append(keys)
            keys = np.concatenate(found)
            keys.sort(kind="stable")  # it finds the sorted runs, and only merges them
            return (keys >> 8).astype(np.uint32), keys.astype(np.uint8), joined(large_tf)[joined(large_keys).argsort()]

        return in_threads(piece, pieces(starts_of(self.df), _PIECE), self._threads)

    def _write_norms(self, catalog: DataWriter) -> None:
        """The length of each document's vector under every weighting, so that a switch need not read the index."""
        parameters = Parameters()

        def measure(pair: tuple[Part, Run]) -> list[Floats]:
            part, run = pair
            slots, size = run.slots.astype(np.intp), len(part.docs)
            counts = Counts(self.collection.of(part.docs), slots, run.tf, self.df[run.terms], repeats=run.df)
            weights = (weighting.weight(counts, parameters) for weighting in WEIGHTINGS.values())
            return [np.sqrt(np.bincount(slots, w * w, size)) for w in weights]

        norms = np.zeros((len(WEIGHTINGS), self.collection.size))
        pairs = zip(self._parts, self._runs, strict=True)
        for part, found in zip(self._parts, in_threads(measure, pairs, self._threads), strict=True):
            norms[:, part.docs[part.docs >= 0]] = np.array(found)[:, part.docs >= 0]
        for weighting, column in zip(WEIGHTINGS.values(), norms, strict=True):
            catalog.add(f"norm.{weighting.norm_name(parameters)}", column)
