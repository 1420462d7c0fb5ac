"""A passive circuit as an OpenDSS script: the model, then one direct solution for each order."""

import cmath
import json
import math
from dataclasses import dataclass, field

from harmsim.circuit.model import Circuit
from harmsim.circuit.tree import Network, Parallel, Part, is_wire
from harmsim.errors import InputError

BUS, _GROUND = "bus", "bus.0"
_LEAST_SUPPLY = 1e-14  # of the plant's impedance: a Vsource cannot be ideal


@dataclass
class Script:
    model: list[str] = field(default_factory=list)
    solutions: dict[int, list[str]] = field(default_factory=dict)
    capacitors: dict[str, str] = field(default_factory=dict)  # element names by label

    def text(self, title: str, design: str) -> str:
        lines = [f"! Study: {json.dumps(title)}", f"! Design: {json.dumps(design)}", *self.model]
        for order, commands in self.solutions.items():
            lines += ["", f"! Order {order}", *commands]
        return "\n".join(
            [*lines, "", "! One row for each order, rising", "Export Monitors supply", ""]
        )


def _wire(
    script: Script, network: Network, top: str, bottom: str, label: str, omega_rad_s: float
) -> None:
    if isinstance(network, Parallel):
        for member in network.members:
            _wire(script, member, top, bottom, label, omega_rad_s)
        return
    members = (
        [network] if isinstance(network, Part) else [m for m in network.members if not is_wire(m)]
    )
    # One Reactor for a chain's R and L: a tiny one alone would cost the solution its digits.
    coil = [m for m in members if isinstance(m, Part) and m.kind != "C"]
    links = [m for m in members if not any(m is part for part in coil)]
    for k, link in enumerate([*links, *coil[:1]]):
        is_last = k == len(links) + len(coil[:1]) - 1
        node = bottom if is_last else f"n{len(script.model)}_{label}"
        if not isinstance(link, Part):
            script.model.append(f"! Parallel section of {label}")
            _wire(script, link, top, node, label, omega_rad_s)
        elif link.kind == "C":
            script.capacitors[f"{label.removeprefix('branch')}.{link.name}"] = name = (
                f"Capacitor.{label}_{link.name}"
            )
            script.model.append(
                f"New {name} phases=1 bus1={top} bus2={node} cuf={1e6 * float(link.value_si)!r}"
            )
        else:
            r_ohm, henry = (float(sum(p.value_si for p in coil if p.kind == kind)) for kind in "RL")
            name = "_".join([label, *(part.name for part in coil)])
            script.model.append(
                f"New Reactor.{name} phases=1 bus1={top} bus2={node} R={r_ohm!r} "
                f"X={omega_rad_s * henry!r}"
            )
        top = node


def _angle_deg(phasor: complex) -> float:
    return round(math.degrees(cmath.phase(phasor)), 11)


def build_script(circuit: Circuit) -> Script:
    """Impedances are Reactors, since a Load or a Line has a frequency model of its own."""
    if circuit.controllers:
        raise InputError(
            "a hybrid is not supported there: OpenDSS has no controlled source. Use `harmsim "
            "validate` for it, and keep the passive designs in a study of their own"
        )
    plant = circuit.plant
    omega, least_ohm = plant.omega_rad_s, _LEAST_SUPPLY * plant.nominal_v / plant.demand_a
    ohm = f"[{plant.supply_r_ohm!r}, {max(omega * plant.supply_l_h, least_ohm)!r}]"
    script = Script()
    script.model += [
        "! One phase of a balanced plant. Angles are those of sines.",
        "Clear",
        f"Set DefaultBaseFrequency={plant.frequency_hz!r}",
        f"New Circuit.harmsim phases=1 bus1={BUS} basekv={plant.nominal_v / 1000!r} Z1={ohm} "
        f"Z0={ohm}",
        "! An Isource injects, so the load's angles are turned by 180 degrees.",
        f"New Isource.load phases=1 bus1={BUS} amps=0",
    ]
    if plant.load:
        _wire(script, plant.load, BUS, _GROUND, "load", omega)
    for n, branch in enumerate(circuit.branches, 1):
        script.model.append(f"! Branch {n}: {branch.kind}")
        _wire(script, branch.network, BUS, _GROUND, f"branch{n}", omega)
    script.model += [
        "New Monitor.supply element=Vsource.source terminal=1 mode=0",
        "Set Mode=Direct",
    ]
    for order in plant.orders:
        volts, amps, hz = (
            plant.supply_v.get(order, 0j),
            plant.drawn_a.get(order, 0j),
            order * plant.frequency_hz,
        )
        script.solutions[order] = [
            f"Edit Vsource.source pu={abs(volts) / plant.nominal_v!r} "
            f"angle={_angle_deg(volts)} frequency={hz!r}",
            f"Edit Isource.load amps={abs(amps)!r} angle={_angle_deg(-amps)} frequency={hz!r}",
            f"Set Frequency={hz!r}",
            "Solve",
            "Sample",
        ]
    return script
