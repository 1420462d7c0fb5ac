"""A design's free parameters as a box of coordinates, and the worth of any batch of points."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from harmsim.circuit import foster
from harmsim.circuit.case import Case
from harmsim.circuit.elements import Branch
from harmsim.circuit.model import Circuit
from harmsim.circuit.units import Value
from harmsim.circuit.variation import varied_branches, varied_plant
from harmsim.doubts.reading import Judge, Kept, Reading, Setting
from harmsim.doubts.together import harshest, held_together, metered_a
from harmsim.limits.limit import Limit
from harmsim.phasor.angles import judged
from harmsim.phasor.solve import solve, unbounded
from harmsim.phasor.stability import growth, with_gain_times
from harmsim.search.held import MARGIN, goal_limits, objective_value, overshoot
from harmsim.solution.solution import Solution
from harmsim.study.model import Design, Goal
from harmsim.study.values import Free

# Any feasible merit is below any infeasible one, and that below any candidate with no circuit.
_INFEASIBLE, _NO_CIRCUIT = 1e100, 1e200
_SPARE_GAIN = 1.001  # so that a winner is inside its stability margin, not on it
_NEGLIGIBLE_VALUE = 1e-12
_NUMBERS_AT_ONCE = 60_000  # candidates times orders: measured to be about the quickest

Deviations = Mapping[str, float]  # in percent
Scenarios = Sequence[tuple[int, Deviations]]  # each with the place of its operating case


@dataclass(frozen=True)
class Scores:
    """One row for each point."""

    objective: np.ndarray  # to minimize: a maximized one is negated
    violation: np.ndarray
    merit: np.ndarray  # lower is better, by Deb's rules; never NaN
    overshoots: np.ndarray | None = None  # where asked for: one column for each constraint

    @property
    def has_circuit(self) -> np.ndarray:
        return self.merit < _NO_CIRCUIT


def is_feasible(merit: float) -> bool:
    return bool(merit < _INFEASIBLE)


def has_circuit(merit: float) -> bool:
    return bool(merit < _NO_CIRCUIT)


def _values_of(free: Free, coordinate: np.ndarray) -> np.ndarray:
    if free.count is None:
        return np.where(coordinate < _NEGLIGIBLE_VALUE, free.low, coordinate)
    place = np.rint(coordinate).clip(0, free.count - 1)
    if free.choices:
        return np.array(free.choices)[place.astype(int)]
    return np.minimum(free.low + place * (free.step or 0.0), free.high)


class _Trials:
    """One operating case, at nominal values and under some deviations, reduced once."""

    def __init__(
        self, design: Design, case: Case, scenarios: Sequence[Deviations], every_stage: bool
    ) -> None:
        self._every_stage = every_stage
        listed, self._setting = [{}, *scenarios], Setting(design, case)
        names = dict.fromkeys(name for at in listed for name in at)
        self._deviations = {n: np.array([at.get(n, 0.0) for at in listed])[:, None] for n in names}
        self.count = len(listed) if names else 1
        plant = varied_plant(case.plant, self._deviations) if names else case.plant
        self._case = replace(case, plant=plant)
        self._kept = Kept(self._case.circuit())
        self._readings: dict[tuple[str, ...], list[Reading]] = {}
        self.is_covered = design.strict and bool(harshest(self._case.circuit(), self._setting))

    def solved(self, branches: Sequence[Branch]) -> Solution:
        moved = varied_branches(branches, self._deviations) if self._deviations else branches
        return solve(self._case.circuit(moved), self._kept.reduced[()])

    def doubted_limits(self, solution: Solution, metered_a: Value, goal: Goal) -> list[Limit]:
        circuit, setting = solution.circuit, replace(self._setting, metered_a=metered_a)
        on = tuple(branch.label for branch in circuit.branches)  # a choice of bus may be a dead one
        if on not in self._readings:
            self._readings[on] = held_together(circuit, setting, self._every_stage)
        judge = Judge(circuit, setting, goal.comply, True, self._kept, solution)
        return [limit for reading in self._readings[on] for limit in judge.limits(reading)]


class Problem:
    """A continuous parameter is its own coordinate. A discrete one is the index of its value.

    The constraints hold in every operating case, and in its `scenarios` too. The objective is the
    worst of the cases, at nominal values.
    """

    def __init__(
        self,
        design: Design,
        scenarios: Scenarios = (),
        margin: float = MARGIN,
        every_stage: bool = True,
    ) -> None:
        assert design.goal
        self.design, self.goal, self.free = design, design.goal, design.free
        self.scenarios, self.margin = scenarios, margin
        counts = [free.count for free in self.free.values()]
        self.discrete = np.array([count is not None for count in counts], dtype=bool)
        ends = [
            (f.low, f.high) if f.count is None else (-0.499, f.count - 0.501)
            for f in self.free.values()
        ]
        self.low, self.high = np.array(ends).reshape(-1, 2).T
        self._bus_axes = [k for k, free in enumerate(self.free.values()) if free.names]
        self._trials = [
            _Trials(design, case, [at for place, at in scenarios if place == k], every_stage)
            for k, case in enumerate(design.cases)
        ]
        plant = design.whole.plant
        # A load flow is solved anew for each candidate, on the whole network.
        width = len(plant.orders) * (len(plant.buses) if plant.load_flow else 1)
        self._at_once = max(1, _NUMBERS_AT_ONCE // (width * max(x.count for x in self._trials)))

    def values(self, points: np.ndarray) -> dict[str, Value | str]:
        """The points must agree on their buses."""
        found: dict[str, Value | str] = {}
        for (name, free), x in zip(self.free.items(), np.ascontiguousarray(points.T), strict=True):
            values = _values_of(free, x)
            found[name] = free.names[int(values[0])] if free.names else values
        return found

    def _batches(self, points: np.ndarray) -> list[np.ndarray]:
        """The points' places, in groups that share their buses."""
        groups = [np.arange(len(points))]
        if self._bus_axes:
            _, kinds = np.unique(np.rint(points[:, self._bus_axes]), axis=0, return_inverse=True)
            groups = [np.flatnonzero(kinds.ravel() == k) for k in range(kinds.max() + 1)]
        return [x[k : k + self._at_once] for x in groups for k in range(0, len(x), self._at_once)]

    def score(
        self, points: np.ndarray, detailed: bool = False, margin_share: float = 1.0
    ) -> Scores:
        batches = self._batches(points)
        with np.errstate(all="ignore"):  # singular candidates are sorted out, not warned of
            parts = [self._score(points[x], detailed, margin_share * self.margin) for x in batches]
        back = np.argsort(np.concatenate(batches)) if self._bus_axes else slice(None)
        return Scores(*(np.concatenate(column)[back] for column in zip(*parts, strict=True)))

    def _metered_a(self, solutions: Sequence[Solution], count: int) -> Value:
        """At nominal values, which are the first row."""
        fundamentals_a = [
            np.broadcast_to(solution.source.fundamental_rms, (trials.count, count))[0]
            for trials, solution in zip(self._trials, solutions, strict=True)
        ]
        return metered_a(fundamentals_a, self.design.whole.plant.base_a)

    @staticmethod
    def _overshoots(
        circuit: Circuit, limits: Sequence[Limit], shape: tuple[int, int], margin: float
    ) -> np.ndarray:
        overshoots = np.empty((len(limits) + bool(circuit.controllers), *shape))
        for row, limit in enumerate(limits):
            overshoots[row] = overshoot(limit, circuit.plant, margin)
        if circuit.controllers:
            rate = np.maximum(growth(circuit), growth(with_gain_times(circuit, _SPARE_GAIN)))
            overshoots[-1] = np.where(rate > 0, 1 + rate, -1.0)
        return overshoots

    def _score(self, points: np.ndarray, detailed: bool, margin: float) -> list[np.ndarray]:
        values, count = self.values(points), len(points)
        candidates = self.design.with_values(values)
        branches, details = candidates.branches(), []
        objective, violation = np.full(count, -np.inf), np.zeros(count)
        broken = np.zeros(count, dtype=bool)
        solutions = [trials.solved(branches) for trials in self._trials]
        amps = self._metered_a(solutions, count) if self.design.strict else 0.0
        for trials, solved in zip(self._trials, solutions, strict=True):
            solution = judged(solved)
            # A harsher judging of the same circuit makes its limits as written needless.
            goal = replace(self.goal, comply=()) if trials.is_covered else self.goal
            limits, shape = goal_limits(goal, solution), (trials.count, count)
            if self.design.strict:
                limits += trials.doubted_limits(solved, amps, self.goal)
            own = np.broadcast_to(objective_value(self.goal, solution), shape)[0]
            objective = np.maximum(objective, -own if self.goal.maximize else own)
            overshoots = self._overshoots(solution.circuit, limits, shape, margin)
            worst = overshoots.max(axis=1) if trials.count > 1 else overshoots[:, 0]
            violation += np.maximum(worst, 0).sum(axis=0)
            details.append(overshoots.reshape(-1, count))
            runaway = unbounded(solution, (branch.bus for branch in solution.circuit.branches))
            if runaway.any():
                broken |= np.broadcast_to(runaway.any(axis=-1), shape).any(axis=0)

        broken |= ~np.isfinite(objective + violation)
        for name, free in self.free.items():
            for end in free.singular:
                broken |= values[name] == end
        merit = np.where(violation > 0, _INFEASIBLE * (1 + violation), objective)
        if broken.any():
            merit = np.where(broken, _NO_CIRCUIT * (1 + _disorder(candidates)), merit)
        return [objective, violation, merit, *([np.vstack(details).T] if detailed else [])]


def _disorder(candidates: Design) -> Value:
    """How far tunings are from alternating, which leads a search to where they do."""
    ladders = (
        foster.ladder(t["tunings"], t.get("antiresonances", []))
        for t in candidates.tables
        if "tunings" in t
    )
    return sum(np.maximum(a - b, 0) for ladder in ladders for a, b in pairwise(ladder))
