"""The signals of one circuit in steady state, from either domain."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from harmsim.circuit.model import Circuit, Plant
from harmsim.circuit.tree import Value
from harmsim.solution.signals import Signal

# Below this share of its nominal value, a signal is rounding noise.
NEGLIGIBLE = 1e-9


@dataclass(frozen=True)
class Solution:
    """Voltages and currents by label.

    Voltages: `bus`, each filter part (`1.C1`) and each hybrid's source (`1.converter`).
    Currents: `source`, `load` (the linear one), each part, and each branch (`1`).
    """

    circuit: Circuit
    volts: Mapping[str, Signal]
    amps: Mapping[str, Signal]

    @property
    def plant(self) -> Plant:
        return self.circuit.plant

    @property
    def bus(self) -> Signal:
        return self.volts["bus"]

    @property
    def source(self) -> Signal:
        return self.amps["source"]

    # Several indices share each of these powers, which are per phase.
    @cached_property
    def bus_w(self) -> Value:
        return self.bus.power_w(self.source)

    @cached_property
    def linear_load_w(self) -> Value:
        return self.bus.power_w(self.amps["load"])

    @cached_property
    def line_loss_w(self) -> Value:
        return self.plant.supply_r_ohm * self.source.rms**2

    @cached_property
    def fundamental_va(self) -> Value:
        return self.bus.fundamental * self.source.fundamental.conjugate()
