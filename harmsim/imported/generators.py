"""The supply, machines and inverters."""

import math
from typing import Any, NamedTuple

from harmsim.imported.draft import Assumed, Draft
from harmsim.imported.net import Row

_FAULT_KA, _X_OVER_R, _SUBTRANSIENT_PCT = 10.0, 10.0, 20.0
_POWER_FACTOR, _LEAST_MVA = 0.8, 0.1
_NO_FAULT_LEVEL = (
    f"a fault current of {_FAULT_KA:g} kA, for want of s_sc_max_mva. Every resonance and current "
    "limit rests on it, so get the utility's short-circuit power."
)
_NO_X_OVER_R = Assumed(f"x_over_r = {_X_OVER_R:g}. Give the true one.", "x_over_r")
_NO_SUBTRANSIENT = f"subtransient_pct = {_SUBTRANSIENT_PCT:g}. Give the data sheet's."
_NO_RATING = (
    f"a rating for its kW at a power factor of {_POWER_FACTOR:g}, of at least its kVA and of "
    f"{1e3 * _LEAST_MVA:g} kVA. Give the nameplate's kva."
)
_INVERTER = Assumed(
    "an inverter, open to harmonics and making none. Give those that it makes as a [[load]] on "
    "its bus. For a machine, give kva, subtransient_pct and x_over_r instead.",
    "inverter",
)
_SECOND_INFEED = "A second infeed, written as a generator of fixed kW. --grid makes it the supply."
_RUN = "Run pandapower.runpp before saving, or give"
_NO_SHARE = Assumed(f"its p_kw, as a second slack. {_RUN} the true one.", "p_kw")
_HELD_ALREADY = "Another holds the voltage of its bus, so it keeps the kvar of the saved load flow."
_NO_KVAR = Assumed(f"no kvar, since another holds the voltage of its bus. {_RUN} q_kvar.", "q_kvar")
_NO_LIMIT = "no limit on the kvar that holds its voltage. Give min_kvar and max_kvar."
_LIMITS_UNUSED = (
    "no limit on the kvar that holds its voltage, since no saved load flow keeps its limits. Run "
    "pandapower.runpp with enforce_q_lims=True before saving, or give min_kvar and max_kvar."
)
_ROUNDING_MVAR = 1e-6


class _Plate(NamedTuple):
    """An impedance, in percent on the base of `mva`, with the notes of what was assumed."""

    mva: float
    z_pct: float
    x_over_r: float
    notes: list[str]


def machine_x_over_r(row: Row, key: str) -> tuple[float, list[str]]:
    """From a cell that holds R / X, with the note of any assumption."""
    if not row.has(key):
        return _X_OVER_R, [_NO_X_OVER_R]
    return 1 / row.positive(key) if row.number(key) else math.inf, []


def _assumed(draft: Draft, row: Row, words: str, key: str) -> Assumed:
    """The supply has one key for a machine's rating and its impedance."""
    return Assumed(words, "short_circuit_mva" if row is draft.grid.feed else key)


def _external_grid(draft: Draft, row: Row, kv: float) -> _Plate:
    level = "min" if row.has("s_sc_min_mva") and not row.has("s_sc_max_mva") else "max"
    x_over_r, notes = machine_x_over_r(row, f"rx_{level}")
    if not row.has(key := f"s_sc_{level}_mva"):
        notes.insert(0, _assumed(draft, row, _NO_FAULT_LEVEL, "kva"))
    return _Plate(
        row.positive(key, round(math.sqrt(3) * kv * _FAULT_KA, 3)), 100.0, x_over_r, notes
    )


def _synchronous(draft: Draft, row: Row, kv: float, power_mva: complex) -> _Plate:
    guess_mva = max(abs(power_mva.real) / _POWER_FACTOR, abs(power_mva), _LEAST_MVA)
    mva, rated_kv = row.positive("sn_mva", guess_mva), row.positive("vn_kv", kv)
    x_pu = row.positive("xdss_pu", _SUBTRANSIENT_PCT / 100)
    r_pu = row.number("rdss_ohm", 0) * mva / rated_kv**2
    x_over_r = _X_OVER_R if not row.has("rdss_ohm") else x_pu / r_pu if r_pu else math.inf
    missing = {
        "sn_mva": _assumed(draft, row, _NO_RATING, "kva"),
        "xdss_pu": _assumed(draft, row, _NO_SUBTRANSIENT, "subtransient_pct"),
        "rdss_ohm": _NO_X_OVER_R,
    }
    notes: list[str] = [note for key, note in missing.items() if not row.has(key)]
    return _Plate(mva, 100 * math.hypot(r_pu, x_pu) * (rated_kv / kv) ** 2, x_over_r, notes)


def _plate(draft: Draft, row: Row, power_mva: complex) -> _Plate:
    kv = draft.net.referred(row, "bus").positive("vn_kv")
    if row.kind == "gen":
        return _synchronous(draft, row, kv, power_mva)
    return _external_grid(draft, row, kv)


