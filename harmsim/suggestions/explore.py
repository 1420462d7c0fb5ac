"""The search over layouts: it grows the best few a branch at a time, and reshapes them."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import islice

from harmsim.suggestions import moves
from harmsim.suggestions.descent import NEARLY
from harmsim.suggestions.fit import Fitter
from harmsim.suggestions.layout import SIZE, Candidate, Layout, Values, tuning

_BEAM, _MOST_PASSES, _LOOK_ROUNDS, _ROUNDS = 2, 3, 4, 14
_MOST_LOOKED, _MOST_FITTED = 12, 5  # layouts, of one kind of move
_GAIN = 0.01  # in merit, which is the logarithm of the cost
_NEAR_TUNING = 0.05
_BEHIND = 0.15  # in merit: a line so far behind one that passes is given up

Move = Callable[[Fitter, Candidate], Iterable[Candidate]]


def band(values: Values) -> int:
    """Tunings are alike where they serve one odd order: from below it, or from a hair above."""
    return math.ceil((0.97 * tuning(values) - 1) / 2)


def signature(candidate: Candidate) -> Hashable:
    return candidate.layout, tuple(map(band, candidate.values))


def _is_part(part: Candidate, whole: Candidate) -> bool:
    """Whether it has fewer branches, each on the bus and near the tuning of one of the whole."""
    if len(part.values) >= len(whole.values) or part.layout.removed != whole.layout.removed:
        return False
    left = list(zip(whole.layout.slots, whole.values, strict=True))
    for slot, own in zip(part.layout.slots, part.values, strict=True):
        alike = (
            (other, values)
            for other, values in left
            if other.bus == slot.bus
            and (band(values) == band(own) or abs(tuning(values) / tuning(own) - 1) < _NEAR_TUNING)
        )
        if not (match := next(alike, None)):
            return False
        left.remove(match)
    return True


def _bought(candidate: Candidate) -> int:
    """Reactors on a bank are not counted, so that each fate of a bank meets the others."""
    return sum(not slot.bank for slot in candidate.layout.slots)


def _keeps_banks(candidate: Candidate) -> bool:
    return not candidate.layout.removed and not any(x.bank for x in candidate.layout.slots)


def _gain(candidate: Candidate) -> float:
    """The least drop in merit that is worth another branch."""
    return _GAIN if candidate.miss <= NEARLY else _GAIN * candidate.merit


class Explorer:
    def __init__(self, fitter: Fitter) -> None:
        self.fitter, self.brief = fitter, fitter.brief
        self.found: dict[Hashable, Candidate] = {}
        self._tried: set[Hashable] = set()
        self._made: set[tuple[Move, Hashable]] = set()

    def ranked(self) -> list[Candidate]:
        return sorted(self.found.values(), key=lambda candidate: candidate.merit)

    def keep(self, candidate: Candidate) -> None:
        known = self.found.get(key := signature(candidate))
        self.found[key] = known if known and known.merit <= candidate.merit else candidate

    def _fitted(self, groups: list[list[Candidate]], rounds: int) -> list[list[Candidate]]:
        """Each group shares a layout. The best group comes first, and its best start."""
        return sorted(self.fitter.fitted(groups, rounds), key=lambda group: group[0].merit)

    def try_all(self, proposals: Iterable[Candidate]) -> None:
        """Successive halving: a glance at every layout, a look at some, and a fit of the best."""
        by_layout: dict[Layout, list[Candidate]] = defaultdict(list)
        for proposal in proposals:
            sizes = tuple(round(math.log(x.get(SIZE, 1))) for x in proposal.values)
            quality = proposal.values[-1].get("quality") if proposal.values else None
            if (key := (signature(proposal), sizes, quality)) not in self._tried:
                self._tried.add(key)
                by_layout[proposal.layout].append(proposal)
        groups = list(by_layout.values())
        if len(groups) > _MOST_LOOKED:
            groups = self._fitted(groups, 1)[:_MOST_LOOKED]
        if len(groups) > _MOST_FITTED:
            groups = [x[:4] for x in self._fitted(groups, _LOOK_ROUNDS)[:_MOST_FITTED]]
        for group in self._fitted(groups, _ROUNDS):
            for candidate in group[:3]:
                self.keep(candidate)

    def _proposals(self, parents: Iterable[Candidate], *listed: Move) -> Iterator[Candidate]:
        for parent in parents:
            for move in listed:
                if (move, key := signature(parent)) not in self._made:
                    self._made.add((move, key))
                    yield from move(self.fitter, parent)

    def _best(
        self, most: int, count: int | None = None, keeps: bool | None = None
    ) -> list[Candidate]:
        """Of those worth working on: one that passes for nothing is not."""
        asked = (
            x
            for x in self.ranked()
            if count in (None, _bought(x)) and keeps in (None, _keeps_banks(x))
        )
        return list(islice((x for x in asked if (x.cost or x.miss > 0) and self.is_lean(x)), most))

    def is_lean(self, candidate: Candidate) -> bool:
        """Whether it needs all that it buys: no part of it does as well alone."""
        parts = (other for other in self.found.values() if _is_part(other, candidate))
        return all(part.merit > candidate.merit + _gain(part) for part in parts)

    def _parents(self, count: int, keeps: bool) -> list[Candidate]:
        if count:
            return self._best(_BEAM, count, keeps)
        # What suits a bank depends on the filter beside it, so each choice gets a first branch.
        fates = self._best(len(self.found), 0, keeps)
        return [x for x in fates if not x.values][:3] + [x for x in fates if x.values][:1]

    def _grow(self, count: int, keeps: bool) -> None:
        most = self.brief.wishes.most_branches
        parents = [x for x in self._parents(count - 1, keeps) if len(x.values) < most]
        self.try_all(self._proposals(parents, moves.added))
        for _ in range(_MOST_PASSES):
            before = self._best(1, count, keeps)
            for move in moves.rebanked, moves.switched, moves.reshaped:
                self.try_all(self._proposals(self._best(1, count, keeps), move))
            # One that passes is made as cheap as it can be before another branch is tried.
            pairs = zip(before, self._best(1, count, keeps), strict=False)
            if not any(new.miss <= NEARLY and new.merit < old.merit - _GAIN for old, new in pairs):
                break

    def _is_worth_growing(self, keeps: bool, before: Candidate) -> bool:
        (own,), (best,) = self._best(1, keeps=keeps) or [before], self._best(1)
        is_behind = best.miss <= NEARLY and own.merit > best.merit + _BEHIND
        return own.merit <= before.merit - _gain(before) and not is_behind

    def explore(self) -> None:
        """Designs that keep the banks and designs that change them grow as two lines.

        The first branch beside a resonant bank looks poor, though a second may make it the best.
        """
        self.try_all([nothing := Candidate(Layout())])
        if self.ranked()[0].miss <= 0:
            return
        self.try_all(self._proposals([nothing], moves.rebanked))
        # Where taking a bank out is enough, nothing is cheaper, and the rest are alternatives.
        is_free = any(not x.cost and x.miss <= 0 for x in self.found.values())
        lines = [True, False]
        for count in range(1, self.brief.wishes.most_branches + 1):
            before = {keeps: x for keeps in lines for x in self._best(1, keeps=keeps)}
            for keeps in before:
                self._grow(count, keeps)
                if is_free and self._best(1)[0].miss <= NEARLY:
                    return
            lines = [k for k, x in before.items() if count == 1 or self._is_worth_growing(k, x)]
        for _ in range(_MOST_PASSES):
            last_moves = moves.reshaped, moves.rebanked, moves.switched
            self.try_all(self._proposals(self._best(1), *last_moves))
