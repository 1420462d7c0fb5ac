"""The values that a study's keys take: numbers within bounds, free parameters, and words."""

import math
from dataclasses import dataclass
from typing import Any

from pydantic_core import core_schema

from harmsim.errors import suggest

_LARGEST, _SMALLEST = 1e12, 1e-15
MOST_CHOICES = 10_000
_MOST_STEPS = 1e9


@dataclass(frozen=True)
class Free:
    """A parameter for the search to find: a range, a grid from `low`, or sorted choices."""

    low: float
    high: float
    step: float | None = None
    choices: tuple[float, ...] | None = None
    singular: tuple[float, ...] = ()  # ends of the range that no branch may take, such as 0 kvar
    names: tuple[str, ...] = ()  # of buses: the choices are then their places in this list

    @property
    def count(self) -> int | None:
        """How many values it can take; None for a continuous range."""
        if self.choices:
            return len(self.choices)
        if self.step:
            return math.floor((self.high - self.low) / self.step * (1 + 1e-12) + 1e-9) + 1
        return 1 if self.low == self.high else None

    def written(self) -> dict[str, Any]:
        if self.choices:
            return {"choices": list(self.names or self.choices)}
        return {"min": self.low, "max": self.high} | ({"step": self.step} if self.step else {})


class Rule:
    """Pydantic metadata that checks a value in the project's own words."""

    def check(self, value: Any) -> Any:
        raise NotImplementedError

    def json_schema(self) -> dict[str, Any]:
        raise NotImplementedError

    def __get_pydantic_core_schema__(self, *_: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(self.check)

    def __get_pydantic_json_schema__(self, *_: Any) -> dict[str, Any]:
        return self.json_schema()


def shown(value: Any) -> str:
    text = str(value).lower() if isinstance(value, bool) else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def folded(table: dict[Any, Any]) -> dict[str, Any]:
    """A table with its keys in lower case, so that `voltage_kV` reads as `voltage_kv`."""
    lower: dict[str, Any] = {}
    for key, value in table.items():
        if str(key).lower() in lower:
            raise ValueError(f"{key} is given twice, in different letter case. Remove one")
        lower[str(key).lower()] = value
    return lower


@dataclass(frozen=True)
class Number(Rule):
    low: float = 0.0
    high: float = _LARGEST
    above: bool = False  # `low` itself is refused
    below: bool = False  # `high` itself is refused
    whole: bool = False
    hint: str = ""
    or_infinite: bool = False  # of either sign, where `low` is negative

    def check(self, value: Any) -> Any:
        if self.or_infinite and value in (math.inf, math.copysign(math.inf, self.low)):
            return value
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise ValueError(
                f"{shown(value)} is not a number. Write it bare, with no quotes or unit"
            )
        if self.excludes(value) or not self.low <= value <= self.high or (self.whole and value % 1):
            raise ValueError(f"{shown(value)} is not allowed. Give {self._span()}{self.hint}")
        if 0 < abs(value) < _SMALLEST:
            raise ValueError(f"{value} is too small to mean anything. Give {self._span()}")
        return int(value) if self.whole else float(value)

    def excludes(self, end: float) -> bool:
        return (self.above and end == self.low) or (self.below and end == self.high)

    def _span(self) -> str:
        lower = f"above {self.low:g}" if self.above else f"from {self.low:g}"
        upper = f"and below {self.high:g}" if self.below else f"up to {self.high:g}"
        return f"a {'whole ' if self.whole else ''}number {lower} {upper}"

    def json_schema(self) -> dict[str, Any]:
        schema: dict[str, Any] = {"type": "integer" if self.whole else "number"}
        if not (self.or_infinite and self.low < 0):
            schema["exclusiveMinimum" if self.above else "minimum"] = self.low
        if not self.or_infinite:
            schema["exclusiveMaximum" if self.below else "maximum"] = self.high
        return schema


POSITIVE, NOT_NEGATIVE, ANY_SIGN = Number(above=True), Number(), Number(-_LARGEST)


def _inside(key: str, rule: Rule, value: Any) -> Any:
    try:
        return rule.check(value)
    except ValueError as error:
        raise ValueError(f"{key}: {error}") from None


@dataclass(frozen=True)
class FixedOrFree(Rule):
    number: Number

    def check(self, value: Any) -> Any:
        if not isinstance(value, dict):
            return self.number.check(value)
        table = folded(value)
        if set(table) == {"choices"}:
            choices = _inside("choices", ListOf(self.number, 1, MOST_CHOICES), table["choices"])
            return Free(min(choices), max(choices), choices=tuple(sorted(set(choices))))
        if set(table) - {"step"} != {"min", "max"}:
            raise ValueError(
                f"{shown(value)} is not a free parameter. Write {{ min = 1, max = 2 }}, "
                "{ min = 1, max = 2, step = 0.5 } or { choices = [1, 2] }"
            )
        low, high = (_inside(key, self._ends, table[key]) for key in ("min", "max"))
        if low == high:
            _inside("min", self.number, low)
        if low > high:
            raise ValueError(f"min ({low:g}) is above max ({high:g}). Swap them")
        step = _inside("step", POSITIVE, table["step"]) if "step" in table else None
        if step and (high - low) / step > _MOST_STEPS:
            raise ValueError(f"step gives over {_MOST_STEPS:g} values. Leave it out, or widen it")
        singular = tuple(end for end in (low, high) if self.number.excludes(end))
        return Free(low, high, step, singular=singular)

    @property
    def _ends(self) -> Number:
        """A range may end on a singular value, such as 0 kvar: that candidate is infeasible."""
        return Number(self.number.low, self.number.high)

    def json_schema(self) -> dict[str, Any]:
        end, closed = self._ends.json_schema(), {"type": "object", "additionalProperties": False}
        span = {"min": end, "max": end, "step": POSITIVE.json_schema()}
        choices = {"choices": ListOf(self.number, 1, MOST_CHOICES).json_schema()}
        return {
            "anyOf": [
                self.number.json_schema(),
                closed | {"properties": span, "required": ["min", "max"]},
                closed | {"properties": choices, "required": ["choices"]},
            ]
        }


@dataclass(frozen=True)
class ListOf(Rule):
    item: Rule
    least: int
    most: int
    or_one: bool = False  # a single value may stand in place of the list

    def check(self, value: Any) -> Any:
        if not isinstance(value, list):
            if self.or_one:
                return self.item.check(value)
            raise ValueError(
                f"{shown(value)} is not a list. Write its entries in [square brackets]"
            )
        if not self.least <= len(value) <= self.most:
            wanted = self.least if self.least == self.most else f"{self.least} to {self.most}"
            raise ValueError(f"this list has {len(value)} entries. Give {wanted}")
        return [_inside(f"entry {n}", self.item, item) for n, item in enumerate(value, 1)]

    def json_schema(self) -> dict[str, Any]:
        item = self.item.json_schema()
        many = {"type": "array", "items": item, "minItems": self.least, "maxItems": self.most}
        return {"anyOf": [item, many]} if self.or_one else many


@dataclass(frozen=True)
class Word(Rule):
    words: tuple[str, ...]

    def check(self, value: Any) -> Any:
        word = str(value).strip().lower()
        if word not in self.words:
            raise ValueError(f"{shown(value)} is not known. {suggest(word, self.words)}")
        return word

    def json_schema(self) -> dict[str, Any]:
        return {"enum": [int(word) if word.isdigit() else word for word in self.words]}


@dataclass(frozen=True)
class Text(Rule):
    most: int = 1000
    or_number: bool = False

    def check(self, value: Any) -> Any:
        if self.or_number and type(value) is int:
            return str(value)
        if not isinstance(value, str) or not value.strip():
            raise ValueError(f'{shown(value)} is not a name. Write some text in "quotes"')
        if len(value) > self.most:
            raise ValueError(f"this has {len(value)} characters. Give at most {self.most}")
        return value

    def json_schema(self) -> dict[str, Any]:
        kinds = ["string", "integer"] if self.or_number else "string"
        return {"type": kinds, "minLength": 1, "maxLength": self.most}


NAME = Text(or_number=True)


class Flag(Rule):
    def check(self, value: Any) -> Any:
        if not isinstance(value, bool):
            raise ValueError(f"{shown(value)} is not allowed. Write true or false, with no quotes")
        return value

    def json_schema(self) -> dict[str, Any]:
        return {"type": "boolean"}


@dataclass(frozen=True)
class ByName(Rule):
    """A table whose keys are the user's own names, so their letter case stays."""

    value: Rule

    def check(self, value: Any) -> Any:
        if not isinstance(value, dict):
            raise ValueError(f'{shown(value)} is not a table. Write {{ "a name" = value, ... }}')
        return {str(name): _inside(name, self.value, item) for name, item in value.items()}

    def json_schema(self) -> dict[str, Any]:
        return {"type": "object", "additionalProperties": self.value.json_schema()}


@dataclass(frozen=True)
class TableOf(Rule):
    """A table whose keys follow one rule and whose values follow another."""

    key: Rule
    value: Rule

    def check(self, value: Any) -> Any:
        if not isinstance(value, dict) or not value:
            raise ValueError(f"{shown(value)} is not a table. Write {{ name = value, ... }}")
        return {self.key.check(k): _inside(k, self.value, v) for k, v in folded(value).items()}

    def json_schema(self) -> dict[str, Any]:
        names, values = self.key.json_schema(), self.value.json_schema()
        return {"type": "object", "propertyNames": names, "additionalProperties": values}
