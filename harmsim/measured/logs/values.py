"""One table's rows, read once from top to bottom into an array for each column."""

import math
import re
from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from harmsim.errors import InputError
from harmsim.measured.decode import cells
from harmsim.measured.decode.cells import Cell, Unit, shown
from harmsim.measured.decode.delimited import Row
from harmsim.measured.logs.flags import FlagColumn, flag_columns
from harmsim.measured.logs.layout import Layout
from harmsim.measured.logs.selection import Columns
from harmsim.measured.logs.sources import Table
from harmsim.measured.logs.stamps import DAY_S, Stamps
from harmsim.measured.request import listed, quoted

Values = NDArray[np.floating]
MOST_ROWS = 3_000_000
MOST_VALUES = 150_000_000
_MOST_IDLE_ROWS = 100_000
_CHUNK_VALUES = 400_000
_OVERLOAD = 1e9


@dataclass
class Read:
    stamps: Stamps
    values: dict[int, Values]  # by column, with NaN where a cell has no value
    flags: Sequence[FlagColumn]
    remarks: list[str]


class _Numbers:
    """Turns a row's cells into numbers: at once where all are plain, else one by one."""

    def __init__(self, layout: Layout, columns: Columns) -> None:
        self.headings, self.columns = layout.headings, columns
        self.pick = itemgetter(*columns, min(columns))  # one more, so that it gives a tuple
        sample = [row.at(k) for row in layout.first_rows[:30] for k in list(columns)[:100]]
        text = "".join(cell for cell in sample if isinstance(cell, str))
        # Harmonics have decimals far more often than thousands.
        self.mark = cells.decimal_mark(sample) or (
            max(".,", key=text.count) if "." in text or "," in text else None
        )
        self.has_commas = self.mark == "," and all(isinstance(cell, str) for cell in sample)
        self.known: dict[tuple[Cell, Unit], float] = {}

    def of(self, row: Row) -> list[float]:
        picked = plain = self.pick(row.cells)[:-1]
        try:
            if self.has_commas:  # a point then parts thousands, and is left to the slow way
                plain = "\0".join(picked).replace(".", "?").replace(",", ".").split("\0")
            return list(map(float, plain))
        except (ValueError, TypeError):
            return [self._one(row, k, cell) for k, cell in zip(self.columns, picked, strict=True)]

    def _one(self, row: Row, column: int, cell: Cell) -> float:
        if not isinstance(cell, str):
            return cell
        try:
            return float(cell.replace(".", "?").replace(",", ".") if self.has_commas else cell)
        except ValueError:
            key = (cell, self.columns[column].unit)
        if key not in self.known:
            if len(self.known) > 100_000:
                self.known.clear()
            self.known[key] = self._parsed(row, column, cell.strip().strip("'"))
        return self.known[key]

    def _parsed(self, row: Row, column: int, text: str) -> float:
        unit = self.columns[column].unit
        found = cells.quantity(text, self.mark)
        if found and found[1].base in ("", unit.base):
            return found[0] * (found[1].scale / unit.scale if found[1].base else 1)
        if re.match(r"< ?0[.,]\d", text):  # below the meter's floor
            return 0.0
        if text.startswith("#") or not re.search(r"\d", text):
            return math.nan
        raise InputError(
            f"line {row.line}, column {column + 1} {quoted(self.headings[column])}: "
            f"{quoted(text)} is no number{f' in {unit.base}' * bool(found and unit.base)}. "
            "Correct it, or empty the cell"
        )


class _Store:
    """Growing columns, each in a buffer of its own so that nothing is ever held twice."""

    def __init__(self, columns: Columns, dtype: type) -> None:
        self.columns, self.dtype = columns, dtype
        self.scales = np.array([found.unit.scale for found in columns.values()])
        self.buffers = [bytearray() for _ in columns]
        self.waiting = array("d")

    def add(self, numbers: list[float]) -> None:
        self.waiting.fromlist(numbers)
        if len(self.waiting) > _CHUNK_VALUES:
            self._flush()

    def _flush(self) -> None:
        table = np.array(self.waiting).reshape(-1, len(self.columns))
        # Meters write such numbers for an overload, or for no value.
        table[~((table >= 0) & (table < _OVERLOAD))] = np.nan
        turned: Values = np.ascontiguousarray((table * self.scales).T, self.dtype)
        for buffer, column in zip(self.buffers, turned, strict=True):
            buffer += column.data
        self.waiting = array("d")

    def arrays(self) -> dict[int, Values]:
        self._flush()
        pairs = zip(self.columns, self.buffers, strict=True)
        return {k: np.frombuffer(buffer, self.dtype) for k, buffer in pairs}


