"""Where in a box of tolerances each index and each limit of a circuit is at its worst."""

import functools
from functools import partial

import numpy as np

from harmsim.circuit.model import Circuit
from harmsim.circuit.units import Value
from harmsim.limits import capacitors
from harmsim.limits.limit import keyed
from harmsim.limits.standards import all_limits
from harmsim.phasor.angles import judged
from harmsim.phasor.solve import solve
from harmsim.search.worst import Box, Deviations, worst_cases
from harmsim.solution.indices import INDICES, is_maximized

Extremes = dict[str, Deviations]  # by the name of an index or a limit


def badness(name: str, value: Value) -> Value:
    """An index or a limit's value, turned so that more is worse."""
    return np.abs(value) if name == "source_kvar" else -value if is_maximized(name) else value


def _quick_quantities(circuit: Circuit) -> dict[str, Value]:
    solution = judged(solve(circuit))
    values = {name: badness(name, index(solution)) for name, index in INDICES.items()}
    for key, limit in keyed(all_limits(solution, any_angles=True)).items():
        values[key.replace(".peak_v", ".peak_bound")] = limit.value / limit.limit
    for k, order in enumerate(solution.bus.orders):
        if order > 1 and f"v{order}" not in values:  # no limit of its own, but its ridge counts
            values[f"order {order}"] = solution.bus.magnitudes[..., k]
    for label, _ in circuit.parts("C"):
        # A rating's need peaks where one of its duties does, unless some are not limited.
        if circuit.rating(label).rated_kv is None or circuit.terms.capacitors != "ieee18":
            values[f"{label}.continuous_rated_kv"] = capacitors.continuous_rated_kv(solution, label)
    return values


def _crest(label: str, circuit: Circuit) -> dict[str, Value]:
    crests = [phase.volts[label].crest for phase in judged(solve(circuit)).phases]
    return {f"{label}.peak_v": functools.reduce(np.maximum, crests)}


def extremes(box: Box) -> Extremes:
    """A crest is taken as the arithmetic sum, and named `peak_bound`."""
    return {name: worst.at for name, worst in worst_cases(box, _quick_quantities).items()}


def with_crests(box: Box, found: Extremes) -> Extremes:
    """With each capacitor's real crest, which takes a waveform at every point."""
    leads = list(found.values())
    for label, _ in box.circuit.parts("C"):
        crests = worst_cases(box, partial(_crest, label), leads, box.waveform_batch)
        found = found | {name: worst.at for name, worst in crests.items()}
    return found
