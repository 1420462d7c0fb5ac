"""The inrush when a discharged filter is closed onto the running plant, or onto its other banks."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from harmsim.batch.shared import Shared
from harmsim.checks.bare import Leads, unlimited
from harmsim.checks.crosscheck import in_every_case, validate_circuit
from harmsim.circuit.elements import Branch
from harmsim.circuit.model import Circuit
from harmsim.crew import side_by_side
from harmsim.phasor.flow import with_flow
from harmsim.results.result import Result
from harmsim.solution.solution import Solution
from harmsim.spice.constant import STATE_ERROR, check_size, stand_in_warnings
from harmsim.spice.event import BUS, CURRENT, STEPS_ON, Solvers
from harmsim.spice.response import response
from harmsim.spice.runs import Run, runs_of
from harmsim.spice.simulate import simulate_run
from harmsim.spice.switching import Closing, close_branches
from harmsim.study.model import Design

Closings = dict[int, Closing | str]  # by branch number: the closing, or why there is none
Switching = tuple[tuple[Branch, ...], tuple[Branch, ...]]  # those in service, and those switched


def closing_record(closing: Closing) -> dict[str, Any]:
    peaks, plain = closing.peaks, (CURRENT, BUS)
    return {
        "bus": closing.bus,
        "peak_a": peaks[CURRENT].value,
        "peak_bus_v": peaks[BUS].value,
        "peak_capacitor_v": {name: peak.value for name, peak in peaks.items() if name not in plain},
        "closing_deg": float(peaks[CURRENT].closing_deg),
        "settling_ms": 1000 * closing.settling_s,
        "steady_crest_a": peaks[CURRENT].steady_crest,
        "worst_closing_deg": {name: float(peak.closing_deg) for name, peak in peaks.items()},
        "worst_phase": {name: "abc"[peak.phase] for name, peak in peaks.items()},
    }


def _height(closing: Closing | str) -> float:
    """A current that nothing limits is the highest."""
    return float("inf") if isinstance(closing, str) else closing.peaks[CURRENT].value


def _record(closing: Closing | str) -> dict[str, Any]:
    return {"error": closing} if isinstance(closing, str) else closing_record(closing)


@dataclass(frozen=True)
class Inrush:
    by_bus: dict[str, Closing]  # all the branches of a bus, with the design's others off
    back_to_back: Closings  # one branch onto the others
    last_step: Closings  # a branch's last step onto all the rest
    exit_status = 0  # no standard here limits an inrush

    @property
    def whole(self) -> Closing:
        return max(self.by_bus.values(), key=_height)

    def record(self) -> dict[str, Any]:
        return self.across({"": self})

    @staticmethod
    def across(by_case: Mapping[str, "Inrush"]) -> dict[str, Any]:
        """Each closing in the case that gives it the highest current."""

        def worst(closings: Mapping[str, Closing | str]) -> dict[str, Any]:
            case = max(closings, key=lambda name: _height(closings[name]))
            return _record(closings[case]) | ({"case": case} if case else {})

        def listed(key: str, kind: Callable[[Inrush], Mapping[Any, Closing | str]]) -> list[Any]:
            found: dict[Any, dict[str, Closing | str]] = {}
            for case, inrush in by_case.items():
                for which, closing in kind(inrush).items():
                    found.setdefault(which, {})[case] = closing
            return [{key: which} | worst(found[which]) for which in sorted(found)]

        record = worst({case: inrush.whole for case, inrush in by_case.items()})
        record["by_bus"] = listed("bus", lambda inrush: inrush.by_bus)
        record["back_to_back"] = listed("branch", lambda inrush: inrush.back_to_back)
        record["last_step"] = listed("branch", lambda inrush: inrush.last_step)
        return {"inrush": record}


def _switchings(circuit: Circuit) -> tuple[dict[Any, Switching], ...]:
    """Those of each field of `Inrush`. A hybrid's converter is bypassed."""
    branches = [replace(branch, controller=None) for branch in circuit.branches]
    kinds: tuple[dict[Any, Switching], ...] = {}, {}, {}
    by_bus, back_to_back, last_step = kinds
    for branch in branches:
        others = tuple(other for other in branches if other is not branch)
        by_bus[branch.bus] = ((), tuple(other for other in branches if other.bus == branch.bus))
        if len(circuit.shunts) > 1:
            back_to_back[int(branch.label)] = (others, (branch,))
        if branch.steps > 1:
            on = replace(branch.with_steps(branch.steps - 1), label=f"{branch.label}{STEPS_ON}")
            last_step[int(branch.label)] = ((*others, on), (branch.with_steps(1),))
    return kinds


def _steady(circuit: Circuit, phases: tuple[str, ...]) -> Solution:
    return simulate_run(Run(circuit, circuit.plant.orders), STATE_ERROR, phases)


def _solvers(result: Result, shared: Shared) -> Solvers:
    """Designs share the plant's steady states, and the closings of one design its response."""

    def steady(circuit: Circuit, phases: tuple[str, ...]) -> Solution:
        is_proven = runs_of(result.circuit) == [Run(circuit, circuit.plant.orders)]
        if is_proven and result.simulated and result.simulated.phase_count == len(phases):
            return result.simulated
        return shared(_steady, circuit, phases)

    return Solvers(steady, partial(Shared(), response))


def _close(circuit: Circuit, leads: Leads, switching: Switching, solvers: Solvers) -> Closing | str:
    running, switched = (tuple(map(leads.added, branches)) for branches in switching)
    if reason := unlimited(running, switched):
        return reason
    before = with_flow(circuit.with_branches(running))
    return close_branches(before, switched, solvers)


def _check(name: str, circuit: Circuit, shared: Shared, validated: Mapping[str, Result]) -> Result:
    if circuit.branches:
        check_size(circuit)
    result = validated.get(name) or validate_circuit(name, circuit)
    if not circuit.branches or result.stable is False:
        return result
    leads, kinds, solvers = Leads(circuit), _switchings(circuit), _solvers(result, shared)
    distinct = list({repr(x): x for kind in kinds for x in kind.values()}.values())
    done = side_by_side([partial(_close, circuit, leads, x, solvers) for x in distinct])
    fields: Sequence[dict[Any, Any]] = [
        {key: done[distinct.index(switching)] for key, switching in kind.items()} for kind in kinds
    ]
    found = Inrush(*fields)
    remarks = [
        f"Closing {what} {n}: {closing}."
        for what, closings in (("branch", fields[1]), ("the last step of branch", fields[2]))
        for n, closing in closings.items()
        if isinstance(closing, str)
    ]
    if circuit.controllers:
        remarks.append("A hybrid is energized with its converter bypassed, as a passive branch.")
    remarks += [*leads.warnings, *stand_in_warnings(circuit)]
    return replace(result, remarks=(*result.remarks, *remarks), findings=(*result.findings, found))


def energized(design: Design, shared: Shared, earlier: Result | None = None) -> Result:
    """A case that an `earlier` check of this design simulated is not simulated again."""
    cases = earlier.each_case if earlier else ()
    validated = {x.name: replace(x, remarks=(), findings=()) for x in cases if x.cross_check}
    return in_every_case(design, partial(_check, shared=shared, validated=validated))
