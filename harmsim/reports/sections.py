"""What there is to show of one result, in reading order. Every medium shows these sections."""

import math
from collections.abc import Mapping
from dataclasses import replace

from harmsim.circuit.elements import LONGEST_DELAY_US
from harmsim.reports import doubts, findings, limit_tables, plant_tables, tables
from harmsim.reports.parts import parts_list
from harmsim.reports.section import Drawing, Section, drawing
from harmsim.reports.table import Table
from harmsim.results.examined import Examined
from harmsim.results.outcome import StudyResult
from harmsim.results.result import Result
from harmsim.study.model import UNFILTERED, Study
from harmsim.text import figure

_CAPACITORS_A_PICTURE, _MOST_BANKS_DRAWN, _BRIEF_ORDERS, _MOST_BUSES_DRAWN = 4, 8, 4, 4
_INTROS = {
    "Cases": "The plant runs in several ways, and the limits must hold in each of them.",
    "Performance": "What the utility sees, at nominal values. A clean waveform is a smooth sine.",
    "Limits": (
        "The standards limit each harmonic, their total, and what each capacitor bears. The tables "
        "give the verdict. The pictures are at nominal values."
    ),
    "Buses": "Distortion inside the plant is often higher than where the utility connects.",
    "Transformers": "Harmonics heat a transformer, so it may carry less than its rating.",
    "Impedance": (
        "A peak of impedance (a parallel resonance) amplifies any harmonic near it. A dip (a "
        "series resonance) absorbs one."
    ),
    "Hybrid controller": "The active part must stay stable, even with the delay of its control.",
}


def _controller(result: Result) -> Section:
    delay_us = result.max_delay_us
    where = " in every case" if result.cases else ""
    said = [f"The hybrid's loop is {f'stable{where}' if result.stable else 'unstable'}."]
    if delay_us is None:
        said.append("Its controller is ideal. Give notch_hz to find the delay that it bears.")
    elif math.isinf(delay_us):
        said.append(f"It bears any delay up to the {LONGEST_DELAY_US:,.0f} µs searched.")
    elif delay_us:
        said.append(f"At nominal values it bears a delay of up to {figure(delay_us, 4)} µs.")
    rows = [
        [label, controller.gain_ohm, controller.notch_hz, controller.delay_us]
        for label, controller in result.whole.controllers.items()
    ]
    table = Table(
        "controllers", "Controllers", ["Branch", "Gain, Ω", "Notch, Hz", "Delay, µs"], rows
    )
    weakest = min(
        (case for case in result.each_case if case.stable is not None),
        key=lambda case: (case.stable, case.max_delay_us or 0),
    )
    return Section(
        "Hybrid controller", (table,), {"loop": drawing("loop", "bode", weakest)}, tuple(said)
    )


def _diagrams(result: Result, before: Result | None, study: Study) -> list[Section]:
    whole, found = result.whole, []
    if whole.plant.links:
        picture = drawing("one_line", "diagram", result, before, study)
        found.append(Section("One-line diagram", pictures={"one-line": picture}))
    if whole.shunts or not (whole.plant.links or whole.plant.loads[1:]):
        picture = drawing("schematic", "schematic_svg", whole)
        found.append(Section("Schematic", pictures={"schematic": picture}))
    return found


def _duty_pictures(result: Result) -> Mapping[str, Drawing]:
    """The design's capacitors and the hardest-worked installed ones, each in its worst case."""
    own = dict(result.whole.own_parts("C"))
    ranked = limit_tables.capacitors_by_duty(result)
    installed = [label for label in ranked if label not in own][:_MOST_BANKS_DRAWN]
    shown = [(label, ranked[label]) for label in (*own, *installed) if label in ranked]
    return {
        f"capacitors{f'-{k // _CAPACITORS_A_PICTURE + 1}' if k else ''}": drawing(
            "duties", "capacitors", result.name, shown[k : k + _CAPACITORS_A_PICTURE]
        )
        for k in range(0, len(shown), _CAPACITORS_A_PICTURE)
    }


