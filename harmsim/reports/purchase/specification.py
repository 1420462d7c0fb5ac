"""What to order for a design. Every figure is of one step, and every duty is rounded up."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from harmsim.checks.duties import worst_duties
from harmsim.circuit.elements import Branch
from harmsim.circuit.tree import Part, is_wire
from harmsim.circuit.units import Value
from harmsim.limits.limit import ROUNDING
from harmsim.limits.tables import CAPACITOR_PCT
from harmsim.reports import anatomy, names
from harmsim.reports.operation import switching
from harmsim.reports.purchase.switchgear import switchgear
from harmsim.reports.purchase.units import units_of
from harmsim.reports.table import Table
from harmsim.reports.words import span_pct
from harmsim.results.examined import Examined
from harmsim.results.ratings import kvar_at
from harmsim.search.worst import TYPICAL_PCT
from harmsim.solution.duties import DUTIES
from harmsim.study.model import Study
from harmsim.text import rounded_up

_LEAST_SHARE = 0.005  # of a reactor's thermal current, for an order to be listed
_NEVER_ON = "not rated: no case turns it on"


@dataclass(frozen=True)
class Specification:
    tables: tuple[Table, ...]
    notes: tuple[str, ...]


def _four_digits(value: Value) -> float:
    return float(f"{value:.4g}")


class _Order:
    def __init__(self, result: Examined, study: Study) -> None:
        self.whole, self.study, self.notes = result.whole, study, list[str]()
        self.duties = worst_duties(study, study.design_named(result.name), result.bridged)

    def duty(self, label: str, name: str, scale: float = 1.0) -> float | None:
        value = self.duties.get(f"{label} {name}")
        return None if value is None else rounded_up(scale * value)

    def parts(self, kind: str) -> Iterator[tuple[str, Part, Branch]]:
        for label, part in self.whole.own_parts(kind):
            branch = self.whole.owner(label)
            if not is_wire(part) and part.name not in anatomy.windings(branch):
                yield label, part, branch

    def tolerance(self, key: str) -> str:
        given = TYPICAL_PCT if self.study.tolerance_pct is None else self.study.tolerance_pct
        return span_pct(*given[key]) if key in given else "not studied"

    def rating_kv(self, label: str, is_installed: bool) -> tuple[float | None, float | None]:
        """The rating, and the highest duty at it. The study's own stays unless it is too low."""
        plate_kv, needed_kv = self.whole.rating(label).rated_kv, self.duty(label, "continuous_kv")
        given_kv = None if plate_kv is None else rounded_up(float(plate_kv) * (1 - ROUNDING), 4)
        if needed_kv is None:
            return given_kv, None
        called = names.part(label).words
        if given_kv is None:
            self.notes.append(
                f"The study gives {called} no rating, so it has the least that serves."
            )
            return needed_kv, 100.0
        used_pct = {duty: self.duties[f"{label} {duty}"] for duty in DUTIES}
        if (top_pct := rounded_up(max(used_pct.values()) - 1e-6)) <= 100:
            return given_kv, top_pct
        allowed_pct = CAPACITOR_PCT[self.whole.terms.capacitors]
        said = f"At {given_kv:g} kV, {called} would run at up to {top_pct:g}% of a rating."
        if is_installed or all(used_pct[duty] <= pct for duty, pct in allowed_pct.items()):
            self.notes.append(f"{said} To run so all the time, it needs {needed_kv:g} kV.")
            return given_kv, top_pct
        self.notes.append(f"{said} It is specified at {needed_kv:g} kV, with the same capacitance.")
        return needed_kv, 100.0

    def capacitors(self) -> tuple[Table, Table]:
        assert self.study.wishes
        rows, makeups = [], []
        for label, part, branch in self.parts("C"):
            plate = self.whole.rating(label)
            kv, top_pct = self.rating_kv(label, branch.reuses_bank)
            if branch.reuses_bank:
                self.notes.append(
                    f"Branch {branch.label} keeps the capacitors of bank {branch.name!r}, which "
                    "are not ordered. Measure their capacitance before you order its reactors."
                )
                continue
            kvar = kv and _four_digits(kvar_at(plate, kv) / branch.steps)
            units = units_of(kvar, kv, plate.in_delta, self.study.wishes) if kv and kvar else None
            is_in_line = branch.connection == "delta" and not plate.in_delta
            rows.append(
                [
                    names.part(label).words,
                    branch.steps,
                    kvar,
                    kv,
                    "in each line" if is_in_line else branch.connection.replace("-", " "),
                    _four_digits(1e6 * part.value_si / branch.steps / (3 if plate.in_delta else 1)),
                    self.tolerance("c_pct"),
                    top_pct,
                ]
            )
            count = units and units.total and units.total * branch.steps
            makeups.append([names.part(label).words, units.words if units else _NEVER_ON, count])
        columns = ["Capacitor", "Steps", "Size, kvar", "Rated, kV", "Connection", "Each leg, µF"]
        columns += ["Tolerance", "Highest duty, %"]
        note = (
            "Size is three-phase, at the rated voltage from line to line. Highest duty is of "
            "voltage, crest, current and kvar, against the rating. The tolerance is the range that "
            "was checked: it must hold in service, even as capacitance is lost with age."
        )
        made_of = ["Capacitor", "Units of one step", "Units of all steps"]
        return (
            Table("order-capacitors", "Capacitors", columns, rows, note),
            Table("order-capacitor-units", "Capacitor units", made_of, makeups),
        )

    def reactors(self) -> Table:
        rows = []
        for label, part, branch in self.parts("L"):
            quality = anatomy.quality(branch, part.name)
            rows.append(
                [
                    names.part(label).words,
                    branch.steps,
                    _four_digits(1e3 * part.value_si * branch.steps),
                    self.tolerance("l_pct"),
                    float(f"{quality:.3g}") if quality else "not given",
                    round(anatomy.resonance_rad_s(branch, part.name) / (2 * math.pi)),
                    self.duty(label, "rms_a"),
                    self.duty(label, "crest_a"),
                    _four_digits(self.whole.plant.bus(branch.bus).nominal_kv),
                    self.duty(label, "crest_v"),
                ]
            )
        columns = ["Reactor", "Three-phase sets", "Inductance, mH", "Tolerance", "Quality"]
        columns += ["At, Hz", "Thermal current, A rms", "Crest current, A", "System, kV"]
        note = (
            "One set to a step, in the lines; figures are of one phase. Quality is the reactance "
            "at that frequency over the reactor's own resistance. The inductance must hold up to "
            "the crest current, which is the sum of the harmonics' crests."
        )
        return Table("order-reactors", "Reactors", [*columns, "Crest across it, V"], rows, note)

    def spectra(self) -> Table:
        labels, listed = [label for label, *_ in self.parts("L")], defaultdict(list)
        for name, amps in self.duties.items():
            label, _, order = name.partition(" order ")
            if order and amps >= _LEAST_SHARE * self.duties[f"{label} rms_a"]:
                listed[int(order)].append(label)
        hz = float(self.whole.plant.frequency_hz)
        rows = [
            [h, h * hz, *(self.duty(x, f"order {h}") if x in listed[h] else None for x in labels)]
            for h in sorted(listed)
        ]
        columns = ["Order", "Frequency, Hz", *(f"{names.part(x).words}, A" for x in labels)]
        note = (
            "Each order is at its own worst, so together they may pass the thermal current. "
            f"Those below {100 * _LEAST_SHARE:g}% of it are left out."
        )
        return Table("order-reactor-currents", "Reactor currents", columns, rows, note)

    def resistors(self) -> Table:
        rows = []
        for label, part, branch in self.parts("R"):
            ohm, amps = part.value_si * branch.steps, self.duties.get(f"{label} rms_a")
            kw = None if amps is None else rounded_up(ohm * amps**2 / 1000)
            duties = kw, self.duty(label, "rms_a"), self.duty(label, "crest_v")
            rows.append([names.part(label).words, 3 * branch.steps, float(f"{ohm:.3g}"), *duties])
        columns = ["Resistor", "How many", "Resistance, Ω", "Power, kW", "Current, A rms"]
        note = "One to each phase of each step. Power is continuous, and of one resistor."
        return Table("order-resistors", "Resistors", [*columns, "Crest across it, V"], rows, note)

    def converters(self) -> Table:
        rows = [
            [
                f"Branch {label}",
                float(controller.gain_ohm),
                self.duty(f"{label}.converter", "va", 3e-3),
                self.duty(f"{label}.converter", "crest_v"),
            ]
            for label, controller in self.whole.controllers.items()
        ]
        columns = ["Converter", "Gain, Ω", "Three-phase, kVA", "Crest, V"]
        return Table("order-converters", "Converters", columns, rows)


def specification(result: Examined, study: Study) -> Specification:
    order = _Order(result, study)
    amps = {x.label: order.duty(f"{x.label}.total", "rms_a") for x in result.whole.branches}
    tables = [*order.capacitors(), order.reactors(), order.spectra(), order.resistors()]
    tables += [order.converters(), switchgear(result, amps)]
    basis = (
        "Figures are of one step. Each duty is the highest over the operating cases, the "
        "switching stages, the tolerances and the phases"
        f"{', and with the real rectifier' if result.bridged else ''}. It is rounded up, and has "
        "no margin beyond that."
    )
    return Specification(
        tuple(x for x in tables if x.rows), (basis, *order.notes, *switching(result))
    )
