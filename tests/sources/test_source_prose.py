import pytest

from telusur.errors import SettingError
from telusur.sources import ReadOptions


@pytest.mark.parametrize(
    ("content", "title", "text"),
    [
        ("Harga Kopi\n\nKopi naik.\n", "Harga Kopi", "Kopi naik."),
        ("Harga Kopi\nKopi naik.", "", "Harga Kopi\nKopi naik."),
        ("Teh turun.\n\nKopi naik.", "", "Teh turun.\n\nKopi naik."),
        ("Harga Kopi\n\n", "", "Harga Kopi"),
        ("x" * 201 + "\n\ny", "", "x" * 201 + "\n\ny"),
    ],
)
def test_a_first_line_that_stands_alone_is_the_title(read_saved, tmp_path, content, title, text):
    assert read_saved("A.TXT", content).only == ("A.TXT", text, title, (), (), {}, str(tmp_path / "A.TXT"))


@pytest.mark.parametrize("name", ["catatan", "Bab 1.2", "Dr. Budi", "doc.001"])
def test_a_file_with_no_extension_is_text(read_saved, name):
    assert read_saved(name, "kopi").texts == ["kopi"]


def test_markdown(read_saved):
    content = "---\njudul: Kopi\nauthor: [Sari, Budi]\ntahun: 007\n---\n# Kopi\n\nHarga **na**ik, [lihat](b.md#x)."
    assert read_saved("a.md", content).only[1:6] == (
        "Harga naik, lihat.",
        "Kopi",
        ("Sari", "Budi"),
        ("b.md",),
        {"tahun": "007"},
    )


def test_markdown_headings_and_code(read_saved):
    assert read_saved("a.md", "Kopi\n====\nteh").only[1:3] == ("teh", "Kopi")
    assert read_saved("a.md", "teh\n\n```\n# kode\n```").only[1:3] == ("teh\n\n# kode", "")
    assert read_saved("a.md", "Tag <title> itu wajib").texts == ["Tag <title> itu wajib"]


def test_broken_front_matter_stays_searchable(read_saved):
    outcome = read_saved("a.md", "---\ntitle: a: b\n---\nteh")
    assert "a: b" in outcome.only.title + outcome.only.text
    assert "front matter" in outcome.said("warning")


def test_html_gives_what_a_reader_sees(read_saved):
    page = """<title>Kopi &amp; Teh | Warta</title><meta NAME="Author" content="Sari"><style>p {}</style>
        <h1>Kopi &amp; Teh</h1><script>x = 1</script><p>Har<b>ga</b> naik<p hidden>rahasia</p><!-- catatan -->
        <table><tr><td>satu<td>dua</table><ul><li>tiga<li>empat</ul>"""
    document = read_saved("a.HTM", page).only
    assert document[1:4] == ("Harga naik\n\nsatu dua\n\ntiga\nempat", "Kopi & Teh | Warta", ("Sari",))


def test_links_become_the_names_of_their_targets(tmp_path, read_path):
    hrefs = [
        "b%20c.html#x",
        "../d.html?q=1",
        "/e.html",
        "f/",
        "a.html",
        "#top",
        "https://example.org/",
        "//[",
        "b c.html",
    ]
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub/a.html").write_text("".join(f'<a href="{href}">x</a>' for href in hrefs))
    assert read_path(tmp_path).only.links == ("sub/b c.html", "d.html", "e.html", "sub/f/index.html")


def test_html_declares_its_encoding_and_may_nest_deeply(read_saved):
    page = "<meta charset=windows-1251>" + "<span>" * 3000 + "привет"
    assert read_saved("a.html", page.encode("cp1251")).texts == ["привет"]
    assert read_saved("a.html", page).texts == ["привет"]


def test_only_the_first_passage_has_the_title_and_links(read_saved):
    record = (
        '{"id": "d", "title": "Kopi", "authors": ["Sari"], "links": ["e"], "text": "satu\\n \\n---\\n\\ndua\\ntiga"}'
    )
    assert [document[:6] for document in read_saved("a.jsonl", record, split="paragraph").documents] == [
        ("d#1", "satu", "Kopi", ("Sari",), ("e",), {"part of": "Kopi"}),
        ("d#2", "dua\ntiga", "", ("Sari",), (), {"part of": "Kopi"}),
    ]


def test_an_unwrapped_line_is_a_paragraph(read_saved):
    assert read_saved("a.txt", "x" * 161 + "\nsatu\ndua", split="paragraph").texts == ["x" * 161, "satu\ndua"]


def test_a_pattern_starts_each_passage(read_saved):
    outcome = read_saved("uu.txt", "Pajak\n\nPasal 1\nLihat Pasal 2\nPasal 2\nteh", split=r"^(Pasal) \d+")
    assert outcome.texts == ["Pajak", "Pasal 1\nLihat Pasal 2", "Pasal 2\nteh"]
    assert outcome.ids == ["uu.txt#1", "uu.txt#2", "uu.txt#3"]
    assert outcome.documents[2].fields == {"part of": "Pajak"}
    assert "no place to cut" in read_saved("a.txt", "kopi", split="^BAB").said("info")


def test_markdown_splits_at_its_heading_marks(read_saved):
    assert read_saved("a.md", "# Kopi\n## A\nx\n## B\ny", split="^## ").texts == ["## A\n\nx", "## B\n\ny"]


@pytest.mark.parametrize("pattern", ["(", "", "x*"])
def test_a_useless_pattern_is_refused(pattern):
    with pytest.raises(SettingError, match="split pattern"):
        ReadOptions(split=pattern)
