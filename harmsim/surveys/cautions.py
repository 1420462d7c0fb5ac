"""What a verdict on a log cannot show, and what it rests on that nobody stated."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from harmsim.limits import own
from harmsim.measured.logs.account import Remarks
from harmsim.measured.logs.log import Trend
from harmsim.measured.logs.stamps import shown_span
from harmsim.measured.request import listed
from harmsim.surveys.judge import Check, Judge, nominal_v
from harmsim.surveys.periods import WEEK_S, WEEKLY_95

_FULL_WEEK = 0.95
_USUAL_ORDERS = (3, 5, 7, 11, 13, 17, 19, 23, 25)


def _worst(checks: Sequence[Check]) -> str | None:
    broken = [check for check in checks if check.is_broken]
    if not broken:
        return None
    check = max(broken, key=lambda check: check.share)
    value, limit = (f"{x:.3g}{check.unit}" for x in (check.value, check.limit))
    return f"{check.name} of {check.channel} is {value}, over {limit}"


def _is_off_nominal(judge: Judge, trend: Trend) -> bool:
    first = judge.log.percentile(trend.fundamental_rms, 50)
    if trend.quantity != "voltage" or first is None:
        return False
    return abs(first / nominal_v(judge.log, trend, judge.site) - 1) > 0.15


def _of_periods(judge: Judge, checks: Sequence[Check]) -> Iterator[str]:
    log = judge.log
    span_s, every = log.times_s[-1] - log.times_s[0] + log.interval_s, shown_span(log.interval_s)
    if span_s < WEEK_S - 3600 - log.interval_s / 2:
        yield (
            f"The log is too short: it covers {shown_span(span_s)}, and the standards judge a "
            "whole week. It is judged as if it were one."
        )
    else:
        thin = Remarks()
        for standard, trend in judge.judged():
            total = judge.total_pct(trend, standard.total_to_order)
            covered_s = judge.periods(WEEKLY_95).least_covered_s(total)
            if covered_s < _FULL_WEEK * WEEK_S:
                text = (
                    f"gaps and flags leave a week too short, with {shown_span(covered_s)} of values"
                )
                thin.add(trend.name, text)
        yield from thin.lines(warnings=False)
    if log.interval_s > 612:
        yield (
            f"The log is too coarse: the standards judge 10 min values, and these are {every} "
            "apart. They stand in, and may hide peaks."
        )
    if skipped := [check for check in checks if not judge.counts(check.rule)]:
        hint = _worst(skipped)
        yield (
            f"The log is too coarse for {skipped[0].standard}'s daily 99th percentile of 3 s "
            f"values, which is not judged."
            + (f" It may well fail: on these {every} values, {hint}." if hint else "")
        )


def _of_channels(judge: Judge) -> Iterator[str]:
    log, site, remarks = judge.log, judge.site, Remarks()
    for standard in site.standards_at(judge.demand_a):
        trends = log.phases(standard.quantity)
        if not trends:
            yield (
                f"The log has no {standard.quantity} harmonics, so the {standard.quantity} limits "
                f"of {standard.title} are not judged."
            )
        elif len(trends) < 3:
            names = listed(trend.name for trend in trends)
            yield f"The limits hold for each of three phases, and the log has only {names}."
    for standard, trend in judge.judged():
        # An order that a utility singles out matters, however unusual it is.
        expected = sorted(standard.orders_pct) if standard.title == own.STANDARD else _USUAL_ORDERS
        absent = [h for h in expected if h in standard.orders_pct and h not in trend.orders]
        if absent:
            nor = "" if trend.meter_thd_pct is not None else ", and are missing from the THD"
            text = f"orders such as {listed(absent)} are not logged, so they are not judged{nor}"
            remarks.add(trend.name, text)
        first = log.percentile(trend.fundamental_rms, 50)
        if trend.quantity == "current" and judge.base(trend) is None:
            text = (
                "there are no amperes, so its percentages stand for those of the demand current. "
                "That overstates them at light load. Export the fundamental too"
            )
            remarks.add(trend.name, text)
        elif trend.quantity == "current" and first is not None and first < 0.05 * judge.demand_a:
            text = (
                f"the current is mostly under 5% of the demand current, {judge.demand_a:,.5g} A. "
                "Check that the log is in primary amperes, and that the plant was running"
            )
            remarks.add(trend.name, text)
        elif trend.quantity == "voltage" and first is None and judge.base(trend):
            remarks.add(
                trend.name, "there is no fundamental, so percentages are of nominal voltage"
            )
        elif trend.quantity == "voltage" and first is None and judge.is_of_nominal:
            remarks.add(trend.name, "there are no volts, so percentages are of the fundamental")
        elif _is_off_nominal(judge, trend):
            text = (
                f"the voltage does not fit the study's {site.nominal_kv:g} kV. The limits hold at "
                "the point of common coupling: check that the log is from there, in primary values"
            )
            remarks.add(trend.name, text)
    yield from remarks.lines(warnings=False)


def _of_a_pass(judge: Judge, logged_demand_a: float | None) -> Iterator[str]:
    """The other reasonable readings under which it fails."""
    log, site = judge.log, judge.site

    def fault(other: Judge, only: str | None = None) -> str | None:
        return _worst([check for check in other.checks(only) if other.counts(check.rule)])

    if log.flagged.any() and (said := fault(replace(judge, keeps_flagged=True))):
        yield f"It passes only without its flagged rows. With them, {said}."
    is_lower = logged_demand_a and logged_demand_a < 0.99 * judge.demand_a
    if is_lower and (said := fault(replace(judge, demand_a=logged_demand_a or 0), "current")):
        whose = "the study's" if site.is_demand_stated else "the study's default"
        yield (
            f"It passes on {whose} demand current, {judge.demand_a:,.5g} A. On the log's own, "
            f"{logged_demand_a:,.5g} A, {said}. Set demand_a to the year's true demand."
        )
    fits = not any(_is_off_nominal(judge, trend) for _, trend in judge.judged())
    if (
        not site.voltage_base
        and fits
        and (said := fault(replace(judge, is_of_nominal=True), "voltage"))
    ):
        yield (
            f"It passes in percent of the fundamental. In percent of nominal voltage, {said}. Set "
            "voltage_base in [limits]."
        )


def cautions(judge: Judge, checks: Sequence[Check], logged_demand_a: float | None) -> list[str]:
    found = [*_of_periods(judge, checks), *_of_channels(judge)]
    if not any(check.is_broken and judge.counts(check.rule) for check in checks):
        found += _of_a_pass(judge, logged_demand_a)
    if not judge.site.is_demand_stated and any(check.quantity == "current" for check in checks):
        found.append(
            f"The study states no demand_a, so currents are judged on its loads' "
            f"{judge.demand_a:,.5g} A."
        )
    return list(dict.fromkeys(found))
