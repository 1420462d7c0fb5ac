"""From the engineer's terms to the plant's ohms, volts and amperes."""

import cmath
import math
from collections import defaultdict
from collections.abc import Mapping

from harmsim.circuit.model import PHASE_V_PER_KV, PHASES, Plant, Prices
from harmsim.circuit.tree import Network, parallel, reactor, resistor, series
from harmsim.errors import InputError
from harmsim.study.plant_tables import Load, Supply
from harmsim.study.schema import StudyFile


def _phasor(rms: float, angle_deg: float) -> complex:
    return cmath.rect(rms, math.radians(angle_deg))


def _supply_ohm(supply: Supply, phase_v: float) -> complex:
    def short_circuit_ohm(va: float, x_over_r: float) -> complex:
        return PHASES * phase_v**2 / va * complex(1, x_over_r) / math.hypot(1, x_over_r)

    ohm = complex(supply.r_ohm or 0, supply.x_ohm or 0)
    if supply.short_circuit_mva is not None:
        ohm += short_circuit_ohm(1e6 * supply.short_circuit_mva, supply.x_over_r)
    if plate := supply.transformer:
        ohm += short_circuit_ohm(1e3 * plate.kva * 100 / plate.impedance_pct, plate.x_over_r)
    return ohm


def _load_ohm(load: Load, phase_v: float) -> complex | None:
    if load.r_ohm is not None:
        return complex(load.r_ohm, load.x_ohm)
    if load.p_kw or load.q_kvar:
        return PHASES * phase_v**2 / (1e3 * complex(load.p_kw, -load.q_kvar))
    return None


def _load_network(ohm: complex, model: str, omega_rad_s: float) -> Network:
    if model == "parallel" and ohm.real and ohm.imag:
        square = abs(ohm) ** 2
        henry = square / ohm.imag / omega_rad_s
        return parallel(resistor("R", square / ohm.real), reactor("L", henry))
    return series(resistor("R", ohm.real), reactor("L", ohm.imag / omega_rad_s))


def build_plant(study: StudyFile, file: str, sources_a: Mapping[int, complex]) -> Plant:
    supply, load = study.supply, study.load
    phase_v = supply.phase_voltage_v or supply.voltage_kv * PHASE_V_PER_KV
    omega_rad_s = 2 * math.pi * supply.frequency_hz
    supply_ohm, load_ohm = _supply_ohm(supply, phase_v), _load_ohm(load, phase_v)

    supply_v = {1: complex(phase_v)}
    for volts in supply.harmonics:
        rms_v = volts.rms_v if volts.percent is None else volts.percent / 100 * phase_v
        supply_v[volts.order] = _phasor(rms_v, volts.angle_deg)

    drawn_a = defaultdict(complex, sources_a)
    for amps in load.harmonics:
        if amps.percent is None:
            drawn_a[amps.order] += _phasor(amps.rms_a, amps.angle_deg)
    linear_a = phase_v / load_ohm if load_ohm else 0
    demand_a = load.demand_a or abs(linear_a + drawn_a.get(1, 0))
    summed_a = abs(linear_a) + sum(source.fundamental_a for source in load.source)
    if not demand_a and study.rectifier:  # the bridge is the only load
        demand_a = study.rectifier.ideal_line_a(phase_v)
    if not load.demand_a and demand_a <= 1e-9 * summed_a:
        raise InputError(
            f"{file}: load.demand_a: the load draws no fundamental current, so the limits have "
            "no base. Give demand_a, the maximum demand current"
        )
    for amps in load.harmonics:
        if amps.percent is not None:
            drawn_a[amps.order] += _phasor(amps.percent / 100 * demand_a, amps.angle_deg)

    return Plant(
        frequency_hz=supply.frequency_hz,
        supply_r_ohm=supply_ohm.real,
        supply_l_h=supply_ohm.imag / omega_rad_s,
        supply_v=supply_v,
        load=_load_network(load_ohm, load.model, omega_rad_s) if load_ohm else None,
        drawn_a=dict(drawn_a),
        nominal_v=phase_v,
        demand_a=demand_a,
        short_circuit_a=phase_v / abs(supply_ohm) if supply_ohm else math.inf,
        ieee519_edition=int(study.limits.ieee519) if study.limits else Plant.ieee519_edition,
        prices=Prices(**study.cost.given()) if study.cost else Prices(),
    )
