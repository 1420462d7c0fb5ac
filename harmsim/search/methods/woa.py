"""The whale optimization algorithm (Mirjalili and Lewis 2016)."""

import numpy as np

from harmsim.search.trial import Trial

_WHALES = 50


def budget(dimensions: int) -> int:
    return _WHALES * 100


def run(trial: Trial) -> None:
    rng, whales = trial.rng, trial.uniform(_WHALES)
    trial.score(whales)
    each, rounds = (_WHALES, 1), trial.generations(_WHALES)
    for t in range(rounds):
        prey = trial.best_point
        reach = 2 * (1 - t / rounds) * rng.uniform(-1, 1, whales.shape)  # A
        pull = 2 * rng.random(whales.shape)  # C
        target = np.where(np.abs(reach) < 1, prey, whales[rng.integers(0, _WHALES, _WHALES)])
        encircling = target - reach * np.abs(pull * target - whales)
        turn = rng.uniform(-1, 1, each)  # l
        spiraling = prey + np.abs(prey - whales) * np.exp(turn) * np.cos(2 * np.pi * turn)
        whales = np.where(rng.random(each) < 0.5, encircling, spiraling).clip(trial.low, trial.high)
        trial.score(whales)
