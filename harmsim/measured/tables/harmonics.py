"""A table's rows of order, size and angle, made into a spectrum."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from harmsim.errors import InputError
from harmsim.measured.plausible import frequency_warning
from harmsim.measured.request import FREQUENCY, FUNDAMENTAL, UNIT, Request, listed
from harmsim.measured.spectrum import MOST_ORDER, Harmonic, Spectrum

_MOST_PCT = 1e5


@dataclass(frozen=True)
class Entry:
    line: int
    order: float  # or hertz, until `by_order` has run
    size: float
    unit: str  # "%", "A", "V", or "" where the file does not say
    angle_deg: float | None = None


def _is_whole(order: float) -> bool:
    return abs(order - round(order)) <= min(0.05, 0.01 + 0.002 * order)


def _fitted_base_hz(frequencies_hz: Sequence[float], near_hz: float) -> float | None:
    """The fundamental near this one of which all these frequencies are multiples."""
    base_hz = near_hz
    for hz in sorted(frequencies_hz):
        if not round(hz / base_hz) or (base_hz != near_hz and not _is_whole(hz / base_hz)):
            return None
        base_hz = hz / round(hz / base_hz)
    fits = abs(base_hz / near_hz - 1) < 0.015
    return base_hz if fits and all(_is_whole(hz / base_hz) for hz in frequencies_hz) else None


def by_order(entries: Sequence[Entry], request: Request, notes: list[str]) -> list[Entry]:
    """Turn frequencies into orders."""
    waves = [entry for entry in entries if entry.order > 0]
    if not waves:
        raise InputError("it has no frequency above 0 Hz. Check the column of frequencies")
    frequencies_hz = [entry.order for entry in waves]
    lowest = min(waves, key=lambda entry: entry.order)
    hint_hz = request.hint_hz
    own = [e for e in waves if hint_hz and abs(e.order / hint_hz - 1) < 0.05]
    if not own and not request.frequency_hz:
        own = [e for e in waves if 45 <= e.order <= 65]
        own = own or ([lowest] if lowest.size == 100 and lowest.unit in ("%", "") else [])
    if own:
        base_hz = max(own, key=lambda entry: entry.size).order
    else:
        tried = [hint_hz] if hint_hz else [50.0, 60.0]
        fits = [hz for near in tried if (hz := _fitted_base_hz(frequencies_hz, near))]
        if len(fits) != 1:
            cause = "both 50 and 60" if fits else " or ".join(f"{hz:g}" for hz in tried)
            raise InputError(
                f"its frequencies ({listed(f'{hz:g}' for hz in frequencies_hz)} Hz) are "
                f"{'' if fits else 'not all '}multiples of {cause} Hz. Give the fundamental's "
                f"frequency with {FREQUENCY}, or add its row"
            )
        base_hz = fits[0]
    notes.append(f"Orders are the frequencies over {base_hz:.6g} Hz.")
    if odd := frequency_warning(base_hz, request):
        notes.append(f"Warning: {odd}.")
    if hint_hz and abs(base_hz / hint_hz - 1) >= 0.05:
        notes.append(f"The supply is at {hint_hz:g} Hz: the table is applied to it order by order.")
    return [replace(entry, order=entry.order / base_hz) for entry in entries]


def _whole_orders(entries: Sequence[Entry], notes: list[str]) -> dict[int, Entry]:
    found: dict[int, Entry] = {}
    between = []
    for entry in entries:
        order = round(entry.order)
        if not 0 <= entry.order < MOST_ORDER + 0.5:
            raise InputError(
                f"line {entry.line}: order {entry.order:g} is outside 0 to {MOST_ORDER}. Remove "
                "the row, or head the column Frequency (Hz) or Time (s) if that is what it holds"
            )
        if order and not 0 <= entry.size < 1e15:
            raise InputError(
                f"line {entry.line}: the magnitude {entry.size:g} is negative or out of range. "
                "Write a size, and put a sign into the angle as 180 degrees"
            )
        if not _is_whole(entry.order):
            between.append(entry)
        elif order in found:
            raise InputError(
                f"order {order} comes twice, on lines {found[order].line} and {entry.line}. Keep "
                "one row for each order, and put several spectra side by side or in separate files"
            )
        else:
            found[order] = entry
    if found.pop(0, None):
        notes.append("The DC row is left out.")
    if between:
        worst = max(between, key=lambda entry: entry.size)
        if 1 not in found or worst.size > 0.02 * found[1].size:
            raise InputError(
                f"line {worst.line}: order {worst.order:.4g} is not whole, and the model has no "
                "interharmonics. Correct or remove the row"
            )
        notes.append(
            f"{len(between)} rows between whole orders are left out; the largest is "
            f"{100 * worst.size / (found[1].size or 1):.2g}% at order {worst.order:.4g}."
        )
    if not found:
        raise InputError("it has no harmonic. Add a row for each order")
    return found


def _unit(found: dict[int, Entry], request: Request, notes: list[str]) -> str:
    """The unit of the harmonics: "%", "A", "V", or "" for rms of no stated kind."""
    rest = [entry for order, entry in found.items() if order > 1] or [found[1]]
    units = {entry.unit for entry in rest if entry.size} or {rest[0].unit}
    if len(units) > 1:
        mixed = listed(sorted(unit or "none" for unit in units))
        raise InputError(f"its magnitudes mix units ({mixed}). Write them all in one unit")
    unit = units.pop()
    if unit and request.unit and (unit == "%") != (request.unit == "percent"):
        raise InputError(f"its magnitudes are in {unit}, but {UNIT} says {request.unit}. Drop that")
    if unit or request.unit:
        return unit or ("%" if request.unit == "percent" else "")
    if 1 not in found or found[1].unit in ("A", "V"):
        raise InputError(
            "it does not say whether its harmonics are in percent or in amperes. Set "
            f"{UNIT} to percent or rms, or put % or A in the column's heading"
        )
    is_relative = found[1].size in (1, 100)
    kind = {1: "per unit", 100: "percent"}[int(found[1].size)] if is_relative else "rms values"
    notes.append(
        f"No unit is stated. The fundamental is {found[1].size:g}, so all magnitudes are taken as "
        f"{kind}; {UNIT} overrides that."
    )
    return "%" if is_relative else ""


def _in_percent(first: Entry | None, request: Request, notes: list[str]) -> tuple[float, float]:
    """The size that stands for 100%, and the fundamental's rms or 0."""
    if first is None:
        notes.append("There is no fundamental row: it is taken as 100% at 0 degrees.")
        return 100, 0
    is_odd = first.size not in (1, 100)
    if first.unit in ("A", "V") or (is_odd and not first.unit and request.unit == "percent"):
        notes.append(f"The fundamental row is taken as rms, {first.size:g}, the others as percent.")
        return 100, first.size
    if first.size > 101:
        raise InputError(
            f"line {first.line}: the fundamental is {first.size:g}%. Write 100, or give the cell "
            f"its unit, as in {first.size:g} A"
        )
    if first.size != 100 and first.unit:
        notes.append(f"The fundamental row is {first.size:g}%: all rows are scaled to make it 100.")
    return first.size, 0


