"""Stability of a circuit with hybrids, from the poles of its closed loop.

On one bus, the poles are the roots of 1 + Zs Yload + sum((Zs + Gk) Yk), with s in units of the
fundamental's angular frequency. A resistance that grows is taken at the fundamental, its least.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from harmsim.circuit.elements import LONGEST_DELAY_US, Controller, Load
from harmsim.circuit.model import Circuit
from harmsim.circuit.tree import Network, Parallel, Part, Series, arms_of, is_wire, parts_of
from harmsim.circuit.units import Value
from harmsim.errors import InputError
from harmsim.phasor.poles import PADE_ORDER, network_growth, pade_term
from harmsim.phasor.rational import (
    Ratio,
    constant,
    is_hurwitz,
    joined,
    polynomial,
    refined,
    roots_of,
    total,
)

# A lossless passive mode lies on the axis, give or take rounding, and does not grow.
_MARGINAL = 1e-7
_TRUSTED_DEGREE = 22  # up to here, the polynomial keeps its roots when multiplied out
_MOST_POLES, _NUMBERS_AT_ONCE = 130, 500_000


def _impedance(network: Network, omega_rad_s: Value) -> Ratio:
    if is_wire(network):
        return constant(0.0)
    if isinstance(network, Part):
        if network.kind == "R":
            return constant(network.value_si)
        if network.kind == "L":
            return Ratio(polynomial(0.0, omega_rad_s * network.value_si), polynomial(1.0))
        return Ratio(polynomial(1 / (omega_rad_s * network.value_si)), polynomial(0.0, 1.0))
    members = [_impedance(member, omega_rad_s) for member in network.members]
    if isinstance(network, Series):
        return total(joined(members))
    return total(joined([member.inverse() for member in members])).inverse()


def _gain(controller: Controller, frequency_hz: Value) -> Ratio:
    """The ideal hybrid's gain is G for every transient: it drops only the steady fundamental."""
    gain = constant(controller.gain_ohm)
    if controller.notch_hz is None:
        return gain
    gain *= Ratio(polynomial(1, 0, 1), polynomial(1, controller.notch_hz / frequency_hz, 1))
    if np.any(controller.delay_us):
        delay_rad, n = 2e-6 * np.pi * frequency_hz * controller.delay_us, PADE_ORDER
        lag = polynomial(*(pade_term(k) * delay_rad**k for k in range(n + 1)))
        gain *= Ratio(lag * (-1.0) ** np.arange(n + 1), lag)
    return gain


def _loop_terms(circuit: Circuit) -> list[Ratio]:
    plant = circuit.plant
    omega = plant.omega_rad_s
    supply, terms = _impedance(plant.supply.impedance, omega), [constant(1.0)]
    terms += [supply * _impedance(x.harmonic, omega).inverse() for x in plant.loads if x.harmonic]
    for branch in circuit.shunts:
        network, controller = branch.network, branch.controller
        driver = supply + _gain(controller, plant.frequency_hz) if controller else supply
        arms = arms_of(network)
        terms += [driver * _impedance(arm, omega).inverse() for arm in arms]
    return joined(terms)


