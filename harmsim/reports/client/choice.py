"""Which design a report recommends, and what each costs."""

from typing import NamedTuple

from harmsim.reports import money, names
from harmsim.reports.status import status_of
from harmsim.reports.table import DOUBTFUL, PASS, Table
from harmsim.results.examined import Examined
from harmsim.results.outcome import StudyResult
from harmsim.results.result import Result
from harmsim.solution.indices import costs


class Cost(NamedTuple):
    """At nominal values, in the case that costs the most."""

    lifetime: float
    capacitors: float
    reactors: float
    losses_kw: float

    @property
    def parts(self) -> float:
        return self.capacitors + self.reactors


def _cost_in(case: Result) -> Cost:
    items, indices = costs(case.as_judged), case.figures["indices"]
    capacitors, reactors = (
        float(sum(items.get(label, 0) for label, _ in case.circuit.own_parts(kind)))
        for kind in "CL"
    )
    lifetime = capacitors + reactors + float(items["energy"])
    return Cost(lifetime, capacitors, reactors, indices["filter_loss_kw"])


def cost_of(result: Result) -> Cost:
    return max(map(_cost_in, result.each_case))


def _used(result: Examined) -> float:
    return max((x.used for x in (*result.limits, *result.violations)), default=0.0)


def _rank(result: Examined) -> tuple[int, float]:
    if (status := status_of(result)) in (PASS, DOUBTFUL):
        return int(status == DOUBTFUL), cost_of(result).lifetime
    return 2 + (result.stable is False), _used(result)


def examined(study: StudyResult) -> list[Examined]:
    """Those that `harmsim report` judged. Another command's study has none."""
    return [result for result in study.judged if isinstance(result, Examined)]


def leading(study: StudyResult) -> Examined:
    """The cheapest that passes with no doubt, else with one, else the nearest to passing."""
    return min(examined(study), key=_rank)


def _figures(result: Examined) -> list[object]:
    if result.stable is False:
        return [None] * 6
    cost, pf_pct = cost_of(result), result.worst_index("displacement_pf_pct")
    limits = (*result.limits, *(result.bridged.limits if result.bridged else ()))
    tightest = max(limits, key=lambda limit: limit.used)
    margin = names.limit(tightest.name), 100 * tightest.used
    return [cost.parts, cost.losses_kw, cost.lifetime, pf_pct, *margin]


def comparison(study: StudyResult) -> Table:
    rows = [[x.name, status_of(x), *_figures(x)] for x in examined(study)]
    parts, lifetime = (money.caption(x, study.study.terms.prices) for x in ("Parts", "Lifetime"))
    columns = ["Design", "Verdict", parts, "Losses, kW", lifetime, "Lowest PF, %"]
    columns += ["Tightest limit", "Used, %"]
    note = f"Used is the share of that limit, at the worst case. {money.basis(study.study)}"
    return Table("designs", "The designs side by side", columns, rows, note)
