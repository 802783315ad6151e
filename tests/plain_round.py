"""The game, played literally in plain Python: the reference for the engine."""

import math
import random
import statistics


def pairing_pay(mechanism, match, matches, tasks, public):
    if mechanism.rule == "output_agreement":
        return float(match)
    if mechanism.rule == "pts":
        return match / public - 1
    frequency = (matches + match) / tasks
    return match / frequency - 1 if frequency else 0.0


def decay(scenario, time):
    kind, rate = scenario.mechanism.decay.kind, scenario.mechanism.decay.rate
    if kind == "linear":
        return 1 - time / scenario.crowd.deadline
    return math.exp(-rate * time) if kind == "exponential" else 1 / (1 + rate * time)


class PlainGame:
    def __init__(self, scenario, seed):
        self.scenario, self.random = scenario, random.Random(seed)
        crowd = scenario.crowd
        self.kinds = list(crowd.abilities.values())
        self.prior, self.truth = crowd.state_prior.tolist(), crowd.state_truth.tolist()
        self.shared, self.public = crowd.shared_confusion.tolist(), crowd.marginal.tolist()
        self.confusion = [kind.confusion.tolist() for kind in self.kinds]
        self.strategies = scenario.select([*scenario.select(), "shared_signal"])
        self.maps = {name: s.report_matrix(crowd).tolist() for name, s in self.strategies.items()}

    def draw(self, chances):
        return self.random.choices(range(len(chances)), chances)[0]

    def episode(self, names):
        """Each agent's mean reward and mean utility, given the name of its strategy."""
        rounds, agents = self.scenario.crowd.rounds, range(len(names))
        kinds = [self.draw([kind.share for kind in self.kinds]) for _ in agents]
        psi, earned, spent, playing = (
            [0.0] * len(names),
            [0.0] * len(names),
            [0.0] * len(names),
            list(names),
        )
        for number in range(1, rounds + 1):
            for i in agents:
                if switch := self.strategies[names[i]].switch:
                    omega = math.exp(-math.exp(-psi[i] / 2))
                    if number % switch.every == 0 if switch.every else omega > switch.above:
                        playing[i] = switch.to
                    elif not switch.for_good:
                        playing[i] = names[i]
                spent[i] += self.kinds[kinds[i]].effort_cost * self.strategies[playing[i]].works
            for i, reward in self.round(playing, kinds, psi).items():
                earned[i] += reward
        return [(earned[i] / rounds, (earned[i] - spent[i]) / rounds) for i in agents]

    def round(self, playing, kinds, psi):
        crowd, mechanism, choice = self.scenario.crowd, self.scenario.mechanism, self.random.choice
        tasks, order = crowd.tasks, self.random.sample(range(len(psi)), len(psi))
        groups, checks, said, time = [], [], {}, {}
        for task in range(tasks):
            state = self.draw(self.prior)
            shared = self.draw(self.shared[state])
            checks.append(self.truth[state] if self.random.random() < mechanism.gold_rate else None)
            for i in order[task::tasks]:
                strategy, clock = self.strategies[playing[i]], self.kinds[kinds[i]].solve_time
                signal = self.draw(self.confusion[kinds[i]][state]) if strategy.works else shared
                said[i] = self.draw(self.maps[playing[i]][signal])
                solved = self.random.lognormvariate(math.log(clock.median), clock.sigma)
                time[i] = max(solved * (strategy.time == "solve"), crowd.min_time) + strategy.delay
            groups.append(
                [i for i in order[task::tasks] if time[i] <= (crowd.deadline or math.inf)]
            )

        phi, judged = [0.0] * len(psi), []
        for group, check in zip(groups, checks, strict=True):
            for i in group:
                peers = [j for j in group if j != i]
                if peers or check is not None:
                    sample = [choice(other) for other in groups if other and other is not group]
                    matches = sum(said[j] == said[i] for j in sample)
                    judged.append((i, peers, check, matches))
                    if said[i] == (said[choice(peers)] if check is None else check):
                        timed = time[i] if mechanism.reputation == "term" else 1
                        phi[i] = tasks / (matches + 1) / timed * (mechanism.reputation != "none")
        low, high = min(phi), max(phi)
        for i, score in enumerate(phi):
            psi[i] = mechanism.memory * psi[i] + ((score - low) / (high - low) if high > low else 0)

        def matched(i, peers):
            for _ in range(mechanism.chances):
                peer = choice(peers)
                if said[peer] == said[i] or psi[i] <= psi[peer]:
                    break
            return said[peer] == said[i]

        rewards = {}
        for i, peers, check, matches in judged:
            match = matched(i, peers) if check is None else said[i] == check
            pay = pairing_pay(mechanism, match, matches, tasks, self.public[said[i]])
            rewards[i] = mechanism.alpha * pay * decay(self.scenario, time[i])
        return rewards


def plain_means(scenario, profile, episodes, seed=0):
    """For each strategy, (mean, stderr) of its reward and of its utility."""
    names = [name for name, count in profile.items() for _ in range(count)]
    game = PlainGame(scenario, seed)
    played = [game.episode(names) for _ in range(episodes)]

    def summary(name, part):
        own = [i for i, each in enumerate(names) if each == name]
        means = [statistics.fmean(episode[i][part] for i in own) for episode in played]
        return statistics.fmean(means), statistics.stdev(means) / math.sqrt(episodes)

    return {name: (summary(name, 0), summary(name, 1)) for name in profile}
