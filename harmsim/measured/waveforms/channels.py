"""The recordings in a table of samples, as oscilloscopes and meters export them."""

from dataclasses import replace
from functools import partial

import numpy as np

from harmsim.errors import InputError
from harmsim.measured.analysis.analyze import analyze
from harmsim.measured.analysis.recording import Floats, at_times, without_empty_ends
from harmsim.measured.columns.block import Block, Column
from harmsim.measured.columns.roles import Role
from harmsim.measured.decode import cells
from harmsim.measured.logs.timeline import LEAST_INTERVAL_S
from harmsim.measured.request import NAME_THE_COLUMNS, Channel, Request, listed, words
from harmsim.measured.spectrum import Spectrum
from harmsim.measured.waveforms import preamble
from harmsim.measured.waveforms.samples import has_clock, read_columns

_HALF_DAY_S = 43_200


def _rises(block: Block, column: Column) -> bool:
    steps = np.diff(block.numbers(column))
    return bool(steps.any() and np.mean(steps >= 0) > 0.98)


def _counts(block: Block, column: Column) -> bool:
    numbers = block.numbers(column)
    return len(numbers) > 2 and numbers[0].is_integer() and bool(np.median(np.diff(numbers)) == 1)


def _time_columns(block: Block) -> list[Column]:
    """The columns that tell time, best first."""
    unnamed = [c for c in block.having(Role.UNKNOWN) if c in block.columns[:2] and _rises(block, c)]
    if block.having(Role.TIME):
        unnamed = [c for c in unnamed if _counts(block, c)]
    elif len(unnamed) == 2 and not _counts(block, unnamed[0]):
        unnamed.pop()  # a slow signal, sampled fast, rises for a while too
    unnamed = [c for c in unnamed if c != block.columns[-1] or block.having(Role.TIME)]
    counts = [c for c in block.having(Role.COUNT) if _rises(block, c)]  # N may be the neutral

    def faults(column: Column) -> tuple[bool, bool, bool]:
        if has_clock(block, column):
            return len(set(block.cells(column))) < 3, True, False
        return not _rises(block, column), column.unit.base != "s", _counts(block, column)

    return sorted([*block.having(Role.TIME), *unnamed, *counts], key=faults)


def _with_unit(block: Block, column: Column) -> Column:
    """The column with the unit that its cells show, if its heading has none."""
    written = (found[1] for found in map(cells.quantity, block.cells(column)[:20]) if found)
    unit = next((unit for unit in (column.unit, *written) if unit.base), column.unit)
    return replace(column, unit=unit)


def _seconds(block: Block, time: Column | None, notes: list[str]) -> tuple[float | None, bool]:
    """The seconds in one unit of the time column, and whether the file states that."""
    if time and has_clock(block, time):
        notes.append(f"Clock times in {time}.")
        return 1, True
    if not time or (_counts(block, time) and time.unit.scale == 1):
        step_s = preamble.stated_step_s(block)
        if step_s:
            notes.append(f"Samples are {step_s:.6g} s apart, as the file states.")
        return step_s, True
    unit = time.unit if time.unit.base == "s" else preamble.stated_time_unit(block)
    notes.append(f"Times in {time}" + (f", in units of {unit.scale:g} s." if unit else "."))
    return (unit.scale, True) if unit else (1, False)


def _past_midnight(times_s: Floats) -> Floats:
    """A clock starts again after 12 or 24 hours."""
    turns = np.round(np.diff(times_s, prepend=times_s[0]) / _HALF_DAY_S)
    return times_s - _HALF_DAY_S * np.cumsum(turns)


def _scale_in_place(values: Floats, scale: float) -> None:
    try:
        with np.errstate(over="raise"):
            values *= scale
    except FloatingPointError:
        raise InputError(
            f"its samples are too large for their scale of {scale:g}. Check the scale and the unit"
        ) from None


def _read(block: Block, time: Column | None, signal: Column, request: Request) -> Spectrum:
    signal, time = _with_unit(block, signal), time and _with_unit(block, time)
    notes = [f"A recording, with its samples in {signal}."]
    seconds, is_known = _seconds(block, time, notes)
    if not signal.unit.base:
        is_alone = len(block.columns) == 1 + bool(time)
        signal = replace(
            signal, unit=preamble.stated_signal_unit(block, signal, is_alone) or signal.unit
        )
    values, *stamps = read_columns(block, [signal, time] if time else [signal])
    if count_size := preamble.size_of_a_count(block, signal):
        notes.append(f"Its samples are points of the screen, of {count_size:g} each by its scale.")
        _scale_in_place(values, count_size)
    times = stamps.pop() if stamps else np.arange(len(values), dtype=float)
    times, values = without_empty_ends(times, values, notes)
    if time and has_clock(block, time):
        times = _past_midnight(times)
    recording = at_times(times, values, notes)
    del times, values
    step_s = (seconds or 0) * (recording.step_s or 0)
    if is_known and step_s >= LEAST_INTERVAL_S and not request.frequency_hz:
        raise InputError(
            f"its rows are {step_s:.6g} s apart, so it is a log and no waveform, but no heading "
            f"names a harmonic's order. {NAME_THE_COLUMNS}; or check the unit of its times"
        )
    is_electric = signal.unit.base in ("A", "V")
    if is_electric:
        _scale_in_place(recording.values, signal.unit.scale)
    recording = replace(
        recording,
        step_s=seconds and recording.step_s and seconds * recording.step_s,
        unit=signal.unit.base if is_electric else "",
        is_time_unit_known=is_known,
    )
    return analyze(recording, request, notes)


def waveform_channels(block: Block, request: Request) -> list[Channel]:
    preamble.check_is_in_time(block)
    times = _time_columns(block)
    signals = [c for c in block.columns if c not in times and words(c.heading) != ["date"]]
    if not signals:
        raise InputError(
            f"it has times, in {listed(times)}, but no samples. Add a column of currents"
        )
    # A constant column, such as a status flag, is no choice worth asking about.
    varying = [column for column in signals if len(set(block.cells(column))) > 1]
    if varying and request.channel is None and not block.grid.rest and len(block.rows) < 1200:
        signals = varying
    stated = [preamble.stated_name(block, signal) for signal in signals]
    channels = []
    for signal, name in zip(signals, stated, strict=True):
        aliases = (signal.place, signal.heading.split("(")[0], block.name(signal))
        is_named = name and stated.count(name) == 1
        named = replace(signal, heading=name) if is_named else signal
        read = partial(_read, block, times[0] if times else None, named, request)
        channels.append(Channel(name if is_named else block.name(signal), read, aliases))
    return channels