def _saved_mva(draft: Draft, row: Row) -> complex | None:
    saved = draft.net.tables.get(f"res_{row.kind}", {}).get(row.index)
    if saved and saved.has("p_mw") and saved.has("q_mvar"):
        return complex(saved.number("p_mw"), saved.number("q_mvar"))
    return None


def add_supply(draft: Draft) -> None:
    row = draft.grid.feed
    mva, z_pct, x_over_r, notes = _plate(draft, row, _saved_mva(draft, row) or 0j)
    if row.kind == "gen":
        notes.append("This slack generator is the supply, behind its subtransient impedance.")
    elif (least_mva := row.number("s_sc_min_mva", mva)) < mva:
        draft.left_out.append(f"a case with the supply at its weakest, {least_mva:g} MVA")
        notes.append(
            "This is its highest short-circuit power. To judge the lowest too, add two cases, "
            f"one with supply = {{ short_circuit_mva = {least_mva:g} }}."
        )
    if angle_deg := row.number("va_degree", 0):
        notes.append(f"Its angle of {angle_deg:g} degrees is taken as 0, and all others follow.")
    table = {
        "bus": draft.bus_names[draft.grid.pcc],
        "frequency_hz": draft.net.frequency_hz,
        "voltage_kv": draft.bus_kv(draft.grid.pcc),
        "short_circuit_mva": mva * 100 / z_pct,
        "x_over_r": x_over_r,
        "operating_pct": 100 * row.number("vm_pu", 1),
        "load_flow": True,
    }
    draft.add("supply", row, table, *notes)


def _delivered(mva: complex) -> dict[str, float]:
    return {"p_kw": 1e3 * mva.real, "q_kvar": 1e3 * mva.imag}


def _add_machine(draft: Draft, row: Row, plate: _Plate, keys: dict[str, Any], *notes: str) -> None:
    table = {"kva": 1e3 * plate.mva, "subtransient_pct": plate.z_pct, "x_over_r": plate.x_over_r}
    draft.add_shunt("generator", row, table | keys, *plate.notes, *notes)


def add_inverter(draft: Draft, row: Row, mva: complex, *notes: str, part: str = "") -> None:
    table = {"inverter": True, **_delivered(mva)}
    draft.add_shunt("generator", row, table, *notes, _INVERTER, part=part)


def add_static_generator(draft: Draft, row: Row, mva: complex) -> None:
    is_machine = row.text("generator_type").startswith("async")
    if is_machine and row.has("lrc_pu") and row.has("sn_mva"):
        z_pct = 100 / row.positive("lrc_pu")
        plate = _Plate(row.positive("sn_mva"), z_pct, *machine_x_over_r(row, "rx"))
        return _add_machine(draft, row, plate, _delivered(mva))
    return add_inverter(draft, row, mva)


def _regulator(row: Row, saved: complex | None) -> tuple[dict[str, float], list[str]]:
    """pandapower applies limits only on request, so they count where a saved result kept them."""
    low, high = row.limit("min_q_mvar", -math.inf), row.limit("max_q_mvar", math.inf)
    is_kept = saved is not None and low - _ROUNDING_MVAR <= saved.imag <= high + _ROUNDING_MVAR
    words = _NO_LIMIT
    if not is_kept and (math.isfinite(low) or math.isfinite(high)):
        low, high, words = -math.inf, math.inf, _LIMITS_UNUSED
    limits = {"min_kvar": 1e3 * low, "max_kvar": 1e3 * high}
    unlimited = [key for key, kvar in limits.items() if math.isinf(kvar)]
    notes: list[str] = [Assumed(words, *unlimited)] if unlimited else []
    return {"voltage_pct": 100 * row.number("vm_pu", 1), **limits}, notes


def add_voltage_holder(draft: Draft, row: Row) -> None:
    """A generator, or an external grid beside the supply."""
    if row is draft.grid.feed:
        return
    saved, is_slack = _saved_mva(draft, row), row.kind == "ext_grid" or row.flag("slack", False)
    power_mva, notes = saved or 0j, [_SECOND_INFEED] if is_slack else []
    if row.kind == "gen" and (saved is None or not is_slack):
        power_mva = complex(row.number("p_mw") * row.number("scaling", 1), power_mva.imag)
    if is_slack and saved is None:
        notes.append(_NO_SHARE)
    if draft.takes_voltage(draft.net.referred(row, "bus").index):
        regulator, said = _regulator(row, saved)
        keys = {"p_kw": 1e3 * power_mva.real, **regulator}
    else:
        keys, said = _delivered(power_mva), [_NO_KVAR if saved is None else _HELD_ALREADY]
    _add_machine(draft, row, _plate(draft, row, power_mva), keys, *notes, *said)
