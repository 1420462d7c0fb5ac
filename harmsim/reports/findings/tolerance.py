"""The worst case over the tolerances, and the loss of a branch."""

from collections.abc import Mapping

import numpy as np

from harmsim.checks.tolerance import Tolerances
from harmsim.limits.limit import keyed
from harmsim.reports import names
from harmsim.reports.section import Section, drawing
from harmsim.reports.table import FAIL, PAGE_ROWS, PASS, Table
from harmsim.reports.words import Worded, apart, capital, span_pct
from harmsim.results.result import Result

_NEAREST_LIMITS = 12
_INTRO = (
    "No part is built to its exact value, and the supply varies. These are the worst that any mix "
    "of those deviations gives, and the share of random builds that meet every limit."
)


def _at(short: str, words: str, at: Mapping[str, float]) -> Worded:
    point = names.deviations(at)
    return Worded(f"{short} at {point}.", f"{words} at {point.words}.")


def _share(yield_pct: float) -> str:
    """One build that fails never rounds to all that pass."""
    return apart(yield_pct, [100]) if 99.9 < yield_pct < 100 else f"{yield_pct:.1f}"


def _tolerance_summary(found: Tolerances) -> tuple[str, ...]:
    spans = {name: span_pct(*span) for name, span in found.box.ranges.items()}
    ranges = (
        ", ".join(f"{name.removesuffix('_pct')} {span}" for name, span in spans.items()),
        ", ".join(dict.fromkeys(f"{names.varied(name)} {span}" for name, span in spans.items())),
    )
    decides = f"The {names.limit_phrase(found.deciding)} decides the verdict,"
    said: list[str] = [
        Worded(*(f"Tolerances: {x or 'none'}." for x in ranges)),
        f"{_share(found.yield_pct)}% of {found.samples:,} random builds comply (uniform, seed "
        f"{found.seed}).",
        _at(f"{found.deciding} decides the verdict,", decides, found.worst[found.deciding].at),
    ]
    if found.unstable_at is not None:
        said[-1] = _at("The hybrid is unstable", "The hybrid is unstable", found.unstable_at)
    elif found.case and (check := found.case.cross_check):
        word = "confirms" if check.agrees else "DISAGREES with"
        said.append(f"ngspice {word} that case: the worst error is {check.worst_error:.1e}.")
    return tuple(said)


def section(found: Tolerances, result: Result, title: str) -> Section:
    nominal = result.domains["phasor"]["indices"]
    limits = [
        pair
        for pair in keyed(x for x in result.limits if not x.doubt).items()
        if pair[0] in found.worst
    ]
    limits.sort(key=lambda pair: -pair[1].used)
    indices = [
        [caption, nominal[name], found.worst[name].value, names.deviations(found.worst[name].at)]
        for name, caption in names.index_captions(result.circuit.terms.prices).items()
    ]
    duties = [
        [
            Worded(*(text + ", A" * (x.unit != "%") for text in (key, names.limit(key).words))),
            x.value,
            x.limit,
            FAIL if x.broken else PASS,
            names.deviations(found.worst[key].at),
        ]
        for k, (key, x) in enumerate(limits)
        if x.broken or k < _NEAREST_LIMITS
    ]
    outages = []
    for outage in found.outages:
        record = outage.record()
        values = [(record["indices"] or {}).get(name) for name in ("thd_v_pct", "tdd_pct")]
        keys = [x.name for x in outage.violations] if record["indices"] else ["no steady state"]
        broken = Worded(" ".join(keys), capital(", ".join(map(names.limit_phrase, keys))))
        outages.append(
            [f"Branch {outage.branch}", PASS if record["compliant"] else FAIL, *values, broken]
        )
    nearest = Table(
        "worst-limits",
        "Worst case of the nearest limits",
        ["Limit", "Worst, %", "Allowed, %", "Verdict", "Where"],
        duties,
    )
    return Section(
        "Tolerances",
        (
            nearest,
            Table(
                "worst-indices",
                "Worst case of each index",
                ["Index", "Nominal", "Worst", "Where"],
                indices,
            ),
            Table(
                "outages",
                "With one branch lost, at nominal values",
                ["Lost", "Verdict", "THDv, %", "TDD, %", "Limits broken"],
                outages,
            ),
        ),
        {"tolerance": drawing("tolerance", "tolerance", result, found)},
        _tolerance_summary(found),
        brief=(nearest.without(["Where"]),) if result.of_design else None,
        intro="" if result.of_design else _INTRO,
    )


def severity(found: Tolerances) -> tuple[int, bool, float]:
    return found.exit_status, found.unstable_at is not None, found.used


def overview(by_case: Mapping[str, Tolerances]) -> Section:
    failed = np.any([found.failed for found in by_case.values()], axis=0)
    rows = [
        [name, x.yield_pct, names.limit(x.deciding), 100 * x.used] for name, x in by_case.items()
    ]
    columns = ["Case", "Builds that comply, %", "Tightest limit", "Used at worst, %"]
    table = Table(
        "yields", "Each case over the tolerances", columns, rows, "", PAGE_ROWS, bounds=[100]
    )
    share = _share(100 * (1 - failed.mean()))
    said = f"{share}% of {failed.size:,} random builds comply in every case."
    return Section("Tolerances", (table,), summary=(said,), intro=_INTRO)
