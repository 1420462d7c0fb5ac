"""A real bridge beside the usual method."""

from typing import Any

from harmsim.checks.rectifier import Rectified, spectrum_rows
from harmsim.reports import names
from harmsim.reports.section import Section, drawing
from harmsim.reports.table import Table
from harmsim.reports.words import Worded, rounded
from harmsim.results.result import Result
from harmsim.spice import bridge

_USUAL = "the spectrum drawn without the filter, as fixed current sources."


def severity(found: Rectified) -> float:
    return found.used


def section(found: Rectified, result: Result, title: str) -> Section:
    run, usual, real = found.run, *result.domains.values()
    rows: list[list[Any]] = [
        [names.INDEX_CAPTIONS[name], usual["indices"][name], real["indices"][name]]
        for name in ("thd_v_pct", "tdd_pct", "pf_pct")
    ]
    plant = result.circuit.plant
    if plant.links:
        thds_pct = (x["buses"][found.bridge.bus]["thd_v_pct"] for x in (usual, real))
        rows.append([f"THDv of {found.bridge.bus}, %", *thds_pct])
    for order in sorted(
        sorted(plant.orders[1:], key=lambda h: -abs(run.solution.source.phasors[h]))[:6]
    ):
        amps = [
            abs(solution.source.at(plant.orders)[plant.orders.index(order)])
            for solution in (result.phasor, run.solution)
        ]
        rows.append([f"Source current of order {order}, A", *amps])
    rows = [
        [*row, 100 * (row[1] / row[2] - 1) if row[1] is not None and row[2] else None]
        for row in rows
    ]
    spectrum = [list(row.values()) for row in spectrum_rows(run, found.bridge)]
    broken = [x.name for x in found.usual_violations]
    predicted = (" ".join(broken), ", ".join(map(names.limit_phrase, broken)))
    said = (
        Worded(
            "Simulated is the real bridge, and gives the verdict. Phasor is the usual method: "
            + _USUAL,
            f"The real bridge gives the verdict. Beside it is the usual method: {_USUAL}",
        ),
        Worded(
            *(
                f"The usual method predicts {f'that these break: {x}' if x else 'a pass'}."
                for x in predicted
            )
        ),
        f"DC side: {rounded(run.dc_v)} V, {rounded(run.dc_a)} A, with an overlap of "
        f"{run.overlap_deg:.2f}°. Steady to {100 * run.drift:.1g}% after {run.cycles} cycles.",
    )
    drawn = Table("spectrum", "", ["order", "percent", "angle_deg"], [row[:3] for row in spectrum])
    return Section(
        "Real rectifier",
        (
            Table(
                "usual-method",
                "The usual method against the real bridge",
                ["Quantity", "Usual method", "Real bridge", "Error, %"],
                rows,
            ),
        ),
        {"rectifier": drawing("rectifier", "rectifier", result, found)},
        said,
        {
            "spectrum.csv": drawn.csv,
            "rectifier.cir": lambda: bridge.standalone(
                run.solution.circuit, found.bridge, title, result.name
            ),
        },
        intro="A rectifier's harmonics change once a filter is there, so here it is simulated too.",
    )
