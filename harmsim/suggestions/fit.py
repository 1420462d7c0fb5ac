"""The best values of one layout, first at a few corners of the tolerances and then over all."""

import copy
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from harmsim.circuit.model import Circuit
from harmsim.circuit.units import Value
from harmsim.search.held import overshoot
from harmsim.search.problem import Problem, Scenarios
from harmsim.search.robust import LimitsOf, held_limits
from harmsim.search.worst import Box
from harmsim.study.model import Design
from harmsim.suggestions.brief import Brief
from harmsim.suggestions.descent import NEARLY, Descent, Tops
from harmsim.suggestions.layout import RATING, SIZE, Candidate, Values, design_of, ranges

MARGIN = 1.5e-3  # inside every limit: room for rounded values, and for what samples miss
_REACH = {SIZE: 0.5, RATING: 0.0, "quality": 0.5}  # and 0.035 for an order
# The ends of the tunings, the supply's impedance and its voltage: each two in all four ways.
_CORNERS = ((0, 0, 1), (0, 1, 0), (1, 1, 1), (1, 0, 0))
_SAMPLES, _MOST_CORNERS, _NEW_A_CASE, _MOST_ROUNDS = 128, 384, 4, 6


def _overshoots(limits_of: LimitsOf, circuit: Circuit) -> dict[str, Value]:
    return {str(k): overshoot(x, circuit.plant, 0.0) for k, x in enumerate(limits_of(circuit))}


class Fitter:
    def __init__(
        self,
        brief: Brief,
        seed: int = 0,
        on_work: Callable[[], None] = lambda: None,
        executor: Executor | None = None,
    ) -> None:
        self.brief, self.seed, self.evaluations, self._on_work = brief, seed, 0, on_work
        self._map: Callable[..., Iterable[Any]] = executor.map if executor else map
        prices = brief.base.whole.terms.prices
        self._least_cost = 1e-4 * brief.kva * (prices.capacitor_per_kvar or 1.0)

    def sparing_no_cost(self, cost: float) -> "Fitter":
        """One that pays many times this cost to mend the least miss."""
        lavish = copy.copy(self)
        lavish._least_cost = 1e3 * cost
        return lavish

    def corners(self, design: Design) -> Scenarios:
        """Those that move every tuning the same way."""
        box = Box(design.whole.circuit(design.branches()), self.brief.tolerance_pct)
        ends = [
            [{"supply_z_pct": z, "voltage_pct": v}.get(name, tuning) for name in box.ranges]
            for tuning, z, v in _CORNERS
        ]
        distinct = [box.deviations(np.array(end, float)) for end in dict.fromkeys(map(tuple, ends))]
        return [(place, at) for place in range(len(design.cases)) for at in distinct]

    def descent(self, candidate: Candidate, is_thorough: bool, margin: float = MARGIN) -> Descent:
        layout = candidate.layout
        free = [
            own | ranges(self.brief, x)
            for own, x in zip(map(dict, candidate.values), layout.slots, strict=True)
        ]
        corners = self.corners(design_of(self.brief, layout, candidate.values))
        design = design_of(self.brief, layout, free)
        problem = Problem(design, [*corners, *candidate.scenarios], margin, every_stage=is_thorough)
        return Descent(problem, self._least_cost)

    @staticmethod
    def points(descent: Descent, listed: Sequence[Sequence[Values]]) -> np.ndarray:
        names = [_own_name(name) for name in descent.problem.free]
        rows = [[values[n][name] for n, name in names] for values in listed]
        return np.array(rows).reshape(len(listed), len(names))

    def candidates(self, descent: Descent, like: Candidate, tops: Tops) -> list[Candidate]:
        """The best first."""
        self.evaluations, descent.evaluations = self.evaluations + descent.evaluations, 0
        self._on_work()
        found = []
        for k in np.argsort(tops.merit, kind="stable"):
            values = tuple(dict(own) for own in like.values)
            for name, value in zip(descent.problem.free, tops.points[k].tolist(), strict=True):
                values[_own_name(name)[0]][_own_name(name)[1]] = float(f"{value:.12g}")
            figures = float(tops.cost[k]), float(tops.miss[k]), float(tops.merit[k])
            found.append(Candidate(like.layout, values, *figures, like.scenarios))
        return found

    @staticmethod
    def reach(descent: Descent, held: Sequence[int] = ()) -> np.ndarray:
        """The sizes of the branches in `held` stay as they are."""
        names = (_own_name(name) for name in descent.problem.free)
        return np.array([0 if n in held and x == SIZE else _REACH.get(x, 0.035) for n, x in names])

    def fitted(self, groups: Sequence[Sequence[Candidate]], rounds: int) -> list[list[Candidate]]:
        """A quick look from each start. Each group shares a layout."""
        fit, fitted = partial(_fitted, self.brief, rounds), []
        for found, count in self._map(fit, groups) if len(groups) > 1 else map(fit, groups):
            fitted.append(found)
            self.evaluations += count
            self._on_work()
        return fitted

    def failing(self, candidate: Candidate, above: float) -> list[tuple[int, Mapping[str, float]]]:
        """The points of the tolerances, corners and samples, where it misses by more than this."""
        design, found = design_of(self.brief, candidate.layout, candidate.values), []
        for place, held in enumerate(held_limits(design)):
            box = Box(design.circuit(design.cases[place]), self.brief.tolerance_pct)
            rng = np.random.default_rng(self.seed)
            corners = rng.permutation(box.corners())[:_MOST_CORNERS]
            units = np.vstack([corners, rng.random((_SAMPLES, box.dimensions))])
            columns = [
                x for f in held for x in box.measured(partial(_overshoots, f), units).values()
            ]
            worst = sorted(((x.max(), int(x.argmax())) for x in columns), reverse=True)
            rows = dict.fromkeys(row for value, row in worst if value > above)
            found += [(place, box.deviations(units[row])) for row in list(rows)[:_NEW_A_CASE]]
            self.evaluations += len(units)
        self._on_work()
        return [pair for pair in found if pair not in candidate.scenarios]

    def tightened(self, candidate: Candidate) -> Candidate:
        """Refitted until it holds at every stage and sample of the tolerances, or cannot."""
        for number in range(_MOST_ROUNDS):
            fresh = self.failing(candidate, -MARGIN / 2)
            if number and not fresh:
                break
            candidate = replace(candidate, scenarios=(*candidate.scenarios, *fresh))
            descent = self.descent(candidate, is_thorough=True)
            tops = descent.run(
                self.points(descent, [candidate.values]), 0.3 * self.reach(descent), 14
            )
            (candidate,) = self.candidates(descent, candidate, tops)
            if candidate.miss > NEARLY:
                break
        return candidate


def _fitted(brief: Brief, rounds: int, group: Sequence[Candidate]) -> tuple[list[Candidate], int]:
    """It may run in another process, so it counts its own evaluations."""
    fitter, like = Fitter(brief), Candidate(group[0].layout, group[0].values)
    descent = fitter.descent(like, is_thorough=False)
    starts = fitter.points(descent, [start.values for start in group])
    tops = descent.run(starts, fitter.reach(descent), rounds)
    return fitter.candidates(descent, like, tops), fitter.evaluations


def _own_name(name: str) -> tuple[int, str]:
    """The branch's place and its own name of a free parameter."""
    number, _, own = name.partition(".")
    return int(number) - 1, own.removesuffix(".C1")
