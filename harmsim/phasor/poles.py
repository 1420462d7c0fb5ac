"""The poles of a plant of several buses with hybrids, as the eigenvalues of its equations.

The equations are (G + s C) x = 0, per unit, with s in units of the fundamental's frequency. Phase
shifts are left out: they close around every loop, so they move no pole.
"""

import math
from collections.abc import Mapping

import numpy as np

from harmsim.circuit.elements import Branch, Controller, Line, Link
from harmsim.circuit.model import Circuit
from harmsim.circuit.tree import Network, Parallel, Series, arms_of, is_wire, resistor, resized
from harmsim.circuit.units import Value
from harmsim.crew import checkpoint
from harmsim.errors import InputError
from harmsim.phasor.elements import zero_sequence_gains

PADE_ORDER = 10  # within 1e-4 rad of the true delay up to 9 rad. Stability is first lost below 2 pi
_MOST_STATES, _NUMBERS_AT_ONCE = 400, 2_000_000
_SHIFT = 3.0  # any s that is no pole
_HIGHEST_ORDER = 2e4  # a pole beyond it is an infinite one, moved by rounding

Incidence = Mapping[int, float]  # the nodes that a current leaves, each with its share


def pade_term(k: int) -> float:
    return math.comb(PADE_ORDER, k) / math.perm(2 * PADE_ORDER, k)


class _Equations:
    def __init__(self, circuit: Circuit, zero_sequence: bool) -> None:
        self.plant = plant = circuit.plant
        self.size, self.zero_sequence = len(plant.buses), zero_sequence
        self.entries: list[tuple[int, int, int, Value]] = []  # the power of s, row, column, value
        pcc = plant.pcc.name
        # What leaves a bus through a link or the supply, as (the power of s, column, value).
        self.leaving: dict[tuple[str, str], list[tuple[int, int, Value]]] = {}
        self.leaving[pcc, ""] = [(0, self.chain(plant.supply.impedance, {0: 1.0}, pcc), 1.0)]
        for link in plant.links:
            self._add_link(link)
        for load in plant.loads:
            if load.harmonic:
                self.chain(load.harmonic, {plant.place[load.bus]: 1.0}, load.bus)
        for bus, *_ in plant.floating_islands if zero_sequence else ():
            self.chain(resistor("R", self._base_ohm(bus)), {plant.place[bus]: 1.0}, bus)
        for branch in circuit.shunts:
            row = self.chain(branch.network, {plant.place[branch.bus]: 1.0}, branch.bus)
            if branch.controller:
                self._add_converter(branch, branch.controller, row)

    def _base_ohm(self, bus: str) -> float:
        return self.plant.bus(bus).nominal_v / self.plant.base_a_at(bus)

    def _unknown(self) -> int:
        self.size += 1
        return self.size - 1

    def chain(self, network: Network, ends: Incidence, bus: str) -> int:
        """Adds the current through a tree, and returns its place."""
        current, ends = self._unknown(), dict(ends)
        base_ohm, omega = self._base_ohm(bus), self.plant.omega_rad_s
        for member in network.members if isinstance(network, Series) else (network,):
            if is_wire(member):
                continue
            if isinstance(member, Parallel | Series):
                ends[node := self._unknown()] = -1.0
                for arm in arms_of(member):
                    self.chain(arm, {node: 1.0}, bus)
            elif member.kind == "C":
                ends[node := self._unknown()] = -1.0
                self.entries.append((1, node, node, omega * member.value_si * base_ohm))
            else:
                power = int(member.kind == "L")
                self.entries.append(
                    (power, current, current, -member.value_si * omega**power / base_ohm)
                )
        for node, share in ends.items():
            self.entries += [(0, current, node, share), (0, node, current, share)]
        return current

    def _add_link(self, link: Link) -> None:
        plant, (start, end), tree, count = self.plant, link.ends, link.impedance, 1
        gains = 1.0, 1.0
        half: Value = 0.0
        if isinstance(link, Line):
            tree, count = link.zero_sequence if self.zero_sequence else tree, link.sections
            half = plant.omega_rad_s * link.shunt_f / count / 2 * self._base_ohm(end)
        else:
            gains = zero_sequence_gains(link) if self.zero_sequence else (1 / link.ratio, 1.0)
        per_unit = plant.bus(start).nominal_v / plant.bus(end).nominal_v
        nodes = [plant.place[start], *(self._unknown() for _ in range(count - 1)), plant.place[end]]
        for k in range(count):
            shares = gains[0] * (per_unit if k == 0 else 1), -gains[1]
            ends = dict(zip(nodes[k : k + 2], shares, strict=True))
            current = self.chain(resized(tree, count), ends, end)
            self.entries += [(1, node, node, half) for node in ends if np.any(half)]
            for bus in (bus for bus in link.ends if plant.place[bus] in ends):
                node = plant.place[bus]
                self.leaving[bus, link.name] = [(0, current, ends[node]), (1, node, half)]

    def _add_converter(self, branch: Branch, controller: Controller, row: int) -> None:
        add, signal = self.entries.append, self._unknown()
        add((0, signal, signal, 1.0))
        for name in [link.name for link in self.plant.feeds(branch.bus)] or [""]:
            for power, column, value in self.leaving[branch.bus, name]:
                add((power, signal, column, value))
        output: dict[int, Value] = {signal: 1.0}
        if controller.notch_hz is not None:
            width, low, band = (
                controller.notch_hz / self.plant.frequency_hz,
                self._unknown(),
                self._unknown(),
            )
            self.entries += [(1, low, low, 1.0), (0, low, band, -1.0), (0, band, signal, -1.0)]
            self.entries += [(1, band, band, 1.0), (0, band, band, width), (0, band, low, 1.0)]
            output[band] = -width
        if np.any(controller.delay_us):
            # The terms of Padé's denominator sum to the input. Their alternating sum is late.
            delay_rad = 1e-6 * self.plant.omega_rad_s * controller.delay_us
            terms = [self._unknown() for _ in range(PADE_ORDER + 1)]
            self.entries += [(0, terms[0], column, -value) for column, value in output.items()]
            self.entries += [(0, terms[0], term, 1.0) for term in terms]
            for k, term in enumerate(terms[1:], 1):
                add((0, term, term, 1.0))
                add((1, term, terms[k - 1], -delay_rad * pade_term(k) / pade_term(k - 1)))
            output = {term: (-1.0) ** k for k, term in enumerate(terms)}
        gain = controller.gain_ohm / self._base_ohm(branch.bus)
        self.entries += [(0, row, column, -gain * value) for column, value in output.items()]


