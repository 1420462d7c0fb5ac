"""The signals of one circuit in steady state, from either domain."""

from collections.abc import Mapping
from dataclasses import dataclass

from harmsim.circuit.model import Circuit, Plant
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
