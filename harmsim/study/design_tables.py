"""The tables that describe a design: its branches, and the goal of a search."""

import re
from dataclasses import dataclass
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from harmsim.circuit import foster
from harmsim.circuit.elements import LONGEST_DELAY_US, Branch
from harmsim.circuit.kinds import KINDS
from harmsim.errors import InputError
from harmsim.limits.standards import STANDARDS
from harmsim.solution.indices import INDICES
from harmsim.study.limit_tables import Standards
from harmsim.study.network_tables import MOST_BUSES, MOST_STEPS
from harmsim.study.plant_tables import Assuming, Name, key
from harmsim.study.table import Table, check_known, check_one_way
from harmsim.study.values import (
    ANY_SIGN,
    NAME,
    NOT_NEGATIVE,
    POSITIVE,
    ByName,
    FixedOrFree,
    Free,
    ListOf,
    Number,
    Rule,
    TableOf,
    Text,
    Word,
    folded,
    shown,
)

MOST_BRANCHES, MOST_SECTIONS = 50, 20
_POSITIVE, _NOT_NEGATIVE = FixedOrFree(POSITIVE), FixedOrFree(NOT_NEGATIVE)
_ORDER = FixedOrFree(Number(1, 1000, above=True, hint=": a harmonic order, not hertz"))
_KIND, _INDEX = Word(tuple(KINDS)), Word(tuple(INDICES))
_RATED_KV = FixedOrFree(Number(0, 5000, above=True, hint=", in kilovolts"))


class _PartName(Rule):
    def check(self, value: Any) -> Any:
        if not re.fullmatch(r"c[1-9]\d*", value):
            raise ValueError(f"{shown(value)} is not a capacitor. Use C1, C2 and so on")
        return value.upper()

    def json_schema(self) -> dict[str, Any]:
        return {"pattern": "^C[1-9][0-9]*$"}


class _Ratings(Rule):
    _by_part = TableOf(_PartName(), _RATED_KV)

    def check(self, value: Any) -> Any:
        by_part = isinstance(value, dict) and not {"min", "max", "choices"} & set(folded(value))
        return (self._by_part if by_part else _RATED_KV).check(value)

    def json_schema(self) -> dict[str, Any]:
        return {"anyOf": [_RATED_KV.json_schema(), self._by_part.json_schema()]}


class _BusOrChoices(Rule):
    _choices = ListOf(NAME, 1, MOST_BUSES)

    def check(self, value: Any) -> Any:
        if not isinstance(value, dict):
            return NAME.check(value)
        if set(table := folded(value)) != {"choices"}:
            raise ValueError('write a name, or for a search { choices = ["one bus", "another"] }')
        names = tuple(dict.fromkeys(self._choices.check(table["choices"])))
        return Free(0, len(names) - 1, choices=tuple(range(len(names))), names=names)

    def json_schema(self) -> dict[str, Any]:
        listed = {"properties": {"choices": self._choices.json_schema()}, "required": ["choices"]}
        return {"anyOf": [NAME.json_schema(), {"type": "object"} | listed]}


def _sectioned(item: Rule) -> Rule:
    return ListOf(item, 1, MOST_SECTIONS, or_one=True)


