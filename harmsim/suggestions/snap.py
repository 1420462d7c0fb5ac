"""From the best values to those that can be ordered: sizes on offer, and round figures."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from harmsim.circuit.variation import varied
from harmsim.limits.capacitors import continuous_rated_kv
from harmsim.phasor.angles import judged
from harmsim.phasor.solve import solve
from harmsim.search.worst import Box
from harmsim.suggestions.descent import NEARLY
from harmsim.suggestions.fit import MARGIN, Fitter
from harmsim.suggestions.layout import RATING, SIZE, Candidate, Values, design_of
from harmsim.text import rounded_up

_MOST_OPTIONS, _MOST_ROUNDS = 10, 4
_PER_NAMEPLATE = 0.02  # in merit, for the logarithm of the nameplate: the cost does not see it
_ROUND_SIZE = 0.003  # of the cost, for a size in whole units of 25 kvar
_FAIR_PRICE = 0.02  # in merit, for sizes that are on offer
_INNER_MARGIN = 1.05


def _needed_kv(fitter: Fitter, candidate: Candidate) -> dict[str, float]:
    """For each capacitor of the design, the rating at which it may run all the time."""
    design, needs = design_of(fitter.brief, candidate.layout, candidate.values), dict[str, float]()
    for place, case in enumerate(design.cases):
        box = Box(design.circuit(case), fitter.brief.tolerance_pct)
        listed = [at for k, at in (*fitter.corners(design), *candidate.scenarios) if k == place]
        deviations = {name: np.array([at.get(name, 0.0) for at in listed]) for name in box.ranges}
        for circuit in (varied(box.circuit, deviations), box.circuits(box.corners()[::-1][:256])):
            solution = judged(solve(circuit))
            for label, _ in circuit.own_parts("C"):
                kv = float(np.max(continuous_rated_kv(solution, label)))
                needs[label] = max(kv, needs.get(label, 0.0))
    return needs


def _options(fitter: Fitter, candidate: Candidate, k: int, needed_kv: float) -> list[Values]:
    """The banks on offer nearest in capacitance, most of them larger."""
    slot, own = candidate.layout.slots[k], candidate.values[k]
    siemens, listed = own[SIZE] / own[RATING] ** 2, []
    offers = fitter.brief.places[slot.bus].offers
    for offer in [x for x in offers if x.rated_kv >= 0.97 * needed_kv] or offers[-1:]:
        step_kvar = offer.step_kvar * slot.steps
        for step in {step_kvar, *([25 * slot.steps] if step_kvar == 5 * slot.steps else [])}:
            count = siemens * offer.rated_kv**2 / step
            for whole in {max(1, math.floor(count) + more) for more in (0, 1, 2)}:
                gap = math.log(whole / count)
                price = max(gap, -3 * gap) + _PER_NAMEPLATE * 2 * math.log(offer.rated_kv)
                price += 0.05 * (offer.rated_kv < needed_kv)
                listed.append(
                    (price - _ROUND_SIZE * (whole * step % 25 == 0), whole * step, offer.rated_kv)
                )
    best = list(dict.fromkeys((kvar, kv) for _, kvar, kv in sorted(listed)))
    larger = [(kvar, kv) for kvar, kv in best if kvar / kv**2 >= siemens and kv >= needed_kv][:3]
    chosen = dict.fromkeys([*larger, *best])
    return [{**own, SIZE: float(kvar), RATING: kv} for kvar, kv in list(chosen)[:_MOST_OPTIONS]]


def _preference(candidate: Candidate, k: int) -> float:
    kvar, kv = candidate.values[k][SIZE], candidate.values[k][RATING]
    return candidate.merit + _PER_NAMEPLATE * 2 * math.log(kv) - _ROUND_SIZE * (kvar % 25 == 0)


def _sized_in_turn(
    fitter: Fitter, candidate: Candidate, needs: dict[str, float], turns: list[int]
) -> Candidate:
    """After each branch, all that is still free is fitted again."""
    descent, held = fitter.descent(candidate, is_thorough=True), []
    for k in turns:
        held.append(k)
        options = _options(fitter, candidate, k, needs.get(f"{k + 1}.C1", 0.0))
        starts = [(*candidate.values[:k], own, *candidate.values[k + 1 :]) for own in options]
        reach = 0.2 * fitter.reach(descent, held)
        tops = descent.run(fitter.points(descent, starts), reach, 9, most_kept=4)
        found = fitter.candidates(descent, candidate, tops)
        candidate = min(found, key=lambda x, k=k: _preference(x, k))  # type: ignore[misc]
    return candidate


def _sized(fitter: Fitter, tight: Candidate) -> Candidate:
    """The largest branch first. A small one may then have a long way to go, and so go first."""
    bought = [k for k, slot in enumerate(tight.layout.slots) if not slot.bank]
    turns = sorted(bought, key=lambda k: -tight.values[k][SIZE])
    needs = _needed_kv(fitter, tight)
    found = _sized_in_turn(fitter, tight, needs, turns)
    if len(turns) < 2 or found.merit <= tight.merit + _FAIR_PRICE:
        return found
    return min(found, _sized_in_turn(fitter, tight, needs, turns[::-1]), key=lambda x: x.merit)


def _roundings(candidate: Candidate) -> Iterator[tuple[Values, ...]]:
    """The roundest first."""
    for order_step, digits in ((0.1, 2), (0.05, 2), (0.01, 2), (0.01, 3), (0.002, 3), (0.0005, 4)):
        for rounding in (round, math.floor, math.ceil):

            def rounded(name: str, value: float) -> float:
                if name == SIZE or name.startswith(RATING):
                    return value
                if name == "quality":
                    return float(f"{value:.{digits}g}")  # noqa: B023
                return round(rounding(value / order_step) * order_step, 4)  # noqa: B023

            yield tuple(
                {name: rounded(name, x) for name, x in own.items()} for own in candidate.values
            )


def _rounded(fitter: Fitter, candidate: Candidate) -> Candidate:
    descent = fitter.descent(candidate, is_thorough=True, margin=MARGIN / 3)
    listed = list(_roundings(candidate))
    tops = descent.judged(fitter.points(descent, listed))
    tops.merit = np.where(
        tops.miss > 0, 1e3 + tops.miss, np.log(tops.cost + 1e-30) + 2e-4 * np.arange(len(listed))
    )
    return replace(fitter.candidates(descent, candidate, tops)[0], merit=candidate.merit)


def _with_inner_ratings(fitter: Fitter, candidate: Candidate) -> Candidate:
    """The small capacitors inside a C-type or a multi-tuned branch are made to order."""
    values = [dict(own) for own in candidate.values]
    for label, kv in _needed_kv(fitter, candidate).items():
        number, _, part = label.partition(".")
        if part != "C1":
            values[int(number) - 1][f"{RATING}.{part}"] = rounded_up(_INNER_MARGIN * kv, 2)
    return replace(candidate, values=tuple(values))


def snapped(fitter: Fitter, tight: Candidate) -> Candidate:
    """Its `miss` is at most 0 only where it holds at every sample of the tolerances."""
    for _ in range(_MOST_ROUNDS):
        found = _rounded(fitter, _sized(fitter, tight)) if tight.values else tight
        found = _with_inner_ratings(fitter, found)
        fresh = (
            fitter.failing(found, -MARGIN / 10) if tight.miss <= NEARLY and found.miss <= 0 else []
        )
        if not fresh:
            return found
        tight = fitter.tightened(replace(tight, scenarios=(*tight.scenarios, *fresh)))
    return replace(found, miss=NEARLY)
