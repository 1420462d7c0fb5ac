"""A limit in an engineer's words."""

import re
from typing import NamedTuple

from harmsim.circuit.terms import Terms
from harmsim.doubts.reading import STEADY_STATE
from harmsim.limits import ieee519
from harmsim.limits.limit import Limit
from harmsim.reports.names import DUTY_CAPTIONS, limit_phrase
from harmsim.reports.words import Worded, apart, shown
from harmsim.results.result import Result
from harmsim.text import figure, ordinal


class Harmonic(NamedTuple):
    """What a limit on a bus's voltage or on the source current measures."""

    quantity: str  # v or i
    order: int | None  # None: the total
    bus: str | None  # None: a limit of the PCC's


def harmonic_of(limit: Limit) -> Harmonic | None:
    if not limit.signal or limit.capacitor:
        return None
    bus, _, own = limit.name.rpartition(".")
    if single := re.fullmatch(r"([vi])(\d+)", own):
        return Harmonic(single[1], int(single[2]), bus or None)
    return Harmonic("v" if own == "thd_v" else "i", None, bus or None)


def in_percent(limit: Limit, terms: Terms) -> tuple[float, float]:
    """A harmonic's value and limit. Amperes become percent of the demand current."""
    scale = 1 if limit.unit == "%" else 100 / terms.demand_a
    return float(scale * limit.value), float(scale * limit.limit)


def with_edition(standard: str, terms: Terms) -> str:
    return f"{standard}-{terms.ieee519_edition}" if standard == ieee519.STANDARD else standard


def subject(limit: Limit) -> str:
    """What it measures, to follow `the`."""
    if label := limit.capacitor:
        duty = DUTY_CAPTIONS.get(limit.name.rpartition(".")[2], "sum of the harmonic crests")
        return f"{duty} of capacitor {label}"
    if not (harmonic := harmonic_of(limit)):
        return limit_phrase(limit.name)
    if harmonic.order is None:
        return "voltage THD" if harmonic.quantity == "v" else "current TDD"
    what = "bus voltage" if harmonic.quantity == "v" else "source current"
    return f"{ordinal(harmonic.order)} harmonic of the {what}"


def where(result: Result, limit: Limit) -> str:
    """Its bus and its case, where the study has several."""
    whole, place = result.whole, ""
    if whole.plant.links and limit.capacitor:
        place = f" at {whole.owner(limit.capacitor).bus!r}"
    elif whole.plant.links and (harmonic := harmonic_of(limit)):
        place = f" at {harmonic.bus or whole.plant.pcc.name!r}"
    return f"{place} in case {limit.case!r}" if limit.case else place


def _figures(limit: Limit) -> tuple[str, str]:
    """Its value and its limit, which never look equal unless they are."""
    return apart(limit.value, [limit.limit]), shown(float(limit.limit), [limit.value])


def against(result: Result, limit: Limit) -> str:
    """Such as "the current TDD is 4.9%, of 5% allowed"."""
    if limit.standard == STEADY_STATE:
        return f"the circuit has no steady state{where(result, limit)}"
    value, allowed = _figures(limit)
    return (
        f"the {subject(limit)} is {value}{limit.unit}{where(result, limit)}, of {allowed}"
        f"{limit.unit} allowed"
    )


def _fault(result: Result, limit: Limit, called: str, value: str, allowed: str) -> str:
    by, place = figure(limit.excess, 3), where(result, limit)
    if not limit.signal:
        bound = f"at {'least' if limit.at_least else 'most'} {limit.limit:g}"
        return f"{called} is {value}{place}; the study requires {bound}, so it misses by {by}."
    over = f"{by} points" if limit.unit == "%" else f"{by}{limit.unit}"
    return (
        f"{called} is {value}{limit.unit}{place}; {limit.standard} allows {allowed}{limit.unit}, "
        f"so it is {over} over."
    )


def fault(result: Result, limit: Limit) -> Worded:
    """A sentence on a broken limit. The terminal's has its short name, and one more digit."""
    if limit.standard == STEADY_STATE:
        return Worded(f"The circuit has no steady state{where(result, limit)}.")
    called = f"The {subject(limit)}"
    short = f"{called} ({limit.name})" if limit.signal else limit.name
    return Worded(
        _fault(result, limit, short, figure(limit.value, 4), figure(limit.limit, 4)),
        _fault(result, limit, called, *_figures(limit)),
    )
