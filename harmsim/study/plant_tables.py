"""The tables that describe the plant."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from harmsim.circuit.model import Prices
from harmsim.limits.tables import IEEE519_EDITIONS
from harmsim.study.table import Table, check_unique
from harmsim.study.values import NOT_NEGATIVE, POSITIVE, Number, Text, Word

HIGHEST_ORDER, MOST_SOURCES = 500, 1000
_INTERHARMONICS = ": the model has whole harmonics only"

Positive = Annotated[Any, POSITIVE]
NotNegative = Annotated[Any, NOT_NEGATIVE]
Angle = Annotated[Any, Number(-1e6, 1e6)]


def key(description: str, default: Any = None) -> Any:
    """An optional key, or with `...` a required one. Editors show the description."""
    return Field(default, description=description)


def _check_orders(harmonics: list[Any]) -> None:
    check_unique((h.order for h in harmonics), "in harmonics, order", "Give each order once")


class SupplyHarmonic(Table):
    needs = (("rms_v", "percent"),)
    order: Annotated[Any, Number(2, HIGHEST_ORDER, whole=True, hint=_INTERHARMONICS)]
    rms_v: NotNegative = key("Per phase, rms")
    percent: Annotated[Any, Number(0, 1000)] = key("Of the nominal phase voltage")
    angle_deg: Angle = key("Of a sine, with the fundamental at 0", 0.0)


class Transformer(Table):
    kva: Positive = key("Three-phase rating", ...)
    impedance_pct: Annotated[Any, Number(0, 100, above=True)] = key("From the nameplate", ...)
    x_over_r: NotNegative = key("Reactance over resistance", ...)


class Supply(Table):
    needs = (("voltage_kv", "phase_voltage_v"),)
    may = ((("r_ohm", "x_ohm"), ("short_circuit_mva", "x_over_r")),)
    frequency_hz: Annotated[Any, Number(1, 2000)] = key("The fundamental", ...)
    voltage_kv: Annotated[Any, Number(0, 2000, above=True, hint=", in kilovolts")] = key(
        "Nominal bus voltage, line to line"
    )
    phase_voltage_v: Annotated[Any, Number(0, 2e6, above=True)] = key("Nominal, line to neutral")
    r_ohm: NotNegative = key("Per phase, referred to the bus")
    x_ohm: NotNegative = key("Per phase at the fundamental, referred to the bus")
    short_circuit_mva: Positive = key("Three-phase, ahead of any transformer")
    x_over_r: NotNegative = key("Of the short-circuit impedance")
    transformer: Transformer | None = key("In series with the supply, or alone on an infinite bus")
    harmonics: list[SupplyHarmonic] = key("The supply's own distortion", [])

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_orders(self.harmonics)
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
    angle_deg: Angle = key("Of a sine, with the supply's fundamental at 0", 0.0)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.order == 1 and self.percent is not None:
            raise ValueError("order 1 helps to set demand_a, so it has no percent. Give rms_a")
        return self


class Source(Table):
    spectrum: Annotated[Any, Text()] = key("A built-in name, or a path relative to the study", ...)
    fundamental_a: NotNegative = key("This load's own fundamental current, rms", ...)
    angle_deg: Angle = key("Of its fundamental; negative when it lags", 0.0)
    channel: Annotated[Any, Text(or_number=True)] = key("Which one, where the file holds several")
    unit: Annotated[Any, Word(("percent", "rms"))] = key("Of a table that does not say")
    highest_order: Annotated[Any, Number(2, HIGHEST_ORDER, whole=True)] = key("Of a recording")


class Load(Table):
    may = ((("p_kw", "q_kvar"), ("r_ohm", "x_ohm")),)
    p_kw: NotNegative = key("Linear load, three-phase, at nominal voltage")
    q_kvar: Annotated[Any, Number(hint=". A capacitor bank is a design's branch")] = key(
        "Linear load, three-phase, lagging"
    )
    r_ohm: NotNegative = key("Linear load, per phase")
    x_ohm: NotNegative = key("Linear load, per phase at the fundamental")
    model: Annotated[Any, Word(("series", "parallel"))] = key("How R and L are joined", "series")
    demand_a: Positive = key("IEEE 519's maximum demand current. Default: the load's fundamental")
    harmonics: list[LoadHarmonic] = key("Currents that the nonlinear load draws", [])
    source: list[Source] = Field([], max_length=MOST_SOURCES, description="Nonlinear loads")

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_orders(self.harmonics)
        if self.r_ohm == 0 and self.x_ohm == 0:
            raise ValueError("r_ohm and x_ohm of 0 short the bus. For no linear load, omit both")
        return self


class Limits(Table):
    ieee519: Annotated[Any, Word(tuple(map(str, IEEE519_EDITIONS)))] = key("Edition", 2022)


class Cost(Table):
    capacitor_per_kvar: NotNegative = key("Price", Prices.capacitor_per_kvar)
    reactor_per_kvar: NotNegative = key("Price", Prices.reactor_per_kvar)
    energy_per_kwh: NotNegative = key("Price of the filter's losses", Prices.energy_per_kwh)
    interest_pct: Annotated[Any, Number(0, 100)] = key("A year", Prices.interest_pct)
    lifetime_years: Annotated[Any, Number(0, 200)] = key("Of the filter", Prices.lifetime_years)
    utilization_pct: Annotated[Any, Number(0, 100)] = key("Time in service", Prices.utilization_pct)
