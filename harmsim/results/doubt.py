"""An assumption that the study left unstated, under whose other value a passing design fails."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from harmsim.limits.limit import Limit, worst_of_each
from harmsim.results.records import limit_record


@dataclass(frozen=True)
class Doubt:
    name: str
    subject: str  # what the pass depends on
    when: str  # the other value, where `worst` is; with no violation, what the study has marked
    violations: tuple[Limit, ...]  # none where the other value is not known
    ask: str  # what to measure or write, in a few words
    settle: str  # and in full
    fails: bool = False  # the design, though it has no violation

    @property
    def worst(self) -> Limit | None:
        return max(self.violations, key=lambda limit: limit.used, default=None)

    @property
    def used(self) -> float:
        return self.worst.used if self.worst else 0.0

    def record(self) -> dict[str, Any]:
        violations = [limit_record(limit) for limit in self.violations]
        return {
            "name": self.name,
            "violations": violations,
            "settle": self.settle,
            "when": self.when,
        }


def merged(doubts: Iterable[Doubt]) -> tuple[Doubt, ...]:
    """One for each name, with each limit at its worst."""
    by_name: dict[str, Doubt] = {}
    for doubt in doubts:
        both = (by_name.get(doubt.name, doubt), doubt)
        violations = worst_of_each(limit for one in both for limit in one.violations)
        by_name[doubt.name] = replace(max(both, key=lambda x: x.used), violations=violations)
    return tuple(by_name.values())
