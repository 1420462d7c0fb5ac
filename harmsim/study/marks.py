"""What a study says of itself: which of its values are assumed, and what it leaves out."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from harmsim.circuit.case import Case
from harmsim.study.schema import ELEMENTS, StudyFile
from harmsim.text import listed

_MOST_NAMED = 4
_OF_ZERO_SEQUENCE = ("r0_", "x0_")


def few(words: Iterable[str]) -> str:
    """As in "a, b, c, d and 7 more"."""
    shown = list(words)
    if shown[_MOST_NAMED + 1 :]:
        shown[_MOST_NAMED:] = [f"{len(shown) - _MOST_NAMED:,} more"]
    return listed(shown)


@dataclass(frozen=True)
class Marks:
    """In words. They have no other value to try, so any pass rests on them."""

    assumed: tuple[str, ...] = ()
    left_out: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.assumed or self.left_out)

    @property
    def notes(self) -> list[str]:
        keys = listed([key for key, marked in vars(self).items() if marked])
        said = f"Every verdict, a failure too, rests on what the study lists as {keys}."
        return [said] if keys else []


def marks_in(study: StudyFile, cases: Sequence[Case]) -> Marks:
    has_zero_sequence = any(case.plant.triplens(with_neutral=True) for case in cases)
    singles = (("[supply]", study.supply), ("[limits]", study.limits))
    assumed = [f"{listed(table.assumed)} of {name}" for name, table in singles if table.assumed]
    owners = defaultdict(list)
    for table in (table for kind in ELEMENTS for table in getattr(study, kind)):
        keys = [
            x for x in table.assumed if has_zero_sequence or not x.startswith(_OF_ZERO_SEQUENCE)
        ]
        if keys:
            owners[listed(keys)].append(repr(table.name))
    assumed += [f"{keys} of {few(names)}" for keys, names in owners.items()]
    return Marks(tuple(assumed), tuple(study.left_out))
