"""Mixed-integer ant colony optimization with the oracle penalty, the method behind MIDACO.

After Schlüter, Egea and Banga 2009, and Schlüter and Gerdts 2010. This is not that program.
"""

import numpy as np

from harmsim.search.problem import Scores, is_feasible
from harmsim.search.trial import Trial

_ANTS, _KERNELS = 50, 15
_GENERATIONS = 50  # of one colony; each new one takes the best so far as its oracle
_ROOT_3 = np.sqrt(3)


def budget(dimensions: int) -> int:
    return 4 * _ANTS * _GENERATIONS


def oracle_penalty(objective: np.ndarray, residual: np.ndarray, oracle: float) -> np.ndarray:
    """Ranks points by their distance from being feasible and as good as the oracle."""
    gap = np.abs(objective - oracle)
    with np.errstate(divide="ignore", invalid="ignore"):
        root = np.sqrt(residual / gap)
        weight = np.where(residual <= gap, 1 - root / 2, 1 / (2 * root))
        blend = weight * gap + (1 - weight) * residual
    above = np.where(residual < gap / 3, gap * (1 - 1 / (3 * _ROOT_3)), blend)
    return np.where(objective > oracle, above, np.where(residual > 0, residual, -gap))


def _penalty(scores: Scores, oracle: float | None) -> np.ndarray:
    if oracle is None:  # an infinite oracle: feasibility first, then the objective
        return scores.merit
    penalty = oracle_penalty(scores.objective, scores.violation, oracle)
    return np.where(scores.has_circuit, penalty, scores.merit)


def _spread(trial: Trial, kernels: np.ndarray, generation: int) -> np.ndarray:
    ordered = np.sort(kernels, axis=0)
    spread = (ordered[-1] - ordered[0] - np.diff(ordered, axis=0).min(axis=0)) / generation
    discrete = trial.problem.discrete
    # An integer must keep a chance of reaching its neighbor.
    floor = max(1 / generation, (1 - 1 / np.sqrt(max(discrete.sum(), 1))) / 2)
    return np.where(discrete, np.maximum(spread, floor), spread)


def run(trial: Trial) -> None:
    weights = np.arange(_KERNELS, 0, -1) / (_KERNELS * (_KERNELS + 1) / 2)
    while True:
        oracle = trial.best_merit if is_feasible(trial.best_merit) else None
        ants = trial.uniform(_ANTS)
        if oracle is not None:
            ants[0] = trial.best_point
        kernels, penalties = ants[:0], np.empty(0)
        for generation in range(1, _GENERATIONS + 1):
            kernels = np.concatenate([kernels, ants])
            penalties = np.append(penalties, _penalty(trial.score(ants), oracle))
            kept = penalties.argsort(kind="stable")[:_KERNELS]
            kernels, penalties = kernels[kept], penalties[kept]
            centers = kernels[trial.rng.choice(_KERNELS, _ANTS, p=weights)]
            ants = trial.rng.normal(centers, _spread(trial, kernels, generation))
            ants = ants.clip(trial.low, trial.high)
