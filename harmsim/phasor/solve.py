"""The phasor solution of one circuit, or of a batch of candidates."""

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from harmsim.circuit.model import Circuit, Controller
from harmsim.circuit.tree import Value
from harmsim.crew import checkpoint
from harmsim.phasor.impedance import Impedance, by_order
from harmsim.solution.signals import PhasorSignal, Signal
from harmsim.solution.solution import Solution

# A response this many times its nominal value is an undamped resonance, hit within rounding.
_UNBOUNDED = 1e7


def gain_ohm(controller: Controller, orders: np.ndarray, frequency_hz: Value) -> np.ndarray:
    """A hybrid's gain at these orders, whole or not. Its notch follows the supply frequency."""
    gain = by_order(controller.gain_ohm)
    if controller.notch_hz is None:
        return gain * (orders != 1)
    width = by_order(controller.notch_hz / frequency_hz)
    delay_rad = by_order(2e-6 * np.pi * frequency_hz * controller.delay_us) * orders
    return gain * np.exp(-1j * delay_rad) * (1 - orders**2) / (1 - orders**2 + 1j * width * orders)


class Bus:
    """The bus equations at some orders.

    V = E - Zs Is and Is = IL + V Yload + sum(Yk (V - Gk Is)). Every result is one quotient over
    their determinant, so none loses digits where a branch is a short circuit.
    """

    def __init__(self, circuit: Circuit, orders: np.ndarray) -> None:
        plant = circuit.plant
        s = 1j * by_order(plant.omega_rad_s) * orders
        self.supply_ohm = by_order(plant.supply_r_ohm) + by_order(plant.supply_l_h) * s
        self.load_siemens = Impedance(plant.load, s).siemens if plant.load else 0 * s
        self.branches = [Impedance(branch.network, s) for branch in circuit.branches]
        self.gains_ohm = {
            number - 1: gain_ohm(controller, orders, plant.frequency_hz)
            for number, controller in circuit.controllers.items()
        }
        self.shunt_siemens = sum((branch.siemens for branch in self.branches), self.load_siemens)
        self.feedback = sum((g * self.branches[k].siemens for k, g in self.gains_ohm.items()), 1.0)
        self.over_determinant = 1 / (self.feedback + self.supply_ohm * self.shunt_siemens)

    def source_a(self, supply_v: Value, drawn_a: Value) -> np.ndarray:
        return (drawn_a + supply_v * self.shunt_siemens) * self.over_determinant

    def bus_v(self, supply_v: Value, drawn_a: Value) -> np.ndarray:
        return (supply_v * self.feedback - self.supply_ohm * drawn_a) * self.over_determinant

    def passive_v(self, k: int, supply_v: Value, drawn_a: Value) -> np.ndarray:
        """V - Gk Is, the voltage across the passive parts of branch k."""
        own = self.gains_ohm.get(k, 0.0)
        others = sum(
            (self.gains_ohm.get(j, 0.0) - own) * branch.siemens
            for j, branch in enumerate(self.branches)
            if j != k
        )
        share = 1 + others - own * self.load_siemens
        return (supply_v * share - (self.supply_ohm + own) * drawn_a) * self.over_determinant


def _spectrum(phasors: Mapping[int, Value], orders: np.ndarray) -> np.ndarray:
    columns = np.broadcast_arrays(*(phasors.get(order, 0j) for order in orders))
    return np.asfortranarray(np.stack(columns, axis=-1), dtype=complex)


class _Flows:
    """The circuit's phasors. A search that needs no part's never pays for them."""

    def __init__(self, circuit: Circuit) -> None:
        plant = circuit.plant
        self.orders = np.array(plant.orders)
        self.bus = Bus(circuit, self.orders)
        self.drive = _spectrum(plant.supply_v, self.orders), _spectrum(plant.drawn_a, self.orders)
        self.bus_v, self.source_a = self.bus.bus_v(*self.drive), self.bus.source_a(*self.drive)

    @cached_property
    def inner(self) -> dict[str, dict[str, np.ndarray]]:
        volts, amps = {}, {}
        for k, branch in enumerate(self.bus.branches):
            across_v = self.bus.passive_v(k, *self.drive) if self.bus.gains_ohm else self.bus_v
            amps[f"{k + 1}"] = through_a = across_v * branch.siemens
            for part, part_v, part_a in branch.flows(across_v, through_a):
                volts[f"{k + 1}.{part.name}"], amps[f"{k + 1}.{part.name}"] = part_v, part_a
            if k in self.bus.gains_ohm:
                volts[f"{k + 1}.converter"] = self.bus.gains_ohm[k] * self.source_a
        return {"volts": volts, "amps": amps}


class _Signals(Mapping[str, Signal]):
    def __init__(self, flows: _Flows, side: str, outer: dict[str, np.ndarray]) -> None:
        self._flows, self._side, self._outer = flows, side, outer
        self._made: dict[str, Signal] = {}

    def __getitem__(self, label: str) -> Signal:
        if label not in self._made:
            phasors = self._outer if label in self._outer else self._flows.inner[self._side]
            self._made[label] = PhasorSignal(self._flows.orders, phasors[label])
        return self._made[label]

    def __iter__(self) -> Iterator[str]:
        return iter([*self._outer, *self._flows.inner[self._side]])

    def __len__(self) -> int:
        return len(self._outer) + len(self._flows.inner[self._side])


def solve(circuit: Circuit) -> Solution:
    """Every voltage and current, at every driven order. See `unbounded` before trusting them."""
    checkpoint()  # every long search passes through here
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        flows = _Flows(circuit)
        amps = {"source": flows.source_a, "load": flows.bus_v * flows.bus.load_siemens}
    return Solution(
        circuit, _Signals(flows, "volts", {"bus": flows.bus_v}), _Signals(flows, "amps", amps)
    )


def unbounded(solution: Solution) -> np.ndarray:
    """For each order, whether it drives an undamped resonance and so has no steady state."""
    plant = solution.plant
    return ~(
        (solution.bus.magnitudes < _UNBOUNDED * plant.nominal_v)
        & (solution.source.magnitudes < _UNBOUNDED * plant.demand_a)
    )
