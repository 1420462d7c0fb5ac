"""The tables of the limits. Each limit is shown in the case that uses the most of it."""

import numpy as np

from harmsim.limits import ieee519
from harmsim.limits.capacitors import least_rated_kv, title
from harmsim.limits.limit import Limit, worst_of_each
from harmsim.limits.tables import CAPACITOR_PCT
from harmsim.limits.voltages import voltages_pct
from harmsim.reports import names
from harmsim.reports.limit_words import harmonic_of, in_percent, with_edition
from harmsim.reports.names import DUTY_CAPTIONS
from harmsim.reports.table import FAIL, PAGE_ROWS, PASS, Table
from harmsim.reports.tables import unused_columns
from harmsim.reports.words import capital
from harmsim.results.records import listed_orders
from harmsim.results.result import Result
from harmsim.text import file_names, listed, rounded_up


def _as_written(result: Result) -> list[Limit]:
    """Without what a strict verdict took from its doubts."""
    return list(worst_of_each(limit for limit in result.limits if not limit.doubt))


def _at_worst(result: Result) -> str:
    return ", each at its worst case" if result.worst_cases or result.cases else ""


def _pcc_table(
    result: Result, standard: str, own: dict[str, Limit], most_orders: int | None
) -> Table:
    largest_pct: dict[str, float] = {}  # for the orders that have no limit
    for solution in (case.as_judged for case in result.each_case):
        volts, amps = voltages_pct(solution), ieee519.currents_pct(solution)
        for order, v_pct, i_pct in zip(solution.bus.orders, volts, amps, strict=True):
            for name, pct in ((f"v{order}", v_pct), (f"i{order}", i_pct)):
                largest_pct[name] = np.fmax(pct, largest_pct.get(name, pct))
    terms = result.circuit.terms

    def judged(name: str) -> list[object]:
        if limit := own.get(name):
            return [*in_percent(limit, terms), FAIL if limit.broken else PASS, limit.case]
        return [largest_pct.get(name), None, "", ""]

    def used(order: int) -> float:
        limits = (own.get(f"{quantity}{order}") for quantity in "vi")
        return max((limit.used for limit in limits if limit), default=0.0)

    orders = {h for case in result.each_case for h in listed_orders(case.solution)} - {1}
    shown = sorted(sorted(orders, key=used, reverse=True)[:most_orders])
    rows = [[str(h), *judged(f"v{h}"), *judged(f"i{h}")] for h in shown]
    rows.append(["Total", *judged("thd_v"), *judged("tdd")])
    columns = ["Order"]
    for name in ("Voltage", "Current"):
        columns += [f"{name}, %", "Limit, %", f"{name} verdict", "Case"]
    base = "nominal" if terms.voltage_base == "nominal" else "the fundamental"
    note = f"Voltage in percent of {base}, current in percent of the demand current."
    if not any(name == "tdd" or name.startswith("i") for name in own):
        columns, rows, note = columns[:5], [row[:5] for row in rows], f"In percent of {base}."
    plant = result.whole.plant
    where = f" at {plant.pcc.name!r}" if plant.links else ""
    where += f", the {len(shown)} tightest orders" if len(shown) < len(orders) else ""
    key = "ieee519" if standard == ieee519.STANDARD else file_names([standard])[0]
    name = capital(with_edition(standard, terms))
    table = Table(key, f"{name}{where}{_at_worst(result)}", columns, rows, note)
    return table.without(unused_columns(result))


def harmonics(result: Result, most_orders: int | None = None) -> list[Table]:
    """One for each standard at the PCC. With `most_orders`, only the tightest orders."""
    by_standard: dict[str, dict[str, Limit]] = {}
    for limit in _as_written(result):
        if (harmonic := harmonic_of(limit)) and not harmonic.bus:
            by_standard.setdefault(limit.standard, {})[limit.name] = limit
    return [_pcc_table(result, *pair, most_orders) for pair in by_standard.items()]


def bus_limits(result: Result) -> list[tuple[str, Limit]]:
    """The limits of the buses' own standards, each with its bus. The tightest comes first."""
    own = ((x.bus, limit) for limit in _as_written(result) if (x := harmonic_of(limit)) and x.bus)
    return sorted(own, key=lambda pair: -pair[1].used)


