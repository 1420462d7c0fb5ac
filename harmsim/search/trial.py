"""One run of an optimizer: its random numbers, its budget, and the best point so far."""

import numpy as np

from harmsim.search.problem import Problem, Scores, is_feasible

_HISTORY_SPACING = 1.02  # so that the history does not grow with the budget


class BudgetSpentError(Exception):
    """Ends a method from inside its loops."""


class Trial:
    """A method draws from `rng` and calls `score` until it is done or the budget is spent."""

    def __init__(self, problem: Problem, seed: int, budget: int) -> None:
        self.problem, self.budget = problem, budget
        self.low, self.high = problem.low, problem.high
        self.rng = np.random.default_rng(seed)
        self.evaluations = 0
        self.best_point, self.best_merit = (self.low + self.high) / 2, np.inf
        self.history: list[tuple[int, float]] = []  # evaluations, best feasible merit
        self._next_entry_at = 0.0

    @property
    def remaining(self) -> int:
        return self.budget - self.evaluations

    def uniform(self, count: int) -> np.ndarray:
        return self.rng.uniform(self.low, self.high, (count, len(self.low)))

    def generations(self, population: int) -> int:
        """How many more times the budget pays for a whole population, the last perhaps in part."""
        return -(-self.remaining // population)

    def score(self, points: np.ndarray, detailed: bool = False) -> Scores:
        affordable = points[: self.remaining]
        if len(affordable):
            scores = self.problem.score(affordable, detailed)
            self.evaluations += len(affordable)
            best = np.argmin(scores.merit)
            if scores.merit[best] < self.best_merit:
                self.keep(affordable[best], scores.merit[best])
        if len(affordable) < len(points):
            raise BudgetSpentError
        return scores

    def keep(self, point: np.ndarray, merit: float) -> None:
        self.best_point, self.best_merit = point.copy(), float(merit)
        if is_feasible(merit):
            if self.evaluations < self._next_entry_at:
                self.history.pop()
            else:
                self._next_entry_at = self.evaluations * _HISTORY_SPACING
            self.history.append((self.evaluations, float(merit)))
