"""A study's scans at one bus, as JSON, tables and files. Nothing is solved or judged."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from harmsim.circuit.case import Case
from harmsim.errors import InputError
from harmsim.phasor.scan import resonances
from harmsim.phasor.stability import growth
from harmsim.reports.folder import Folder, folder_name
from harmsim.reports.scans import Scan
from harmsim.reports.table import Table
from harmsim.reports.tables import RESONANCE_COLUMNS
from harmsim.results.records import plain
from harmsim.study.model import UNFILTERED, Design, Study
from harmsim.study.names import resolved
from harmsim.text import file_names, printable


@dataclass(frozen=True)
class Scanned:
    study: Study
    scans: tuple[Scan, ...]
    notes: tuple[str, ...]

    @property
    def where(self) -> str:
        first = self.scans[0]
        return printable(repr(first.bus)) + ", in the zero sequence" * first.zero_sequence

    def to_dict(self) -> dict[str, Any]:
        scans = [
            {
                "design": scan.design,
                "case": scan.case,
                "driven": scan.driven,
                "resonances": [asdict(peak) for peak in scan.resonances],
                "order": scan.orders,
                "ohm": np.abs(scan.ohm),
                "deg": np.angle(scan.ohm, deg=True),
            }
            for scan in self.scans
        ]
        first = self.scans[0]
        head = {"study": self.study.path, "bus": first.bus, "zero_sequence": first.zero_sequence}
        return plain(head | {"notes": self.notes, "scans": scans})

    def _table(self, key: str, title: str, columns: list[str], rows: list[list[Any]]) -> Table:
        table = Table(key, f"{title} seen from {self.where}", ["Design", "Case", *columns], rows)
        return table.without(() if self.scans[0].case else ["Case"])

    def resonances(self) -> Table:
        hz = self.study.plant.frequency_hz
        rows = [
            [scan.design, scan.case, peak.kind, peak.order, peak.order * hz, peak.ohm]
            for scan in self.scans
            for peak in scan.resonances
        ]
        return self._table("resonances", "Resonances", RESONANCE_COLUMNS, rows)

    def at_driven_orders(self) -> Table:
        """Each design's highest impedance at each order, over the cases."""
        worst: dict[tuple[str, int], list[Any]] = {}
        for scan in self.scans:
            ohms = np.abs(scan.ohm[np.searchsorted(scan.orders, scan.driven)])
            for order, ohm in zip(scan.driven, ohms, strict=True):
                if (scan.design, order) not in worst or ohm > worst[scan.design, order][-1]:
                    worst[scan.design, order] = [scan.design, scan.case, order, ohm]
        title = "Highest impedance at each harmonic present,"
        return self._table("driven", title, ["Order", "Impedance, Ω"], list(worst.values()))

    def _curves(self) -> Table:
        rows = [
            [scan.design, scan.case, order, abs(ohm), np.angle(ohm, deg=True)]
            for scan in self.scans
            for order, ohm in zip(scan.orders, scan.ohm, strict=True)
        ]
        return self._table("impedance", "Impedance", ["Order", "Impedance, Ω", "Angle, °"], rows)

    def write(self, out: Path) -> Path:
        from harmsim.reports.pictures.impedance import scans_picture
        from harmsim.reports.pictures.style import png

        by_design: dict[str, list[Scan]] = {}
        for scan in self.scans:
            by_design.setdefault(scan.design, []).append(scan)
        kind = "Zero-sequence impedance" if self.scans[0].zero_sequence else "Impedance"
        with Folder(out / folder_name(self.study.path), self.study.inputs) as folder:
            folder.write("scan.json", json.dumps(self.to_dict(), allow_nan=False) + "\n")
            for table in (self.resonances(), self.at_driven_orders(), self._curves()):
                folder.write_table(table, "scan.")
            for stem, (name, scans) in zip(file_names(by_design), by_design.items(), strict=True):
                bare = () if name == UNFILTERED else by_design.get(UNFILTERED, ())
                folder.write(f"{stem}.scan.png", png(scans_picture(f"{kind}: {name}", scans, bare)))
        return folder.path


def _designs(study: Study, name: str | None, notes: list[str]) -> list[Design]:
    if name is None:
        notes += [
            f"Design {x.name!r} has free parameters, so it is left out."
            for x in study.designs
            if x.free
        ]
        return [study.unfiltered, *(design for design in study.designs if not design.free)]
    design = study.design_named(name)
    try:
        design.require_fixed()
    except InputError as error:
        raise InputError(f"{study.path}: design {design.name!r}: {error}") from None
    return [design] if design is study.unfiltered else [study.unfiltered, design]


def _why_not(case: Case, bus: str, zero_sequence: bool) -> str:
    if bus not in case.plant.place:
        return f"{bus!r} is dead{case.when}"
    if zero_sequence and bus in case.plant.floating_buses:
        return f"no grounded winding or supply returns the zero sequence from {bus!r}{case.when}"
    return ""


def scan_study(study: Study, bus: str | None, design: str | None, zero_sequence: bool) -> Scanned:
    plant = study.plant
    name = resolved(bus, plant.place, "bus", f"{study.path}: --bus") if bus else plant.pcc.name
    causes = [(case, _why_not(case, name, zero_sequence)) for case in study.unfiltered.cases]
    if all(cause for _, cause in causes):
        raise InputError(
            f"{study.path}: --bus: {causes[0][1]}, so it has no scan. Name another bus"
        )
    notes, scans = [f"Left out: {cause}." for _, cause in causes if cause], []
    for each in _designs(study, design, notes):
        for case in (case for case, cause in causes if not cause):
            circuit = each.circuit(case)
            if circuit.controllers and growth(circuit):
                notes.append(f"Left out: design {each.name!r} is unstable{case.when}.")
                continue
            peaks = resonances(circuit, name, zero_sequence)
            scans.append(Scan(each.name, case.name, name, circuit, peaks, zero_sequence))
    return Scanned(study, tuple(scans), tuple(notes))
