"""What a pass depends on that the study did not state."""

from harmsim.reports import limit_words, names
from harmsim.reports.section import Section
from harmsim.reports.table import PAGE_ROWS, Table
from harmsim.reports.tables import unused_columns
from harmsim.reports.words import Worded, capital
from harmsim.results.doubt import Doubt
from harmsim.results.result import Result
from harmsim.text import listed


def reason(result: Result, doubt: Doubt) -> str:
    """What would break and when, or else what the study has marked."""
    worst = doubt.worst
    return f"{doubt.when}, {limit_words.against(result, worst)}" if worst else doubt.when


def proviso(result: Result) -> str:
    """For the headline: on what, by how much it would fail, and what to do."""
    worst = max(result.doubts, key=lambda doubt: doubt.used)
    subjects = listed([doubt.subject for doubt in result.doubts])
    failure = f": {reason(result, worst)}" if worst.violations else ""
    return f"rests on {subjects}{failure}. {worst.ask}"


def lines(result: Result) -> tuple[str, ...]:
    said = {x.name: f"{capital(reason(result, x))}. {x.settle}" for x in result.doubts}
    return tuple(Worded(f"({name}) {line}", line) for name, line in said.items())


def section(result: Result) -> Section:
    rows = [
        [
            Worded(doubt.name, capital(doubt.subject)),
            names.limit(limit.name),
            limit.standard,
            limit.value,
            limit.limit,
            limit.case,
        ]
        for doubt in result.doubts
        for limit in doubt.violations
    ]
    columns = ["Doubt", "Limit", "From", "Value", "Allowed", "Case"]
    note = "Each doubt is judged alone, on phasors. Together they can be worse."
    table = Table(
        "doubts", "What would break under each doubt", columns, rows, note, PAGE_ROWS, all_fail=True
    )
    intro = "The study leaves these things unstated. With another likely value, a limit breaks."
    return Section("Doubts", (table.without(unused_columns(result)),), brief=(), intro=intro)
