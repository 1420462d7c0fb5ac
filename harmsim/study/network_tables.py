"""The tables of a plant of several buses, and of its operating cases."""

import re
from typing import Annotated, Any, Self

from pydantic import model_validator

from harmsim.circuit.elements import GROUNDED, Connection
from harmsim.limits.standards import BUS_STANDARDS
from harmsim.study.limit_tables import Standards
from harmsim.study.plant_tables import (
    Assuming,
    EddyLoss,
    Growing,
    Kilovolts,
    Name,
    NotNegative,
    Operating,
    Percentage,
    Positive,
    XOverR,
    key,
)
from harmsim.study.table import Table
from harmsim.study.values import ANY_SIGN, NAME, ByName, Flag, ListOf, Number, Rule, shown

MOST_BUSES, MOST_ELEMENTS, MOST_CASES = 5000, 10_000, 200
MOST_STEPS, MOST_LINE_SECTIONS = 100, 1000
_KvarLimit = Annotated[Any, Number(ANY_SIGN.low, or_infinite=True)]
_WINDINGS: dict[str, Connection] = {"d": "delta", "y": "ungrounded-wye", "yn": GROUNDED}


class _VectorGroup(Rule):
    _pattern = r"(d|yn|y)(d|yn|y)(\d{1,2})?"

    def check(self, value: Any) -> Any:
        found = re.fullmatch(self._pattern, re.sub(r"[\s-]", "", str(value)).lower())
        if not found or int(found[3] or 0) > 11:
            zigzag = ". Give a zigzag as a star with shift_deg" if "z" in str(value).lower() else ""
            raise ValueError(
                f"{shown(value)} is not a vector group. Write D, Y or YN, then d, y or yn, then "
                f'the clock number from 0 to 11, as in "Dyn1"{zigzag}'
            )
        return (_WINDINGS[found[1]], _WINDINGS[found[2]]), found[3] and int(found[3])

    def json_schema(self) -> dict[str, Any]:
        return {"type": "string", "pattern": "^(D|YN|Y)(d|yn|y)([0-9]|1[01])?$"}


class BusTable(Table):
    name: Name
    voltage_kv: Kilovolts = key("Nominal, line to line", ...)
    limits: Annotated[Any, Standards(BUS_STANDARDS)] = key("The standards of its voltage", [])


class TransformerTable(Assuming, Growing):
    name: Name
    hv_bus: Name
    lv_bus: Name
    kva: Positive = key("Three-phase rating", ...)
    impedance_pct: Percentage = key("From the nameplate, on the base of kva and lv_kv", ...)
    x_over_r: XOverR = key("Reactance over resistance; inf is lossless", ...)
    vector_group: Annotated[Any, _VectorGroup()] = key("Such as Dyn1, YNyn0 or Dd0", ...)
    hv_kv: Kilovolts = key("The high winding at its tap. Default: its bus's")
    lv_kv: Kilovolts = key("The low winding at its tap. Default: its bus's")
    shift_deg: Annotated[Any, Number(-360, 360)] = key("The low side's lag, in place of the clock")
    eddy_loss_pct: EddyLoss = key("Its eddy loss over its I²R loss, for the derating. Default: 15")

    @property
    def clock(self) -> int:
        """With `shift_deg`, that of the nearest plain windings."""
        windings, clock = self.vector_group
        if self.shift_deg is None:
            return clock
        is_odd = windings.count("delta") == 1
        return (2 * round((self.shift_deg / 30 - is_odd) / 2) + is_odd) % 12

    @model_validator(mode="after")
    def _check(self) -> Self:
        is_odd = self.vector_group[0].count("delta") == 1
        if self.clock is None:
            raise ValueError("vector_group has no clock number. Add it, or give shift_deg")
        if self.clock % 2 != is_odd:
            pair, kind = ("a delta and a star", "odd") if is_odd else ("two alike", "even")
            raise ValueError(
                f"vector_group cannot be wound: with {pair}, the clock number is {kind}. Check the "
                f"nameplate; {'1 and 11 are' if is_odd else '0 is'} usual"
            )
        return self


