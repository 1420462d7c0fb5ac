"""The tables of the supply, the loads and the prices."""

import math
from typing import Annotated, Any, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from harmsim.circuit.terms import Prices
from harmsim.circuit.tree import Growth
from harmsim.circuit.units import PHASE_V_PER_KV, PHASES
from harmsim.study.table import Table, check_known, check_unique
from harmsim.study.values import (
    ANY_SIGN,
    NAME,
    NOT_NEGATIVE,
    POSITIVE,
    Flag,
    ListOf,
    Number,
    Text,
    Word,
)

HIGHEST_ORDER, MOST_SOURCES = 500, 1000
_INTERHARMONICS = ": the model has whole harmonics only"

Positive = Annotated[Any, POSITIVE]
NotNegative = Annotated[Any, NOT_NEGATIVE]
Angle = Annotated[Any, Number(-1e6, 1e6)]
Kilovolts = Annotated[Any, Number(0, 2000, above=True, hint=", in kilovolts")]
Percentage = Annotated[Any, Number(0, 100, above=True)]
Operating = Annotated[Any, Number(50, 150, hint=", in percent")]
XOverR = Annotated[Any, Number(or_infinite=True)]
Wires = Annotated[Any, Number(3, 4, whole=True)]
Name = Annotated[Any, NAME]
EddyLoss = Annotated[Any, Number(0, 100)]
_MOTOR_KEYS = ("kva", "starting_ratio", "x_over_r")


def key(description: str, default: Any = None) -> Any:
    """An optional key, or with `...` a required one. Editors show the description."""
    return Field(default, description=description)


def _check_orders(harmonics: list[Any]) -> None:
    check_unique((h.order for h in harmonics), "in harmonics, order", "Give each order once")


class Assuming(Table):
    assumed: Annotated[Any, ListOf(Text(), 0, 100)] = key(
        "This table's keys whose values are guesses. A pass is in doubt while any is listed", []
    )

    @field_validator("assumed", mode="after")
    @classmethod
    def _check_assumed(cls, given: list[str]) -> list[str]:
        keys = [x.strip().lower() for x in given]
        check_known(keys, cls.model_fields)
        return list(dict.fromkeys(keys))


class Growing(Table):
    r_exponent: Annotated[Any, Number(0, 3)] = key("R grows as the order to this power", 0.0)
    r_share_pct: Annotated[Any, Number(0, 100)] = key("The share of R that grows", 100.0)

    @property
    def growth(self) -> Growth | None:
        grows = self.r_exponent and self.r_share_pct
        return Growth(self.r_exponent, self.r_share_pct / 100) if grows else None


class SupplyHarmonic(Table):
    needs = (("rms_v", "percent"),)
    order: Annotated[Any, Number(2, HIGHEST_ORDER, whole=True, hint=_INTERHARMONICS)]
    rms_v: NotNegative = key("Per phase, rms")
    percent: Annotated[Any, Number(0, 1000)] = key("Of the operating phase voltage")
    angle_deg: Angle = key("Of a sine, with the fundamental at 0", 0.0)


class Nameplate(Table):
    kva: Positive = key("Three-phase rating", ...)
    impedance_pct: Percentage = key("From the nameplate", ...)
    x_over_r: XOverR = key("Reactance over resistance", ...)
    eddy_loss_pct: EddyLoss = key("Its eddy loss over its I²R loss, for the derating. Default: 15")


class Measured(Table):
    """The keys that choose what is read from a spectrum's file."""

    channel: Annotated[Any, Text(or_number=True)] = key("Which one, where the file holds several")
    unit: Annotated[Any, Word(("percent", "rms"))] = key("Of a table that does not say")
    highest_order: Annotated[Any, Number(2, HIGHEST_ORDER, whole=True)] = key("Of a recording")
    subgroups: Annotated[Any, Flag()] = key("Group a recording's lines as a meter does", False)
    percentile: Percentage = key("Of a meter's log", 95.0)


class SupplyTable(Assuming, Growing, Measured):
    needs = (("voltage_kv", "phase_voltage_v"),)
    may = ((("r_ohm", "x_ohm"), ("short_circuit_mva", "x_over_r")),)
    frequency_hz: Annotated[Any, Number(1, 2000)] = key("The fundamental", ...)
    voltage_kv: Kilovolts = key("Nominal bus voltage, line to line")
    phase_voltage_v: Annotated[Any, Number(0, 2e6, above=True)] = key("Nominal, line to neutral")
    r_ohm: NotNegative = key("Per phase, referred to the bus")
    x_ohm: NotNegative = key("Per phase at the fundamental, referred to the bus")
    short_circuit_mva: Positive = key("Three-phase, ahead of any transformer")
    x_over_r: XOverR = key("Of the short-circuit impedance")
    transformer: Nameplate | None = key("In series with the supply, or alone on an infinite bus")
    harmonics: list[SupplyHarmonic] = key("The supply's own distortion", [])
    spectrum: Annotated[Any, Text()] = key("The same from a file, by its path from the study")
    bus: Name = key("The name of its bus, which is the point of common coupling", "bus")
    operating_pct: Operating = key(
        "Its voltage over nominal; with a load flow, that of its bus", 100.0
    )
    load_flow: Annotated[Any, Flag()] = key("Whether loads keep their power", False)
    wires: Wires = key("With 4, its triplens are zero sequence; with 3, positive. Default: 4")

    @property
    def nominal_v(self) -> float:
        return self.phase_voltage_v or self.voltage_kv * PHASE_V_PER_KV

    @property
    def omega_rad_s(self) -> float:
        return 2 * math.pi * self.frequency_hz

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_orders(self.harmonics)
        for name in (name for name in Measured.model_fields if name in self.given()):
            if self.spectrum is None:
                raise ValueError(f"{name} chooses from a file. Add spectrum, or remove it")
        if self.r_ohm is None and self.short_circuit_mva is None and self.transformer is None:
            raise ValueError(
                "the impedance is missing. Give r_ohm with x_ohm, short_circuit_mva with "
                "x_over_r, or a transformer"
            )
        return self


