"""A circuit moved from its nominal values. Ratings and the demand current do not move."""

from collections.abc import Mapping
from dataclasses import replace

from harmsim.circuit.model import Circuit
from harmsim.circuit.tree import Part, Value, map_values

PLANT_QUANTITIES = ("supply_z_pct", "voltage_pct", "frequency_pct")


def varied(circuit: Circuit, deviation_pct: Mapping[str, Value]) -> Circuit:
    """Deviations are by part (`1.C1_pct`) or by one of PLANT_QUANTITIES, and may be arrays.

    The supply's harmonics follow its voltage. The nonlinear load's currents stay as they are.
    """

    def factor(name: str) -> Value:
        return 1 + deviation_pct.get(f"{name}_pct", 0.0) / 100

    def moved(number: int, part: Part) -> Value:
        return part.value_si * factor(f"{number}.{part.name}")

    plant = circuit.plant
    return Circuit(
        replace(
            plant,
            frequency_hz=plant.frequency_hz * factor("frequency"),
            supply_r_ohm=plant.supply_r_ohm * factor("supply_z"),
            supply_l_h=plant.supply_l_h * factor("supply_z"),
            supply_v={order: volts * factor("voltage") for order, volts in plant.supply_v.items()},
        ),
        tuple(
            replace(branch, network=map_values(branch.network, lambda part, n=n: moved(n, part)))  # type: ignore[misc]
            for n, branch in enumerate(circuit.branches, 1)
        ),
    )
