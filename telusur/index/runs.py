"""From the positions in one segment to its run: the postings of its terms, and its documents' counts."""

from typing import NamedTuple

import numpy as np

from telusur.arrays import Bools, Floats, Ints, changes, narrowed
from telusur.index.segment import REGIONS, Segment
from telusur.models.weightings import log_tf


class Run(NamedTuple):
    """Postings by term and then by slot."""

    terms: Ints
    df: Ints
    slots: Ints
    tf: Ints


class SegmentCounts(NamedTuple):
    run: Run
    word_df: Ints
    length: Ints
    max_tf: Ints
    log_norm: Floats


def count_segment(segment: Segment, word_terms: Ints, docs: Ints) -> SegmentCounts:
    """`word_terms` gives each of the segment's words its term, and `docs` each slot its document; -1 is none."""
    word_starts, size = segment.word_starts(), len(segment)
    slot_at = np.repeat(np.arange(size, dtype=np.uint16), np.diff(segment.regions[:: len(REGIONS)]))
    token_slots = slot_at.take(segment.positions.numbers(0, int(word_starts[-1])))
    first = changes(token_slots)
    first[word_starts[:-1]] = True
    entries = np.flatnonzero(first)  # one for each word in each document
    slots, tf = token_slots.take(entries), np.diff(entries, append=len(first))
    entry_starts = entries.searchsorted(word_starts)
    word_entries = word_df = np.diff(entry_starts)
    kept = np.repeat(word_terms >= 0, word_entries)
    if len(slots) and docs.min() < 0:
        live = (docs >= 0).take(slots)
        word_df = np.add.reduceat(live, entry_starts[:-1], dtype=np.int64)
        kept &= live
    run = _by_term(word_terms, word_entries, slots, tf, kept, size)
    slots = run.slots.astype(np.intp)
    max_tf = np.zeros(size, run.tf.dtype)
    np.maximum.at(max_tf, slots, run.tf)
    squares = log_tf(np.arange(1.0, max_tf.max() + 1.0)) ** 2
    log_norm = np.sqrt(np.bincount(slots, squares.take(run.tf - 1), size))
    return SegmentCounts(run, word_df, np.bincount(slots, run.tf, size).astype(np.int64), max_tf, log_norm)


def _by_term(word_terms: Ints, word_entries: Ints, slots: Ints, tf: Ints, kept: Bools, size: int) -> Run:
    """Add up the words that share a term. Sorting one packed number is several times faster than an argsort."""
    terms, places = np.unique(word_terms, return_inverse=True)
    tf_bits, slot_bits = int(tf.max(initial=0)).bit_length(), size.bit_length()
    keys = np.repeat(places << slot_bits, word_entries)
    keys |= slots
    keys <<= tf_bits
    keys |= tf
    keys = keys[kept]
    keys.sort()
    tf = keys & ((1 << tf_bits) - 1)
    keys >>= tf_bits
    first = changes(keys)
    repeats = np.flatnonzero(~first)
    keys, total = keys[first], tf[first]
    np.add.at(total, repeats - np.arange(1, len(repeats) + 1), tf[repeats])
    df = np.diff(keys.searchsorted(np.arange(len(terms) + 1) << slot_bits))
    keys &= (1 << slot_bits) - 1
    return Run(terms[df > 0], df[df > 0], keys.astype(np.uint16), narrowed(total))