class LoadHarmonic(Table):
    needs = (("rms_a", "percent"),)
    order: Annotated[Any, Number(1, HIGHEST_ORDER, whole=True, hint=_INTERHARMONICS)]
    rms_a: NotNegative = key("Per phase, rms")
    percent: Annotated[Any, Number(0, 1000)] = key("Of demand_a")
    angle_deg: Angle = key("Of a sine, with its bus's fundamental at 0", 0.0)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.order == 1 and self.percent is not None:
            raise ValueError("order 1 helps to set demand_a, so it has no percent. Give rms_a")
        return self


class Source(Measured):
    needs = (("fundamental_a", "kva"),)
    spectrum: Annotated[Any, Text()] = key("A built-in name, or a path relative to the study", ...)
    fundamental_a: NotNegative = key("This load's own fundamental current, rms")
    kva: NotNegative = key("The same, as three-phase kVA at nominal voltage")
    angle_deg: Angle = key("Of its fundamental; negative when it lags", 0.0)

    def drawn_a(self, phase_v: float) -> float:
        return self.fundamental_a if self.kva is None else 1e3 * self.kva / (PHASES * phase_v)


class LoadTable(Assuming, Growing):
    may = ((("p_kw", "q_kvar"), ("r_ohm", "x_ohm")),)
    name: Name = key("What a case calls it", "load")
    bus: Name = key("Default: the supply's")
    wires: Wires = key("Default: 4 where its bus has a neutral, and else 3")
    model: Annotated[Any, Word(("series", "parallel", "cigre", "motor"))] = key(
        "What the linear load is above the fundamental", "series"
    )
    p_kw: NotNegative = key("Linear load, three-phase, at nominal voltage")
    q_kvar: Annotated[Any, ANY_SIGN] = key("Linear load, three-phase, lagging")
    r_ohm: NotNegative = key("Linear load, per phase")
    x_ohm: NotNegative = key("Linear load, per phase at the fundamental")
    voltage_exponent: Annotated[Any, Number(0, 2)] = key(
        "With a load flow, its kW and kvar go as the voltage to this power. 2 is an impedance", 0.0
    )
    kva: Positive = key("Of a motor: its rating")
    starting_ratio: Annotated[Any, Number(1, 20)] = key("Of a motor: starting over rated current")
    x_over_r: XOverR = key("Of a motor: at standstill")
    demand_a: Positive = key("IEEE 519's maximum demand current. Default: the load's fundamental")
    harmonics: list[LoadHarmonic] = key("Currents that the nonlinear load draws", [])
    source: list[Source] = Field([], max_length=MOST_SOURCES, description="Nonlinear loads")

    @field_validator("q_kvar", mode="after")
    @classmethod
    def _check_lagging(cls, q_kvar: float, info: ValidationInfo) -> float:
        if q_kvar < 0 and info.data.get("model") != "cigre":
            raise ValueError(
                f"{q_kvar:g} is not allowed. Give a number from 0. A capacitor bank is a design's "
                "branch or a [[bank]]"
            )
        return q_kvar

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_orders(self.harmonics)
        if self.r_ohm == 0 and self.x_ohm == 0:
            raise ValueError("r_ohm and x_ohm of 0 short the bus. For no linear load, omit both")
        given = self.given()
        if self.model == "motor":
            for name in (name for name in _MOTOR_KEYS if name not in given):
                raise ValueError(f"a motor needs {', '.join(_MOTOR_KEYS)}. Add {name}")
        else:
            for name in (name for name in (*_MOTOR_KEYS, *Growing.model_fields) if name in given):
                raise ValueError(f'{name} belongs to a motor. Add model = "motor", or remove it')
        if self.model == "cigre" and not (self.p_kw or self.r_ohm):
            raise ValueError("the cigre model is sized by the load's real power. Give p_kw above 0")
        return self


class Cost(Table):
    currency: Annotated[Any, Text(most=20)] = key("Of these prices, as a report should print it")
    capacitor_per_kvar: NotNegative = key("Price", Prices.capacitor_per_kvar)
    reactor_per_kvar: NotNegative = key("Price", Prices.reactor_per_kvar)
    energy_per_kwh: NotNegative = key("Price of the filter's losses", Prices.energy_per_kwh)
    interest_pct: Annotated[Any, Number(0, 100)] = key("A year", Prices.interest_pct)
    lifetime_years: Annotated[Any, Number(0, 200)] = key("Of the filter", Prices.lifetime_years)
    utilization_pct: Annotated[Any, Number(0, 100)] = key("Time in service", Prices.utilization_pct)
