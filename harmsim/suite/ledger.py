"""Collects the suite's results, and finds where they depart from the records."""

from collections import Counter
from itertools import compress
from pathlib import Path
from typing import Any

from harmsim.reports import tables
from harmsim.reports.status import reportable, unfinished
from harmsim.reports.table import FAIL, PASS, Table
from harmsim.results.outcome import Failure, Outcome
from harmsim.results.result import Result
from harmsim.suite import published

_COUNTED = {published.AS_RECORDED: "break the limits that are recorded for them"}


def bundled_folder() -> Path:
    """The published suite: inside an installed wheel, or beside the package in a checkout."""
    packaged = Path(__file__).with_name("data")
    return packaged if packaged.is_dir() else Path(__file__).parents[2] / "validation"


class Ledger:
    """`faults` are what fails the suite, each with its exit status."""

    def __init__(self, folder: Path) -> None:
        self._violations = published.recorded_violations(folder / "studies")
        self._printed = published.printed_values(folder / "studies")
        self.failed: set[str] = set()
        self.faults: list[tuple[int, str]] = []
        self._designs: list[list[Any]] = []
        self._values: list[list[Any]] = []
        self._table_6: list[list[Any]] = []
        self._errors: list[float] = []

    def admit(self, outcome: Outcome) -> None:
        """Note what fails any study, published or not."""
        if isinstance(outcome, Failure):
            self.failed.add(Path(outcome.study).stem)
            self.faults.append((outcome.exit_status, outcome.error))
            return
        self.faults += [
            (3, f"{outcome.study.path}: {result.name}: the domains disagree")
            for result in outcome.results
            if result.cross_check and not result.cross_check.agrees
        ]

    def add_study(self, outcome: Outcome) -> None:
        self.admit(outcome)
        stem = Path(outcome.study if isinstance(outcome, Failure) else outcome.study.path).stem
        study = reportable(outcome)
        for name in unfinished(study) if study else [""]:
            self._designs.append([stem, name, "ERROR", None, None, None, None, ""])
        if not study:
            return
        for result in study.results:
            self._errors += [x.cross_check.worst_error for x in result.each_case if x.cross_check]
            self._hold_printed(stem, result)
        for result in study.judged:
            self._hold_violations(stem, result)
            if stem in published.TABLE_6_PCT and result.name == "c-type" and result.cross_check:
                self._add_table_6(stem, result)

    def _hold_violations(self, stem: str, result: Result) -> None:
        broken = {limit.name for limit in result.violations} | (
            {"unstable"} if result.stable is False else set()
        )
        recorded = self._violations.pop((stem, result.name), None)
        row = [stem, *tables.summary_row(result), " ".join(sorted(broken))]
        if recorded is not None and recorded != broken:
            row[2] = f"{FAIL}, not as recorded"
            found, expected = (" ".join(sorted(names)) or "nothing" for names in (broken, recorded))
            self.faults.append(
                (1, f"{stem}: {result.name} breaks {found}; violations.csv records {expected}")
            )
        elif recorded:
            row[2] = published.AS_RECORDED
        self._designs.append(row)

    def _hold_printed(self, stem: str, result: Result) -> None:
        for value in self._printed.pop((stem, result.name), []):
            ours = published.our_value(result, value.quantity)
            holds = value.holds(ours)
            self._values.append(
                [
                    stem,
                    result.name,
                    value.table,
                    value.quantity,
                    value.printed,
                    value.recomputed,
                    ours,
                    value.status,
                    PASS if holds else FAIL,
                ]
            )
            if not holds:
                self.faults.append(
                    (
                        1,
                        f"{stem}: {result.name}: {value.quantity} is {ours:.8g}; "
                        f"published.csv records {value.recomputed}",
                    )
                )

    def _add_table_6(self, stem: str, result: Result) -> None:
        paper = published.TABLE_6_PCT[stem]
        for k, (caption, index) in enumerate((("THDv", "thd_v_pct"), ("THDi", "thd_i_pct"))):
            phasor, simulated = (record["indices"][index] for record in result.domains.values())
            theirs, ours = (paper[k], paper[k + 2]), (phasor, simulated)
            gaps = [100 * abs(time / frequency - 1) for frequency, time in (theirs, ours)]
            self._table_6.append([stem, caption, *theirs, round(gaps[0], 2), *ours, gaps[1]])

    def close(self) -> None:
        """A record that met no design is a fault: the suite must not pass by losing a study."""
        for stem, name in dict.fromkeys([*self._violations, *self._printed]):
            if stem not in self.failed:
                self.faults.append(
                    (1, f"{stem}: the recorded design {name} is missing. Restore it")
                )

    def designs_table(self) -> Table:
        return Table(
            "summary", "Designs", ["Study", *tables.SUMMARY_COLUMNS, "Limits broken"], self._designs
        )

    def printed_table(self) -> Table:
        columns = [
            "Study",
            "Design",
            "Table",
            "Quantity",
            "Printed",
            "Other solver",
            "Ours",
            "Status",
            "Verdict",
        ]
        note = "A status from E1 to E10 names an erratum, and the other solver's value then holds."
        return Table("printed-values", "The papers' printed values", columns, self._values, note)

    def table_6(self) -> Table:
        columns = [
            "Case",
            "%",
            "Paper phasors",
            "Paper Simulink",
            "Paper gap, %",
            "Our phasors",
            "Our ngspice",
            "Our gap, %",
        ]
        note = (
            "The paper's THDs leave out the supply's 7th, 11th and 13th harmonics (E7), so ours "
            "are higher."
        )
        return Table(
            "c-type-table-6", "The C-type paper's Table 6 beside ours", columns, self._table_6, note
        )

    def totals(self) -> tuple[str, ...]:
        verdicts = Counter(row[2] for row in self._designs)
        held = Counter((row[7] == published.REPRODUCED) for row in self._values if row[8] == PASS)
        said = (
            f"{len(self._errors)} circuits simulated; the worst error is "
            f"{max(self._errors, default=0):.1e}.",
            f"{len(self._designs)} designs: "
            + ", ".join(f"{n} {_COUNTED.get(v, v)}" for v, n in verdicts.items())
            + ".",
            f"{len(self._values)} printed values: {held[True]} reproduce, and {held[False]} "
            "differ as the errata say.",
        )
        return tuple(compress(said, (self._errors, self._designs, self._values)))
