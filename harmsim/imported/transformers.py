"""Two-winding transformers, at the tap in use."""

import cmath
import math
import re
from typing import Any

from harmsim.imported.draft import Assumed, Draft
from harmsim.imported.grids import Link
from harmsim.imported.net import Row

_GROUP = re.compile(r"(d|yn|y|zn|z)(d|yn|y|zn|z)(\d{0,2})")
_MOST_IMPEDANCE_PCT = 100
_NO_GROUP = Assumed(
    "the windings of its vector_group. They decide where triplens flow, so check the nameplate.",
    "vector_group",
)
_ZIGZAG = "Its zigzag is written as a star, facing a delta if it is grounded."
_OTHER_CLOCK = Assumed(
    "its shift_degree, as in pandapower, though its vector group has another. The shift decides "
    "which harmonics cancel, so check the nameplate.",
    "vector_group",
)
_MAGNETIZING = "Its magnetizing branch is dropped."
_ZERO_SEQUENCE = "Its zero-sequence impedance is taken as the positive sequence's."
_REBASED = (
    "Its kva is no rating, but the base on which its impedance is 100%. Give the nameplate's."
)


def _tap(row: Row, tap: str, steps: Row | None) -> complex:
    """What a tap changer multiplies its winding's voltage by."""
    if steps:
        return cmath.rect(steps.positive("voltage_ratio"), math.radians(steps.number("angle_deg")))
    if not (row.has(f"{tap}_pos") and row.has(f"{tap}_neutral")):
        return 1
    count = row.number(f"{tap}_pos") - row.number(f"{tap}_neutral")
    share = count * row.number(f"{tap}_step_percent", 0) / 100
    step_rad = math.radians(row.number(f"{tap}_step_degree", 0))
    kind = row.text(f"{tap}_changer_type")
    if f"{tap}_changer_type" not in row.cells:  # before pandapower 3
        kind = "Ideal" if row.flag(f"{tap}_phase_shifter", False) else "Ratio"
    if abs(share) >= 1:
        raise row.fault(f"{tap}_pos", "Give a position that moves the voltage by less than 100%")
    if kind == "Ideal":
        return cmath.rect(1, count * step_rad or 2 * math.asin(share / 2))
    return 1 + cmath.rect(share, step_rad) if kind in ("Ratio", "Symmetrical") else 1


def _tapped(row: Row, steps: Row | None) -> tuple[dict[str, float], float]:
    """Each winding's kilovolts, and the low side's lag."""
    kv = {side: row.positive(f"vn_{side}_kv") for side in ("hv", "lv")}
    shift_deg = row.number("shift_degree", 0)
    for tap, table in (("tap", steps), ("tap2", None)):
        if (side := row.text(f"{tap}_side")) in kv:
            factor = _tap(row, tap, table)
            kv[side] *= abs(factor)
            shift_deg += math.degrees(cmath.phase(factor)) * (1 if side == "hv" else -1)
    return kv, shift_deg


def _windings(row: Row, shift_deg: float, is_reversed: bool) -> tuple[dict[str, Any], list[str]]:
    hours, notes = round(shift_deg / 30), []
    if found := _GROUP.fullmatch(row.text("vector_group").lower()):
        high, low = found[1], found[2]
        if "z" in high + low:  # a grounded one returns the zero sequence, and passes none on
            high, low = ("d", "yn") if low == "zn" else ("yn", "d") if high == "zn" else (high, low)
            notes.append(_ZIGZAG)
        high, low = (x.replace("z", "y") for x in ((low, high) if is_reversed else (high, low)))
        if found[3] and (30 * int(found[3]) - row.number("shift_degree", 0)) % 360:
            notes.append(_OTHER_CLOCK)
    else:
        high, low = "d" if hours % 2 else "yn", "yn"
        notes.append(_NO_GROUP)
    group, is_odd = high.upper() + low, (high, low).count("d") == 1
    if abs(shift_deg - 30 * hours) < 1e-9 and hours % 2 == is_odd:
        return {"vector_group": f"{group}{hours % 12}"}, notes
    return {"vector_group": group, "shift_deg": math.remainder(shift_deg, 360)}, notes


def add_transformer(draft: Draft, link: Link) -> None:
    row, (high, low) = link.row, link.ends
    if high is None or low is None:
        return draft.say("Left out: it is open on one side.", row)
    steps = draft.net.at_step(row, "tap_pos") if row.flag("tap_dependency_table", False) else None
    kv, shift_deg = _tapped(row, steps)
    if is_reversed := draft.bus_kv(high) < draft.bus_kv(low):
        high, low, kv, shift_deg = low, high, {"hv": kv["lv"], "lv": kv["hv"]}, -shift_deg
    z_pct, r_pct = (steps or row).positive("vk_percent"), (steps or row).number("vkr_percent")
    if not 0 <= r_pct <= z_pct:
        raise (steps or row).fault("vkr_percent", "Give a number from 0 up to vk_percent")
    windings, notes = _windings(row, shift_deg, is_reversed)
    excess = max(z_pct / _MOST_IMPEDANCE_PCT, 1)
    said = {
        _MAGNETIZING: row.number("pfe_kw", 0) or row.number("i0_percent", 0),
        _ZERO_SEQUENCE: row.number("vk0_percent", 0) not in (0, z_pct),
        _REBASED: excess > 1,
    }
    table = {
        "name": draft.new_name(draft.called(row)),
        "hv_bus": draft.bus_names[high],
        "lv_bus": draft.bus_names[low],
        "kva": 1e3 * row.positive("sn_mva") * row.positive("parallel", 1) / excess,
        "impedance_pct": z_pct / excess,
        "x_over_r": math.sqrt(z_pct**2 - r_pct**2) / r_pct if r_pct else math.inf,
        **windings,
        **{
            f"{x}_kv": kv[x] for x, bus in (("hv", high), ("lv", low)) if kv[x] != draft.bus_kv(bus)
        },
    }
    return draft.add("transformer", row, table, *notes, *(note for note in said if said[note]))
