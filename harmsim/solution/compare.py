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
    """How far the PCC is from its voltage, and each load from its power, under a load flow."""
    plant = solution.plant
    errors = [float(np.abs(solution.bus.fundamental / plant.supply.volts[1] - 1))]
    for load in (load for load in plant.loads if load.power_va):
        amps = solution.amps["load", load.name].fundamental
        volts = solution.bus_v(load.bus).fundamental
        stated_va = load.flow_va(np.abs(volts) / plant.bus(load.bus).nominal_v)
        errors.append(float(np.abs(volts * np.conj(amps) / stated_va - 1)))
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
