"""Writing the catalog's tables of words and terms, which are derived from the segments."""

from collections import defaultdict
from itertools import compress, count

import numpy as np

from telusur.arrays import Bools, Ints, joined, narrowed, starts_of
from telusur.index.datafile import DataWriter
from telusur.index.merge import Merge, Part
from telusur.index.segment import Segment


def number_words(segments: list[Segment]) -> tuple[list[bytes], list[Ints]]:
    """The sorted words of all segments, and each segment's words as places among them."""
    numbers: defaultdict[bytes, int] = defaultdict(count().__next__)
    seen = [np.fromiter(map(numbers.__getitem__, segment.vocabulary()), np.int32) for segment in segments]
    words = sorted(numbers)
    places = np.empty(len(words), np.int32)
    places[np.fromiter(map(numbers.__getitem__, words), np.intp, len(words))] = np.arange(len(words))
    return words, [places.take(each) for each in seen]


def number_terms(stems: list[bytes]) -> tuple[list[bytes], Ints]:
    """The sorted terms, and each stem as a place among them; the empty stem of an unscored word is -1."""
    terms = sorted(dict.fromkeys(filter(None, stems)))
    places = dict(zip(terms, count())) | {b"": -1}
    return terms, np.fromiter(map(places.__getitem__, stems), np.int32, len(stems))


def write_vocabulary(
    catalog: DataWriter, words: list[bytes], terms: list[bytes], word_terms: Ints, parts: list[Part], merge: Merge
) -> None:
    """Words and terms that only removed documents held are left out."""
    live_words, live_terms = merge.word_df > 0, merge.df > 0
    renumbered = np.append(np.cumsum(live_terms) - 1, -1)
    word_terms, word_df = renumbered[word_terms[live_words]].astype(np.int32), merge.word_df[live_words]
    catalog.add_strings("words", list(compress(words, live_words.tolist())))
    catalog.add("words.term", word_terms)
    catalog.add("words.df", narrowed(word_df))
    catalog.add_strings("terms", list(compress(terms, live_terms.tolist())))
    forms = np.lexsort((-word_df, word_terms))
    catalog.add("forms.starts", narrowed(word_terms[forms].searchsorted(np.arange(live_terms.sum() + 1))))
    catalog.add("forms", forms.astype(np.uint32))
    _write_stretches(catalog, parts, live_words)


def _write_stretches(catalog: DataWriter, parts: list[Part], live_words: Bools) -> None:
    """For each word, the segments that hold it and where its positions lie in them."""
    holders = np.bincount(joined([part.words for part in parts]), minlength=len(live_words)) * live_words
    starts = starts_of(holders)
    catalog.add("stretches.starts", narrowed(np.append(starts[:-1][live_words], starts[-1])))
    columns = np.zeros((3, starts[-1]), np.uint32)
    for number, part in enumerate(parts):
        live, word_starts = live_words[part.words], part.segment.word_starts()
        words = part.words[live]
        at = starts[words]
        columns[0, at], columns[1, at], columns[2, at] = number, word_starts[:-1][live], np.diff(word_starts)[live]
        starts[words] += 1
    for name, column in zip(("segment", "start", "count"), columns, strict=True):
        catalog.add(f"stretches.{name}", narrowed(column))
