"""Loops with no resistance that ring exactly at a driven order."""

from collections import Counter

import numpy as np

from harmsim.circuit.model import Circuit
from harmsim.circuit.tree import arms_of, is_wire, parts_of
from harmsim.phasor.impedance import Impedance

_SHORT = 1e-9  # of a path's impedance at the fundamental


def ringing_orders(circuit: Circuit) -> list[int]:
    """Those at which one bus has two paths with no impedance.

    Any current may circle between them for ever, so the steady state depends on how it started.
    """
    plant, shorts = circuit.plant, Counter[tuple[str, int]]()
    orders = np.array(plant.orders)
    if all(map(is_wire, parts_of(plant.supply.impedance))):
        shorts.update((plant.pcc.name, order) for order in plant.orders)
    for branch in circuit.shunts:
        for arm in arms_of(branch.network):
            ohm = np.abs(Impedance(arm, 1j * plant.omega_rad_s * orders, orders).ohm)
            shorts.update((branch.bus, h) for h in orders[ohm < _SHORT * ohm[0]].tolist())
    return sorted({order for (_, order), count in shorts.items() if count > 1})
