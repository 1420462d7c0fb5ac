"""Validates seeded random studies of every kind. Each must agree, or have a true explanation.

    python validation/soak.py [COUNT [FIRST_SEED]]

An explanation is checked in ngspice: a circuit called unstable, or without a steady state, must
grow there.
"""

import os
import sys
from collections import Counter

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

import harmsim
from harmsim.circuit.model import Circuit
from harmsim.cli.studies import progress_bar
from harmsim.spice import runner
from harmsim.spice.netlist import FIXED_STEP_OPTIONS, build_deck
from harmsim.suite.random_studies import random_study


def grows_in_ngspice(circuit: Circuit) -> bool:
    """Whether a plain run from a hard start swells, however slowly, or overflows."""
    deck, period_s = build_deck(circuit, 0), 1 / circuit.plant.frequency_hz
    probes = [deck.volts["bus"], deck.amps["source"]]
    for cycles, steps in ((0.25, 32768), (10, 8192), (400, 2048), (3000, 512)):
        step_s = period_s / steps
        cards = (
            f"{FIXED_STEP_OPTIONS} filetype=binary",
            deck.save_card(probes),
            f".tran {step_s} {cycles * period_s} 0 {step_s} uic",
        )
        try:
            (plot,) = runner.run(deck.text(*cards), round(cycles * steps))
        except harmsim.SimulationError as error:
            return "diverged" in str(error) or "Timestep too small" in str(error)
        if np.abs(probes[0].read(plot)[100:]).max() > 1e4 * circuit.plant.nominal_v:
            return True
        for probe in probes if cycles > 1 else ():
            wave = probe.read(plot)[steps:-10]
            change = np.abs(wave[steps:] - wave[:-steps])
            early, late = np.array_split(change, 4)[1::2]
            swell = np.abs(wave[-steps:]).max() / np.abs(wave[:steps]).max()
            if swell > 3 or late.max() > 1.02 * early.max() > 1e-6 * np.abs(wave).max():
                return True
    return False


def judge(seed: int, outcome: harmsim.StudyResult | harmsim.Failure) -> str:
    circuit = harmsim.load_study(random_study(seed)).designs[0].circuit()
    if isinstance(outcome, harmsim.Failure):
        if "no steady state" in outcome.error and grows_in_ngspice(circuit):
            return "have no steady state, and grow in ngspice"
        return f"FAULT: seed {seed}: {outcome.error}"
    if outcome.exit_status == 3:
        return f"FAULT: seed {seed}: the domains disagree"
    if outcome.designs[0].stable is not False:
        return "agree"
    if grows_in_ngspice(circuit):
        return "are unstable, and grow in ngspice"
    return f"FAULT: seed {seed}: called unstable, but does not grow in ngspice"


def main(count: int = 1000, first: int = 0) -> int:
    seeds, verdicts, worst = range(first, first + count), Counter[str](), (0.0, first)
    outcomes = harmsim.validate_many(map(random_study, seeds), in_order=True)
    with progress_bar(count, "Soaking") as advance:
        for seed, outcome in zip(seeds, outcomes, strict=True):
            verdicts[judge(seed, outcome)] += 1
            for result in getattr(outcome, "results", ()):
                if result.cross_check:
                    worst = max(worst, (result.cross_check.worst_error, seed))
            advance(1)
    for verdict, times in verdicts.most_common():
        print(verdict if verdict.startswith("FAULT") else f"{times} of {count} {verdict}")
    print(f"The worst error is {worst[0]:.1e}, at seed {worst[1]}")
    return int(any(verdict.startswith("FAULT") for verdict in verdicts))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
