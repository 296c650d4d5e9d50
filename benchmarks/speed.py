"""Telusur beside tantivy, bm25s and SQLite FTS5, on the same documents and the same seeded queries.

    pip install ".[bench]"
    python benchmarks/speed.py [COLLECTION.jsonl[.gz|.xz]] [--scale 10]

It prints Markdown tables. With no collection it makes a synthetic one.
"""

import argparse
import os
import platform
import shutil
import tempfile
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

import speed_collections as collections
import speed_measures as measures
from speed_measures import Times
from speed_peers import PEERS
from tabulate import tabulate

import telusur
from telusur.index.workers import cores

QUERY_KINDS = {
    "`bm25`": ("bm25", " "),
    "`pnorm`, `and<10>`": ("pnorm", " and<10> "),
    "`inference`, `sum`": ("inference", " "),
    "`inference`, `and`": ("inference", " and "),
    "`vector`": ("vector", " "),
    "`bm25`, `and`": ("bm25", " and "),
    "`ranked`, `or`": ("ranked", " or "),
    "`boolean`, `and`": ("boolean", " and "),
    "`pnorm`, `and not`": ("pnorm", " and not "),
}
BUILDS = 3


class Engine(NamedTuple):
    build: float
    megabytes: float
    queries: Times


def alone(function: Callable[..., Any], *arguments: Any) -> Any:
    """In a process of its own, so that no measure inherits another's memory or caches."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def peer(name: str, source: Path, folder: Path, language: str, queries: list[list[str]]) -> Engine:
    builds = []
    for _ in range(BUILDS if name == "tantivy" else 1):
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        start = time.perf_counter()
        search = PEERS[name](source, folder, language)
        builds.append(time.perf_counter() - start)
    search(queries[-1][:1])  # numba compiles on first use
    return Engine(min(builds), measures.megabytes(folder), measures.times(search, queries))


def table(title: str, headers: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    align = ["left"] + ["right"] * (len(headers) - 1)
    print(f"\n### {title}\n\n{tabulate(rows, headers, 'pipe', disable_numparse=True, colalign=align)}", flush=True)


def against(value: float, base: float | None, places: int = 2) -> str:
    return f"{value:,.{places}f}" + (f" ({value / base:.2f}×)" if base else "")


def compare(options: argparse.Namespace, source: Path, index: Path, queries: list[list[str]]) -> Engine:
    build = min(measures.seconds(measures.build_command(source, index, options.language)) for _ in range(BUILDS))
    ours = {kind: alone(measures.query_times, index, queries, *how) for kind, how in QUERY_KINDS.items()}
    ours["`bm25`, no word seen before"] = alone(measures.uncached_query_times, index, queries)
    engines = {"Telusur": Engine(build, measures.megabytes(index), ours["`bm25`"])}
    for name in options.peers:
        try:
            engines[name] = alone(peer, name, source, index.with_name(name), options.language, queries)
        except ImportError as error:
            print(f'\n{name} was left out: {error}. Run: pip install ".[bench]"')
    base = engines.get("tantivy", engines["Telusur"])
    relative = "ratios are to tantivy" if "tantivy" in engines else "ratios are to Telusur's bm25"

    def query_cells(times: Times) -> list[str]:
        return [against(times.median, base.queries.median), against(times.p95, base.queries.p95)]

    rows = [
        [
            name,
            against(each.build, base.build, 1),
            against(each.megabytes, base.megabytes, 1),
            *query_cells(each.queries),
        ]
        for name, each in engines.items()
    ]
    table(f"Engines ({relative})", ["engine", "build, s", "index, MB", "BM25 median, ms", "95th, ms"], rows)
    table(
        f"Models ({relative})",
        ["query", "median, ms", "95th, ms"],
        [[kind, *query_cells(times)] for kind, times in ours.items()],
    )
    return engines["Telusur"]


def starts(title: str, index: Path, words: list[str]) -> None:
    found = measures.start_times(index, words)
    table(
        title,
        ["start", "ms"],
        [[way, against(1000 * taken, 1000 * found["bare import"], 0)] for way, taken in found.items()],
    )


def updates(source: Path, scratch: Path, language: str, sizes: Sequence[int]) -> list[list[str]]:
    rows = []
    for documents_a_file in sizes:
        folder = scratch / "folder"
        files = collections.as_folder(source, folder, documents_a_file)
        build, update = measures.update_seconds(files, folder, scratch / "folder.idx", language)
        rows.append(
            [f"{len(files):,} files, {measures.megabytes(folder):,.0f} MB", f"{build:.1f}", against(update, build)]
        )
        shutil.rmtree(folder)
    return rows


def grow(options: argparse.Namespace, source: Path, base: Engine, queries: list[list[str]], phrases: list[str]) -> None:
    large, index = source.with_name("large.jsonl"), source.with_name("large.idx")
    collections.write(large, collections.enlarged(source, options.scale))
    peak = measures.peak_megabytes(measures.build_command(large, index, options.language))
    build = measures.seconds(measures.build_command(large, index, options.language))
    rows = [
        ["build, s", against(build, base.build, 1)],
        ["peak memory of the build, all processes, MB", f"{peak:,.0f}"],
    ]
    for kind, how in list(QUERY_KINDS.items())[:3]:
        small, grown = (
            alone(measures.query_times, each, queries, *how) for each in (source.with_name("telusur.idx"), index)
        )
        rows.append([f"{kind} median, ms", against(grown.median, small.median)])
    rows.append(
        [
            "memory of 200 queries, without mapped files, MB",
            f"{alone(measures.conversation_megabytes, index, queries, phrases):,.0f}",
        ]
    )
    title = f"{len(telusur.open(index)):,} documents"
    table(f"At {title} (ratios are to the collection itself)", ["measure", "value"], rows)
    starts(f"Start to first answer at {title}", index, queries[0])
    table(
        f"An update of 1% of the files at {title}",
        ["folder", "build, s", "update, s"],
        updates(large, source.parent, options.language, [100]),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("collection", nargs="?", type=Path, help='JSON Lines, with "text" in each record')
    parser.add_argument("--documents", type=int, default=20_000, help="size of the synthetic collection")
    parser.add_argument("--language", choices=("id", "en", "none"), default="id")
    parser.add_argument("--queries", type=int, default=500)
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=list(PEERS))
    parser.add_argument(
        "--scale", type=int, default=1, help="also measure Telusur on a collection this many times as large"
    )
    options = parser.parse_args()
    if options.collection and not options.collection.is_file():
        parser.error(f"there is no file {options.collection}")
    with tempfile.TemporaryDirectory(prefix="telusur-speed-") as scratch:
        os.environ["TELUSUR_HOME"] = scratch
        source, index = Path(scratch, "documents.jsonl"), Path(scratch, "telusur.idx")
        collections.write(
            source,
            collections.read(options.collection) if options.collection else collections.synthetic(options.documents),
        )
        queries, phrases = collections.queries(source, options.language, options.queries)
        count = sum(1 for _ in collections.read(source))
        print(
            f"{options.collection.name if options.collection else 'A synthetic collection'}: {count:,} documents, "
            f"{source.stat().st_size / 1e6:,.1f} MB, {len(queries)} queries. "
            f"Python {platform.python_version()} on {platform.system()} {platform.machine()}, {cores()} cores."
        )
        base = compare(options, source, index, queries)
        starts("Start to first answer", index, queries[0])
        at_prompt = alone(measures.prompt_times, index, queries, phrases)
        table(
            "At the prompt",
            ["reply", "median, ms", "95th, ms"],
            [[name, *(f"{each:.1f}" for each in times)] for name, times in at_prompt.items()],
        )
        table(
            "An update of 1% of the files",
            ["folder", "build, s", "update, s"],
            updates(source, Path(scratch), options.language, [1, 10]),
        )
        if options.scale > 1:
            grow(options, source, base, queries, phrases)


if __name__ == "__main__":
    main()