class LineTable(Assuming, Growing):
    needs = ((("r_ohm", "x_ohm"), ("length_km", "r_ohm_per_km", "x_ohm_per_km")),)
    may = (("c_uf", "c_uf_per_km"), ("r0_ohm", "r0_ohm_per_km"), ("x0_ohm", "x0_ohm_per_km"))
    name: Name
    from_bus: Name
    to_bus: Name
    r_ohm: NotNegative = key("Per phase, of the whole length")
    x_ohm: NotNegative = key("Per phase at the fundamental, of the whole length")
    c_uf: NotNegative = key("Each phase to ground, of the whole length")
    r0_ohm: NotNegative = key("Zero sequence, of the whole length. Default: the same")
    x0_ohm: NotNegative = key("Zero sequence, of the whole length. Default: the same")
    length_km: Positive = key("Goes with the values for each km")
    r_ohm_per_km: NotNegative = key("Per phase")
    x_ohm_per_km: NotNegative = key("Per phase at the fundamental")
    c_uf_per_km: NotNegative = key("Each phase to ground")
    r0_ohm_per_km: NotNegative = key("Zero sequence")
    x0_ohm_per_km: NotNegative = key("Zero sequence")
    sections: Annotated[Any, Number(1, MOST_LINE_SECTIONS, whole=True)] = key(
        "Equal pi sections. Default: enough for the highest order"
    )

    def whole(self, name: str, default: float = 0.0) -> float:
        """A value of the whole length, however it was given."""
        given, per_km = getattr(self, name), getattr(self, f"{name}_per_km")
        return (
            given if given is not None else default if per_km is None else per_km * self.length_km
        )

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name in self.given():
            if name.endswith("_per_km") and self.length_km is None:
                raise ValueError(f"{name} needs length_km. Or give {name.removesuffix('_per_km')}")
        return self


class GeneratorTable(Assuming, Growing):
    may = (("q_kvar", ("voltage_pct", "min_kvar", "max_kvar")),)
    name: Name
    bus: Name = key("Default: the supply's")
    inverter: Annotated[Any, Flag()] = key("It is open to harmonics, with no impedance", False)
    kva: Positive = key("Of a machine: its three-phase rating")
    subtransient_pct: Percentage = key("Of a machine: its impedance to harmonics, on that base")
    x_over_r: XOverR = key("Of that impedance; inf is lossless")
    p_kw: Annotated[Any, ANY_SIGN] = key("Delivered, three-phase", 0.0)
    q_kvar: Annotated[Any, ANY_SIGN] = key("Delivered, three-phase", 0.0)
    voltage_pct: Operating = key("In place of q_kvar: it holds its bus at this percent of nominal")
    min_kvar: _KvarLimit = key("The least that it delivers for that; -inf is no limit")
    max_kvar: _KvarLimit = key("The most that it delivers for that; inf is no limit")

    @model_validator(mode="after")
    def _check(self) -> Self:
        given, machine = self.given(), ("kva", "subtransient_pct", "x_over_r")
        if self.inverter:
            for name in (name for name in (*machine, *Growing.model_fields) if name in given):
                raise ValueError(f"{name} belongs to a machine. Remove it, or inverter = true")
        else:
            for name in (name for name in machine if name not in given):
                raise ValueError(f"{name} is missing. Add it, or for no impedance, inverter = true")
        if self.voltage_pct and not self.max_kvar - self.min_kvar >= 0:
            raise ValueError("min_kvar is above max_kvar. Swap them; absorbed kvar is negative")
        return self


class _AnyTable(Rule):
    def check(self, value: Any) -> Any:
        if not isinstance(value, dict):
            raise ValueError(f"{shown(value)} is not a table. Write {{ key = value, ... }}")
        return value

    def json_schema(self) -> dict[str, Any]:
        return {"type": "object"}


class CaseTable(Table):
    name: Name
    off: Annotated[Any, ListOf(NAME, 0, MOST_ELEMENTS)] = key("Names of elements", [])
    scale: Annotated[Any, ByName(Number(0, 1000))] = key("A factor for each load named", {})
    steps: Annotated[Any, ByName(Number(0, 1e6, whole=True))] = key(
        "How many steps of each bank or branch named are on. Default: all", {}
    )
    supply: Annotated[Any, _AnyTable()] = key("Keys that replace the supply's", {})
