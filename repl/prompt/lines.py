"""What has been typed: how to colour it, whether it is finished, and the lines that a pasted block holds."""

import re
from collections.abc import Iterator

from grammar.tokens import standardise
from sessions.replaying import is_skipped

# Each style is matched by shape alone, so that a half-typed line is coloured at once and without the parser.
_WORD_END = r"(?![^\W_]|['-][^\W_]|\*)"
_TOKEN = re.compile(
    r'(?P<phrase>"[^"]*"?)'
    rf"|(?P<operator>(?:(?i:and|or|not)|DAN|ATAU|BUKAN){_WORD_END}|(?i:sum|wtd|near|syn)(?=\s*[(<]))"
    r"|(?P<number><[^<>()]*>|[0-9]+(?:[.,][0-9]+)?\s*:)"
    r"|(?P<reference>#\w+|(?<!\w)_(?!\w))"
    r"|(?P<field>(?i:title|text|author|judul|teks|penulis):|\*|=)"
    r"|[^\W_]+(?:['-][^\W_]+)*"
)


def styled(line: str) -> list[tuple[str, str]]:
    """The whole line, in pieces of (style, text)."""
    if command := re.match(r"\s*:\S*", line):
        return [("command", command[0]), ("", line[command.end() :])]
    if is_skipped(line):
        return [("comment", line)]
    pieces, at = [], 0
    for token in _TOKEN.finditer(standardise(line)):
        if token.lastgroup:
            pieces += [("", line[at : token.start()]), (token.lastgroup, line[token.start() : token.end()])]
            at = token.end()
    return [piece for piece in [*pieces, ("", line[at:])] if piece[1]]


def _is_open(query: str) -> bool:
    bare = re.sub(r'"[^"]*"', "", standardise(query))
    return not query.lstrip().startswith(":") and bare.count("(") > bare.count(")")


def logical_lines(text: str) -> Iterator[str]:
    """A line goes on while a parenthesis is open, until a blank line or a command."""
    pending = ""
    for line in re.split(r"\r\n?|\n", text):
        if pending and (not line.strip() or line.lstrip().startswith(":")):
            yield pending
            pending = ""
        if not is_skipped(line):
            pending = f"{pending} {line.strip()}".lstrip()
            if not _is_open(pending):
                yield pending
                pending = ""
    if pending:
        yield pending


def continues(text: str) -> bool:
    """Whether Enter should start another line. Enter on an empty one sends the text as it is."""
    lines = list(logical_lines(text))
    return bool(lines and text.rpartition("\n")[2].strip() and _is_open(lines[-1]))