class BranchTable(Table):
    kind: Annotated[Any, _KIND]
    name: Name = key("What a case calls it")
    bus: Annotated[Any, _BusOrChoices()] = key("Default: the supply's")
    steps: Annotated[Any, Number(1, MOST_STEPS, whole=True)] = key(
        "Equal; the sizes are their sum", 1
    )
    steps_on: Annotated[Any, ByName(Number(0, MOST_STEPS, whole=True))] = key(
        "How many steps are on in each case named"
    )
    bank: Name = key("In place of a size: the installed bank whose capacitors get these reactors")
    xc_ohm: Annotated[Any, _POSITIVE] = key("C1's reactance at the fundamental, wye equivalent")
    c_uf: Annotated[Any, _sectioned(_POSITIVE)] = key("Per phase; a list for the multi kinds")
    q_kvar: Annotated[Any, _POSITIVE] = key("Three-phase, at nominal voltage")
    nameplate_kvar: Annotated[Any, _POSITIVE] = key("C1's three-phase kvar at rated_kv")
    connection: Annotated[Any, Word(("wye", "grounded-wye", "ungrounded-wye", "delta"))] = key(
        "wye is grounded. With delta, c_uf is one leg"
    )
    xl_ohm: Annotated[Any, _NOT_NEGATIVE] = key("L1's reactance at the fundamental")
    l_mh: Annotated[Any, _sectioned(_NOT_NEGATIVE)] = key("Per phase; a list for the multi kinds")
    tuning: Annotated[Any, _ORDER] = key("The harmonic order of the series resonance")
    detuning_pct: Annotated[Any, FixedOrFree(Number(0, 100, below=True))] = key("XL, percent of XC")
    r_ohm: Annotated[Any, _sectioned(_NOT_NEGATIVE)] = key("Per phase; a list for the multi kinds")
    quality: Annotated[Any, _sectioned(_POSITIVE)] = key("X0 / R, or R / X0 for a damped kind")
    reactor_quality: Annotated[Any, _POSITIVE] = key("X0 over the reactor's own resistance, R2")
    tunings: Annotated[Any, ListOf(_ORDER, 1, MOST_SECTIONS)] = key("Rising harmonic orders")
    antiresonances: Annotated[Any, ListOf(_ORDER, 0, MOST_SECTIONS)] = key("One between each two")
    gain_ohm: Annotated[Any, _NOT_NEGATIVE] = key("The hybrid's volts for each source ampere")
    notch_hz: Annotated[Any, FixedOrFree(Number(0.1, 1000))] = key(
        "Width of the controller's notch"
    )
    delay_us: Annotated[Any, FixedOrFree(Number(0, LONGEST_DELAY_US))] = key("Needs notch_hz")
    rated_kv: Annotated[Any, _Ratings()] = key("Line to line: a number, or { C1 = ..., C2 = ... }")

    @classmethod
    def check_keys(cls, table: dict[str, Any]) -> None:
        if "kind" not in table:
            check_known(table, cls.model_fields)
            raise ValueError(f"kind is missing. Give one of: {', '.join(KINDS)}")
        try:
            name = _KIND.check(table["kind"])
        except ValueError as error:
            raise ValueError(f"kind {error}") from None
        kind = KINDS[name]
        check_known(table, kind.keys, f"of a {name} branch")
        for ways in kind.needs + kind.may:
            check_one_way(table, ways, required=ways in kind.needs)

    @model_validator(mode="after")
    def _check(self) -> Self:
        table = self.given()
        if KINDS[self.kind].has_sections:
            _check_sections(table)
        for name, value in table.items():
            if isinstance(value, list) and not KINDS[self.kind].has_sections:
                raise ValueError(f"a {self.kind} branch takes no list. Give one number for {name}")
        for name in (
            ("bus", "name", "steps", "steps_on", "connection", "rated_kv") if self.bank else ()
        ):
            if name in table:
                raise ValueError(f"{name} is the installed bank's own. Remove it from this branch")
        if self.kind == "multi-tuned" and self.connection == "delta":
            raise ValueError('a multi-tuned branch has no delta connection. Use "ungrounded-wye"')
        if self.delay_us is not None and self.notch_hz is None:
            raise ValueError("delay_us belongs to a real controller. Add notch_hz, such as 10")
        unrated = self.rated_kv is None or (
            type(self.rated_kv) is dict and "C1" not in self.rated_kv
        )
        if self.nameplate_kvar is not None and unrated:
            raise ValueError("nameplate_kvar holds at the nameplate's voltage. Add rated_kv for C1")
        return self


