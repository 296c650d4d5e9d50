"""The text settings of an index: its language, its stop words and its stem corrections."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from telusur.errors import SettingError, SourceError, unknown
from telusur.text.languages import LANGUAGES
from telusur.text.words import words

# Words of the authors' names stand in the vocabulary behind this mark, which no word can hold.
AUTHOR_MARK = "@"


@dataclass(frozen=True)
class Analyzer:
    """The lists themselves are stored in the index, so that it answers alike wherever and whenever it is opened."""

    language: str
    stopword_source: str
    stopwords: frozenset[str]
    corrections: Mapping[str, str]

    @classmethod
    def configure(
        cls,
        language: str,
        stopwords: str | PathLike[str] | None = None,
        stems: str | PathLike[str] | None = None,
        notes: list[str] | None = None,
    ) -> Analyzer:
        """`notes` is told if the encoding of a list had to be guessed."""
        if language not in LANGUAGES:
            raise SettingError(unknown("language", language, LANGUAGES))
        shipped = LANGUAGES[language]
        corrections = _read_corrections(shipped.corrections) if shipped.corrections else {}
        if stems is not None:
            corrections |= _read_corrections(Path(stems), notes)
        if stopwords is None:
            source, listed = ("built-in", read_stopwords(shipped.stopwords)) if shipped.stopwords else ("none", [])
        elif stopwords == "none":
            source, listed = "none", []
        elif stopwords == "sastrawi":
            source, listed = "sastrawi", _sastrawi_stopwords()
        elif Path(stopwords).exists():
            source, listed = Path(stopwords).name, read_stopwords(Path(stopwords), notes)
        else:
            raise SettingError(f"There is no stop list '{stopwords}'. Give sastrawi, none, or a file of words.")
        return cls(language, source, frozenset(listed), corrections)

    def stem(self, word: str) -> str:
        return self.corrections.get(word) or LANGUAGES[self.language].stem(word)

    def terms(self, vocabulary: list[str]) -> list[str]:
        """The term of each word, or "" for a word that counts toward no score."""
        return ["" if word in self.stopwords or word[0] == AUTHOR_MARK else self.stem(word) for word in vocabulary]

    def to_json(self) -> dict[str, Any]:
        return {
            "language": self.language,
            "stopword_source": self.stopword_source,
            "stopwords": sorted(self.stopwords),
            "corrections": dict(self.corrections),
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Analyzer:
        return cls(data["language"], data["stopword_source"], frozenset(data["stopwords"]), data["corrections"])


def _lines(path: Path, notes: list[str] | None) -> Iterator[tuple[int, str]]:
    from telusur.sources.decoding import read_text

    for number, line in enumerate(read_text(path, notes=notes).split("\n"), 1):
        if content := line.partition("#")[0].strip():
            yield number, content


def read_stopwords(path: Path, notes: list[str] | None = None) -> list[str]:
    return [word for _, line in _lines(path, notes) for word in words(line)]


def _read_corrections(path: Path, notes: list[str] | None = None) -> dict[str, str]:
    corrections = {}
    for number, line in _lines(path, notes):
        pair = words(line)
        if len(pair) != 2:
            raise SourceError(
                f"{path.name}, line {number}: expected one word and its stem, as in 'pemilu pemilu', "
                f"but found '{line[:60]}'."
            )
        corrections[pair[0]] = pair[1]
    return corrections


def _sastrawi_stopwords() -> list[str]:
    from Sastrawi.StopWordRemover.StopWordRemoverFactory import StopWordRemoverFactory

    # A hyphenated entry such as "kira-kira" is never one word here, and its halves may be content words.
    return [word for word in StopWordRemoverFactory().get_stop_words() if word.isalpha()]
