"""The circuit as a netlist: sine sources, the tree's parts, and each hybrid's controller."""

import cmath
import math
from collections.abc import Mapping
from dataclasses import replace

from harmsim.circuit.model import Circuit, Plant
from harmsim.spice.controller import add_controller
from harmsim.spice.deck import GROUND, Deck, Probe, across, number, quoted

RAMP_CYCLES = 3
# trtol turns step control off, so that every step is the one asked for. pivrel keeps the pivots
# chosen at the tiny first step sound at the full one.
FIXED_STEP_OPTIONS = ".options method=trap trtol=1e12 pivrel=0.5 abstol=1e-3 vntol=1e-3"
_TWIN = "twin_"


def sine(phasor: complex, frequency_hz: float) -> str:
    """PySpice's own sine sources take no phase."""
    peak, angle_deg = math.sqrt(2) * abs(phasor), round(math.degrees(cmath.phase(phasor)), 11)
    return f"DC 0 SIN(0 {number(peak)} {float(frequency_hz)!r} 0 0 {number(angle_deg)})"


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


def add_supply(deck: Deck, plant: Plant, prefix: str) -> None:
    """The supply's sources and impedance, up to the node `bus`, metered by `Vsource`."""
    deck.comment("Supply: one sine source for each harmonic, then its impedance")
    node = GROUND
    for order, phasor in sorted(plant.supply_v.items()):
        below, node = node, f"{prefix}emf_h{order}"
        deck.add(
            "V", f"{prefix}supply_h{order}", node, below, sine(phasor, order * plant.frequency_hz)
        )
    emf, line = f"{prefix}emf", f"{prefix}line"
    deck.add("B", f"{prefix}supply", emf, GROUND, v=f"v({node})*ramp(time)")
    deck.network(plant.supply, emf, line, f"{prefix}supply", f"{prefix}supply")
    deck.amps[f"{prefix}source"] = deck.ammeter(f"{prefix}source", line, f"{prefix}bus")
    deck.volts[f"{prefix}bus"] = across(f"{prefix}bus", GROUND)


def add_loads(deck: Deck, plant: Plant, prefix: str) -> None:
    bus, load = f"{prefix}bus", f"{prefix}load"
    deck.amps[load] = Probe()
    if plant.load:
        deck.comment("Linear load")
        deck.amps[load] = deck.network(plant.load, bus, GROUND, load, load)
    if plant.drawn_a:
        deck.comment("Nonlinear load: one current source for each harmonic, drawn from the bus")
        node = f"{prefix}drawn"
        for order, phasor in sorted(plant.drawn_a.items()):
            deck.add(
                "I", f"{load}_h{order}", GROUND, node, sine(phasor, order * plant.frequency_hz)
            )
        meter = deck.ammeter(node, node, GROUND)
        deck.add("B", node, bus, GROUND, i=f"{meter.plus}*ramp(time)")


def add_branches(deck: Deck, circuit: Circuit, prefix: str) -> None:
    """Each branch from the bus to neutral. A twin's branches are passive."""
    twin = prefix == _TWIN
    for n, branch in enumerate(circuit.branches, 1):
        place, label = f"{prefix}branch{n}", f"{prefix}{n}"
        deck.comment(f"Branch {n}: {branch.kind}")
        bottom = f"{place}_converter" if branch.controller and not twin else GROUND
        deck.amps[label] = deck.network(branch.network, f"{prefix}bus", bottom, place, label)
        if branch.controller and not twin:
            meters = f"V{prefix}source", f"V{prefix}{_TWIN}source"
            add_controller(deck, branch.controller, circuit.plant, bottom, meters)
            deck.volts[f"{label}.converter"] = across(bottom, GROUND)


def add_circuit(deck: Deck, circuit: Circuit, prefix: str = "") -> None:
    plant = circuit.plant
    add_supply(deck, plant, prefix)
    add_loads(deck, plant, prefix)
    add_branches(deck, circuit, prefix)
    if prefix != _TWIN and any(c.notch_hz is None for c in circuit.controllers.values()):
        deck.comment(
            "An ideal hybrid ignores the fundamental: a twin driven by it alone gives that"
        )
        drawn_a = {order: amps for order, amps in plant.drawn_a.items() if order == 1}
        twin = replace(plant, supply_v={1: plant.supply_v[1]}, drawn_a=drawn_a)
        add_circuit(deck, replace(circuit, plant=twin), _TWIN)


def advanced(circuit: Circuit, angle_rad: float) -> Circuit:
    """The circuit with its time zero at this angle of the supply's fundamental."""

    def turned(phasors: Mapping[int, complex]) -> dict[int, complex]:
        return {order: x * cmath.exp(1j * order * angle_rad) for order, x in phasors.items()}

    plant = circuit.plant
    moved = replace(plant, supply_v=turned(plant.supply_v), drawn_a=turned(plant.drawn_a))
    return replace(circuit, plant=moved)


def new_deck(
    plant: Plant,
    ramp_cycles: int,
    notes: Mapping[str, str] | None = None,
    initial: Mapping[str, float] | None = None,
) -> Deck:
    deck = Deck("harmsim", plant.nominal_v / plant.demand_a, initial=initial or {})
    for caption, text in (notes or {}).items():
        deck.card(f"* {caption}: {quoted(text)}")
    add_ramp(deck, plant.frequency_hz, ramp_cycles)
    return deck


def build_deck(
    circuit: Circuit,
    ramp_cycles: int = RAMP_CYCLES,
    notes: Mapping[str, str] | None = None,
    initial: Mapping[str, float] | None = None,
) -> Deck:
    deck = new_deck(circuit.plant, ramp_cycles, notes, initial)
    add_circuit(deck, circuit)
    return deck


def standalone(circuit: Circuit, title: str, design: str) -> str:
    """A netlist for `ngspice -b` alone: one plain run, then Fourier tables of its last cycle."""
    plant = circuit.plant
    # Nothing extrapolates here, so the ramp is slow enough to leave a lossless filter still.
    ramp_cycles, cycles, period_s = 45, 50, 1 / plant.frequency_hz
    steps = max(2048, 128 * plant.orders[-1])
    step_s, start_s, stop_s = (number(x * period_s) for x in (1 / steps, cycles - 2, cycles))
    return build_deck(circuit, ramp_cycles, {"Study": title, "Design": design}).text(
        "* Fixed steps from rest. The tables are of the bus voltage, then the source current",
        FIXED_STEP_OPTIONS,
        f".options nfreqs={max(50, plant.orders[-1]) + 1} fourgridsize={2 * steps}",
        f".tran {step_s} {stop_s} {start_s} {step_s} uic",
        f".four {number(plant.frequency_hz)} v(bus) i(Vsource)",
    )
