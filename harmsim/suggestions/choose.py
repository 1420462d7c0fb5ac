"""The cheapest designs that can be ordered and that really differ, one after another."""

import heapq
import math
from collections.abc import Hashable, Iterator

from harmsim.circuit import foster
from harmsim.circuit.kinds import DAMPED
from harmsim.suggestions.brief import Brief
from harmsim.suggestions.descent import NEARLY
from harmsim.suggestions.explore import Explorer, band
from harmsim.suggestions.fit import Fitter
from harmsim.suggestions.layout import RATING, SIZE, Candidate
from harmsim.suggestions.snap import snapped

_LOOKED, _TIGHT, _SNAPPED = range(3)
_MOST_TIGHTENED, _MOST_LAST_TRIES = 12, 3
_NEAR = 0.1  # a miss that is worth a last try
_DEAREST = 3.0  # times the cheapest: no dearer design is an alternative
_LEAST_ARM = 0.05  # of an alternative's capacitance
_CLOSE = 0.008  # a design this near the next one's least cost does not wait for it


def character(candidate: Candidate) -> Hashable:
    """Two designs with the same one differ only in values, switching or the kind of a damper."""
    pairs = zip(candidate.layout.slots, candidate.values, strict=True)
    slots = (
        ("damped" if x.kind in DAMPED else x.kind, x.bus, x.bank or "", band(values))
        for x, values in pairs
    )
    return candidate.layout.removed, tuple(sorted(slots))


def _has_a_token(brief: Brief, candidate: Candidate) -> bool:
    """Whether an arm is so small that the design differs from a simpler one only in name."""
    kvar = []
    for slot, own in zip(candidate.layout.slots, candidate.values, strict=True):
        if slot.bank:
            continue
        whole, shares = own[SIZE] * (brief.places[slot.bus].bus_kv / own[RATING]) ** 2, [1.0]
        if slot.kind == "multi-tuned":
            tunings = own["tunings.1"], own["tunings.2"]
            shares = [
                float(c) for c, _ in foster.arms(1.0, tunings, [own["antiresonances.1"]], 1.0)
            ]
        kvar += [whole * share for share in shares]
    return min(kvar, default=1.0) < _LEAST_ARM * sum(kvar)


def _rank(candidate: Candidate) -> tuple[float, int]:
    """Of equals, the one that changes the least."""
    return candidate.cost, len(candidate.layout.removed)


class Chooser:
    """A quick fit's cost is about the least that its layout can have, so few need the full work."""

    def __init__(self, fitter: Fitter) -> None:
        self.fitter, self._explorer = fitter, Explorer(fitter)
        self._explorer.explore()
        self._missed: list[Candidate] = []

    def nearest(self) -> Candidate:
        """Where none is feasible."""
        missing = [x for x in self._explorer.ranked() if x.miss > NEARLY]
        return snapped(self.fitter, min([*self._missed, *missing], key=lambda x: x.merit))

    def feasible(self) -> Iterator[Candidate]:
        usual = self._cheapest()
        if first := next(usual, None) or next(self._at_any_cost(), None):
            yield first
            yield from usual

    def _at_any_cost(self) -> Iterator[Candidate]:
        """A fit stops short of a limit that only a much larger filter would meet."""
        near = [x for x in (*self._missed, *self._explorer.ranked()) if x.cost and x.miss < _NEAR]
        for candidate in sorted(near, key=lambda x: x.merit)[:_MOST_LAST_TRIES]:
            fitter = self.fitter.sparing_no_cost(candidate.cost)
            if (found := snapped(fitter, fitter.tightened(candidate))).miss <= 0:
                yield found

    def _cheapest(self) -> Iterator[Candidate]:
        explorer, given, least_cost = self._explorer, set[Hashable](), math.inf
        looked = [x for x in explorer.ranked() if x.miss <= NEARLY and explorer.is_lean(x)]
        heap = [(_rank(x), k, _LOOKED, x) for k, x in enumerate(looked)]
        heapq.heapify(heap)
        tightened = 0
        while heap:
            _, k, stage, candidate = heapq.heappop(heap)
            if character(candidate) in given or candidate.cost > _DEAREST * least_cost:
                continue
            if given and _has_a_token(self.fitter.brief, candidate):
                continue
            if stage == _SNAPPED:
                given.add(character(candidate))
                least_cost = min(least_cost, candidate.cost or math.inf)
                yield candidate
                continue
            if stage == _LOOKED and (tightened := tightened + 1) > _MOST_TIGHTENED * (
                1 + (not given)
            ):
                continue
            work = self.fitter.tightened if stage == _LOOKED else lambda x: snapped(self.fitter, x)
            candidate = work(candidate)
            if candidate.miss <= (NEARLY if stage == _LOOKED else 0):
                cost, changes = _rank(candidate)
                heapq.heappush(
                    heap, ((cost * (1 - _CLOSE * stage), changes), k, stage + 1, candidate)
                )
            else:
                self._missed.append(candidate)