def spectrum_of(entries: Sequence[Entry], request: Request, notes: list[str]) -> Spectrum:
    found = _whole_orders(entries, notes)
    first = found.get(1)
    if first and first.size < 1e-15:
        raise InputError(
            f"line {first.line}: the fundamental is zero. Give its size, or remove the row"
        )
    unit = _unit(found, request, notes)
    if unit == "%":
        full, rms = _in_percent(first, request, notes)
        unit = first.unit if first and rms else ""
    elif first:
        if first.unit not in (unit, ""):
            raise InputError(
                f"line {first.line}: the fundamental is in {first.unit} and the harmonics are "
                "not. Write them all in one unit"
            )
        full = rms = first.size
    elif request.fundamental_rms:
        full = rms = request.fundamental_rms
        notes.append(f"There is no fundamental row: it is taken as {rms:g} rms at 0 degrees.")
    else:
        raise InputError(
            f"its magnitudes are in {unit or 'rms'}, and it has no fundamental row to take "
            f"percentages of. Add a row for order 1, or give its rms with {FUNDAMENTAL}"
        )
    harmonics = [Harmonic(1, 100.0, (first and first.angle_deg) or 0.0, rms or None)]
    for order in sorted(found.keys() - {1}):
        entry = found[order]
        percent = entry.size * (100 / full)
        if not percent < _MOST_PCT:
            raise InputError(
                f"line {entry.line}: order {order} is {percent:.3g}% of the fundamental. Check "
                "the units"
            )
        size = entry.size if rms == full else rms * percent / 100
        harmonics.append(Harmonic(order, percent, entry.angle_deg or 0.0, size if rms else None))
    bare = [order for order, entry in found.items() if entry.angle_deg is None]
    if len(bare) == len(found):
        notes.append("There are no angles: all are taken as 0.")
    elif bare:
        notes.append(f"Orders with no angle, taken as 0: {listed(bare)}.")
    return Spectrum(
        tuple(harmonics),
        notes=tuple(notes),
        rms_unit=unit,
        has_angles=bool(found.keys() - {1, *bare}),
        orders_without_angle=frozenset(bare),
    )
