"""A sweep or a Pareto front, as a table and as files."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from harmsim.checks.tradeoffs import Tradeoff
from harmsim.reports.folder import Folder, folder_name
from harmsim.reports.table import DOUBTFUL, FAIL, INFEASIBLE, PASS, Table
from harmsim.solution.indices import INDICES
from harmsim.text import file_names

_BRIEF = ("thd_v_pct", "tdd_pct", "pf_pct", "cost")


def _verdict(row: Mapping[str, Any]) -> str:
    doubts = f" ({', '.join(row['doubts'])})" if row["doubts"] else ""
    if not row["feasible"]:
        return INFEASIBLE
    return (FAIL if not row["compliant"] else DOUBTFUL if doubts else PASS) + doubts


def tradeoff_table(tradeoff: Tradeoff, brief: bool = False) -> Table:
    names = list(dict.fromkeys([*tradeoff.axes, *tradeoff.free, *(_BRIEF if brief else INDICES)]))
    has_cases = bool(tradeoff.study.unfiltered.cases[0].name)
    names += ["deciding_case"] if has_cases else []
    rows = [[*map(row.get, names), _verdict(row)] for row in tradeoff.rows]
    at_worst = ", each index at its worst case" if has_cases else ""
    key = file_names([f"{tradeoff.kind} {' '.join(tradeoff.axes)}"])[0]
    return Table(
        key,
        f"{tradeoff.kind.capitalize()} of {tradeoff.design}, on phasors{at_worst}",
        [*names, "verdict"],
        rows,
    )


def write_tradeoff(tradeoff: Tradeoff, out: str | os.PathLike[str]) -> Path:
    from harmsim.reports.pictures.search import tradeoff_picture
    from harmsim.reports.pictures.style import png

    folder = Folder(Path(out, folder_name(tradeoff.study.path)), tradeoff.study.inputs)
    table, stem = tradeoff_table(tradeoff), file_names([tradeoff.design])[0]
    folder.write_table(table, f"{stem}.")
    folder.write(f"{stem}.{table.key}.png", png(tradeoff_picture(tradeoff)))
    folder.save()
    return folder.path
