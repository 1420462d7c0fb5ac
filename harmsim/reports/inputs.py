"""What a study gave, and what was assumed beside it."""

import math
import re
from collections import defaultdict
from typing import Any

import numpy as np

from harmsim.circuit.tree import Parallel, parts_of, total_si
from harmsim.limits import ieee519
from harmsim.reports import money, names
from harmsim.reports.cells import cell
from harmsim.reports.table import PAGE_ROWS, Table
from harmsim.reports.words import Worded, capital
from harmsim.study.model import Study

_NESTED = ("harmonics", "source", "transformer")
_UNKNOWN_ANGLES = {
    None: "stand at 0°, or in step with their bus's other loads; a doubt says where that matters",
    "zero": "stand at 0°, or in step with their bus's other loads",
    "worst": "are taken at their worst, for each order and each limit",
    "iec": "add by the summation law of IEC 61000-3-6",
}
_ELEMENTS = {
    "bus": "Buses",
    "transformer": "Transformers",
    "line": "Lines",
    "load": "Loads",
    "generator": "Generators",
    "bank": "Installed banks",
    "case": "Cases",
}


def _has_one_load(study: Study) -> bool:
    """Whether the plant is one bus with one load, which then needs no name."""
    plant = study.plant
    return not plant.links and len(plant.loads) == len(study.loads) == 1


def plant_inputs(study: Study) -> Table:
    plant, omega = study.plant, study.plant.omega_rad_s
    ratio = ieee519.allowance(study.unfiltered.whole.circuit()).short_circuit_ratio
    rows: list[list[object]] = [
        ["Frequency, Hz", plant.frequency_hz],
        [f"{'PCC' if plant.links else 'Bus'} voltage, line to line, kV", plant.nominal_kv],
        ["Supply resistance, Ω", total_si(plant.supply.impedance, "R")],
        ["Supply reactance, Ω", omega * total_si(plant.supply.impedance, "L")],
    ]
    if _has_one_load(study):
        tree = plant.loads[0].fundamental
        load = {part.kind: part.value_si for part in parts_of(tree)} if tree else {}
        rows += [
            ["Linear load resistance, Ω", load.get("R")],
            ["Linear load reactance, Ω", omega * load["L"] if "L" in load else None],
        ]
    rows += [
        ["Demand current IL, A", study.terms.demand_a],
        ["Short-circuit ratio Isc / IL", ratio if math.isfinite(ratio) else "infinite"],
    ]
    return Table(
        "plant", "Plant", ["Input", "Value"], rows, "Ohms are per phase, at the fundamental."
    )


def _polar(phasor: Any) -> list[float | None]:
    return [abs(phasor), round(float(np.angle(phasor, deg=True)), 6)] if phasor else [None, None]


def sources(study: Study) -> Table:
    plant, volts = study.plant, study.plant.supply.volts
    if _has_one_load(study):
        amps = plant.loads[0].drawn_a
        rows = [[h, *_polar(volts.get(h)), *_polar(amps.get(h))] for h in plant.orders]
        columns = ["Order", "Supply, V", "Angle, °", "Nonlinear load, A", "Angle, °"]
        return Table("sources", "Harmonic sources", columns, rows)
    listed = [("Supply", plant.pcc.name, "V", volts)]
    listed += [(load.name, load.bus, "A", load.drawn_a) for load in plant.loads]
    named = [
        [name, bus, order, _polar(phasors[order])[0], unit, _polar(phasors[order])[1]]
        for name, bus, unit, phasors in listed
        for order in sorted(phasors)
    ]
    columns = ["Source", "Bus", "Order", "rms", "Unit", "Angle, °"]
    note = "Each angle counts from the fundamental of its own bus."
    return Table("sources", "Harmonic sources", columns, named, note, PAGE_ROWS)


def given(study: Study) -> Table:
    """The nameplates and loads, in the study's own keys."""
    supply = study.document["supply"]
    groups = {"supply": supply, "supply.transformer": supply.get("transformer", {})}
    if _has_one_load(study):
        groups["load"] = load = study.loads[0]
        groups |= {f"load.source[{n}]": x for n, x in enumerate(load.get("source", []), 1)}
    groups |= {name: study.document.get(name, {}) for name in ("limits", "rectifier", "tolerance")}
    rows = [
        [
            Worded(name, capital(re.sub(r"\W", " ", name))),
            cell({key: value for key, value in table.items() if key not in _NESTED}),
        ]
        for name, table in groups.items()
    ]
    return Table("given", "As given", ["Table", "Values"], [row for row in rows if row[1]])


