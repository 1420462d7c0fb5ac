"""The filter kinds. Each is one function from a branch table to a tree, and one row of KINDS."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from harmsim.circuit import foster
from harmsim.circuit.elements import GROUNDED, Branch, Controller, Rating
from harmsim.circuit.tree import (
    Network,
    Part,
    arms_of,
    capacitor,
    parallel,
    parts_of,
    reactor,
    resistor,
    series,
)
from harmsim.circuit.units import Value

Table = Mapping[str, Any]

DAMPED = ("high-pass", "c-type")  # the kinds with a damping resistor


@dataclass(frozen=True)
class Site:
    """Where a branch stands. Its kvar and its reactances are at these nominal values."""

    bus: str
    nominal_kv: float
    omega_rad_s: Value


def _given_xc_ohm(table: Table, site: Site) -> Value:
    """XC of C1 from its size, with `q_kvar` taken as the capacitor's alone."""
    if "xc_ohm" in table:
        return table["xc_ohm"]
    if "c_uf" in table:
        return 1 / (site.omega_rad_s * _wye_farad(table["c_uf"], table))
    if "nameplate_kvar" in table:
        rated_kv = table["rated_kv"]
        rated_kv = rated_kv["C1"] if isinstance(rated_kv, Mapping) else rated_kv
        return 1000 * rated_kv**2 / table["nameplate_kvar"]
    return 1000 * site.nominal_kv**2 / table["q_kvar"]


def _wye_farad(c_uf: Value, table: Table) -> Value:
    return c_uf * (3e-6 if table.get("connection") == "delta" else 1e-6)


def _given_xl_ohm(table: Table, site: Site) -> Value:
    return table["xl_ohm"] if "xl_ohm" in table else table["l_mh"] * 1e-3 * site.omega_rad_s


def _tuned_pair(table: Table, site: Site) -> tuple[Part, Part, Value]:
    """C1, L1 and X0 in ohms of a branch whose `q_kvar` is V^2 / (XC - XL)."""
    xc_ohm = _given_xc_ohm(table, site)
    if "tuning" in table or "detuning_pct" in table:
        share = 1 / table["tuning"] ** 2 if "tuning" in table else table["detuning_pct"] / 100
        xc_ohm = xc_ohm / (1 - share) if "q_kvar" in table else xc_ohm
        xl_ohm = xc_ohm * share
    else:
        xl_ohm = _given_xl_ohm(table, site)
        xc_ohm = xc_ohm + xl_ohm if "q_kvar" in table else xc_ohm
    omega = site.omega_rad_s
    c1, l1 = capacitor("C1", 1 / (omega * xc_ohm)), reactor("L1", xl_ohm / omega)
    return c1, l1, np.sqrt(xc_ohm * xl_ohm)


def plain_capacitor(table: Table, site: Site) -> Network:
    return capacitor("C1", 1 / (site.omega_rad_s * _given_xc_ohm(table, site)))


def single_tuned(table: Table, site: Site) -> Network:
    c1, l1, x0_ohm = _tuned_pair(table, site)
    r_ohm = x0_ohm / table["quality"] if "quality" in table else table.get("r_ohm", 0.0)
    return series(c1, l1, resistor("R1", r_ohm))


def _reactors_own(table: Table, x0_ohm: Value) -> list[Part]:
    """The resistance of a damped branch's reactor, whose reactance at the tuning is X0."""
    return [resistor("R2", x0_ohm / table["reactor_quality"])] if "reactor_quality" in table else []


def high_pass(table: Table, site: Site) -> Network:
    c1, l1, x0_ohm = _tuned_pair(table, site)
    r_ohm = x0_ohm * table["quality"] if "quality" in table else table["r_ohm"]
    lossy = _reactors_own(table, x0_ohm)
    return series(c1, parallel(series(l1, *lossy) if lossy else l1, resistor("R1", r_ohm)))


def c_type(table: Table, site: Site) -> Network:
    """Mohamed et al. 2014, fig. 1: L1 and C2 bypass the resistor at the fundamental."""
    omega = site.omega_rad_s
    xc_ohm = _given_xc_ohm(table, site)
    if "tuning" in table:
        xl_ohm = xc_ohm / (table["tuning"] ** 2 - 1)
    elif "detuning_pct" in table:
        xl_ohm = xc_ohm * table["detuning_pct"] / 100
    else:
        xl_ohm = _given_xl_ohm(table, site)
    x0_ohm = np.sqrt(xl_ohm * (xl_ohm + xc_ohm))
    bypass = [reactor("L1", xl_ohm / omega), capacitor("C2", np.divide(1, omega * xl_ohm))]
    r_ohm = x0_ohm * table["quality"] if "quality" in table else table["r_ohm"]
    damper = parallel(series(*bypass, *_reactors_own(table, x0_ohm)), resistor("R1", r_ohm))
    return series(capacitor("C1", 1 / (omega * xc_ohm)), damper)


