"""Closing discharged branches onto a running plant, in ngspice.

A run starts at the instant of closing, with the plant in the state that its own simulation
reached. The circuit is linear, so a few runs without sources give the transient for every
closing angle. They only choose the angles: each peak comes from a full run at its worst one.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from harmsim.circuit.model import Circuit
from harmsim.errors import SimulationError
from harmsim.solution.solution import Solution
from harmsim.spice import runner
from harmsim.spice.deck import number
from harmsim.spice.netlist import advanced, build_deck
from harmsim.spice.simulate import simulate

CURRENT, BUS = "current", "bus"  # the other quantities are capacitors, by label
SETTLED_SHARE = 0.05
_ANGLES = 360
_WINDOWS_CYCLES = (6, 18, 54)
_MOST_WINDOW_STEPS = 300_000
_LATER_PEAK = 2.5e-3  # how much higher a peak after the window may at most be
_SETTLING_FINENESS = 0.4  # the trapezoid rule keeps an envelope true at coarse steps
_STATE_ERROR = 1e-4  # of the steady states before and after
_STEP_DOUBT = 2e-3
_LONGEST_CYCLES, _MOST_STEPS = 4000, 1_500_000

Waves = dict[str, np.ndarray]


@dataclass(frozen=True)
class Peak:
    value: float
    closing_deg: float
    steady_crest: float
    by_angle: np.ndarray  # the peak for each whole degree of closing
    time_s: np.ndarray
    wave: np.ndarray


@dataclass(frozen=True)
class Closing:
    peaks: dict[str, Peak]
    settling_s: float


def _crest(time_s: np.ndarray, wave: np.ndarray) -> float:
    """The largest magnitude, on a parabola through the top sample and its neighbors."""
    top = int(np.abs(wave).argmax())
    if not 0 < top < len(wave) - 1:
        return float(abs(wave[top]))
    (t0, t1, t2), (y0, y1, y2) = time_s[top - 1 : top + 2], np.abs(wave[top - 1 : top + 2])
    rise, fall = (y1 - y0) / (t1 - t0), (y2 - y1) / (t2 - t1)
    bend = (fall - rise) / (t2 - t0)
    return float(y1 - (rise + bend * (t1 - t0)) ** 2 / (4 * bend)) if bend < 0 else float(y1)


def _steps_a_cycle(circuit: Circuit) -> int:
    return max(_ANGLES, 24 * circuit.plant.orders[-1])


class _Event:
    """The first `running` branches are in service, and the rest are closed together."""

    def __init__(self, circuit: Circuit, running: int) -> None:
        self.circuit, self.period_s = circuit, 1 / circuit.plant.frequency_hz
        self.switched = [str(n) for n in range(running + 1, len(circuit.branches) + 1)]
        self.capacitors = [label for label, _ in circuit.parts("C")]
        in_service = replace(circuit, branches=circuit.branches[:running])
        before, _ = simulate(in_service, _STATE_ERROR)
        self.after, _ = simulate(circuit, _STATE_ERROR)
        deck = build_deck(circuit)
        self.is_current = {
            label: probe.plus.startswith("i(") for label, probe in deck.states.items()
        }
        self.steps = _steps_a_cycle(circuit)
        self.starts = self._states(before)
        self.offsets = self.starts - self._states(self.after)

    def _states(self, solution: Solution) -> np.ndarray:
        """Each state at each whole degree. A part that is not yet in the circuit is at rest."""
        fine = _ANGLES * (2 * int(solution.bus.orders[-1]) // _ANGLES + 1)
        signals = (
            (solution.amps if amps else solution.volts).get(label)
            for label, amps in self.is_current.items()
        )
        return np.array(
            [s.waveform(fine)[:: fine // _ANGLES] if s else np.zeros(_ANGLES) for s in signals]
        )

    def steady(self, count: int) -> Waves:
        waves = {
            CURRENT: np.sum([self.after.amps[n].waveform(count) for n in self.switched], axis=0)
        }
        return waves | {
            name: self.after.volts[name].waveform(count) for name in (BUS, *self.capacitors)
        }

    def _run(
        self,
        circuit: Circuit,
        state: np.ndarray,
        cycles: float,
        fineness: float,
        names: list[str],
    ) -> tuple[np.ndarray, Waves]:
        """ngspice controls the step, since a bank may ring at any frequency."""
        plant = circuit.plant
        deck = build_deck(circuit, 0, initial=dict(zip(self.is_current, state, strict=True)))
        probes = {CURRENT: [deck.amps[n] for n in self.switched]}
        probes |= {name: [deck.volts[name]] for name in (BUS, *self.capacitors)}
        probes = {name: probes[name] for name in names}
        steps = fineness * _steps_a_cycle(circuit)
        step_s = number(self.period_s / steps)
        netlist = deck.text(
            f".options filetype=binary method=trap trtol=1 reltol={number(1e-4 / fineness**2)} "
            f"abstol={number(1e-6 * plant.demand_a)} vntol={number(1e-6 * plant.nominal_v)} "
            f"chgtol={number(1e-6 * plant.demand_a * self.period_s)} pivrel=0.5",
            deck.save_card([probe for group in probes.values() for probe in group]),
            f".tran {step_s} {number(cycles * self.period_s)} 0 {step_s} uic",
        )
        (plot,) = runner.run(netlist, round(50 * cycles * steps))
        if plot["time"][-1] < 0.999 * cycles * self.period_s:
            raise SimulationError("ngspice failed: it stopped before the end of the closing")
        return plot["time"], {
            name: np.sum([p.read(plot) for p in group], axis=0) for name, group in probes.items()
        }

    def full_run(
        self, degree: int, cycles: float, fineness: float, name: str
    ) -> tuple[np.ndarray, Waves]:
        closing = advanced(self.circuit, np.radians(degree))
        return self._run(closing, self.starts[:, degree], cycles, fineness, [name])

    def transient(
        self, degree: int, cycles: float, names: list[str], fineness: float = 1.0
    ) -> tuple[np.ndarray, Waves]:
        """The waveforms less their steady state: what the circuit does alone from that offset."""
        silent = replace(
            self.circuit, plant=replace(self.circuit.plant, supply_v={1: 0j}, drawn_a={})
        )
        return self._run(silent, self.offsets[:, degree], cycles, fineness, names)

    def basis(self) -> tuple[list[int], np.ndarray]:
        """A few closing angles, and the weights that make every other angle's offset of theirs."""
        plant = self.circuit.plant
        scale = [plant.demand_a if amps else plant.nominal_v for amps in self.is_current.values()]
        offsets = left = self.offsets / np.array(scale)[:, None]
        degrees: list[int] = []
        while (sizes := np.linalg.norm(left, axis=0)).max() > 1e-3 * np.abs(offsets).max():
            degrees.append(int(sizes.argmax()))
            direction = left[:, degrees[-1]] / sizes.max()
            left = left - np.outer(direction, direction @ left)
        return degrees, np.linalg.lstsq(offsets[:, degrees], offsets)[0]


