"""A log as it was read: the times, and each channel's harmonics at them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from harmsim.measured.analysis.recording import Floats
from harmsim.measured.logs.headings import NEUTRAL
from harmsim.measured.logs.values import Values


def percentiles(values: Values, *ranks_pct: float) -> list[float] | None:
    """By nearest rank, so that each is a value that was measured. None where there is none."""
    held = values[~np.isnan(values)]
    if not len(held):
        return None
    places = [max(0, math.ceil(pct * len(held) / 100 - 1e-9) - 1) for pct in ranks_pct]
    held.partition(places)
    return [float(str(held[k])) for k in places]  # str: a single's 0.3 is not 0.30000001


@dataclass(frozen=True)
class Trend:
    """One phase's voltage or current. A value is NaN where its row has none."""

    name: str
    quantity: str  # "voltage", "current", or empty where the log does not say
    phase: str
    feeder: str
    logged_pct: Mapping[int, Values]
    logged_rms: Mapping[int, Values]
    fundamental_rms: Values | None
    meter_thd_pct: Values | None
    aliases: tuple[str, ...] = ()

    @property
    def orders(self) -> list[int]:
        return sorted({*self.logged_pct, *self.logged_rms})

    @property
    def unit(self) -> str:
        return {"voltage": "V", "current": "A"}.get(self.quantity, "")

    def percent(self, order: int) -> Values | None:
        if order in self.logged_pct or self.fundamental_rms is None:
            return self.logged_pct.get(order)
        rms, whole = self.logged_rms[order], self.fundamental_rms
        return np.divide(100 * rms, whole, out=np.full_like(rms, np.nan), where=whole > 1e-9)

    def rms(self, order: int) -> Values | None:
        if order in self.logged_rms or self.fundamental_rms is None:
            return self.logged_rms.get(order)
        return self.logged_pct[order] * self.fundamental_rms / 100

    def summed(self, in_percent: bool, low: int = 2, high: float = math.inf) -> Values | None:
        """The root of the sum of the squares of the logged orders in this range."""
        total = None
        for order in self.orders:
            if low <= order <= high:
                values = self.percent(order) if in_percent else self.rms(order)
                if values is not None:
                    squares = np.square(values, dtype=float)
                    total = (
                        squares
                        if total is None
                        else np.fmax(total + squares, np.fmax(total, squares))
                    )
        return None if total is None else np.sqrt(total)

    def thd_pct(self) -> Values | None:
        """The meter's own, in the rows that have it."""
        meter, summed = self.meter_thd_pct, None
        if meter is None or np.isnan(meter).any():
            summed = self.summed(in_percent=True)
        if meter is None or summed is None:
            return summed if meter is None else meter
        return np.where(np.isnan(meter), summed.astype(meter.dtype), meter)


@dataclass(frozen=True)
class Log:
    times_s: Floats  # rising, from 1970 on the log's own clock
    interval_s: float
    flagged: NDArray[np.bool_]
    trends: tuple[Trend, ...]
    files: tuple[Path, ...]
    notes: tuple[str, ...]  # what was read, and what was left out
    warnings: tuple[str, ...]  # what was assumed, or looks wrong

    def phases(self, quantity: str) -> list[Trend]:
        """The voltages or the currents, without a neutral's."""
        return [t for t in self.trends if t.quantity == quantity and t.phase != NEUTRAL]

    def percentile(self, values: Values | None, rank_pct: float) -> float | None:
        """Over the rows that are not flagged."""
        found = None if values is None else percentiles(values[~self.flagged], rank_pct)
        return found[0] if found else None
