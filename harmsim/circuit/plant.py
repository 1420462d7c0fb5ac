"""A plant at one operating point: a graph of buses and elements. The smallest has one bus."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from harmsim.circuit import topology
from harmsim.circuit.elements import Branch, Bus, Line, Link, Load, Supply, Transformer
from harmsim.circuit.tree import Network
from harmsim.circuit.units import Value


@dataclass(frozen=True)
class Plant:
    """The first bus is the supply's, and the point of common coupling (PCC)."""

    frequency_hz: Value
    buses: tuple[Bus, ...]
    supply: Supply
    base_a: float  # a current of the plant's own size at the PCC, to tell signals from rounding
    links: tuple[Link, ...] = ()
    loads: tuple[Load, ...] = ()
    banks: tuple[Branch, ...] = ()
    load_flow: bool = False
    dead_buses: tuple[Bus, ...] = ()  # those that a case has cut off, with all that stood on them

    @property
    def omega_rad_s(self) -> Value:
        return 2 * math.pi * self.frequency_hz

    @property
    def pcc(self) -> Bus:
        return self.buses[0]

    @property
    def nominal_v(self) -> float:
        return self.pcc.nominal_v

    @property
    def nominal_kv(self) -> float:
        return self.pcc.nominal_kv

    @cached_property
    def place(self) -> dict[str, int]:
        return {bus.name: k for k, bus in enumerate(self.buses)}

    def bus(self, name: str) -> Bus:
        return self.buses[self.place[name]]

    def base_a_at(self, bus: str) -> float:
        return self.base_a * (self.nominal_v / self.bus(bus).nominal_v)

    @property
    def lines(self) -> list[Line]:
        return [link for link in self.links if isinstance(link, Line)]

    @property
    def transformers(self) -> list[Transformer]:
        return [link for link in self.links if isinstance(link, Transformer)]

    @cached_property
    def orders(self) -> list[int]:
        """Every order that a source drives, the fundamental first."""
        return sorted({1, *self.supply.volts, *(h for load in self.loads for h in load.drawn_a)})

    @property
    def has_unknown_angles(self) -> bool:
        return bool(self.supply.unknown) or any(load.unknown for load in self.loads)

    def triplens(self, with_neutral: bool) -> set[int]:
        """The triplens that four-wire sources drive, or else those that three-wire ones do."""
        sources = [(self.supply.has_neutral, self.supply.volts)]
        sources += [(load.has_neutral, load.drawn_a) for load in self.loads]
        return {
            h for wired, orders in sources if wired == with_neutral for h in orders if h % 3 == 0
        }

    @cached_property
    def no_load_deg(self) -> dict[str, float]:
        return topology.no_load_angles_deg(self.pcc.name, self.links)

    @cached_property
    def floating_islands(self) -> list[list[str]]:
        return topology.floating_islands(list(self.place), self.links)

    @cached_property
    def floating_buses(self) -> set[str]:
        """Those with no path for a zero sequence."""
        return {bus for island in self.floating_islands for bus in island}

    def feeds(self, bus: str) -> list[Link]:
        return topology.feeds(self.pcc.name, self.links, bus)

    def trees(self) -> Iterator[Network]:
        """Every impedance above the fundamental, but for the banks'."""
        yield self.supply.impedance
        yield from (link.impedance for link in self.links)
        yield from (line.zero_sequence for line in self.lines)
        yield from (load.harmonic for load in self.loads if load.harmonic)
