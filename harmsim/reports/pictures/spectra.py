"""Spectra before and after, against every standard that judges them."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from harmsim.limits.ieee519 import currents_pct
from harmsim.limits.voltages import voltages_pct
from harmsim.reports.limit_words import harmonic_of, in_percent, with_edition
from harmsim.reports.pictures.labels import abridged
from harmsim.reports.pictures.steady import stages_of, voltage_name
from harmsim.reports.pictures.style import BLACK, GREEN, HALO, ORANGE, RED, caption, legend, sheet
from harmsim.reports.words import capital
from harmsim.results.records import listed_orders
from harmsim.results.result import Result
from harmsim.solution.solution import Solution

_COLORS = (RED, GREEN, BLACK, ORANGE)


def _levels_pct(result: Result, quantity: str, bus: str | None) -> dict[str, dict[int, float]]:
    """By standard and order."""
    terms, found = result.circuit.terms, dict[str, dict[int, float]]()
    for limit in (limit for limit in result.limits if not limit.doubt):
        if (x := harmonic_of(limit)) and x.order and (x.quantity, x.bus) == (quantity, bus):
            levels = found.setdefault(with_edition(limit.standard, terms), {})
            _, levels[x.order] = in_percent(limit, terms)
    return found


def _panel(
    axes: Any,
    result: Result,
    before: Result | None,
    percentages: Callable[[Solution], np.ndarray],
    levels_pct: dict[str, dict[int, float]],
    colors: dict[str, str],
) -> None:
    stages = stages_of(result, before)
    orders = [order for order in listed_orders(result.solution) if order > 1]
    places, width = np.arange(len(orders)), 0.8 / len(stages)
    for k, (stage, when, color) in enumerate(stages):
        solution = stage.as_judged
        pct = np.nan_to_num([percentages(phase) for phase in solution.phases]).max(axis=0)
        by_order = dict(zip(solution.bus.orders, pct, strict=True))
        heights = [by_order.get(order, 0.0) for order in orders]
        at = places + (k + 0.5) * width - 0.4
        drawn = axes.bar(at, heights, width, color=color, label=when.capitalize())
        if len(orders) * len(stages) <= 24:
            axes.bar_label(drawn, fmt="%.2f", fontsize=7.5, padding=2, bbox=HALO, zorder=4)
    for place, (name, levels) in enumerate(levels_pct.items()):
        at = np.array([k for k, order in enumerate(orders) if order in levels])
        color = colors.setdefault(name, _COLORS[len(colors) % len(_COLORS)])
        limits = [levels[orders[k]] for k in at]
        label = capital(name) + " limit" * (not name.startswith("the"))
        reach = 0.45 * 0.7**place  # so that equal limits do not hide each other
        axes.hlines(limits, at - reach, at + reach, color, linewidth=1.6, label=label)
    every = len(orders) // 40 + 1
    axes.set_xticks(places[::every], map(str, orders[::every]))
    axes.grid(axis="x", visible=False)
    axes.margins(y=0.1)


def _source(result: Result) -> str:
    if result.envelope:
        is_summed = result.circuit.terms.unknown_angles == "iec"
        return "by the summation law" if is_summed else "at the worst angles"
    return "from ngspice" if result.simulated else "from phasors"


def _voltage_unit(result: Result) -> str:
    return (
        "% of nominal" if result.circuit.terms.voltage_base == "nominal" else "% of the fundamental"
    )


def of_pcc(result: Result, before: Result | None) -> Figure:
    figure, grid = sheet(f"Spectra, {_source(result)}: {result.title}", 2, 1, 2.1)
    colors: dict[str, str] = {}
    _panel(grid[0, 0], result, before, voltages_pct, _levels_pct(result, "v", None), colors)
    caption(grid[0, 0], voltage_name(result), "Harmonic order", _voltage_unit(result))
    _panel(grid[1, 0], result, before, currents_pct, _levels_pct(result, "i", None), colors)
    caption(grid[1, 0], "Source current", "Harmonic order", "% of the demand current")
    return legend(figure)


def of_buses(title: str, shown: Sequence[tuple[str, Result, Result | None]]) -> Figure:
    """Each bus with its own hardest case, and that case before."""
    figure, grid = sheet(f"Judged buses, {_source(shown[0][1])}: {title}", len(shown), 1, 2.1)
    colors: dict[str, str] = {}
    for axes, (bus, case, before) in zip(grid[:, 0], shown, strict=True):
        _panel(
            axes, case, before, partial(voltages_pct, bus=bus), _levels_pct(case, "v", bus), colors
        )
        when = f", in case {abridged(case.name, 30)}" if case.of_design else ""
        caption(
            axes, f"Voltage at {abridged(bus, 30)}{when}", "Harmonic order", _voltage_unit(case)
        )
    return legend(figure)
