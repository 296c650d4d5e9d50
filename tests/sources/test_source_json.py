import pytest

from telusur.document import Document
from telusur.errors import SourceError
from telusur.sources import ReadOptions, read_records


def test_standard_keys_need_no_notice(read_saved):
    outcome = read_saved(
        "a.jsonl", '{"id": "a", "text": "x\\r\\ny", "title": "T", "authors": ["S"], "links": [2, "b"]}'
    )
    assert (outcome.only[:6], outcome.notices) == (("a", "x\ny", "T", ("S",), ("2", "b"), {}), [])


@pytest.mark.parametrize("name", ["a.jsonl", "a.json", "a.txt"])
def test_ids_are_kept_as_written(read_saved, name):
    ids = ['"007"', "1.10", "1e5", "0", "123456789012345678901234567890", "null"]
    outcome = read_saved(name, "".join(f'{{"id": {id_}, "text": ""}}\n' for id_ in ids))
    assert outcome.ids == ["007", "1.10", "1e5", "0", "123456789012345678901234567890", f"{name}:6"]
    assert outcome.notices == []


def test_bad_lines_are_named_and_the_rest_is_read(read_saved):
    outcome = read_saved("a.jsonl", '{"text": "a"}\n{"text": \n\n[1]\n{"tahun": 1}\n{"text": "b"}\n{oops}\n')
    assert (outcome.ids, outcome.texts) == (["a.jsonl:1", "a.jsonl:5"], ["a", "b"])
    assert sorted(notice.message.split(":")[0] for notice in outcome.problems) == ["Line 4", "Line 5", "Lines 2, 7"]


def test_keys_may_change_far_into_a_file(read_saved):
    late = '{"id": "z", "judul": "Teh", "isi": "b", "meta": {"n": [true]}}'
    outcome = read_saved("a.jsonl", '{"text": "a"}\n' * 300 + late)
    assert outcome.documents[-1][:6] == ("z", "b", "Teh", (), (), {"meta": '{"n": [true]}'})
    assert "text = isi" in outcome.said("info")


def test_a_third_key_is_a_title_only_if_it_is_called_one(read_saved):
    content = '{"id": "a", "text": "x", "title": " T\\n U"}\n{"id": "b", "text": "y", "n": "1"}'
    first, second = read_saved("a.jsonl", content).documents
    assert (first.title, first.fields, second.title, second.fields) == ("T U", {}, "", {"n": "1"})
    assert read_saved("a.jsonl", content, author="title").documents[0][2:4] == ("", ("T", "U"))


def test_half_a_surrogate_pair_is_replaced(read_saved):
    document = read_saved("a.jsonl", r'{"text": "a\ud83d \ud83d\ude00", "k\udc00": "\udc00"}').only
    assert (document.text, document.fields) == ("a\ufffd 😀", {"k\ufffd": "\ufffd"})


@pytest.mark.parametrize(
    "content",
    [
        '[{"id": "a", "isi": "kopi"}, {"id": "b", "isi": "teh"}]',
        '{"total": 2, "data": [\n{"id": "a", "isi": "kopi"},\n{"id": "b", "isi": "teh"}\n]}',
        '{"response": {"docs": [{"id": "a", "isi": "kopi"}, {"id": "b", "isi": "teh"}]}}',
        '{\n"id": "a",\n"isi": "kopi"\n}\n{\n"id": "b",\n"isi": "teh"\n}',
        '{"a": "kopi", "b": "teh"}',
        '{"a": {"isi": "kopi"}, "b": {"isi": "teh"}}',
        '{"id": ["a", "b"], "isi": ["kopi", "teh"]}',
        '{"id": {"0": "a", "1": "b"}, "isi": {"0": "kopi", "1": "teh"}}',
        '{"columns": ["id", "isi"], "data": [["a", "kopi"], ["b", "teh"]]}',
    ],
)
def test_the_usual_shapes_of_a_table(read_saved, content):
    outcome = read_saved("a.json", content)
    assert (outcome.ids, outcome.texts, outcome.problems) == (["a", "b"], ["kopi", "teh"], [])


def test_broken_json_names_the_place(read_saved):
    outcome = read_saved("a.json", '[{"text": "kopi"},\n{"text": "te')
    assert outcome.texts == ["kopi"]
    assert "line 2, column 10" in outcome.said("warning")
    assert "line 1, column 2" in read_saved("a.json", "{'text': 'a'}").said("skipped")
    assert "deeply" in read_saved("a.json", "[" * 100_000).said("skipped")


def given(records, **options):
    return list(read_records(records, ReadOptions(**options), [].append))


def test_records_from_python():
    records = [{"text": "a\r\n\ud800"}, {"id": 7, "text": "", "authors": "S", "tahun": 2020}, Document("d", "b")]
    assert given(records) == [
        Document("1", "a\n\ufffd"),
        Document("7", "", "", ("S",), (), {"tahun": "2020"}),
        records[2],
    ]
    assert type(given(records)[2].fields) is dict
    assert [document.id for document in given([{"x": "a\n\nb"}], text="x", split="paragraph")] == ["1#1", "1#2"]


@pytest.mark.parametrize("record", [{"id": "a"}, {"txet": "kopi dan teh"}, {"text": None}, {"text": b"a"}, "kopi"])
def test_a_record_without_text_is_an_error(record):
    with pytest.raises(SourceError, match="Record 2"):
        given([{"text": "a"}, record])
