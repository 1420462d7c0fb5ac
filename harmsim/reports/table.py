"""A table of plain cells, which the terminal, CSV and the page all show."""

import csv
import io
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

from harmsim.reports.words import shown
from harmsim.results.records import plain
from harmsim.text import figure

PASS, DOUBTFUL, FAIL = "pass", "doubtful", "FAIL"
UNSTABLE, INFEASIBLE, ERROR, DISAGREES = "UNSTABLE", "INFEASIBLE", "ERROR", "DISAGREES"
ALARMS = (FAIL, UNSTABLE, INFEASIBLE, ERROR, DISAGREES)  # the gravest last
PAGE_ROWS, TERMINAL_ROWS = 100, 12  # of a table that grows with the plant


@dataclass(frozen=True)
class Table:
    key: str  # names its CSV file
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    note: str = ""
    most_shown: int | None = None  # its CSV has every row
    digits: int = 3  # that a page shows
    bounds: Sequence[float] = ()  # that no figure on a page may be rounded onto
    noise: float = 0.0  # a page shows less than this as zero
    all_fail: bool = False  # each row is of a broken limit, and need not say so
    csv_only: Sequence[Sequence[Any]] = ()  # more rows

    def is_text(self, column: int) -> bool:
        cells = [row[column] for row in self.rows if row[column] is not None]
        return bool(cells) and all(isinstance(cell, str) for cell in cells)

    def text_columns(self) -> list[bool]:
        return [self.is_text(column) for column in range(len(self.columns))]

    def shown_rows(self) -> list[list[str]]:
        return [[figure(cell) for cell in plain(row)] for row in self.rows[: self.most_shown]]

    def page_rows(self) -> list[list[str]]:
        """With fewer digits, but for those that tell a failing value from its limit."""
        found = []
        for row in plain(self.rows[: self.most_shown]):
            fails = self.all_fail or any(isinstance(x, str) and is_alarm(x) for x in row)
            limits = [100, *(x for x in row if isinstance(x, int | float))] if fails else []
            cells = (0 if isinstance(x, float) and abs(x) < self.noise else x for x in row)
            found.append([shown(cell, [*self.bounds, *limits], self.digits) for cell in cells])
        return found

    @property
    def left_out(self) -> str:
        """Words for the rows that are not shown, if there are any."""
        count = len(self.rows) - (self.most_shown or len(self.rows))
        return f"And {count:,} more, in the CSV file that --out writes." if count > 0 else ""

    def without(self, names: Collection[str]) -> "Table":
        """The table less these columns."""
        kept = [k for k, name in enumerate(self.columns) if name not in names]
        rows, more = ([[row[k] for k in kept] for row in x] for x in (self.rows, self.csv_only))
        return replace(self, columns=[self.columns[k] for k in kept], rows=rows, csv_only=more)

    def brief(self) -> "Table":
        return replace(self, most_shown=self.most_shown and TERMINAL_ROWS)

    def csv(self) -> str:
        text = io.StringIO()
        csv.writer(text).writerows(
            [_inert(cell) for cell in plain(row)]
            for row in (self.columns, *self.rows, *self.csv_only)
        )
        return text.getvalue()


def is_alarm(cell: str) -> bool:
    return cell.startswith(ALARMS)


def _inert(cell: Any) -> Any:
    """A spreadsheet would run text that starts like a formula."""
    if isinstance(cell, str) and (
        cell.lstrip().startswith(tuple("=+-@")) or cell[:1] in ("\t", "\r")
    ):
        return f"'{cell}"
    return cell
