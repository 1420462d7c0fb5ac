"""A spectrum from a name or a file."""

import os
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from harmsim.errors import InputError, suggest
from harmsim.measured.builtin import BUILT_IN
from harmsim.measured.request import CHANNEL, Request
from harmsim.measured.spectrum import Spectrum
from harmsim.textfile import check_file

MOST_BYTES = 2_000_000_000


def read_spectrum(
    source: str | os.PathLike[str],
    *,
    channel: str | None = None,
    frequency_hz: float | None = None,
    unit: str | None = None,
    highest_order: int | None = None,
    fundamental_rms: float | None = None,
    nominal_hz: float | None = None,
    subgroups: bool = False,
    percentile: float | None = None,
    quantity: str = "",
) -> Spectrum:
    """The harmonics of a built-in spectrum, a table, a recording or a log. Raises `InputError`.

    `channel` picks one of several signals. `frequency_hz` is the nominal fundamental, and
    `nominal_hz` a weaker hint of it. `unit`, "percent" or "rms", settles a table that states
    none. `highest_order` is the last order wanted. `fundamental_rms` serves a table in amperes
    that has no fundamental row. `subgroups` groups a recording's lines as a meter does. A log
    gives its `percentile`, or else its mean, of the one channel of this `quantity`.
    """
    name = os.fspath(source)
    built_in = BUILT_IN.get(name.lower()) if isinstance(source, str) else None
    path = Path(name)
    if not built_in:
        check_source(path, BUILT_IN)
    try:
        request = Request(
            channel,
            frequency_hz,
            unit,
            highest_order,
            fundamental_rms,
            nominal_hz,
            subgroups,
            percentile,
            quantity,
        )
        if not built_in:
            from harmsim.measured.formats import read_file  # late: many studies name no file

            return _up_to(highest_order, read_file(path, request))
        if channel is not None:
            raise InputError(f"a built-in spectrum has no channels. Drop {CHANNEL}")
        return _up_to(highest_order, built_in)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except OSError as error:
        raise InputError(f"{name}: cannot be read ({error}). Check its permissions") from None


def check_source(path: Path, built_in: Collection[str] = ()) -> None:
    # os.path's tests, unlike those of Path, never raise on a name that the system refuses.
    if not os.path.exists(path):  # noqa: PTH110
        if built_in and not path.suffix and len(path.parts) < 2:
            raise InputError(
                f"{path}: no such file or built-in spectrum. {suggest(path.name, built_in)}"
            )
    elif not path.is_file() and not path.is_dir():
        raise InputError(f"{path}: this is a pipe or a device. Save the data to a file first")
    check_file(path, MOST_BYTES)


def _up_to(order: int | None, spectrum: Spectrum) -> Spectrum:
    if order is None or spectrum.harmonics[-1].order <= order:
        return spectrum
    return replace(
        spectrum,
        harmonics=tuple(harmonic for harmonic in spectrum.harmonics if harmonic.order <= order),
        notes=(*spectrum.notes, f"Orders above {order} are left out, as asked."),
    )
