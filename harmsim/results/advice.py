"""Warnings that an expert would give about a design, whatever its verdict."""

from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np

from harmsim.circuit.model import Circuit
from harmsim.limits import transformers
from harmsim.limits.capacitors import IEEE18
from harmsim.limits.tables import TYPICAL_EDDY_LOSS_PCT
from harmsim.limits.transformers import SUPPLYS_OWN
from harmsim.results.ratings import rating_keys
from harmsim.results.resonances import resonance_near
from harmsim.text import ordinal, rounded_up

if TYPE_CHECKING:
    from harmsim.results.result import Result

_PRESENT = 1e-3  # of the nominal voltage or the demand current
_ODD_RATING = 20  # times the bus voltage
_FAR_BEYOND_PCT, _FAR_FROM_NOMINAL_PCT = 200.0, 15.0
_LEADING = 1e-3  # of the apparent power


def _present_orders(circuit: Circuit) -> list[int]:
    plant = circuit.plant
    return [
        order
        for order in plant.orders[1:]
        if np.abs(plant.supply.volts.get(order, 0)) >= _PRESENT * plant.nominal_v
        or any(
            np.abs(x.drawn_a.get(order, 0)) >= _PRESENT * plant.base_a_at(x.bus)
            for x in plant.loads
        )
    ]


def _capacitor_warnings(result: "Result") -> list[str]:
    found, whole = [], result.whole
    for label, _ in whole.parts("C"):
        branch, rated_kv = whole.owner(label), whole.rating(label).rated_kv
        if rated_kv is None:
            found.append(
                f"Capacitor {label} has no rated_kv, so it is not judged. The least that passes "
                f"is {rounded_up(result.least_rated_kv(label)):g} kV. To run so all the time: "
                f"{rating_keys(branch, result.continuous_rated_kv)}"
            )
        elif rated_kv > _ODD_RATING * whole.plant.bus(branch.bus).nominal_kv:
            found.append(
                f"Capacitor {label} is rated {rated_kv:g} kV, far above the bus. Is rated_kv "
                "in volts by mistake?"
            )
        duties = [x for x in result.limits if x.capacitor == label and x.standard == IEEE18]
        top_pct = max((float(x.value) for x in duties), default=0)
        if top_pct > 100.05 and not any(x.broken for x in duties):
            needed_kv = rounded_up(result.continuous_rated_kv(label))
            remedy = (
                rating_keys(branch, result.continuous_rated_kv)
                if branch.has_new_capacitors
                else f"Check its nameplate: to run so, it needs a rating of {needed_kv:g} kV."
            )
            found.append(
                f"Capacitor {label} passes only on IEEE 18's contingency margin: it runs at "
                f"{top_pct:.1f}% of a rating all the time. {remedy}"
            )
    return found


def _equipment_warnings(result: "Result") -> list[str]:
    """Transformers past their derating, and buses far from their voltage."""
    found, plates = [], transformers.plates(result.solution)
    for name, duty in result.figures["transformers"].items():
        called = "The supply's transformer" if name == SUPPLYS_OWN else f"Transformer {name!r}"
        carries = f"{called} carries {duty['loading_pct']:.4g}% of its rated current"
        if duty["loading_pct"] > _FAR_BEYOND_PCT:
            found.append(f"{carries}. Is its kva in MVA, or a load's kW in watts?")
        elif duty["loading_pct"] > duty["derating_pct"]:
            assumed = f", at the typical eddy_loss_pct of {TYPICAL_EDDY_LOSS_PCT:g}"
            found.append(
                f"{carries}. With these harmonics (F_HL {duty['f_hl']:.3g}) it may carry "
                f"{duty['derating_pct']:.3g}%{assumed if plates[name][2] is None else ''}."
            )
    levels_pct = {
        bus: x["voltage_pct"] for bus, x in result.figures["buses"].items() if x["voltage_pct"]
    }
    bus = max(levels_pct, key=lambda name: abs(levels_pct[name] - 100), default=None)
    if bus and abs(levels_pct[bus] - 100) > _FAR_FROM_NOMINAL_PCT:
        found.append(
            f"Bus {bus!r} stands at {levels_pct[bus]:.3g}% of its nominal voltage. Check the "
            "loads, the impedances and their units."
        )
    return found


def _resonance_warnings(result: "Result", present: list[int]) -> list[str]:
    found = []
    for order in present:
        if near := resonance_near(result.circuit, result.bus_resonances, order):
            where = f", seen from {near[0]!r}," if result.circuit.plant.links else ""
            found.append(
                f"A parallel resonance at order {near[1].order:.2f}{where} is near the "
                f"{ordinal(order)} harmonic, which is present. A small change of capacitance or "
                "supply can amplify it."
            )
    return found


def _triplen_warnings(result: "Result", present: list[int]) -> list[str]:
    circuit, found = result.circuit, []
    triplens = sorted(circuit.plant.triplens(with_neutral=True).intersection(present))
    zero_v = {
        branch.bus: np.abs(result.phasor.bus_v(branch.bus).at(triplens)).max(initial=0)
        for branch in circuit.branches
    }
    exposed = [
        b for b in circuit.branches if zero_v[b.bus] > 1e-6 * circuit.plant.bus(b.bus).nominal_v
    ]
    orders = f"Triplen orders ({', '.join(map(str, triplens))})"
    if any(branch.has_neutral for branch in exposed):
        found.append(
            f"{orders} pass through the filter's grounded star. An ungrounded wye or a delta would "
            "not carry them."
        )
    elif exposed:
        found.append(
            f"{orders} return through the neutral, so a delta or an ungrounded filter absorbs none "
            "of them."
        )
    return found


def _case_warnings(result: "Result") -> list[str]:
    if result.stable is False:
        return list(result.remarks)
    present, indices = _present_orders(result.circuit), result.figures["indices"]
    found = [*result.remarks, *_resonance_warnings(result, present)]
    if indices["source_kvar"] < -_LEADING * 3e-3 * indices["bus_v"] * indices["source_a"] - 1e-6:
        found.append(
            f"The power factor is leading, by {-indices['source_kvar']:.4g} kvar. That raises the "
            "bus voltage, most at light load, and utilities and generators may not accept it."
        )
    return found + _triplen_warnings(result, present) + _equipment_warnings(result)


def warnings(result: "Result") -> tuple[str, ...]:
    """What holds in some cases only starts with their names."""
    cases_of, found = defaultdict(list), list(result.remarks if result.cases else ())
    for case in result.each_case:
        for warning in _case_warnings(case):
            cases_of[warning].append(repr(case.name))
    for warning, names in cases_of.items():
        cases = f"Case{'s' * (len(names) > 1)} {', '.join(names)}: "
        found.append(warning if len(names) == len(result.each_case) else cases + warning)
    return (*found, *(() if result.stable is False else _capacitor_warnings(result)))
