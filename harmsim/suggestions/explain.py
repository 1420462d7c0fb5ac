"""Why a suggestion is as it is, and what would help where there is none."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from harmsim.circuit.kinds import DAMPED
from harmsim.circuit.variation import varied
from harmsim.limits.limit import Limit, worst_of_each
from harmsim.phasor.grid import Drive, drive_of
from harmsim.phasor.ports import Filtered
from harmsim.phasor.solve import Flows, flows_of
from harmsim.search.robust import held_limits
from harmsim.solution.indices import INDICES
from harmsim.solution.solution import Solution
from harmsim.study.model import Design
from harmsim.suggestions.fit import Fitter
from harmsim.suggestions.layout import SIZE, Candidate, Slot, Values, design_of, ranges
from harmsim.text import ordinal

_SMALLER = 0.9
_UNCHOKED = 0.45  # of a drive's fundamental: a 5th above it has no choke


@dataclass(frozen=True)
class Purpose:
    """`sized_by` is the limit that a tenth less of the branch would break first."""

    branch: int
    words: str
    sized_by: Limit | None


def worst_limits(fitter: Fitter, candidate: Candidate) -> tuple[Limit, ...]:
    """All that it is held to, each at the worst of the deviations that shaped it."""
    design, found = design_of(fitter.brief, candidate.layout, candidate.values), []
    scenarios = [*fitter.corners(design), *candidate.scenarios]
    for place, held in enumerate(held_limits(design)):
        case, listed = design.cases[place], [{}, *(at for k, at in scenarios if k == place)]
        names = {name for at in listed for name in at}
        deviations = {name: np.array([at.get(name, 0.0) for at in listed]) for name in names}
        with np.errstate(all="ignore"):
            limits = [x for f in held for x in f(varied(design.circuit(case), deviations))]
        for limit in limits:
            share, value, bound, leeway = np.broadcast_arrays(
                np.nan_to_num(limit.share), limit.value, limit.limit, limit.leeway
            )
            worst = {"value": value, "limit": bound, "leeway": leeway}
            at_worst: dict[str, Any] = {k: float(x.flat[share.argmax()]) for k, x in worst.items()}
            found.append(replace(limit, case=case.name, **at_worst))
    return worst_of_each(found)


def _orders_taken(solution: Solution, label: str) -> list[int]:
    """The harmonics that make up most of a branch's harmonic current."""
    amps = solution.amps[f"{label}.total"]
    sizes = dict(zip(amps.orders[1:].tolist(), amps.magnitudes[1:], strict=True))
    largest = sorted(sizes, key=sizes.__getitem__, reverse=True)[:3]
    return sorted(order for order in largest if sizes[order] > 0.3 * amps.harmonic_rms)


def _words(slot: Slot, values: Values, solution: Solution, label: str) -> str:
    orders = _orders_taken(solution, label)
    named = " and ".join(map(ordinal, orders))
    takes = f"absorbs the {named} harmonic{'s' * (len(orders) > 1)}" if orders else ""
    kvar = 3e-3 * np.abs(
        solution.bus_v(slot.bus).fundamental * solution.amps[f"{label}.total"].fundamental
    )
    lowest = min((order for order in solution.plant.orders if order > 1), default=5)
    tuned = values.get("tuning", 0)
    if slot.kind == "capacitor":
        job = "corrects the power factor"
    elif slot.bank:
        job = f"puts reactors on {slot.bank!r}, so that it cannot resonate above order {tuned:g}"
    elif slot.kind == "single-tuned" and tuned < 0.87 * lowest:
        job = f"is detuned to order {tuned:g}, below every harmonic, so that it amplifies none"
        job += f", and {takes} in part" if takes else ""
    elif slot.kind in DAMPED:
        job = f"{takes or 'takes little current'}, and damps resonances from order {tuned:g} up"
    else:
        job = takes or "moves a resonance away from the harmonics"
    where = f" on {slot.bus!r}" if solution.plant.links else ""
    plan = "".join(
        f" In {case!r} it has {on} of its {slot.steps} steps on." for case, on in slot.steps_on
    )
    plan = plan.replace("has 0 of its 1 steps on", "is off")
    return f"Branch {label}{where} {job}. It supplies {float(f'{kvar:.3g}'):,g} kvar.{plan}"


