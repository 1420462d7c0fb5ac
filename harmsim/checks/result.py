"""What a check finds of one design and of a whole study, as objects, JSON and pandas tables."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

import numpy as np

from harmsim.circuit.model import PHASES, Circuit
from harmsim.limits import ieee18
from harmsim.limits.limit import Limit
from harmsim.phasor import scan
from harmsim.solution.indices import INDICES
from harmsim.solution.solution import Solution
from harmsim.study.model import Study

if TYPE_CHECKING:
    import pandas as pd

    from harmsim.spice.simulate import Effort

FORMAT_VERSION = 1
_LISTED = 1e-6  # an order that no source drives is listed above this share of its signal


class Finding(Protocol):
    """What a command adds to a result."""

    @property
    def exit_status(self) -> int: ...

    def record(self) -> dict[str, Any]:
        """Its keys in the result's JSON."""


F = TypeVar("F")


def plain(value: Any) -> Any:
    """Nested values as JSON holds them: Python numbers, and None for NaN or infinity."""
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, np.generic | np.ndarray):
        return plain(value.tolist())
    return None if isinstance(value, float) and not math.isfinite(value) else value


def listed_orders(solution: Solution) -> list[int]:
    seen = {
        int(order)
        for signal, nominal in (
            (solution.bus, solution.plant.nominal_v),
            (solution.source, solution.plant.demand_a),
        )
        for order in signal.orders[signal.magnitudes > _LISTED * max(signal.rms, nominal)]
    }
    return sorted(seen | set(solution.plant.orders))


def solution_record(solution: Solution) -> dict[str, Any]:
    orders = listed_orders(solution)
    bus, source = (signal.at(np.array(orders)) for signal in (solution.bus, solution.source))
    record: dict[str, Any] = {
        "indices": {name: index(solution) for name, index in INDICES.items()},
        "harmonics": [
            {
                "order": order,
                "bus_v": abs(volts),
                "bus_deg": np.angle(volts, deg=True),
                "source_a": abs(amps),
                "source_deg": np.angle(amps, deg=True),
            }
            for order, volts, amps in zip(orders, bus, source, strict=True)
        ],
        "capacitors": {
            label: ieee18.duties(solution, label) for label, _ in solution.circuit.parts("C")
        },
    }
    for n in solution.circuit.controllers:
        volts, amps = solution.volts[f"{n}.converter"], solution.amps[f"{n}"]
        record.setdefault("converters", {})[f"{n}"] = {
            "rms_v": volts.rms,
            "peak_v": volts.crest,
            "rms_a": amps.rms,
            "kva": PHASES / 1000 * volts.rms * amps.rms,
        }
    return plain(record)


def limit_record(limit: Limit) -> dict[str, Any]:
    return plain({key: getattr(limit, key) for key in ("name", "standard", "value", "limit")})


@dataclass(frozen=True)
class CrossCheck:
    """How far the simulation is from the phasors."""

    effort: "Effort"
    worst_error: float
    error_limit: float

    @property
    def agrees(self) -> bool:
        return self.worst_error <= self.error_limit


