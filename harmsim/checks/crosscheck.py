"""Phasors beside ngspice, then the limits."""

from collections.abc import Callable
from dataclasses import replace

from harmsim.circuit.model import Circuit
from harmsim.errors import HarmsimError, InputError
from harmsim.limits.standards import all_limits
from harmsim.phasor import stability
from harmsim.phasor.angles import judged, reaching
from harmsim.phasor.flow import with_flow
from harmsim.phasor.ringing import ringing_orders
from harmsim.phasor.solve import solve, unbounded
from harmsim.results.result import CrossCheck, Result
from harmsim.solution.compare import ERROR_LIMIT, worst_error
from harmsim.solution.solution import BUS, VOLTS, Solution
from harmsim.study.model import Design


def _deciding_circuit(envelope: Solution) -> Circuit:
    """The circuit with real angles that reach the limit that decides."""
    in_phases = (
        (x, phase) for phase in envelope.phases for x in all_limits(replace(phase, phase_count=1))
    )
    limit, phase = max(in_phases, key=lambda pair: pair[0].used, default=(None, envelope))
    return reaching(phase, *(limit.signal if limit and limit.signal else (VOLTS, BUS)))


def solve_circuit(name: str, circuit: Circuit) -> Result:
    """Phasors, stability and limits."""
    phasor = solve(with_flow(circuit))
    if (orders := phasor.bus.orders[unbounded(phasor, circuit.plant.place)]).size:
        raise InputError(
            f"this circuit has no steady state: order {orders[0]} drives a resonance with no "
            "resistance, so it grows without bound. Give the supply or the branch its r_ohm"
        )
    envelope = judged(phasor)
    limits, is_bound = all_limits(envelope), envelope is not phasor
    controllers = circuit.controllers.values()
    causal = any(controller.notch_hz is not None for controller in controllers)
    return Result(
        name,
        solve(_deciding_circuit(envelope)) if is_bound else phasor,
        limits,
        envelope=envelope if is_bound else None,
        stable=not stability.growth(circuit) if controllers else None,
        max_delay_us=stability.max_delay_us(circuit) if causal else None,
    )


def simulate_result(result: Result) -> Result:
    """The result with its simulation, which then gives the verdict. An unstable one has none."""
    from harmsim.spice.simulate import simulate  # late: `solve` starts sooner without it

    if result.stable is False:
        return result
    simulated, effort = simulate(result.circuit)
    check = CrossCheck(effort, worst_error(result.phasor, simulated), ERROR_LIMIT)
    if not check.agrees and (orders := ringing_orders(result.circuit)):
        raise InputError(
            f"this circuit has no single steady state: at order {orders[0]}, two paths with no "
            "resistance short one bus, and any current may ring between them for ever. Give each "
            "reactor its quality"
        )
    # No one circuit has every limit at its worst angles. This one proves the deciding limit's.
    limits = result.limits if result.envelope else all_limits(simulated)
    return replace(result, simulated=simulated, cross_check=check, limits=limits)


def validate_circuit(name: str, circuit: Circuit) -> Result:
    return simulate_result(solve_circuit(name, circuit))


def in_every_case(design: Design, check: Callable[[str, Circuit], Result]) -> Result:
    """One verdict from a check of the design's circuit in each of its cases."""
    branches, results = design.branches(), []
    for case in design.cases:
        try:
            results.append(check(case.name or design.name, case.circuit(branches)))
        except HarmsimError as error:
            if not case.name or "ngspice is missing" in str(error):
                raise
            raise type(error)(f"case {case.name!r}: {error}") from None
    result = results[0]
    if design.cases[0].name:
        result = Result.covering(design.name, results, design.whole.circuit(branches))
    remarks = (*design.oddities, *result.remarks)
    if design.goal and design.goal.require:
        remarks += ("Only `harmsim design` judges this design's require; it is ignored here.",)
    return replace(result, remarks=remarks)


def solve_design(design: Design) -> Result:
    return in_every_case(design, solve_circuit)


def validate_design(design: Design) -> Result:
    return in_every_case(design, validate_circuit)
