"""Text to tree."""

import re

from grammar.errors import MAX_LENGTH, MAX_TERMS, ParseError
from grammar.tokens import FUNCTIONS, WEIGHTS_EXAMPLE, Token, lark_parser, significant
from grammar.tree import And, Node, Or, Sum, Word

_KEYWORDS = frozenset(("and", "or", "not", "dan", "atau", "bukan"))
_CHAIN_OPERATOR = re.compile(r"(and|or)(?:<([1-9][0-9]{0,8})>)?")


def parse(text: str, notes: list[str] | None = None) -> Node:
    """The tree of a query, or a ParseError. Remarks on punctuation that was passed over are added to `notes`."""
    if len(text) > MAX_LENGTH:
        raise ParseError(f"The query is longer than {MAX_LENGTH:,} characters. Ask it in parts.", 0, "#1 or #2")
    return parse_plain(text) or parse_with_grammar(text, [] if notes is None else notes)


def is_keyword(word: str) -> bool:
    """Whether the word, standing alone in a query, would be read as an operator."""
    return word.lower() in ("and", "or", "not") or word in ("DAN", "ATAU", "BUKAN")


def parse_plain(text: str) -> Node | None:
    """A shortcut for `a b c` and `a and<10> b and<10> c`, which lark takes longer to parse than the index to answer."""
    words = text.split()
    operator = _CHAIN_OPERATOR.fullmatch(words[1]) if len(words) > 2 and len(words) % 2 else None
    if operator:
        if len(set(words[1::2])) > 1:
            return None
        words = words[::2]
    letters = "".join(words)
    if not (letters.isascii() and letters.isalnum() and len(words) <= MAX_TERMS):
        return None
    if not _KEYWORDS.isdisjoint(map(str.lower, words)):
        return None
    operands = tuple(map(Word, words))
    if operator:
        return (And if operator[1] == "and" else Or)(operands, float(operator[2]) if operator[2] else None)
    return Sum(operands) if len(operands) > 1 else operands[0]


def parse_with_grammar(text: str, notes: list[str]) -> Node:
    import lark

    from grammar.builder import Builder

    parser = lark_parser().parse_interactive()
    previous: Token | None = None
    terms = 0
    for token in [*significant(text, notes), Token("$END", "", len(text.rstrip()))]:
        terms += token.kind in ("WORD", "PREFIX", "EXACT", "PHRASE", "REFERENCE", "LATEST")
        if terms > MAX_TERMS:
            raise ParseError(f"The query has more than {MAX_TERMS:,} terms. Ask it in parts.", token.start, "#1 or #2")
        try:
            parsed = parser.feed_token(lark.Token(token.kind, token.text, token.start))
        except lark.UnexpectedToken as error:
            raise _unexpected(token, previous, set(error.expected)) from None
        previous = token
    try:
        return Builder().transform(parsed).node
    except lark.exceptions.VisitError as error:
        raise error.orig_exc from None


def _unexpected(token: Token, previous: Token | None, expected: set[str]) -> ParseError:
    found = "the end of the line" if token.kind == "$END" else f"'{token.text[:40]}'"
    if previous is None:
        return ParseError(f"Expected a word to search for, but found {found}.", token.start, "citra and komputer")
    after = f"after '{previous.text[:40]}{':' * (previous.kind == 'WEIGHT')}'"
    if "WEIGHT" in expected:
        wanted, example = f"a weight and a colon {after}", WEIGHTS_EXAMPLE
    elif previous.kind in FUNCTIONS:
        wanted, example = f"'(' {after}", "near<5>(citra, medis)"
    elif token.kind == "$END" and "_CLOSE" in expected:
        wanted, example = "')'", "(citra or gambar) and medis"
    else:
        wanted = f"a word, a phrase or '(' {after}"
        example = "sum(citra, komputer)" if previous.kind in ("_OPEN", "_COMMA") else "citra and komputer"
    return ParseError(f"Expected {wanted}, but found {found}.", token.start, example)
