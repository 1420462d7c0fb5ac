"""The Fourier tables that ngspice and LTspice print for `.four`."""

import math
import re
from dataclasses import replace
from functools import partial

from harmsim.errors import InputError
from harmsim.measured.decode import cells
from harmsim.measured.request import Channel, Request, quoted
from harmsim.measured.spectrum import Spectrum
from harmsim.measured.tables.harmonics import Entry, spectrum_of

_TITLE = re.compile(r"(?i)^\W{0,3}fourier[ \t]+(analysis[ \t]+for|components[ \t]+of)[ \t]+(.+)")
_NUMBER = re.compile(r"(?i)[-+]?(?:\d+(?:[.,]\d*)?(?:e[-+]?\d+)?|nan|inf)")
# Their logs show a sine at 90 degrees where older ones show 0, and the manual says nothing of it.
_NEWER_LTSPICE = re.compile(
    r"LTspice (?:17\.[1-9]|[2-9]\d)|Partial Harmonic Distortion|Fourier components.*\nN-Period"
    r"|\n +1\s+\d\.\d+e[+-]\d\s"
)


def has_tables(text: str) -> bool:
    return "fourier" in text.lower() and any(map(_TITLE.match, text.split("\n")))


def _rows(lines: list[str], start: int) -> list[tuple[int, list[float]]]:
    rows = []
    for number, line in enumerate(lines[start:], start + 1):
        if re.match(r"\s*\d+\s+\d", line):
            found = [cells.quantity(word) for word in _NUMBER.findall(line)[:4]]
            numbers = [value[0] for value in found if value]
            if len(numbers) < 4 or len(line.split()) < 6:
                raise InputError(
                    f"line {number}: {quoted(line.strip())} is no whole row of a Fourier table. "
                    "Save the simulator's output again"
                )
            rows.append((number, [*numbers, *map(_phase_deg, line.split()[4:5])]))
        elif (rows and line.strip()) or _TITLE.match(line):
            break
    return rows


def _phase_deg(word: str) -> float:
    """The degree sign after it comes in several encodings."""
    match = _NUMBER.match(word)
    return (cells.quantity(match[0] if match else "") or [math.nan])[0]


def _read(lines: list[str], start: int, name: str, is_ltspice: bool, request: Request) -> Spectrum:
    rows = _rows(lines, start)
    unit = {"i": "A", "v": "V"}.get(name[:1].lower(), "") if "(" in name else ""
    unit = "A" if name.endswith("#branch") else unit
    has_angles = not (is_ltspice and _NEWER_LTSPICE.search("\n".join(lines)))
    notes = [
        f"The Fourier table of {quoted(name)} from {'LTspice' if is_ltspice else 'ngspice'}. Its "
        "peak values are divided by the square root of 2.",
        "Angles are those of its plain phase column, as sine angles."
        if has_angles
        else "Its phases are left out: this LTspice does not state what they count from.",
    ]
    entries = []
    for line, row in rows:
        angle_deg = row[4] if is_ltspice else row[3]
        if math.isnan(angle_deg):
            raise InputError(f"line {line}: its phase is no number. Save the output again")
        size = row[2] / math.sqrt(2)
        entries.append(Entry(line, row[0], size, unit, angle_deg if has_angles else None))
    spectrum = spectrum_of(entries, replace(request, unit="rms"), notes)
    highest = spectrum.harmonics[-1].order
    if highest >= 13:
        return spectrum
    more = "give .four a number of harmonics" if is_ltspice else "set nfreqs"
    warning = f"Warning: the table stops at order {highest}. For more, {more}."
    return replace(spectrum, notes=(*spectrum.notes, warning))


def fourier_channels(text: str, request: Request) -> list[Channel]:
    lines = text.split("\n")
    titles = [(k + 1, match) for k, line in enumerate(lines) if (match := _TITLE.match(line))]
    names = [match[2].strip(' \t:;,"') for _, match in titles]
    channels = []
    for name, (line, match) in zip(names, titles, strict=True):
        is_ltspice = match[1].lower().startswith("comp")
        read = partial(_read, lines, line, name, is_ltspice, request)
        # A study may name the table's column, as it would any other table's.
        aliases = (name, "column 3", "Magnitude", "Fourier", "Fourier Component", "Component")
        channels.append(
            Channel(name if names.count(name) == 1 else f"{name} line {line}", read, aliases)
        )
    return channels
