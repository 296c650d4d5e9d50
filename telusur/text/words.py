"""Text to words: runs of letters and digits, without case, Latin accents, ligatures or soft hyphens."""

import re
import string
import unicodedata
from functools import lru_cache

_APOSTROPHES = "'`’‘´ʼʻ′"
_APOSTROPHE = ord("'")
_INVISIBLE = re.compile(
    "[\u00ad\u200c\u200d\u2060\ufeff\u0300-\u036f\u1ab0-\u1aff\u1dc0-\u1dff\u20d0-\u20ff\ufe00-\ufe0f\ufe20-\ufe2f]"
)
# Latin letters whose accent or ligature Unicode does not take apart.
_FUSED = str.maketrans({"æ": "ae", "œ": "oe", "ø": "o", "đ": "d", "ł": "l", "ħ": "h", "ı": "i", "ŧ": "t"})
_NOT_ASCII = re.compile(r"[^\x00-\x7f][^\x00-\x7f]*")  # re scans far faster for this than for the same with +
_INNER_APOSTROPHE = re.compile(rb"'(?<=[^ ']')(?:s(?![^ '])|(?=[^ ']))")
_ASCII_WORD = re.compile(r"[A-Za-z0-9]+(?:['`][A-Za-z0-9]+)*")
_CLASSED_WORD = re.compile(r"w(?:[w'~]*[w~])?")


def _ascii_fold(byte: int) -> int:
    character = chr(byte)
    if byte > 127 or character in string.ascii_letters + string.digits:
        return bytes([byte]).lower()[0]
    return ord("'" if character in _APOSTROPHES else " ")


_ASCII_FOLD = bytes(map(_ascii_fold, range(256)))


def _in_word(character: str) -> bool:
    return unicodedata.category(character)[0] in "LNM"


@lru_cache(maxsize=20_000)
def _fold_character(character: str) -> str:
    if character in _APOSTROPHES:
        return "'"
    if _INVISIBLE.match(character):
        return ""
    if not _in_word(character):
        return " "
    plain = unicodedata.normalize("NFKC", character).casefold()
    if unicodedata.name(plain[0], "").startswith("LATIN"):
        plain = unicodedata.normalize("NFD", plain).translate(_FUSED)
    return "".join(part if _in_word(part) else " " for part in _INVISIBLE.sub("", plain))


def _fold_run(run: re.Match[str]) -> str:
    return "".join(map(_fold_character, unicodedata.normalize("NFC", run[0])))


def folded(text: str) -> bytes:
    """The words as UTF-8, with nothing but spaces between them."""
    if not text.isascii():
        text = _NOT_ASCII.sub(_fold_run, text)
    data = text.encode().translate(_ASCII_FOLD)
    return _INNER_APOSTROPHE.sub(b"", data).replace(b"'", b" ") if _APOSTROPHE in data else data


def encoded_words(text: str) -> list[bytes]:
    return folded(text).split()


def words(text: str) -> list[str]:
    if text.isascii() and text.isalnum():
        return [text.lower()]
    return [word.decode() for word in encoded_words(text)]


def _character_class(character: str) -> str:
    plain = _fold_character(character)
    return plain if plain in (" ", "'") else "w" if plain else "~"


def located_words(text: str) -> list[tuple[int, int, str]]:
    """The same words, each with its start and end in the text as it was written."""
    if text.isascii():
        spans = map(re.Match.span, _ASCII_WORD.finditer(text))
        return [(start, end, word) for (start, end), word in zip(spans, folded(text).decode().split(), strict=True)]
    classes = text.translate({ord(each): _character_class(each) for each in set(text)})
    spans = map(re.Match.span, _CLASSED_WORD.finditer(classes))
    return [(start, end, word) for start, end in spans for word in words(text[start:end])]
