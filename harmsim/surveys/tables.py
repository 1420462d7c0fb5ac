"""A survey in words and tables, for the terminal and the page alike."""

from collections.abc import Iterable, Sequence
from typing import Any

from harmsim import text
from harmsim.measured.logs.stamps import shown_time
from harmsim.measured.request import listed
from harmsim.reports.table import FAIL, PASS, Table
from harmsim.surveys.judge import Check
from harmsim.surveys.result import STATISTICS, Survey

_NEAREST = 3


def title(survey: Survey) -> str:
    return f"Survey of {listed((path.name for path in survey.log.files), 3)}"


def _standards(checks: Iterable[Check]) -> str:
    return text.listed(list(dict.fromkeys(check.standard for check in checks)))


def headline(survey: Survey) -> str:
    if survey.compliant is None:
        return "No verdict: a study, given with --study, sets the limits"
    if survey.compliant:
        return f"Meets {_standards(survey.checks)}" + ", as far as this log shows" * bool(
            survey.warnings
        )
    return f"Fails {_standards(survey.broken)}"


def basis(survey: Survey) -> list[str]:
    if not survey.judge:
        return []
    site = survey.judge.site
    base = "nominal voltage" if survey.judge.is_of_nominal else "their fundamental"
    return [
        f"Limits are those of {site.path}, at {site.nominal_kv:g} kV. Voltages are in percent of "
        f"{base}, and currents of a demand of {site.demand_a:,.5g} A, with Isc / IL = "
        f"{site.short_circuit_a / site.demand_a:,.4g}."
    ]


def _limits(key: str, heading: str, checks: Iterable[Check], note: str = "") -> Table:
    columns = ("Standard", "Name", "Channel", "Rule", "Value", "Limit", "Unit", "From", "Result")
    rows = [
        (
            *(check.standard, check.name, check.channel, str(check.rule)),
            *(check.value, check.limit, check.unit.strip(), shown_time(check.start_s)),
            FAIL if check.is_broken else PASS,
        )
        for check in checks
    ]
    return Table(key, heading, columns, rows, note)


def every_limit(survey: Survey) -> Table:
    return _limits("limits", "Every limit", survey.checks)


def deciding_limits(survey: Survey, most: int) -> Table:
    """Each limit's worst phase and rule: the broken ones, then the nearest of each quantity."""
    worst: dict[tuple[str, str], Check] = {}
    for check in sorted(survey.checks, key=lambda check: -check.share):
        worst.setdefault((check.standard, check.name), check)
    broken = [check for check in worst.values() if check.is_broken]
    met: dict[tuple[str, str], list[Check]] = {}
    for check in worst.values():
        held = met.setdefault((check.standard, check.quantity), [])
        if not check.is_broken and (len(held) < _NEAREST or not check.order):
            held.append(check)
    shown = [*broken[:most], *(check for held in met.values() for check in held)]
    more = f" ({len(broken) - most} more are broken)" if len(broken) > most else ""
    note = "Each at its worst phase, rule and period. limits.csv has them all."
    return _limits("deciding", f"Limits that are broken, or nearest{more}", shown, note)


def _cells(held: dict[str, float] | None) -> Sequence[float | None]:
    return [(held or {}).get(key) for key in STATISTICS]


def channels(survey: Survey) -> Table:
    rows = []
    for trend in survey.log.trends:
        record = survey.channels[trend.name]
        first = next((h["rms"] for h in record["harmonics"] if h["order"] == 1), None)
        sizes = [(h["percent"]["p95"], h["order"]) for h in record["harmonics"] if h["percent"]]
        largest = sorted((pair for pair in sizes if pair[1] > 1), reverse=True)[:4]
        said = ", ".join(f"{order}: {pct:.3g}%" for pct, order in largest)
        whole = f"{first['p95']:,.5g} {trend.unit}" if first else "-"
        rows.append((trend.name, *_cells(record["thd_pct"]), whole, said))
    columns = ("Channel", "THD p95 %", "p99", "max", "Fundamental p95", "Largest orders at p95")
    return Table("channels", "Channels, over the whole log", columns, rows)


def _order_rows(record: dict[str, Any]) -> list[tuple[Any, ...]]:
    return [(h["order"], *_cells(h["percent"]), *_cells(h["rms"])) for h in record["harmonics"]]


def orders(survey: Survey, name: str) -> Table:
    record = survey.channels[name]
    unit = "V" if record["quantity"] == "voltage" else "A"
    columns = ["Order", *(f"{key} {of}" for of in ("%", unit) for key in STATISTICS)]
    rows = _order_rows(record)
    width = 7 if any(row[4] is not None for row in rows) else 4
    return Table("orders", name, columns[:width], [row[:width] for row in rows])


def percentiles(survey: Survey) -> Table:
    columns = ["Channel", "Quantity", "Order"]
    columns += [f"{key} {of}" for of in ("%", "rms") for key in STATISTICS]
    rows = [
        (name, record["quantity"], *row)
        for name, record in survey.channels.items()
        for row in _order_rows(record)
    ]
    return Table("percentiles", "Percentiles", columns, rows)
