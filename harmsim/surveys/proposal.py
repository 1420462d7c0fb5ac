"""What a log gives a study: the demand current, the load's spectrum and the background."""

import json
import os
from collections import defaultdict
from pathlib import Path

import numpy as np

from harmsim.measured.logs.log import Log, Trend
from harmsim.measured.logs.stamps import DAY_S

PERCENTILE = 95
_LEAST_PCT = 0.05
_MONTH_S = 365.25 / 12 * DAY_S


def demand_a(log: Log) -> float | None:
    """Each month's highest mean of the phases' fundamentals over 15 or 30 min, averaged."""
    feeders = defaultdict(list)
    for trend in log.phases("current"):
        if trend.fundamental_rms is not None:
            feeders[trend.feeder].append(trend.fundamental_rms)
    window_s = next((s for s in (900, 1800) if s % log.interval_s < 1e-6), max(900, log.interval_s))
    since_s = log.times_s - log.times_s[0] + log.interval_s / 2
    windows, window_of_row = np.unique(since_s // window_s, return_inverse=True)
    month_count = max(1, round(since_s[-1] / _MONTH_S))
    months = (windows * window_s / since_s[-1] * month_count).astype(int)
    found = []
    for phases in feeders.values():
        is_held = ~np.isnan(phases) & ~log.flagged
        counts = np.bincount(window_of_row, is_held.sum(axis=0))
        sums_a = np.bincount(window_of_row, np.where(is_held, phases, 0).sum(axis=0, dtype=float))
        # A window that the log only touches would give a peak, and no mean.
        is_full = counts >= max(1, 0.6 * counts.max())
        means_a = sums_a[is_full] / counts[is_full]
        highest_a = [means_a[months[is_full] == k].max() for k in np.unique(months[is_full])]
        found += [float(f"{np.mean(highest_a):.4g}")] if highest_a else []
    return max(found, default=0) or None


def _worst(log: Log, quantity: str) -> Trend | None:
    def size(trend: Trend) -> float:
        in_amperes = quantity == "current" and log.percentile(trend.summed(False), PERCENTILE)
        return in_amperes or log.percentile(trend.summed(True), PERCENTILE) or 0

    return max(filter(size, log.phases(quantity)), key=size, default=None)


def _string(text: str) -> str:
    return json.dumps(text, ensure_ascii=not text.isprintable())


def _named(log: Log, trend: Trend, folder: Path) -> list[str]:
    try:
        path = Path(os.path.relpath(log.files[0], folder))
    except ValueError:  # on another drive
        path = log.files[0].absolute()
    return [
        f"spectrum = {_string(path.as_posix())}",
        f"channel = {_string(trend.name)}",
        f"percentile = {PERCENTILE}",
    ]


def _listed(log: Log, trend: Trend, key: str) -> list[str]:
    """A study names one file, so the figures of several are written out."""
    in_percent = key == "percent"
    first = 100 if in_percent else log.percentile(trend.fundamental_rms, PERCENTILE) or 0
    sizes = {} if in_percent or not first else {1: first}
    for order in trend.orders:
        size = log.percentile((trend.percent if in_percent else trend.rms)(order), PERCENTILE)
        if size and size > first * _LEAST_PCT / 100:
            sizes[order] = size
    rows = [f"  {{ order = {order}, {key} = {size:.4g} }}," for order, size in sizes.items()]
    return ["harmonics = [", *rows, "]"]


def study_lines(log: Log, demand: float | None, folder: Path) -> list[str]:
    """TOML for a study in `folder`, from the worst phase of each quantity."""
    lines = ["[limits]", f"demand_a = {demand:g}", ""] if demand else []
    is_one_file = len(log.files) == 1
    if (volts := _worst(log, "voltage")) and log.percentile(volts.summed(True), PERCENTILE):
        lines += ["[supply]", "# If the plant ran, this includes its own distortion."]
        lines += _named(log, volts, folder) if is_one_file else _listed(log, volts, "percent")
        lines += [""]
    if amperes := _worst(log, "current"):
        first_a = log.percentile(amperes.fundamental_rms, PERCENTILE)
        whole = "# This is all of the metered current: leave its power out of p_kw and q_kvar."
        if is_one_file and (first_a or amperes.logged_pct):
            lines += ["[[load.source]]", whole, *_named(log, amperes, folder)]
            lines += [f"fundamental_a = {first_a:.4g}" if first_a else "# Add its fundamental_a."]
        elif first_a or amperes.logged_rms:
            lines += ["[load]", *([whole] if first_a else []), *_listed(log, amperes, "rms_a")]
        else:
            lines += ["[load]", *_listed(log, amperes, "percent")]
    return lines[:-1] if lines[-1:] == [""] else lines
