"""Chooses a file's reader. Its content, more than its name, says what it is."""

import statistics
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from harmsim.errors import InputError
from harmsim.measured.columns.block import Block, find_block
from harmsim.measured.columns.roles import KEYS, Role
from harmsim.measured.comtrade.files import beside
from harmsim.measured.decode.delimited import Grid, text_grid
from harmsim.measured.decode.signatures import is_workbook
from harmsim.measured.plausible import guarded
from harmsim.measured.request import Channel, Request, choose, listed, quoted
from harmsim.measured.spectrum import Spectrum
from harmsim.measured.tables import dss_script, fourier
from harmsim.measured.tables.channels import MOST_ROWS, table_channels
from harmsim.measured.tables.dss_spectra import dss_channels
from harmsim.textfile import decoded, read_text

_HEAD_BYTES = 2_000_000
_MOST_OUTPUT_BYTES = 50_000_000
_NO_NUMBERS = (
    "it holds no rows of numbers. Give a table of orders and magnitudes, or a recording of times "
    "and samples"
)


def read_file(path: Path, request: Request) -> Spectrum:
    spectrum = guarded(choose(_channels(path, request), request.channel).read(), request)
    files = spectrum.files or (path,)
    read = f"Read {' and '.join(file.name for file in files)}."
    return replace(spectrum, files=files, notes=(read, *spectrum.notes))


def _log_channels(path: Path, request: Request) -> Sequence[Channel]:
    from harmsim.measured.logs.channels import log_channels
    from harmsim.measured.logs.sources import tables_in

    tables = tables_in(path)
    return log_channels(tables, request) if any(table.is_trend for table in tables) else []


def _channels(path: Path, request: Request) -> Sequence[Channel]:
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if is_workbook(head):
        from harmsim.measured.decode.workbook import sheets

        return _log_channels(path, request) or _sheet_channels(sheets(path), request)
    suffix = path.suffix.lower()
    if suffix in (".cfg", ".cff") or (suffix == ".dat" and beside(path, ".cfg")):
        from harmsim.measured.comtrade.channels import comtrade_channels

        return comtrade_channels(path, request)
    text, is_whole = decoded(head)[0].rstrip("\0"), len(head) < _HEAD_BYTES
    if not text.strip():
        raise InputError("the file is empty. Export it again")
    if "\0" in text:
        raise InputError(
            "this is not text. Give CSV, TSV, xlsx, OpenDSS, or COMTRADE with its .cfg file"
        )
    if suffix == ".dss" or dss_script.has_spectra(text):
        return dss_channels(path, request)
    if fourier.has_tables(text):
        return fourier.fourier_channels(read_text(path, _MOST_OUTPUT_BYTES)[0], request)
    if channels := _log_channels(path, request):
        return channels
    block = find_block(text_grid(text, path, is_whole, MOST_ROWS))
    if not block:
        raise InputError(_NO_NUMBERS)
    return _block_channels(block, request)


def _is_recording(block: Block) -> bool:
    if block.having(Role.TIME):  # which a table may have too, for when it was measured
        orders = [block.numbers(column) for column in block.having(Role.ORDER)]
        return not any(all(h.is_integer() and h >= 0 for h in held) for held in orders)
    if block.having(Role.ORDER, Role.FREQUENCY, Role.ANGLE):
        return False
    if len(block.columns) == 1:
        return True
    keys, values = (block.numbers(column) for column in block.columns[:2])
    if len(keys) < 16 or block.columns[1].unit.base == "%":
        return False
    # Magnitudes have no sign, and orders and frequencies come in steps of 1 or more.
    is_signed = sum(value < 0 for value in values) > 2
    is_level = len(values) > 64 and statistics.median(values) > max(values) / 3
    return is_signed or is_level or len(keys) > 501 or min(keys) < 0 or max(keys) < len(keys) / 3


def _block_channels(block: Block, request: Request) -> Sequence[Channel]:
    if not _is_recording(block):
        return table_channels(block, request)
    from harmsim.measured.waveforms.channels import waveform_channels

    return waveform_channels(block, request)


def _sheet_channels(grids: Sequence[Grid], request: Request) -> list[Channel]:
    blocks = [block for block in map(find_block, grids) if block]
    found: dict[str, Sequence[Channel]] = {}
    faults = []
    for block in blocks:
        # A cover sheet may hold a few numbers too.
        if len(blocks) == 1 or block.having(*KEYS) or len(block.columns) > 1 < len(block.rows):
            try:
                found[block.grid.sheet] = _block_channels(block, request)
            except InputError as error:
                faults.append(f"sheet {quoted(block.grid.sheet)}: {error}")
    if not found:
        raise InputError(faults[0] if faults else _NO_NUMBERS)
    idle = [quoted(grid.sheet) for grid in grids if grid.sheet not in found]

    def on_sheet(sheet: str, channel: Channel) -> Channel:
        def read() -> Spectrum:
            try:
                spectrum = channel.read()
            except InputError as error:
                raise InputError(f"sheet {quoted(sheet)}: {error}") from None
            others = f" No spectrum was found on {listed(idle)}." if idle else ""
            return replace(spectrum, notes=(f"Sheet {quoted(sheet)}.{others}", *spectrum.notes))

        both = f"{sheet}/{channel.name}"
        name = channel.name if len(found) == 1 else sheet if len(found[sheet]) == 1 else both
        return Channel(name, read, (sheet, both, channel.name, *channel.aliases))

    return [on_sheet(sheet, channel) for sheet, held in found.items() for channel in held]
