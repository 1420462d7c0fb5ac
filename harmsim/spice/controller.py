"""A hybrid's source in the netlist: the simulated source current, through a notch and a delay."""

import math
from collections.abc import Iterator

import numpy as np

from harmsim.circuit.model import Controller, Plant
from harmsim.circuit.tree import capacitor, reactor, resistor, series
from harmsim.spice.deck import GROUND, Deck, number

# (order of a Padé delay, the phase in rad up to which it is within 1e-10 of a true delay)
_DELAY_BLOCKS = ((4, 0.5), (6, 1.6), (8, 3.2))


def _delay_poles(delay_s: float, highest_rad_s: float) -> Iterator[complex]:
    """One of each conjugate pair, for a lumped delay line that is exact at every driven order.

    ngspice's own line interpolates between steps, an error of up to 3e-6 that does not shrink
    smoothly with the step. So neither Richardson's limit nor its estimate could be trusted.
    """
    phase_rad = delay_s * highest_rad_s
    order, reach_rad = next((b for b in _DELAY_BLOCKS if phase_rad <= b[1]), _DELAY_BLOCKS[-1])
    blocks = math.ceil(phase_rad / reach_rad)
    roots = np.roots([math.comb(order, k) / math.perm(2 * order, k) for k in range(order, -1, -1)])
    for _ in range(blocks):
        yield from (root * blocks / delay_s for root in np.sort(roots) if root.imag > 0)


def _add_section(
    deck: Deck, source: str, place: str, width_rad_s: float, center_rad_s: float, depth: int
) -> str:
    """The input less `depth` times its band-pass: a notch for 1, an all-pass for 2."""
    henry = deck.base_ohm / width_rad_s
    band = series(
        reactor("L", henry),
        capacitor("C", 1 / (henry * center_rad_s**2)),
        resistor("R", deck.base_ohm),
    )
    deck.network(band, source, GROUND, place, place)
    deck.add("VCVS", f"{place}_in", place, f"{place}_mid", source, GROUND, 1)
    deck.add("VCVS", f"{place}_band", f"{place}_mid", GROUND, f"{place}_after_C", GROUND, -depth)
    return place


def add_controller(
    deck: Deck, controller: Controller, plant: Plant, node: str, meters: tuple[str, str]
) -> None:
    """Drive `node` from the source current. `meters` are the plant's ammeter and its twin's."""
    gain = number(controller.gain_ohm)
    if controller.notch_hz is None:
        deck.comment("Its source: the gain times the source current less the twin's")
        deck.add("H", node, node, f"{node}_mid", meters[0], gain)
        deck.add("H", f"{node}_twin", GROUND, f"{node}_mid", meters[1], gain)
        return
    deck.comment("Its source: the gain times the source current, through a notch and the delay")
    signal, omega = f"{node}_sensed", plant.omega_rad_s
    deck.add("H", signal, signal, GROUND, meters[0], gain)
    signal = _add_section(
        deck, signal, f"{node}_notch", 2 * math.pi * controller.notch_hz, omega, 1
    )
    poles = _delay_poles(1e-6 * controller.delay_us, max(50, plant.orders[-1]) * omega)
    for k, pole in enumerate(poles, 1):
        signal = _add_section(deck, signal, f"{node}_delay{k}", -2 * pole.real, abs(pole), 2)
    deck.add("VCVS", node, node, GROUND, signal, GROUND, 1)
