"""What a command gives for a whole study: its results, or why there are none."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from harmsim.circuit.model import Circuit
from harmsim.phasor import scan
from harmsim.results.records import frame, limit_record
from harmsim.results.result import Result
from harmsim.study.model import Study
from harmsim.study.names import resolved

if TYPE_CHECKING:
    import pandas as pd


FORMAT_VERSION = 1


def _named(result: Result, case: Result) -> dict[str, str]:
    """The first columns of a frame's row."""
    return {"design": result.name} | ({"case": case.name} if result.cases else {})


@dataclass(frozen=True)
class StudyResult:
    """The unfiltered plant and every design of one study."""

    study: Study
    unfiltered: Result
    designs: tuple[Result, ...]
    versions: Mapping[str, str]
    errors: tuple[str, ...] = ()  # of the designs that are missing, where this is a Failure's

    @property
    def results(self) -> tuple[Result, ...]:
        """A Failure's may lack the unfiltered plant, whose place its first design then takes."""
        return (self.unfiltered, *(x for x in self.designs if x is not self.unfiltered))

    @property
    def judged(self) -> tuple[Result, ...]:
        """The unfiltered plant's limits count only in a study with no design."""
        return self.designs or (self.unfiltered,)

    @property
    def exit_status(self) -> int:
        """0: all is well. 1: a design fails. 3: the domains disagree."""
        statuses = (result.exit_status(judged=True) for result in self.judged)
        return max(self.unfiltered.exit_status(judged=False), *statuses)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            "format": FORMAT_VERSION,
            "study": self.study.path,
            "title": self.study.title,
            "versions": dict(self.versions),
            "notes": list(self.study.notes),
            "unfiltered": self.unfiltered.to_dict(),
            "designs": [result.to_dict() for result in self.designs],
        }

    def _domains(self) -> Iterator[tuple[dict[str, str], dict[str, Any]]]:
        for result in self.results:
            for case in result.each_case:
                for domain, record in case.domains.items():
                    yield _named(result, case) | {"domain": domain}, record

    def indices(self) -> "pd.DataFrame":
        """One row for each design and domain, one column for each index."""
        return frame([key | record["indices"] for key, record in self._domains()])

    def harmonics(self) -> "pd.DataFrame":
        """One row for each design, domain and order."""
        return frame([key | row for key, record in self._domains() for row in record["harmonics"]])

    def capacitors(self) -> "pd.DataFrame":
        """One row for each design, domain and capacitor."""
        return frame(
            [
                key | {"capacitor": label} | duties
                for key, record in self._domains()
                for label, duties in record["capacitors"].items()
            ]
        )

    def buses(self) -> "pd.DataFrame":
        """One row for each design, domain and bus."""
        return frame(
            [
                key
                | {"bus": name, "voltage_pct": bus["voltage_pct"], "thd_v_pct": bus["thd_v_pct"]}
                for key, record in self._domains()
                for name, bus in record["buses"].items()
            ]
        )

    def violations(self) -> "pd.DataFrame":
        """One row for each broken limit."""
        rows = [{"design": r.name} | limit_record(v) for r in self.results for v in r.violations]
        case = ["case"] if self.unfiltered.cases else []
        return frame(rows, ["design", *case, "name", "standard", "value", "limit"])

    def _scanned(
        self, bus: str | None, zero_sequence: bool
    ) -> Iterator[tuple[dict[str, Any], Circuit, str]]:
        plant = self.study.plant
        name = (
            resolved(bus, plant.place, "bus", f"{self.study.path}: bus") if bus else plant.pcc.name
        )
        for result in self.results:
            for case in (x for x in result.each_case if name in x.circuit.plant.place):
                if zero_sequence and name in case.circuit.plant.floating_buses:
                    continue
                yield _named(result, case), case.circuit, name

    def impedance(self, bus: str | None = None, *, zero_sequence: bool = False) -> "pd.DataFrame":
        """Seen from a bus, by default the PCC: one row for each design and order of the scan."""
        import pandas as pd

        orders, tables = scan.scan_orders(self.unfiltered.whole), []
        for named, circuit, name in self._scanned(bus, zero_sequence):
            ohm = scan.bus_impedance_ohm(circuit, orders, name, zero_sequence)
            columns = {"order": orders, "ohm": abs(ohm), "deg": np.angle(ohm, deg=True)}
            tables.append(pd.DataFrame(named | columns))
        return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()

    def resonances(self, bus: str | None = None, *, zero_sequence: bool = False) -> "pd.DataFrame":
        """Seen from a bus, by default the PCC: one row for each design and resonance."""
        rows = [
            named | asdict(resonance)
            for named, circuit, name in self._scanned(bus, zero_sequence)
            for resonance in scan.resonances(circuit, name, zero_sequence)
        ]
        case = ["case"] if self.unfiltered.cases else []
        return frame(rows, ["design", *case, "kind", "order", "ohm"])


@dataclass(frozen=True)
class Failure:
    """A study that gave no whole result. `partial` has the designs that did not fail."""

    study: str
    error: str
    exit_status: int
    partial: StudyResult | None = None

    @property
    def finished(self) -> tuple[Result, ...]:
        return self.partial.designs if self.partial else ()

    def to_dict(self) -> dict[str, Any]:
        finished = {"finished": [result.to_dict() for result in self.finished]}
        return {"study": self.study, "error": self.error} | (finished if self.partial else {})


Outcome = StudyResult | Failure
