"""A passive circuit as an OpenDSS script: the model, then one direct solution for each order."""

import cmath
import math
from collections.abc import Mapping

from harmsim.circuit.elements import Branch, Load
from harmsim.circuit.model import Circuit
from harmsim.circuit.phases import needs_three_phases, thirds_later
from harmsim.circuit.tree import Series, arms_of, capacitor, is_wire, parts_of, series
from harmsim.circuit.units import PHASES, Phasor
from harmsim.errors import InputError
from harmsim.opendss.links import add_line, add_tie, add_transformer
from harmsim.opendss.text import PCC, Script

_LEAST_SUPPLY = 1e-14  # of the plant's impedance: a Vsource cannot be ideal
_SEQUENCES = ("zero", "positive", "negative")


def _wave(script: Script, phasor: complex, order: int, has_neutral: bool) -> str:
    angle_deg = round(math.degrees(cmath.phase(phasor)), 11)
    words = f"angle={angle_deg} frequency={order * script.plant.frequency_hz!r}"
    if script.phase_count == 1:
        return words
    return f"{words} sequence={_SEQUENCES[thirds_later(order, has_neutral)]}"


def _add_supply(script: Script, volts: Mapping[int, Phasor]) -> None:
    plant = script.plant
    least_ohm = _LEAST_SUPPLY * plant.nominal_v / plant.base_a

    def ohms(order: int) -> str:
        ohm = script.ohm(plant.supply.impedance, order)
        both = f"[{ohm.real!r}, {max(ohm.imag, least_ohm)!r}]"
        return f"Z1={both} Z0={both}"

    kv = plant.nominal_v / 1000 if script.phase_count == 1 else plant.nominal_kv
    script.model += [
        "Clear",
        f"Set DefaultBaseFrequency={plant.frequency_hz!r}",
        f"New Circuit.harmsim phases={script.phase_count} bus1={PCC} basekv={kv!r} "
        + script.by_order("Vsource.source", ohms),
    ]
    for order, commands in script.solutions.items():
        phasor = complex(volts.get(order, 0j))
        wave = _wave(script, phasor, order, plant.supply.has_neutral)
        commands.append(f"Edit Vsource.source pu={abs(phasor) / plant.nominal_v!r} {wave}")


def _draw(script: Script, load: Load, place: str, drawn_a: Mapping[int, Phasor]) -> None:
    bus = script.bus(load.bus)
    script.add(f"Isource.{place}", (bus,), f"phases={script.phase_count} bus1={bus} amps=0")
    for order, commands in script.solutions.items():
        amps = complex(drawn_a.get(order, 0j))
        wave = _wave(script, -amps, order, load.has_neutral)
        commands.append(f"Edit Isource.{place} amps={abs(amps)!r} {wave}")


def _add_load(script: Script, circuit: Circuit, load: Load, place: str) -> None:
    if len(circuit.plant.loads) > 1:
        script.comment("Generator" if load.is_generator else "Load", load.name)
    _draw(script, load, place, circuit.drawn_a(load))
    bus, trees = script.bus(load.bus), {"": load.harmonic}
    others = len(script.on_bus[bus])
    if (make_up_a := circuit.make_up_a(load)) is not None:
        _draw(script, load, f"{place}_power", {1: make_up_a})
    if load.fundamental != load.harmonic:
        trees = {"_fundamental": load.fundamental, "_harmonic": load.harmonic}
    for when, tree in trees.items():
        star = script.star(place + when, load.has_neutral)
        for name in script.network(tree, bus, star, place + when) if tree else ():
            for order in list(script.solutions)[:2] if when else ():
                is_on = (order == 1) == (when == "_fundamental")
                script.solutions[order].append(f"{'Enable' if is_on else 'Disable'} {name}")
    script.linear_loads[load.name] = script.on_bus[bus][others:]


def _add_branch(script: Script, branch: Branch, place: str) -> None:
    """In a delta, each arm's reactors are in the line, and its first capacitor is one leg."""
    bus, tree, names = script.bus(branch.bus), branch.network, []
    if branch.connection != "delta":
        names = script.network(tree, bus, script.star(place, branch.has_neutral), place)
    else:
        for arm in arms_of(tree):
            wye, rest = (
                next(parts_of(arm)),
                series(*arm.members[1:] if isinstance(arm, Series) else ()),
            )
            corner = bus if is_wire(rest) else f"{place}_{wye.name}_corner"
            names += script.network(rest, bus, corner, place)
            leg = capacitor(wye.name, wye.value_si / PHASES)
            names += script.network(leg, corner, f"{corner}.2.3.1", place)
    for part, rating in branch.ratings.items():
        if (name := f"Capacitor.{place}_{part}") in names:
            gain = 1 / math.sqrt(3) if rating.in_delta else 1.0
            script.capacitors[f"{branch.label}.{part}"] = name, gain


def build_script(circuit: Circuit) -> Script:
    if circuit.controllers:
        raise InputError(
            "a hybrid is not supported there: OpenDSS has no controlled source. Use `harmsim "
            "validate` for it, and keep the passive designs in a study of their own"
        )
    plant = circuit.plant
    script = Script(plant, PHASES if needs_three_phases(circuit) else 1)
    phases = "One phase" if script.phase_count == 1 else "Three phases"
    script.comment(f"{phases} of a balanced plant. Angles are those of sines.")
    _add_supply(script, circuit.supply_v)
    for bus in plant.buses if plant.links else ():
        script.comment(f"{script.bus(bus.name)}, at {bus.nominal_kv:.6g} kV, is", bus.name)
    for n, transformer in enumerate(plant.transformers, 1):
        script.comment("Transformer", transformer.name)
        add_transformer(script, transformer, f"transformer{n}")
    for n, line in enumerate(plant.lines, 1):
        script.comment("Line", line.name)
        add_line(script, line, f"line{n}")
    script.comment("An Isource injects, so the load's angles are turned by 180 degrees.")
    for n, load in enumerate(plant.loads, 1):
        _add_load(script, circuit, load, f"load{n if n > 1 else ''}")
    for n, bank in enumerate(plant.banks, 1):
        script.comment("Bank", bank.label)
        _add_branch(script, bank, f"bank{n}")
    for branch in circuit.branches:
        script.comment(f"Branch {branch.label}: {branch.kind}")
        _add_branch(script, branch, f"branch{branch.label}")
    for island in plant.floating_islands:
        add_tie(script, island[0])
    script.model += [
        "New Monitor.supply element=Vsource.source terminal=1 mode=0",
        "Set Mode=Direct",
    ]
    for order, commands in script.solutions.items():
        commands += [f"Set Frequency={order * plant.frequency_hz!r}", "Solve", "Sample"]
    return script
