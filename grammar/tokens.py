"""Text to tokens. Punctuation means something only in its own place; anywhere else it separates words."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from grammar.errors import MAX_DEPTH, ParseError, too_deep

if TYPE_CHECKING:
    from lark import Lark

FUNCTIONS = ("SUM", "WTD", "NEAR", "SYN")
NUMBER = r"[-+]?(?:[0-9]+(?:[.,][0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
WEIGHTS_EXAMPLE = "wtd(0.2:citra, 0.8:komputer)"

_WEIGHT = re.compile(rf"{NUMBER}\s*:")
_LOOK_ALIKES = {'"': "“”„‟«»＂", "'": "’‘`´ʼʻ′", "-": "‐‑", "(": "（", ")": "）", ",": "，"}
_STANDARD = {variant: plain for plain, variants in _LOOK_ALIKES.items() for variant in variants}
_FOREIGN_SYNTAX = (
    (r"(?<![^\s(])[-!](?=[^\W\d_]|[\"(])", "A leading '{}' does not exclude a word here: write 'not'."),
    (r"(?<![^\s(])\+(?=[^\W\d_]|[\"(])|&&|(?<=\s)&(?=\s)", "'{}' only separates words here: write 'and' for both."),
    (r"\|\|?", "'{}' only separates words here: write 'or' for either."),
    (r"\*", "'{}' makes a prefix only at the end of a word, as in komput*; here it separates words."),
    (r"(?<=[\w\"])[~^](?=\d)", "'{}' only separates words here: see near<5>(a, b) and wtd(2:a, 1:b)."),
    (r"(?<=[^\W\d_]):(?=[\w\"])", "'{}' only separates words here: the fields are title:, text: and author:."),
)


class Token(NamedTuple):
    """`kind` is the name of a terminal in query.lark."""

    kind: str
    text: str
    start: int


@cache
def lark_parser() -> Lark:
    from lark import Lark
    from lark import Token as LarkToken
    from lark.lark import PostLex

    class KeepStrays(PostLex):
        always_accept = ("STRAY",)  # lark drops a terminal that no rule uses

        def process(self, stream: Iterator[LarkToken]) -> Iterator[LarkToken]:
            return stream

    grammar = Path(__file__).with_name("query.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", lexer="basic", postlex=KeepStrays())


def _standard(character: str) -> str:
    # Accents and soft hyphens belong to their word, though a regular expression does not call them letters.
    if unicodedata.category(character)[0] == "M" or character in "\u00ad\u200c\u200d\u2060":
        return "x"
    return _STANDARD.get(character, character)


def standardise(text: str) -> str:
    """The text as the lexer sees it, character for character."""
    return text.replace("`", "'") if text.isascii() else "".join(map(_standard, text))


def _scan(text: str, standardised: str) -> list[Token]:
    """Every token of any text, stray punctuation included."""
    tokens = []
    for token in lark_parser().lex(standardised):
        start = token.start_pos or 0
        tokens.append(Token(token.type, text[start : start + len(token)], start))
    return tokens


def significant(text: str, notes: list[str]) -> Iterator[Token]:
    """The tokens that the grammar reads. Punctuation that means something in other search tools gets a note."""
    seen = standardise(text)
    tokens = _scan(text, seen)
    callers: list[str] = []  # what opened each pending parenthesis
    previous, resume = "", 0
    for token, following in zip(tokens, [*tokens[1:], None], strict=False):
        if token.start < resume:
            continue
        caller = callers[-1] if callers else ""
        starts_operand = previous in ("_OPEN", "_COMMA")
        if caller in ("WTD", "SUM") and token.kind != "_COMMA" and (weight := _WEIGHT.match(seen, token.start)):
            # In "1:tahun 2020,2:b" the comma ends an operand, but in "0,2:a 0,8:b" one is missing.
            ends_operand = "," in weight[0] and (previous == "WEIGHT" or not weight[0].startswith("0,"))
            if caller == "WTD" and not starts_operand and not ends_operand:
                raise ParseError("Expected a comma before this weight.", token.start, WEIGHTS_EXAMPLE)
            if caller == "SUM" and starts_operand:
                raise ParseError("sum takes no weights; wtd does.", token.start, WEIGHTS_EXAMPLE)
            if caller == "WTD" and starts_operand:
                token, resume = Token("WEIGHT", weight[0][:-1], token.start), weight.end()
        if token.kind != "PHRASE" and "<" in token.text[1:] and not token.text.endswith(">"):
            position = token.start + token.text.index("<")
            raise ParseError("Expected a number and then '>' after this '<'.", position, "citra and<10> komputer")
        if token.kind == "STRAY":
            _check_stray(seen, token.start, notes)
            continue
        if token.kind == "_COMMA" and not caller:
            continue
        if token.kind == "_OPEN":
            if following and following.kind == "_CLOSE" and previous == "WORD":  # as in "the main() function"
                resume = following.start + 1
                continue
            callers.append(previous if previous in FUNCTIONS else "")
            if len(callers) > MAX_DEPTH:
                raise too_deep(token.start)
        elif token.kind == "_CLOSE":
            if not callers:
                raise ParseError("This ')' has no '(' before it.", token.start, "(citra or gambar) and medis")
            callers.pop()
        if not previous and token.kind in ("AND", "OR"):
            yield Token("LATEST", "_", token.start)
        previous = token.kind
        yield token


def _check_stray(text: str, position: int, notes: list[str]) -> None:
    if text[position] == '"':
        raise ParseError("Expected a closing quote for this one.", position, '"pengolahan citra"')
    for pattern, advice in _FOREIGN_SYNTAX:
        if found := re.compile(pattern).match(text, position):
            if not any(note.endswith(advice[-30:]) for note in notes):
                notes.append(advice.format(found[0]))
            return
