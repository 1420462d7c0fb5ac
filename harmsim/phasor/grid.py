"""A plant's nodal equations, factored once. A design's branches then meet it at a few buses."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from harmsim.circuit.elements import Link
from harmsim.circuit.model import Circuit
from harmsim.circuit.plant import Plant
from harmsim.circuit.units import Phasor
from harmsim.phasor.elements import load_siemens, two_port
from harmsim.phasor.elimination import Elimination
from harmsim.phasor.impedance import Impedance, by_order, plain_ohm
from harmsim.phasor.modes import Modes


@dataclass(frozen=True)
class Drive:
    """The sources by mode: the supply's voltage, and the currents drawn from each bus."""

    supply_v: Phasor
    drawn_a: Mapping[str, Phasor]


def drive_of(circuit: Circuit, modes: Modes) -> Drive:
    drawn_a: dict[str, Phasor] = {}
    for load in circuit.plant.loads:
        amps = circuit.drawn_a(load)
        if (make_up_a := circuit.make_up_a(load)) is not None:
            amps = {**amps, 1: amps.get(1, 0) + make_up_a}
        if amps:
            drawn_a[load.bus] = drawn_a.get(load.bus, 0) + modes.spectrum(amps, load.has_neutral)
    return Drive(modes.spectrum(circuit.supply_v, circuit.plant.supply.has_neutral), drawn_a)


class Grid:
    """Y V + I = Is at the PCC, and 0 elsewhere.

    The PCC's row is multiplied by the supply's impedance, which may be zero: V + Zs Is = E.
    """

    def __init__(self, plant: Plant, modes: Modes | None = None) -> None:
        self.plant, self.modes = plant, modes or Modes.driven(plant)
        self.s = s = 1j * by_order(plant.omega_rad_s) * self.modes.orders
        self.supply_ohm = plain_ohm(plant.supply.impedance, s, self.modes.orders)
        self.links = {link.name: two_port(link, s, self.modes) for link in plant.links}
        self.loads = {
            load.name: load_siemens(load, s, self.modes)
            for load in plant.loads
            if load.harmonic or load.fundamental
        }
        self.banks = {bank.label: Impedance(bank.network, s) for bank in plant.banks}
        siemens = self.admittances()
        self.pcc_row = {column: y for (row, column), y in siemens.items() if row == 0}
        for column, y in self.pcc_row.items():
            siemens[0, column] = (column == 0) + self.supply_ohm * y
        self._factors = Elimination(len(plant.buses), siemens)
        self._units: dict[object, State] = {}

    def admittances(self) -> dict[tuple[int, int], np.ndarray]:
        plant, modes, place = self.plant, self.modes, self.plant.place
        siemens = {} if plant.links else {(0, 0): np.zeros(1)}

        def add(row: str, column: str, y: np.ndarray) -> None:
            at = place[row], place[column]
            siemens[at] = siemens[at] + y if at in siemens else y

        for link in plant.links:
            for k, y in enumerate(self.links[link.name]):
                add(link.ends[k // 2], link.ends[k % 2], y)
        for load in plant.loads:
            if load.name in self.loads:
                add(load.bus, load.bus, self.loads[load.name])
        for bank in plant.banks:
            y = modes.without_zero(self.banks[bank.label].siemens, bank.has_neutral)
            add(bank.bus, bank.bus, y)
        for first, *_ in plant.floating_islands if modes.has_zero else ():
            add(first, first, modes.is_zero * plant.base_a_at(first) / plant.bus(first).nominal_v)
        return siemens

    def respond(self, drive: Drive) -> "State":
        right = [
            -drive.drawn_a[name] if name in drive.drawn_a else None for name in self.plant.place
        ]
        right[0] = drive.supply_v + self.supply_ohm * (0 if right[0] is None else right[0])
        return State(self, self._factors.solve(right), drive)

    def unit(self, bus: str) -> "State":
        """The answer to one ampere drawn from a bus."""
        if bus not in self._units:
            self._units[bus] = self.respond(Drive(0.0, {bus: 1.0}))
        return self._units[bus]

    def units(self, buses: tuple[str | None, ...], axes: int) -> "State":
        """The same for each bus, along an axis ahead of so many. None is a volt of the supply."""
        if (buses, axes) not in self._units:
            ones = np.eye(len(buses)).reshape(len(buses), len(buses), *[1] * axes)
            drawn_a = {bus: one for bus, one in zip(buses, ones, strict=True) if bus is not None}
            supply_v = ones[buses.index(None)] if None in buses else 0 * ones[0]
            self._units[buses, axes] = self.respond(Drive(supply_v, drawn_a))
        return self._units[buses, axes]


class State:
    """The plant alone under one drive."""

    def __init__(self, grid: Grid, volts: list[np.ndarray], drive: Drive) -> None:
        # Not the grid itself, which holds states: the cycle would keep large arrays alive.
        self._plant, self._links, self._pcc_row = grid.plant, grid.links, grid.pcc_row
        self._volts, self._pcc_a = volts, drive.drawn_a.get(grid.plant.pcc.name, 0.0)
        self._feeds_a: dict[str, np.ndarray] = {}

    def bus_v(self, bus: str) -> np.ndarray:
        return self._volts[self._plant.place[bus]]

    @cached_property
    def source_a(self) -> np.ndarray:
        return sum((y * self._volts[k] for k, y in self._pcc_row.items()), np.asarray(self._pcc_a))

    def delivered_a(self, link: Link, bus: str) -> np.ndarray:
        volts = self.bus_v(link.ends[0]), self.bus_v(link.ends[1])
        return self._links[link.name].delivered_a(link.ends.index(bus), volts)

    def feed_a(self, bus: str) -> np.ndarray:
        """The current that a hybrid on this bus senses."""
        if bus not in self._feeds_a:
            first, *rest = [self.delivered_a(x, bus) for x in self._plant.feeds(bus)] or [
                self.source_a
            ]
            self._feeds_a[bus] = sum(rest, first)
        return self._feeds_a[bus]
