"""Each capacitor's waveforms and duties, in its hardest case and phase."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from harmsim.circuit.units import PHASE_V_PER_KV, Value
from harmsim.limits import capacitors as standards
from harmsim.limits.tables import CAPACITOR_PCT
from harmsim.reports import names
from harmsim.reports.pictures.labels import abridged
from harmsim.reports.pictures.steady import overlay
from harmsim.reports.pictures.style import (
    BLACK,
    BLUE,
    GREEN,
    ORANGE,
    RED,
    caption,
    legend,
    sheet,
)
from harmsim.reports.words import apart
from harmsim.results.records import plain
from harmsim.results.result import Result
from harmsim.solution.signals import Signal
from harmsim.text import rounded_up


def _rms_lines(axes: Any, factor: float, signal: Signal, limit: Value) -> None:
    axes.axhline(factor * signal.rms, color=GREEN, linewidth=1.2, label="rms")
    if limit:
        axes.axhline(factor * limit, color=ORANGE, linestyle="--", linewidth=1.2, label="rms limit")


def _duty_bars(
    axes: Any, title: str, duties: dict[str, Any], allowed_pct: dict[str, float]
) -> None:
    caption(axes, title, "", "% of the rating")
    if duties["rated_kv"] is None:
        axes.set_axis_off()
        words = (
            "No rating given.\nThe least that passes\nis "
            f"{rounded_up(duties['least_rated_kv']):g} kV."
        )
        axes.text(0.5, 0.5, words, ha="center", va="center", transform=axes.transAxes)
        return
    pct, limits = [duties[f"{duty}_pct"] for duty in allowed_pct], list(allowed_pct.values())
    colors = [RED if used > limit else BLUE for used, limit in zip(pct, limits, strict=True)]
    bars = axes.bar([names.DUTY_HEADINGS[duty] for duty in allowed_pct], pct, 0.65, color=colors)
    labels = [apart(used, [limit]) for used, limit in zip(pct, limits, strict=True)]
    axes.bar_label(bars, labels, fontsize=8, label_type="center", color="white")
    axes.hlines(
        limits,
        np.arange(len(pct)) - 0.42,
        np.arange(len(pct)) + 0.42,
        BLACK,
        linewidth=1.8,
        label="Duty limit",
    )
    axes.grid(axis="x", visible=False)


def capacitors(design: str, shown: list[tuple[str, Result]]) -> Figure:
    figure, grid = sheet(f"Capacitor duties: {design}", len(shown), 3, 2.1)
    for (volt_axes, amp_axes, duty_axes), (label, case) in zip(grid, shown, strict=True):
        solution = max(case.solution.phases, key=lambda x: float(f"{x.volts[label].crest:.5g}"))
        rating, name = case.circuit.rating(label), abridged(names.part(label).words, 26)
        allowed_pct = CAPACITOR_PCT[case.circuit.terms.capacitors]
        rated_v = rating.rated_kv * PHASE_V_PER_KV if rating.rated_kv else 0.0
        factor, _ = overlay(volt_axes, case, "volts", label, f"{name}: voltage", solution.phase)
        _rms_lines(volt_axes, factor, solution.volts[label], rated_v * allowed_pct["rms_v"] / 100)
        for sign in (1, -1) if rated_v and "peak_v" in allowed_pct else ():
            crest = sign * factor * np.sqrt(2) * rated_v * allowed_pct["peak_v"] / 100
            volt_axes.axhline(crest, color=RED, linestyle=":", linewidth=1.5, label="Crest limit")
        factor, _ = overlay(amp_axes, case, "amps", label, "Its current", solution.phase)
        limit_a = rated_v * rating.susceptance_s * allowed_pct["rms_i"] / 100
        _rms_lines(amp_axes, factor, solution.amps[label], limit_a)
        title = f"Duties, {abridged(case.name, 20)}" if case.of_design else "Its duties"
        _duty_bars(
            duty_axes, title, plain(standards.duties(case.envelope or solution, label)), allowed_pct
        )
    return legend(figure)
