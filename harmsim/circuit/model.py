"""The plant, its filter branches, and the circuit that they make together.

One phase of a balanced plant. A harmonic is sqrt(2) * |X| * sin(order * w * t + angle(X)).
Load currents are drawn from the bus, and the source current flows into it.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from harmsim.circuit.tree import (
    Network,
    Part,
    Series,
    Value,
    is_wire,
    parts_of,
    reactor,
    resistor,
    series,
)

PHASES = 3
PHASE_V_PER_KV = 1000 / math.sqrt(3)
LONGEST_DELAY_US = 2000.0


@dataclass(frozen=True)
class Prices:
    """Constants of the C-type paper's eqs. 31-35, in any one currency."""

    capacitor_per_kvar: float = 50.0
    reactor_per_kvar: float = 50.0
    energy_per_kwh: float = 0.20
    interest_pct: float = 5.0
    lifetime_years: float = 15.0
    utilization_pct: float = 100.0


@dataclass(frozen=True)
class Plant:
    """A supply behind its impedance, a linear load, and a nonlinear load.

    `nominal_v`, `demand_a` and `short_circuit_a` set the limits, so they keep their nominal
    values when the rest is varied.
    """

    frequency_hz: Value
    supply_r_ohm: Value
    supply_l_h: Value
    supply_v: Mapping[int, Value]  # rms phasors by order, the fundamental included
    load: Network | None
    drawn_a: Mapping[int, Value]
    nominal_v: float
    demand_a: float
    short_circuit_a: float
    ieee519_edition: int = 2022
    prices: Prices = Prices()

    @property
    def omega_rad_s(self) -> Value:
        return 2 * math.pi * self.frequency_hz

    @property
    def nominal_kv(self) -> float:
        return self.nominal_v / PHASE_V_PER_KV

    @property
    def supply(self) -> Series:
        return series(resistor("R", self.supply_r_ohm), reactor("L", self.supply_l_h))

    @property
    def orders(self) -> list[int]:
        """Every order that a source drives, the fundamental first."""
        return sorted({*self.supply_v, *self.drawn_a})


@dataclass(frozen=True)
class Controller:
    """A hybrid's source: gain times the source current. Without a notch it is the ideal one."""

    gain_ohm: Value
    notch_hz: Value | None = None
    delay_us: Value = 0.0


@dataclass(frozen=True)
class Rating:
    """A capacitor's nameplate. It does not follow the capacitor's tolerance."""

    rated_kv: Value | None  # None: not judged
    susceptance_s: Value
    in_delta: bool = False


@dataclass(frozen=True)
class Branch:
    kind: str
    network: Network
    ratings: Mapping[str, Rating]
    controller: Controller | None = None


@dataclass(frozen=True)
class Bridge:
    """A six-pulse rectifier. Without a firing angle its valves are diodes."""

    line_h: float
    choke_h: float
    capacitor_f: float
    load_ohm: float
    firing_deg: float | None = None


@dataclass(frozen=True)
class Circuit:
    plant: Plant
    branches: tuple[Branch, ...] = ()

    def parts(self, kinds: str = "RLC") -> Iterator[tuple[str, Part]]:
        """The filter's parts with their labels: `1.C1` is part C1 of the first branch."""
        for number, branch in enumerate(self.branches, 1):
            for part in parts_of(branch.network):
                # A C-type filter without a reactor has a wire in place of C2.
                if part.kind in kinds and not (part.kind == "C" and is_wire(part)):
                    yield f"{number}.{part.name}", part

    def rating(self, label: str) -> Rating:
        number, name = label.split(".")
        return self.branches[int(number) - 1].ratings[name]

    @property
    def controllers(self) -> dict[int, Controller]:
        """The hybrids' controllers, by branch number."""
        return {n: b.controller for n, b in enumerate(self.branches, 1) if b.controller}
