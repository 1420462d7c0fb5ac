"""Values that are legal, but look like a slip of the unit, or an omission."""

import math
from collections.abc import Iterator
from typing import Any

from harmsim.circuit.plant import Plant
from harmsim.circuit.units import PHASES
from harmsim.study.schema import ELEMENTS, StudyFile

# Below these, a percent is far likelier to be a per-unit value.
_LEAST_PCT = {
    "impedance_pct": 0.5,
    "subtransient_pct": 1.0,
    "eddy_loss_pct": 0.3,
    "r_share_pct": 1.01,
    "line_reactor_pct": 0.11,
    "detuning_pct": 0.15,
}
_LOW_VOLTAGES = (208, 240, 277, 415, 440, 460, 480, 575, 600, 690, 1000)  # and no grid's kV
_MOST_A, _MOST_FAULT_A, _MOST_FAULT_MVA = 30e3, 400e3, 1e5
_LEAST_GRID_VA = 5e6  # that a plant takes at 200 kV and above


def _tables(study: StudyFile) -> Iterator[tuple[str, Any]]:
    single = {"supply": study.supply, "supply.transformer": study.supply.transformer}
    yield from ((k, x) for k, x in (single | {"rectifier": study.rectifier}).items() if x)
    for kind in ELEMENTS:
        yield from study.listed(kind)
    for where, design in study.listed("design"):
        yield from ((f"{where}.branch[{n}]", x) for n, x in enumerate(design.branch, 1))


def _per_unit(key: str, value: float) -> str:
    return f"{key} is {value:g}, which looks like per unit. In percent, that is {100 * value:g}."


def _percents(study: StudyFile) -> Iterator[str]:
    for where, table in _tables(study):
        for key, value in table.given().items():
            if isinstance(value, float) and 0 < value < _LEAST_PCT.get(key, 0):
                yield _per_unit(f"{where}.{key}", value)
        largest = max((h.percent or 0 for h in getattr(table, "harmonics", ())), default=0)
        is_all = all(h.percent is not None for h in getattr(table, "harmonics", ()))
        if is_all and 0 < largest < (0.08 if table is study.supply else 0.5):
            yield _per_unit(f"The largest percent of {where}.harmonics", largest)
    for key, ends in study.tolerance.given().items() if study.tolerance else ():
        if key != "frequency_pct" and 0 < (widest := max(map(abs, ends))) <= 0.2:
            yield _per_unit(f"The widest of tolerance.{key}", widest)


def _voltages(study: StudyFile, plant: Plant) -> Iterator[str]:
    plates_va = [1e3 * x.kva for x in (*study.transformer, study.supply.transformer) if x]
    size_va = max(plates_va, default=PHASES * plant.nominal_v * plant.base_a)
    for where, table in (("supply", study.supply), *study.listed("bus")):
        kv = table.voltage_kv or 0
        if kv in _LOW_VOLTAGES or (kv >= 200 and size_va < _LEAST_GRID_VA):
            yield _too_large(f"{where}.voltage_kv", kv, "volts", "kV")
    if (volts := study.supply.phase_voltage_v) and volts < 50:
        yield f"supply.phase_voltage_v is {volts:g}, which looks like kV. It is in volts."


def _too_large(key: str, value: float, small: str, large: str) -> str:
    return f"{key} is {value:g}, which looks like {small}. In {large}, that is {value / 1000:g}."


def _sizes(study: StudyFile, plant: Plant) -> Iterator[str]:
    units = {"kva": ("VA", "kVA"), "p_kw": ("watts", "kW"), "dc_load_kw": ("watts", "kW")}
    units |= dict.fromkeys(("q_kvar", "nameplate_kvar"), ("var", "kvar"))
    buses = {name.strip().casefold(): plant.bus(name) for name in plant.place}
    for where, table in _tables(study):
        name = getattr(table, "lv_bus", None) or getattr(table, "bus", None)
        bus = buses.get(name.strip().casefold(), plant.pcc) if isinstance(name, str) else plant.pcc
        for key, value in table.given().items():
            is_size = key in units and isinstance(value, float)
            if is_size and 1e3 * abs(value) / (PHASES * bus.nominal_v) > _MOST_A:
                yield _too_large(f"{where}.{key}", value, *units[key])
    mva = study.supply.short_circuit_mva or 0
    fault_a = 0 if study.supply.transformer else 1e6 * mva / (PHASES * plant.nominal_v)
    if mva > _MOST_FAULT_MVA or fault_a > _MOST_FAULT_A:
        yield (
            f"supply.short_circuit_mva is {mva:g}, which no bus of this voltage has. Is it in kVA, "
            "or on the high side of a transformer that the study lacks?"
        )


def _has_harmonics(study: StudyFile, plant: Plant) -> bool:
    replaced = {str(key).lower() for case in study.case for key in case.supply}
    return bool(plant.orders[1:] or study.rectifier or replaced & {"harmonics", "spectrum"})


def oddities(study: StudyFile, plant: Plant) -> tuple[str, ...]:
    found = [*_percents(study), *_voltages(study, plant), *_sizes(study, plant)]
    hertz = study.supply.frequency_hz
    if not any(math.isclose(hertz, usual, rel_tol=0.06) for usual in (16.7, 25, 50, 60, 400)):
        found.append(f"supply.frequency_hz is {hertz:g}, which no usual power system has.")
    if (plant.links or plant.load_flow) and not _has_harmonics(study, plant):
        found.append(
            "This plant has no source of harmonics, so a pass says nothing of its distortion. Give "
            "each nonlinear load a [[load.source]], and the supply its harmonics."
        )
    return tuple(found)
