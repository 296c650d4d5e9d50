import json
import random
from xml.etree import ElementTree

import pytest
import pytrec_eval

import telusur

TEXTS = {"1": "kopi kopi", "2": "kopi teh", "3": "teh susu", "4": "gula", "bab 5.txt": "susu gula", "6": "air"}


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    records = [{"id": id, "text": text} for id, text in TEXTS.items()]
    return telusur.build(records, tmp_path_factory.mktemp("drinks") / "index")


def average_precisions(evaluation, topic="a"):
    return [system.per_topic[topic]["map"] for system in evaluation.systems]


def noted(evaluation, words):
    return [note for note in evaluation.notes if words in note]


def test_the_mean_is_over_topics_with_a_relevant_document_and_counts_an_empty_answer_as_zero(index):
    topics = {"a": "kopi", "b": "nasi", "c": "?!", "d": "yang", "e": "teh", "f": "teh"}
    qrels = {"a": {"2": 1, "hilang": 1}, "b": {"1": 1}, "c": {"1": 1}, "d": {"1": 1}, "e": {"2": 0}, "z": {"1": 1}}
    evaluation = telusur.evaluate(index, topics, qrels, "bm25")
    assert evaluation.topics == ["a", "b", "c", "d"]
    assert evaluation.systems[0].measures["map"] == (1 / 2 / 2) / 4
    assert list(evaluation.systems[0].precision.values()) == [1 / 2 / 4] * 5 + [0] * 5
    assert noted(evaluation, "left out of every mean: 2 (e, f)")
    assert noted(evaluation, "not among the topics, left out: 1 (z)")
    assert noted(evaluation, "never retrieved: 1 of 3 (hilang)")
    assert noted(evaluation, "counted as 0: 3 (b, c, d)")


def test_plain_topics_are_never_read_as_syntax(index):
    topics, qrels = {"a": "kopi not (teh"}, {"a": {"3": 1}}
    assert telusur.evaluate(index, topics, qrels, "boolean").systems[0].retrieved == 3
    assert telusur.evaluate(index, {"a": "kopi not teh"}, qrels, "boolean", syntax="dsl").systems[0].retrieved == 1


def test_padded_and_escaped_ids_meet_the_index(index):
    evaluation = telusur.evaluate(index, {"7": "susu"}, {"007": {"0003": 1, "bab%205.txt": 1}})
    assert average_precisions(evaluation, "7") == [1]
    assert len(noted(evaluation, "leading zeros")) == 2


def test_an_exact_id_is_never_taken_for_a_padded_one(tmp_path):
    index = telusur.build([{"id": "7", "text": "kopi"}, {"id": "07", "text": "teh"}], tmp_path / "index")
    evaluation = telusur.evaluate(index, {"1": "kopi", "01": "kopi"}, {"1": {"7": 1}, "01": {"07": 1, "007": 1}})
    assert [measures["map"] for measures in evaluation.systems[0].per_topic.values()] == [1, 0]
    assert noted(evaluation, "never retrieved: 1 of 3 (007)")


@pytest.mark.parametrize(
    ("qrels", "message"),
    [
        ({"b": {"1": 1}}, r"No topic of the topics \(a\) is judged in the judgments \(b\)"),
        ({"a": {"D1": 1}}, r"\(D1\) is in this index, whose ids look like 1, 2"),
        ({"a": {"1": 0}}, "No topic has a relevant document"),
        ({"a": ["1"]}, "whole grades"),
    ],
)
def test_judgments_that_meet_nothing_are_an_error_and_not_a_zero(index, qrels, message):
    with pytest.raises(telusur.SourceError, match=message):
        telusur.evaluate(index, {"a": "kopi"}, qrels)


def test_exported_marks_evaluate_as_a_test_collection(index, tmp_path):
    marks = telusur.Marks(marks={"susu not teh": {"bab 5.txt": 1, "3": 0}})
    for name, text in zip(("topics", "qrels"), marks.as_test_collection(), strict=True):
        (tmp_path / name).write_text(text, encoding="utf-8")
    evaluation = telusur.evaluate(
        index, tmp_path / "topics", tmp_path / "qrels", "ranked,links=learned", syntax="dsl", marks=marks.read()
    )
    assert average_precisions(evaluation, "1") == [1]
    assert noted(evaluation, "marks made for these very topics (1)")


