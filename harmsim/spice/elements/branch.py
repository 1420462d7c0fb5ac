"""A filter branch or a bank: in a star, grounded or not, or with its capacitors in a delta."""

import math
from dataclasses import replace

from harmsim.circuit.elements import Branch
from harmsim.circuit.tree import Network, Series, arms_of, capacitor, parts_of, series
from harmsim.solution.solution import AMPS, VOLTS
from harmsim.spice.deck import GROUND, Wired, across
from harmsim.spice.elements.controller import add_controller
from harmsim.spice.wiring import TWIN, Phase, Wiring


def _record(wiring: Wiring, phase: Phase, branch: Branch, wired: Wired, gain: float = 1.0) -> None:
    """`gain` takes the volts of a delta's leg to the wye equivalent."""
    for side, probes, factor in ((VOLTS, wired.volts, gain), (AMPS, wired.amps, 1 / gain)):
        for name, probe in probes.items():
            label = f"{branch.label}.{name}"
            wiring.record(phase, side, label, replace(probe, gain=factor), branch.bus)


def _add_chain(
    wiring: Wiring, phase: Phase, branch: Branch, tree: Network, ends: tuple[str, str], place: str
) -> Wired:
    """The tree, then a hybrid's source."""
    is_active = branch.controller and not wiring.copy.endswith(TWIN)
    converter = f"{place}_converter" if is_active else ends[1]
    wired = wiring.deck.network(tree, ends[0], converter, place, wiring.scale(branch.bus))
    _record(wiring, phase, branch, wired)
    if is_active:
        add_controller(wiring, phase, branch, (converter, ends[1]))
        label = f"{branch.label}.converter"
        wiring.record(phase, VOLTS, label, across(converter, ends[1]), branch.bus)
    return wired


def _add_delta(wiring: Wiring, phase: Phase, branch: Branch, top: str, place: str) -> None:
    """Each arm's reactors are in the line, and its first capacitor is one leg of a delta."""
    arms = arms_of(branch.network)
    for arm in arms:
        wye, rest = next(parts_of(arm)), arm.members[1:] if isinstance(arm, Series) else ()
        own = f"{place}_{wye.name}"
        corner, next_corner = (f"{x.prefix}{own}_corner" for x in (phase, wiring.after(phase)))
        _add_chain(wiring, phase, branch, series(*rest), (top, corner), f"{phase.prefix}{own}_line")
        leg = wiring.deck.network(
            capacitor(wye.name, wye.value_si / 3),
            corner,
            next_corner,
            f"{phase.prefix}{own}_leg",
            wiring.scale(branch.bus),
        )
        _record(wiring, phase, branch, leg, 1 / math.sqrt(3))


def add_branch(wiring: Wiring, branch: Branch, place: str) -> None:
    star = GROUND if branch.has_neutral else f"{wiring.copy}{place}_star"
    for phase in wiring.phases:
        own, top = f"{phase.prefix}{place}", wiring.node(phase, branch.bus)
        if branch.connection == "delta":
            current = wiring.deck.ammeter(f"{own}_all", top, own)
            _add_delta(wiring, phase, branch, own, place)
        else:
            current = _add_chain(wiring, phase, branch, branch.network, (top, star), own).current
        wiring.record(phase, AMPS, f"{branch.label}.total", current, branch.bus)
