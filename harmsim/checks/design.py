"""Searches a design, then proves the winner with its values as they will be written."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from harmsim.checks.crosscheck import solve_design, validate_design
from harmsim.checks.tolerance import tolerate
from harmsim.circuit.variation import varied
from harmsim.limits.limit import Limit, worst_of_each
from harmsim.limits.standards import ALL
from harmsim.phasor.stability import growth, with_gain_times
from harmsim.results.records import limit_record
from harmsim.results.result import Result
from harmsim.search.held import goal_limits, objective_value
from harmsim.search.robust import held_limits, search_robust
from harmsim.search.run import Found, Settings, search
from harmsim.study.model import Design

_SPARE_GAIN = 1.1


@dataclass(frozen=True)
class Searched:
    """`missed` are the goal's limits that the nearest design still breaks."""

    problem: Design
    settings: Settings
    found: Found
    objective: float
    missed: tuple[Limit, ...]
    feasible: bool

    @property
    def exit_status(self) -> int:
        return int(not self.feasible)

    def record(self) -> dict[str, Any]:
        return {
            "feasible": self.feasible,
            "objective": self.objective,
            "evaluations": self.found.evaluations,
            "branches": self.found.design.tables,
            "missed": [limit_record(limit) | {"by": limit.excess} for limit in self.missed],
            "method": self.settings.method,
            "seed": self.settings.seed,
            "history": self.found.history,
        }

    @staticmethod
    def across(by_case: Mapping[str, "Searched"]) -> dict[str, Any]:
        return {}  # one search covers every case


def with_every_limit(design: Design) -> Design:
    if not design.goal:
        return design
    return replace(design, goal=replace(design.goal, comply=(*design.goal.comply, ALL)))


def missed_limits(found: Found, result: Result) -> tuple[Limit, ...]:
    """Each of the goal's limits that the winner breaks, at its worst."""
    design, broken = found.design, []
    assert design.goal
    for place, held in enumerate(held_limits(design)):
        case, own = design.cases[place], result.each_case[place]
        circuits = [design.circuit(case)]
        circuits += [varied(circuits[0], at) for k, at in found.failing if k == place]
        limits = [x for circuit in circuits for limits_of in held for x in limits_of(circuit)]
        limits += goal_limits(design.goal, own.envelope or own.solution)
        broken += [replace(x, case=case.name, leeway=1.0) for x in limits if x.broken]
    return worst_of_each(broken)


def _warnings(found: Found, result: Result) -> tuple[str, ...]:
    values = found.design.parameters
    warnings = [
        f"{name} sits on its {end}, at {values[name]:g}. A wider range may hold a better design."
        for name, end in found.on_bounds
        if values[name]  # nothing lies below zero
    ]
    hybrids = (case.circuit for case in result.each_case if case.stable)
    if result.stable and any(growth(with_gain_times(x, _SPARE_GAIN)) for x in hybrids):
        warnings.append("The hybrid is stable with little to spare: 10% more gain would not be.")
    return tuple(warnings)


def design_best(
    design: Design,
    settings: Settings,
    simulate: bool,
    robust: bool,
    tolerance_pct: Mapping[str, tuple[float, float]] | None,
) -> Result:
    """With `robust`, every limit and requirement holds over the tolerances."""
    design = with_every_limit(design) if robust or design.strict else design
    if design.goal and robust:
        found = search_robust(design, settings, tolerance_pct)
    else:
        found = search(design, settings)
    goal, fixed = design.goal, replace(found.design, goal=None)
    if robust:
        result = tolerate(
            fixed, tolerance_pct, seed=settings.seed, simulate=simulate, known=found.extremes
        )
    else:
        result = validate_design(fixed) if simulate else solve_design(fixed)
    if not goal:
        return result

    missed, shown = missed_limits(found, result), {limit.name for limit in result.violations}
    feasible = not missed and result.stable is not False and (result.compliant or not robust)
    objectives = (
        float(objective_value(goal, case.envelope or case.phasor)) for case in result.each_case
    )
    objective = min(objectives) if goal.maximize else max(objectives)
    # A search holds the crest to the arithmetic sum, which may break where the real crest does not.
    extra = [
        replace(x, name=x.name.replace(".peak_v", ".peak_bound"))
        for x in missed
        if x.name not in shown
    ]
    return replace(
        result,
        limits=(*result.limits, *extra),
        remarks=(*result.remarks, *_warnings(found, result)),
        findings=(Searched(design, settings, found, objective, missed, feasible), *result.findings),
    )