def elements(study: Study) -> list[Table]:
    """A table for each kind of element, and for the cases, in the study's own keys."""
    listed = {**study.document, "load": [] if _has_one_load(study) else study.loads}
    found = []
    for kind, title in _ELEMENTS.items():
        tables = listed.get(kind, [])
        keys = list(dict.fromkeys(key for table in tables for key in table if key != "harmonics"))
        rows = [[cell(table.get(key), key) for key in keys] for table in tables]
        columns = [names.heading(key) for key in keys]
        found.append(Table(f"given-{kind}", title, columns, rows, "", PAGE_ROWS, digits=6))
    return found


def _model(study: Study) -> list[str]:
    plant = study.plant
    pcc = repr(plant.pcc.name) if plant.links else "the bus"
    said = [f"Three balanced phases. The point of common coupling (PCC) is {pcc}."]
    if plant.links:
        said[0] += " Another bus's THD is judged only where it has limits of its own."
    if plant.has_unknown_angles:
        said.append(f"Harmonics with no angle {_UNKNOWN_ANGLES[study.terms.unknown_angles]}.")
    models = [table.get("model") for table in study.loads]
    if _has_one_load(study) and models[0] not in ("motor", "cigre"):
        if tree := plant.loads[0].harmonic:
            joined = "parallel" if isinstance(tree, Parallel) else "series"
            said.append(f"The linear load is a resistance and a reactance in {joined}.")
    elif any(x.harmonic and not model for x, model in zip(plant.loads, models, strict=False)):
        said.append("A linear load with no model is a resistance and a reactance in series.")
    if any(case.plant.load_flow for case in study.unfiltered.cases):
        said.append("Under the load flow, loads keep their power and the PCC its voltage.")
    elif plant.links:
        said.append("There is no load flow: linear loads are impedances, sized at nominal voltage.")
    for with_neutral, words in (
        (True, "four-wire sources are zero sequence: no delta or ungrounded wye carries them"),
        (False, "three-wire sources are taken as positive sequence, as unbalance makes them"),
    ):
        if plant.triplens(with_neutral):
            said.append(f"The triplens of {words}.")
    grows = any(part.growth for tree in plant.trees() for part in parts_of(tree))
    return [
        *said,
        f"Resistances do not vary with frequency{', but for those given an exponent' * grows}. "
        "Nonlinear loads are fixed current sources, except in a section on a real rectifier.",
    ]


def notes(study: Study) -> tuple[str, ...]:
    """The study's notes. One that many loads share is given once."""
    places = defaultdict(list)
    for note in study.notes:
        place, colon, words = note.partition(": ") if note.startswith("load") else ("", "", note)
        places[colon + words].append(place)
    return tuple(
        f"{first} and {len(rest):,} more{words}" if first and rest else first + words
        for words, (first, *rest) in places.items()
    )


def _placed(note: str) -> str:
    """A note that opens with `load[3].source[1]` opens with "Load 3, source 1"."""
    place = re.match(r"(load|supply)[\w.\[\]]*", note)
    if not place:
        return note
    return capital(re.sub(r"\[(\d+)]", r" \1", place[0]).replace(".", ", ")) + note[place.end() :]


def assumptions(study: Study) -> list[str]:
    return [
        *map(_placed, notes(study)),
        *(f"The study leaves out {x}." for x in study.unfiltered.marks.left_out),
        *_model(study),
        f"The standards' limits (IEEE 519 in its {study.terms.ieee519_edition} edition) are from "
        "secondary sources, and were not checked against their own text.",
        "A bus-side capacitor with no rating is rated at the bus voltage.",
        money.basis(study),
    ]


def shown(study: Study) -> dict[str, Any]:
    """What a page's part on the inputs needs."""
    return {
        "inputs": [plant_inputs(study), given(study), *elements(study), sources(study)],
        "assumptions": assumptions(study),
    }
