"""Sequential quadratic programming from many starts, on scipy's SLSQP in place of FFSQP."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from harmsim.search.polish import descend
from harmsim.search.problem import Problem, is_feasible
from harmsim.search.trial import BudgetSpentError, Trial

_DRAWS_A_START = 10  # the best of a few, so that a start is at least a circuit


def budget(dimensions: int) -> int:
    return 1000 * (dimensions + 1)


def _local_minima(trial: Trial) -> Iterator[tuple[np.ndarray, float]]:
    while True:
        starts = trial.uniform(_DRAWS_A_START)
        yield descend(trial, starts[trial.score(starts).merit.argmin()], most_polished=2)


def run(trial: Trial) -> None:
    for _ in _local_minima(trial):
        pass


def _minimizing(problem: Problem, index: str) -> Problem:
    goal = replace(problem.goal, weights={index: 1.0}, maximize=False)
    return Problem(replace(problem.design, goal=goal), problem.scenarios, problem.margin)


def run_two_stage(trial: Trial) -> None:
    """The hybrid paper's way: the local minima of THDv, then the least pollution among them."""
    first = Trial(_minimizing(trial.problem, "thd_v_pct"), 0, trial.budget - 1)
    first.rng, second = trial.rng, _minimizing(trial.problem, "pollution_pct")
    chosen, least = None, np.inf
    with contextlib.suppress(BudgetSpentError):
        for point, merit in _local_minima(first):
            first.evaluations += min(1, first.remaining)
            if is_feasible(merit) and (pollution := second.score(point[None]).merit[0]) < least:
                chosen, least = point, pollution
    trial.evaluations = first.evaluations
    trial.score((first.best_point if chosen is None else chosen)[None])
