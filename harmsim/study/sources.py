"""The harmonics of loads and of the supply: spectra, built in or from files, scaled and turned."""

import cmath
import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from harmsim.circuit.elements import Share
from harmsim.errors import InputError
from harmsim.study.plant_tables import LoadTable, Source, SupplyTable

if TYPE_CHECKING:
    from harmsim.measured.spectrum import Spectrum


def located(spectrum: str, study_file: str) -> str | Path:
    """A built-in name as it is, or the path of a file from the study's folder."""
    from harmsim.measured.builtin import BUILT_IN

    name = spectrum.strip().lower()
    return name if name in BUILT_IN else Path(study_file).parent / spectrum.replace("\\", "/")


@dataclass
class Harmonics:
    """A source's phasors by order, and the shares of them whose angles nobody gave."""

    phasors: dict[int, complex] = field(default_factory=dict)
    unknown: list[Share] = field(default_factory=list)

    def add(
        self, order: int, rms: float, angle_deg: float, is_known: bool, follows: bool = False
    ) -> None:
        phasor = cmath.rect(rms, math.radians(angle_deg))
        self.phasors[order] = self.phasors.get(order, 0j) + phasor
        if rms and order > 1 and not is_known:
            self.unknown.append(Share(order, phasor, follows))

    def add_spectrum(
        self, spectrum: "Spectrum", rms: float, angle_deg: float, first: int = 1
    ) -> None:
        """Scaled and turned to this fundamental, from the order `first`."""
        shift_deg = angle_deg - spectrum.harmonics[0].angle_deg
        for x in (x for x in spectrum.harmonics if x.percent and x.order >= first):
            turned_deg = x.angle_deg + x.order * shift_deg
            is_known = spectrum.knows_angle(x.order)
            self.add(x.order, rms * x.percent / 100, turned_deg, is_known, follows=True)


def built_in_a(name: str, fundamental_a: float, later_deg: float) -> dict[int, complex]:
    from harmsim.measured.builtin import BUILT_IN

    found, spectrum = Harmonics(), BUILT_IN[name]
    found.add_spectrum(spectrum, fundamental_a, spectrum.harmonics[0].angle_deg - later_deg)
    return found.phasors


class Sources:
    """Reads a study's spectra, each file once, and keeps what there is to say of them."""

    def __init__(self, study_file: str, frequency_hz: float) -> None:
        self._study_file, self._frequency_hz = study_file, frequency_hz
        self._spectra: dict[tuple[Any, ...], Spectrum] = {}
        self.notes: list[str] = []
        self.files: list[Path] = []

    def _spectrum(
        self, table: Source | SupplyTable, rms: float, quantity: str, where: str
    ) -> "Spectrum":
        from harmsim.measured.read import read_spectrum  # late: most studies have none

        options = {
            "channel": table.channel,
            "unit": table.unit,
            "highest_order": table.highest_order,
            "fundamental_rms": rms or None,
            "nominal_hz": self._frequency_hz,
            "subgroups": table.subgroups,
            "percentile": table.percentile,
            "quantity": quantity,
        }
        if (key := (table.spectrum, *options.values())) not in self._spectra:
            try:
                path = located(table.spectrum, self._study_file)
                self._spectra[key] = read_spectrum(path, **options)
            except InputError as error:
                raise InputError(f"{where}.spectrum: {error}") from None
        spectrum = self._spectra[key]
        self.notes.append(f"{where}: {' '.join(spectrum.notes)}")
        self.files += spectrum.files
        return spectrum

    def of_load(self, load: LoadTable, phase_v: float, where: str) -> Harmonics:
        found = Harmonics()
        for n, source in enumerate(load.source, 1):
            fundamental_a, place = source.drawn_a(phase_v), f"{where}.source[{n}]"
            spectrum = self._spectrum(source, fundamental_a, "current", place)
            if spectrum.quantity == "voltage":
                raise InputError(
                    f"{place}.spectrum: this log's channel is a voltage, and a load draws a "
                    "current. Name a current's channel, or give the log as the supply's spectrum"
                )
            if spectrum.rms_unit == "V":
                self.notes.append(
                    f"{place}: its spectrum is in volts. Check that it stands for a current, as "
                    "from a clamp."
                )
            found.add_spectrum(spectrum, fundamental_a, source.angle_deg)
        return found

    def of_supply(self, supply: SupplyTable, operating_v: float, where: str) -> Harmonics:
        found = Harmonics({1: complex(operating_v)})
        if supply.spectrum:
            spectrum = self._spectrum(supply, operating_v, "voltage", where)
            if spectrum.rms_unit == "A" or spectrum.quantity == "current" or not spectrum.files:
                raise InputError(
                    f"{where}.spectrum: this is a current's spectrum, and the supply's is of its "
                    "voltage. Name a voltage's file, or its channel"
                )
            found.add_spectrum(spectrum, operating_v, 0.0, first=2)
        return found
