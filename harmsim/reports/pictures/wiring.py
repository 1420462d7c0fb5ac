"""Parts and branches as they are connected, from the same tree that both domains solve."""

from dataclasses import replace
from typing import Any

import schemdraw
from schemdraw import elements

from harmsim.circuit.elements import Branch
from harmsim.circuit.tree import (
    Network,
    Part,
    Series,
    arms_of,
    is_wire,
    map_parts,
    parts_of,
)
from harmsim.reports import anatomy
from harmsim.reports.parts import PART_UNITS
from harmsim.text import figure

COLUMN, ROW, STUB = 3.3, 1.9, 0.45
_DELTA = 4.4
SYMBOLS = {"R": elements.Resistor, "L": elements.Inductor2, "C": elements.Capacitor}


def _solid(network: Series) -> list[Network]:
    return [member for member in network.members if not is_wire(member)]


def tree_size(network: Network) -> tuple[float, float]:
    if isinstance(network, Part):
        return COLUMN, ROW
    if isinstance(network, Series):
        sizes = [tree_size(member) for member in _solid(network)] or [(COLUMN, ROW)]
        return max(width for width, _ in sizes), sum(height for _, height in sizes)
    sizes = [tree_size(member) for member in network.members]
    return sum(width for width, _ in sizes), max(height for _, height in sizes) + 2 * STUB


def part_caption(part: Part, prefix: str) -> str:
    scale, unit = PART_UNITS[part.kind]
    value = part.value_si * scale
    if value < 0.1 and part.kind != "C":
        value, unit = 1000 * value, {"mH": "µH", "Ω": "mΩ"}[unit]
    return f"{prefix}{part.name}\n{figure(value, 4)} {unit}"


class Sheet:
    def __init__(self) -> None:
        self.drawing = schemdraw.Drawing(
            canvas="svg", show=False, fontsize=11, lw=1.4, bgcolor="white", margin=0.6
        )

    def put(self, element: Any, start: tuple[float, float], end: tuple[float, float]) -> None:
        if start != end:
            self.drawing.add(element.endpoints(start, end))

    def text(
        self, words: str, x: float, y: float, align: Any = "left", valign: Any = "center"
    ) -> None:
        self.drawing.add(
            elements.Label().right().at((x, y)).label(words, halign=align, valign=valign, ofst=0)
        )

    def shunt(self, symbol: Any, words: str, x: float, top: float, bottom: float) -> None:
        self.put(symbol, (x, top), (x, bottom))
        self.text(words, x + 0.65, (top + bottom) / 2)

    def hang(self, network: Network, x: float, top: float, bottom: float, prefix: str) -> None:
        """Draw a tree from (x, top) down to (x, bottom)."""
        if isinstance(network, Part) and not is_wire(network):
            self.shunt(SYMBOLS[network.kind](), part_caption(network, prefix), x, top, top - ROW)
            top -= ROW
        elif isinstance(network, Series):
            for member in _solid(network):
                self.hang(member, x, top, top - tree_size(member)[1], prefix)
                top -= tree_size(member)[1]
        elif not isinstance(network, Part):
            upper, lower, arm_x = top - STUB, top - tree_size(network)[1] + STUB, x
            self.put(elements.Line(), (x, top), (x, upper))
            for member in network.members:
                for y in (upper, lower):
                    self.put(elements.Line(), (x, y), (arm_x, y))
                self.hang(member, arm_x, upper, lower, prefix)
                arm_x += tree_size(member)[0]
            top = lower
        self.put(elements.Line(), (x, top), (x, bottom))

    def star(self, x: float, y: float, is_grounded: bool) -> None:
        """The star point, where the other two phases join."""
        for side, phase in ((-1, "b"), (1, "c")):
            self.put(elements.Line(), (x, y), (x + 0.5 * side, y - 0.35))
            self.text(phase, x + 0.75 * side - 0.15, y - 0.45)
        self.drawing.add(elements.Dot().at((x, y)))
        if is_grounded:
            self.put(elements.Line(), (x, y), (x, y - 0.3))
            self.drawing.add(elements.Ground().right().at((x, y - 0.3)))

    def delta(self, capacitor: Part, x: float, y: float) -> None:
        corners = [(x, y), (x - 0.9, y - 1.56), (x + 0.9, y - 1.56)]
        for start, end in zip(corners, corners[1:] + corners[:1], strict=True):
            self.put(elements.Capacitor(), start, end)
            self.drawing.add(elements.Dot().at(start))
        for side, phase in ((-1, "b"), (1, "c")):
            self.text(phase, x + 1.25 * side - 0.15, y - 1.7)
        leg_uf = figure(1e6 * capacitor.value_si / 3, 4)
        self.text(f"{capacitor.name}\n3 × {leg_uf} µF", x + 0.85, y - 0.4)

    def branch(self, branch: Branch, x: float, top: float, floor: float | None) -> None:
        """A grounded one goes down to the `floor`, where there is one."""
        own = {name: f"{reactor}'s own" for name, reactor in anatomy.windings(branch).items()}
        named = map_parts(branch.network, lambda p: replace(p, name=own.get(p.name, p.name)))
        branch = replace(branch, network=named)
        if branch.connection == "delta":
            for k, (capacitor, line) in enumerate(_delta_arms(branch.network)):
                at, end = (
                    x + k * _delta_width(branch),
                    top - max(tree_size(line)[1] * bool(line.members), STUB),
                )
                self.put(elements.Line(), (x, top), (at, top))
                self.chain(branch, line, at, (top, end - ROW * bool(branch.controller)))
                self.delta(capacitor, at, end - ROW * bool(branch.controller))
            return
        end = (
            floor if floor is not None and branch.has_neutral else top - branch_height(branch) + 1.0
        )
        self.chain(branch, branch.network, x, (top, end))
        if end != floor:
            self.star(x, end, branch.has_neutral)

    def chain(self, branch: Branch, tree: Network, x: float, span: tuple[float, float]) -> None:
        """The tree, then a hybrid's source."""
        top, end = span
        self.hang(tree, x, top, end + ROW * bool(branch.controller), "")
        if branch.controller:
            gain = f"Converter\n{figure(branch.controller.gain_ohm, 4)} Ω × is"
            self.shunt(elements.SourceControlledV().reverse(), gain, x, end + ROW, end)


def _delta_arms(network: Network) -> list[tuple[Part, Series]]:
    """Each arm's first capacitor, which is in the delta, and the rest, which is in the line."""
    arms = arms_of(network)
    return [
        (next(parts_of(arm)), Series(arm.members[1:] if isinstance(arm, Series) else ()))
        for arm in arms
    ]


def _delta_width(branch: Branch) -> float:
    return max(_DELTA, *(tree_size(line)[0] for _, line in _delta_arms(branch.network)))


def branch_width(branch: Branch) -> float:
    if branch.connection == "delta":
        return len(_delta_arms(branch.network)) * _delta_width(branch)
    return tree_size(branch.network)[0]


def branch_height(branch: Branch) -> float:
    return tree_size(branch.network)[1] + ROW * bool(branch.controller) + 1.0 + STUB
