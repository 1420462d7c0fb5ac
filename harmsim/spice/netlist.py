"""The circuit as a netlist: its elements in one phase or three, driven by sines from rest."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product

from harmsim.circuit.model import Circuit
from harmsim.circuit.plant import Plant
from harmsim.solution.solution import VOLTS, bus_label
from harmsim.spice.deck import GROUND, Deck, across, number, quoted
from harmsim.spice.elements.branch import add_branch
from harmsim.spice.elements.line import add_line
from harmsim.spice.elements.load import add_load
from harmsim.spice.elements.supply import add_supply
from harmsim.spice.elements.transformer import add_transformer
from harmsim.spice.runs import Run, runs_of
from harmsim.spice.wiring import TWIN, Wiring, phases_for


def fixed_step_options(pivot_share: float) -> str:
    """trtol turns step control off, so that every step is the one asked for.

    A high pivrel keeps the pivots chosen at the tiny first step sound at the full one.
    """
    return f".options method=trap trtol=1e12 pivrel={pivot_share} abstol=1e-3 vntol=1e-3"


FIXED_STEP_OPTIONS = fixed_step_options(0.5)


def add_ramp(deck: Deck, frequency_hz: float, cycles: int) -> None:
    """Define ramp(time), which rises from 0 to 1 along a cubic spline of three equal pieces.

    With whole cycles in each piece, its slope's spectrum has a triple zero at every multiple of
    the fundamental. So it leaves no offset in a lossless loop, and hardly stirs the modes that
    would take longest to die away.
    """
    if not cycles:
        deck.card(".func ramp(t) {1}")
        return
    deck.comment(f"The sources rise smoothly from rest over {cycles} cycles")
    middle = "0.5+(x-1.5)*(0.75-(x-1.5)*(x-1.5)/3)"
    deck.card(f".func rise(x) {{x<1 ? x*x*x/6 : (x<2 ? {middle} : 1-(3-x)*(3-x)*(3-x)/6)}}")
    end_s, pieces_a_second = number(cycles / frequency_hz), number(3 * frequency_hz / cycles)
    deck.card(f".func ramp(t) {{t>={end_s} ? 1 : rise(t*{pieces_a_second})}}")


def _add_ties(wiring: Wiring) -> None:
    """An island with no ground would float. This path takes only the mean of its three phases."""
    for bus, *_ in wiring.plant.floating_islands:
        wiring.heading("No current takes this path, which holds the ungrounded island of", bus)
        nodes, siemens = [wiring.node(x, bus) for x in wiring.phases], 1 / wiring.scale(bus).ohm
        for node, sensed in product(nodes, nodes):
            wiring.deck.add(
                "VCCS", f"{node}_{sensed}", node, GROUND, sensed, GROUND, number(siemens)
            )


def add_run(deck: Deck, run: Run, phases: tuple[str, ...] | None = None, copy: str = "") -> Wiring:
    """One copy of the circuit, whose nodes and elements start with their phase and `copy`."""
    wiring = Wiring(deck, run, phases or phases_for(run.circuit), copy)
    circuit, plant = run.circuit, run.circuit.plant
    for bus in plant.buses:
        nodes = [wiring.node(phase, bus.name) for phase in wiring.phases]
        if len(plant.buses) > 1:
            deck.card(f"* Bus {quoted(bus.name)}, {bus.nominal_kv:.6g} kV: {' '.join(nodes)}")
        for phase, node in zip(wiring.phases, nodes, strict=True):
            wiring.record(phase, VOLTS, bus_label(plant, bus.name), across(node, GROUND), bus.name)
            if bus.name in wiring.feeds:
                deck.ammeter(f"{node}_feed", f"{node}_feed", node)
    add_supply(wiring)
    for n, transformer in enumerate(plant.transformers, 1):
        wiring.heading("Transformer", transformer.name)
        add_transformer(wiring, transformer, f"transformer{n}")
    for n, line in enumerate(plant.lines, 1):
        wiring.heading("Line", line.name)
        add_line(wiring, line, f"line{n}")
    for n, load in enumerate(plant.loads, 1):
        add_load(wiring, load, n)
    for n, bank in enumerate(plant.banks, 1):
        wiring.heading("Bank", bank.label)
        add_branch(wiring, bank, f"bank{n}")
    for branch in circuit.branches:
        wiring.heading(f"Branch {branch.label}: {branch.kind}")
        add_branch(wiring, branch, f"branch{branch.label}")
    _add_ties(wiring)
    is_ideal = any(controller.notch_hz is None for controller in circuit.controllers.values())
    if is_ideal and 1 in run.orders and not copy.endswith(TWIN):
        deck.comment(
            "An ideal hybrid ignores the fundamental: a twin driven by it alone gives that"
        )
        add_run(deck, replace(run, orders=(1,)), wiring.phase_names, f"{copy}{TWIN}")
    return wiring


def new_deck(
    plant: Plant,
    ramp_cycles: int,
    notes: Mapping[str, str] | None = None,
    initial: Mapping[str, float] | None = None,
) -> Deck:
    deck = Deck("harmsim", initial or {})
    for caption, text in (notes or {}).items():
        deck.card(f"* {caption}: {quoted(text)}")
    add_ramp(deck, float(plant.frequency_hz), ramp_cycles)
    return deck


def standalone(circuit: Circuit, title: str, design: str, case: str | None = None) -> str:
    """A netlist for `ngspice -b` alone: one plain run, then Fourier tables of its last cycle."""
    plant, runs = circuit.plant, runs_of(circuit)
    # Nothing is subtracted here, so the ramp is slow enough to leave a lossless filter still.
    ramp_cycles, cycles, steps_a_wave = (45, 50, 128) if len(runs) <= 2 else (12, 14, 64)
    steps, period_s = max(2048, steps_a_wave * plant.orders[-1]), 1 / plant.frequency_hz
    step_s, start_s, stop_s = (number(x * period_s) for x in (1 / steps, cycles - 2, cycles))
    notes = {"Study": title, "Design": design} | ({"Case": case} if case else {})
    deck, shown = new_deck(plant, ramp_cycles, notes), []
    for n, run in enumerate(runs, 1):
        if len(runs) > 1:
            deck.comment(f"Copy {n}, with the parts as they are at order {min(run.orders)}")
        first = (wiring := add_run(deck, run, copy=f"copy{n}_" * (len(runs) > 1))).phases[0]
        shown.append((f"v({wiring.node(first, plant.pcc.name)})", f"i(V{first.prefix}source)"))
    if len(runs) > 1:
        deck.comment("Phase a of the PCC: the sum of the copies")
        for node, terms in zip(("bus", "source"), zip(*shown, strict=True), strict=True):
            deck.add("B", f"sum_{node}", node, GROUND, v="+".join(terms))
        shown = [("v(bus)", "v(source)")]
    return deck.text(
        "* Fixed steps from rest. The tables are of the bus voltage, then the source current",
        FIXED_STEP_OPTIONS,
        f".options nfreqs={max(50, plant.orders[-1]) + 1} fourgridsize={2 * steps}",
        f".tran {step_s} {stop_s} {start_s} {step_s} uic",
        f".four {number(plant.frequency_hz)} {' '.join(shown[0])}",
    )
