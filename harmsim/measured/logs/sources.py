"""The tables in a log's file: its one text, or a workbook's sheets."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path

from harmsim.errors import InputError
from harmsim.measured.decode.delimited import Row, rows_of, split
from harmsim.measured.decode.signatures import is_workbook
from harmsim.measured.logs.layout import HEAD_ROWS, Layout, find_layout
from harmsim.measured.logs.timeline import LEAST_INTERVAL_S
from harmsim.textfile import decoded, open_text

MOST_COLUMNS = 20_000
HEAD_BYTES = 2_000_000
_HEAD_CELLS = 100_000
_MOST_LINE = 1_000_000
_WRAPPED = re.compile(r'(?:^|(?<=[,;\t\n]))"[^"\n]{0,100}(?:\n[^"\n]{0,100}){1,3}"(?=[,;\t\n])')


@dataclass(frozen=True)
class Table:
    path: Path
    sheet: str
    layout: Layout | None  # None where no rows with times stand under headings
    rows: Callable[[], Iterator[Row]]  # from the first with a time
    expected_rows: float = 0

    @property
    def name(self) -> str:
        return self.sheet or self.path.stem

    @property
    def is_log(self) -> bool:
        return self.layout is not None and self.layout.harmonic_count > 0

    @property
    def is_trend(self) -> bool:
        """Whether it is a log and no other thing: one row is a table, and V(2) may head a wave."""
        if not self.layout or not self.is_log:
            return False
        stamps = [found for found in map(self.layout.clock.read, self.layout.first_rows) if found]
        clocks_s = [found.clock_s or 0 for found in stamps]
        is_slow = max(clocks_s) - min(clocks_s) >= LEAST_INTERVAL_S * (len(stamps) - 1)
        return len(stamps) > 1 and (is_slow or len({found.date for found in stamps}) > 2)


def _head_rows(text: str, delimiter: str) -> list[Row]:
    """A heading in quotes may hold line breaks. Line numbers are kept."""
    rows: list[Row] = []
    number = 1
    for line in _WRAPPED.sub(lambda match: match[0].replace("\n", "\0"), text).split("\n")[:2000]:
        rows += rows_of([line.replace("\0", " ")], delimiter, number)
        number += 1 + line.count("\0")
        if len(rows) > HEAD_ROWS or (
            len(rows) > 30 and len(rows) * len(rows[-1].cells) > _HEAD_CELLS
        ):
            break
    return rows


def _text_rows(path: Path, delimiter: str, first_line: int) -> Iterator[Row]:
    with open_text(path) as file:
        lines = iter(partial(file.readline, _MOST_LINE), "")
        for number, line in islice(enumerate(lines, 1), first_line - 1, None):
            if len(line) == _MOST_LINE:
                raise InputError(
                    f"line {number} is over {_MOST_LINE:,} characters. Export it again"
                )
            line = line.rstrip("\n\x1a\0")
            # Cells keep their padding here: to strip them all would double the time.
            is_plain = delimiter != " " and '"' not in line
            yield Row(number, line.split(delimiter) if is_plain else split(line, delimiter))


def _text_table(path: Path, head: bytes) -> Table:
    text = decoded(head)[0]
    if len(head) == HEAD_BYTES:
        text = text.rpartition("\n")[0]
    if not text.strip("\0 \n\t"):
        raise InputError("the file is empty. Export it again")
    if "\0" in text.rstrip("\0"):
        raise InputError("this is not text. Export the log from the meter's program as CSV or xlsx")
    found = Table(path, "", None, lambda: iter(()))
    for delimiter in (mark for mark in "\t;|, " if mark in text):
        rows = _head_rows(text, delimiter)
        if max((len(row.cells) for row in rows), default=0) > MOST_COLUMNS:
            if delimiter == " ":
                continue
            raise InputError(f"it has more than {MOST_COLUMNS:,} columns. Export fewer")
        if (layout := find_layout(rows)) and (layout.harmonic_count or not found.layout):
            read = partial(_text_rows, path, delimiter, layout.first_rows[0].line)
            found = Table(
                path,
                "",
                layout,
                read,
                len(re.findall("(?m)^.", text)) * path.stat().st_size / len(head),
            )
        if found.is_log:
            break
    return found


def _sheet_tables(path: Path) -> list[Table]:
    from harmsim.measured.decode.workbook import sheet_heads, sheet_rows

    tables = []
    for sheet, rows in sheet_heads(path, HEAD_ROWS, _HEAD_CELLS).items():
        layout = find_layout(rows)
        read = partial(sheet_rows, path, sheet, layout.first_rows[0].line if layout else 1)
        tables.append(Table(path, sheet, layout, read))
    return tables


def tables_in(path: Path) -> list[Table]:
    with path.open("rb") as file:
        head = file.read(HEAD_BYTES)
    return _sheet_tables(path) if is_workbook(head) else [_text_table(path, head)]
