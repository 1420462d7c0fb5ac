"""The short names of the JSON and the study file, in a reader's words."""

import re
from collections.abc import Mapping
from itertools import groupby

from harmsim.circuit.model import Circuit
from harmsim.circuit.terms import Prices
from harmsim.reports import money
from harmsim.reports.words import Worded, capital
from harmsim.text import ordinal

INDEX_CAPTIONS = {
    "bus_v": "Bus voltage, V",
    "source_a": "Source current, A",
    "thd_v_pct": "Voltage THD, %",
    "thd_i_pct": "Current THD, %",
    "tdd_pct": "TDD, %",
    "pf_pct": "Power factor, %",
    "linear_load_pf_pct": "Linear load's power factor, %",
    "displacement_pf_pct": "Displacement power factor, %",
    "source_kvar": "Reactive power (lagging), kvar",
    "line_loss_kw": "Line loss, kW",
    "filter_loss_kw": "Filter loss, kW",
    "efficiency_pct": "Efficiency, %",
    "linear_load_efficiency_pct": "Linear load's efficiency, %",
    "pollution_pct": "Harmonic pollution, %",
    "cost": "Lifetime cost",
    "duty_pct": "Highest capacitor duty, %",
}
DUTY_CAPTIONS = {
    "rms_v": "rms voltage",
    "peak_v": "crest voltage",
    "rms_i": "rms current",
    "kvar": "reactive power",
}
DUTY_HEADINGS = {"rms_v": "V rms", "peak_v": "V crest", "rms_i": "I rms", "kvar": "kvar"}
_TOTALS = {"thd_v": "voltage THD", "tdd": "current TDD"}
_VARIED = {"supply_z": "supply impedance", "voltage": "supply voltage", "C": "capacitance"}
_VARIED |= {"L": "inductance", "c": "capacitance", "l": "inductance"}
_UNITS = {"kv": "kV", "v": "V", "a": "A", "ka": "kA", "hz": "Hz", "ohm": "Ω", "pct": "%"}
_UNITS |= {"kw": "kW", "kvar": "kvar", "kva": "kVA", "mva": "MVA", "uf": "µF", "mh": "mH"}
_UNITS |= {"deg": "°", "us": "µs", "km": "km", "ohm_per_km": "Ω/km", "uf_per_km": "µF/km"}
_KEYS = _VARIED | _TOTALS
_KEYS |= {"r": "resistance", "x": "reactance", "p": "real power", "q": "reactive power"}
_KEYS |= {"r0": "zero-sequence resistance", "x0": "zero-sequence reactance", "voltage": "voltage"}
_KEYS |= {"xc": "capacitor's reactance", "xl": "reactor's reactance", "x_over_r": "X/R"}
_KEYS |= {"hv_bus": "high side", "lv_bus": "low side", "hv": "high side", "lv": "low side"}
_KEYS |= {"": "rating", "rated": "rated voltage", "pf": "power factor", "pcc": "PCC"}
_KEYS |= {"v": "voltage", "i": "current", "off": "switched off", "scale": "load factors"}


def index_captions(prices: Prices) -> dict[str, str]:
    return INDEX_CAPTIONS | {"cost": money.caption(INDEX_CAPTIONS["cost"], prices)}


def owner_words(owner: str) -> str:
    return f"branch {owner}" if owner.isdigit() else f"bank {owner!r}"


def part(label: str) -> Worded:
    """`1.C1` is "C1 in branch 1"."""
    owner, _, name = label.rpartition(".")
    return Worded(label, f"{name} in {owner_words(owner)}")


def with_parts_named(circuit: Circuit, sentence: str) -> str:
    """For sentences that were written with the parts' labels."""
    text = sentence.words if isinstance(sentence, Worded) else sentence
    labels = sorted((x for x, _ in circuit.parts() if x in text), key=len, reverse=True)
    pattern = rf"(?<![\w.])({'|'.join(map(re.escape, labels))})\b"
    return re.sub(pattern, lambda found: part(found[0]).words, text) if labels else text


def limit_phrase(key: str) -> str:
    """From a limit's name, or its key, which may end in its standard."""
    pattern = r"(?:(.+)\.)?(thd_v|tdd|[vi]\d+|rms_[vi]|peak_v|peak_bound|kvar)( \(.*\))?"
    if not (found := re.fullmatch(pattern, key, re.DOTALL)):
        caption = INDEX_CAPTIONS.get(key, key).partition(",")[0]
        return caption if caption[1:2].isupper() else caption[:1].lower() + caption[1:]
    place, own, standard = found.groups("")
    if own in _TOTALS or own[1:].isdigit():
        quantity = "voltage" if own[0] == "v" else "current"
        what = _TOTALS.get(own) or f"{ordinal(int(own[1:]))} harmonic {quantity}"
        return f"{what}{f' at {place!r}' if place else ''}{standard}"
    return f"{DUTY_CAPTIONS.get(own, 'sum of the crests')} of {part(place).words}{standard}"


def limit(key: str) -> Worded:
    phrase = limit_phrase(key)
    return Worded(key, phrase if phrase.startswith("rms") else capital(phrase))


def key_words(key: str) -> tuple[str, str]:
    """A key of the study file, as words and a unit."""
    endings = (x for x in _UNITS if key == x or key.endswith(f"_{x}"))
    ending = max(endings, key=len, default="")
    stem = key.removesuffix(ending).rstrip("_")
    return _KEYS.get(stem, stem.replace("_", " ")), _UNITS.get(ending, "")


def heading(key: str) -> Worded:
    return Worded(key, capital(", ".join(filter(None, key_words(key)))))


def parameter(name: str) -> Worded:
    """`2.tunings.1` is "Branch 2: tunings 1"."""
    branch, key, *place = name.split(".")
    what, unit = key_words(key)
    return Worded(name, f"Branch {branch}: {' '.join([what, *place])}{f', {unit}' if unit else ''}")


def varied(name: str) -> str:
    """What a tolerance moves, whichever part it is of."""
    owner, _, own = name.removesuffix("_pct").rpartition(".")
    return _VARIED.get(own[0] if owner else own, own)


def deviations(at: Mapping[str, float]) -> Worded:
    """A point of the tolerances."""
    moved = {name.removesuffix("_pct"): f"{round(pct, 2) + 0.0:+g}%" for name, pct in at.items()}
    groups = []
    for owner, names in groupby(moved, key=lambda name: name.rpartition(".")[0]):
        own = (f"{x.rpartition('.')[2] if owner else varied(x)} {moved[x]}" for x in names)
        groups.append(", ".join(own) + (f" in {owner_words(owner)}" if owner else ""))
    short = ", ".join(f"{name} {pct}" for name, pct in moved.items())
    return Worded(short or "nominal", "; ".join(groups))
