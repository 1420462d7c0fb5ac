"""COMTRADE recordings: a .cfg with its .dat, or one .cff."""

import io
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from harmsim.errors import InputError
from harmsim.measured.analysis import analyze
from harmsim.measured.headings import unit_of
from harmsim.measured.recording import MOST_SAMPLES, Floats, at_times, without_empty_ends
from harmsim.measured.request import Channel, Request, quoted
from harmsim.measured.spectrum import Spectrum
from harmsim.text import shortened
from harmsim.textfile import decoded, encoding_of

MOST_BYTES = 1_000_000_000
MOST_VALUES = 200_000_000  # the library holds every channel
_MOST_CFG_BYTES = 2_000_000
_SECTION = re.compile(rb"(?i)--- *file type: *(\w+)[^\r\n]*(?:\r\n|\r|\n)")
_VALUE_BYTES = {"BINARY": 2, "BINARY32": 4, "FLOAT32": 4}


@dataclass(frozen=True)
class _Record:
    files: tuple[Path, ...]  # the last holds the samples
    start: int  # the byte where they start
    cfg_text: str
    cfg: Any


def beside(path: Path, suffix: str) -> Path | None:
    """The file of the same stem with this suffix, in any letter case."""
    wanted = f"{path.stem}{suffix}".lower()
    found = [other for other in path.parent.iterdir() if other.name.lower() == wanted]
    return min(filter(Path.is_file, found), key=lambda p: (p.stem != path.stem, p), default=None)


