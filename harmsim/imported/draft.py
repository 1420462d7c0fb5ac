"""A study as it is put together: its tables, their names, and what must be said of each."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import Any

from harmsim.imported.grids import Grid, joined
from harmsim.imported.net import Net, Row
from harmsim.study.marks import few
from harmsim.study.schema import ELEMENTS

_SINGLE = ("supply", "limits")
_HARMONICS = ["the harmonics of each nonlinear load or inverter", "the supply's own distortion"]
_NO_HARMONICS = (
    "NO HARMONICS YET: pandapower holds none, so a pass of this study says nothing of distortion. "
    "Give each nonlinear load and inverter its spectrum, and the supply its own distortion."
)


class Assumed(str):
    """A note that also marks these keys of its table."""

    keys: tuple[str, ...]

    def __new__(cls, words: str, *keys: str) -> "Assumed":
        note = super().__new__(cls, f"ASSUMED: {words}")
        note.keys = keys
        return note


@dataclass(frozen=True)
class Entry:
    source: Row
    table: dict[str, Any]
    notes: tuple[str, ...]


def _bus_names(buses: list[Row]) -> dict[int, str]:
    names = {bus.index: bus.text("name") or bus.label for bus in buses}
    return names if len(set(names.values())) == len(names) else {x.index: x.label for x in buses}


def _tidy(value: Any) -> Any:
    """Without the last digits' noise, and without a negative zero."""
    return float(f"{value:.10g}") + 0.0 if isinstance(value, float) else value


class Draft:
    def __init__(self, net: Net, grid: Grid) -> None:
        self.net, self.grid = net, grid
        self.entries: dict[str, list[Entry]] = {kind: [] for kind in (*_SINGLE, "bus", *ELEMENTS)}
        self.bus_names = _bus_names(net.rows("bus"))
        self.warnings = [_NO_HARMONICS]  # of the whole study
        self.left_out = list(_HARMONICS)
        self.ties: dict[int, list[int]] = defaultdict(list)  # the buses tied to each
        self._held = {grid.pcc}
        self._about: dict[str, dict[str, None]] = defaultdict(dict)
        self._taken = {"element": Counter[str](), "bus": Counter(self.bus_names.values())}
        self._uses = Counter(
            row.text("name") for kind in net.tables if kind != "bus" for row in net.rows(kind)
        )

    def called(self, row: Row) -> str:
        if row.kind == "bus":
            return self.bus_names[row.index]
        name = row.text("name")
        return name if name and self._uses[name] == 1 else row.label

    def new_name(self, wanted: str, among: str = "element") -> str:
        taken, name = self._taken[among], wanted
        while taken[name]:
            taken[wanted] += 1
            name = f"{wanted} ({taken[wanted]})"
        taken[name] += 1
        return name

    def bus_kv(self, index: int) -> float:
        return self.net.tables["bus"][index].positive("vn_kv")

    def takes_voltage(self, bus: int) -> bool:
        """Whether a generator here is the first to hold this bus, and those tied to it."""
        if is_first := joined(bus, self.ties).isdisjoint(self._held):
            self._held.add(bus)
        return is_first

    def say(self, note: str, row: Row) -> None:
        self._about[note][self.called(row)] = None

    def leave_out(self, what: str, note: str, row: Row) -> None:
        """For what could turn a verdict. `what` is followed by the row's name."""
        self.left_out.append(f"{what} {self.called(row)!r}")
        self.say(note, row)

    def add(self, kind: str, source: Row, table: dict[str, Any], *notes: str) -> None:
        """The first sentence of a note says what was done, and the rest what the user can do."""
        table = {key: _tidy(value) for key, value in table.items()}
        if marked := [key for note in notes if isinstance(note, Assumed) for key in note.keys]:
            table["assumed"] = list(dict.fromkeys(marked))
        self.entries[kind].append(Entry(source, table, notes))
        for note in notes:
            self.say(note, source)

    def add_shunt(
        self, kind: str, source: Row, table: dict[str, Any], *notes: str, part: str = ""
    ) -> None:
        """An element on one bus, or a part of it."""
        name = self.new_name(f"{self.called(source)} {part}".strip())
        bus = self.bus_names[self.net.referred(source, "bus").index]
        self.add(kind, source, {"name": name, "bus": bus, **table}, *notes)

    def notes(self) -> list[str]:
        """Each once, with what it holds for."""
        return [f"{few(map(repr, about))}: {note}" for note, about in self._about.items()]

    def tables(self) -> dict[str, Any]:
        document: dict[str, Any] = {"title": self.net.name} if self.net.name else {}
        document["left_out"] = list(self.left_out)
        for kind, entries in self.entries.items():
            if tables := [entry.table for entry in entries]:
                document[kind] = tables[0] if kind in _SINGLE else tables
        return document
