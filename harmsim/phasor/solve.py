"""The phasor solution of one circuit, or of a batch of candidates."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from harmsim.circuit.elements import Branch
from harmsim.circuit.model import Circuit
from harmsim.circuit.units import PHASES
from harmsim.crew import checkpoint
from harmsim.phasor.flow import flowed
from harmsim.phasor.grid import Grid, State, drive_of
from harmsim.phasor.ports import Filtered, Ports
from harmsim.solution.signals import PhasorSignal, Signal
from harmsim.solution.solution import AMPS, BUS, SOURCE, VOLTS, Label, Solution

# A response this many times its nominal value is an undamped resonance, hit within rounding.
_UNBOUNDED = 1e7


class Reduced:
    """All that a search's candidates share: the plant's factors, and its state without them."""

    def __init__(self, circuit: Circuit) -> None:
        with np.errstate(all="ignore"):
            self.grid = Grid(circuit.plant)
        self._unfiltered: State | None = None

    def unfiltered(self, circuit: Circuit) -> State:
        if self._unfiltered is None or circuit.flow:  # a load flow moves with the candidate
            self._unfiltered = self.grid.respond(drive_of(circuit, self.grid.modes))
        return self._unfiltered


class Flows:
    """Any signal by mode, worked out when it is asked for: a search pays only for its own."""

    def __init__(self, circuit: Circuit, filtered: Filtered) -> None:
        self.circuit, self.filtered, self.grid = circuit, filtered, filtered.ports.grid
        self._inner: dict[tuple[str, Label], np.ndarray] = {}
        self._signals: dict[tuple[str, Label, int], Signal] = {}

    def _add_branch(self, branch: Branch) -> None:
        label, inner = branch.label, self._inner
        if label in self.grid.banks:
            tree, across_v = self.grid.banks[label], self.filtered.bus_v(branch.bus)
        else:
            local = self.filtered.locals[branch.bus]
            tree, across_v = local.port.trees[label], local.passive_v(label)
            if branch.controller:
                inner[VOLTS, f"{label}.converter"] = local.port.gains_ohm[label] * local.feed_a
        across_v = self.grid.modes.without_zero(across_v, branch.has_neutral)
        inner[AMPS, f"{label}.total"] = through_a = across_v * tree.siemens
        for part, volts, amps in tree.flows(across_v, through_a):
            inner[VOLTS, f"{label}.{part.name}"], inner[AMPS, f"{label}.{part.name}"] = volts, amps

    @cached_property
    def _elements(self) -> dict:
        plant = self.circuit.plant
        return {element.name: element for element in (*plant.links, *plant.loads)}

    def _element_a(self, kind: str, name: str) -> np.ndarray:
        element = self._elements[name]
        if kind == "transformer":
            return self.filtered.of(lambda state: state.delivered_a(element, element.ends[1]))
        amps = self.filtered.bus_v(element.bus) * self.grid.loads.get(name, 0)
        if (make_up_a := self.circuit.make_up_a(element)) is not None:
            amps = amps + self.grid.modes.spectrum({1: make_up_a}, element.has_neutral)
        return amps

    def by_mode(self, side: str, label: Label) -> np.ndarray:
        if label == BUS:
            return self.filtered.bus_v(self.circuit.plant.pcc.name)
        if label == SOURCE:
            return self.filtered.source_a
        if isinstance(label, tuple):
            return self.filtered.bus_v(label[1]) if side == VOLTS else self._element_a(*label)
        if (side, label) not in self._inner:
            self._add_branch(self.circuit.owner(label))
        return self._inner[side, label]

    def in_phase(self, side: str, label: Label, phase: int) -> np.ndarray:
        in_delta = False
        if isinstance(label, str) and "." in label:
            rating = self.circuit.owner(label).ratings.get(label.rpartition(".")[2])
            in_delta = bool(rating and rating.in_delta)
        with np.errstate(all="ignore"):
            return self.grid.modes.in_phase(self.by_mode(side, label), phase, in_delta)

    def signal(self, side: str, label: Label, phase: int) -> Signal:
        if (key := (side, label, phase)) not in self._signals:
            modes, phasors = self.grid.modes, self.in_phase(side, label, phase)
            self._signals[key] = PhasorSignal(modes.distinct_orders, modes.by_order(phasors))
        return self._signals[key]


def flows_of(circuit: Circuit, reduced: Reduced | None = None) -> Flows:
    checkpoint()  # every long search passes through here
    circuit = flowed(circuit)
    reduced = reduced or Reduced(circuit)
    with np.errstate(all="ignore"):
        ports = Ports(reduced.grid, circuit.branches)
        return Flows(circuit, Filtered(ports, reduced.unfiltered(circuit)))


def solve(circuit: Circuit, reduced: Reduced | None = None) -> Solution:
    """Every voltage and current, at every driven order. See `unbounded` before trusting them."""
    flows = flows_of(circuit, reduced)
    return Solution(flows.circuit, flows, 1 if flows.grid.modes.is_symmetric else PHASES)


def unbounded(solution: Solution, buses: Iterable[str] = ()) -> np.ndarray:
    """For each order, whether it drives an undamped resonance and so has no steady state.

    It looks at the PCC, and at these buses.
    """
    plant = solution.plant
    bounded = solution.source.magnitudes < _UNBOUNDED * plant.base_a
    for bus in {plant.pcc.name, *buses}:
        bounded = bounded & (solution.bus_v(bus).magnitudes < _UNBOUNDED * plant.bus(bus).nominal_v)
    return ~bounded
