"""What a plant is made of. An element names its buses, and its trees are per phase."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

from harmsim.circuit.tree import Network, resized
from harmsim.circuit.units import PHASE_V_PER_KV, Phasor, Value

LONGEST_DELAY_US = 2000.0

Connection: TypeAlias = Literal["grounded-wye", "ungrounded-wye", "delta"]
GROUNDED: Connection = "grounded-wye"


@dataclass(frozen=True)
class Bus:
    name: str
    nominal_v: float  # line to neutral

    @property
    def nominal_kv(self) -> float:
        return self.nominal_v / PHASE_V_PER_KV


@dataclass(frozen=True)
class Share:
    """A part of a source's harmonic whose angle nobody gave, at the angle that stands in for it."""

    order: int
    phasor: Phasor
    follows: bool = False  # it is from a spectrum with no angles, which never cancels a neighbor


def _turned(
    totals: Mapping[int, Phasor], shares: Sequence[Share], phasors: Sequence[Phasor]
) -> tuple[dict[int, Phasor], tuple[Share, ...]]:
    moved, pairs = dict(totals), list(zip(shares, phasors, strict=True))
    for share, phasor in pairs:
        moved[share.order] = moved[share.order] + (phasor - share.phasor)
    return moved, tuple(replace(share, phasor=phasor) for share, phasor in pairs)


def scaled_shares(shares: Sequence[Share], factor: Value) -> tuple[Share, ...]:
    return tuple(replace(share, phasor=share.phasor * factor) for share in shares)


@dataclass(frozen=True)
class Supply:
    """A grounded source behind its impedance. Under a load flow, `volts[1]` is the PCC's."""

    impedance: Network
    volts: Mapping[int, Phasor]  # by order, the fundamental included
    has_neutral: bool = True  # its triplens are zero sequence, and else positive
    unknown: tuple[Share, ...] = ()  # of `volts`
    rated_a: float | None = None  # of a transformer that is part of the impedance
    eddy_loss_pct: float | None = None

    def with_shares(self, phasors: Sequence[Phasor]) -> "Supply":
        volts, unknown = _turned(self.volts, self.unknown, phasors)
        return replace(self, volts=volts, unknown=unknown)


@dataclass(frozen=True)
class Line:
    """Equal pi sections. The values are those of the whole length."""

    name: str
    ends: tuple[str, str]
    impedance: Network
    zero_sequence: Network
    shunt_f: float = 0.0
    sections: int = 1


@dataclass(frozen=True)
class Transformer:
    """Two windings, the high one first, with all the leakage on the low side."""

    name: str
    ends: tuple[str, str]
    windings: tuple[Connection, Connection]
    clock: int
    shift_deg: float  # the low side's lag: 30 times the clock, but for a phase-shifting winding
    ratio: float  # of the rated voltages, high over low
    impedance: Network
    rated_a: float  # of the low side
    eddy_loss_pct: float | None = None  # of its I²R loss, at rated current


Link: TypeAlias = Line | Transformer


@dataclass(frozen=True)
class Regulator:
    """A generator holds its bus at this share of nominal, with the vars per phase that it has."""

    per_unit_v: float
    min_var: float
    max_var: float


@dataclass(frozen=True)
class Load:
    """A linear part and a nonlinear one, or a generator. Angles count from its own bus's."""

    name: str
    bus: str
    has_neutral: bool = True
    fundamental: Network | None = None
    harmonic: Network | None = None  # the linear part above the fundamental
    power_va: complex = 0j  # what the linear part draws, per phase, at nominal voltage
    drawn_a: Mapping[int, Phasor] = field(default_factory=dict)
    is_generator: bool = False
    unknown: tuple[Share, ...] = ()  # of `drawn_a`
    voltage_exponent: float = 0.0  # of `power_va`, under a load flow
    regulator: Regulator | None = None  # `power_va` then has the watts alone

    def flow_va(self, per_unit_v: Value) -> Phasor:
        """What the linear part draws under a load flow, at this share of the nominal voltage."""
        return self.power_va * per_unit_v**self.voltage_exponent

    def with_shares(self, phasors: Sequence[Phasor]) -> "Load":
        drawn_a, unknown = _turned(self.drawn_a, self.unknown, phasors)
        return replace(self, drawn_a=drawn_a, unknown=unknown)

    @property
    def known_a(self) -> Mapping[int, Phasor]:
        return self.with_shares([0j] * len(self.unknown)).drawn_a

    def linear_part(self) -> "Load":
        return replace(self, drawn_a={}, unknown=())

    def times(self, factor: float) -> "Load":
        fundamental, harmonic = (
            resized(tree, factor) if tree and factor else None
            for tree in (self.fundamental, self.harmonic)
        )
        return replace(
            self,
            fundamental=fundamental,
            harmonic=fundamental if self.harmonic is self.fundamental else harmonic,
            power_va=self.power_va * factor,
            drawn_a={order: amps * factor for order, amps in self.drawn_a.items()},
            unknown=scaled_shares(self.unknown, factor),
        )


@dataclass(frozen=True)
class Controller:
    """A hybrid's source: gain times the current that feeds its bus. With no notch it is ideal."""

    gain_ohm: Value
    notch_hz: Value | None = None
    delay_us: Value = 0.0


@dataclass(frozen=True)
class Rating:
    """A capacitor's nameplate. It does not follow the capacitor's tolerance."""

    rated_kv: Value | None  # None: not judged
    susceptance_s: Value
    in_delta: bool = False
    sets_size: bool = False  # the study gives its kvar at `rated_kv`, so that moves its farads too


@dataclass(frozen=True)
class Branch:
    """A design's branch, labeled by its number, or an installed bank, labeled by its name."""

    label: str
    bus: str
    kind: str
    network: Network
    ratings: Mapping[str, Rating]
    controller: Controller | None = None
    connection: Connection = GROUNDED
    steps: int = 1
    name: str | None = None  # what a case calls it
    steps_on: Mapping[str, int] = field(default_factory=dict)  # by case, where fewer are on
    reuses_bank: bool = False  # its capacitors are those of the installed bank of its name

    @property
    def has_neutral(self) -> bool:
        return self.connection == GROUNDED

    @property
    def has_new_capacitors(self) -> bool:
        """Whether they are to be bought, so that their rating is the designer's to choose."""
        return self.label.isdigit() and not self.reuses_bank

    def with_steps(self, count: int) -> "Branch":
        """The branch that `count` of its steps make, at least one."""
        if count == self.steps:
            return self
        share = count / self.steps
        ratings = {
            name: replace(rating, susceptance_s=share * rating.susceptance_s)
            for name, rating in self.ratings.items()
        }
        return replace(self, network=resized(self.network, share), ratings=ratings, steps=count)


@dataclass(frozen=True)
class Bridge:
    """A six-pulse rectifier. Without a firing angle its valves are diodes."""

    bus: str
    line_h: float
    choke_h: float
    capacitor_f: float
    load_ohm: float
    firing_deg: float | None = None
