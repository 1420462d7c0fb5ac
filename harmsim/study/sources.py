"""The currents of `load.source`: spectra, built in or from files, scaled and turned."""

import cmath
import math
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from harmsim.errors import InputError
from harmsim.study.schema import StudyFile


@dataclass
class Sources:
    drawn_a: dict[int, complex] = field(default_factory=lambda: defaultdict(complex))
    notes: list[str] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)


def located(spectrum: str, study_file: str) -> str | Path:
    """A built-in name as it is, or the path of a file from the study's folder."""
    from harmsim.measured.builtin import BUILT_IN

    name = spectrum.strip().lower()
    return name if name in BUILT_IN else Path(study_file).parent / spectrum.replace("\\", "/")


def read_sources(study: StudyFile, file: str) -> Sources:
    found = Sources()
    spectra: dict[tuple[Any, ...], Any] = {}  # many drives often share one file
    for n, source in enumerate(study.load.source, 1):
        from harmsim.measured.read import read_spectrum  # late: most studies have none

        options = {
            "channel": source.channel,
            "unit": source.unit,
            "highest_order": source.highest_order,
            "fundamental_rms": source.fundamental_a or None,
            "nominal_hz": study.supply.frequency_hz,
        }
        if (key := (source.spectrum, *options.values())) not in spectra:
            try:
                spectra[key] = read_spectrum(located(source.spectrum, file), **options)
            except InputError as error:
                raise InputError(f"{file}: load.source[{n}].spectrum: {error}") from None
        spectrum = spectra[key]
        found.notes += [f"load.source[{n}]: {' '.join(spectrum.notes)}"]
        if spectrum.rms_unit == "V":
            found.notes.append(
                f"load.source[{n}]: its spectrum is in volts. Check that it stands for a "
                "current, as from a clamp."
            )
        found.files += spectrum.files
        shift_deg = source.angle_deg - spectrum.harmonics[0].angle_deg
        for harmonic in spectrum.harmonics:
            if harmonic.percent:
                angle_rad = math.radians(harmonic.angle_deg + harmonic.order * shift_deg)
                rms_a = source.fundamental_a * harmonic.percent / 100
                found.drawn_a[harmonic.order] += cmath.rect(rms_a, angle_rad)
    return found
