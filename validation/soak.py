"""Validates seeded random studies, a fifth of them plants. Each agrees, or has a true explanation.

    python validation/soak.py [COUNT [FIRST_SEED]]

An explanation is checked in ngspice: a circuit called unstable, or without a steady state, must
grow there. One that rings for ever must agree once it is damped.
"""

import os
import re
import sys
from collections import Counter
from dataclasses import replace

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

import harmsim
from harmsim.circuit.model import Circuit
from harmsim.circuit.plant import Plant
from harmsim.cli.studies import progress_bar
from harmsim.solution.solution import AMPS, SOURCE, VOLTS, bus_label
from harmsim.spice import runner
from harmsim.spice.constant import constant
from harmsim.spice.netlist import add_run, new_deck
from harmsim.spice.runs import Run
from harmsim.suite.random_plants import random_plant
from harmsim.suite.random_studies import random_study

_FAULTY = "are faults"
# The circuit is linear and needs no tolerance. With one, ngspice would crawl once it has grown.
_OPTIONS = ".options method=trap trtol=1e12 pivrel=0.5 abstol=1e200 vntol=1e200 filetype=binary"
# (cycles, steps a cycle). A growing mode gains most in each step where the step suits its own wave.
# The shortest is first, so that a quick growth is seen before it overflows and stalls ngspice.
_SHORT_RUNS = ((1 / 32, 32768), (0.25, 32768), (4, 1024), (32, 128), (250, 16))
_LONG_RUNS = ((10, 8192), (400, 2048), (3000, 512))  # fine enough to tell a slow swell from a beat


def study_of(seed: int) -> dict:
    return random_plant(seed // 5) if seed % 5 == 4 else random_study(seed)


def _without_fundamental(plant: Plant) -> Plant:
    """Growth does not depend on it, and an ideal hybrid's twin would ring with it and hide some."""
    loads = tuple(
        replace(x, fundamental=x.harmonic, drawn_a={h: a * (h > 1) for h, a in x.drawn_a.items()})
        for x in plant.loads
    )
    share = 1e-9 if plant.orders[1:] else 1.0  # something must stir it
    volts = {**plant.supply.volts, 1: share * plant.nominal_v}
    return replace(plant, loads=loads, supply=replace(plant.supply, volts=volts))


def grows_in_ngspice(circuit: Circuit) -> bool:
    """Whether a plain run from a hard start swells, however slowly, or overflows."""
    plant = circuit.plant
    deck, period_s = new_deck(plant, 0), 1 / plant.frequency_hz
    wired = constant(circuit.with_plant(_without_fundamental(plant)))
    first = add_run(deck, Run(wired, plant.orders)).probes[0]
    buses = dict.fromkeys([plant.pcc.name, *(branch.bus for branch in circuit.branches)])
    probes = [*(first[VOLTS, bus_label(plant, bus)] for bus in buses), first[AMPS, SOURCE]]
    # A slow mode may live inside a filter, and hardly show at its bus.
    probes += [first[AMPS, label] for label, _ in wired.own_parts("C")]
    for cycles, steps in (*_SHORT_RUNS, *_LONG_RUNS):
        step_s = period_s / steps
        cards = (
            _OPTIONS,
            deck.save_card(probes),
            f".tran {step_s} {cycles * period_s} 0 {step_s} uic",
        )
        try:
            (plot,) = runner.run(deck.text(*cards), round(cycles * steps))
        except harmsim.SimulationError as error:
            return "diverged" in str(error) or "Timestep too small" in str(error)
        for probe in probes:
            size = np.abs(probe.read(plot))
            if size[100:].max() > 1e4 * max(deck.sizes[probe], size[100:200].max()):
                return True
        for probe in probes if (cycles, steps) in _LONG_RUNS else ():
            wave = probe.read(plot)[steps:-10]
            change = np.abs(wave[steps:] - wave[:-steps])
            early, late = np.array_split(change, 4)[1::2]
            swell = np.abs(wave[-steps:]).max() / np.abs(wave[:steps]).max()
            if swell > 3 or late.max() > 1.02 * early.max() > 1e-6 * np.abs(wave).max():
                return True
    return False


def agrees_once_damped(seed: int, error: str) -> bool:
    """Whether a lossless branch is tuned to the order named, and the remedy named then works."""
    document, order = study_of(seed), int(re.findall(r"at order (\d+)", error)[0])
    lossless = [
        table
        for table in document["design"][0]["branch"]
        if order in table.get("tunings", [table.get("tuning")]) and "quality" not in table
    ]
    for table in lossless:
        table["quality"] = 1000
    return bool(lossless) and harmsim.validate(document).exit_status < 2


def judge(seed: int, outcome: harmsim.StudyResult | harmsim.Failure) -> str:
    if isinstance(outcome, harmsim.Failure):
        if "no steady state" in outcome.error:
            design = harmsim.load_study(study_of(seed)).designs[0]
            if any(grows_in_ngspice(design.circuit(case)) for case in design.cases):
                return "have no steady state, and grow in ngspice"
        if "no single steady state" in outcome.error and agrees_once_damped(seed, outcome.error):
            return "ring for ever, and agree once damped"
        return f"FAULT: seed {seed}: {outcome.error}"
    if outcome.exit_status == 3:
        return f"FAULT: seed {seed}: the domains disagree"
    unstable = [case for case in outcome.designs[0].each_case if case.stable is False]
    if not unstable:
        return "agree"
    if all(grows_in_ngspice(case.circuit) for case in unstable):
        return "are unstable, and grow in ngspice"
    return f"FAULT: seed {seed}: called unstable, but does not grow in ngspice"


def main(count: int = 5000, first: int = 0) -> int:
    seeds, verdicts, worst = range(first, first + count), Counter[str](), (0.0, first)
    outcomes = harmsim.validate_many(map(study_of, seeds), in_order=True)
    with progress_bar(count, "Soaking") as advance:
        for seed, outcome in zip(seeds, outcomes, strict=True):
            if (verdict := judge(seed, outcome)).startswith("FAULT"):
                print(verdict, flush=True)
                verdict = _FAULTY
            verdicts[verdict] += 1
            for result in getattr(outcome, "results", ()):
                if result.cross_check:
                    worst = max(worst, (result.cross_check.worst_error, seed))
            advance(1)
    for verdict, times in verdicts.most_common():
        print(f"{times} of {count} {verdict}")
    print(f"The worst error is {worst[0]:.1e}, at seed {worst[1]}")
    return int(_FAULTY in verdicts)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
