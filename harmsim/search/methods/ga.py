"""The genetic algorithm of Mohamed et al. 2014: real genes, roulette wheel, shuffle crossover."""

import numpy as np

from harmsim.search.methods.selection import roulette
from harmsim.search.trial import Trial

_POPULATION, _CROSSOVER, _MUTATION = 100, 0.8, 0.01


def budget(dimensions: int) -> int:
    return _POPULATION * 30


def run(trial: Trial) -> None:
    rng, people = trial.rng, trial.uniform(_POPULATION)
    merit = trial.score(people).merit
    pairs, genes = _POPULATION // 2, people.shape[1]
    for _ in range(trial.generations(_POPULATION)):
        mothers, fathers = people[roulette(rng, merit, _POPULATION)].reshape(2, pairs, genes)
        # One cut through the genes in a shuffled order. Cutting a string of bits would split a
        # gene and make new values, so the real gene at the cut is blended.
        place = rng.random((pairs, genes)).argsort(axis=1) - rng.integers(0, genes, (pairs, 1))
        share = np.where(place == 0, rng.uniform(-0.5, 1.5, (pairs, 1)), place > 0)
        trade = (fathers - mothers) * share * (rng.random((pairs, 1)) < _CROSSOVER)
        children = np.concatenate([mothers + trade, fathers - trade]).clip(trial.low, trial.high)
        people = np.where(
            rng.random(children.shape) < _MUTATION, trial.uniform(_POPULATION), children
        )
        people[0] = trial.best_point
        merit = trial.score(people).merit