def _highest(
    transients: np.ndarray, weights: np.ndarray, steady: np.ndarray
) -> tuple[np.ndarray, np.ndarray, bool]:
    """By closing angle, the peak and its cycle; and whether no later peak could be higher.

    `transients` are by basis run, cycle and sample. Late cycles are skipped where they cannot win.
    """
    count, crest = len(steady), np.abs(steady).max()
    turned = sliding_window_view(np.tile(steady, 2), count)[: count : count // _ANGLES]
    peaks, when, sizes = np.zeros(_ANGLES), np.zeros(_ANGLES), []
    for cycle, basis in enumerate(transients.swapaxes(0, 1)):
        sizes.append(np.abs(weights[:, ::6].T @ basis[:, ::2]).max())
        if cycle < _WINDOWS_CYCLES[0] or crest + 1.02 * sizes[-1] > peaks.max():
            heights = np.abs(weights.T @ basis + turned).max(axis=1)
            when, peaks = np.where(heights > peaks, cycle, when), np.maximum(heights, peaks)
    return peaks, when, crest + max(sizes[-2:]) <= peaks.max() * (1 + _LATER_PEAK)


def _peaks_by_angle(event: _Event) -> tuple[Waves, Waves]:
    """For each quantity and closing angle, the peak and the cycle in which it comes."""
    degrees, weights = event.basis()
    peaks, when, open_names = {}, {}, list(event.steady(event.steps))
    for cycles in _WINDOWS_CYCLES:
        runs = [event.transient(degree, cycles, open_names) for degree in degrees]
        density = max(len(time_s) for time_s, _ in runs) / cycles
        count = _ANGLES * int(np.clip(round(max(density, event.steps / 2) / _ANGLES), 1, 50))
        grid_s, steady = np.arange(cycles * count) * event.period_s / count, event.steady(count)
        for name in list(open_names):
            transients = np.array(
                [np.interp(grid_s, time_s, waves[name]) for time_s, waves in runs]
            )
            peaks[name], when[name], is_final = _highest(
                transients.reshape(-1, cycles, count), weights, steady[name]
            )
            if is_final:
                open_names.remove(name)
        if not open_names or 3 * cycles * density * len(degrees) > _MOST_WINDOW_STEPS:
            break
    return peaks, when


def _peak(event: _Event, name: str, by_angle: np.ndarray, when_cycles: np.ndarray) -> Peak:
    degree = int(np.argmax(by_angle >= by_angle.max() * (1 - 1e-6)))  # the first of equals
    cycles, values = max(3.0, when_cycles[degree] + 2), [by_angle[degree]]
    steady_crest = float(np.abs(event.steady(16 * event.steps)[name]).max())
    for fineness in (1.5, 3, 6, 12):
        time_s, waves = event.full_run(degree, cycles, fineness, name)
        values.append(_crest(time_s, waves[name]))
        if (
            abs(values[-1] - values[-2])
            <= _STEP_DOUBT * values[-1] + 1e-9 * event.circuit.plant.nominal_v
        ):
            return Peak(
                max(values[-1], steady_crest), degree, steady_crest, by_angle, time_s, waves[name]
            )
    raise SimulationError(
        f"the closing did not converge: with steps up to 12 times finer, the peak of {name} "
        f"was never the same twice. Give each bank its real inductance and resistance"
    )


def _settling_s(event: _Event, peak: Peak) -> float:
    """The last time that the current is further than 5% of its steady crest from steady state."""
    cycles = 12.0
    while True:
        time_s, waves = event.transient(
            int(peak.closing_deg), cycles, [CURRENT], _SETTLING_FINENESS
        )
        outside = np.flatnonzero(np.abs(waves[CURRENT]) > SETTLED_SHARE * peak.steady_crest)
        settling_s = float(time_s[min(outside[-1] + 1, len(time_s) - 1)]) if outside.size else 0.0
        if settling_s < 0.7 * time_s[-1]:  # quiet for long enough that no beat brings it back
            return settling_s
        most_cycles = min(_LONGEST_CYCLES, cycles * _MOST_STEPS / len(time_s))
        if most_cycles < 1.3 * cycles:
            raise SimulationError(
                f"the closing did not settle: after {time_s[-1]:.3g} s ({len(time_s):,} steps) the "
                "current still rings. Give the reactors their resistance, with quality or r_ohm"
            )
        cycles = min(4 * cycles, most_cycles)


def close_branches(circuit: Circuit, running: int) -> Closing:
    """Close all branches after the first `running`. Every branch must be passive."""
    event = _Event(circuit, running)
    by_angle, when = _peaks_by_angle(event)
    peaks = {name: _peak(event, name, by_angle[name], when[name]) for name in by_angle}
    return Closing(peaks, _settling_s(event, peaks[CURRENT]))
