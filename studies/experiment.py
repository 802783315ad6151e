"""Does the paper's experiment come out as published, at 2, 4 and 8 chances?

It has 60% trustworthy agents and 40% guessers. The paper states no times or memory, and only a
lower bound on accuracy, so a second table varies them.
"""

import numpy as np
from matplotlib.figure import Figure

import reform_games as rg
from studies.setting import GUESSERS_TAKE_AS_LONG, PLAIN_RPTSC, crowd_with, paper

CHANCES = (2, 4, 8)
VARIANTS = {
    "as above": {},
    "guessers ten times as fast": {"strategies.random.time": "min"},
    "accuracy 0.95": {"crowd.accuracy": 0.95},
    "accuracy 1": {"crowd.accuracy": 1.0},
    "memory 0.5": {"mechanism.memory": 0.5},
    "memory 0.99": {"mechanism.memory": 0.99},
    "equal solve times": {"crowd.solve_time.sigma": 0.0},
    "solve times twice as spread": {"crowd.solve_time.sigma": 0.5},
}


def run(quick=False):
    mechanisms = [PLAIN_RPTSC, *({"mechanism.chances": chances} for chances in CHANCES)]
    scenarios = [paper(quick, GUESSERS_TAKE_AS_LONG | each) for each in mechanisms]
    variants = list(VARIANTS.items())[: 2 if quick else None]
    return {
        "experiment": [row(measure(each, 4 if quick else 40)) for each in scenarios],
        "experiment-assumptions": [sensitivity(*each, quick) for each in variants],
        "experiment-rounds": figure(scenarios, 4 if quick else 100),
    }


def measure(scenario, episodes):
    return rg.fairness(scenario, crowd_with(scenario, "random", 0.4), episodes=episodes)


def row(result):
    return {
        "chances": result.scenario.mechanism.chances,
        "alpha": result.scenario.mechanism.alpha,
        "normalised, trustworthy": result.strategies["trustworthy"].normalised,
        "normalised, random": result.strategies["random"].normalised,
        "gamma": result.gamma,
        "gamma by formula": result.gamma_formula,
        "trustworthy penalised": result.strategies["trustworthy"].penalised,
        "budget": result.budget,
    }


def sensitivity(name, settings, quick):
    plain, two, eight = (
        measure(paper(quick, GUESSERS_TAKE_AS_LONG | settings | mechanism), 4 if quick else 8)
        for mechanism in (PLAIN_RPTSC, {}, {"mechanism.chances": 8})
    )
    return {
        "assumed": name,
        "gamma, RPTSC": plain.gamma,
        "gamma, 2 chances": two.gamma,
        "extra budget, 2 chances": excess(two.budget, plain.budget),
        "trustworthy, 8 chances": eight.strategies["trustworthy"].normalised,
        "random, 8 chances": eight.strategies["random"].normalised,
    }


def excess(top, bottom):
    """top / bottom - 1. The two share a seed, so their errors are added, as a bound."""
    ratio = top.mean / bottom.mean
    stderr = ratio * (top.stderr / top.mean + bottom.stderr / bottom.mean)
    reach = ratio * (top.half_width / top.mean + bottom.half_width / bottom.mean)
    return rg.Estimate(ratio - 1, stderr, ratio - 1 - reach, ratio - 1 + reach)


def figure(scenarios, episodes):
    plain, *reforms = (normalised_by_round(each, episodes) for each in scenarios)
    drawn = Figure(figsize=(9, 4.8), layout="constrained")
    grid = drawn.subplots(2, len(reforms), sharex=True, sharey=True)
    for column, chances, reform in zip(grid.T, CHANCES, reforms, strict=True):
        column[0].set_title(f"{chances} chances")
        column[1].set_xlabel("round")
        for axes, strategy in zip(column, reform, strict=True):
            axes.axhline(1, color="grey", linestyle=":", label="optimal reward")
            for label, curves in (("REFORM", reform), ("RPTSC", plain)):
                mean, low, high = curves[strategy]
                rounds = np.arange(1, len(mean) + 1)
                axes.plot(rounds, mean, label=label, linewidth=1)
                axes.fill_between(rounds, low, high, alpha=0.3, linewidth=0)
    for axes, strategy in zip(grid[:, 0], plain, strict=True):
        axes.set_ylabel(f"normalised reward,\n{strategy}")
    grid[1, 0].legend(loc="center", frameon=False)
    return drawn


def normalised_by_round(scenario, episodes):
    """By strategy: the mean and the two ends of its 95% interval, over the optimal reward."""
    played = rg.simulate(scenario, crowd_with(scenario, "random", 0.4), episodes=episodes)
    beliefs = rg.theory.Beliefs.from_scenario(scenario)
    optimal = beliefs.prior @ rg.theory.optimal_reward(
        beliefs, tasks=scenario.crowd.tasks, alpha=scenario.mechanism.alpha
    )
    return {
        name: np.array([(each.mean, each.low, each.high) for each in rewards]).T / optimal
        for name, rewards in played.rounds.items()
    }
