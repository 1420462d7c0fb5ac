"""What a branch's parts are, as things to buy."""

import math

from harmsim.circuit.elements import Branch
from harmsim.circuit.kinds import DAMPED
from harmsim.circuit.tree import Part, is_wire, parts_of


def _named(branch: Branch) -> dict[str, Part]:
    return {part.name: part for part in parts_of(branch.network)}


def own_resistance(branch: Branch, reactor: str) -> Part | None:
    """The resistance of a reactor's winding, which is no part to order."""
    found = _named(branch).get("R2" if branch.kind in DAMPED else f"R{reactor[1:]}")
    return None if not found or is_wire(found) else found


def windings(branch: Branch) -> dict[str, str]:
    """The name of each reactor, by that of its own resistance."""
    reactors = (name for name, part in _named(branch).items() if part.kind == "L")
    return {own.name: name for name in reactors if (own := own_resistance(branch, name))}


def resonance_rad_s(branch: Branch, reactor: str) -> float:
    """Of a reactor with its own capacitors. In a C-type filter those are both."""
    parts = _named(branch)
    names = ("C1", "C2") if branch.kind == "c-type" else (f"C{reactor[1:]}",)
    elastance, henry = sum(1 / parts[name].value_si for name in names), parts[reactor].value_si
    return math.sqrt(elastance / henry) if henry else math.inf


def quality(branch: Branch, reactor: str) -> float | None:
    """Its reactance at that resonance, over its own resistance. None where it is lossless."""
    own, henry = own_resistance(branch, reactor), _named(branch)[reactor].value_si
    return float(resonance_rad_s(branch, reactor) * henry / own.value_si) if own else None
