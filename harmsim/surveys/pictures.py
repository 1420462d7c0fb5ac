"""A log's trends, and its percentiles against their limits."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.figure import Figure

from harmsim.measured.logs.log import Log, Trend
from harmsim.measured.logs.stamps import DAY_S
from harmsim.measured.logs.values import Values
from harmsim.reports.pictures import style
from harmsim.surveys.judge import Check
from harmsim.surveys.periods import WEEKLY_95
from harmsim.surveys.result import Survey
from harmsim.text import ordinal, shortened

_MOST_POINTS = 1500
_PHASE_COLORS = (style.BLUE, style.ORANGE, style.GREEN, style.PURPLE, style.SKY, style.BLACK)


def _color(k: int) -> str:
    return _PHASE_COLORS[k % len(_PHASE_COLORS)]


def _thinned(log: Log, values: Values) -> tuple[Any, Any]:
    """Days and values, as each group's highest so that no peak is lost. A gap breaks the line."""
    since_s = log.times_s - log.times_s[0]
    width_s = max(log.interval_s, since_s[-1] / _MOST_POINTS)
    groups = ((since_s + log.interval_s / 2) // width_s).astype(int)
    highest = np.full(groups[-1] + 1, np.nan)
    np.fmax.at(highest, groups, np.where(log.flagged, np.nan, values))
    return (log.times_s[0] + width_s * np.arange(len(highest))) / DAY_S, highest


def _draw_trend(
    axes: Any, log: Log, trends: Sequence[Trend], of: Callable[[Trend], Values | None]
) -> None:
    for k, trend in enumerate(trends):
        if (values := of(trend)) is not None:
            label = f" {shortened(trend.name, 20)}"  # one that starts with _ would be hidden
            axes.plot(*_thinned(log, values), ".-", ms=1, lw=0.8, color=_color(k), label=label)
    if log.flagged.any():
        days = np.unique(np.round(log.times_s[log.flagged] / DAY_S, 3))
        at_foot = axes.get_xaxis_transform()
        axes.plot(days, 0 * days + 0.02, "|", color=style.GRAY, transform=at_foot, label="Flagged")
    if abs(log.times_s[0]) > 1e8:
        locator = dates.AutoDateLocator(minticks=4, maxticks=10, interval_multiples=True)
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
    else:
        axes.set_xlabel("Days", fontsize=9)


def trends(survey: Survey, quantity: str) -> Figure:
    """The total, the order that is nearest its limit or else the largest, and the fundamental."""
    log, judge, phases = survey.log, survey.judge, survey.log.phases(quantity)
    checks = [c for c in survey.checks if c.quantity == quantity and c.rule == WEEKLY_95]
    judge = judge if checks else None
    sizes = [
        ((h["percent"] or h["rms"] or {}).get("p95", 0), h["order"])
        for trend in phases
        for h in survey.channels[trend.name]["harmonics"]
    ]
    ranked = [(check.share, check.order) for check in checks] or sizes
    order = max((pair for pair in ranked if pair[1] > 1), default=(0, 0))[1]

    def total(trend: Trend) -> Values | None:
        return judge.total_pct(trend, np.inf) if judge else trend.thd_pct()

    def one_order(trend: Trend) -> Values | None:
        if order not in trend.orders:
            return None
        return judge.order_pct(trend, order, judge.base(trend)) if judge else trend.percent(order)

    is_of_demand = judge and quantity == "current"
    share = "% of demand" if is_of_demand else "%"
    panels = [("TDD" if is_of_demand else "THD", share, total, 0)]
    panels += [(f"{ordinal(order)} harmonic", share, one_order, order)] * bool(order)
    if any(trend.fundamental_rms is not None for trend in phases):
        panels += [("Fundamental", phases[0].unit, lambda trend: trend.fundamental_rms, 1)]
    figure, grid = style.sheet(f"{quantity.capitalize()} over time", len(panels), 1, 1.5)
    for axes, (title, unit, of, shown) in zip(grid[:, 0], panels, strict=True):
        style.caption(axes, title, "", unit)
        _draw_trend(axes, log, phases, of)
        if limits := [check.limit_pct for check in checks if check.order == shown]:
            axes.axhline(min(limits), color=style.RED, lw=1.2, ls="--", label="Limit of the p95")
        if shown != 1 or quantity == "current":
            axes.set_ylim(0, 1.05 * max(axes.get_ylim()[1], 1e-3))
    return style.legend(figure)


def _draw_bars(axes: Any, heights: dict[str, dict[int, float]]) -> None:
    width = 0.8 / max(1, len(heights))
    for k, (name, by_order) in enumerate(heights.items()):
        places = np.array(list(by_order)) + (k + 0.5) * width - 0.4
        label = f" {shortened(name, 20)}"
        axes.bar(places, list(by_order.values()), width, color=_color(k), label=label)
    highest = max((order for by_order in heights.values() for order in by_order), default=3)
    axes.set_xticks(range(1, highest + 2, 2 * (1 + highest // 60)))


def percentiles(survey: Survey, quantity: str) -> Figure:
    """One panel for each standard. With no limits, the whole log's p95."""
    by_standard: dict[str, list[Check]] = {}
    for check in survey.checks:
        if check.quantity == quantity and check.order and check.rule == WEEKLY_95:
            by_standard.setdefault(check.standard, []).append(check)
    title = f"{quantity.capitalize()}: the 95th percentile of each order"
    figure, grid = style.sheet(title, max(1, len(by_standard)), 1)
    names = [trend.name for trend in survey.log.phases(quantity)]
    for axes, (standard, checks) in zip(grid[:, 0], by_standard.items(), strict=False):
        _draw_bars(
            axes, {n: {c.order: c.value_pct for c in checks if c.channel == n} for n in names}
        )
        limits = {check.order: check.limit_pct for check in checks}
        orders = np.array(list(limits))
        axes.hlines(list(limits.values()), orders - 0.5, orders + 0.5, style.RED, label="Limit")
        unit = "% of demand" if quantity == "current" else "%"
        style.caption(axes, f"Against {standard}, in the worst week", "Order", unit)
    if not by_standard:
        held = {name: survey.channels[name]["harmonics"] for name in names}
        kind = "percent" if any(h["percent"] for hs in held.values() for h in hs) else "rms"
        heights = {
            name: {h["order"]: h[kind]["p95"] for h in harmonics if h[kind] and h["order"] > 1}
            for name, harmonics in held.items()
        }
        _draw_bars(grid[0, 0], heights)
        style.caption(grid[0, 0], "Over the whole log", "Order", "%" if kind == "percent" else kind)
    return style.legend(figure)


def all_pictures(survey: Survey) -> dict[str, bytes]:
    return {
        f"{quantity}-{draw.__name__}": style.png(draw(survey, quantity))
        for quantity in ("voltage", "current")
        if survey.log.phases(quantity)
        for draw in (percentiles, trends)
    }
