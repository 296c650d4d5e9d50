"""The command, through pipes."""

import csv
import io
import subprocess
import sys

import pytest


def test_a_bare_command_opens_the_sample_and_then_the_last_index(four, cli):
    assert cli(lines="citra").stdout.startswith("#1  citra · 14 documents")
    cli("search", four.path, "citra")
    assert cli(lines="citra").stdout.startswith("#1  citra · 2 documents")
    (four.path / "manifest.json").unlink()
    assert "so this is the sample" in cli(lines="citra").stderr


def test_a_pipe_gets_one_object_a_line_and_goes_on_after_an_error(four, cli):
    lines = "\ufeffcitra\r\n\n# a comment\n(citra\n#1\n:help\n:stats\n".encode() + b"caf\xe9\n:quit\nrobot"
    replies = cli("open", four.path, "--format", "json", lines=lines, status=1).replies
    assert [reply["kind"] for reply in replies] == [
        "results",
        "error",
        "results",
        "info",
        "statistics",
        "results",
        "info",
    ]
    assert (replies[1]["column"], replies[5]["query"]) == (7, "café")


def test_a_syntax_error_has_a_caret_on_standard_error(four, cli):
    done = cli("search", four.path, "citra and or", status=1)
    assert (done.stdout, done.stderr.splitlines()[:2]) == ("", ["  citra and or", "            ^"])


def test_search_formats(make, cli):
    path = make(
        [{"id": "007", "title": "=1+1", "text": "-citra"}, {"id": "a b", "text": "citra"}, {"id": "x", "text": "y"}]
    ).path
    rows = list(csv.reader(io.StringIO(cli("search", path, "citra", "--model", "boolean", "--format", "csv").stdout)))
    assert rows == [
        ["rank", "id", "score", "title", "snippet"],
        ["1", "007", "1.0", "'=1+1", "'-citra"],
        ["2", "a b", "1.0", "", "citra"],
    ]
    run = cli("search", path, "citra", "--model", "boolean", "--format", "trec").stdout
    assert run == "1 Q0 007 1 1 boolean\n1 Q0 a%20b 2 0.99999994 boolean\n"
    reply = cli("search", path, "citra", "or", "y", "--top", "1", "--set", "p=inf", "--format", "json").replies[0]
    assert (reply["total"], [(hit["id"], hit["score"]) for hit in reply["hits"]]) == (3, [("x", 1)])


@pytest.mark.parametrize(
    ("arguments", "status", "says"),
    [
        (["serach"], 2, "Did you mean: telusur search"),
        (["index", "x"], 2, "-o"),
        (["search", "x", "q", "--model", "bm52"], 2, "Did you mean bm25"),
        (["search", "x", "q"], 1, "no index at x"),
        (["open", "."], 1, "is not an index"),
        (["replay", "x"], 1, "no session or file"),
    ],
)
def test_exit_status(arguments, status, says, cli):
    assert says in cli(*arguments, status=status).stderr


def test_an_ascii_only_stream(sample, cli):
    output = cli(
        "open", sample.path, lines="citra and<10> café\n:explain 1\n:stats\n:eval", PYTHONIOENCODING="ascii"
    ).stdout
    assert output.isascii()
    assert "1 - (sum (1 - x)^p / n)^(1/p)" in output
    assert "?" not in output.replace("Did you mean", "").split("Rank 1")[1]


def test_data_keeps_its_letters_whatever_the_locale(make, cli):
    assert "café" in cli("search", make({"a": "café"}).path, "cafe", "--format", "csv", PYTHONIOENCODING="ascii").stdout


def test_a_closed_pipe_ends_quietly(sample):
    command = [sys.executable, "-m", "repl", "open", sample.path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        child.stdout.close()
        child.stdin.write(b"citra\n" * 50)
        child.stdin.close()
        assert (child.stderr.read(), child.wait(60)) == (b"", 0)


def test_a_search_loads_no_library_that_it_does_not_need(sample):
    heavy = ["prompt_toolkit", "matplotlib", "Sastrawi", "openpyxl", "pypdfium2", "rapidfuzz", "filelock", "tqdm"]
    script = (
        f"import sys, repl.cli; repl.cli.main(['search', sys.argv[1], 'citra']); print(set({heavy}) & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", script, sample.path], capture_output=True, check=True)
    assert done.stdout.splitlines()[-1] == b"set()"


def test_a_pipe_says_once_that_it_guessed_an_encoding(four, cli):
    assert cli("open", four.path, lines="café\n").stderr == ""
    done = cli("open", four.path, "--format", "json", lines="café\nnaïve\n".encode("cp1252"))
    assert [reply["query"] for reply in done.replies] == ["café", "naïve"]
    assert done.stderr.count("cp1252") == 1
