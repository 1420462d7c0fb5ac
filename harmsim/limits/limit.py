"""A value held against its limit."""

from dataclasses import dataclass

from harmsim.circuit.tree import Value

# A value typed exactly at its limit may come out one rounding error above it.
ROUNDING = 1e-9


@dataclass(frozen=True)
class Limit:
    """`value` may not exceed `limit`. Both are percentages; `value` may be a batch."""

    name: str
    standard: str
    value: Value
    limit: float

    @property
    def broken(self) -> Value:
        return self.value > self.limit * (1 + ROUNDING)
