"""A netlist under construction: PySpice elements, comments, and the probes to read back."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

# Not a late import: a second thread would get the class before PySpice has given it its elements.
from PySpice.Spice.Netlist import Circuit

from harmsim.circuit.tree import Network, Part, Series, is_wire, parts_of
from harmsim.errors import SimulationError
from harmsim.spice.rawfile import Plot

GROUND = "0"
# Below this share of the plant's impedance, a conductance would drown the node's other currents
# in rounding. Such a resistor is written as a voltage proportional to its own current.
_LEAST_RESISTOR = 1e-4


def number(value: float) -> str:
    """13 digits: exact enough, and the same text wherever the last bits differ."""
    return f"{float(value) + 0.0:.13g}"


def quoted(text: str) -> str:
    """A user's text as one ASCII line that can only ever be a comment."""
    return json.dumps(text)


@dataclass(frozen=True)
class Probe:
    """One saved vector less another. An empty name reads as zero."""

    plus: str = ""
    minus: str = ""

    def read(self, plot: Plot) -> np.ndarray:
        try:
            plus, minus = (plot[name] if name else 0.0 for name in (self.plus, self.minus))
        except KeyError as error:
            raise SimulationError(f"ngspice failed: its output lacks {error}") from None
        return np.zeros(len(plot["time"])) + plus - minus


def across(top: str, bottom: str) -> Probe:
    return Probe(*("" if node == GROUND else f"v({node.lower()})" for node in (top, bottom)))


@dataclass
class Deck:
    """Probes are labeled as a Solution's signals. Others only help to find the steady state."""

    title: str
    base_ohm: float
    volts: dict[str, Probe] = field(default_factory=dict)
    amps: dict[str, Probe] = field(default_factory=dict)
    states: dict[str, Probe] = field(default_factory=dict)  # reactors' amps, capacitors' volts
    initial: Mapping[str, float] = field(default_factory=dict)  # of those; the rest start at 0

    def __post_init__(self) -> None:
        self._spice = Circuit(self.title)
        self._lines: list[Any] = []

    def comment(self, text: str) -> None:
        self._lines += ["", f"* {text}"]

    def card(self, text: str) -> None:
        self._lines.append(text)

    def add(self, letter: str, name: str, *arguments: Any, **parameters: Any) -> str:
        """Add a PySpice element, and return its full name."""
        element = getattr(self._spice, letter)(name, *arguments, **parameters)
        self._lines.append(element)
        return str(element.name)

    def ammeter(self, name: str, top: str, bottom: str) -> Probe:
        return Probe(f"i({self.add('V', name, top, bottom, 0).lower()})")

    def network(self, network: Network, top: str, bottom: str, place: str, label: str) -> Probe:
        """Wire a tree between two nodes, and return the probe of its current.

        `place` goes into the names of elements and nodes, and `label` before the parts' probes.
        """
        for part in parts_of(network):  # those that a wire shorts stay at zero
            self.volts[f"{label}.{part.name}"] = self.amps[f"{label}.{part.name}"] = Probe()
        return self._chain(network, top, bottom, place, label, "in")

    def _chain(
        self, network: Network, top: str, bottom: str, place: str, label: str, meter: str
    ) -> Probe:
        members = network.members if isinstance(network, Series) else (network,)
        solid = [member for member in members if not is_wire(member)]
        reactors = [m for m in solid if isinstance(m, Part) and m.kind == "L"]
        if reactors:
            current = Probe(f"i({reactors[0].name}_{place})".lower())
        else:
            metered = f"{place}_{meter}" if solid else bottom
            current, top = self.ammeter(f"{place}_{meter}", top, metered), metered
        for member in solid:
            last = list(parts_of(member))[-1].name
            node = bottom if member is solid[-1] else f"{place}_after_{last}"
            if isinstance(member, Part):
                name = f"{label}.{member.name}"
                self._part(member, top, node, place, self.initial.get(name))
                self.volts[name] = across(top, node)
                if member.kind != "R":
                    self.states[name] = current if member.kind == "L" else self.volts[name]
            else:
                for arm in member.members:
                    self._chain(arm, top, node, place, label, f"to_{next(parts_of(arm)).name}")
            top = node
        for member in members:
            if isinstance(member, Part):
                self.amps[f"{label}.{member.name}"] = current
        return current

    def _part(self, part: Part, top: str, bottom: str, place: str, initial: float | None) -> None:
        name = f"{part.name[1:]}_{place}"
        if part.kind == "R" and part.value_si < _LEAST_RESISTOR * self.base_ohm:
            inner = f"{place}_in_{part.name}"
            meter = self.add("V", inner, top, inner, 0)
            self.add("H", f"R{name}", inner, bottom, meter, number(part.value_si))
        else:
            start = {"initial_condition": number(initial)} if initial else {}
            self.add(part.kind, name, top, bottom, number(part.value_si), **start)

    def save_card(self, probes: list[Probe]) -> str:
        names = dict.fromkeys(name for p in probes for name in (p.plus, p.minus) if name)
        return "\n".join(f".save {name}" for name in names)

    def text(self, *cards: str) -> str:
        lines = [f".title {self.title}", *(str(line).rstrip() for line in self._lines)]
        return "\n".join([*lines, "", *cards, ".end", ""])
