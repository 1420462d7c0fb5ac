"""The tables of a plant's cases, buses and transformers."""

from collections.abc import Iterable

import numpy as np

from harmsim.limits.transformers import SUPPLYS_OWN
from harmsim.reports.names import limit as limit_name
from harmsim.reports.status import status_of
from harmsim.reports.table import PAGE_ROWS, TERMINAL_ROWS, Table
from harmsim.reports.tables import unused_columns
from harmsim.reports.words import Worded
from harmsim.results.result import Result

_NOISE_A = 1e-6


def by_case(result: Result, group: str, names: Iterable[str], key: str) -> np.ndarray:
    """A figure of buses or transformers: a row for each, a column for each case, NaN if off."""
    records = [case.figures[group] for case in result.each_case]
    rows = [[record.get(name, {}).get(key) for record in records] for name in names]
    return np.array(rows, dtype=float).reshape(-1, len(records))


def bus_thd_pct(result: Result) -> np.ndarray:
    return by_case(result, "buses", result.whole.plant.place, "thd_v_pct")


def highest(values: np.ndarray) -> np.ndarray:
    """Over the cases."""
    return np.fmax.reduce(values, axis=-1)


def falling(values: np.ndarray) -> np.ndarray:
    """The places of the values from the highest down, and NaN last."""
    return np.argsort(-values, kind="stable")


def _worst_case(result: Result, values: np.ndarray) -> str | None:
    return None if np.isnan(values).all() else result.each_case[np.nanargmax(values)].name


def cases(result: Result, before: Result | None) -> Table:
    names, rows = ("thd_v_pct", "tdd_pct"), []
    for case, bare in zip(result.cases, (before or result).cases, strict=True):
        was, now = bare.figures["indices"], case.figures["indices"]
        nearest = max(case.limits, key=lambda limit: limit.used)
        shown = (indices[name] for name in names for indices in (was, now))
        rows.append(
            [
                case.name,
                status_of(case),
                *shown,
                now["pf_pct"],
                limit_name(nearest.name),
                100 * nearest.used,
            ]
        )
    if len(rows) > TERMINAL_ROWS:
        rows.sort(key=lambda row: -float(row[-1]))
    earlier = ["THDv before, %", "TDD before, %"]
    columns = ["Case", "Verdict", earlier[0], "THDv, %", earlier[1], "TDD, %", "PF, %"]
    note = "At the PCC. The tightest limit is the one that the case uses most of."
    note += " It is at its worst tolerances, and the rest nominal." if result.worst_cases else ""
    table = Table(
        "cases", "Each case", [*columns, "Tightest limit", "Used, %"], rows, note, PAGE_ROWS
    )
    return table.without(() if before else earlier)


def _voltage_pct(result: Result) -> np.ndarray:
    volts = by_case(result, "buses", result.whole.plant.place, "voltage_pct")
    return np.where(volts > 0, volts, np.nan)


def _listed(result: Result) -> np.ndarray:
    """The buses' places: as the study has them, or in a large plant the most distorted first."""
    thd_pct = highest(bus_thd_pct(result))
    return falling(thd_pct) if len(thd_pct) > TERMINAL_ROWS else np.arange(len(thd_pct))


def buses(result: Result, before: Result | None) -> Table:
    plant, volts = result.whole.plant, _voltage_pct(result)
    was, now = highest(bus_thd_pct(before or result)), bus_thd_pct(result)
    neutral_a = highest(by_case(result, "buses", plant.place, "neutral_a"))
    rows = [
        [
            plant.buses[k].name,
            plant.buses[k].nominal_kv,
            was[k],
            highest(now[k]),
            _worst_case(result, now[k]),
            -highest(-volts[k]),
            highest(volts[k]),
            neutral_a[k],
        ]
        for k in _listed(result)
    ]
    voltages = ["Lowest voltage, %", "Highest voltage, %" if result.cases else "Voltage, %"]
    unused = [] if before else ["THDv before, %"]
    unused += [] if (neutral_a > 0).any() else ["Neutral, A"]
    judged = "and the buses with limits of their own are" if result.whole.terms.buses else "is"
    return Table(
        "buses",
        "Each bus" + (", at its worst case" if result.cases else ""),
        ["Bus", "kV", "THDv before, %", "THDv, %", "Case", *voltages, "Neutral, A"],
        rows,
        f"Voltage is the fundamental over nominal. Only the PCC {judged} judged.",
        PAGE_ROWS,
        noise=_NOISE_A,
    ).without(unused if result.cases else [*unused, "Case", voltages[0]])


def buses_by_case(result: Result) -> tuple[Table, Table]:
    names, columns = list(result.whole.plant.place), ["Bus", *(x.name for x in result.cases)]
    listed = _listed(result)

    def table(key: str, title: str, values: np.ndarray) -> Table:
        rows = [[names[k], *values[k]] for k in listed]
        note = "A dash is a bus that the case cuts off." if np.isnan(values).any() else ""
        return Table(key, title, columns, rows, note, PAGE_ROWS)

    return (
        table("bus-thd", "Voltage THD in each case, %", bus_thd_pct(result)),
        table("bus-voltage", "Voltage in each case, % of nominal", _voltage_pct(result)),
    )


def transformers(result: Result, before: Result | None) -> Table:
    """Each in the case that leaves it the least room."""
    plant = result.whole.plant
    ends = {x.name: (*x.ends, x.rated_a) for x in plant.transformers}
    ends |= (
        {SUPPLYS_OWN: ("", plant.pcc.name, plant.supply.rated_a)} if plant.supply.rated_a else {}
    )
    keys = ("loading_pct", "derating_pct", "f_hl", "k_factor", "neutral_a")
    now = np.array([by_case(result, "transformers", ends, key) for key in keys])
    was, used = by_case(before or result, "transformers", ends, keys[0]), now[0] / now[1]
    rows = [
        [
            Worded(name, "The supply's") if name == SUPPLYS_OWN else name,
            *own,
            highest(was[k]),
            *now[:, k, np.nan_to_num(used[k]).argmax()],
            _worst_case(result, used[k]),
        ]
        for k, (name, own) in enumerate(ends.items())
    ]
    if len(rows) > PAGE_ROWS:
        rows = [rows[k] for k in falling(highest(used))]
    earlier, figures = "Loading before, %", ["Loading, %", "May carry, %", "F_HL", "K-factor"]
    unused = [] if before else [earlier]
    unused += [] if plant.links else ["From", "To", "Neutral, A"]
    return Table(
        "transformers",
        "Each transformer" + (", at its worst case" if result.cases else ""),
        ["Transformer", "From", "To", "Rated, A", earlier, *figures, "Neutral, A", "Case"],
        rows,
        "Loading is the low side's rms current over its rating. What it may carry with these "
        "harmonics is by IEEE C57.110. Past that it gets a warning, and does not fail.",
        PAGE_ROWS,
        noise=_NOISE_A,
    ).without([*unused_columns(result), *unused])