def _one_bus_growth(circuit: Circuit) -> Value:
    with np.errstate(all="ignore"):
        terms = _loop_terms(circuit)
        if sum(term.bottom.shape[-1] - 1 for term in terms) > _MOST_POLES:
            raise InputError(
                f"a design with a hybrid may have about {_MOST_POLES} capacitors and reactors, "
                "for its stability to be sure. Join or remove some branches"
            )
        characteristic = total(terms).top
        shape = characteristic.shape[:-1]

        def by_row(coefficients: np.ndarray) -> np.ndarray:
            size = coefficients.shape[-1]
            return np.broadcast_to(coefficients, (*shape, size)).reshape(-1, size)

        used = np.flatnonzero(by_row(characteristic).any(axis=0))
        rows = by_row(characteristic)[:, used[0] : used[-1] + 1]
        is_small = rows.shape[-1] <= _TRUSTED_DEGREE
        usable = np.isfinite(rows / rows[:, :1]).all(axis=-1)
        worst = np.where(usable, 0.0, 1.0)
        doubtful = np.flatnonzero(usable & ~is_hurwitz(rows) if is_small else usable)
        size = max(1, _NUMBERS_AT_ONCE // rows.shape[-1] ** 2)
        for start in range(0, len(doubtful) if rows.shape[-1] > 1 else 0, size):
            chosen = doubtful[start : start + size]
            poles = roots_of(rows[chosen])
            if not is_small:
                own = [Ratio(by_row(t.top)[chosen], by_row(t.bottom)[chosen]) for t in terms]
                poles = refined(poles, own, used[0])
            worst[chosen] = np.nan_to_num(poles.real / np.abs(poles)).max(axis=-1)
    return worst.reshape(shape)


def _causal(load: Load) -> Load:
    """Without the CIGRE model's negative reactance, which stands for no real part."""
    tree = load.harmonic
    if isinstance(tree, Parallel) and any(part.needs_own_order for part in parts_of(tree)):
        return replace(load, harmonic=tree.members[0])
    return load


def growth(circuit: Circuit) -> Value:
    """Re(p) / |p| of the fastest-growing pole; 0 when stable, 1 for a candidate with no circuit."""
    plant = replace(circuit.plant, loads=tuple(map(_causal, circuit.plant.loads)))
    loops = {False: circuit.with_plant(plant)}
    # A grounded hybrid also acts on the zero sequence, which only grounded parts carry.
    loads = tuple(load for load in plant.loads if load.has_neutral)
    banks, branches = (
        tuple(b for b in x if b.has_neutral) for x in (plant.banks, circuit.branches)
    )
    grounded = Circuit(replace(plant, loads=loads, banks=banks), circuit.terms, branches)
    is_all = len(loads) + len(grounded.shunts) == len(plant.loads) + len(circuit.shunts)
    if grounded.controllers and (plant.links or not is_all):
        loops[True] = grounded
    worst: Value = 0.0
    for zero_sequence, loop in loops.items():
        with np.errstate(all="ignore"):
            rate = network_growth(loop, zero_sequence) if plant.links else _one_bus_growth(loop)
        worst = np.maximum(worst, rate)
    return np.where(worst > _MARGINAL, worst, 0.0)[()]


def _with_controllers(circuit: Circuit, change: Callable[[Controller], Controller]) -> Circuit:
    branches = (
        replace(b, controller=change(b.controller)) if b.controller else b for b in circuit.branches
    )
    return replace(circuit, branches=tuple(branches))


def with_gain_times(circuit: Circuit, factor: float) -> Circuit:
    return _with_controllers(circuit, lambda c: replace(c, gain_ohm=factor * c.gain_ohm))


def with_delay(circuit: Circuit, delay_us: Value) -> Circuit:
    """The circuit with this delay in every controller that has a notch."""
    return _with_controllers(
        circuit, lambda c: c if c.notch_hz is None else replace(c, delay_us=delay_us)
    )


def max_delay_us(circuit: Circuit) -> float:
    """The delay up to which the loop stays stable: 0 if it never is, inf if it always is."""
    if growth(with_delay(circuit, 0.0)):
        return 0.0
    delays_us = np.concatenate([[0.0], np.geomspace(0.01, LONGEST_DELAY_US, 300)])
    for _ in range(4):
        unstable = np.flatnonzero(growth(with_delay(circuit, delays_us[1:])))
        if not unstable.size:
            return math.inf if delays_us[-1] == LONGEST_DELAY_US else float(delays_us[-1])
        delays_us = np.linspace(delays_us[unstable[0]], delays_us[unstable[0] + 1], 21)
    return float(delays_us[0])
