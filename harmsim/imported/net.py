"""A pandapower network as rows of plain values, from its JSON file or from memory.

pandapower's own loader imports the modules that a file names. Here a file is only ever data.
"""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from harmsim.errors import InputError
from harmsim.study.values import shown
from harmsim.text import shortened

MOST_BYTES = 100_000_000
_LARGEST, _LEAST_POSITIVE = 1e12, 1e-12
_LONGEST_NAME = 200
_SAVE = "Save the network with pandapower.to_json(net, FILE), in pandapower 2 or later"


def _text(value: Any) -> str:
    is_text = isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value))
    return shortened(str(value), _LONGEST_NAME).strip() if is_text else ""


@dataclass(frozen=True)
class Row:
    kind: str
    index: int
    cells: Mapping[str, Any]

    @property
    def label(self) -> str:
        return f"{self.kind} {self.index}"

    def fault(self, key: str, remedy: str) -> InputError:
        value = shown(self.cells[key]) if self.has(key) else "a missing value"
        return InputError(f"{self.label}: {key}: {value} cannot be imported. {remedy}")

    def has(self, key: str) -> bool:
        value = self.cells.get(key)
        return value is not None and value == value  # not NaN

    def text(self, key: str) -> str:
        return _text(self.cells.get(key))

    def flag(self, key: str, default: bool) -> bool:
        if self.has(key) and self.cells[key] not in (True, False):
            raise self.fault(key, "Give true or false")
        return bool(self.cells[key]) if self.has(key) else default

    def number(self, key: str, default: float | None = None) -> float:
        value = self.cells[key] if self.has(key) else default
        if not isinstance(value, int | float) or not abs(value) <= _LARGEST:
            raise self.fault(key, "Give a finite number")
        return float(value)

    def positive(self, key: str, default: float | None = None) -> float:
        if (value := self.number(key, default)) < _LEAST_POSITIVE:
            raise self.fault(key, "Give a number above 0")
        return value

    def limit(self, key: str, none: float) -> float:
        """`none` is the infinity that stands for no limit."""
        return self.number(key) if self.has(key) and self.cells[key] != none else none

    @property
    def in_service(self) -> bool:
        return self.flag("in_service", True)


@dataclass(frozen=True)
class Net:
    name: str
    frequency_hz: Any
    tables: Mapping[str, Mapping[int, Row]]

    def rows(self, kind: str) -> list[Row]:
        return list(self.tables.get(kind, {}).values())

    def referred(self, row: Row, key: str, kind: str = "bus") -> Row:
        """The row of another table whose index this cell holds."""
        index = row.number(key)
        if index % 1 or int(index) not in self.tables.get(kind, {}):
            raise row.fault(key, f"Give the index of a {kind}")
        return self.tables[kind][int(index)]

    def at_step(self, row: Row, key: str) -> Row:
        """The row of an element's characteristic table, for the step that this cell holds."""
        wanted = row.number("id_characteristic_table"), row.number(key)
        for found in self.rows(f"{row.kind}_characteristic_table"):
            if (found.number("id_characteristic"), found.number("step")) == wanted:
                return found
        raise row.fault(key, "Give a step that its characteristic table has")


def _rows(kind: str, split: Any) -> dict[int, Row]:
    try:
        rows = {
            index: Row(kind, index, dict(zip(split["columns"], cells, strict=True)))
            for index, cells in zip(split["index"], split["data"], strict=True)
        }
    except (KeyError, TypeError, ValueError):
        raise InputError(f"{kind}: this table is damaged. {_SAVE}") from None
    if len(rows) < len(split["index"]) or any(type(index) is not int for index in rows):
        raise InputError(f"{kind}: its index repeats, or is not whole numbers. Renumber it")
    return rows


def _is_read(kind: Any, columns: Any) -> bool:
    """Not the results, the drawing or the user's own tables, which may have any shape."""
    used = ("bus", "switch", "res_bus", "res_gen", "res_ext_grid")
    used_too = ("trafo_characteristic_table", "shunt_characteristic_table")
    return kind in (*used, *used_too) or ("in_service" in columns and not kind.startswith("_"))


def _net(entries: Mapping[str, Any], splits: Mapping[str, Any]) -> Net:
    if "bus" not in splits:
        raise InputError(f"this is not a pandapower network: it has no table of buses. {_SAVE}")
    frequency_hz = entries.get("f_hz")
    if isinstance(frequency_hz, dict):  # a numpy number, as it is saved
        frequency_hz = frequency_hz.get("_object")
    tables = {_text(kind): _rows(_text(kind), split) for kind, split in splits.items()}
    return Net(_text(entries.get("name")), frequency_hz, tables)


def _parsed(node: Any, where: str) -> Any:
    """What pandapower wrapped, which may be JSON once more. The class that it names is ignored."""
    node = node.get("_object", node) if isinstance(node, dict) else node
    try:
        return json.loads(node) if isinstance(node, str) else node
    except (ValueError, RecursionError) as error:
        raise InputError(f"{where}this is not valid JSON: {error}. {_SAVE}") from None


def parse_net(text: str) -> Net:
    entries = _parsed(_parsed(text, ""), "")
    entries, splits = entries if isinstance(entries, dict) else {}, {}
    for kind, node in entries.items():
        if isinstance(node, dict) and node.get("_class") == "DataFrame":
            split = _parsed(node, f"{_text(kind)}: ")
            if not isinstance(split, dict):
                raise InputError(f"{_text(kind)}: this table is damaged. {_SAVE}")
            columns = split.get("columns")
            if _is_read(kind, columns if isinstance(columns, list) else split):
                splits[kind] = split
    return _net(entries, splits)


def net_in_memory(net: Any) -> Net:
    import pandas as pd

    if not isinstance(net, Mapping):
        raise InputError("this is not a pandapower network. For a file, run `harmsim import FILE`")
    splits = {
        kind: table.astype(object).where(table.notna(), None).to_dict("split")
        for kind, table in net.items()
        if isinstance(table, pd.DataFrame) and _is_read(kind, table.columns)
    }
    return _net(net, splits)
