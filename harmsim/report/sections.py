"""What there is to show of one result, in reading order. Every medium shows these sections."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from harmsim.checks.result import Result
from harmsim.report import tables
from harmsim.report.table import Table
from harmsim.text import figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Drawing = Callable[[], "Figure"]
_CAPACITORS_A_PICTURE = 4


@dataclass(frozen=True)
class Section:
    title: str
    tables: tuple[Table, ...] = ()
    pictures: Mapping[str, Drawing] = field(default_factory=dict)  # by the file's suffix
    summary: tuple[str, ...] = ()


def drawing(module: str, function: str, *arguments: object) -> Drawing:
    """A picture to draw later, so that a run without pictures never imports matplotlib."""

    def draw() -> "Figure":
        from importlib import import_module

        return getattr(import_module(f"harmsim.report.pictures.{module}"), function)(*arguments)

    return draw


def _controller_summary(result: Result) -> tuple[str, ...]:
    if result.max_delay_us is None or not result.stable:
        return ()
    bears = (
        "any delay up to the 2,000 µs searched"
        if result.max_delay_us == float("inf")
        else f"a delay of up to {figure(result.max_delay_us, 4)} µs"
    )
    return (f"The hybrid's loop is stable, and bears {bears}.",)


def of_result(result: Result, unfiltered: Result) -> list[Section]:
    if result.stable is False:  # its phasors describe a state that it never reaches
        return []
    labels = [label for label, _ in result.circuit.parts("C")]
    duty_pictures = {
        f"capacitors{f'-{k // _CAPACITORS_A_PICTURE + 1}' if k else ''}": drawing(
            "steady", "capacitors", result, labels[k : k + _CAPACITORS_A_PICTURE]
        )
        for k in range(0, len(labels), _CAPACITORS_A_PICTURE)
    }
    return [
        Section("Parts", (tables.parts(result),), summary=_controller_summary(result)),
        Section(
            "Waveforms",
            (tables.indices(result, unfiltered),),
            {"waveforms": drawing("steady", "waveforms", result, unfiltered)},
        ),
        Section(
            "Limits",
            (tables.harmonics(result), tables.capacitors(result)),
            {"spectra": drawing("steady", "spectra", result, unfiltered), **duty_pictures},
        ),
        Section(
            "Impedance",
            (tables.resonances(result),),
            {"impedance": drawing("steady", "impedance", result, unfiltered)},
        ),
    ]
