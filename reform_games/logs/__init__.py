"""Reading crowd logs, and fitting scenarios to them."""

from reform_games.logs.agreement import Agreement, Comparison
from reform_games.logs.calibration import Calibration, calibrate, resampled_scenarios
from reform_games.logs.columns import Columns
from reform_games.logs.log import DROP_REASONS, Log, LogCounts
from reform_games.logs.read import LogSource, read_log
from reform_games.logs.workers import WorkerProfile, Workers

__all__ = [
    "DROP_REASONS",
    "Agreement",
    "Calibration",
    "Columns",
    "Comparison",
    "Log",
    "LogCounts",
    "LogSource",
    "WorkerProfile",
    "Workers",
    "calibrate",
    "read_log",
    "resampled_scenarios",
]
