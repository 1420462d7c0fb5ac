"""One series/parallel tree of R, L and C describes every network."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from harmsim.circuit.units import Value


@dataclass(frozen=True)
class Growth:
    """How a resistance rises with the order, as skin and eddy losses make it."""

    exponent: float
    share: float = 1.0

    def factor(self, order: Value) -> Value:
        return 1 - self.share + self.share * order**self.exponent


@dataclass(frozen=True)
class Part:
    """A resistor (ohms), reactor (henries) or capacitor (farads), per phase of the wye."""

    kind: Literal["R", "L", "C"]
    name: str
    value_si: Value
    growth: Growth | None = None

    @property
    def needs_own_order(self) -> bool:
        """Whether no real part is this one at two orders: it grows, or is a negative reactance."""
        return bool(self.growth) or (self.kind == "L" and bool(np.any(self.value_si < 0)))


@dataclass(frozen=True)
class Series:
    """Members listed from the bus side to the neutral side."""

    members: tuple["Network", ...]


@dataclass(frozen=True)
class Parallel:
    members: tuple["Network", ...]


Network: TypeAlias = Part | Series | Parallel


def resistor(name: str, ohm: Value) -> Part:
    return Part("R", name, ohm)


def reactor(name: str, henry: Value) -> Part:
    return Part("L", name, henry)


def capacitor(name: str, farad: Value) -> Part:
    return Part("C", name, farad)


def series(*members: Network) -> Series:
    return Series(members)


def parallel(*members: Network) -> Parallel:
    return Parallel(members)


def coil(ohm: Value, henry: Value, growth: Growth | None = None) -> Series:
    """A resistance and an inductance in series, as a supply, a line or a winding has."""
    return series(Part("R", "R", ohm, growth if np.any(ohm) else None), reactor("L", henry))


def parts_of(network: Network) -> Iterator[Part]:
    if isinstance(network, Part):
        yield network
    else:
        for member in network.members:
            yield from parts_of(member)


def arms_of(network: Network) -> tuple[Network, ...]:
    """The paths that join its two ends."""
    return network.members if isinstance(network, Parallel) else (network,)


def total_si(network: Network, kind: str) -> Value:
    """The ohms or the henries of a coil."""
    return sum(part.value_si for part in parts_of(network) if part.kind == kind)


def map_parts(network: Network, new_part: Callable[[Part], Part]) -> Network:
    """The same topology with other parts."""
    if isinstance(network, Part):
        return new_part(network)
    return type(network)(tuple(map_parts(member, new_part) for member in network.members))


def map_values(network: Network, new_value: Callable[[Part], Value]) -> Network:
    return map_parts(network, lambda p: Part(p.kind, p.name, new_value(p), p.growth))


def resized(network: Network, factor: Value) -> Network:
    """The network that draws `factor` times the current."""
    return map_values(network, lambda p: p.value_si * (factor if p.kind == "C" else 1 / factor))


def is_wire(network: Network) -> bool:
    """Whether the network has no impedance at any frequency, for every candidate."""
    if isinstance(network, Part):
        wired = network.value_si == (np.inf if network.kind == "C" else 0)
        return wired if isinstance(wired, bool) else bool(wired.all())
    rule = all if isinstance(network, Series) else any
    return rule(is_wire(member) for member in network.members)
