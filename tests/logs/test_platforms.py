"""Each platform's export, and how columns are chosen."""

import json

import pandas as pd
import pytest

from reform_games.errors import InputError, Notice
from reform_games.logs import read_log

PAIRS = [("t1", "a"), ("t1", "b"), ("t2", "a"), ("t2", "b")]


def table(task="task", worker="worker", **columns):
    tasks, workers = zip(*PAIRS, strict=True)
    return pd.DataFrame({task: tasks, worker: workers} | columns)


def turk(answers):
    return table("HITId", "WorkerId", AssignmentStatus="Submitted", **answers)


def labels(log):
    return log.reports["label"].tolist()


@pytest.mark.parametrize(
    ("name", "kind", "counts"),
    [
        ("weather.csv", "CSV", (6030, 300, 110, 5, {"repeated": 5})),
        ("mturk.csv", "Mechanical Turk CSV", (435, 145, 25, 3, {})),
        ("crowdflower.csv", "CrowdFlower/Appen CSV", (150, 10, 67, 2, {})),
        ("toloka.tsv", "Toloka TSV", (1920, 276, 151, 2, {})),
    ],
)
def test_real_exports_need_no_options(data_folder, name, kind, counts):
    log = read_log(data_folder / "logs" / name)
    found = log.counts
    assert log.format == kind
    assert (found.rows, found.tasks, found.workers, found.answers) == counts[:4]
    assert found.dropped_by_reason == counts[4]


def test_real_overlaps_are_counted(data_folder):
    with pytest.warns(Notice, match="291 of 435 assignments overlap"):
        read_log(data_folder / "logs" / "mturk.csv")


@pytest.mark.parametrize(
    "answers",
    [
        {"Answer.pet": ["cat", "dog", "dog", "dog"], "Answer.comment": ""},
        {"Answer.pet.cat": [True, False, False, False], "Answer.pet.dog": [False, *[True] * 3]},
        {
            "Answer.taskAnswers": [
                json.dumps([{"pet": {"cat": is_cat, "dog": not is_cat}}])
                for is_cat in (True, False, False, False)
            ]
        },
    ],
)
def test_each_way_that_mechanical_turk_writes_a_choice(read, answers):
    assert labels(read(turk(answers).to_csv(index=False))) == ["cat", "dog", "dog", "dog"]


def test_two_possible_labels_are_listed_with_what_to_type():
    frame = turk({"Answer.a": list("xyxx"), "Answer.b c": list("ppqp")})
    with pytest.raises(InputError, match=r"'Answer.a', 'Answer.b c'.*--columns label=Answer.a"):
        read_log(frame)
    assert labels(read_log(frame, {"label": "answer.B C"})) == list("ppqp")


def test_crowdflower_tells_answers_from_data_and_shares_a_page():
    frame = table(
        "_unit_id",
        "_worker_id",
        _started_at="3/24/2016 17:56:00",
        _created_at=["3/24/2016 17:56:30", "3/24/2016 17:57:00"] * 2,
        _ip=["192.0.2.1", "192.0.2.2"] * 2,
        topic=["art", "art", "law", "law"],
        mood=list("+-++"),
        mood_gold=["+", "+", "", ""],
    )
    log = read_log(frame)
    assert log.columns["label"] == "mood"
    assert log.reports["seconds"].tolist() == [15, 30, 15, 30]
    assert log.codes("gold").tolist() == [0, 0, -1, -1]
    assert "192.0.2" not in log.reports.to_csv() + log.dropped.to_csv() + repr(log)


def test_toloka_without_task_ids_goes_by_the_inputs():
    frame = table("INPUT:text", "ASSIGNMENT:worker_id", **{"OUTPUT:r": list("xyxx")})
    frame = pd.concat([frame, frame[:1]]).assign(
        **{"ASSIGNMENT:status": ["EXPIRED", "APPROVED", "APPROVED", "REJECTED", "APPROVED"]}
    )
    with pytest.warns(Notice, match="marked rejected"):
        log = read_log(frame)
    assert (log.counts.tasks, log.counts.dropped_by_reason) == (2, {"unfinished": 1})
    assert "t1" not in log.names("task")


def test_label_studio_json(read):
    def note(worker, choice, **more):
        result = [{"type": "choices", "from_name": "pet", "value": {"choices": choice}}]
        return {"completed_by": worker, "lead_time": 2.5, "result": result} | more

    ann = {"id": 1, "email": "ann@example.org"}
    tasks = [
        {"id": 5, "annotations": [note(ann, ["cat"], ground_truth=True), note(2, ["dog", "cat"])]},
        {"id": 6, "annotations": [note(1, ["dog"]), note(2, ["dog"]), note(3, [], result=[])]},
        {"id": 7, "annotations": [note(1, ["dog"], was_cancelled=True)]},
        {"id": 8, "annotations": []},
    ]
    log = read(json.dumps(tasks), "project.json")
    assert log.format == "Label Studio JSON"
    assert labels(log) == ["cat", "cat | dog", "dog", "dog"]
    assert log.names("worker") == ("1", "2")
    assert log.codes("gold").tolist() == [0, 0, -1, -1]
    assert log.counts.dropped_by_reason == {"unfinished": 1, "blank": 1}


def test_label_studio_csv(read):
    stars = [json.dumps([{"rating": count}]) for count in (10, 2, 2, 2)]
    frame = table(
        "id", "annotator", annotation_id=range(4), lead_time=1, text=list("ppqq"), s=stars
    )
    log = read(frame.to_csv(index=False))
    assert (log.format, log.answers) == ("Label Studio CSV", ("2", "10"))


def test_no_header_needs_numbers(read):
    text = table(label=list("xyxx")).to_csv(index=False, header=False)
    with pytest.raises(InputError, match=r"no header.*1 \('t1'\).*task=1,worker=2,label=3"):
        read(text)
    assert labels(read(text, task=1, worker="2", label=3)) == list("xyxx")
    assert labels(read("p,q,r\n" + text, task=1, worker=2, label=3)) == list("xyxx")
    assert labels(read("Title\np,q,r\n" + text, task="p", worker="q", label="r")) == list("xyxx")


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({}, "label could be any of 'label', 'answer'"),
        ({"lable": "label"}, "did you mean 'label'"),
        ({"label": "answr"}, "no column 'answr'.*did you mean 'answer'"),
        ({"label": 9}, "it has 4"),
        ({"label": "task", "task": "task"}, "three different columns"),
    ],
)
def test_bad_columns_say_how_to_mend_them(columns, message):
    with pytest.raises(InputError, match=message):
        read_log(table(label=list("xyxx"), answer=list("xyyy")), columns)
