"""The schematic: a whole plant of one bus, or else each branch on its own bus."""

from schemdraw import elements

from harmsim.circuit.elements import Branch
from harmsim.circuit.model import Circuit
from harmsim.circuit.tree import is_wire, parts_of
from harmsim.reports.pictures.labels import abridged, width_em
from harmsim.reports.pictures.wiring import (
    COLUMN,
    ROW,
    STUB,
    SYMBOLS,
    Sheet,
    branch_height,
    branch_width,
    part_caption,
    tree_size,
)
from harmsim.text import figure

_HEADING, _SHEET, _MOST_BANKS = 6.6, 21.0, 12
_MOST_NAME, _EM = 24, 11 / 36  # in characters, and in the drawing's units


def _inert(words: str) -> str:
    """schemdraw reads a label as XML, and what stands between dollars as mathematics."""
    return words.replace("&", "&amp;").replace("$", "&#36;")


def _one_bus(sheet: Sheet, circuit: Circuit) -> None:
    """The whole circuit: the supply, the load and the branches."""
    plant = circuit.plant
    load = next((x.harmonic for x in plant.loads), None)
    heights = [branch_height(b) - (1.0 + STUB) * b.has_neutral for b in circuit.branches]
    floor = -max([2 * ROW, *heights, *([tree_size(load)[1]] if load else [])]) - STUB
    supply = f"Supply\n{figure(plant.nominal_v)} V\n{plant.frequency_hz:g} Hz"
    sheet.shunt(elements.SourceSin(), supply, 0, 0, floor)
    x = 0.0
    for part in (part for part in parts_of(plant.supply.impedance) if not is_wire(part)):
        sheet.put(SYMBOLS[part.kind](), (x, 0), (x + 2.2, 0))
        sheet.text(part_caption(part, "Supply "), x + 1.1, 0.85, "center")
        x += 2.2
    wire_from, x = x, max(x, COLUMN) + 0.5
    sheet.text(f"Bus, {figure(plant.nominal_kv, 4)} kV", x, 0.45)
    taps, returns = [], []
    if load:
        sheet.hang(load, x, 0, floor, "Load ")
        taps, returns, x = [x], [x], x + tree_size(load)[0]
    if any(each.drawn_a for each in plant.loads):
        sheet.shunt(elements.SourceI(), "Nonlinear\nload", x, 0, floor)
        taps, returns, x = [*taps, x], [*returns, x], x + COLUMN
    x = x if taps else x + COLUMN * bool(circuit.branches)
    for branch in circuit.branches:
        x += 0.5 * (branch.connection == "delta")
        sheet.text(
            f"Branch {branch.label}\n{_described(branch, branch.has_neutral)}",
            x,
            0.25,
            valign="bottom",
        )
        sheet.branch(branch, x, 0, floor)
        taps, returns, x = [*taps, x], returns + [x] * branch.has_neutral, x + branch_width(branch)
    sheet.put(elements.Line(), (wire_from, 0), (taps[-1] if taps else x, 0))
    sheet.put(elements.Line(), (0, floor), (returns[-1] if returns else 0, floor))
    for place in (*((tap, 0) for tap in taps[:-1]), *((tap, floor) for tap in returns[:-1])):
        sheet.drawing.add(elements.Dot().at(place))
    sheet.drawing.add(elements.Ground().right().at((0, floor)))


def _described(branch: Branch, is_plain: bool = False) -> str:
    steps = f", {branch.steps} steps" if branch.steps > 1 else ""
    steps += "\nwith the installed capacitors" if branch.reuses_bank else ""
    return branch.kind + steps + ("" if is_plain else f"\n{branch.connection}")


def _each_on_its_bus(sheet: Sheet, circuit: Circuit) -> None:
    """The design's branches, or with none the installed banks."""
    x = top = depth = 0.0
    shown = circuit.branches or circuit.plant.banks[:_MOST_BANKS]
    for branch in shown:
        name = f"Branch {branch.label}" if circuit.branches else branch.label
        kv = figure(circuit.plant.bus(branch.bus).nominal_kv, 4)
        lines = abridged(name, _MOST_NAME), f"on {abridged(branch.bus, _MOST_NAME)}, {kv} kV"
        heading = _EM * max(map(width_em, lines))  # schemdraw's own guess is short for Chinese
        width = max(branch_width(branch), _HEADING, heading + 0.5)
        if x and x + width > _SHEET:
            x, top, depth = 0.0, top - depth - 3.0, 0.0
        words = _inert(f"{lines[0]}\n{_described(branch)}\n{lines[1]}")
        sheet.put(elements.Line(color="none"), (x, top + STUB), (x - 0.6 + heading, top + STUB))
        sheet.text(words, x - 0.6, top + 0.65, valign="bottom")
        sheet.put(elements.Line(lw=4), (x - 0.6, top + STUB), (x + 1.6, top + STUB))
        sheet.put(elements.Line(), (x, top + STUB), (x, top))
        sheet.branch(branch, x, top, None)
        x, depth = x + width, max(depth, branch_height(branch))
    if not circuit.branches and (more := len(circuit.plant.banks) - len(shown)):
        sheet.text(f"And {more} more banks.", -0.6, top - depth - 0.6)


def schematic_svg(circuit: Circuit) -> bytes:
    plant, sheet = circuit.plant, Sheet()
    is_whole = not (plant.links or plant.banks or plant.loads[1:])
    (_one_bus if is_whole else _each_on_its_bus)(sheet, circuit)
    return bytes(sheet.drawing.get_imagedata("svg"))
