"""The ant lion optimizer (Mirjalili 2015)."""

import numpy as np

from harmsim.search.methods.selection import roulette
from harmsim.search.trial import Trial

_ANTS = 50
_WALK_STEPS = 100  # the paper's count of iterations; fixed, so that memory ignores the budget
_SHRINKING = ((0.95, 6), (0.9, 5), (0.75, 4), (0.5, 3), (0.1, 2))  # past this share, 10^this


def budget(dimensions: int) -> int:
    return _ANTS * 100


def _walk_around(trial: Trial, lions: np.ndarray, progress: float) -> np.ndarray:
    """Where an ant stands in a random walk that is scaled to each lion's shrinking pit."""
    power = next((power for share, power in _SHRINKING if progress > share), None)
    shrink = 1.0 if power is None else 1 + 10.0**power * progress
    steps = 2 * trial.rng.integers(0, 2, (_WALK_STEPS, *lions.shape), dtype=np.int8) - 1
    walk = steps.cumsum(axis=0, dtype=np.int16)
    least, most = walk.min(axis=0), walk.max(axis=0)
    place = (walk[int(progress * (_WALK_STEPS - 1))] - least) / (most - least)
    signs = trial.rng.choice((-1, 1), (2, len(lions), 1))
    near, far = lions + signs[0] * trial.low / shrink, lions + signs[1] * trial.high / shrink
    return near + place * (far - near)


def run(trial: Trial) -> None:
    lions = trial.uniform(_ANTS)
    merit = trial.score(lions).merit
    rounds = trial.generations(_ANTS)
    for t in range(1, rounds + 1):
        hunters = lions[roulette(trial.rng, merit, _ANTS)]
        elite = np.broadcast_to(trial.best_point, lions.shape)
        walks = _walk_around(trial, np.concatenate([hunters, elite]), t / rounds)
        ants = ((walks[:_ANTS] + walks[_ANTS:]) / 2).clip(trial.low, trial.high)
        everyone, merits = np.concatenate([lions, ants]), np.append(merit, trial.score(ants).merit)
        fittest = merits.argsort()[:_ANTS]  # a lion that catches a fitter ant takes its place
        lions, merit = everyone[fittest], merits[fittest]
