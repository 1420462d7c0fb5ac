"""The load flow of a plant whose generators hold their voltages, by Newton's method.

The unknowns are each bus's dV / V and its conjugate. That is the usual polar form, with the
admittances themselves on the diagonal, so that a batch is eliminated without pivoting.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from harmsim.circuit.elements import Load, Regulator
from harmsim.circuit.units import Phasor
from harmsim.crew import checkpoint
from harmsim.phasor.elimination import Elimination
from harmsim.phasor.grid import Grid
from harmsim.phasor.impedance import by_order

_MOST_ROUNDS = 50
_LONGEST_STEP, _NEAR, _LAST_STEP = 0.5, 0.02, 1e-8  # of dV / V
_STIFFNESS = 1e6  # of a regulator, over its bus's own. It shapes a step, and not the solution
_FAR_PAST = 10  # times a regulator's range


class _Holder:
    """`side` is 1 or -1 for each candidate where it is at a limit, and else 0."""

    def __init__(self, name: str, regulator: Regulator) -> None:
        self.name, self.regulator, self.side = name, regulator, np.zeros(1)

    def delivered_var(self, needed_var: np.ndarray) -> np.ndarray:
        own = self.regulator
        return np.select([self.side > 0, self.side < 0], [own.max_var, own.min_var], needed_var)

    def switch(self, needed_var: np.ndarray, per_unit_v: np.ndarray, is_near: np.ndarray) -> None:
        """Far from the solution, only a need that is far past a limit can be believed."""
        own = self.regulator
        past_var = needed_var - np.clip(needed_var, own.min_var, own.max_var)
        is_past = is_near | (np.abs(past_var) > _FAR_PAST * (own.max_var - own.min_var))
        is_freed = is_near & (self.side * (per_unit_v - own.per_unit_v) > _LAST_STEP)
        self.side = np.where(self.side, self.side * ~is_freed, np.sign(past_var) * is_past)


class _Newton:
    def __init__(self, grid: Grid, held_v: np.ndarray) -> None:
        self.plant = plant = grid.plant
        self.siemens = grid.admittances()
        self.volts = [
            held_v * bus.nominal_v / plant.nominal_v * np.exp(1j * np.radians(angle_deg))
            for bus in plant.buses
            for angle_deg in [plant.no_load_deg[bus.name]]
        ]
        self.holders = {
            plant.place[x.bus]: _Holder(x.name, x.regulator) for x in plant.loads if x.regulator
        }
        self.terms: dict[int, list[tuple[Phasor, float]]] = defaultdict(list)
        for load in plant.loads:
            self.terms[plant.place[load.bus]] += self._terms(load, grid)

    def _terms(self, load: Load, grid: Grid) -> Iterator[tuple[Phasor, float]]:
        """Its conjugate power beside its impedance's: factors, and exponents of the voltage."""
        nominal_v = self.plant.bus(load.bus).nominal_v
        if load.power_va:
            yield load.power_va.conjugate(), load.voltage_exponent
            yield -grid.loads.get(load.name, 0) * nominal_v**2, 2
        if 1 in load.drawn_a:
            yield by_order(load.drawn_a[1]) * nominal_v, 1

    def per_unit_v(self, k: int) -> np.ndarray:
        return np.abs(self.volts[k]) / self.plant.buses[k].nominal_v

    def linearized(self) -> tuple[dict, dict, dict]:
        """The conjugate power that leaves each bus, and its slopes by the two kinds of unknown."""
        volts, leaving = self.volts, dict.fromkeys(range(1, len(self.volts)), 0j)
        direct = {
            (k, j): np.conj(volts[k]) * y * volts[j] for (k, j), y in self.siemens.items() if k
        }
        for (k, _), va in direct.items():
            leaving[k] = leaving[k] + va
        crossed = dict(leaving)
        for k in leaving:
            for factor, exponent in self.terms[k]:
                va = factor * self.per_unit_v(k) ** exponent
                leaving[k] = leaving[k] + va
                direct[k, k] = direct[k, k] + exponent / 2 * va
                crossed[k] = crossed[k] + exponent / 2 * va
        return leaving, direct, crossed

    def step(self, is_near: np.ndarray) -> np.ndarray:
        """Returns its length for each candidate, before it is cut short."""
        leaving, direct, crossed = self.linearized()
        for k, holder in self.holders.items():
            needed_var, per_unit_v = -leaving[k].imag, self.per_unit_v(k)
            holder.switch(needed_var, per_unit_v, is_near)
            stiff_va = -1j * _STIFFNESS * np.abs(direct[k, k]) * (holder.side == 0)
            short = np.log(holder.regulator.per_unit_v / per_unit_v)
            leaving[k] = leaving[k] + 1j * holder.delivered_var(needed_var) - 2 * stiff_va * short
            direct[k, k], crossed[k] = direct[k, k] + stiff_va, crossed[k] + stiff_va
        # Bus k's unknowns are 2k - 2 and its conjugate, 2k - 1. The PCC has none.
        entries = {(2 * k - 2, 2 * j - 2): va for (k, j), va in direct.items() if j}
        entries |= {(2 * k - 2, 2 * k - 1): va for k, va in crossed.items()}
        entries |= {(row ^ 1, column ^ 1): np.conj(va) for (row, column), va in entries.items()}
        right = [side for va in leaving.values() for side in (-va, -np.conj(va))]
        steps = Elimination(len(right), entries).solve(right)[::2]
        length = np.max(np.abs(np.broadcast_arrays(*steps)), axis=0)
        share = np.fmin(1, _LONGEST_STEP / length)
        self.volts[1:] = [v * np.exp(share * x) for v, x in zip(self.volts[1:], steps, strict=True)]
        return length


def regulated(grid: Grid, held_v: np.ndarray) -> tuple[list[np.ndarray], dict[str, np.ndarray]]:
    """Each bus's voltage, and the vars that each regulator delivers: NaN with no solution."""
    newton, length = _Newton(grid, held_v), np.full(1, np.inf)
    for _ in range(_MOST_ROUNDS):
        checkpoint()
        before, length = length, newton.step(length < _NEAR)
        # After a short step, so that the limits were tested at the solution itself.
        if ((is_solved := (before < _NEAR) & (length < _LAST_STEP)) | np.isnan(length)).all():
            break
    leaving = newton.linearized()[0]
    return newton.volts, {
        holder.name: np.where(is_solved, holder.delivered_var(-leaving[k].imag), np.nan)
        for k, holder in newton.holders.items()
    }