def buses(result: Result) -> Table:
    """For each bus and standard: the THD, the tightest order, and any other that breaks."""
    rows, seen = [], set()
    for bus, limit in bus_limits(result):
        order = limit.name.rpartition(".")[2].removeprefix("v").replace("thd_v", "THD")
        if limit.broken or (bus, limit.standard, order == "THD") not in seen:
            seen.add((bus, limit.standard, order == "THD"))
            verdict = FAIL if limit.broken else PASS
            rows.append([bus, limit.standard, order, limit.value, limit.limit, verdict, limit.case])
    columns = ["At", "Standard", "Order", "Voltage, %", "Limit, %", "Verdict", "Case"]
    note = "Each bus's THD, its tightest order, and every order that breaks its limit."
    table = Table(
        "bus-limits", f"The buses' own limits{_at_worst(result)}", columns, rows, note, PAGE_ROWS
    )
    return table.without(unused_columns(result))


def capacitors_by_duty(result: Result) -> dict[str, Result]:
    """Each capacitor that is ever on, with its hardest case. The hardest worked comes first."""
    ranked = []
    for case in result.each_case:
        used = {limit.name: limit.used for limit in case.limits}
        for label, _ in case.circuit.parts("C"):
            share = max(used.get(f"{label}.{duty}", 0.0) for duty in DUTY_CAPTIONS)
            needed_kv = 0.0 if share else float(least_rated_kv(case.solution, label))
            ranked.append(((share, needed_kv), label, case))
    hardest: dict[str, Result] = {}
    for _, label, case in sorted(ranked, key=lambda item: item[0], reverse=True):
        hardest.setdefault(label, case)
    return hardest


def capacitors(result: Result) -> tuple[Table, Table]:
    """The design's own, then the installed banks'."""
    whole, hardest = result.whole, capacitors_by_duty(result)
    allowed_pct = CAPACITOR_PCT[whole.terms.capacitors]
    worst = {limit.name: limit for limit in _as_written(result)}

    def row(label: str) -> list[object]:
        plate = [names.part(label), whole.owner(label).bus, whole.rating(label).rated_kv]
        if label not in hardest:
            return [*plate, *[None] * 5, "never on", None]
        own = [worst.get(f"{label}.{duty}") for duty in DUTY_CAPTIONS]
        verdict = (
            "not rated" if not any(own) else FAIL if any(x and x.broken for x in own) else PASS
        )
        least_kv = rounded_up(result.least_rated_kv(label))
        return [*plate, *(x and x.value for x in own), least_kv, verdict, hardest[label].name]

    duties = {duty: f"{heading}, %" for duty, heading in names.DUTY_HEADINGS.items()}
    columns = ["Part", "Bus", "Rated, kV", *duties.values(), "Least, kV", "Verdict", "Case"]
    allowed = ", ".join(f"{DUTY_CAPTIONS[duty]} {pct:g}%" for duty, pct in allowed_pct.items())
    note = f"Limits: {allowed}. Least is the lowest line-to-line rating that passes."
    note += " The case is that of the duty nearest to its limit." if result.cases else ""
    own, at_worst = dict(whole.own_parts("C")), _at_worst(result)
    installed = [x for x in dict.fromkeys([*hardest, *dict(whole.parts("C"))]) if x not in own]
    kv = (whole.plant.bus(branch.bus).nominal_kv for branch in whole.shunts)
    standard = listed(sorted({title(whole.terms.capacitors, x) for x in kv}))
    unused = [
        *unused_columns(result),
        *(heading for duty, heading in duties.items() if duty not in allowed_pct),
    ]
    name, bounds = f"{standard} capacitor duties{at_worst}", (100, *allowed_pct.values())
    bought = Table("ieee18", name, columns, [*map(row, own)], note, bounds=bounds)
    name = f"{standard} duties of the installed banks{at_worst}"
    banks = Table(
        "ieee18-banks", name, columns, [*map(row, installed)], note, PAGE_ROWS, bounds=bounds
    )
    return bought.without(unused), banks.without(unused)
