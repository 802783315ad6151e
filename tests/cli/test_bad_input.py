"""Bad input gets exit 2, one message that says how to mend it, and no output."""

import subprocess
import sys

import pytest

from tests.support import cli


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("audit paper --set crowd.prior=[0.5,0.5,0.5]", "make them sum to 1"),
        ("audit paper --set crowd.accuracy=nan", "must be a finite number"),
        ("audit paper --set crowd.agents=99", "raise agents to 100"),
        ("audit paper --set crowd.min_time=0", "must be above 0"),
        ("audit paper --set crowd.task=5", "did you mean 'tasks'"),
        ("audit paper --set crowd.tasks", "write name=value"),
        ("audit missing.toml", "missing.toml: no such file"),
        ("audit missing.csv", "missing.csv: no such file"),
        ("audit papr", "name one of: paper"),
        ("audit lone.csv", "lone.csv"),
        ("audit broken.toml", "line 2"),
        ("audit paper --strategies randm", "did you mean 'random'"),
        ("audit paper --precision 0", "above 0"),
        ("audit paper --seed -1", "0 or more"),
        ("audit paper --jobs 0", "from 1"),
        ("audit paper --coalitions 751", "750 agents"),
        ("audit paper --out report.docx", ".html"),
        ("audit paper --out nowhere/report.html", "folder does not exist"),
        ("audit paper --plugin broken.toml", "the plug-in failed"),
        ("calibrate lone.csv --out lone.csv", "would be overwritten"),
        ("payoffs paper --against random=0.5", "make them sum to 1"),
        ("payoffs paper --against random=half", "needs a number"),
        ("simulate paper --profile random=10", "set crowd.agents=10"),
        ("simulate paper --episodes 1", "from 2"),
        ("init broken.toml", "already exists"),
    ],
)
def test_refusal(arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lone.csv").write_text("task,worker,label\n1,a,yes\n2,b,no\n3,a,no\n")
    (tmp_path / "broken.toml").write_text("[crowd]\naccuracy = 0,9\n")
    result = cli(*arguments.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert result.stderr.count("error: ") == 1
    assert message in result.stderr


def test_help_loads_nothing_heavy():
    script = "import sys, reform_games.cli; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert not {"numpy", "numba", "pandas", "pydantic"} & set(loaded.stdout.split())