def _check_untimed(row: Row, layout: Layout, columns: Columns) -> bool:
    """Whether a row with no time holds values, as a total does. Refuses what hides a fault."""
    said = shown(row.at(layout.clock.first)).strip()
    picked = [shown(row.at(k)).strip() for k in list(columns)[:20]]
    if any(map(cells.quantity, picked)):
        clock = said if layout.clock.second is None else f"{said} {row.at(layout.clock.second)}"
        if len(re.findall(r"\d+", clock)) > 2:
            raise InputError(
                f"line {row.line}: {quoted(clock)} is no date and time. Write it as "
                "2024-03-21 14:10:00, or remove the row"
            )
        return True
    headed = ([shown(header.at(k)) for k in list(columns)[:20]] for header in layout.header)
    if all(re.search(r"\d", text) for text in picked) and picked not in headed:
        raise InputError(
            f"line {row.line} starts another table, with other headings. Put each table in a file "
            "or on a sheet of its own"
        )
    return False


def check_size(rows: float, columns: int, spent: int) -> None:
    if rows > MOST_ROWS or spent + rows * columns > MOST_VALUES:
        raise InputError(
            f"it is past the limits for a log, of {MOST_ROWS:,} rows and {MOST_VALUES:,} values in "
            "the columns that are read. Export a shorter time, or fewer orders"
        )


def read_table(table: Table, layout: Layout, columns: Columns, dtype: type, spent: int) -> Read:
    """`spent` counts the values of the tables before it."""
    check_size(table.expected_rows / 1.2, len(columns), spent)
    numbers, store = _Numbers(layout, columns), _Store(columns, dtype)
    flags = flag_columns(layout.headings, {*columns, layout.clock.first, layout.clock.second})
    dates: dict[str, int] = {}
    date_of_row, clocks_s = array("i"), array("d")
    width, last, zone_s, untimed, idle = len(layout.headings), "", None, [], 0
    for row in table.rows():
        found = layout.clock.read(row)
        if not found:
            idle += 1
            if idle > _MOST_IDLE_ROWS and any(row.cells):
                raise InputError(f"near line {row.line} its rows have no times. Cut it above that")
            if any(row.cells) and _check_untimed(row, layout, columns):
                untimed.append(row.line)
            continue
        if len(row.cells) < width:
            row = Row(row.line, [*row.cells, *[""] * (width - len(row.cells))])
        elif any(map(cells.quantity, row.cells[width : width + 5])):
            raise InputError(
                f"line {row.line} has more numbers than there are headings. Head every column, "
                "and write numbers with no comma in them"
            )
        store.add(numbers.of(row))
        for flag in flags:
            flag.add(row.at(flag.index))
        last = found.date or last  # some logs write a date only where it changes
        date_of_row.append(dates.setdefault(last, len(dates)))
        zone_s = found.zone_s if zone_s is None else zone_s
        shift_s = 0 if found.zone_s is None or zone_s is None else zone_s - found.zone_s
        clocks_s.append((found.clock_s or 0) + shift_s)
        check_size(len(clocks_s), len(columns), spent)
    times_s = np.array(clocks_s)
    if not clocks_s:
        raise InputError("it has no row with a time. Export it again")
    if not last and not layout.clock.is_count:  # a clock with no date starts again each midnight
        times_s -= DAY_S * np.cumsum(np.round(np.diff(times_s, prepend=times_s[0]) / DAY_S))
    remarks = [f"Left out for having no time: line {listed(untimed)}."] if untimed else []
    return Read(Stamps(list(dates), np.array(date_of_row), times_s), store.arrays(), flags, remarks)
