"""A design that meets its constraints over the whole box of tolerances.

The search holds the constraints under a few deviations. The winner's own worst ones then join
them, and the search runs again, until the winner has none left that fails.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np

from harmsim.circuit.model import Circuit
from harmsim.circuit.units import Value
from harmsim.doubts.reading import Judge, Reading, Setting
from harmsim.doubts.together import held_together, metered_a
from harmsim.limits.limit import Limit
from harmsim.limits.standards import all_limits
from harmsim.phasor.angles import judged
from harmsim.phasor.solve import solve
from harmsim.search.extremes import Extremes, extremes
from harmsim.search.held import MARGIN, goal_limits, overshoot
from harmsim.search.run import Found, Settings, search
from harmsim.search.worst import FAR_INSIDE, Box, Deviations, unstable_case, worst_cases
from harmsim.study.model import Design

_MOST_ROUNDS, _NEW_A_ROUND = 10, 3

LimitsOf = Callable[[Circuit], Sequence[Limit]]
Failing = tuple[float, int, Deviations]  # by how much, the place of the operating case, and where


def _limits_under(setting: Setting, reading: Reading | None, circuit: Circuit) -> Sequence[Limit]:
    goal = setting.design.goal
    assert goal
    if reading is None:
        return goal_limits(goal, judged(solve(circuit)))
    return Judge(circuit, setting, goal.comply, any_angles=True).limits(reading)


def held_limits(design: Design) -> list[list[LimitsOf]]:
    """For each case of a fixed design, what its search holds: as written, then under its doubts."""
    circuits, amps = [design.circuit(case) for case in design.cases], 0.0
    if design.strict:
        fundamentals_a = [solve(circuit).source.fundamental_rms for circuit in circuits]
        amps = float(metered_a(fundamentals_a, design.whole.plant.base_a))
    held: list[list[LimitsOf]] = []
    for case, circuit in zip(design.cases, circuits, strict=True):
        setting = Setting(design, case, amps)
        readings = [None, *(held_together(circuit, setting) if design.strict else ())]
        held.append([partial(_limits_under, setting, reading) for reading in readings])
    return held


def _overshoots(limits_of: LimitsOf, circuit: Circuit) -> dict[str, Value]:
    limits = enumerate(limits_of(circuit))
    return {str(k): overshoot(limit, circuit.plant, MARGIN / 2) for k, limit in limits}


def _failing_over(box: Box, limits_of: LimitsOf) -> Iterator[tuple[float, Deviations]]:
    worst = worst_cases(box, partial(_overshoots, limits_of), floor=FAR_INSIDE - 1).values()
    return ((x.value, x.at) for x in worst if x.value > 0)


def _failing_as_written(
    box: Box, limits_of: LimitsOf, found: Extremes
) -> Iterator[tuple[float, Deviations]]:
    """The study's limits are at their worst in `found`. Only the goal's own need a search."""
    nominal = judged(solve(box.circuit))
    usual = {(x.name, x.standard) for x in all_limits(nominal, any_angles=True)}

    def own_limits(circuit: Circuit) -> list[Limit]:
        return [x for x in limits_of(circuit) if (x.name, x.standard) not in usual]

    points = list(found.values())
    units = np.array([box.unit(at) for at in points])
    for values in box.measured(partial(_overshoots, limits_of), units).values():
        if values.max() > 0:
            yield float(values.max()), points[values.argmax()]
    if own_limits(box.circuit):
        yield from _failing_over(box, own_limits)


def _failing(design: Design, boxes: Sequence[Box], found: Sequence[Extremes]) -> Iterator[Failing]:
    for place, (as_written, *doubted) in enumerate(held_limits(design)):
        box = boxes[place]
        listed = [_failing_as_written(box, as_written, found[place])]
        listed += [_failing_over(box, limits_of) for limits_of in doubted]
        yield from ((value, place, at) for value, at in chain(*listed))
        if (at := unstable_case(box)) is not None:
            yield float("inf"), place, at


def search_robust(
    design: Design, settings: Settings, tolerance_pct: Mapping[str, tuple[float, float]] | None
) -> Found:
    """The objective is taken at nominal values. Every round has the whole budget."""
    scenarios: list[tuple[int, Deviations]] = []
    evaluations, nearest = 0, None
    for round_number in range(_MOST_ROUNDS):
        # A worst case inside the box moves with the design, so later rounds aim further inside.
        found = search(design, settings, scenarios, MARGIN * 4 ** max(0, round_number - 2))
        evaluations += found.evaluations
        whole = found.design.whole.circuit(found.design.branches())
        boxes = [Box(found.design.circuit(case), tolerance_pct, whole) for case in design.cases]
        worst = tuple(map(extremes, boxes))
        failing = sorted(_failing(found.design, boxes, worst), key=lambda x: -x[0])
        distinct = list({(k, *at.items()): (k, at) for _, k, at in failing}.values())
        miss = sum(value for value, _, _ in failing)
        if nearest is None or miss < nearest[0]:
            nearest = miss, replace(found, failing=tuple(distinct), extremes=worst)
        fresh = [pair for pair in distinct if pair not in scenarios]
        if not fresh or not design.free:
            break
        for place in range(len(design.cases)):
            scenarios += [pair for pair in fresh if pair[0] == place][:_NEW_A_ROUND]
    assert nearest
    return replace(nearest[1], evaluations=evaluations)
