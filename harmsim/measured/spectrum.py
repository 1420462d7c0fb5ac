"""The harmonics of one signal, and where they came from."""

import math
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

MOST_ORDER = 500


@dataclass(frozen=True)
class Harmonic:
    """The wave sqrt(2) * rms * sin(order * w * t + angle)."""

    order: int
    percent: float  # of the fundamental
    angle_deg: float
    rms: float | None = None  # where the file has it


@dataclass(frozen=True)
class Spectrum:
    harmonics: tuple[Harmonic, ...]  # rising orders, from order 1 at 100 percent
    fundamental_hz: float | None = None  # None for a table
    notes: tuple[str, ...] = ()  # what was read, and what was assumed
    files: tuple[Path, ...] = ()
    rms_unit: str = ""  # "A", "V", or empty where the file does not say
    has_angles: bool = True  # False where no harmonic's angle is known, and all stand at 0
    quantity: str = ""  # of a log: "voltage" or "current". Volts alone may be a clamp's output
    orders_without_angle: frozenset[int] = frozenset()  # their cells are empty; they stand at 0

    def knows_angle(self, order: int) -> bool:
        return self.has_angles and order not in self.orders_without_angle

    @property
    def thd_pct(self) -> float:
        return math.hypot(*(harmonic.percent for harmonic in self.harmonics[1:]))

    def to_dict(self) -> dict[str, Any]:
        return {
            "fundamental_hz": self.fundamental_hz,
            "thd_pct": self.thd_pct,
            "harmonics": [
                {key: value for key, value in asdict(harmonic).items() if value is not None}
                for harmonic in self.harmonics
            ],
            "notes": list(self.notes),
        }

    def table(self) -> "pd.DataFrame":
        """One row for each order, with the columns of the JSON."""
        import pandas as pd

        return pd.DataFrame(self.to_dict()["harmonics"])