def test_trec_eval_reads_each_run_in_the_order_that_was_measured(tmp_path):
    chance, vocabulary = random.Random(1), [f"w{number}" for number in range(12)]
    records = [{"id": f"d {number}", "text": " ".join(chance.choices(vocabulary, k=3))} for number in range(120)]
    index = telusur.build(records, tmp_path / "index", "none")
    topics = {f"{number:03}": " ".join(chance.sample([*vocabulary, "x", "y"], 2)) for number in range(15)} | {"99": "x"}
    lines = [f"{int(id)} 0 d%20{doc} {1 + doc % 2}\n" for id in topics for doc in chance.sample(range(120), 20)]
    (tmp_path / "qrels").write_text("".join(lines))
    systems = ["boolean", "ranked,weighting=binary", "pnorm", "inference", "vector", "bm25"]
    evaluation = telusur.evaluate(index, topics, tmp_path / "qrels", systems, depth=40, run_dir=tmp_path / "runs")
    assert sorted((tmp_path / "runs").iterdir()) == [system.run_file for system in evaluation.systems]
    evaluator = pytrec_eval.RelevanceEvaluator(pytrec_eval.parse_qrel(lines), {"map", "ndcg_cut.10"})
    for system in evaluation.systems:
        theirs = evaluator.evaluate(pytrec_eval.parse_run(system.run_file.read_text().splitlines())).values()
        assert system.measures["map"] == pytest.approx(sum(each["map"] for each in theirs) / 16)
        assert system.measures["ndcg@10"] == pytest.approx(sum(each["ndcg_cut_10"] for each in theirs) / 16)


def test_links_come_from_other_topics_and_never_from_the_topic_itself(index):
    topics, systems = {"a": "kopi", "b": "air"}, ["pnorm", "links=learned"]
    own = {"a": {"1": 1, "4": 1}, "b": {"6": 1}}
    alone = telusur.evaluate(index, topics, own, systems, leave_one_out=True, marks=own)
    taught = telusur.evaluate(index, topics, own | {"c": own["a"]}, systems, leave_one_out=True)
    leaked = telusur.evaluate(index, topics, own, systems, marks=own)
    assert average_precisions(alone) == [1 / 2, 1 / 2]
    assert average_precisions(taught) == average_precisions(leaked) == [1 / 2, (1 + 2 / 3) / 2]
    assert noted(leaked, "leak")


@pytest.mark.parametrize("system", ["links=learned", "bm25,links=both,expand=2", "links=learned,combine=sum"])
def test_a_topics_ranking_is_that_of_a_search_with_only_the_others_marks(index, tmp_path, system):
    chance = random.Random(2)
    others = {str(topic): dict.fromkeys(chance.sample(list(TEXTS), 1 + topic % 3), 1) for topic in range(2, 9)}
    topics = [{"1": "kopi"}] * (2 if "combine" in system else 1)

    def run(qrels, **options):
        evaluation = telusur.evaluate(index, topics, qrels, system, run_dir=tmp_path, **options)
        return evaluation.systems[0].run_file.read_text()

    expected = run({"1": {"1": 1}}, marks=others)
    assert expected != run({"1": {"1": 1}}, marks={})
    for size in range(1, 7):
        own = dict.fromkeys(chance.sample(list(TEXTS), size), 1)
        assert run({"01": own, **others}, leave_one_out=True) == expected


@pytest.mark.parametrize(
    ("system", "leave_one_out", "words"),
    [
        ("links=learned", False, "There are no marks"),
        ("links=learned", True, "no links to learn"),
        ("links=cited", False, "no hyperlinks or citations"),
        ("pnorm", True, "changes nothing"),
        ("boolean,expand=3", False, "does not rank"),
    ],
)
def test_a_setting_that_does_nothing_gets_a_note(index, system, leave_one_out, words):
    assert noted(telusur.evaluate(index, {"a": "kopi"}, {"a": {"1": 1}}, system, leave_one_out=leave_one_out), words)


@pytest.mark.parametrize(
    ("combine", "query"),
    [
        ("and", "#1 and #2"),
        ("or<3>", "#1 or<3> #2"),
        ("sum", "sum(#1, #2)"),
        ("wtd(0,2:#1, 0,8:#2)", "wtd(0.2:#1, 0.8:#2)"),
        ("wtd 0.2 0.8", "wtd(0.2:#1, 0.8:#2)"),
    ],
)
def test_a_combination_scores_as_it_does_in_a_conversation(index, tmp_path, combine, query):
    forms = [telusur.Topics({"a": "kopi and teh", "b": "air"}, "dsl"), {"a": "susu or gula"}]
    system = f"model=inference,combine={combine},#2.model=bm25"
    evaluation = telusur.evaluate(index, forms, {"a": {"3": 1}}, system, run_dir=tmp_path)
    parts = {
        1: index.search("kopi and teh", model="inference"),
        2: index.search("susu or gula", model="bm25", plain=True),
    }
    expected = index.search(query, model="inference", references=parts)
    scores = [float(line.split()[4]) for line in evaluation.systems[0].run_file.read_text().splitlines()]
    assert scores == pytest.approx(expected.scores)
    assert noted(evaluation, "lack another form, left out: 1 (b)")


def test_a_system_that_does_not_combine_runs_on_each_form(index):
    evaluation = telusur.evaluate(index, [{"a": "air"}, {"a": "kopi"}], {"a": {"6": 1}}, "bm25")
    assert [system.name for system in evaluation.systems] == ["bm25 #1", "bm25 #2"]
    assert average_precisions(evaluation) == [1, 0]


