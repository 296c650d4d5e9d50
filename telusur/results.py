"""What a search returns: the hits, and everything that can be asked about them afterwards."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, overload

import numpy as np

from telusur.document import Document
from telusur.errors import QueryError
from telusur.models.linkmatrix import LinkMatrix
from telusur.models.steps import Step, figure
from telusur.search import feedback
from telusur.search.evaluation import ABOVE_ZERO
from telusur.search.feedback import Suggestion
from telusur.search.links import Boost, Judgments
from telusur.search.ranking import Listing, Ranking
from telusur.search.snippets import SNIPPET_LENGTH, Highlighter, Passage


class Hit:
    """One listed document. Its title and snippet are read from the index when they are first asked for.

    `partial` is true if it fails the query's Boolean logic, and `linked` if only a link brought it in.
    """

    def __init__(self, results: Results, rank: int, number: int, score: float, match: bool) -> None:
        self._results, self._number = results, number
        self.rank, self.score = rank, score
        self.id = results._store.ids[number]
        self.linked = results._boost is not None and number in results._boost.added
        self.partial = not match and not self.linked

    def __repr__(self) -> str:
        return f"Hit(rank={self.rank}, id={self.id!r}, score={self.score!r})"

    @cached_property
    def document(self) -> Document:
        return self._results._store.document(self._number)

    @property
    def title(self) -> str:
        return self.document.title

    @property
    def snippet(self) -> str:
        return self.passage().text

    def passage(self, length: int = SNIPPET_LENGTH) -> Passage:
        """The snippet, with the place of each matched word."""
        return self._results._highlighter.snippet(self.document.text, length)

    def explain(self) -> Explanation:
        return self._results.explain(self.id)

    def to_json(self) -> dict[str, Any]:
        passage = self.passage()
        return {
            "rank": self.rank,
            "id": self.id,
            "score": self.score,
            "title": self.title,
            "snippet": passage.text,
            "highlights": passage.highlights,
            "partial": self.partial,
            "linked": self.linked,
        }


@dataclass(frozen=True)
class Explanation:
    """`rank` is None for a document that was not retrieved, and `verdict` says why in a sentence."""

    id: str
    rank: int | None
    verdict: str
    tree: Step

    @property
    def score(self) -> float:
        return self.tree.value

    def to_json(self) -> dict[str, Any]:
        return {"id": self.id, "rank": self.rank, "verdict": self.verdict, "tree": self.tree.to_json()}


class Results(Sequence[Hit]):
    """The best `settings.top` hits. `query` is the query as it was read, and `total` counts every listed document."""

    def __init__(
        self,
        ranking: Ranking,
        notes: list[str],
        unknown: list[str],
        marks: Judgments,
        expansion: Sequence[Suggestion] = (),
    ) -> None:
        self._ranking, self._marks, self._store = ranking, marks, ranking.searcher.store
        self.query, self.settings = ranking.text, ranking.settings
        self.notes, self.unknown_words, self.expansion = notes, unknown, expansion
        self._boost: Boost | None = None
        self._found: tuple[Listing, int] | None = None

    def __repr__(self) -> str:
        return f"<Results of {self.query!r}: {len(self)} of {self.total}>"

    def _best(self, count: int) -> tuple[Listing, int]:
        settings = self.settings
        try:
            if settings.links == "off" or not settings._formulas[0].ranks:
                return self._ranking.top(count)
            best, total = self._ranking.top(max(count, settings.link_top))
            self._boost = self._boost or Boost(self._ranking, best, self._marks)
            return self._boost.applied(best).best(count), total + len(self._boost.added)
        except (IndexError, ValueError):
            self._store.verify()
            raise

    def _top(self) -> tuple[Listing, int]:
        self._found = self._found or self._best(self.settings.top)
        return self._found

    def _hits(self, listing: Listing, first_rank: int) -> Iterator[Hit]:
        for rank, row in enumerate(zip(*(column.tolist() for column in listing), strict=True), first_rank):
            yield Hit(self, rank, *row)

    def __len__(self) -> int:
        return len(self._top()[0].docs)

    def __iter__(self) -> Iterator[Hit]:
        return self._hits(self._top()[0], 1)

    @overload
    def __getitem__(self, index: int) -> Hit: ...
    @overload
    def __getitem__(self, index: slice) -> list[Hit]: ...
    def __getitem__(self, index: int | slice) -> Hit | list[Hit]:
        if isinstance(index, slice):
            return list(self)[index]
        at = range(len(self))[index]
        return next(self._hits(self._top()[0].where(slice(at, at + 1)), at + 1))

    @property
    def total(self) -> int:
        return self._top()[1]

    @property
    def hits(self) -> list[Hit]:
        return list(self)

    @property
    def ids(self) -> list[str]:
        return list(map(self._store.ids.__getitem__, self._top()[0].docs.tolist()))

    @property
    def scores(self) -> list[float]:
        scores: list[float] = self._top()[0].scores.tolist()
        return scores

    def page(self, start: int, count: int) -> list[Hit]:
        """`count` hits after the first `start`, however far down."""
        end = min(start + count, self.total)
        listing = self._top()[0] if end <= len(self) else self._best(end)[0]
        return list(self._hits(listing.where(slice(start, end)), start + 1))

    @cached_property
    def _highlighter(self) -> Highlighter:
        return Highlighter(self._ranking.searcher, [leaf.term for leaf in self._ranking.affirmed_leaves() if leaf.df])

    def highlight(self, text: str, field: str = "text") -> Passage:
        """A document's whole text or title, with the place of each matched word."""
        return self._highlighter.whole(text, field)

    def rank(self, id: str) -> int | None:
        """The document's place among all that are listed, or None."""
        number, top = self._store.number(id), self._top()[0]
        if number in top.docs:
            return int((top.docs == number).argmax()) + 1
        listing = self._ranking.listing()
        docs, scores, _ = self._boost.applied(listing) if self._boost else listing
        at = int(docs.searchsorted(number))
        if at == len(docs) or docs[at] != number:
            return None
        return int(np.count_nonzero(scores[:at] >= scores[at]) + np.count_nonzero(scores[at:] > scores[at])) + 1

    def explain(self, id: str) -> Explanation:
        """Any document's score, step by step, whether or not it was retrieved."""
        from telusur.search.explain import Explainer

        number, rank = self._store.number(id), self.rank(id)
        explainer = Explainer(self._ranking, number)
        value, match, listed = (each.item() for each in explainer.outcome)
        if number == self._ranking.excluded:
            verdict = "Not retrieved: it is the document that the others are compared with."
        elif match:
            verdict = f"Rank {rank:,} of {self.total:,}."
        elif rank:
            how = "as a partial match" if listed else "through its links alone"
            verdict = f"Rank {rank:,} of {self.total:,}, {how}: {explainer.mismatch()}."
        else:
            verdict = f"Not retrieved, because it does not match: {explainer.mismatch()}."
            if self.settings._formulas[0].lists_partial_matches and self._ranking.plan:
                score = f"Its value is {figure(value)}, but a" if value > ABOVE_ZERO else "A"
                verdict += f" {score} partial match must hold a term that is asked for and score above 0."
        return Explanation(id, rank, verdict, explainer.tree(self._boost))

    def link_matrices(self, id: str) -> tuple[list[LinkMatrix], list[str]]:
        """The inference network's link matrices for a document, and a note for each operator that has none."""
        from telusur.search.explain import Explainer

        found, notes = Explainer(self._ranking, self._store.number(id)).matrices()
        if not found and not notes:
            if self.settings.model == "inference":
                raise QueryError("This query has no operator, so no link matrix. Try one such as: citra and komputer")
            raise QueryError(
                f"Link matrices belong to the inference model, and this query was asked under {self.settings.model}. "
                "Use :model inference, then :rerun."
            )
        return found, notes

    def related(self, count: int = 8) -> list[Suggestion]:
        """Terms from the best documents that the query does not have."""
        best = [hit._number for hit in self.page(0, feedback.RELATED_DOCUMENTS)]
        return self._new_terms(best, count, [])

    def _new_terms(self, relevant: list[int], count: int, against: list[int]) -> list[Suggestion]:
        """A term of one document can find no other, so it is offered only when there is nothing else."""
        suggest = partial(feedback.suggest, self._store, relevant, count, against, feedback.query_terms(self._ranking))
        return suggest(least_df=2) or suggest(least_df=1)

    def suggest(self, count: int = 10, marks: dict[str, int] | None = None) -> list[Suggestion]:
        """Terms to refine the query with: from the documents that `marks` grades above 0, or else from the top ones."""
        graded = {self._store.number(id): grade for id, grade in (marks or {}).items()}
        against = [number for number, grade in graded.items() if grade <= 0]
        relevant = [number for number, grade in graded.items() if grade > 0]
        if not relevant:
            top = self.page(0, feedback.FEEDBACK_DOCUMENTS + len(against))
            relevant = [hit._number for hit in top if hit._number not in graded][: feedback.FEEDBACK_DOCUMENTS]
        return self._new_terms(relevant, count, against)
