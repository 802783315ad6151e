"""Generate the tutorial's log: `python -m studies.sample_log`.

Simulated workers say what set off a camera trap. Most work, some photos are blurred, and a few
workers guess or always click the commonest answer.
"""

from pathlib import Path

import numpy as np

PATH = Path(__file__).parent.parent / "reform_games" / "data" / "sample.csv"
ANSWERS, SHARES = ("empty", "deer", "fox"), (0.5, 0.3, 0.2)
WORKERS, PHOTOS_A_ROUND, ROUNDS = 50, 10, 30
GUESSERS, CLICKERS = ("w07", "w23", "w41"), ("w12", "w36")
BLURRED_SHARE, BLURRED_ERROR, GOLD_SHARE = 0.15, 0.3, 0.1


def sample_text() -> str:
    # Unlike a Generator's, this stream is the same in every release of NumPy.
    rng = np.random.RandomState(0)
    names = [f"w{number:02}" for number in range(1, WORKERS + 1)]
    error, pace = rng.uniform(0.02, 0.12, WORKERS), rng.lognormal(np.log(14), 0.25, WORKERS)
    rows = ["round,task,worker,label,seconds,gold"]
    for number in range(ROUNDS):
        groups = rng.permutation(WORKERS).reshape(PHOTOS_A_ROUND, -1)
        for photo, group in enumerate(groups, number * PHOTOS_A_ROUND + 1):
            truth, blurred = rng.choice(ANSWERS, p=SHARES), rng.rand() < BLURRED_SHARE
            gold = truth if rng.rand() < GOLD_SHARE else ""
            for worker in sorted(group):
                name, seconds = names[worker], rng.lognormal(np.log(2.5), 0.25)
                if name in GUESSERS:
                    label = rng.choice(ANSWERS)
                elif name in CLICKERS:
                    label = ANSWERS[0]
                else:
                    errs = rng.rand() < error[worker] + BLURRED_ERROR * blurred
                    label = rng.choice([a for a in ANSWERS if a != truth]) if errs else truth
                    seconds = pace[worker] * rng.lognormal(0.4 * blurred, 0.3)
                rows.append(f"{number + 1},img{photo:03},{name},{label},{seconds:.1f},{gold}")
    return "\n".join(rows) + "\n"


if __name__ == "__main__":
    PATH.write_text(sample_text(), encoding="utf-8", newline="\n")
