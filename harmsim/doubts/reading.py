"""One way of reading a study, and the limits of a circuit when it is read that way."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

import numpy as np

from harmsim.circuit.case import Case
from harmsim.circuit.model import Circuit
from harmsim.circuit.units import Value
from harmsim.limits.limit import Limit, keyed
from harmsim.limits.standards import ALL, all_limits
from harmsim.phasor.angles import judged
from harmsim.phasor.solve import Reduced, solve, unbounded
from harmsim.phasor.stability import growth
from harmsim.solution.solution import Solution
from harmsim.study.model import Design

STEADY_STATE = "a steady state"
# A stage that leaves an order as it was must not count, even to a search with its own margin.
_NO_WORSE = 1 + 1e-5


@dataclass(frozen=True)
class Setting:
    """A design in one of its cases. `metered_a` is the most that the meter sees in any case."""

    design: Design
    case: Case
    metered_a: Value = 0.0


Change = Callable[[Circuit, Setting], Circuit]


@dataclass(frozen=True)
class Reading:
    """A limit that `none_on` breaks already counts only where this reading breaks it by more."""

    changes: tuple[Change, ...] = ()
    words: str = ""  # that tell it from the other readings of its assumption
    none_on: tuple[Change, ...] | None = None


class Kept:
    """What a search keeps of one case from batch to batch, since no candidate changes it."""

    def __init__(self, circuit: Circuit) -> None:
        self.reduced: dict[tuple[Change, ...], Reduced] = {(): Reduced(circuit)}
        self.bare_limits: dict[tuple[Change, ...], list[Limit]] = {}


class Judge:
    """Judges one circuit, or a batch, under any readings. `solution` is its own, if at hand."""

    def __init__(
        self,
        circuit: Circuit,
        setting: Setting,
        standards: Collection[str] = (ALL,),
        any_angles: bool = False,
        kept: Kept | None = None,
        solution: Solution | None = None,
    ) -> None:
        self._circuit, self._setting, self._kept, self._solution = circuit, setting, kept, solution
        self._standards, self._any_angles = standards, any_angles
        self._found: dict[tuple[Change, ...], list[Limit]] = {}

    def _solved(self, circuit: Circuit, changes: tuple[Change, ...]) -> Solution:
        has_own_plant = circuit.plant is self._circuit.plant
        if self._solution and has_own_plant and circuit.branches is self._circuit.branches:
            solved = replace(self._solution.circuit, terms=circuit.terms)
            return replace(self._solution, circuit=solved)
        if not self._kept:
            return solve(circuit)
        if (key := () if has_own_plant else changes) not in self._kept.reduced:
            self._kept.reduced[key] = Reduced(circuit)
        return solve(circuit, self._kept.reduced[key])

    def _judged(self, circuit: Circuit, changes: tuple[Change, ...]) -> list[Limit]:
        with np.errstate(all="ignore"):
            solution = self._solved(circuit, changes)
            limits = all_limits(judged(solution), self._standards, self._any_angles)
            runs_away = unbounded(solution, (x.bus for x in circuit.shunts)).any(axis=-1)
        runs_away = runs_away | (growth(circuit) > 0) if circuit.controllers else runs_away
        steady = Limit("unstable", STEADY_STATE, np.where(runs_away, 1.0, -1.0)[()], 0.0, unit="")
        return [*limits, steady]

    def _limits(self, changes: tuple[Change, ...]) -> list[Limit]:
        if changes not in self._found:
            circuit, found = self._circuit, self._found
            for change in changes:
                circuit = change(circuit, self._setting)
            # The meter's current, which stands in for an unstated demand, is the candidate's.
            if self._kept and not circuit.branches and not self._setting.design.unstated.demand:
                found = self._kept.bare_limits
            if changes not in found:
                found[changes] = self._judged(circuit, changes)
            self._found[changes] = found[changes]
        return self._found[changes]

    def limits(self, reading: Reading) -> list[Limit]:
        limits = self._limits(reading.changes)
        if reading.none_on is None:
            return limits
        before = keyed(self._limits(reading.none_on))
        return [
            replace(limit, leeway=np.fmax(1.0, _NO_WORSE * before[key].share))
            if key in before and limit.signal and not limit.capacitor
            else limit
            for key, limit in keyed(limits).items()
        ]
