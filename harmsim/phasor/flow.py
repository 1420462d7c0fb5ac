"""The load flow: the sources under which loads keep their power, and the PCC its voltage.

It is part of describing the circuit. Each load stays its nominal impedance, and gains the current
that makes up its power. The simulation then checks that each is seen to draw what was stated.
"""

from dataclasses import replace

import numpy as np

from harmsim.circuit.model import Circuit, Flow
from harmsim.circuit.tree import coil
from harmsim.circuit.units import Phasor
from harmsim.crew import checkpoint
from harmsim.errors import InputError
from harmsim.phasor.grid import Drive, Grid, State
from harmsim.phasor.impedance import by_order, plain_ohm
from harmsim.phasor.modes import Modes
from harmsim.phasor.regulated import regulated

_CONVERGED = 1e-13  # of the nominal voltage, in one iteration
_ROUNDING = 1e-9  # the most that is accepted where iterating gains no more
_MOST_ITERATIONS, _PATIENCE = 2000, 25


class _Iteration:
    """Each round draws the currents that the last one's voltages ask for."""

    def __init__(self, circuit: Circuit) -> None:
        self.plant = plant = circuit.plant
        # At the fundamental a hybrid is its passive parts, and the PCC an infinite bus.
        held = replace(plant.supply, impedance=coil(0.0, 0.0))
        self.grid = Grid(
            replace(plant, supply=held, banks=circuit.shunts), Modes.scanned(np.ones(1))
        )
        self.held_v = by_order(plant.supply.volts[1])
        self.state = self.grid.respond(Drive(self.held_v, {}))
        self.delivered_var: dict[str, np.ndarray] = {}  # by each generator that holds a voltage

    def make_up_a(self, state: State) -> dict[str, np.ndarray]:
        amps = {}
        for load in (load for load in self.plant.loads if load.power_va or load.regulator):
            volts = state.bus_v(load.bus)
            drawn_va: Phasor = load.power_va
            if load.voltage_exponent:  # few have one, and a search runs this often
                drawn_va = load.flow_va(np.abs(volts) / self.plant.bus(load.bus).nominal_v)
            if load.regulator:
                drawn_va = drawn_va - 1j * self.delivered_var[load.name]
            amps[load.name] = np.conj(drawn_va / volts) - volts * self.grid.loads.get(load.name, 0)
        return amps

    def step(self) -> np.ndarray:
        """Returns how far the voltages moved, for each candidate."""
        before = self.state
        drawn_a: dict[str, Phasor] = {}
        make_up_a = self.make_up_a(before)
        for load in self.plant.loads:
            amps = make_up_a.get(load.name, 0)
            if 1 in load.drawn_a:
                volts = before.bus_v(load.bus)
                amps = amps + by_order(load.drawn_a[1]) * volts / np.abs(volts)
            drawn_a[load.bus] = drawn_a.get(load.bus, 0) + amps
        self.state = self.grid.respond(Drive(self.held_v, drawn_a))
        moved = (
            np.abs(self.state.bus_v(bus.name) - before.bus_v(bus.name)) / bus.nominal_v
            for bus in self.plant.buses
        )
        return sum(moved, np.zeros(1)) / len(self.plant.buses)

    def settle(self) -> np.ndarray:
        """Returns how far the last round moved the voltages."""
        if any(load.regulator for load in self.plant.loads):
            # Rounds may run away from such a solution, so one alone confirms it.
            volts, self.delivered_var = regulated(self.grid, self.held_v)
            self.state = State(self.grid, volts, Drive(self.held_v, {}))
            return self.step()
        least = moved = self.step()
        stalls = np.zeros(moved.shape)
        for _ in range(_MOST_ITERATIONS):
            checkpoint()
            moved = self.step()
            stalls, least = np.where(moved < 0.99 * least, 0, stalls + 1), np.fmin(least, moved)
            if ((moved <= _CONVERGED) | (stalls > _PATIENCE)).all():
                break
        return moved


def flowed(circuit: Circuit) -> Circuit:
    """The circuit with its load flow, if it wants one. A candidate with none gets NaN sources."""
    plant = circuit.plant
    if circuit.flow or not plant.load_flow:
        return circuit
    with np.errstate(all="ignore"):
        iteration = _Iteration(circuit)
        moved = iteration.settle()
        state, grid = iteration.state, iteration.grid
        supply_ohm = plain_ohm(plant.supply.impedance, grid.s, 1.0)
        emf_v = np.where(moved <= _ROUNDING, iteration.held_v + supply_ohm * state.source_a, np.nan)
        flow = Flow(
            emf_v[..., 0][()],
            {name: np.angle(state.bus_v(name)[..., 0]) for name in plant.place},
            {name: amps[..., 0][()] for name, amps in iteration.make_up_a(state).items()},
        )
    return replace(circuit, flow=flow)


def with_flow(circuit: Circuit) -> Circuit:
    """`flowed` for one circuit, which must have a solution."""
    circuit = flowed(circuit)
    if circuit.flow and not np.isfinite(circuit.flow.emf_v):
        raise InputError(
            "supply.load_flow: the load flow has no solution: the network cannot carry this power, "
            "and its voltage collapses. Check the loads' kW and kvar, the impedances and any "
            "generator's voltage_pct, or set load_flow = false"
        )
    return circuit
