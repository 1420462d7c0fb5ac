"""The standards by the names that a study's `comply` uses. A new one is one more row."""

from collections.abc import Callable, Iterable

from harmsim.limits import ieee18, ieee519
from harmsim.limits.limit import Limit
from harmsim.solution.solution import Solution

STANDARDS: dict[str, Callable[[Solution, bool], list[Limit]]] = {
    "ieee519": lambda solution, any_angles: ieee519.limits(solution),
    "ieee18": ieee18.limits,
}


def all_limits(
    solution: Solution, standards: Iterable[str] = STANDARDS, any_angles: bool = False
) -> tuple[Limit, ...]:
    """`any_angles` asks for limits that hold whatever the harmonics' phase angles are."""
    return tuple(limit for name in standards for limit in STANDARDS[name](solution, any_angles))