def test_systems_as_text_dicts_and_settings(index):
    systems = [
        "model=pnorm, p=1,5;Link-Top=3",
        {"p": 3, "name": "mine"},
        telusur.Settings(model="bm25", b=0.5),
        "top=1",
    ]
    first, second, third, fourth, fifth = telusur.evaluate(
        index, {"a": "kopi"}, {"a": {"1": 1}}, [*systems, "top=1"]
    ).systems
    assert (first.settings.p, first.settings.link_top, second.name, second.settings.p) == (1.5, 3, "mine", 3)
    assert (third.name, third.retrieved, fourth.retrieved, fifth.name) == ("model=bm25,b=0.5", 2, 1, "top=1 (2)")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"systems": "modle=bm25"}, "Did you mean model"),
        ({"systems": "p=0,5"}, "p must be a number"),
        ({"systems": "p=1,p=2"}, "sets p twice"),
        ({"systems": "pnorm p 2"}, "Cannot read the system"),
        ({"systems": "combine=sum"}, "no form #2"),
        ({"systems": "combine=both"}, "Give and, or, sum"),
        ({"systems": "#1.links=cited"}, "whole combination"),
        ({"systems": [3]}, "A system is text"),
        ({"sweep": {"p": []}}, "has no values"),
        ({"sweep": {"alpha": "0,1,0,2"}}, "semicolons"),
        ({"sweep": {"alpha": "0:1:0"}}, "from:to:step"),
        ({"sweep": {"alpha": "0:inf:1"}}, "from:to:step"),
        ({"sweep": {"alpha": "0:1:0.01", "beta": "0:1:0.01"}}, "10,201 points"),
        ({"depth": 0}, "depth must be a whole number"),
        ({"cutoffs": [2.5]}, "cutoff must be a whole number"),
        ({"syntax": "boolean"}, "Choose one of: plain, dsl"),
    ],
)
def test_bad_options_say_what_to_write(index, options, message):
    with pytest.raises(telusur.SettingError, match=message):
        telusur.evaluate(index, {"a": "kopi"}, {"a": {"1": 1}}, **options)


@pytest.mark.parametrize(
    ("sweep", "points"),
    [
        ({"alpha": "0:0,3:0,1"}, [(0, 0.2), (0.1, 0.2), (0.2, 0.2), (0.3, 0.2)]),
        ({"alpha": "0,1;0,5", "beta": [0, 1]}, [(0.1, 0), (0.1, 1), (0.5, 0), (0.5, 1)]),
        ({"alpha=beta": "0.1,0.5"}, [(0.1, 0.1), (0.5, 0.5)]),
    ],
)
def test_a_sweep_visits_each_point(index, sweep, points):
    evaluation = telusur.evaluate(
        index, {"a": "kopi"}, {"a": {"1": 1}}, "alpha=0,9,model=inference,beta=0.2", sweep=sweep
    )
    assert [(system.settings.alpha, system.settings.beta) for system in evaluation.systems] == points
    assert all(system.name.startswith("model=inference") and "0,9" not in system.name for system in evaluation.systems)


def test_a_sweep_warns_that_its_best_was_picked_on_the_same_topics(index):
    evaluation = telusur.evaluate(index, {"a": "kopi"}, {"a": {"2": 1}}, sweep={"top": [1, 2]})
    assert evaluation.best().swept == {"top": "2"}
    assert noted(evaluation, "picked on these same topics")


def test_comparison_counts_wins_and_losses(index):
    topics = [{"a": "air", "b": "air", "c": "kopi", "d": "air"}, {"a": "kopi", "b": "kopi", "c": "air", "d": "air"}]
    progress = []
    evaluation = telusur.evaluate(
        index, topics, {id: {"1": 1} for id in "abcd"}, progress=lambda *step: progress.append(step)
    )
    (comparison,) = evaluation.compare("MRR")
    assert (comparison.wins, comparison.losses, comparison.ties, comparison.difference) == (2, 1, 1, 0.25)
    assert comparison.p_value == pytest.approx(0.6376, abs=1e-4)  # t = 0.25 / (0.9574 / 2), with 3 degrees of freedom
    assert json.loads(json.dumps(evaluation.to_json()))["comparisons"][0]["wins"] == 2
    assert progress[-1] == ("Evaluating", 8, 8)


def test_a_plot_shows_a_name_as_text(index, tmp_path):
    evaluation = telusur.evaluate(index, {"a": "kopi"}, {"a": {"1": 1}}, {"name": "_$\\x{$ <b>\x1b"})
    evaluation.plot(tmp_path / "curve.svg")
    evaluation.plot(tmp_path / "curve.PNG")
    assert "_$\\x{$ <b>? (MAP 1.0000)" in "".join(ElementTree.parse(tmp_path / "curve.svg").getroot().itertext())
    assert (tmp_path / "curve.PNG").read_bytes().startswith(b"\x89PNG")
    with pytest.raises(telusur.SettingError, match="End its name in"):
        evaluation.plot(tmp_path / "curve.doc")


def test_a_run_folder_that_cannot_be_made(index, tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(telusur.StorageError, match="Cannot write runs"):
        telusur.evaluate(index, {"a": "kopi"}, {"a": {"1": 1}}, run_dir=tmp_path / "file")
