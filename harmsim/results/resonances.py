"""Where resonances are looked for, and which of them matter to a harmonic."""

from collections.abc import Mapping

from harmsim.circuit.model import Circuit
from harmsim.phasor.scan import Resonance, feeding_ohm

_MOST_WATCHED_BUSES, _LARGEST_WATCHED_PLANT = 8, 100
_NEAR = 0.1  # of the order: about what tolerances and supply changes can move a resonance


def watched_buses(circuit: Circuit) -> list[str]:
    """Beside the PCC, the first few with a branch, a bank or a nonlinear load."""
    plant, buses = circuit.plant, [branch.bus for branch in circuit.branches]
    if len(plant.buses) <= _LARGEST_WATCHED_PLANT:
        buses += [bank.bus for bank in plant.banks]
        buses += [load.bus for load in plant.loads if load.drawn_a]
    return [bus for bus in dict.fromkeys(buses) if bus != plant.pcc.name][:_MOST_WATCHED_BUSES]


def resonance_near(
    circuit: Circuit, by_bus: Mapping[str, list[Resonance]], order: int
) -> tuple[str, Resonance] | None:
    """A bus, and its parallel resonance near this order that tops the impedance of its feed."""
    close = [
        (bus, peak)
        for bus, found in by_bus.items()
        for peak in found
        if peak.kind == "parallel"
        and abs(peak.order - order) <= _NEAR * order
        and peak.ohm > 1.5 * feeding_ohm(circuit, bus, order)
    ]
    return min(close, key=lambda pair: abs(pair[1].order - order), default=None)
