"""The steady state of a circuit from ngspice transients, judged by their own error estimates."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from harmsim.circuit.model import Circuit
from harmsim.errors import SimulationError
from harmsim.solution.signals import SampledSignal, Signal, analyze, synthesize
from harmsim.solution.solution import NEGLIGIBLE, Solution
from harmsim.spice import runner
from harmsim.spice.extrapolate import settled_cycle, zero_step_limit
from harmsim.spice.netlist import (
    FIXED_STEP_OPTIONS,
    RAMP_CYCLES,
    build_deck,
)
from harmsim.spice.rawfile import Plot

_ENOUGH = 5e-7  # the error estimate that is accepted where refinement gains no more
_AIM = 0.1  # of that: the estimate at which refinement stops anyway
_LEVELS = 5
_MOST_STEPS = 4_000_000  # of one circuit, over all its runs
_MOST_NUMBERS = 3_000_000  # in the output of one ngspice process, which bounds the memory
_LONGEST_LAG_CYCLES = 64
_GROWTH = 100.0


@dataclass(frozen=True)
class Effort:
    """What the simulation took, and its own estimate of its error, scaled as `worst_error`."""

    cycles: float
    steps_per_cycle: tuple[int, ...]
    estimated_error: float


@dataclass(frozen=True)
class _Level:
    steps: int
    spectra: np.ndarray  # signal by order
    unsettled: np.ndarray  # the difference between two separate fits of the transient


def _step_counts(circuit: Circuit) -> Iterator[int]:
    """Steps a cycle, in ratios of 3/2 and 4/3. All are even: see `_smoothed`."""
    least = max(160, 8 * circuit.plant.orders[-1])
    steps = 4 * -(-least // 4)
    while True:
        yield from (steps, steps * 3 // 2)
        steps *= 2


def _smoothed(samples: np.ndarray) -> np.ndarray:
    """Without the alternation from step to step that the trapezoid rule never damps."""
    return np.convolve(samples, (0.25, 0.5, 0.25), "valid")


class _Bench:
    """One circuit in ngspice, at any step and length."""

    def __init__(self, circuit: Circuit) -> None:
        plant = circuit.plant
        self.deck = build_deck(circuit)
        self.period_s = 1 / plant.frequency_hz
        self.highest_order = max(50, plant.orders[-1])
        nominal = dict.fromkeys(self.deck.volts.values(), plant.nominal_v)
        nominal |= dict.fromkeys(self.deck.amps.values(), plant.demand_a)
        self.probes, self.nominal = list(nominal), np.array(list(nominal.values()))[:, None]
        labels = [label for label, _ in circuit.parts("C")]
        judged = {self.deck.volts[label] for label in ("bus", *labels)}
        judged |= {self.deck.amps[label] for label in ("source", *labels)}
        self.judged = np.array([probe in judged for probe in self.probes])
        self.steps_spent = 0

    @staticmethod
    def cycles(lag_cycles: int) -> float:
        return RAMP_CYCLES + 3.5 * lag_cycles + 0.1

    def affords(self, counts: list[int], lag_cycles: int) -> bool:
        cycles = self.cycles(lag_cycles)
        return (
            self.steps_spent + cycles * sum(counts) <= _MOST_STEPS
            and (cycles - RAMP_CYCLES) * max(counts) * len(self.probes) <= 2 * _MOST_NUMBERS
        )

    def run(self, counts: list[int], lag_cycles: int) -> list[_Level]:
        """One transient from rest for each step count, in one process where they fit."""
        cycles = self.cycles(lag_cycles)
        if len(counts) > 1 and cycles * sum(counts) * len(self.probes) > _MOST_NUMBERS:
            return [level for count in counts for level in self.run([count], lag_cycles)]
        start_s, stop_s = RAMP_CYCLES * self.period_s, cycles * self.period_s
        steps_s = [self.period_s / count for count in counts]
        netlist = self.deck.text(
            f"{FIXED_STEP_OPTIONS} filetype=binary",
            self.deck.save_card(self.probes),
            *(f".tran {step!r} {stop_s!r} {start_s!r} {step!r} uic" for step in steps_s),
        )
        steps = round(cycles * sum(counts))
        self.steps_spent += steps
        plots = sorted(runner.run(netlist, steps), key=lambda plot: len(plot["time"]))
        if len(plots) != len(counts):
            raise SimulationError(f"ngspice failed: {len(plots)} of {len(counts)} runs finished")
        return [self._settle(p, n, lag_cycles * n) for p, n in zip(plots, counts, strict=True)]

    def _settle(self, plot: Plot, steps: int, lag: int) -> _Level:
        # ngspice shortens its last steps to land on the stop time.
        window = slice(-(7 * lag // 2 + 6), -4)
        time_cycles = plot["time"][window] / self.period_s
        if (
            len(time_cycles) < 7 * lag // 2 + 2
            or np.abs(np.diff(time_cycles) * steps - 1).max() > 1e-6
        ):
            raise SimulationError("ngspice failed: it stopped early, or did not keep the step")
        samples = np.array([_smoothed(probe.read(plot)[window]) for probe in self.probes])
        time_cycles = time_cycles[1:-1]
        first, last = (
            np.abs(x / self.nominal).max() for x in (samples[:, :lag], samples[:, -lag:])
        )
        if last > _GROWTH * first or last > 1e12:
            raise SimulationError("ngspice failed: the run diverged, growing from cycle to cycle")
        rms = np.sqrt(np.mean(samples**2, axis=1, keepdims=True))
        scale = np.maximum(rms, 1e-4 * self.nominal)
        gain = np.cos(np.pi * np.arange(self.highest_order + 1) / steps) ** 2  # of `_smoothed`
        early, late = (
            analyze(
                settled_cycle(samples[:, :end] / scale, steps, lag),
                self.highest_order,
                time_cycles[end - steps],
            )
            * (scale / gain)
            for end in (3 * lag, samples.shape[1])
        )
        return _Level(steps, late, np.abs(late - early))

    def relative(self, error: np.ndarray, spectra: np.ndarray) -> float:
        rms = np.linalg.norm(spectra, axis=1, keepdims=True)
        rows = self.judged & (rms > NEGLIGIBLE * self.nominal)[:, 0]
        return float((error[rows] / np.maximum(np.abs(spectra), rms / 100)[rows]).max(initial=0))

    def solution(self, circuit: Circuit, spectra: np.ndarray) -> Solution:
        orders = np.arange(self.highest_order + 1)
        waves = synthesize(orders, spectra, 4 * len(orders))
        signals: dict[object, Signal] = {
            probe: SampledSignal(wave, self.highest_order)
            for probe, wave in zip(self.probes, waves, strict=True)
        }
        volts, amps = (
            {label: signals[probe] for label, probe in probes.items()}
            for probes in (self.deck.volts, self.deck.amps)
        )
        return Solution(circuit, volts, amps)


def simulate(circuit: Circuit, enough: float = _ENOUGH) -> tuple[Solution, Effort]:
    """The periodic steady state, with the error of the step removed.

    Runs lengthen until two fits of the transient agree, and steps shorten until Richardson's
    estimate is met. Raises SimulationError where neither is reached within the budget.
    """
    bench, ladder, lag_cycles = _Bench(circuit), _step_counts(circuit), 1
    levels = bench.run([next(ladder) for _ in range(_LEVELS)], lag_cycles)
    best: tuple[Effort, np.ndarray] | None = None
    while True:
        counts = [level.steps for level in levels]
        spectra, step_error = zero_step_limit(counts, np.array([x.spectra for x in levels]))
        # The finest levels weigh most in the limit.
        unsettled = max(bench.relative(level.unsettled, spectra) for level in levels[-3:])
        stepping = bench.relative(step_error, spectra)
        effort = Effort(bench.cycles(lag_cycles), tuple(counts), max(unsettled, stepping))
        least = best[0].estimated_error if best else np.inf
        if effort.estimated_error < least or best is None:
            best = effort, spectra
        # Rounding grows with every step, so a refinement that gains little has met it.
        at_noise_floor = effort.estimated_error > least / 2 and best[0].estimated_error <= enough
        if effort.estimated_error <= enough * _AIM or at_noise_floor:
            break
        longer = unsettled > max(enough * _AIM, stepping) / 3 and lag_cycles < _LONGEST_LAG_CYCLES
        if longer and bench.affords(counts, 4 * lag_cycles):
            lag_cycles *= 4
            levels = bench.run(counts, lag_cycles)
        elif bench.affords(finer := [next(ladder)], lag_cycles):
            levels = [*levels[-_LEVELS:], *bench.run(finer, lag_cycles)]
        else:
            break
    if not best[0].estimated_error <= enough:
        raise SimulationError(
            f"the simulation did not settle: after up to {effort.cycles:.0f} cycles at up to "
            f"{counts[-1]} steps a cycle, its own error estimate is {best[0].estimated_error:.1e}. "
            "The circuit is too near an undamped resonance: give its reactors their resistance"
        )
    return bench.solution(circuit, best[1]), best[0]
