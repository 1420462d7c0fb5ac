"""The tables of a validated or solved study."""

from harmsim.reports.names import index_captions
from harmsim.reports.status import status_of, unfinished
from harmsim.reports.table import DISAGREES, ERROR, PAGE_ROWS, PASS, Table
from harmsim.reports.words import Worded
from harmsim.results.outcome import StudyResult
from harmsim.results.result import Result

SUMMARY_COLUMNS = ["Design", "Verdict", "THDv, %", "TDD, %", "PF, %", "Worst error"]
RESONANCE_COLUMNS = ["Kind", "Order", "Frequency, Hz", "Impedance, Ω"]


def summary_row(result: Result) -> list[object]:
    shown = (
        result.worst_index(name) if result.stable is not False else None
        for name in ("thd_v_pct", "tdd_pct", "pf_pct")
    )
    check = result.cross_check
    return [result.name, status_of(result), *shown, check.worst_error if check else None]


def summary(study: StudyResult) -> Table:
    rows = [[*summary_row(result), result.deciding.name] for result in study.results]
    rows += [[name, ERROR, *[None] * 5] for name in unfinished(study)]
    notes, unused = [], []
    if study.study.terms.unknown_angles in ("worst", "iec"):
        notes.append("Each figure has the unknown angles as the verdict takes them.")
    if any(result.worst_cases for result in study.results):
        notes.append("Verdicts are the worst case's, and figures nominal.")
    if study.unfiltered.cases:
        notes.append("Each figure is at the PCC, in the operating case where it is worst.")
    else:
        unused.append("Deciding case")
    if not any(result.cross_check for result in study.results):
        unused.append("Worst error")
    columns = [*SUMMARY_COLUMNS, "Deciding case"]
    return Table("summary", "Summary", columns, rows, " ".join(notes)).without(unused)


def indices(result: Result, before: Result | None) -> Table:
    """`result` is one case's."""
    columns = {"Before": before.figures} if before else {}
    note = "Volts and amperes are rms, per phase."
    if result.envelope:
        columns[Worded("As judged", "After, as judged" if before else "")] = result.figures
        note += " The later columns are of one circuit, whose angles reach the deciding limit."
    for domain, record in result.domains.items():
        columns[Worded(domain.capitalize(), f"After, {domain}" if before else "")] = record
    rows = [
        [caption, *(record["indices"][name] for record in columns.values())]
        for name, caption in index_captions(result.circuit.terms.prices).items()
    ]
    title = "Before and after" if before else "Indices"
    title += " at the PCC" if result.circuit.plant.links else ""
    title += f", in case {result.name!r}" if result.of_design else ""
    return Table("indices", title, ["Index", *columns], rows, note, bounds=[100])


def resonances(result: Result) -> Table:
    plant = result.whole.plant
    rows = [
        [bus, case.name, peak.kind, peak.order, peak.order * plant.frequency_hz, peak.ohm]
        for case in result.each_case
        for bus, found in case.bus_resonances.items()
        for peak in found
    ]
    rows.sort(key=lambda row: plant.place[str(row[0])])
    title = f"Resonances seen from {'each bus' if plant.links else 'the bus'}"
    table = Table("resonances", title, ["Bus", "Case", *RESONANCE_COLUMNS], rows, "", PAGE_ROWS)
    return table.without(unused_columns(result))


def unused_columns(result: Result) -> list[str]:
    """One bus needs no name, and nor does one case."""
    return ["Bus"] * (not result.whole.plant.links) + ["Case"] * (not result.cases)


def cross_check(study: StudyResult) -> Table:
    rows = [
        [
            case.title,
            check.worst_error,
            check.error_limit,
            PASS if check.agrees else DISAGREES,
            check.effort.estimated_error,
            check.effort.cycles,
            max(check.effort.steps_per_cycle),
            check.effort.runs,
        ]
        for result in study.results
        for case in result.each_case
        if (check := case.cross_check)
    ]
    columns = ["Circuit", "Worst error", "Limit", "Verdict", "Own estimate", "Cycles"]
    voltages = "each bus's voltage" if study.study.plant.links else "the bus voltage"
    note = (
        "Worst error is the largest relative difference between ngspice and the phasors, in "
        f"magnitude and phase, over every order of {voltages}, the source current and each "
        "capacitor's voltage and current. The simulation's own estimate uses no phasor."
    )
    has_runs = any(row[-1] != 1 for row in rows)
    note += " Where parts differ by order, groups of orders are run apart and added." * has_runs
    table = Table("cross-check", "Cross-check", [*columns, "Steps a cycle", "Runs"], rows, note)
    return table.without(() if has_runs else ["Runs"])
