"""Loads, motors and shunts."""

import math
from typing import Any

from harmsim.imported.draft import Assumed, Draft
from harmsim.imported.generators import add_inverter, machine_x_over_r
from harmsim.imported.net import Row
from harmsim.study.network_tables import MOST_STEPS

_PARTS = {1: "constant current", 2: "constant impedance"}  # by the voltage's exponent
_LEADING = Assumed(
    "the cigre model, which holds no capacitor, though it leads. Capacitors resonate: if it has "
    "any, take their kvar out of it and write them as a [[bank]].",
    "model",
)
_NEGATIVE = "It delivers power, or only leads, so it is written as an inverter."
_UNBALANCED = "Its three phases are summed, and taken as balanced."
_NO_STARTING = Assumed(
    "a plain load, for want of lrc_pu. To harmonics a motor is its starting impedance: "
    'add model = "motor", with kva, starting_ratio and x_over_r.',
    "model",
)
_PLAIN_BANK = Assumed(
    "plain capacitors in a wye, rated at the shunt's voltage. Give any reactors, the "
    "connection and rated_kv from the nameplate.",
    "kind",
    "rated_kv",
)
_STEPS_OFF = "Only the steps that are on are imported. The others would move its resonance."


def _add_linear(
    draft: Draft, row: Row, mva: complex, keys: dict[str, Any], *notes: str, part: str = ""
) -> None:
    if mva.real < 0 or (mva.imag < 0 and not mva.real):
        if keys.get("voltage_exponent"):
            notes += ("Its power is taken as constant, whatever the voltage.",)
        return add_inverter(draft, row, -mva, _NEGATIVE, *notes, part=part)
    if mva.imag < 0:
        keys, notes = keys | {"model": "cigre"}, (*notes, _LEADING)
    table = {"p_kw": 1e3 * mva.real, "q_kvar": 1e3 * mva.imag, **keys}
    return draft.add_shunt("load", row, table, *notes, part=part)


def power_mva(row: Row) -> complex:
    return complex(row.number("p_mw"), row.number("q_mvar", 0)) * row.number("scaling", 1)


def phases_mva(draft: Draft, row: Row) -> complex:
    draft.leave_out("the unbalance of", _UNBALANCED, row)
    phases = (complex(row.number(f"p_{x}_mw", 0), row.number(f"q_{x}_mvar", 0)) for x in "abc")
    return sum(phases, 0j) * row.number("scaling", 1)


def _wires(row: Row) -> dict[str, Any]:
    return {"wires": 3} if row.text("type") == "delta" else {}


def _shares_pct(row: Row, axis: str) -> list[float]:
    """Of constant power, current and impedance. Before pandapower 3, P and Q had the same."""
    current, impedance = (
        row.number(f"const_{x}_{axis}_percent", row.number(f"const_{x}_percent", 0)) for x in "iz"
    )
    return [round(100 - current - impedance, 9), current, impedance]


def add_load(draft: Draft, row: Row) -> None:
    """One table for each way in which its power follows the voltage."""
    mva = power_mva(row)
    shares = enumerate(zip(_shares_pct(row, "p"), _shares_pct(row, "q"), strict=True))
    parts = {n: complex(mva.real * p, mva.imag * q) / 100 for n, (p, q) in shares}
    parts = {exponent: part for exponent, part in parts.items() if part} or {0: 0j}
    for exponent, part in parts.items():
        keys = _wires(row) | ({"voltage_exponent": exponent} if exponent else {})
        _add_linear(draft, row, part, keys, part=_PARTS.get(exponent, "") if len(parts) > 1 else "")


def add_asymmetric_load(draft: Draft, row: Row) -> None:
    _add_linear(draft, row, phases_mva(draft, row), _wires(row))


def add_motor(draft: Draft, row: Row) -> None:
    shaft_mw, cos_phi = row.positive("pn_mech_mw"), row.positive("cos_phi")
    efficiency_pct = row.positive("efficiency_percent", 100)
    if cos_phi > 1:
        raise row.fault("cos_phi", "Give a number up to 1")
    mw = shaft_mw * row.number("loading_percent", 100) / efficiency_pct * row.number("scaling", 1)
    mva = mw * complex(1, math.tan(math.acos(cos_phi)))
    if not row.has("lrc_pu"):
        return _add_linear(draft, row, mva, {}, _NO_STARTING)
    rated = row.positive("cos_phi_n", cos_phi) * row.positive(
        "efficiency_n_percent", efficiency_pct
    )
    bus_kv = draft.net.referred(row, "bus").positive("vn_kv")
    x_over_r, notes = machine_x_over_r(row, "rx")
    keys = {
        "model": "motor",
        "kva": 1e5 * shaft_mw / rated * (bus_kv / row.positive("vn_kv", bus_kv)) ** 2,
        "starting_ratio": row.number("lrc_pu"),
        "x_over_r": x_over_r,
    }
    return _add_linear(draft, row, mva, keys, *notes)


def add_shunt(draft: Draft, row: Row) -> None:
    """Capacitors are a bank. A reactor, and any losses, are a load that stays an impedance."""
    bus_kv, step = draft.net.referred(row, "bus").positive("vn_kv"), row.number("step", 1)
    rated_kv = row.positive("vn_kv", bus_kv)
    is_tabled = row.flag("step_dependency_table", False)
    sizes, count = (draft.net.at_step(row, "step"), 1.0) if is_tabled else (row, step)
    mva = (
        complex(sizes.number("p_mw", 0), sizes.number("q_mvar")) * count * (bus_kv / rated_kv) ** 2
    )
    if step < row.number("max_step", step):
        draft.leave_out("the steps that are off of", _STEPS_OFF, row)
    if has_capacitors := mva.imag < 0:
        table = {"kind": "capacitor", "q_kvar": -1e3 * mva.imag, "rated_kv": rated_kv}
        steps = {"steps": int(count)} if count in range(2, MOST_STEPS + 1) else {}
        draft.add_shunt("bank", row, table | steps, _PLAIN_BANK)
        mva = mva.real
    if mva:
        keys = {"model": "series", "voltage_exponent": 2}
        _add_linear(draft, row, mva, keys, part="losses" if has_capacitors else "")
