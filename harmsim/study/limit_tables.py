"""The tables that say what a plant is judged by."""

from typing import Annotated, Any, Self

from pydantic import model_validator

from harmsim.limits.standards import BUS_STANDARDS
from harmsim.limits.tables import CAPACITOR_PCT, IEEE519_EDITIONS
from harmsim.study.plant_tables import HIGHEST_ORDER, Assuming, Positive, key
from harmsim.study.table import Table
from harmsim.study.values import POSITIVE, Flag, ListOf, Number, Rule, TableOf, Word, shown


class _Order(Rule):
    def check(self, value: Any) -> Any:
        if not value.isdecimal() or not 2 <= int(value) <= HIGHEST_ORDER:
            raise ValueError(
                f"{shown(value)} is not an order. Write whole ones from 2, as {{ 5 = 3.0 }}"
            )
        return int(value)

    def json_schema(self) -> dict[str, Any]:
        return {"pattern": "^[0-9]+$"}


class Standards(ListOf):
    """A list of names, or one alone."""

    def __init__(self, names: tuple[str, ...]) -> None:
        super().__init__(Word(names), 0, 2 * len(names), or_one=True)

    def check(self, value: Any) -> Any:
        return list(dict.fromkeys(super().check(value if isinstance(value, list) else [value])))


class Own(Table):
    thd_v_pct: Positive = key("Voltage THD")
    tdd_pct: Positive = key("The current's harmonics over demand_a")
    v_pct: Annotated[Any, TableOf(_Order(), POSITIVE)] = key("By order: { 5 = 3.0 }", {})
    i_a: Annotated[Any, TableOf(_Order(), POSITIVE)] = key("By order, in amperes: { 5 = 40 }", {})

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.given():
            raise ValueError("this table has no limit. Give thd_v_pct, tdd_pct, v_pct or i_a")
        return self


class Limits(Assuming):
    ieee519: Annotated[Any, Word(tuple(map(str, IEEE519_EDITIONS)))] = key("Edition", 2022)
    demand_a: Positive = key("The maximum demand current at the PCC. Default: the loads' own")
    pcc: Annotated[Any, Standards(BUS_STANDARDS)] = key("The standards at the PCC", ["ieee519"])
    own: Own | None = key("A utility's own figures, which are the standard `own`")
    capacitors: Annotated[Any, Word(tuple(CAPACITOR_PCT))] = key("Their standard", "ieee18")
    generates: Annotated[Any, Flag()] = key(
        "Whether IEEE 519's strictest row applies. Default: where a case exports power"
    )
    pulses: Annotated[Any, Number(6, 96, whole=True)] = key(
        "Of the converters, for IEEE 519's multiplier. Default: 12 where all are twelve-pulse"
    )
    unknown_angles: Annotated[Any, Word(("worst", "iec", "zero"))] = key(
        "How harmonics with no angle add: at their worst, by the summation law, or as if at 0"
    )
    voltage_base: Annotated[Any, Word(("fundamental", "nominal"))] = key(
        "What percent voltages are of. Default: the fundamental"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.pulses and self.pulses % 6:
            raise ValueError(f"pulses is {self.pulses}. Give a multiple of 6, such as 12 or 18")
        return self
