"""Artificial rabbits optimization (Wang et al. 2022), as in eqs. 90-93 of Maher et al. 2023."""

import numpy as np

from harmsim.search.trial import Trial

_RABBITS = 50


def budget(dimensions: int) -> int:
    return _RABBITS * 100


def run(trial: Trial) -> None:
    rng, rabbits = trial.rng, trial.uniform(_RABBITS)
    merit = trial.score(rabbits).merit
    count, dimensions = rabbits.shape
    each, rounds = (count, 1), trial.generations(count)
    for t in range(rounds):
        left = 1 - t / rounds
        energy = 4 * left * rng.exponential(size=each)  # eq. 93
        length = (np.e - np.exp((t / rounds) ** 2)) * np.sin(2 * np.pi * rng.random(each))
        moved = rng.random(rabbits.shape).argsort(axis=1) < rng.integers(1, dimensions + 1, each)
        running = length * moved  # eq. 91

        other = rabbits[(np.arange(count) + rng.integers(1, count, count)) % count]
        jump = np.round(0.5 * (0.05 + rng.random(each))) * rng.normal(size=each)
        foraging = other + running * (rabbits - other) + jump  # eq. 90

        dug = np.arange(dimensions) == rng.integers(0, dimensions, each)
        burrow = rabbits * (1 + left * rng.normal(size=each) * dug)
        hiding = rabbits + running * (rng.random(each) * burrow - rabbits)  # eq. 92

        tried = np.where(energy > 1, foraging, hiding).clip(trial.low, trial.high)
        tried_merit = trial.score(tried).merit
        wins = tried_merit < merit
        rabbits[wins], merit[wins] = tried[wins], tried_merit[wins]
