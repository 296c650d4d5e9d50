"""The subcommands of `telusur`: each one's flags, and what it does."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable, Iterator

import telusur
from repl import indexing
from repl.answers import counted
from repl.console import Console
from repl.conversation import Conversation
from repl.places import last_index, open_index, remember
from repl.reply import Hits, Text, info
from sessions import Session
from sessions.replaying import Replay, is_skipped, read_lines
from telusur.descriptions import read_settings
from telusur.models import MODELS
from telusur.settings import SETTINGS

Parser = argparse.ArgumentParser
Arguments = argparse.Namespace


def _add_index(parser: Parser, nargs: str | None = None) -> None:
    parser.add_argument("index", metavar="INDEX", help="the index's folder, or: sample", nargs=nargs)


def _add_format(parser: Parser, *others: str) -> None:
    parser.add_argument("--format", choices=("table", "json", *others), default="table", help="default: table")


def _index_arguments(parser: Parser) -> None:
    indexing.add_index_arguments(parser)
    parser.set_defaults(run=_index)


def _index(arguments: Arguments, console: Console) -> int:
    with console.progress() as progress:
        index = indexing.build(arguments, progress)
    _summarise(index, console, updated=False)
    place = f'"{arguments.output}"' if " " in arguments.output else arguments.output
    console.blocks([Text(f"Search it with: telusur open {place}", "quiet")])
    return 0


def _summarise(index: telusur.Index, console: Console, updated: bool) -> None:
    assert index.summary
    remember(index)
    console.warn(*indexing.notice_lines(index.summary))
    console.show(indexing.summary_reply(index, updated, with_notices=False))


def _update_arguments(parser: Parser) -> None:
    parser.add_argument("index", metavar="INDEX", help="the index's folder")
    parser.add_argument("sources", nargs="*", metavar="SOURCE", help="more sources, or the new place of a moved one")
    indexing.add_writing_arguments(parser)
    parser.set_defaults(run=_update)


def _update(arguments: Arguments, console: Console) -> int:
    with console.progress() as progress:
        index = telusur.update(
            arguments.index, arguments.sources, strict=arguments.strict, jobs=arguments.jobs, progress=progress
        )
    _summarise(index, console, updated=True)
    return 0


def _check_arguments(parser: Parser) -> None:
    _add_index(parser)
    parser.set_defaults(run=_check)


def _check(arguments: Arguments, console: Console) -> int:
    index = open_index(arguments.index)
    index.check()
    console.show(info(f"{arguments.index} is whole: {counted(len(index), 'document')}, and every checksum agrees."))
    return 0


def _open_arguments(parser: Parser) -> None:
    _add_index(parser, nargs="?")
    parser.add_argument("--session", metavar="NAME", help="resume this session, or start it")
    _add_format(parser)
    parser.set_defaults(run=_open)


def _open(arguments: Arguments, console: Console) -> int:
    warnings: list[str] = []
    index = last_index(warnings) if arguments.index is None else open_index(arguments.index)
    if not warnings:
        remember(index)
    at_terminal = bool(sys.stdin and sys.stdin.isatty())
    with Session(index, arguments.session, journal=at_terminal) as session:
        conversation = Conversation(session, interactive=at_terminal, progress=console.progress)
        console.warn(*warnings, *conversation.warnings())
        if at_terminal and sys.stdout.isatty():
            from repl.prompt.loop import converse

            return converse(conversation, console)
        failed = False
        for line in _input_lines(console):
            if not is_skipped(line):
                failed |= not conversation.deliver(conversation.run(line), console.show)
                console.warn(*conversation.warnings())
                if conversation.finished:
                    break
        return int(failed)


def _input_lines(console: Console) -> Iterator[str]:
    """Each line as it arrives, so that a program can converse through two pipes."""
    if sys.stdin is None:
        return
    stream, warned = sys.stdin.buffer, False
    for raw in stream:
        if raw.startswith((b"\xff\xfe", b"\xfe\xff")):  # as Windows PowerShell saves text
            yield from (raw + stream.read()).decode("utf-16", "replace").splitlines()
            return
        try:
            text = raw.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = raw.decode("cp1252", "replace")
            if not warned:
                console.warn("Input that is not UTF-8 is read as cp1252. If letters look wrong, send it as UTF-8.")
                warned = True
        yield from text.rstrip("\r\n").split("\r")


def _search_arguments(parser: Parser) -> None:
    _add_index(parser)
    parser.add_argument("query", nargs="+", metavar="QUERY", help="in the query language")
    parser.add_argument("--model", metavar="M", help=f"{', '.join(MODELS)} (default: pnorm)")
    parser.add_argument("--weighting", metavar="W", help=f"{SETTINGS['weighting'].allowed} (default: auto)")
    parser.add_argument("--top", metavar="N", help="documents to show (default: 10)")
    parser.add_argument(
        "--set", action="append", default=[], metavar="NAME=VALUE", help="any other setting, such as p=10"
    )
    _add_format(parser, "csv", "trec")
    parser.set_defaults(run=_search)


def _search(arguments: Arguments, console: Console) -> int:
    changes = {name: value for name in ("model", "weighting", "top") if (value := getattr(arguments, name)) is not None}
    changes |= read_settings(",".join(arguments.set))
    telusur.Settings().changed(**changes)  # wrong usage is reported before a missing index
    session = Session(open_index(arguments.index))
    remember(session.index)
    session.set(**changes)
    conversation = Conversation(session)
    reply = conversation.run(" ".join(arguments.query))
    if console.format in ("csv", "trec") and reply.kind == "results":
        from repl.render.rankings import FORMATS

        hits = [hit for block in reply.blocks if isinstance(block, Hits) for hit in block.hits]
        console.write(FORMATS[console.format](session.query(), hits))
        console.warn(*reply.notes)
        return 0
    return int(not conversation.deliver(reply, console.show))


def _replay_arguments(parser: Parser) -> None:
    from repl import replaying

    parser.add_argument("session", metavar="SESSION", help="a session's name, a session file, or a text file of lines")
    replaying.add_arguments(parser)
    _add_format(parser)
    parser.set_defaults(run=_replay)


def _replay(arguments: Arguments, console: Console) -> int:
    from repl import replaying

    lines, warnings = read_lines(arguments.session)
    replay = Replay(lines, open_index(arguments.index) if arguments.index else None, lambda: last_index(warnings))
    console.warn(*warnings)
    done: list[replaying.Turn] = []
    for turn in replaying.turns(replay, arguments.check):
        if arguments.step and done and not console.wait():
            break
        done.append(turn)
        if console.format == "json":
            console.json(turn.to_json())
        else:
            console.blocks([turn.exchange])
    if arguments.check:
        console.blocks([Text(replaying.verdict(done), "heading")], sys.stderr if console.format == "json" else None)
    return int(any(turn.changes or turn.broke for turn in done))


def _eval_arguments(parser: Parser) -> None:
    from repl import evaluation

    _add_index(parser)
    evaluation.add_arguments(parser)
    parser.set_defaults(run=lambda arguments, console: evaluation.run(open_index(arguments.index), arguments, console))


ARGUMENTS: dict[str, Callable[[Parser], None]] = {
    "index": _index_arguments,
    "update": _update_arguments,
    "check": _check_arguments,
    "open": _open_arguments,
    "search": _search_arguments,
    "replay": _replay_arguments,
    "eval": _eval_arguments,
}
