"""What each branch of a suggestion is for, and which limit sets its size."""

from harmsim.checks.suggest import Suggested
from harmsim.limits.limit import Limit
from harmsim.reports import limit_words, money, names
from harmsim.reports.section import Section
from harmsim.reports.table import Table
from harmsim.reports.words import Worded
from harmsim.results.result import Result
from harmsim.text import figure

_REQUIRED = {
    "duty_pct": "the capacitors' own duty",
    "source_kvar": "the bound on reactive power",
    "pf_pct": "the power factor that is required",
    "displacement_pf_pct": "the power factor that is required",
}


def sized_by(result: Result, limit: Limit) -> str:
    if not limit.signal:
        return _REQUIRED.get(limit.name, f"the bound on {names.limit_phrase(limit.name)}")
    return f"the {limit_words.subject(limit)}{limit_words.where(result, limit)} ({limit.standard})"


def explanation(found: Suggested, result: Result) -> tuple[str, ...]:
    said = list(found.remarks)
    for purpose in found.purposes:
        size = (
            f" Its size is set by {sized_by(result, purpose.sized_by)}." if purpose.sized_by else ""
        )
        said.append(purpose.words + size)
    return tuple(said)


def section(found: Suggested, result: Result, title: str) -> Section:
    rows = [
        [
            str(n),
            branch.kind,
            branch.bus,
            branch.connection,
            branch.steps,
            table.get("nameplate_kvar"),
            branch.ratings["C1"].rated_kv,
            " and ".join(map(figure, table.get("tunings") or [table.get("tuning")])),
        ]
        for n, (branch, table) in enumerate(
            zip(result.whole.branches, found.design.tables, strict=True), 1
        )
    ]
    columns = [
        "Branch",
        "Kind",
        "Bus",
        "Connection",
        "Steps",
        "Nameplate, kvar",
        "Rated, kV",
        "Tuning",
    ]
    table = Table("suggested", "The branches, in the order to switch them on", columns, rows)
    unused = [] if result.whole.plant.links else ["Bus"]
    return Section("Suggestion", (table.without(unused),), summary=explanation(found, result))


def comparison(results: tuple[Result, ...]) -> Table:
    rows = []
    for result in results:
        if found := result.finding(Suggested):
            losses_kw = result.worst_index("filter_loss_kw")
            tightest = Worded(
                limit_words.subject(found.nearest), names.limit(found.nearest.name).words
            )
            rows.append([result.name, found.cost, losses_kw, found.margin_pct, tightest])
    prices = results[0].circuit.terms.prices
    cost = money.caption("Lifetime cost", prices)

    note = "Margin is what the tightest limit has left, at the worst case and tolerances."
    columns = [
        "Design",
        cost.words if prices.currency else cost,
        "Losses, kW",
        "Margin, %",
        "Tightest limit",
    ]
    return Table("suggestions", "The suggestions", columns, rows, note)