def _plant(result: Result, before: Result | None) -> list[Section]:
    found = [Section("Cases", (plant_tables.cases(result, before),))] if result.cases else []
    if result.whole.plant.links:
        buses = plant_tables.buses(result, before)
        by_case = plant_tables.buses_by_case(result) if result.cases else ()
        picture = {"buses": drawing("heat_map", "buses", result, before)} if result.cases else {}
        found.append(Section("Buses", (buses, *by_case), picture, brief=(buses,)))
    return [*found, Section("Transformers", (plant_tables.transformers(result, before),), brief=())]


def _before(case: Result, result: Result, before: Result | None) -> Result | None:
    """The same case with no filter."""
    return before and before.each_case[[x.name for x in result.each_case].index(case.name)]


def _bus_pictures(result: Result, before: Result | None) -> Mapping[str, Drawing]:
    """The buses nearest to their own limits, each in its hardest case."""
    hardest: dict[str, Result] = {}
    for bus, limit in limit_tables.bus_limits(result):
        hardest.setdefault(bus, result.case_of(limit))
    shown = [(bus, case, _before(case, result, before)) for bus, case in hardest.items()]
    picture = drawing("spectra", "of_buses", result.name, shown[:_MOST_BUSES_DRAWN])
    return {"bus-spectra": picture} if shown else {}


def _steady(result: Result, before: Result | None) -> list[Section]:
    case = result.deciding
    bare = _before(case, result, before)
    is_network = bool(result.whole.plant.links)
    waveforms = {"waveforms": drawing("steady", "waveforms", case, bare)}
    if is_network or case.phasor.phase_count > 1:
        waveforms["phases"] = drawing("phases", "waveforms", case, bare)
    is_plant = is_network or bool(result.cases)
    brief = () if is_plant else None
    duties = limit_tables.buses(result), *limit_tables.capacitors(result)
    return [
        *_plant(result, before),
        Section("Performance", (tables.indices(case, bare),), waveforms, brief=brief),
        Section(
            "Limits",
            (*limit_tables.harmonics(result), *duties),
            {
                "spectra": drawing("spectra", "of_pcc", case, bare),
                **_bus_pictures(result, before),
                **_duty_pictures(result),
            },
            brief=(*limit_tables.harmonics(result, _BRIEF_ORDERS), *duties) if is_plant else None,
        ),
        Section(
            "Impedance",
            (tables.resonances(result),),
            {"impedance": drawing("impedance", "of_result", result, before)},
            brief=brief,
        ),
    ]


def of_bridge(result: Examined, title: str) -> list[Section]:
    if not (bridged := result.bridged) or bridged.stable is False:
        return []
    most_orders = max(2 * _BRIEF_ORDERS, len(bridged.violations))
    own = (*limit_tables.harmonics(bridged, most_orders), limit_tables.buses(bridged))
    judged = tuple(
        replace(x, key=f"rectifier-{x.key}", title=f"With the real rectifier: {x.title}")
        for x in (*own, *limit_tables.capacitors(bridged))
    )
    return [*findings.sections(bridged, title), Section("Limits with the real rectifier", judged)]


def unfiltered_beside(result: Result, study: StudyResult) -> Result | None:
    bare = study.unfiltered  # a study that failed in part may have a design in its place
    return bare if bare is not result and bare.name == UNFILTERED else None


def of_result(result: Result, study: StudyResult) -> list[Section]:
    """The diagrams and the parts, then what the command was asked for, then the steady state."""
    before = unfiltered_beside(result, study)
    is_steady = result.stable is not False  # else its phasors tell of a state that it never reaches
    found = [
        *_diagrams(result, before, study.study),
        *([Section("Parts", (parts_list(result),))] if is_steady else ()),
        doubts.section(result),
        *findings.sections(result, study.study.title),
        *([_controller(result)] if result.stable is not None else ()),
        *(_steady(result, before) if is_steady else ()),
    ]
    return [replace(x, intro=_INTROS.get(x.title, x.intro)) for x in found]
