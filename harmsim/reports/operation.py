"""How a design must be switched for its verdict to hold."""

from collections import defaultdict

from harmsim.circuit.elements import Branch
from harmsim.results.result import Result
from harmsim.text import listed


def _held_back(result: Result, branch: Branch) -> list[str]:
    by_count = defaultdict(list)
    for case in result.cases:
        on = sum(x.steps for x in case.circuit.branches if x.label == branch.label)
        if on < branch.steps and branch.bus in case.circuit.plant.place:
            by_count[on].append(repr(case.name))
    return [
        f"{f'at {on} of its {branch.steps} steps' if on else 'off'} in {listed(cases)}"
        for on, cases in by_count.items()
    ]


def switching(result: Result) -> list[str]:
    """What the cases and the stages took for granted."""
    branches = result.whole.branches
    said = [
        f"Branch {branch.label} must be {listed(plan)}. That needs a control, or an operating rule."
        for branch in branches
        if (plan := _held_back(result, branch))
    ]
    in_order = "Switch the branches on in the order of their numbers, and off in reverse."
    return [*said, in_order] if len(branches) > 1 else said
