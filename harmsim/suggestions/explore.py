"""The search over layouts: it grows the best few a branch at a time, and reshapes them."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import islice

from harmsim.suggestions import moves
from harmsim.suggestions.descent import NEARLY
from harmsim.suggestions.fit import Fitter
from harmsim.suggestions.layout import SIZE, Candidate, Layout, Values, tuning

_BEAM, _LOOK_ROUNDS, _ROUNDS = 2, 4, 14
_MOST_LOOKED, _MOST_FITTED = 12, 5  # layouts, of one kind of move
_GAIN = 0.01  # in merit, which is the logarithm of the cost

Move = Callable[[Fitter, Candidate], Iterable[Candidate]]


def band(values: Values) -> int:
    """Tunings are alike where they serve one odd order: from below it, or from a hair above."""
    return math.ceil((0.97 * tuning(values) - 1) / 2)


def signature(candidate: Candidate) -> Hashable:
    return candidate.layout, tuple(map(band, candidate.values))


def _duties(candidate: Candidate) -> Counter[tuple[str, int]]:
    pairs = zip(candidate.layout.slots, candidate.values, strict=True)
    return Counter((slot.bus, band(values)) for slot, values in pairs)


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

    def _best(self, count: int | None, most: int) -> list[Candidate]:
        """Of those worth working on: one that passes for nothing is not."""
        worth = (x for x in self.ranked() if (x.cost or x.miss > NEARLY) and self.is_lean(x))
        return list(islice((x for x in worth if count in (None, len(x.layout.slots))), most))

    def is_lean(self, candidate: Candidate) -> bool:
        """Whether it needs all that it buys: no part of it does as well alone."""
        own = _duties(candidate)
        parts = (
            other
            for other in self.found.values()
            if _duties(other) < own and other.layout.removed == candidate.layout.removed
        )
        return all(part.merit > candidate.merit + _gain(part) for part in parts)

    def explore(self) -> None:
        self.try_all([nothing := Candidate(Layout())])
        if self.ranked()[0].miss <= 0:
            return
        self.try_all(self._proposals([nothing], moves.rebanked))
        # What suits a bank depends on the filter beside it, so each choice gets a first branch.
        parents, most = [*self._best(0, 3), *self._best(1, 1)], self.brief.wishes.most_branches
        # Where taking a bank out is enough, nothing is cheaper, and the rest are alternatives.
        is_free = any(not x.cost and x.miss <= 0 for x in self.found.values())
        for count in range(1, most + 1):
            (before,) = self._best(None, 1)
            self.try_all(self._proposals([x for x in parents if len(x.values) < most], moves.added))
            self.try_all(self._proposals(self._best(count, 1), moves.switched, moves.rebanked))
            self.try_all(self._proposals(self._best(count, 1), moves.reshaped))
            parents = self._best(count, _BEAM)
            (best,) = self._best(None, 1)
            if is_free and best.miss <= NEARLY:
                return
            if count > 1 and best.merit > before.merit - _gain(before):
                break
        for _ in range(3):
            last_moves = moves.reshaped, moves.rebanked, moves.switched
            self.try_all(self._proposals(self._best(None, 1), *last_moves))