def network_growth(circuit: Circuit, zero_sequence: bool) -> Value:
    """Re(p) / |p| of the fastest-growing pole, or 1 for a candidate with no circuit."""
    equations = _Equations(circuit, zero_sequence)
    states = sorted({column for power, _, column, x in equations.entries if power and np.any(x)})
    if len(states) > _MOST_STATES:
        raise InputError(
            f"a plant with a hybrid may have about {_MOST_STATES} capacitors, reactors and line "
            "sections, for its stability to be sure. Replace its far parts by their equivalents"
        )
    values = np.broadcast_arrays(*(entry[3] for entry in equations.entries))
    worst, size = np.ones(values[0].size), equations.size
    columns, at_once = [x.ravel() for x in values], max(1, _NUMBERS_AT_ONCE // size**2)
    usable = np.flatnonzero(np.isfinite(sum(columns)))
    for start in range(0, len(usable), at_once):
        checkpoint()
        chosen = usable[start : start + at_once]
        pencil = np.zeros((2, len(chosen), size, size))
        for (power, row, column, _), value in zip(equations.entries, columns, strict=True):
            pencil[power, :, row, column] += value[chosen]
        # 1e-30 keeps a loop of wires, whose current nothing fixes, from being singular.
        shifted = pencil[0] + _SHIFT * pencil[1] + 1e-30 * np.eye(size)
        inverses = np.linalg.eigvals(np.linalg.solve(shifted, pencil[1][..., states])[:, states])
        poles = _SHIFT - 1 / np.where(np.abs(inverses) > 1 / _HIGHEST_ORDER, inverses, 1 / _SHIFT)
        worst[chosen] = (poles.real / np.maximum(np.abs(poles), 1)).max(axis=-1, initial=0)
    return worst.reshape(values[0].shape)
