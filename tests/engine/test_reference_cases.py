"""The engine against rewards recorded from an independent literal simulation."""

import json

import pytest

import reform_games as rg
from tests.support import REFERENCE, assert_agrees, reference

ROUNDING = 0.5e-5
CASES = [
    pytest.param(path.stem, case, id=f"{path.stem}-{'+'.join(case['profile'])}-{index}")
    for path in sorted(REFERENCE.glob("*.json"))
    for index, case in enumerate(json.loads(path.read_text()))
]
LONE = [case for case in CASES if 1 in case.values[1]["profile"].values()]


@pytest.mark.parametrize(("name", "case"), CASES)
def test_simulate(name, case):
    result = rg.simulate(reference(name), case["profile"], episodes=600 if name == "small" else 30)
    for strategy, reward in case["reward"].items():
        assert_agrees(
            result.strategies[strategy].reward, reward["mean"], reward["stderr"], ROUNDING
        )


@pytest.mark.parametrize(("name", "case"), LONE)
def test_lone_deviator_through_payoffs(name, case):
    crowd, lone = case["profile"]
    precision = 0.02 if name == "small" else None
    result = rg.payoffs(reference(name), {crowd: 1}, strategies=[lone], precision=precision)
    reward = case["reward"][lone]
    assert_agrees(result.payoffs[lone].reward, reward["mean"], reward["stderr"], ROUNDING)
