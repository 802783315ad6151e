import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import reform_games as rg
from tests.support import REFERENCE, reference

SMALL = (REFERENCE / "small.toml").read_text()


def test_the_bundled_scenario_is_the_reference_and_the_defaults():
    assert rg.load_scenario("paper") == reference("paper")
    assert rg.Scenario().with_settings({"crowd.accuracy": 0.9}) == reference("paper")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"crowd.prior": [0.5, 0.3, 0.3]}, "crowd.prior: the probabilities sum to 1.1; make them"),
        ({"mechanism.alpha": float("nan")}, "mechanism.alpha: must be a finite number"),
        ({"crowd.agents": 19}, "fewer than two agents a task; raise agents to 20"),
        ({"crowd.min_time": 0}, "crowd.min_time: must be above 0"),
        ({"crowd.solve_time.median": 0}, "median: must be above 0"),
        ({"crowd.acuracy": 0.9}, "unknown key 'acuracy'; did you mean 'accuracy'"),
        ({"crowd.agents": 10**9}, "limit of 1,000,000"),
        ({"crowd.rounds": True}, "not true or false"),
        ({"crowd.truth": ["cat", "dog"]}, "3 rows for 2 states"),
        ({"crowd.kinds.a.share": 0.5}, "shares of kinds"),
        ({"format": 2}, "this version reads format 1"),
        ({"mechanism.rule": "dmi"}, "cannot have chances = 3; set mechanism.chances=1"),
        ({"mechanism.rule": "rpts"}, "did you mean 'rptsc'"),
        ({"mechanism.decay.kind": "linear"}, "set crowd.deadline"),
        ({"strategies.hasty.time": "min"}, "cannot report before solving"),
        ({"strategies.x.report": {"fox": "dgo"}}, "strategies.x.report: 'dgo' is not an answer"),
        ({"strategies.x.report": [0.5, 0.5]}, "give 3 probabilities"),
        (
            {"strategies.x": {"signal": "none", "report": "next"}},
            "nothing for the report to depend",
        ),
        ({"strategies.x.switch": {"to": "x", "every": 2}}, "one that does not switch"),
        ({"strategies.x.switch": {"to": "rando", "every": 2}}, "did you mean 'random'"),
    ],
)
def test_bad_input_names_the_key_and_the_mend(settings, message):
    with pytest.raises(rg.InputError, match=message) as caught:
        reference("small", settings)
    assert "small.toml" in str(caught.value)


def test_nested_settings_do_not_reset_the_rest_of_the_crowd():
    with pytest.raises(rg.InputError, match=r"as in crowd\.agents"):
        reference("small", {"crowd": {"agents": 200}})


def test_a_strategy_table_changes_only_what_it_names():
    slow = reference("small", {"strategies.random.time": "solve"}).strategy("random")
    assert (slow.signal, slow.report, slow.time) == ("none", "marginal", "solve")


def test_the_ways_to_write_a_report_agree():
    ways = [{"fox": "dog"}, {"fox": [0, 1, 0]}, [[1, 0, 0], [0, 1, 0], [0, 1, 0]]]
    for way in ways:
        scenario = reference("small", {"strategies.x.report": way})
        assert scenario.strategy("x").report_matrix(scenario.crowd).tolist() == ways[-1]


def test_setting_accuracy_replaces_a_confusion_matrix():
    crowd = reference("small", {"crowd.accuracy": 0.8}).crowd
    assert crowd.mean_confusion == pytest.approx(0.1 + 0.7 * np.eye(3))


@given(st.lists(st.text(st.characters(codec="utf-8")), min_size=3, max_size=3, unique=True))
def test_any_names_survive_saving(tmp_path_factory, names):
    scenario = reference(
        "small",
        {
            "crowd.answers": names,
            "crowd.kinds": {names[0]: {"share": 1, "solve_time": {"median": 2}}},
            "strategies": {f"my {names[1]}": {"report": {names[2]: names[0]}}},
        },
    )
    path = tmp_path_factory.getbasetemp() / "saved.toml"
    rg.save_scenario(scenario, path, comment="\n".join(names))
    assert rg.load_scenario(path) == scenario
    assert rg.load_scenario(path).crowd.abilities[names[0]].solve_time.sigma == 0.4


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, encoding):
    path = tmp_path / "saved.toml"
    path.write_bytes(SMALL.replace("\n", "\r\n").encode(encoding))
    assert rg.load_scenario(path) == reference("small")


def test_a_legacy_code_page_is_read_with_a_notice(tmp_path):
    path = tmp_path / "saved.toml"
    path.write_bytes(SMALL.replace("fox", "félin").encode("cp1252"))
    with pytest.warns(rg.Notice, match="line 5"):
        assert rg.load_scenario(path).crowd.answers[2] == "félin"
