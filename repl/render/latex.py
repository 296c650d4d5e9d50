"""Blocks as LaTeX, which pdfLaTeX, XeLaTeX and LuaLaTeX all read."""

import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from typing import assert_never

from repl.render.hits import score_text
from repl.render.screen import harmless
from repl.render.steps import wording
from repl.reply import Bars, Block, Caret, Curve, Exchange, Hits, Prose, Table, Terms, Text, Tree
from telusur import Passage, Step

_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[margin=2cm]{geometry}
\usepackage{iftex}
\ifPDFTeX\usepackage[T1]{fontenc}\usepackage{lmodern}\fi
\usepackage{array,booktabs,longtable}
% A character that pdfLaTeX has no glyph for is shown as its code point.
\newcommand{\unichar}[1]{\ifPDFTeX{\scriptsize[U+#1]}\else\symbol{"#1}\fi}
\setlength{\parindent}{0pt}
\setlength{\parskip}{4pt}
\setcounter{LTchunksize}{200}
\setlength{\LTleft}{0pt}
\setlength{\LTpre}{4pt}
\setlength{\LTpost}{4pt}
\sloppy
"""
_SYMBOLS = {
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "<": r"\textless{}",
    ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}", "*": "{*}", "`": r"\textasciigrave{}",
    "−": "$-$", "×": r"$\times$", "·": r"$\cdot$", "…": r"\ldots{}", "√": r"$\surd$", "Σ": r"$\Sigma$", "Π": r"$\Pi$",
    "α": r"$\alpha$", "β": r"$\beta$", "²": "$^2$", "∞": r"$\infty$", "±": r"$\pm$", "\u00a0": "~", "“": "``",
    "”": "''", "‘": "`", "’": "'", "–": "--", "—": "---", "\u00ad": "", "/": r"/\allowbreak{}",
    **{character: "\\" + character for character in "#$%&_{}"},
}  # fmt: skip
_WRAPPED_FROM = 28  # characters in a cell
_LINE = 95


def _character(character: str) -> str:
    if character in _SYMBOLS:
        return _SYMBOLS[character]
    return character if character <= "\u00ff" else f"\\unichar{{{ord(character):04X}}}"


def escaped(text: str) -> str:
    return "".join(map(_character, unicodedata.normalize("NFC", harmless(text))))


def _inline(text: str) -> str:
    return escaped(text).replace("\n", " ")


def _marked(passage: Passage) -> str:
    return "".join(f"\\textbf{{{escaped(text)}}}" if matched else escaped(text) for text, matched in passage.pieces())


def _table(
    headers: Sequence[str], rows: Sequence[Sequence[str]], align: str, sizes: Sequence[int], floating: bool
) -> str:
    """Long columns share the room that the short ones leave."""
    long = sum(min(size, _LINE) for size in sizes if size > _WRAPPED_FROM)
    room = max(0.2, 1 - sum(size * (size <= _WRAPPED_FROM) + 3 for size in sizes) / _LINE)
    columns = "".join(
        side
        if size <= _WRAPPED_FROM
        else rf">{{\raggedright\arraybackslash}}p{{{room * min(size, _LINE) / long:.2f}\linewidth}}"
        for side, size in zip(align, sizes, strict=True)
    )
    name = "tabular" if floating else "longtable"
    head = [" & ".join(headers) + r" \\", r"\midrule"] if headers else []
    body = [" & ".join(row).replace("\n", " ") + r" \\" for row in rows]
    return "\n".join([rf"\begin{{{name}}}{{{columns}}}", r"\toprule", *head, *body, r"\bottomrule", rf"\end{{{name}}}"])


def _steps(step: Step, level: int) -> Iterator[str]:
    name, value, remark, lines, branches = wording(step)
    head = rf"\textbf{{{_inline(name)}}} = {_inline(value)}" + rf" \emph{{({_inline(remark)})}}" * bool(remark)
    body = "".join(rf"\newline\hspace*{{1em}}{_inline(line)}" for line in lines)
    yield rf"{{\leftskip={min(level, 12) * 1.5}em\small {head}{body}\par}}"
    for branch in branches:
        yield from _steps(branch, level + 1)


def _curve(curve: Curve) -> str:
    rows = [
        [f"{level:.1f}", *(f"{values[at]:.4f}" for values in curve.systems.values())]
        for at, level in enumerate(curve.levels)
    ]
    return "".join(_parts(Table(["recall", *curve.systems], rows, "r" * (len(curve.systems) + 1)), False))


def _parts(block: Block, floating: bool) -> Iterator[str]:
    match block:
        case Text(text, tone):
            shape = {"heading": r"\textbf", "note": r"\emph", "warning": r"\emph", "code": r"\texttt"}.get(tone, "")
            yield from [f"{shape}{{{_inline(text)}}}"] * bool(text)
        case Prose(passage, tone):
            yield rf"\emph{{{_marked(passage).replace(chr(10), ' ')}}}" if tone == "heading" else _marked(passage)
        case Terms(label, words):
            yield _inline(f"{label}: {', '.join(words)}")
        case Table(headers, rows, align):
            sizes = [max(map(len, column)) for column in zip(*[headers] * bool(headers), *rows, strict=True)]
            if sizes:
                yield _table(
                    list(map(escaped, headers)), [list(map(escaped, row)) for row in rows], align, sizes, floating
                )
        case Hits(results, hits):
            cells = []
            for hit in hits:
                title = rf"\emph{{{_marked(results.highlight(' '.join(hit.title.split()), 'title'))}}}\newline " * bool(
                    hit.title
                )
                cells.append([str(hit.rank), escaped(hit.id), escaped(score_text(hit)), title + _marked(hit.passage())])
            yield _table(
                ["rank", "id", "score", "document"],
                cells,
                "rlll",
                [4, max(len(hit.id) for hit in hits), 10, 200],
                floating,
            )
        case Tree(step):
            yield "\n".join(_steps(step, 0))
        case Bars(bars):
            longest = max((length for _, length, _ in bars), default=0) or 1
            drawn = [
                [escaped(label), rf"\rule{{{8 * length / longest:.2f}cm}}{{1.2ex}} {escaped(caption)}"]
                for label, length, caption in bars
            ]
            yield _table([], drawn, "ll", [1, 1], floating)
        case Curve():
            yield _curve(block)
        case Caret(line):
            yield rf"\texttt{{{_inline(line)}}}"
        case Exchange(prompt, line, reply):
            yield rf"\subsubsection*{{{_inline(prompt)} \texttt{{{_inline(line)}}}}}"
            yield from (part for each in reply.all_blocks() for part in _parts(each, floating))
        case _:
            assert_never(block)


def latex(blocks: Iterable[Block]) -> str:
    """A fragment to paste into a paper. Its tables need the packages array and booktabs."""
    return "\n\n".join(part for block in blocks for part in _parts(block, True)) + "\n"


def latex_report(title: str, blocks: Iterable[Block]) -> str:
    body = "\n\n".join(part for block in blocks for part in _parts(block, False))
    return f"{_PREAMBLE}\\begin{{document}}\n\\section*{{{_inline(title)}}}\n\n{body}\n\n\\end{{document}}\n"
