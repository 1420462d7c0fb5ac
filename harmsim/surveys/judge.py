"""Each phase of a log held against each limit, by the standard's own statistics."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from harmsim.limits.tables import OTHER_ORDERS_SHARE
from harmsim.measured.logs.log import Log, Trend
from harmsim.measured.logs.stamps import shown_time
from harmsim.measured.logs.values import Values
from harmsim.surveys.periods import WEEKLY_95, Periods, Rule
from harmsim.surveys.site import Site, Standard

_ROUNDING = 2e-7  # a long log is held in single precision


@dataclass(frozen=True)
class Check:
    standard: str
    channel: str
    quantity: str
    order: int  # 0 for the THD or the TDD
    rule: Rule
    value_pct: float
    limit_pct: float
    start_s: float  # of the worst period
    demand_a: float | None = None  # where the limit was stated in amperes

    @property
    def unit(self) -> str:
        return " A" if self.demand_a else "%"

    @property
    def value(self) -> float:
        return self._as_stated(self.value_pct)

    @property
    def limit(self) -> float:
        return self._as_stated(self.limit_pct)

    def _as_stated(self, pct: float) -> float:
        return float(f"{pct * (self.demand_a or 100) / 100:.12g}")

    @property
    def name(self) -> str:
        if self.quantity == "voltage":
            return f"v{self.order}" if self.order else "thd_v"
        return f"i{self.order}" if self.order else "tdd"

    @property
    def is_broken(self) -> bool:
        return self.value_pct > self.limit_pct * (1 + _ROUNDING)

    @property
    def share(self) -> float:
        return self.value_pct / max(self.limit_pct, 1e-12)

    def to_dict(self) -> dict[str, Any]:
        keys = ("name", "standard", "value", "limit", "channel")
        period = {"rule": str(self.rule), "period_start": shown_time(self.start_s)}
        return {key: getattr(self, key) for key in keys} | period


def nominal_v(log: Log, trend: Trend, site: Site) -> float:
    """Between lines or to the neutral: whichever the log's fundamental, or else its name, fits."""
    line_v = 1000 * site.nominal_kv
    measured_v = log.percentile(trend.fundamental_rms, 50)
    is_line = measured_v > line_v / 3**0.25 if measured_v else len(trend.phase) == 2
    return line_v if is_line else line_v / math.sqrt(3)


def _with_multipliers(standard: Standard, checks: list[Check]) -> list[Check]:
    """One phase's checks. The log must show the 5th and the 7th, which the converter cancels."""
    others = [
        c for c in checks if c.order not in (0, *standard.multipliers) and c.rule == WEEKLY_95
    ]
    is_quiet = all(check.share <= OTHER_ORDERS_SHARE * (1 + _ROUNDING) for check in others)
    if not is_quiet or not {5, 7} <= {check.order for check in others}:
        return checks
    return [
        replace(c, limit_pct=c.limit_pct * standard.multipliers.get(c.order, 1)) for c in checks
    ]


@dataclass(frozen=True)
class Judge:
    log: Log
    site: Site
    demand_a: float
    is_of_nominal: bool = False
    keeps_flagged: bool = False
    _periods: dict[tuple[float, float], Periods] = field(default_factory=dict, init=False)

    def periods(self, rule: Rule) -> Periods:
        key = (rule.step_s, rule.period_s)
        if key not in self._periods:
            self._periods[key] = Periods(self.log, ~self.log.flagged | self.keeps_flagged, *key)
        return self._periods[key]

    def base(self, trend: Trend) -> float | None:
        """The rms that stands for 100%. None where that is each row's own fundamental."""
        has_first = trend.fundamental_rms is not None
        if not has_first and not trend.logged_rms:
            return None
        if trend.quantity == "current":
            return self.demand_a
        is_of_nominal = self.is_of_nominal if has_first else not trend.logged_pct
        return nominal_v(self.log, trend, self.site) if is_of_nominal else None

    def order_pct(self, trend: Trend, order: int, base: float | None) -> Values | None:
        rms = trend.rms(order) if base else None
        return trend.percent(order) if rms is None or not base else rms * (100 / base)

    def total_pct(self, trend: Trend, to_order: float) -> Values:
        """The logged orders up to that one, and whatever more the meter's own THD shows."""
        base, first = self.base(trend), trend.fundamental_rms
        held = np.full(len(self.log.times_s), np.nan)
        above = np.zeros(len(held))
        for order in trend.orders:
            if (pct := self.order_pct(trend, order, base)) is not None:
                squares = np.square(pct, dtype=float)
                if order > to_order:
                    above += np.nan_to_num(squares)
                else:
                    held = np.where(np.isnan(squares), held, np.nan_to_num(held) + squares)
        if (meter := trend.meter_thd_pct) is not None:
            meter = meter * first / base if base and first is not None else meter
            held = np.fmax(held, np.square(meter, dtype=float) - above)
        return np.sqrt(held.clip(0))

    def judged(self) -> Iterator[tuple[Standard, Trend]]:
        for standard in self.site.standards_at(self.demand_a):
            for trend in self.log.phases(standard.quantity):
                yield standard, trend

    def _limited(self, standard: Standard, trend: Trend) -> Iterator[tuple[int, Values, float]]:
        if standard.total_pct is not None:
            yield 0, self.total_pct(trend, standard.total_to_order), standard.total_pct
        base = self.base(trend)
        for order in trend.orders:
            if (
                order in standard.orders_pct
                and (pct := self.order_pct(trend, order, base)) is not None
            ):
                yield order, pct, standard.orders_pct[order]

    def _checks(self, standard: Standard, trend: Trend) -> Iterator[Check]:
        for order, values, limit_pct in self._limited(standard, trend):
            demand_a = self.demand_a if order and standard.states_amperes else None
            for rule in standard.rules:
                if worst := self.periods(rule).worst(values, rule.percentile):
                    who = (standard.title, trend.name, trend.quantity, order, rule)
                    yield Check(*who, worst[0], rule.factor * limit_pct, worst[1], demand_a)

    def checks(self, only: str | None = None) -> list[Check]:
        """By every rule, even one for which the log is too coarse. `only` is a quantity."""
        return [
            check
            for standard, trend in self.judged()
            if only in (None, trend.quantity)
            for check in _with_multipliers(standard, list(self._checks(standard, trend)))
        ]

    def counts(self, rule: Rule) -> bool:
        """Longer values stand in for 10 min ones, but say too little of 3 s ones."""
        return rule.step_s >= 600 or self.log.interval_s <= rule.step_s * 1.02
