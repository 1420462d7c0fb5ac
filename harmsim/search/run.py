"""Runs one method on one design, and fixes the values that it finds."""

import contextlib
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import numpy as np

from harmsim.errors import InputError, NoDesignError, suggest
from harmsim.search.extremes import Extremes
from harmsim.search.held import MARGIN
from harmsim.search.methods import METHODS
from harmsim.search.problem import Problem, Scenarios, has_circuit
from harmsim.search.trial import BudgetSpentError, Trial
from harmsim.study.model import Design

MOST_EVALUATIONS = 1_000_000_000
MOST_FREE = 100


@dataclass(frozen=True)
class Settings:
    method: str = "auto"
    seed: int = 0
    evaluations: int | None = None  # None: the method's own budget
    two_stage: bool = False

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise InputError(
                f"--method: {self.method!r} is not known. {suggest(self.method, METHODS)}"
            )
        if self.seed < 0:
            raise InputError(f"--seed: {self.seed} is negative. Give a whole number from 0")
        if self.evaluations is not None and not 1 <= self.evaluations <= MOST_EVALUATIONS:
            raise InputError(f"--evaluations: give a whole number from 1 to {MOST_EVALUATIONS:,}")
        if self.two_stage and self.method != "sqp":
            raise InputError("--two-stage belongs to one method. Add --method sqp")


@dataclass(frozen=True)
class Found:
    design: Design  # every value fixed
    evaluations: int
    history: tuple[tuple[int, float], ...]
    on_bounds: tuple[tuple[str, str], ...]  # a parameter, and `min` or `max`
    failing: Scenarios = ()  # where a robust search's winner still misses a constraint
    extremes: tuple[Extremes, ...] = ()  # of that winner, for each case


def _digits(values: np.ndarray, count: int) -> np.ndarray:
    return np.array([float(f"{value:.{count}g}") for value in values])


def _tidied(problem: Problem, point: np.ndarray) -> np.ndarray:
    """The point on its bounds and in fewer digits, where that costs nothing."""
    hair = 1e-6 * (problem.high - problem.low)
    snapped = np.where(point < problem.low + hair, problem.low, point)
    snapped = np.where(point > problem.high - hair, problem.high, snapped)
    shorter = (np.where(problem.discrete, point, _digits(snapped, count)) for count in (5, 6, 7, 9))
    options = np.array([*shorter, point]).clip(problem.low, problem.high)
    merits = problem.score(options, margin_share=0.75).merit
    return options[np.argmax(merits <= merits[-1] + 1e-8 * abs(merits[-1]))]


def search(
    design: Design,
    settings: Settings,
    scenarios: Scenarios = (),
    margin: float = MARGIN,
) -> Found:
    """The best candidate, or the nearest to feasible. The same settings give the same one."""
    if not design.free:
        return Found(design, 0, (), ())
    if len(design.free) > MOST_FREE:
        raise InputError(f"{len(design.free)} parameters are free. Fix all but {MOST_FREE} at most")
    problem, method = (
        Problem(design, scenarios, margin),
        import_module(f"harmsim.search.methods.{settings.method}"),
    )
    trial = Trial(problem, settings.seed, settings.evaluations or method.budget(len(problem.free)))
    with contextlib.suppress(BudgetSpentError):
        (method.run_two_stage if settings.two_stage else method.run)(trial)
    if not has_circuit(trial.best_merit):
        raise NoDesignError(
            f"none of {trial.evaluations} candidates is feasible, or even a circuit with a steady "
            "state and a defined objective. An index is not defined where its denominator "
            "is zero, as a power factor with no load. Check the goal and the ranges, or "
            "give more --evaluations"
        )
    values: dict[str, Any] = {}
    on_bounds = []
    for name, column in problem.values(_tidied(problem, trial.best_point)[None]).items():
        free = problem.free[name]
        if isinstance(column, str):
            values[name] = column
            continue
        values[name] = float(
            (_digits(np.asarray(column), 12) if free.step else np.asarray(column))[0]
        )
        if not free.choices and free.count != 1:
            reach = 0.999 * free.step if free.step else 1e-5 * (free.high - free.low)
            on_bounds += [
                (name, end)
                for end, bound in (("min", free.low), ("max", free.high))
                if abs(values[name] - bound) <= reach
            ]
    history = tuple(
        (count, -merit if problem.goal.maximize else merit) for count, merit in trial.history
    )
    return Found(design.with_values(values), trial.evaluations, history, tuple(on_bounds))
