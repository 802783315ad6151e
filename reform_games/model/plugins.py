"""Pairing rules, reputation models and decays: small functions that the engine compiles.

The built-in ones are registered exactly as a user's own are.
"""

import math
from collections.abc import Callable
from typing import TypeVar

from reform_games.errors import InputError

Rule = Callable[[int, int, int, int, float], float]
Reputation = Callable[[bool, float, float], float]
Decay = Callable[[float, float, float], float]

RULES: dict[str, Rule] = {}
REPUTATIONS: dict[str, Reputation] = {}
DECAYS: dict[str, Decay] = {}

# These pay for a batch of tasks or a whole group at once, so there is no pairing to repeat.
GROUP_RULES = ("correlated_agreement", "dmi", "bts")

_Function = TypeVar("_Function", bound=Callable[..., float])


def pairing_rule(function: Rule) -> Rule:
    """Register `function(report, peer, matches, tasks, public)` as a rule, under its name.

    It returns one pairing's pay in units of alpha. `report` and `peer` are indices of answers,
    `matches` (b) of the reports sampled from the other `tasks - 1` tasks equal `report`, and
    `public` is the published probability of `report`.
    """
    return _register(RULES, function)


def reputation_model(function: Reputation) -> Reputation:
    """Register `function(match, frequency, time)` as a reputation model, under its name.

    It returns a report's round score (phi), which the engine scales and accumulates.
    """
    return _register(REPUTATIONS, function)


def reward_decay(function: Decay) -> Decay:
    """Register `function(time, rate, deadline)` as a decay (beta), under its name.

    `deadline` is infinite if the scenario has none.
    """
    return _register(DECAYS, function)


def is_built_in(function: Callable[..., float]) -> bool:
    return function.__module__ == __name__


def _register(registry: dict[str, _Function], function: _Function) -> _Function:
    name = function.__name__
    if name in GROUP_RULES or (name in registry and is_built_in(registry[name])):
        raise InputError(f"{name!r} is built in; give your function another name")
    registry[name] = function
    return function


@pairing_rule
def rptsc(report: int, peer: int, matches: int, tasks: int, public: float) -> float:
    if report == peer:
        return tasks / (matches + 1) - 1
    return -1.0 if matches > 0 else 0.0


@pairing_rule
def output_agreement(report: int, peer: int, matches: int, tasks: int, public: float) -> float:
    return 1.0 if report == peer else 0.0


@pairing_rule
def pts(report: int, peer: int, matches: int, tasks: int, public: float) -> float:
    if public == 0:
        return 0.0
    return 1 / public - 1 if report == peer else -1.0


@reputation_model
def term(match: bool, frequency: float, time: float) -> float:
    return 1 / (frequency * time) if match else 0.0


@reputation_model
def term_untimed(match: bool, frequency: float, time: float) -> float:
    return 1 / frequency if match else 0.0


@reputation_model
def none(match: bool, frequency: float, time: float) -> float:
    return 0.0


@reward_decay
def exponential(time: float, rate: float, deadline: float) -> float:
    return math.exp(-rate * time) if rate else 1.0


@reward_decay
def linear(time: float, rate: float, deadline: float) -> float:
    return 1 - time / deadline


@reward_decay
def hyperbolic(time: float, rate: float, deadline: float) -> float:
    return 1 / (1 + rate * time)
