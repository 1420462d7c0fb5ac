"""OpenDSS's rate on single-tuned candidates, edited in place. Prints JSON.

It is timed in both orders of work, and gets the quicker. It is not charged for building the
commands, nor for the indices and limits that would follow. Edits are text commands, because the
typed setters leave the admittance matrix as it was.
"""

import json
import sys
import time

import numpy as np
from opendssdirect import dss

import harmsim
from harmsim.opendss.script import build_script
from harmsim.phasor.solve import solve

design = harmsim.load_study(sys.argv[1]).designs[0]
rng, count = np.random.default_rng(0), 3000
values = {name: rng.uniform(free.low, free.high, count) for name, free in design.free.items()}
batch = design.with_values(values).circuit()
edits = [
    (
        f"Edit Capacitor.branch1_C1 cuf={1e6 * farad}\n"
        f"Edit Reactor.branch1_L1_R1 R={ohm} X={design.plant.omega_rad_s * henry}"
    )
    for farad, henry, ohm in zip(*(part.value_si for _, part in batch.parts()), strict=True)
]
script = build_script(design.with_values({k: float(v[0]) for k, v in values.items()}).circuit())
orders = ["\n".join(commands[:3]) for commands in script.solutions.values()]
dss.Text.Commands([*script.model, *script.solutions[1]])


def measured(outer: list[str], inner: list[str]) -> tuple[float, np.ndarray]:
    volts, start = [], time.perf_counter()
    for first in outer:
        dss.Text.Commands(first)
        for second in inner:
            dss.Text.Commands(second)
            dss.Solution.SolveDirect()
            volts.append(dss.Circuit.AllBusVolts())
    elapsed_s = time.perf_counter() - start
    return elapsed_s, np.array(volts).view(complex)[:, 0].reshape(len(outer), -1)


(by_order_s, by_order_v), (by_design_s, by_design_v) = (
    measured(orders, edits),
    measured(edits, orders),
)
error = np.abs(np.array([by_order_v.T, by_design_v]) / solve(batch).bus.phasors - 1).max()
print(json.dumps({"a_second": count / min(by_order_s, by_design_s), "error": error}))