class BankTable(Assuming, BranchTable):
    name: Name

    @classmethod
    def check_keys(cls, table: dict[str, Any]) -> None:
        super().check_keys({name: value for name, value in table.items() if name != "assumed"})

    def given(self) -> dict[str, Any]:
        """Its keys as a branch."""
        return {name: value for name, value in super().given().items() if name != "assumed"}

    @model_validator(mode="after")
    def _check_installed(self) -> Self:
        for name in sorted({"bank", "steps_on"}.intersection(self.given())):
            raise ValueError(f"{name} belongs to a design's branch. Remove it")
        if self.kind == "hybrid":
            raise ValueError("a bank is passive. Give a hybrid as a design's branch")
        if self.name.strip().isdigit():
            raise ValueError(f'a number names a design\'s branch. Write name = "bank {self.name}"')
        for name, value in self.given().items():
            inner = value.values() if isinstance(value, dict) else value
            if any(
                isinstance(x, Free) for x in (inner if isinstance(value, dict | list) else [value])
            ):
                raise ValueError(
                    f"a bank is already installed, so {name} is not free. Give its value"
                )
        return self


def check_ratings(table: dict[str, Any], branch: Branch, where: str) -> None:
    rated_kv = table.get("rated_kv")
    for name in rated_kv if isinstance(rated_kv, dict) else ():
        if name not in branch.ratings:
            raise InputError(
                f"{where}.rated_kv: this branch has no {name}. Use: {', '.join(branch.ratings)}"
            )


def _check_sections(table: dict[str, Any]) -> None:
    size = "nameplate_kvar" if "nameplate_kvar" in table else "q_kvar"
    check_one_way(table, ((size, "tunings"), ("c_uf", "l_mh")), required=True)
    check_one_way(table, ("antiresonances", "c_uf"), required=False)
    for name in ("c_uf", "l_mh", "r_ohm"):
        if not isinstance(table.get(name, []), list):
            raise ValueError(f"{name} is not a list. Give one entry for each section: [1, 2]")
    lead = "tunings" if "tunings" in table else "c_uf"
    count = len(table[lead])
    for name in ("l_mh", "r_ohm", "quality"):
        if isinstance(table.get(name), list) and len(table[name]) != count:
            raise ValueError(f"{name} has {len(table[name])} entries. Give {count}, as in {lead}")
    if "tunings" in table:
        tunings, antiresonances = table["tunings"], table.get("antiresonances", [])
        if len(antiresonances) != count - 1:
            raise ValueError(f"give {count - 1} antiresonances, one between each two tunings")
        floor: Any = 1.0
        for order in foster.ladder(tunings, antiresonances):
            low, high = (order.low, order.high) if isinstance(order, Free) else (order, order)
            if high <= floor:
                raise ValueError(
                    "tunings and antiresonances do not alternate. List them rising, with one "
                    f"antiresonance strictly between each two tunings ({high:g} follows {floor:g})"
                )
            floor = max(floor, low)


class _Objective(Rule):
    _weights = TableOf(_INDEX, ANY_SIGN)

    def check(self, value: Any) -> Any:
        weights = self._weights.check(value if isinstance(value, dict) else {str(value): 1})
        if not any(weights.values()):
            raise ValueError("every weight is 0. Give an index some weight")
        return weights

    def json_schema(self) -> dict[str, Any]:
        return {"anyOf": [_INDEX.json_schema(), self._weights.json_schema()]}


@dataclass(frozen=True)
class _Span(TableOf):
    def check(self, value: Any) -> Any:
        span = super().check(value)
        if len(span) == 2 and span["min"] > span["max"]:
            raise ValueError(f"min ({span['min']:g}) is above max ({span['max']:g}). Swap them")
        return span


REQUIRE = TableOf(_INDEX, _Span(Word(("min", "max")), ANY_SIGN))


class DesignTable(Table):
    may = (("minimize", "maximize"),)
    name: Annotated[Any, Text()]
    branch: list[BranchTable] = Field([], max_length=MOST_BRANCHES)
    remove: Annotated[Any, ListOf(NAME, 0, 500)] = key("Installed banks that it takes out", [])
    minimize: Annotated[Any, _Objective()] = key("An index, or a table of weights by index")
    maximize: Annotated[Any, _Objective()] = key("An index, or a table of weights by index")
    require: Annotated[Any, REQUIRE] = key("Bounds on indices, for a search", {})
    comply: Annotated[Any, Standards(STANDARDS)] = key("Standards that a search must meet", [])
