"""Impedance against frequency, and its series and parallel resonances."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from harmsim.circuit.model import Circuit
from harmsim.phasor.solve import Bus

_POINTS = 4000
_LOWEST_ORDER = 1.2  # clear of a hybrid's notch at the fundamental
_ZOOMS = 6  # each narrows the bracket 8 times
_FLAT = 1e-9


@dataclass(frozen=True)
class Resonance:
    """A minimum (series) or maximum (parallel) of the impedance seen from the bus."""

    kind: Literal["series", "parallel"]
    order: float
    ohm: float


def bus_impedance_ohm(circuit: Circuit, orders: np.ndarray) -> np.ndarray:
    """The complex impedance that a harmonic current drawn from the bus meets."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return -Bus(circuit, orders).bus_v(0.0, 1.0)


def loop_gain(circuit: Circuit, orders: np.ndarray) -> np.ndarray:
    """The gain around the hybrids' loop, opened at the source current's sensor."""
    with np.errstate(divide="ignore", invalid="ignore"):
        bus = Bus(circuit, orders)
        return (bus.feedback - 1) / (1 + bus.supply_ohm * bus.shunt_siemens)


def scan_orders(circuit: Circuit) -> np.ndarray:
    return np.geomspace(_LOWEST_ORDER, 1.02 * max(50, circuit.plant.orders[-1]), _POINTS)


def resonances(circuit: Circuit) -> list[Resonance]:
    """The resonances up to order 50 or the highest one driven, the lowest first."""
    if not circuit.branches:
        return []
    orders = scan_orders(circuit)
    ohm = np.abs(bus_impedance_ohm(circuit, orders))
    slope = np.diff(ohm)
    moving = np.flatnonzero(np.abs(slope) > _FLAT * ohm[1:])
    turns = np.flatnonzero(np.diff(np.sign(slope[moving])))
    if not turns.size:
        return []
    low, high = orders[moving[turns]], orders[moving[turns + 1] + 1]
    sign, row = np.sign(slope[moving[turns]]), np.arange(turns.size)
    for _ in range(_ZOOMS):
        grid = np.linspace(low, high, 17, axis=-1)
        ohm = np.abs(bus_impedance_ohm(circuit, grid))
        best = np.argmax(sign[:, None] * ohm, axis=-1).clip(1, 15)
        low, high = grid[row, best - 1], grid[row, best + 1]
    return [
        Resonance("parallel" if up > 0 else "series", float(order), float(size))
        for up, order, size in zip(sign, grid[row, best], ohm[row, best], strict=True)
    ]
