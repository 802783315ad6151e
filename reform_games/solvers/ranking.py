"""Alpha-rank: the share of time that rare mutation and selection spend at each pure profile."""

import math

import numpy as np

from reform_games.arrays import Floats
from reform_games.errors import InputError
from reform_games.games.normal_form import NormalFormGame
from reform_games.solvers.populations import Game, Populations
from reform_games.solvers.responses import table_deviations

MAX_PROFILES = 700
MAX_AGENTS = 100_000
_MAX_CELLS = 50_000_000
# Beyond this, a logarithm has no digits left for the factors that split a sink's time.
_MAX_EXPONENT = 1e10


def alpha_rank(
    game: Game, *, selection: float = math.inf, agents: int = 50
) -> dict[tuple[str, ...], float]:
    """Each profile's mass, largest first. `selection` is alpha; `agents` is a population's size.

    The chain is held as logarithms, so the moves that strong selection all but forbids still
    decide between sinks.
    """
    populations = Populations(game)
    if not (selection >= 0 and 2 <= agents <= MAX_AGENTS):
        raise InputError(f"selection must be 0 or more, and agents from 2 to {MAX_AGENTS:,}")
    if (profiles := math.prod(populations.sizes)) > MAX_PROFILES:
        raise InputError(
            f"{profiles:,} profiles are over alpha-rank's limit of {MAX_PROFILES}; "
            "the sinks of response_graph hold all the mass under strong selection"
        )
    if isinstance(game, NormalFormGame):
        gains, targets = table_deviations(game)
        log_rates = np.full((profiles, profiles), -np.inf)
        fixation = _steady_fixation(_selected(gains, selection, agents), agents)
        np.put_along_axis(log_rates, targets, fixation, axis=1)
    else:
        log_rates = _moran_fixation(populations, selection, agents)
    masses = _stationary(log_rates)
    nodes = populations.pure_profiles()
    return {nodes[node]: float(masses[node]) for node in np.argsort(-masses, kind="stable")}


def _selected(gains: Floats, selection: float, agents: int) -> Floats:
    largest = float(np.abs(gains).max()) or 1.0
    return gains / largest * min(selection * largest, _MAX_EXPONENT / agents)


def _steady_fixation(lead: Floats, agents: int) -> Floats:
    """The log chance that one mutant takes over, when its lead does not depend on its numbers."""
    size = np.maximum(np.abs(lead), 1e-200)
    upward = np.log(np.expm1(-size) / np.expm1(-agents * size))
    return np.asarray(upward + (agents - 1) * np.minimum(lead, 0))


def _moran_fixation(populations: Populations, selection: float, agents: int) -> Floats:
    """The same for [resident, mutant], when they meet each other in one population."""
    vertices = np.eye(populations.width)
    if agents * populations.width**3 > _MAX_CELLS:
        raise InputError("too many strategies and agents for alpha-rank; lower either")
    # Along each edge, the share of an agent's opponents that are mutants.
    mutants = np.linspace(0, 1, agents)[:, None, None, None]
    payoffs = populations.payoffs((1 - mutants) * vertices[:, None] + mutants * vertices[None])
    lead = np.einsum("krmm->krm", payoffs[:-1]) - np.einsum("krmr->krm", payoffs[1:])
    lead = _selected(lead * (np.abs(lead) > populations.tie), selection, agents)
    return np.asarray(-np.logaddexp.reduce(-lead.cumsum(axis=0), axis=0, initial=0.0))


def _stationary(log_rates: Floats) -> Floats:
    """Grassmann, Taksar and Heyman's elimination, which never subtracts."""
    rates = log_rates.copy()
    for last in range(len(rates) - 1, 0, -1):
        rates[:last, last] -= np.logaddexp.reduce(rates[last, :last])
        detours = rates[:last, last, None] + rates[last, :last]
        np.logaddexp(rates[:last, :last], detours, out=rates[:last, :last])
    logs = np.zeros(len(rates))
    for state in range(1, len(rates)):
        logs[state] = np.logaddexp.reduce(logs[:state] + rates[:state, state])
    masses = np.exp(logs - logs.max())
    return np.asarray(masses / masses.sum())
