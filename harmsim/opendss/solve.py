"""Runs a script in OpenDSS, and reads each order's voltages and currents."""

import functools
import threading
from typing import Any

import numpy as np

from harmsim.circuit.model import Circuit
from harmsim.errors import SimulationError
from harmsim.opendss.script import BUS, Script
from harmsim.solution.signals import PhasorSignal
from harmsim.solution.solution import Solution

_engine_lock = threading.Lock()


@functools.cache
def engine() -> Any:
    """An engine of our own, so that a user's open circuit stays as it is."""
    try:
        from opendssdirect import dss
    except ImportError:
        raise SimulationError(
            "OpenDSS is missing. Install harmsim's extra: pip install 'opendssdirect.py>=0.9.4'"
        ) from None
    return dss.NewContext()


def _terminals(dss: Any, element: str) -> tuple[complex, complex]:
    """The voltage across an element, and the current into its first terminal."""
    dss.Circuit.SetActiveElement(element)
    volts, amps = (
        np.array(x).view(complex) for x in (dss.CktElement.Voltages(), dss.CktElement.Currents())
    )
    return volts[0] - volts[1], amps[0]


def solve_script(circuit: Circuit, script: Script) -> Solution:
    """The bus, the source and every capacitor. One that a wire shorts is not in the script."""
    orders, dss = np.array(list(script.solutions)), engine()
    labels = [label for label, _ in circuit.parts("C")]
    volts = {label: np.zeros(len(orders), complex) for label in ("bus", *labels)}
    amps = {label: np.zeros(len(orders), complex) for label in ("source", *labels)}
    fed = [
        line.split()[1]
        for line in script.model
        if f" bus1={BUS} " in line and "New Circuit" not in line
    ]
    with _engine_lock:
        try:
            dss.Text.Commands(script.model)
            for k, commands in enumerate(script.solutions.values()):
                dss.Text.Commands(commands)
                volts["bus"][k] = _terminals(dss, "Vsource.source")[0]
                # What the bus feeds: on a stiff supply, the Vsource's own current is rounding.
                amps["source"][k] = sum(_terminals(dss, element)[1] for element in fed)
                for label, element in script.capacitors.items():
                    volts[label][k], amps[label][k] = _terminals(dss, element)
        except dss.DSSException as error:
            raise SimulationError(f"OpenDSS failed. It said: {error}") from None
    signals = (
        {label: PhasorSignal(orders, x) for label, x in side.items()} for side in (volts, amps)
    )
    return Solution(circuit, *signals)
