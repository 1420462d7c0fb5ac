"""One series/parallel tree of R, L and C describes every network."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

import numpy as np

# A float for one design, or an array with one entry for each candidate.
Value: TypeAlias = Any


@dataclass(frozen=True)
class Part:
    """A resistor (ohms), reactor (henries) or capacitor (farads), per phase of the wye."""

    kind: Literal["R", "L", "C"]
    name: str
    value_si: Value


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


def parts_of(network: Network) -> Iterator[Part]:
    if isinstance(network, Part):
        yield network
    else:
        for member in network.members:
            yield from parts_of(member)


def map_values(network: Network, new_value: Callable[[Part], Value]) -> Network:
    """The same topology with other values."""
    if isinstance(network, Part):
        return replace(network, value_si=new_value(network))
    return replace(network, members=tuple(map_values(m, new_value) for m in network.members))


def is_wire(network: Network) -> bool:
    """Whether the network has no impedance at any frequency, for every candidate."""
    if isinstance(network, Part):
        return bool(np.all(network.value_si == (np.inf if network.kind == "C" else 0)))
    rule = all if isinstance(network, Series) else any
    return rule(is_wire(member) for member in network.members)
