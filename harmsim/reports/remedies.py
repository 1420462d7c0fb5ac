"""What would mend the limits that a design breaks, from the cause of each."""

import numpy as np

from harmsim.limits.limit import Limit
from harmsim.reports import findings
from harmsim.reports.drivers import Driver, strongest_load
from harmsim.reports.limit_words import harmonic_of
from harmsim.reports.names import owner_words
from harmsim.reports.scans import is_alike_in_every_sequence
from harmsim.reports.status import status_of
from harmsim.reports.table import INFEASIBLE
from harmsim.results.ratings import rating_keys
from harmsim.results.resonances import resonance_near
from harmsim.results.result import Result
from harmsim.text import figure, ordinal, rounded_up

_MOST_ORDERS, _MOST_BANKS = 4, 4
_LEADING_SHARE = 0.25


def _busiest(case: Result, order: int) -> tuple[str, float]:
    """The branch or bank whose capacitor holds the most energy at this order, and its C V²."""
    circuit, volts = case.circuit, case.phasor.volts
    held = {
        label: float(part.value_si * abs(volts[label].at([order])[0]) ** 2)
        for label, part in circuit.parts("C")
    }
    shunt = circuit.owner(label := max(held, key=held.__getitem__))
    name = owner_words(shunt.label)
    return f"{name} on {shunt.bus!r}" if circuit.plant.links else name, held[label]


def _held_in_lines(case: Result, order: int) -> float:
    return sum(
        line.shunt_f / 2 * abs(case.phasor.bus_v(bus).at([order])[0]) ** 2
        for line in case.circuit.plant.lines
        for bus in line.ends
    )


def _absorb(case: Result, driver: Driver, order: int) -> str:
    nth, plant, load = ordinal(order), case.circuit.plant, driver.load
    is_zero_sequence = load.has_neutral and order % 3 == 0
    branch = "a grounded-wye branch" if is_zero_sequence else "a branch"
    tuned = f"tuned just below it, near order {0.94 * order:.1f}"
    if not plant.links and len(plant.loads) == 1:
        return (
            f"Absorb more of the load's {nth} harmonic: add or enlarge {branch} {tuned}, or put a "
            "choke on the load."
        )
    if driver.share < _LEADING_SHARE:
        return (
            f"Many loads give the {nth} harmonic: the largest, {load.name!r}, only "
            f"{figure(100 * driver.share, 2)}%. Add or enlarge {branch} on a bus that feeds them "
            f"all, {tuned}."
        )
    where = f" on {load.bus!r}" if plant.links else ""
    other = "feed it from a Dyn transformer" if is_zero_sequence else "put a choke on it"
    return (
        f"Load {load.name!r} gives more of the {nth} harmonic than any other. Add or enlarge "
        f"{branch}{where}, {tuned}, or {other}."
    )


def _detune(case: Result, bus: str, peak_order: float, order: int, driver: Driver | None) -> str:
    circuit = case.circuit
    move = f"Move the parallel resonance at order {peak_order:.2f} away from the {ordinal(order)}"
    how = "with a larger reactor, change their size, or add damping"
    if not circuit.plant.links and not circuit.plant.banks:
        return f"{move}: tune the capacitors lower {how}."
    source = f"load {driver.load.name!r}" if driver else "the supply"
    shunt, held = _busiest(case, order) if circuit.shunts else ("", 0.0)
    if held <= _held_in_lines(case, order):
        return (
            f"{move}: {source} drives it most, and the lines' own capacitance rings. Damp it with "
            f"a high-pass branch, as on {bus!r}."
        )
    return f"{move}: {source} drives it most, and {shunt} rings. Tune its capacitors lower {how}."


def _order_remedy(case: Result, quantity: str, order: int, bus: str | None) -> str:
    nth, driver = ordinal(order), strongest_load(case.circuit, quantity, order, bus)
    plant, shunts = case.circuit.plant, case.circuit.shunts
    # The resonances are those of the positive sequence.
    is_scanned = order not in plant.triplens(True) or is_alike_in_every_sequence(case.circuit)
    if is_scanned and (near := resonance_near(case.circuit, case.bus_resonances, order)):
        return _detune(case, near[0], near[1].order, order, driver)
    if driver:
        return _absorb(case, driver, order)
    if quantity == "i" and shunts:
        sink = _busiest(case, order)[0] if plant.links or plant.banks else "the filter"
        return (
            f"The plant sinks the supply's own {nth} harmonic. Tune {sink} further below it, "
            "damp it, or use a hybrid."
        )
    return (
        f"The {nth} harmonic comes mostly from the supply. Take it up with the utility, or "
        "add a branch tuned just below it while watching the current limit."
    )


def _ratings(result: Result, broken: list[Limit]) -> list[str]:
    whole, bought, installed = result.whole, [], []
    labels = (x.capacitor for x in broken if x.capacitor and not x.name.endswith("peak_bound"))
    for label in dict.fromkeys(labels):
        least_kv, branch = result.least_rated_kv(label), whole.owner(label)
        if least_kv <= (whole.rating(label).rated_kv or 0):
            continue  # an unbounded worst case, which no rating mends
        if branch.has_new_capacitors:
            keys = rating_keys(branch, result.continuous_rated_kv)
            bought.append(f"{keys} That keeps the capacitance, and no duty is then above 100%.")
        else:
            installed.append(f"{label} needs {figure(rounded_up(least_kv))} kV")
    if installed:
        more = len(installed) - _MOST_BANKS
        bought.append(
            f"Installed capacitor {', '.join(installed[:_MOST_BANKS])}"
            f"{f', and {more} more are short' if more > 0 else ''}. Give each its nameplate's "
            "rated_kv and nameplate_kvar; if that is lower, replace it, detune it or take it out."
        )
    return list(dict.fromkeys(bought))


def remedies(result: Result, broken: list[Limit]) -> tuple[str, ...]:
    """`broken` has each limit once, in its worst case."""
    if suggestion := findings.suggested(result):
        return suggestion.helps
    orders: list[tuple[float, str, int, str | None, Result]] = []
    for limit in broken:
        case = result.case_of(limit)
        if (harmonic := harmonic_of(limit)) and limit.signal:
            signal = case.as_judged.signal_of(limit.signal)
            # A total is mended soonest by its largest part.
            largest = int(
                signal.orders[np.argmax(np.where(signal.orders > 1, signal.magnitudes, 0))]
            )
            used = limit.used if harmonic.order else 1.0
            orders.append((used, harmonic.quantity, harmonic.order or largest, harmonic.bus, case))
    said: dict[str, str] = {}
    for _, quantity, order, bus, case in sorted(orders, key=lambda x: x[:3], reverse=True)[
        :_MOST_ORDERS
    ]:
        remedy = _order_remedy(case, quantity, order, bus)
        said.setdefault(remedy, f"For case {case.name!r}: {remedy}" if result.cases else remedy)
    found = [*_ratings(result, broken), *said.values()]
    if status_of(result) == INFEASIBLE:
        found.append("Widen the ranges, add a branch, or relax a requirement.")
    elif orders:
        command = "harmsim design --robust" if result.worst_cases else "harmsim design"
        found.append(
            f'With ranges, minimize = "cost" and comply = ["all"], {command} searches for such '
            "values."
        )
    return tuple(found)
