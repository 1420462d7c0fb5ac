"""A spectrum from a name or a file."""

import os
from dataclasses import replace
from pathlib import Path

from harmsim.errors import InputError
from harmsim.measured.builtin import BUILT_IN
from harmsim.measured.grid import text_grid
from harmsim.measured.layout import find_block
from harmsim.measured.request import Request, choose
from harmsim.measured.spectrum import Spectrum
from harmsim.measured.table import table_channels
from harmsim.textfile import read_text


def read_spectrum(
    source: str | os.PathLike[str],
    *,
    channel: str | None = None,
    frequency_hz: float | None = None,
    unit: str | None = None,
    highest_order: int | None = None,
    fundamental_rms: float | None = None,
    nominal_hz: float | None = None,
) -> Spectrum:
    if isinstance(source, str) and source in BUILT_IN:
        return BUILT_IN[source]
    path = Path(source)
    text = read_text(path, 10**6)[0]
    try:
        request = Request(channel, frequency_hz, unit, highest_order, fundamental_rms, nominal_hz)
        block = find_block(text_grid(text, path, True, 5000))
        if not block:
            raise InputError("it holds no numbers")
        return replace(choose(table_channels(block, request), channel).read(), files=(path,))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
