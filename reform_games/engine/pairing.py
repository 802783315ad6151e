"""REFORM's pairings: as a lottery, and as that lottery's exact expectation."""

import numpy as np

from reform_games.arrays import Floats, Ints
from reform_games.engine.compiling import step
from reform_games.engine.draws import Stream
from reform_games.engine.reports import NO_CHECK, NO_PEER, Reports, draw_peer
from reform_games.engine.terms import Terms, decay_factor, rule_pay


@step
def pay_reports(
    reports: Reports, standings: Floats, terms: Terms, waiting: Ints, stream: Stream
) -> None:
    """Draw each report's pairings, and fill in `reward`. `waiting` is working space, by slot."""
    answer, versus, matches, reward = (
        reports.answer,
        reports.versus,
        reports.matches,
        reports.reward,
    )
    slots, tasks, worth = reports.start[-1], len(reports.check), terms.alpha / terms.peers
    for slot in range(slots):
        reward[slot] = 0.0
    for _ in range(terms.peers):
        _pair(reports, standings, terms.chances, waiting, stream)
        for slot in range(slots):
            if versus[slot] != NO_PEER:
                own, public = answer[slot], terms.public[np.uint64(answer[slot])]
                reward[slot] += rule_pay(
                    terms.rule, own, versus[slot], matches[slot], tasks, public
                )
    for slot in range(slots):
        decay = decay_factor(terms.decay, reports.time[slot], terms.rate, terms.deadline)
        reward[slot] *= worth * decay


@step
def _pair(reports: Reports, standings: Floats, chances: int, waiting: Ints, stream: Stream) -> None:
    """Pair each report until a match, a peer of no lower standing, or the last chance."""
    agent, count = reports.agent, reports.start[-1]
    for index in range(count):
        waiting[index] = index
    while count and chances:
        for index in range(count):
            draw_peer(reports, waiting[index], stream)
        paired, count, chances = count, 0, chances - 1
        for index in range(paired if chances else 0):
            slot = np.uint64(waiting[index])
            peer = agent[np.uint64(reports.peer[slot])]
            outranks = standings[np.uint64(agent[slot])] > standings[np.uint64(peer)]
            waiting[np.uint64(count)] = slot
            count += outranks & (reports.answer[slot] != reports.versus[slot])


@step
def expected_pay(
    reports: Reports,
    standings: Floats,
    terms: Terms,
    task: int,
    own_slot: int,
    own: int,
    matches: int,
    standing: float,
) -> tuple[float, float]:
    """What the first pairing pays the answer `own` on average, and what further ones add.

    Both are in units of alpha, before decay. `own_slot` is -1 for a report outside `reports`.
    """
    agent, answer, tasks = reports.agent, reports.answer, len(reports.check)
    first, stop, public = reports.start[task], reports.start[task + 1], terms.public[own]
    if reports.check[task] != NO_CHECK:
        return rule_pay(terms.rule, own, reports.check[task], matches, tasks, public), 0.0
    peers = stop - first - (own_slot >= 0)
    if peers == 0:
        return 0.0, 0.0
    total = waived = 0.0
    outranked = 0
    for index in range(first, stop):
        if index != own_slot:
            slot = np.uint64(index)
            pay = rule_pay(terms.rule, own, answer[slot], matches, tasks, public)
            again = (answer[slot] != own) & (standing > standings[np.uint64(agent[slot])])
            total += pay
            waived += pay * again
            outranked += again
    # Each further chance swaps the pay of a mismatch with an outranked peer for a fresh pairing.
    share = outranked / peers
    gain, extra = (share * total - waived) / peers, 0.0
    for _ in range(terms.chances - 1):
        extra = gain + share * extra
    return total / peers, extra
