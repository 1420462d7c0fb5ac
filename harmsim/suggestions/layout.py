"""A filter's layout and values, and the design that they make."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from harmsim.circuit.elements import GROUNDED
from harmsim.circuit.kinds import DAMPED
from harmsim.study.model import Design
from harmsim.study.values import Free
from harmsim.suggestions.brief import Brief

SIZE, RATING = "nameplate_kvar", "rated_kv"
LOWEST_TUNING, HIGHEST_TUNING = 1.8, 50.0
_DAMPER_QUALITY = Free(0.3, 12.0)  # any sharper, and it is a tuned branch with a needless resistor

Values = Mapping[str, float]  # of one branch, by the names that follow its number: `tunings.1`


@dataclass(frozen=True)
class Slot:
    """One branch, but for its values."""

    kind: str
    bus: str
    is_grounded: bool = False
    bank: str | None = None  # the installed one whose capacitors it takes
    steps: int = 1
    steps_on: tuple[tuple[str, int], ...] = ()  # in the cases that have fewer on


@dataclass(frozen=True)
class Layout:
    """The branches are in the order in which they are switched on."""

    slots: tuple[Slot, ...] = ()
    removed: frozenset[str] = frozenset()  # installed banks


@dataclass(frozen=True)
class Candidate:
    """`miss` is the largest share by which a limit is passed. Less `merit` is better."""

    layout: Layout
    values: tuple[Values, ...] = ()
    cost: float = 0.0
    miss: float = 0.0
    merit: float = 0.0
    scenarios: tuple[tuple[int, Mapping[str, float]], ...] = field(default=(), repr=False)

    def in_order(self) -> "Candidate":
        """The lowest tuning first, as filters are switched on."""
        pairs = sorted(zip(self.layout.slots, self.values, strict=True), key=lambda x: tuning(x[1]))
        layout = replace(self.layout, slots=tuple(slot for slot, _ in pairs))
        return Candidate(layout, tuple(values for _, values in pairs))


def tuning(values: Values) -> float:
    """The lowest. A plain capacitor comes after every tuned branch."""
    return values.get("tuning", values.get("tunings.1", 2 * HIGHEST_TUNING))


def ranges(brief: Brief, slot: Slot) -> dict[str, Free]:
    tuned = Free(LOWEST_TUNING, HIGHEST_TUNING)
    if slot.bank:
        return {"tuning": tuned}
    place = brief.places[slot.bus]
    least_kvar = place.least_nameplate_kvar * slot.steps
    found = {
        SIZE: Free(least_kvar, max(2 * least_kvar, place.nameplate_kvar(place.most_kvar))),
        RATING: Free(0.5 * place.offers[0].rated_kv, place.top_kv),
    }
    return (
        found
        | {
            "capacitor": {},
            "single-tuned": {"tuning": tuned},
            "high-pass": {"tuning": tuned, "quality": _DAMPER_QUALITY},
            "c-type": {"tuning": tuned, "quality": _DAMPER_QUALITY},
            "multi-tuned": dict.fromkeys(("tunings.1", "tunings.2", "antiresonances.1"), tuned),
        }[slot.kind]
    )


def _connection(brief: Brief, slot: Slot, rated_kv: Any) -> str:
    offers = brief.places[slot.bus].offers
    usual = next((x for x in offers if x.rated_kv == rated_kv), offers[-1]).connection
    if slot.is_grounded:
        return GROUNDED
    return "ungrounded-wye" if slot.kind == "multi-tuned" else usual


def table(brief: Brief, slot: Slot, values: Mapping[str, Any]) -> dict[str, Any]:
    """The branch as a study has it."""
    found: dict[str, Any] = {"kind": slot.kind}
    if slot.bank:
        found["bank"] = slot.bank
    else:
        found |= {"bus": slot.bus, "connection": _connection(brief, slot, values[RATING])}
    for name, value in values.items():
        key, _, place = name.partition(".")
        if key == RATING and place:
            continue
        found[key] = [*found.get(key, []), value] if place else value
    if inner := {
        name[len(RATING) + 1 :]: x for name, x in values.items() if name.startswith(f"{RATING}.")
    }:
        found[RATING] = {"C1": values[RATING], **inner}
    if slot.kind != "capacitor":
        is_damped = slot.kind in DAMPED
        found["reactor_quality" if is_damped else "quality"] = brief.wishes.quality
    if slot.steps > 1:
        found["steps"] = slot.steps
    return found | ({"steps_on": dict(slot.steps_on)} if slot.steps_on else {})


def design_of(brief: Brief, layout: Layout, values: Sequence[Mapping[str, Any]]) -> Design:
    tables = tuple(table(brief, slot, own) for slot, own in zip(layout.slots, values, strict=True))
    gone = [*layout.removed, *(slot.bank for slot in layout.slots if slot.bank)]
    return replace(brief.base.without_banks(gone), tables=tables)