def purposes(
    fitter: Fitter, candidate: Candidate, solutions: Sequence[Solution]
) -> Iterator[Purpose]:
    """`solutions` are the design's in each case."""
    for k, (slot, values) in enumerate(zip(candidate.layout.slots, candidate.values, strict=True)):
        label, sized_by = str(k + 1), None
        on = (x for x in solutions if any(branch.label == label for branch in x.circuit.branches))
        busiest = max(on, key=lambda x, label=label: x.amps[f"{label}.total"].rms)  # type: ignore[misc]
        if not slot.bank and values[SIZE] > 1.02 * ranges(fitter.brief, slot)[SIZE].low:
            less = {**values, SIZE: _SMALLER * values[SIZE]}
            smaller = replace(
                candidate, values=(*candidate.values[:k], less, *candidate.values[k + 1 :])
            )
            broken = (limit for limit in worst_limits(fitter, smaller) if limit.broken)
            sized_by = max(broken, key=lambda limit: limit.used, default=None)
        yield Purpose(k + 1, _words(slot, values, busiest, label), sized_by)


def _cause(design: Design, limit: Limit) -> tuple[int, bool] | None:
    """The order behind a limit, and whether the supply drives more of it than the loads do."""
    if not limit.signal or len(design.case_named(limit.case).plant.orders) < 2:
        return None
    flows = flows_of(design.circuit(design.case_named(limit.case)))
    drive, grid = drive_of(flows.circuit, flows.grid.modes), flows.grid
    by_supply, by_loads = (
        Flows(flows.circuit, Filtered(flows.filtered.ports, grid.respond(x))).signal(
            *limit.signal, 0
        )
        for x in (Drive(drive.supply_v, {}), Drive(0 * drive.supply_v, drive.drawn_a))
    )
    tail, orders = limit.name.rpartition(".")[2][1:], by_supply.orders.tolist()
    sizes = (by_supply.magnitudes + by_loads.magnitudes)[1:]
    k = (
        orders.index(int(tail))
        if tail.isdigit() and int(tail) in orders
        else 1 + int(sizes.argmax())
    )
    return orders[k], bool(by_supply.magnitudes[k] > by_loads.magnitudes[k])


def _for_order(design: Design, order: int, is_supplys: bool) -> Iterator[str]:
    loads, nth = design.whole.plant.loads, ordinal(order)
    if is_supplys:
        yield (
            f"The {nth} harmonic comes mostly from the supply, and a passive filter draws it in. "
            'Take it up with the utility, or block it with a hybrid (kind = "hybrid").'
        )
        return
    if any(
        np.abs(x.drawn_a.get(5, 0)) > _UNCHOKED * np.abs(x.drawn_a.get(1, np.inf)) for x in loads
    ):
        yield "Put 3 to 5% line chokes on the drives that have none: that halves their 5th and 7th."
    if order % 12 in (5, 7):
        yield (
            "Feed half of the drives through a transformer with a 30° shift, such as Dy beside "
            f"Dd, or use twelve-pulse drives: their {nth} harmonics then cancel."
        )
    elif order % 3 == 0:
        yield f"Feed the four-wire loads through a Dyn transformer, whose delta stops the {nth}."
    yield f'A hybrid (kind = "hybrid") blocks the {nth} without more kvar.'


def helps(fitter: Fitter, candidate: Candidate, limits: Sequence[Limit]) -> list[str]:
    """For a design that misses some of these limits."""
    brief, found = fitter.brief, list[str]()
    design = design_of(brief, candidate.layout, candidate.values)
    missed = sorted((limit for limit in limits if limit.broken), key=lambda limit: -limit.used)
    for limit in missed[:3]:
        if limit.capacitor and not limit.capacitor.partition(".")[0].isdigit():
            found.append(f"The installed capacitor {limit.capacitor} needs a higher rating.")
        elif cause := _cause(design, limit):
            found += _for_order(design, *cause)
    if "source_kvar" not in brief.wishes.require:
        for kvar in (x for x in limits if x.name == "source_kvar"):
            if kvar.excess > -0.02 * brief.kva:
                found.append(
                    "A larger filter would make the power factor lead. If the utility allows that, "
                    "write leading = true under [suggest]."
                )
    if any(limit.name in INDICES and limit.name in brief.wishes.require for limit in missed):
        found.append("Relax the require of [suggest].")
    if any(limit.name == "duty_pct" for limit in missed):
        found.append(
            "No rating on offer bears the duty. Give higher ones as rated_kv under [suggest]."
        )
    if design.whole.terms.unknown_angles in (None, "worst") and brief.plant.has_unknown_angles:
        found.append(
            "Harmonics with no angle are held at their worst. Measured angles may need less."
        )
    return list(dict.fromkeys(found))