@contextmanager
def _as_input_error(part: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # the library lets through whatever a bad field raises
        raise InputError(
            f"its COMTRADE {part} cannot be read ({shortened(str(error), 80)}). Export it again"
        ) from None


def _plain_cfg(text: str) -> str:
    """The configuration without what trips the library and has no bearing on a spectrum."""
    lines = [line.strip() for line in text.strip().split("\n")]
    counts = [int(count) for count in re.findall(r"\d+", lines[1])]
    if len(counts) != 3 or max(counts) > len(lines):
        raise ValueError("line 2 does not count the channels below it")
    year = lines[0].rsplit(",", 1)[-1].strip()
    lines[0] = f",,{'1999' if year in ('1999', '2001', '2013') else '1991'}"
    for k in range(2, 2 + counts[1]):
        fields = [field.strip() for field in lines[k].split(",")]
        if any(fields[13:]):
            raise ValueError(f"line {k + 1} has more than 13 fields")
        lines[k] = ",".join(fields[:6] + [field or "0" for field in fields[6:]])
    # Of the two dates, only the number of decimals matters: it sets the time stamps' unit.
    dates = [k for k, line in enumerate(lines) if re.fullmatch(r"[\d/. -]+, *\d+:[\d:.]+", line)]
    for k in dates:
        lines[k] = "01/01/2000,00:00:00." + "0" * (9 if re.search(r"\.\d{7}", lines[k]) else 6)
    return "\n".join(lines)


def _open(path: Path) -> _Record:
    import comtrade

    files: tuple[Path, ...] = (path,)
    if path.suffix.lower() != ".cff":
        is_cfg = path.suffix.lower() == ".cfg"
        other = beside(path, ".dat" if is_cfg else ".cfg")
        if not other:
            raise InputError(f"its samples, {path.stem}.dat, are missing. Put that file beside it")
        files = (path, other) if is_cfg else (other, path)
    with files[0].open("rb") as file:
        head, start = file.read(_MOST_CFG_BYTES), 0
    if len(files) == 1:
        marks = list(_SECTION.finditer(head))
        kinds = [mark[1].upper() for mark in marks]
        if b"CFG" not in kinds[:-1] or b"DAT" not in kinds:
            raise InputError("it lacks the CFG or DAT section of a .cff file. Export it again")
        k, start = kinds.index(b"CFG"), marks[kinds.index(b"DAT")].end()
        head = head[marks[k].end() : marks[k + 1].start()]
    with _as_input_error("configuration"):
        text, cfg = _plain_cfg(decoded(head)[0]), comtrade.Cfg(ignore_warnings=True)
        cfg.read(text)
        if cfg.ft.upper() not in ("ASCII", *_VALUE_BYTES) or cfg.sample_rates[-1][1] < 1:
            raise ValueError("it states no samples, or a data format that is not known")
    return _Record(files, start, text, cfg)


def _samples(record: _Record) -> tuple[Any, int]:
    """The rows for the library to read, and their number. It would pad missing ones with 0."""
    cfg, path = record.cfg, record.files[-1]
    stated = cfg.sample_rates[-1][1]
    values = stated * (cfg.analog_count + cfg.status_count / 2)
    if stated > MOST_SAMPLES or values > MOST_VALUES or path.stat().st_size > MOST_BYTES:
        raise InputError(
            f"it is past the limits of {MOST_SAMPLES:,} samples, {MOST_VALUES:,} values in all "
            f"channels, and {MOST_BYTES / 1e6:g} MB. Export fewer cycles or fewer channels"
        )
    with path.open("rb") as file:
        file.seek(record.start)
        data = file.read()
    if size := _VALUE_BYTES.get(cfg.ft.upper()):
        row_bytes = 8 + size * cfg.analog_count + 2 * math.ceil(cfg.status_count / 16)
        numbers = [int.from_bytes(data[k : k + 4], "little") for k in (0, row_bytes)]
        if numbers[1] - numbers[0] not in (0, 1):
            raise InputError("its samples do not have the layout that it states. Export it again")
        return data, len(data) // row_bytes

    def lines() -> Iterator[str]:
        text = io.TextIOWrapper(io.BytesIO(data), encoding_of(data[:4096]), errors="replace")
        return (line.replace(" ", "").rstrip("\n\x1a") for line in text if "," in line)

    width = 2 + cfg.analog_count + cfg.status_count
    if next(lines(), "").rstrip(",").count(",") >= width:
        raise InputError("its samples have more columns than it has channels. Export it again")
    return lines(), sum(1 for _ in lines())


def _voltage(cfg: Any, analog: Sequence[Floats], count: int) -> Floats | None:
    """The largest of the voltages that are whole."""
    voltages = (
        values[:count] * unit_of(channel.uu).scale
        for channel, values in zip(cfg.analog_channels, analog, strict=True)
        if unit_of(channel.uu).base == "V" and count and (np.abs(values) < 1e30).all()
    )
    return max(voltages, key=lambda values: float(values.std()), default=None)


def _read(record: _Record, index: int, request: Request) -> Spectrum:
    import comtrade

    cfg, channel = record.cfg, record.cfg.analog_channels[index]
    data, count = _samples(record)
    stated = cfg.sample_rates[-1][1]
    notes = [f"COMTRADE channel {quoted(channel.name)}, in {quoted(channel.uu)}."]
    if count != stated:
        notes.append(f"It states {stated:,} samples and holds {count:,}.")
    with _as_input_error("samples"), np.errstate(all="ignore"):
        whole = comtrade.Comtrade(
            ignore_warnings=True, use_numpy_arrays=True, use_double_precision=True
        )
        whole.read(record.cfg_text, data)
    values, times_s = whole.analog[index][:count], whole.time[:count]
    unit = unit_of(channel.uu)
    voltage = _voltage(cfg, whole.analog, count) if unit.base == "A" else None
    del whole, data
    scale = unit.scale if unit.base in ("A", "V") else 1.0
    if channel.pors.lower() == "s" and channel.primary > 0 and channel.secondary > 0:
        scale *= channel.primary / channel.secondary
        notes.append(
            f"Secondary values are scaled to the primary by {channel.primary:g}/"
            f"{channel.secondary:g}."
        )
    kept = slice(None)
    if not cfg.timestamp_critical and len({rate for rate, _ in cfg.sample_rates}) > 1:
        starts = [0, *(end for _, end in cfg.sample_rates)]
        k = int(np.argmax(np.diff(starts)))
        kept = slice(starts[k], starts[k + 1])
        notes.append(f"Of its sampling rates, samples {kept.start + 1} to {kept.stop} have one.")
    times_s, values = without_empty_ends(times_s[kept], values[kept], notes)
    with np.errstate(all="ignore"):
        recording = at_times(times_s, values * scale, notes)
    is_as_sampled = len(recording.values) == count and cfg.sample_rates[0][0] > 0
    recording = replace(
        recording,
        voltage=voltage if is_as_sampled else None,
        unit=unit.base if unit.base in ("A", "V") else "",
        line_hz=cfg.frequency if 0 < cfg.frequency < 1e6 else None,
    )
    return replace(analyze(recording, request, notes), files=record.files)


def comtrade_channels(path: Path, request: Request) -> list[Channel]:
    record = _open(path)
    names = [channel.name for channel in record.cfg.analog_channels]
    if not names:
        raise InputError("it has no analog channel. Export a current or a voltage")
    return [
        Channel(
            name if name and names.count(name) == 1 else f"{name} channel {k + 1}".strip(),
            partial(_read, record, k, request),
            (f"channel {k + 1}", str(k + 1)),
        )
        for k, name in enumerate(names)
    ]
