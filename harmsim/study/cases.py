"""A study's operating cases, each checked as the plant that it leaves."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from harmsim.circuit.angles import aligned
from harmsim.circuit.case import Case, operated
from harmsim.circuit.plant import Plant
from harmsim.errors import InputError
from harmsim.study.links import check_loops
from harmsim.study.names import Names, resolved
from harmsim.study.network_tables import CaseTable
from harmsim.study.plant import PlantBuilder
from harmsim.study.plant_tables import SupplyTable
from harmsim.study.schema import check_table
from harmsim.study.supply import build_supply, short_circuit_a
from harmsim.study.terms import with_generation
from harmsim.study.values import folded

_FIXED_KEYS = ("frequency_hz", "voltage_kv", "phase_voltage_v", "bus")
_IMPEDANCE_WAYS = ({"r_ohm", "x_ohm"}, {"short_circuit_mva", "x_over_r"})


def _supply_table(base: Mapping[str, Any], changes: dict[str, Any], where: str) -> SupplyTable:
    try:
        changes = folded(changes)
    except ValueError as error:
        raise InputError(f"{where}: {error}") from None
    for key in (key for key in _FIXED_KEYS if key in changes):
        raise InputError(
            f"{where}.{key}: this is the same in every case. Remove it; for a high or a low "
            "voltage, give operating_pct"
        )
    if "assumed" in changes:
        raise InputError(f"{where}.assumed: this holds for every case. Move it under [supply]")
    replaced = {
        key
        for given, other in (_IMPEDANCE_WAYS, _IMPEDANCE_WAYS[::-1])
        if given & set(changes)
        for key in other
    }
    kept = {key: value for key, value in base.items() if key not in replaced}
    return check_table(SupplyTable, kept | changes, where)


def _steps_on(
    table: CaseTable, plant: Plant, elements: Names, steps: Mapping[str, int], where: str
) -> dict[str, int]:
    counts, switchable = {}, {**elements, **steps}
    for given, count in table.steps.items():
        name = resolved(given, steps, "bank or branch", f"{where}.steps")
        if count > steps[name]:
            raise InputError(
                f"{where}.steps: {count} steps of {name!r} are on, and it has {steps[name]}. "
                f"Give 0 to {steps[name]}, or raise its own steps"
            )
        counts[name] = count
    for given in table.off:
        if given in plant.place and given not in switchable:
            raise InputError(
                f"{where}.off: {given!r} is a bus, which cannot be off. Name the line or "
                "transformer that feeds it"
            )
        name = resolved(given, switchable, "element", f"{where}.off")
        if counts.setdefault(name, 0):
            raise InputError(f"{where}.off: {name!r} also has steps on. Keep one of the two")
    return counts


def _check_neutrals(plant: Plant, elements: Names, when: str) -> None:
    for load in (load for load in plant.loads if load.bus in plant.floating_buses):
        if load.has_neutral and any(h % 3 == 0 for h in load.drawn_a):
            raise InputError(
                f"{elements[load.name]}.wires: this four-wire load's triplens have no neutral "
                f"path{when}: no delta winding and no grounded supply takes them from "
                f"{load.bus!r}. Check the vector groups, or give wires = 3"
            )


def _check_regulators(plant: Plant, elements: Names, when: str) -> None:
    holders = {plant.pcc.name: "the supply"}
    for load in (load for load in plant.loads if load.regulator):
        where = f"{elements[load.name]}.voltage_pct"
        if not plant.load_flow:
            raise InputError(
                f"{where}: a generator holds its voltage only in a load flow, and there is "
                f"none{when}. Give the supply load_flow = true, or give q_kvar instead"
            )
        if load.bus in holders:
            raise InputError(
                f"{where}: {holders[load.bus]} holds {load.bus!r} already{when}. Give this "
                "generator q_kvar instead"
            )
        holders[load.bus] = repr(load.name)


def build_cases(builder: PlantBuilder, supply: Mapping[str, Any], whole: Case) -> Sequence[Case]:
    """`supply` is that table as the file has it."""
    study, elements = builder.study, builder.names
    plant, cases, names = whole.plant, [], Names()
    steps = {bank.label: bank.steps for bank in plant.banks}
    for branch in (branch for design in study.design for branch in design.branch if branch.name):
        steps[branch.name] = min(branch.steps, steps.get(branch.name, branch.steps))
    loads = {load.name for load in plant.loads if not load.is_generator}
    for where, table in study.listed("case"):
        steps_on = _steps_on(table, plant, elements, steps, where)
        scale = {resolved(k, loads, "load", f"{where}.scale"): x for k, x in table.scale.items()}
        fed, terms = plant, whole.terms
        if table.supply:
            changed = _supply_table(supply, table.supply, f"{where}.supply")
            source = build_supply(changed, builder.sources, f"{where}.supply")
            fed = replace(plant, supply=source, load_flow=changed.load_flow)
            terms = replace(terms, short_circuit_a=short_circuit_a(changed))
        name = names.claim(table.name, where)
        cases.append(Case(name, operated(fed, scale, steps_on), terms, steps_on))
    for case in cases or [whole]:
        check_loops(case.plant, elements, case.when)
        _check_neutrals(case.plant, elements, case.when)
        _check_regulators(case.plant, elements, case.when)
    return with_generation(study, [replace(x, plant=aligned(x.plant)) for x in cases or [whole]])


def dead_bus_notes(cases: Sequence[Case]) -> list[str]:
    return [
        f"Case {case.name!r} cuts off {', '.join(repr(bus.name) for bus in dead)}. A dead bus has "
        "no voltage, and its loads inject nothing."
        for case in cases
        if (dead := case.plant.dead_buses)
    ]
