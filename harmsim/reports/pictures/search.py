"""Pictures of a search and of trade-offs."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from harmsim.checks.design import Searched
from harmsim.checks.tradeoffs import Tradeoff
from harmsim.reports import names
from harmsim.reports.pictures.style import BLUE, GRAY, RED, caption, legend, sheet
from harmsim.reports.words import words

_SWEPT = ("thd_v_pct", "tdd_pct", "pollution_pct", "pf_pct", "source_kvar", "cost")


def convergence(searched: Searched, name: str) -> Figure:
    figure, grid = sheet(f"Convergence: {name}", 1, 1, 2.6)
    history = searched.found.history
    counts, values = np.array([*history, (searched.found.evaluations, history[-1][1])]).T
    # The last gains are tiny beside the first, so only a log scale shows both.
    gap_pct = 100 * np.abs(values - values[-1]) / (abs(values[-1]) or 1.0)
    axes = grid[0, 0]
    axes.step(
        counts,
        gap_pct,
        "o-",
        where="post",
        color=BLUE,
        markersize=3,
        label=searched.settings.method,
    )
    axes.set_xscale("log")
    least_pct = max(1e-6 * gap_pct.max(), min(gap_pct[gap_pct > 0], default=1.0))
    least_pct = 10 ** np.floor(np.log10(least_pct))  # a tick below it would crowd the 0
    axes.set_yscale("symlog", linthresh=least_pct)
    axes.set_ylim(-0.3 * least_pct, 3 * max(gap_pct.max(), least_pct))
    axes.yaxis.set_major_formatter("{x:g}")
    title = "" if gap_pct.any() else "The first candidate that met the limits was the best"
    caption(axes, title, "Evaluations", "Short of the final result, %")
    return legend(figure)


def _caption(tradeoff: Tradeoff, name: str) -> str:
    captions = names.index_captions(tradeoff.study.terms.prices)
    return words(captions.get(name) or names.parameter(name))


def _curve(axes: Any, tradeoff: Tradeoff, x_name: str, y_name: str) -> None:
    x, y = (
        np.array([row[name] for row in tradeoff.rows], dtype=float) for name in (x_name, y_name)
    )
    good = np.array([row["compliant"] and row["feasible"] for row in tradeoff.rows])
    in_doubt = good & np.array([bool(row["doubts"]) for row in tradeoff.rows])
    axes.plot(x, y, color=GRAY, linewidth=1.2)
    for chosen, mark, color, label in (
        (good & ~in_doubt, "o", BLUE, "Meets every limit"),
        (in_doubt, "D", GRAY, "In doubt: the pass rests on what was not stated"),
        (~good, "x", RED, "Breaks a limit"),
    ):
        if chosen.any():
            axes.plot(x[chosen], y[chosen], mark, color=color, markersize=4.5, label=label)
    axes.ticklabel_format(useOffset=False)
    caption(axes, "", *(_caption(tradeoff, name) for name in (x_name, y_name)))


def tradeoff_picture(tradeoff: Tradeoff) -> Figure:
    name = tradeoff.design + ", at the worst case" * bool(tradeoff.study.unfiltered.cases[0].name)
    if tradeoff.kind == "pareto":
        figure, grid = sheet(f"Pareto front: {name}", 1, 1, 4.0)
        _curve(grid[0, 0], tradeoff, *tradeoff.axes)
    else:
        figure, grid = sheet(f"Sweep: {name}", 3, 2, 1.9)
        for axes, index in zip(grid.flat, _SWEPT, strict=True):
            _curve(axes, tradeoff, tradeoff.axes[0], index)
    return legend(figure)