def _sections(
    table: Table, site: Site, synthesize: Callable[..., foster.Pairs]
) -> list[tuple[Part, Part, Part]]:
    """Cn, Ln and Rn of each section of a multi kind. NaN marks a candidate with no synthesis."""
    if "tunings" in table:
        orders = (table["tunings"], table.get("antiresonances", []))
        c0_farad = 1 / (site.omega_rad_s * _given_xc_ohm(table, site))
        if "q_kvar" in table:
            susceptance_s = table["q_kvar"] / (1000 * site.nominal_kv**2)
            c0_farad = foster.total_farad(susceptance_s, *orders, site.omega_rad_s)
        c0_farad = np.where(foster.alternate(*orders), c0_farad, np.nan)[()]
        pairs = synthesize(c0_farad, *orders, site.omega_rad_s)
    else:
        lists = zip(table["c_uf"], table["l_mh"], strict=True)
        pairs = [(_wye_farad(c_uf, table), l_mh * 1e-3) for c_uf, l_mh in lists]
    sections = []
    for n, (farad, henry) in enumerate(pairs, 1):
        if "quality" in table:
            quality = table["quality"]
            ohm = np.sqrt(henry / farad) / (quality[n - 1] if type(quality) is list else quality)
        else:
            ohm = table["r_ohm"][n - 1] if "r_ohm" in table else 0.0
        sections.append(
            (capacitor(f"C{n}", farad), reactor(f"L{n}", henry), resistor(f"R{n}", ohm))
        )
    return sections


def multi_arm(table: Table, site: Site) -> Network:
    return parallel(*(series(*arm) for arm in _sections(table, site, foster.arms)))


def multi_tuned(table: Table, site: Site) -> Network:
    first, *rest = _sections(table, site, foster.tanks)
    return series(*first, *(parallel(cn, series(ln, rn)) for cn, ln, rn in rest))


@dataclass(frozen=True)
class Kind:
    """A kind's tree, and its keys: exactly one of each `needs` group, at most one of each `may`."""

    network: Callable[[Table, Site], Network]
    needs: tuple[tuple[str, ...], ...]
    may: tuple[tuple[str, ...], ...] = ()
    has_sections: bool = False  # its keys hold lists, one entry for each section

    @property
    def keys(self) -> list[str]:
        own = (key for group in self.needs + self.may for key in group)
        return ["kind", *own, "rated_kv", "name", "bus", "steps", "steps_on"]


_SIZE = ("xc_ohm", "c_uf", "q_kvar", "nameplate_kvar")
_REACTOR = ("xl_ohm", "l_mh", "tuning", "detuning_pct")
_DAMPING = ("r_ohm", "quality")
_CONNECTION, _LOSSY = ("connection",), ("reactor_quality",)
_SECTIONS = (("q_kvar", "c_uf"), ("tunings", "l_mh"))

KINDS = {
    "capacitor": Kind(plain_capacitor, (_SIZE,), (_CONNECTION,)),
    "single-tuned": Kind(single_tuned, ((*_SIZE, "bank"), _REACTOR), (_DAMPING, _CONNECTION)),
    "high-pass": Kind(high_pass, (_SIZE, _REACTOR, _DAMPING), (_CONNECTION, _LOSSY)),
    "c-type": Kind(c_type, (_SIZE, _REACTOR, _DAMPING), (_CONNECTION, _LOSSY)),
    "hybrid": Kind(
        single_tuned,
        (_SIZE, _REACTOR, ("gain_ohm",)),
        (_DAMPING, _CONNECTION, ("notch_hz",), ("delay_us",)),
    ),
    "multi-arm": Kind(multi_arm, _SECTIONS, (("antiresonances",), _DAMPING, _CONNECTION), True),
    "multi-tuned": Kind(
        multi_tuned,
        ((*_SECTIONS[0], "nameplate_kvar"), _SECTIONS[1]),
        (("antiresonances",), _DAMPING, _CONNECTION),
        True,
    ),
}


def _bus_side(network: Network) -> list[str]:
    """The capacitors that stand the bus voltage: C1, or every arm's."""
    arms = arms_of(network)
    return [next(parts_of(arm)).name for arm in arms]


def build_branch(table: Table, site: Site, label: str) -> Branch:
    """The branch that a checked table describes. Its numbers may be arrays of candidates."""
    with np.errstate(divide="ignore", invalid="ignore"):
        network = KINDS[table["kind"]].network(table, site)
    given = table.get("rated_kv", {})
    if isinstance(given, Mapping):
        rated_kv = dict.fromkeys(_bus_side(network), site.nominal_kv) | dict(given)
    else:
        rated_kv = dict.fromkeys(_bus_side(network), given)
    delta = _bus_side(network) if table.get("connection") == "delta" else []
    ratings = {
        part.name: Rating(
            rated_kv.get(part.name),
            site.omega_rad_s * part.value_si,
            part.name in delta,
            part.name == "C1" and "nameplate_kvar" in table,
        )
        for part in parts_of(network)
        if part.kind == "C"
    }
    controller = None
    if "gain_ohm" in table:
        controller = Controller(
            table["gain_ohm"], table.get("notch_hz"), table.get("delay_us", 0.0)
        )
    connection = table.get("connection", "wye")
    return Branch(
        label,
        site.bus,
        table["kind"],
        network,
        ratings,
        controller,
        GROUNDED if connection == "wye" else connection,
        table.get("steps", 1),
        table.get("name"),
        table.get("steps_on", {}),
    )


def rebuilt_bank(table: Table, bank: Branch, site: Site, label: str) -> Branch:
    """An installed bank's capacitors, behind the reactors that a table describes."""
    tuned = build_branch({**table, "xc_ohm": 1 / bank.ratings["C1"].susceptance_s}, site, label)
    return replace(bank, label=label, kind=tuned.kind, network=tuned.network, reuses_bank=True)
