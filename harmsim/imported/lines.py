"""Lines, and the closed switches that tie two buses."""

import math

from harmsim.imported.draft import Assumed, Draft
from harmsim.imported.grids import ENDS, Link
from harmsim.study.links import LEAST_OHM_PER_KV2

_TIE_OHM_PER_KV2 = 2 * LEAST_OHM_PER_KV2  # 100 MW then drop the voltage by 2e-5
_SWITCH_X_OVER_R = 0.5  # as in pandapower's load flow
_TIE = "Closed, and written as a line with next to no impedance. A [[case]] can turn it off."
_OPEN_END = "Open at one end, which has a bus of its own. Its capacitance stays on the plant."
_NO_ZERO_SEQUENCE = Assumed(
    "the same impedance in the zero sequence. Where triplens flow, add r0_ohm_per_km and "
    "x0_ohm_per_km.",
    "r0_ohm_per_km",
    "x0_ohm_per_km",
)
_DROPPED = {
    "g_us_per_km": "Its conductance to ground is dropped.",
    "c0_nf_per_km": "Its zero-sequence capacitance is taken as the positive sequence's.",
}


def _impedance(link: Link, tie_ohm: float) -> tuple[dict[str, float], list[str]]:
    row = link.row
    if row.kind == "switch":
        r_ohm = row.number("z_ohm", 0) / math.hypot(1, _SWITCH_X_OVER_R)
        if r_ohm > tie_ohm:
            return {"r_ohm": r_ohm, "x_ohm": r_ohm * _SWITCH_X_OVER_R}, []
        return {"r_ohm": tie_ohm, "x_ohm": 0.0}, [_TIE]
    km, count = row.number("length_km"), row.positive("parallel", 1)
    keys = ["r_ohm_per_km", "x_ohm_per_km"]
    notes = [note for key, note in _DROPPED.items() if row.number(key, 0)]
    if row.number("r0_ohm_per_km", 0) or row.number("x0_ohm_per_km", 0):
        keys += ["r0_ohm_per_km", "x0_ohm_per_km"]
    else:
        notes.append(_NO_ZERO_SEQUENCE)
    per_km = {key: row.number(key) / count for key in keys}
    uf_per_km = 1e-3 * row.number("c_nf_per_km", 0) * count
    if abs(km) * math.hypot(per_km[keys[0]], per_km[keys[1]]) < tie_ohm:
        return {"r_ohm": tie_ohm, "x_ohm": 0.0, "c_uf": km * uf_per_km}, [_TIE]
    return {"length_km": km, **per_km} | ({"c_uf_per_km": uf_per_km} if uf_per_km else {}), notes


def add_line(draft: Draft, link: Link) -> None:
    row, closed = link.row, [end for end in link.ends if end is not None]
    is_open, kv = len(closed) == 1, draft.bus_kv(closed[0])
    if is_open and not row.number("c_nf_per_km", 0):
        return draft.say("Left out: it is open, and has no capacitance.", row)
    if len(set(link.ends)) == 1:
        return draft.say("Left out: both of its ends are on one bus.", row)
    name = draft.new_name(draft.called(row))
    impedance, notes = _impedance(link, _TIE_OHM_PER_KV2 * kv**2)
    loose = draft.new_name(f"{name} open end", among="bus") if is_open else ""
    if is_open:
        draft.add("bus", row, {"name": loose, "voltage_kv": kv})
        notes.append(_OPEN_END)
    elif _TIE in notes:
        draft.ties[closed[0]].append(closed[1])
        draft.ties[closed[1]].append(closed[0])
    ends = (loose if end is None else draft.bus_names[end] for end in link.ends)
    table = {"name": name, **dict(zip(ENDS["line"], ends, strict=True)), **impedance}
    return draft.add("line", row, table, *notes)
