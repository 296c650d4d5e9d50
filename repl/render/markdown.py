"""Blocks as Markdown."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import assert_never

from repl.render.hits import score_text
from repl.render.screen import Screen, harmless
from repl.render.terminal import Terminal
from repl.reply import Bars, Block, Caret, Curve, Exchange, Hits, Prose, Table, Terms, Text, Tree
from telusur import Passage

_SPECIAL = re.compile(r"[\\`*_\[\]|~$#!]|(?<=\w):(?=//)|^\s*(?:[-+=]|\d+(?=[.)]\s))", re.MULTILINE)


def escaped(text: str) -> str:
    def escape(found: re.Match[str]) -> str:
        mark = found[0].lstrip()
        return mark + "\\" if mark[-1].isdigit() else "\\" + mark

    return _SPECIAL.sub(escape, harmless(text)).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def _marked(passage: Passage) -> str:
    return "".join(f"**{escaped(text)}**" if matched else escaped(text) for text, matched in passage.pieces())


def _table(headers: Sequence[str], rows: Iterable[Sequence[str]], align: str) -> str:
    rule = ["--:" if side == "r" else ":--" for side in align]
    lines = ([cell.replace("\n", " ") for cell in row] for row in (headers or [""] * len(align), rule, *rows))
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _fenced(text: str) -> str:
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}text\n{harmless(text)}\n{fence}"


def _parts(block: Block) -> Iterator[str]:
    match block:
        case Text(text, "code"):
            yield _fenced(text)
        case Text(text, tone):
            if text:
                body = escaped(" ".join(text.split()))
                yield (
                    f"**{body}**"
                    if tone == "heading"
                    else f"> {body}"
                    if tone in ("note", "error", "warning")
                    else body
                )
        case Prose(passage, tone):
            text = re.sub(r"(?m)^[ \t]+", "", _marked(passage))
            yield f"### {' '.join(text.split())}" if tone == "heading" else text
        case Terms(label, words):
            yield escaped(f"{label}: {', '.join(words)}")
        case Table(headers, rows, align):
            yield _table(list(map(escaped, headers)), (list(map(escaped, row)) for row in rows), align)
        case Hits(results, hits):
            cells = [
                [
                    str(hit.rank),
                    escaped(hit.id),
                    escaped(score_text(hit)),
                    _marked(results.highlight(hit.title, "title")),
                    _marked(hit.passage()),
                ]
                for hit in hits
            ]
            yield _table(["rank", "id", "score", "title", "snippet"], cells, "rlrll")
        case Tree() | Bars() | Curve() | Caret():
            yield _fenced("\n".join(Terminal(Screen()).lines([block])))
        case Exchange(prompt, line, reply):
            yield f"## {escaped(' '.join(f'{prompt} {line}'.split()))}"
            yield markdown(reply.all_blocks()).rstrip()
        case _:
            assert_never(block)


def markdown(blocks: Iterable[Block]) -> str:
    return "\n\n".join(part for block in blocks for part in _parts(block)) + "\n"


def markdown_report(title: str, blocks: Iterable[Block]) -> str:
    return f"# {escaped(title)}\n\n{markdown(blocks)}"
