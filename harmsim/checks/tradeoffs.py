"""Trade-offs on phasors: a sweep of one parameter, and the Pareto front of two indices."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from harmsim.checks.crosscheck import solve_design
from harmsim.checks.design import missed_limits, with_every_limit
from harmsim.checks.doubts import doubted
from harmsim.errors import InputError, NoDesignError, suggest
from harmsim.results.records import frame, plain
from harmsim.search.run import Settings, search
from harmsim.solution.indices import INDICES, is_maximized
from harmsim.study.model import UNFILTERED, Design, Study, rewritten
from harmsim.study.read import build_study

if TYPE_CHECKING:
    import pandas as pd

MOST_POINTS = 10_000
_TIE_BREAK = 1e-3


@dataclass(frozen=True)
class Tradeoff:
    """One row a point: `axes` first, then `feasible`, the free values and every index."""

    kind: str
    study: Study
    design: str
    axes: tuple[str, ...]
    free: tuple[str, ...]
    rows: tuple[dict[str, Any], ...]

    def to_dict(self) -> dict[str, Any]:
        head = {"study": self.study.path, "design": self.design, "axes": self.axes}
        return plain(head | {"points": self.rows})

    def table(self) -> "pd.DataFrame":
        return frame(list(self.rows))


def _row(design: Design, settings: Settings) -> dict[str, Any]:
    """The design solved, after a search if it has free parameters."""
    try:
        found = search(with_every_limit(design) if design.strict else design, settings)
        result = doubted(solve_design(fixed := found.design), fixed)
    except (InputError, NoDesignError):  # a point with no steady state is part of the picture
        return {"feasible": False, "compliant": False, "doubts": []} | dict.fromkeys(
            [*design.free, *INDICES]
        )
    stable = result.stable is not False
    missed = missed_limits(found, result) if design.goal else ()
    return {
        "feasible": stable and not missed,
        "compliant": result.compliant,
        "doubts": [doubt.name for doubt in result.doubts],
        **{name: fixed.parameters[name] for name in design.free},
        **{name: result.worst_index(name) if stable else None for name in INDICES},
        **({"deciding_case": result.deciding.name} if result.cases else {}),
    }


def _plant_numbers(document: dict[str, Any]) -> dict[str, str]:
    """The place of each of the plant's numbers, by that place and by its element's name."""
    places: dict[str, Any] = {}
    for kind, tables in document.items():
        rewritten(tables, kind, places.setdefault)
    numbers = {x: x for x in places if not x.endswith((".bus", ".name", "_bus"))}
    for place in list(numbers):
        kind, number, *rest = [*place.split(".", 2), ""]
        if isinstance(document[kind], list) and "name" in (
            table := document[kind][int(number) - 1]
        ):
            numbers.setdefault(f"{kind}.{table['name']}.{rest[0]}", place)
    return numbers


def check_point_count(count: int) -> None:
    if not 2 <= count <= MOST_POINTS:
        raise InputError(f"--points: {count} is not allowed. Give 2 to {MOST_POINTS:,}")


def sweep(
    study: Study,
    design_name: str | None,
    parameter: str,
    values: Sequence[float],
    settings: Settings,
) -> Tradeoff:
    """`parameter` is any number, as `1.tuning`, `supply.x_over_r` or `load.pumps.p_kw`."""
    check_point_count(len(values))
    design = study.design_named(design_name)
    document = copy.deepcopy(dict(study.document))
    listed = document.pop("design", [])
    own = [table for table in listed if table["name"] == design.name]
    # A case may name another design's branch.
    named = [x for x in listed if x not in own and any("name" in b for b in x.get("branch", []))]
    places = {name: name for name, x in design.parameters.items() if not name.endswith(".bus")}
    known = places | _plant_numbers(document)
    if parameter not in known:
        raise InputError(
            f"{study.path}: --parameter: {parameter!r} is not a number of this study. "
            f"{suggest(parameter, known)}"
        )

    # The limits rest on the maximum demand, which a lighter load does not lower.
    moves_load = parameter.startswith("load.") and not parameter.endswith(".demand_a")
    rows, demand_a = [], study.terms.demand_a if moves_load else None
    for value in values:
        change = {known[parameter]: float(value)}
        tables = [{**own[0], "branch": design.with_values(change).written_tables()}] if own else []
        moved = {name: rewritten(table, name, change.get) for name, table in document.items()}
        # Through the door again, so that a value out of range gets the usual message.
        point = build_study(
            moved | {"design": [*tables, *named]}, study.path, default_demand_a=demand_a
        )
        row = _row(
            point.held(design.strict).design_named(design.name if own else UNFILTERED), settings
        )
        rows.append({parameter: float(value)} | row)
    free = tuple(name for name in design.free if name != parameter)
    return Tradeoff("sweep", study, design.name, (parameter,), free, tuple(rows))


def pareto(
    study: Study,
    design_name: str | None,
    objectives: Sequence[str],
    points: int,
    settings: Settings,
) -> Tradeoff:
    """The best of the first index under a ladder of bounds on the second, so dents show too."""
    check_point_count(points)
    design = study.design_named(design_name)
    for name in objectives:
        if name not in INDICES:
            raise InputError(f"--objectives: {name!r} is not an index. {suggest(name, INDICES)}")
    if len(objectives) != 2 or objectives[0] == objectives[1]:
        raise InputError("--objectives: give two different indices, such as cost and thd_v_pct")
    if not design.free or not design.goal:
        raise InputError(
            f"{study.path}: design {design.name!r} has no free parameter to trade. Give some "
            f"a {{ min, max }}"
        )
    goal, (first, second) = design.goal, objectives
    sign = {name: -1.0 if is_maximized(name) else 1.0 for name in objectives}

    def best(weights: dict[str, float], bound: float | None = None) -> dict[str, Any]:
        require = dict(goal.require)
        if bound is not None:
            require[second] = {
                **require.get(second, {}),
                "max" if sign[second] > 0 else "min": bound,
            }
        signed = {name: sign[name] * weight for name, weight in weights.items()}
        return _row(
            replace(design, goal=replace(goal, weights=signed, maximize=False, require=require)),
            settings,
        )

    ends = [best({first: 1.0}), best({second: 1.0})]
    if not all(end["feasible"] for end in ends):
        raise NoDesignError(
            f"{study.path}: no design is feasible. `harmsim design` shows the nearest, and "
            "what it misses"
        )
    spans = {name: abs(ends[0][name] - ends[1][name]) or 1.0 for name in objectives}
    bounds = np.linspace(ends[0][second], ends[1][second], points)[1:-1]
    weights = {first: 1 / spans[first], second: _TIE_BREAK / spans[second]}
    found = [row for row in (*ends, *(best(weights, float(b)) for b in bounds)) if row["feasible"]]

    front: list[dict[str, Any]] = []
    for row in sorted(found, key=lambda row: [sign[name] * row[name] for name in objectives]):
        if not front or sign[second] * (front[-1][second] - row[second]) > 1e-4 * spans[second]:
            front.append({name: row[name] for name in objectives} | row)
    return Tradeoff("pareto", study, design.name, (first, second), tuple(design.free), tuple(front))
