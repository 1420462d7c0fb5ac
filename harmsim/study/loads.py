"""From the engineer's terms to the loads' and generators' ohms and amperes."""

import cmath
import math

from harmsim.circuit.elements import Bus, Load, Regulator
from harmsim.circuit.tree import Network, capacitor, coil, parallel, reactor, resistor
from harmsim.circuit.units import PHASES
from harmsim.study.network_tables import GeneratorTable
from harmsim.study.plant_tables import LoadTable
from harmsim.study.sources import Harmonics
from harmsim.study.supply import short_circuit_ohm


def _fundamental_ohm(table: LoadTable, phase_v: float) -> complex | None:
    if table.r_ohm is not None:
        return complex(table.r_ohm, table.x_ohm)
    if table.p_kw or table.q_kvar:
        return PHASES * phase_v**2 / (1e3 * complex(table.p_kw, -table.q_kvar))
    return None


def _plain(ohm: complex, model: str, omega_rad_s: float) -> Network:
    square = abs(ohm) ** 2
    if ohm.imag < 0:
        farad = -ohm.imag / square / omega_rad_s
        return parallel(resistor("R", square / ohm.real), capacitor("C", farad))
    if model == "parallel" and ohm.real and ohm.imag:
        henry = square / ohm.imag / omega_rad_s
        return parallel(resistor("R", square / ohm.real), reactor("L", henry))
    return coil(ohm.real, ohm.imag / omega_rad_s)


def _cigre(ohm: complex, omega_rad_s: float) -> Network:
    """CIGRE's model of a mixed load. Its second reactance is negative where Q / P < 0.11."""
    r_ohm, share = abs(ohm) ** 2 / ohm.real, 6.7 * ohm.imag / ohm.real - 0.74
    damped = coil(r_ohm, 0.073 * r_ohm / omega_rad_s)
    if abs(share) < 1e-9:
        return damped
    return parallel(damped, reactor("L2", r_ohm / share / omega_rad_s))


def _machine(table: LoadTable | GeneratorTable, va: float, bus: Bus, omega_rad_s: float) -> Network:
    ohm = short_circuit_ohm(bus.nominal_v, va, table.x_over_r)
    return coil(ohm.real, ohm.imag / omega_rad_s, table.growth)


def fundamental_a(table: LoadTable, bus: Bus, sources: Harmonics) -> complex:
    """What the whole load draws at nominal voltage. Parts that cancel give exactly zero."""
    ohm = _fundamental_ohm(table, bus.nominal_v)
    parts = [
        bus.nominal_v / ohm if ohm else 0j,
        sources.phasors.get(1, 0j),
        *(cmath.rect(h.rms_a, math.radians(h.angle_deg)) for h in table.harmonics if h.order == 1),
    ]
    size = math.fsum(map(abs, parts)) + sum(s.drawn_a(bus.nominal_v) for s in table.source)
    return total if abs(total := sum(parts, 0j)) > 1e-9 * size else 0j


def build_load(
    table: LoadTable,
    bus: Bus,
    has_neutral: bool,
    omega_rad_s: float,
    sources: Harmonics,
    percent_base_a: float,
) -> Load:
    drawn = Harmonics(dict(sources.phasors), list(sources.unknown))
    for amps in table.harmonics:
        rms_a = amps.rms_a if amps.percent is None else amps.percent / 100 * percent_base_a
        drawn.add(amps.order, rms_a, amps.angle_deg, is_known="angle_deg" in amps.model_fields_set)
    ohm = _fundamental_ohm(table, bus.nominal_v)
    harmonic = fundamental = _plain(ohm, table.model, omega_rad_s) if ohm else None
    if table.model == "motor":
        harmonic = _machine(table, 1e3 * table.kva * table.starting_ratio, bus, omega_rad_s)
    elif table.model == "cigre" and ohm:
        harmonic = _cigre(ohm, omega_rad_s)
    power_va = bus.nominal_v**2 / ohm.conjugate() if ohm else 0j
    return Load(
        table.name,
        bus.name,
        has_neutral,
        fundamental,
        harmonic,
        power_va,
        drawn.phasors,
        unknown=tuple(drawn.unknown),
        voltage_exponent=table.voltage_exponent,
    )


def build_generator(table: GeneratorTable, bus: Bus, omega_rad_s: float) -> Load:
    harmonic = regulator = None
    if table.voltage_pct:
        limits_var = (1e3 * kvar / PHASES for kvar in (table.min_kvar, table.max_kvar))
        regulator = Regulator(table.voltage_pct / 100, *limits_var)
    if not table.inverter:
        harmonic = _machine(table, 1e3 * table.kva * 100 / table.subtransient_pct, bus, omega_rad_s)
    return Load(
        table.name,
        bus.name,
        has_neutral=False,
        harmonic=harmonic,
        power_va=-1e3 * complex(table.p_kw, table.q_kvar) / PHASES,
        is_generator=True,
        regulator=regulator,
    )
