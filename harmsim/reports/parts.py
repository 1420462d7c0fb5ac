"""The parts that a design buys, whole, with the ratings to order."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from harmsim.circuit.elements import Branch
from harmsim.circuit.tree import Part, is_wire
from harmsim.circuit.units import PHASES, Value
from harmsim.reports import anatomy, names
from harmsim.reports.table import Table
from harmsim.results.ratings import kvar_at
from harmsim.results.result import Result
from harmsim.solution.signals import Signal
from harmsim.solution.solution import Solution
from harmsim.text import figure, rounded_up

PART_UNITS = {"C": (1e6, "µF"), "L": (1e3, "mH"), "R": (1.0, "Ω")}
_PLACE = ["Bus", "Steps", "Connection"]


class _Duty(NamedTuple):
    """One phase in one case. Every step must bear what those that are on then do."""

    volts: Signal
    amps: Signal
    to_whole: float  # all steps over those that are on


def _duties(solutions: Iterable[Solution], branch: Branch, volts: str, amps: str) -> list[_Duty]:
    return [
        _Duty(phase.volts[volts], phase.amps[amps], branch.steps / on.steps)
        for solution in solutions
        for on in solution.circuit.branches
        if on.label == branch.label
        for phase in solution.phases
    ]


def _at_least(values: Iterable[Value]) -> str:
    return figure(rounded_up(max(map(float, values))))


def _rating(result: Result, label: str, part: Part | None, duties: list[_Duty]) -> str:
    """A converter is no `part`."""
    if not part:
        kva = (PHASES / 1000 * v.rms * a.rms * to_whole for v, a, to_whole in duties)
        return f"{_at_least(kva)} kVA, {_at_least(x.volts.crest for x in duties)} V crest"
    branch = result.whole.owner(label)
    if reactor := anatomy.windings(branch).get(part.name):
        return f"Nothing: it is {reactor}'s own resistance"
    if part.kind == "C" and branch.reuses_bank:
        return f"Nothing: it is the installed bank {branch.name!r}"
    if part.kind == "R":
        return (
            f"{_at_least(v.power_w(a) * to_whole / 1000 for v, a, to_whole in duties)} kW a phase"
        )
    if part.kind == "L":
        rms_a = _at_least(x.amps.rms * x.to_whole for x in duties)
        crest_a = _at_least(x.amps.crest * x.to_whole for x in duties)
        quality = anatomy.quality(branch, part.name)
        return f"{rms_a} A rms, {crest_a} A crest" + (f", quality {quality:.3g}" if quality else "")
    plate, needed_kv = result.whole.rating(label), result.continuous_rated_kv(label)
    kv = plate.rated_kv if (plate.rated_kv or 0) >= needed_kv else rounded_up(needed_kv)
    bank = f"{figure(kv or 0, 4)} kV, {figure(kvar_at(plate, kv), 4)} kvar"
    return f"{bank}, in delta: 3 × {figure(1e6 * part.value_si / 3)} µF" if plate.in_delta else bank


def _row(result: Result, label: str, part: Part | None) -> list[object]:
    branch = result.whole.owner(label)
    if part:
        scale, unit = PART_UNITS[part.kind]
        value, amps = part.value_si * scale, label
    else:
        value, unit = result.whole.controllers[branch.label].gain_ohm, "Ω gain"
        amps = f"{branch.label}.total"
    head = [names.part(label), branch.bus, branch.steps, branch.connection, value, unit]
    nominal = _duties((case.solution for case in result.each_case), branch, label, amps)
    if not nominal:
        return [*head, None, None, "Not rated: no case turns it on"]
    rms = np.array([(x.volts.rms, x.amps.rms * x.to_whole) for x in nominal]).max(axis=0)
    return [
        *head,
        *rms,
        _rating(result, label, part, _duties(result.duty_cases, branch, label, amps)),
    ]


def parts_list(result: Result) -> Table:
    whole = result.whole
    rows, windings = list[list[object]](), list[list[object]]()
    for label, part in whole.own_parts():
        if not is_wire(part):
            is_winding = part.name in anatomy.windings(whole.owner(label))
            (windings if is_winding else rows).append(_row(result, label, part))
    rows += [_row(result, f"{label}.converter", None) for label in whole.controllers]
    note = (
        "kV is line to line, kvar and kVA three-phase. "
        "A capacitor's rating is its own or, if higher, the one at which no duty exceeds 100% and "
        "that covers the sum of its harmonic voltages (IEEE 1531). The other ratings are the "
        "steady duties, with no margin."
    )
    if result.cases or result.phasor.phase_count > 1:
        note += " Each duty is that of the worst case and phase."
    has_steps = any(branch.steps > 1 for branch in whole.branches)
    if has_steps:
        note += (
            " Values are of all steps together: each of n steps has 1/n of the µF, kvar, amperes "
            "and kW, and n times the mH and Ω."
        )
    is_plain = not (
        whole.plant.links
        or has_steps
        or any(branch.connection == "ungrounded-wye" for branch in whole.branches)
    )
    columns = ["Part", *_PLACE, "Value", "Unit", "V rms", "A rms", "Order at least"]
    table = Table(
        "parts",
        "Parts list, per phase of the wye equivalent",
        columns,
        rows,
        note,
        csv_only=windings,
    )
    return table.without(_PLACE if is_plain else ())