@dataclass(frozen=True)
class Result:
    """One design, or the unfiltered plant. `limits` are those that give the verdict."""

    name: str
    phasor: Solution
    limits: tuple[Limit, ...]
    simulated: Solution | None = None
    cross_check: CrossCheck | None = None
    stable: bool | None = None  # None: it has no hybrid
    max_delay_us: float | None = None  # None: it has no notch
    warnings: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()
    worst_cases: tuple[Solution, ...] = ()  # where `limits` come from, if not from `solution`

    @property
    def circuit(self) -> Circuit:
        return self.phasor.circuit

    @property
    def solution(self) -> Solution:
        """The simulation where there is one."""
        return self.simulated or self.phasor

    @property
    def violations(self) -> list[Limit]:
        return [limit for limit in self.limits if limit.broken]

    @property
    def compliant(self) -> bool:
        return self.stable is not False and not self.violations

    @cached_property
    def resonances(self) -> list[scan.Resonance]:
        return scan.resonances(self.circuit)

    @property
    def duty_cases(self) -> tuple[Solution, ...]:
        """The steady states that the capacitors must bear."""
        return self.worst_cases or (self.solution,)

    def least_rated_kv(self, label: str) -> float:
        return max(float(ieee18.least_rated_kv(case, label)) for case in self.duty_cases)

    def continuous_rated_kv(self, label: str) -> float:
        return max(float(ieee18.continuous_rated_kv(case, label)) for case in self.duty_cases)

    def amended(self, warnings: tuple[str, ...]) -> "Result":
        """With other warnings, and with what was already worked out kept."""
        other = replace(self, warnings=warnings)
        vars(other).update({**vars(self), "warnings": warnings})
        return other

    def finding(self, kind: type[F]) -> F | None:
        return next((found for found in self.findings if isinstance(found, kind)), None)

    def exit_status(self, judged: bool) -> int:
        statuses = [found.exit_status for found in self.findings]
        statuses.append(3 if self.cross_check and not self.cross_check.agrees else 0)
        return max(*statuses, int(judged and not self.compliant))

    @cached_property
    def domains(self) -> dict[str, dict[str, Any]]:
        """The JSON of `phasor`, and of `simulated` where there is one."""
        records = {"phasor": solution_record(self.phasor)}
        if self.simulated:
            records["simulated"] = solution_record(self.simulated)
        return records

    @property
    def figures(self) -> dict[str, Any]:
        """The JSON of `solution`."""
        return self.domains.get("simulated", self.domains["phasor"])

    def to_dict(self) -> dict[str, Any]:
        record = {
            "name": self.name,
            "compliant": self.compliant,
            "violations": [limit_record(limit) for limit in self.violations],
            "components": {label: part.value_si for label, part in self.circuit.parts()},
            "resonances": [asdict(resonance) for resonance in self.resonances],
            "warnings": self.warnings,
            **self.domains,
        }
        if self.stable is not None:
            record["stable"] = self.stable
        if self.max_delay_us is not None:
            record["max_delay_us"] = self.max_delay_us
        if check := self.cross_check:
            record["agrees"], record["worst_error"] = check.agrees, check.worst_error
            record["error_limit"], record["simulation"] = check.error_limit, asdict(check.effort)
        for found in self.findings:
            record |= found.record()
        return plain(record)


@dataclass(frozen=True)
class StudyResult:
    """The unfiltered plant and every design of one study."""

    study: Study
    unfiltered: Result
    designs: tuple[Result, ...]
    versions: Mapping[str, str]

    @property
    def results(self) -> tuple[Result, ...]:
        return (self.unfiltered, *self.designs)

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
            for domain, record in result.domains.items():
                yield {"design": result.name, "domain": domain}, record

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

    def violations(self) -> "pd.DataFrame":
        """One row for each broken limit."""
        rows = [{"design": r.name} | limit_record(v) for r in self.results for v in r.violations]
        return frame(rows, ["design", "name", "standard", "value", "limit"])

    def impedance(self) -> "pd.DataFrame":
        """The impedance seen from the bus: one row for each design and order of the scan."""
        import pandas as pd

        orders = scan.scan_orders(self.unfiltered.circuit)
        scans = ((r.name, scan.bus_impedance_ohm(r.circuit, orders)) for r in self.results)
        tables = [
            pd.DataFrame({"design": name, "order": orders, "ohm": abs(z), "deg": np.angle(z, True)})
            for name, z in scans
        ]
        return pd.concat(tables, ignore_index=True)


def frame(rows: list[dict[str, Any]], columns: list[str] | None = None) -> "pd.DataFrame":
    import pandas as pd  # late: it takes longer to import than most studies take to solve

    return pd.DataFrame(
        [{k: np.nan if v is None else v for k, v in r.items()} for r in rows], columns=columns
    )


@dataclass(frozen=True)
class Failure:
    """A study that gave no result."""

    study: str
    error: str
    exit_status: int

    def to_dict(self) -> dict[str, Any]:
        return {"study": self.study, "error": self.error}
