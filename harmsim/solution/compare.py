"""How far one solution of a circuit is from another."""

import numpy as np

from harmsim.solution.signals import Signal
from harmsim.solution.solution import NEGLIGIBLE, Solution, compared_signals

ERROR_LIMIT = 1e-6


def _signal_error(phasor: Signal, other: Signal, nominal: float) -> float:
    rms = phasor.rms if phasor.rms > NEGLIGIBLE * nominal else other.rms
    if rms <= NEGLIGIBLE * nominal:
        return 0.0
    orders = np.array(sorted({*phasor.orders, *other.orders}))  # union1d would load numpy.ma
    expected = phasor.at(orders)
    return np.max(np.abs(other.at(orders) - expected) / np.maximum(np.abs(expected), rms / 100))


def _flow_errors(solution: Solution) -> list[float]:
    """How far it is from all that a load flow's sources were chosen for."""
    circuit, plant = solution.circuit, solution.plant
    errors = [float(np.abs(solution.bus.fundamental / plant.supply.volts[1] - 1))]
    for bus in {load.bus for load in plant.loads if load.drawn_a}:  # its harmonics count from this
        turned_v = solution.bus_v(bus).fundamental * np.exp(-1j * circuit.angle_rad(bus))
        errors.append(abs(float(np.angle(turned_v))))
    for load in (load for load in plant.loads if load.power_va or load.regulator):
        volts = solution.bus_v(load.bus).fundamental
        drawn_va = volts * np.conj(solution.amps["load", load.name].fundamental)
        per_unit_v = np.abs(volts) / plant.bus(load.bus).nominal_v
        stated_va = load.flow_va(per_unit_v)
        size_va = np.abs(stated_va)
        if own := load.regulator:  # it has its voltage, or else is at the limit toward it
            size_va = np.maximum(np.abs(drawn_va), plant.nominal_v * plant.base_a / 100)
            wanted_var = size_va * (own.per_unit_v - per_unit_v) - drawn_va.imag
            stated_va -= 1j * np.clip(wanted_var, own.min_var, own.max_var)
        errors.append(float(np.abs(drawn_va - stated_va) / size_va))
    return errors


def worst_error(phasor: Solution, other: Solution) -> float:
    """The largest |other - phasor| / max(|phasor|, 1% of the signal's rms), as complex numbers.

    It covers every order, in every phase that `other` has, of each bus's voltage, the source
    current, and each capacitor's voltage and current. With a load flow, `other` must also show
    what was stated.
    """
    errors = [
        _signal_error(phasor.signals.signal(*key, phase), other.signals.signal(*key, phase), size)
        for key, size in compared_signals(phasor.circuit).items()
        for phase in range(other.phase_count)
    ]
    return float(np.max([*errors, *(_flow_errors(other) if phasor.circuit.flow else ())]))
