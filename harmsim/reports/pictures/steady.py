"""The steady waveforms at the PCC, and what other pictures of waveforms share."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from harmsim.reports.pictures.style import (
    BLACK,
    BLUE,
    GRAY,
    SKY,
    caption,
    legend,
    scaled,
    sheet,
)
from harmsim.reports.words import rounded
from harmsim.results.result import Result


def cycle_ms(result: Result) -> np.ndarray:
    count = 16 * max(50, result.circuit.plant.orders[-1])
    return np.arange(count) / count * 1000 / result.circuit.plant.frequency_hz


def overlay(
    axes: Any,
    result: Result,
    side: str,
    label: str,
    title: str,
    phase: int = 0,
    scale: tuple[float, str] | None = None,
) -> tuple[float, np.ndarray | None]:
    """One signal, simulated over phasor. Returns the axis's scale, and the residual."""
    time_ms = cycle_ms(result)
    phasor = getattr(result.phasor.in_phase(phase), side)[label].waveform(len(time_ms))
    factor, unit = scale or scaled(phasor, "V" if side == "volts" else "A")
    axes.plot(time_ms, factor * phasor, color=SKY, linewidth=3.5, label="Phasors")
    caption(axes, title, "Time, ms", f"{'Voltage' if side == 'volts' else 'Current'}, {unit}")
    axes.set_xlim(0, time_ms[-1])
    if not result.simulated:
        return factor, None
    simulated = getattr(result.solution.in_phase(phase), side)[label].waveform(len(time_ms))
    axes.plot(time_ms, factor * simulated, color=BLACK, linewidth=1, label="ngspice")
    return factor, simulated - phasor


def stages_of(result: Result, before: Result | None) -> list[tuple[Result, str, str]]:
    """Each with its word and its color."""
    if before:
        return [(before, "before", GRAY), (result, "after", BLUE)]
    return [(result, "after" if result.whole.branches else "unfiltered", BLUE)]


def voltage_name(result: Result) -> str:
    return "PCC voltage" if result.circuit.plant.links else "Bus voltage"


def waveforms(result: Result, before: Result | None) -> Figure:
    stages = stages_of(result, before)
    factor, prefix = (1e6, "µ") if result.cross_check else (1.0, "")
    rows = len(stages) + bool(result.simulated)
    figure, grid = sheet(f"Waveforms: {result.title}", rows, 2, 1.75)
    signals = (
        ("volts", "bus", voltage_name(result), "thd_v_pct", "V"),
        ("amps", "source", "Source current", "thd_i_pct", "A"),
    )
    for column, (side, label, name, index, unit) in enumerate(signals):
        crests = [stage.phasor.signal_of((side, label)).crest for stage, *_ in stages]
        scale = scaled(np.array(crests), unit)
        for row, (stage, when, color) in enumerate(stages):
            thd = stage.figures["indices"][index]
            title = f"{name}, {when}" + ("" if thd is None else f": THD {rounded(round(thd, 4))}%")
            _, residual = overlay(grid[row, column], stage, side, label, title, scale=scale)
            grid[row, column].set_ylim(np.array([-1.1, 1.1]) * scale[0] * (max(crests) or 1))
            if residual is not None and result.simulated:
                grid[-1, column].plot(
                    cycle_ms(stage),
                    factor * residual,
                    color=color,
                    linewidth=1,
                    label=f"Residual, {when}",
                )
        if result.simulated:
            caption(
                grid[-1, column],
                f"{name}, ngspice less phasors",
                "Time, ms",
                f"Residual, {prefix}{unit}",
            )
            grid[-1, column].ticklabel_format(axis="y", style="plain", useOffset=False)
            grid[-1, column].set_xlim(grid[0, column].get_xlim())
    return legend(figure)
