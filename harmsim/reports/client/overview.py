"""The tables that open a client's report: before and after, and what was checked."""

from harmsim.limits.limit import Limit
from harmsim.reports.plant_tables import bus_thd_pct, highest
from harmsim.reports.table import DOUBTFUL, ERROR, FAIL, PASS, Table
from harmsim.reports.words import capital
from harmsim.results import examined as checks
from harmsim.results.examined import Examined
from harmsim.results.result import Result

_QUESTIONS = {
    checks.CROSS_CHECK: "Does an independent simulation, in ngspice, give the same figures?",
    checks.CASES: "Is every limit met in every operating case, with parts at their nominal values?",
    checks.TOLERANCES: "Is every limit still met with the parts and the supply at their worst?",
    checks.DOUBTS: "Does a pass hold under other values of what the study left unstated?",
    checks.ENERGIZING: "How high are current and voltage at switching on? No limit applies.",
    checks.RECTIFIER: "Is every limit met with the rectifier itself simulated, at nominal values?",
}
_OUTCOMES = {checks.PASSED: PASS, checks.FAILED: FAIL, checks.DOUBTED: DOUBTFUL}
_OUTCOMES |= {checks.DONE: "done", checks.ERROR: ERROR, checks.SKIPPED: "not reached"}


def checklist(result: Examined) -> Table:
    rows = [[capital(k), _QUESTIONS[k], _OUTCOMES[x]] for k, x in result.checks.items()]
    return Table("checks", "What was checked", ["Check", "What it asks", "Outcome"], rows)


def _tightest(result: Result, name: str) -> Limit | None:
    own = (x for x in result.limits if x.name == name and not x.doubt)
    return max(own, key=lambda limit: limit.used, default=None)


def before_and_after(result: Examined, before: Result | None) -> Table:
    stages = {"Before": before, "After" if before else "Nominal": result}
    stages |= {"With the real rectifier": result.bridged}
    shown = {k: x for k, x in stages.items() if x and x.stable is not False}
    rows, bounds = list[list[object]](), list[float]()
    for caption, index, name in (
        ("Voltage distortion (THD), %", "thd_v_pct", "thd_v"),
        ("Current distortion (TDD), %", "tdd_pct", "tdd"),
        ("Power factor (displacement), %", "displacement_pf_pct", ""),
    ):
        limit = _tightest(result, name) if result.stable is not False else None
        values = [x.worst_index(index) for x in shown.values()]
        values.append(float(limit.value) if limit and result.worst_cases else None)
        rows.append([caption, *values, limit and float(limit.limit)])
        bounds += [float(limit.limit)] if limit else []
    if result.whole.plant.links:
        tops = (highest(highest(bus_thd_pct(x))) for x in shown.values())
        rows.append(["Highest THD of any bus, %", *tops, None, None])
    columns = ["At the utility's connection", *shown, "At worst tolerances", "Limit"]
    note = "Each figure is in the operating case where it is worst. " * bool(result.cases)
    note += "Each harmonic order and each capacitor has limits of its own too."
    if result.whole.plant.links:
        note += " A bus inside the plant is judged only where the study gives it limits."
    title = "Before and after" if before else "The plant as it is"
    return Table("before-and-after", title, columns, rows if shown else [], note, bounds=bounds)
