"""What a check finds of one design."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

from harmsim.circuit.model import Circuit
from harmsim.limits import capacitors
from harmsim.limits.limit import Limit
from harmsim.phasor import scan
from harmsim.results import advice
from harmsim.results.doubt import Doubt
from harmsim.results.records import envelope_record, limit_record, plain, solution_record
from harmsim.results.resonances import watched_buses
from harmsim.solution.indices import is_maximized
from harmsim.solution.solution import Solution

if TYPE_CHECKING:
    from harmsim.spice.simulate import Effort


class Finding(Protocol):
    """What a command adds to a result."""

    @property
    def exit_status(self) -> int: ...

    def record(self) -> dict[str, Any]:
        """Its keys in the result's JSON."""

    @staticmethod
    def across(by_case: Mapping[str, Any]) -> dict[str, Any]:
        """The same keys for a result of several cases, from each case's finding."""


F = TypeVar("F")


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
    """One design, or the unfiltered plant. `limits` are those that give the verdict.

    With operating cases, each has a result of its own, under the case's name. The outer one has
    all their limits, and the first one's solutions.
    """

    name: str
    phasor: Solution
    limits: tuple[Limit, ...]
    simulated: Solution | None = None
    cross_check: CrossCheck | None = None
    stable: bool | None = None  # None: it has no hybrid
    max_delay_us: float | None = None  # None: it has no notch
    remarks: tuple[str, ...] = ()  # the warnings of the checks that it went through
    findings: tuple[Finding, ...] = ()
    worst_cases: tuple[Solution, ...] = ()  # where `limits` come from, if not from `solution`
    cases: tuple["Result", ...] = ()
    of_design: str | None = None  # in a case's result
    all_on: Circuit | None = None  # in an outer result
    envelope: Solution | None = None  # each order at its worst angles, where those give `limits`
    doubts: tuple[Doubt, ...] = ()

    @classmethod
    def covering(cls, name: str, cases: Sequence["Result"], all_on: Circuit) -> "Result":
        checks = [case.cross_check for case in cases if case.cross_check]
        stabilities = [case.stable for case in cases if case.stable is not None]
        delays_us = [case.max_delay_us for case in cases if case.max_delay_us is not None]
        return cls(
            name,
            cases[0].phasor,
            tuple(replace(limit, case=case.name) for case in cases for limit in case.limits),
            cases[0].simulated,
            max(checks, key=lambda check: (not check.agrees, check.worst_error), default=None),
            all(stabilities) if stabilities else None,
            min(delays_us, default=None),
            worst_cases=tuple(solution for case in cases for solution in case.worst_cases),
            cases=tuple(replace(case, of_design=name) for case in cases),
            all_on=all_on,
        )

    @property
    def title(self) -> str:
        return f"{self.of_design}, {self.name}" if self.of_design else self.name

    @property
    def each_case(self) -> tuple["Result", ...]:
        """Itself, in a study that names no case."""
        return self.cases or (self,)

    @property
    def deciding(self) -> "Result":
        """The case that is furthest past a limit, or else nearest to one."""
        return max(
            self.each_case,
            key=lambda case: (case.stable is False, max((x.used for x in case.limits), default=0)),
        )

    def case_of(self, limit: Limit) -> "Result":
        return next((case for case in self.cases if case.name == limit.case), self)

    def worst_index(self, name: str) -> float | None:
        """Over the cases, at nominal values."""
        values = (case.figures["indices"][name] for case in self.each_case)
        defined = (value for value in values if value is not None)
        return (min if is_maximized(name) else max)(defined, default=None)

    @property
    def whole(self) -> Circuit:
        """The circuit with everything on, whatever the cases turn off."""
        return self.all_on or self.circuit

    @cached_property
    def worst_limits(self) -> dict[str, Limit]:
        """Each limit by name, in the case that uses the most of it."""
        return {limit.name: limit for limit in sorted(self.limits, key=lambda limit: limit.used)}

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        return advice.warnings(self)

    @property
    def circuit(self) -> Circuit:
        return self.phasor.circuit

    @property
    def solution(self) -> Solution:
        """The simulation where there is one."""
        return self.simulated or self.phasor

    @property
    def as_judged(self) -> Solution:
        """`solution`, at the worst angles where those give the verdict."""
        return self.envelope or self.solution

    @property
    def violations(self) -> list[Limit]:
        return [limit for limit in self.limits if limit.broken]

    @property
    def compliant(self) -> bool:
        is_refused = any(doubt.fails for doubt in self.doubts)
        return self.stable is not False and not self.violations and not is_refused

    @cached_property
    def resonances(self) -> list[scan.Resonance]:
        """At the PCC."""
        return self.cases[0].resonances if self.cases else scan.resonances(self.circuit)

    @cached_property
    def bus_resonances(self) -> dict[str, list[scan.Resonance]]:
        """At the PCC, and at the other watched buses."""
        if self.cases:
            return self.cases[0].bus_resonances
        found = {bus: scan.resonances(self.circuit, bus) for bus in watched_buses(self.circuit)}
        return {self.circuit.plant.pcc.name: self.resonances} | found

    @property
    def duty_cases(self) -> tuple[Solution, ...]:
        """The steady states that the capacitors must bear."""
        return tuple(x for case in self.each_case for x in case.worst_cases or (case.as_judged,))

    def duty_cases_of(self, label: str) -> list[Solution]:
        """Those in which this part is on."""
        owner = label.rpartition(".")[0]
        return [x for x in self.duty_cases if any(b.label == owner for b in x.circuit.shunts)]

    def least_rated_kv(self, label: str) -> float:
        return max(
            (float(capacitors.least_rated_kv(x, label)) for x in self.duty_cases_of(label)),
            default=0.0,
        )

    def continuous_rated_kv(self, label: str) -> float:
        return max(
            (float(capacitors.continuous_rated_kv(x, label)) for x in self.duty_cases_of(label)),
            default=0.0,
        )

    def finding(self, kind: type[F]) -> F | None:
        return next((found for found in self.findings if isinstance(found, kind)), None)

    def exit_status(self, judged: bool) -> int:
        statuses = [found.exit_status for found in self.findings]
        statuses += [case.exit_status(judged) for case in self.cases]
        statuses.append(3 if self.cross_check and not self.cross_check.agrees else 0)
        return max(*statuses, int(judged and not self.compliant))

    @cached_property
    def domains(self) -> dict[str, dict[str, Any]]:
        """The JSON of `phasor`, and of `simulated` where there is one."""
        if self.cases:
            return self.cases[0].domains
        records = {"phasor": solution_record(self.phasor)}
        if self.simulated:
            records["simulated"] = solution_record(self.simulated)
        return records

    @cached_property
    def figures(self) -> dict[str, Any]:
        """The JSON of `as_judged`."""
        if self.cases:
            return self.cases[0].figures
        record = self.domains.get("simulated", self.domains["phasor"])
        return envelope_record(self.envelope, record) if self.envelope else record

    def to_dict(self) -> dict[str, Any]:
        record = {
            "name": self.name,
            "compliant": self.compliant,
            "violations": [limit_record(limit) for limit in self.violations],
            "components": {label: part.value_si for label, part in self.whole.parts()},
            "resonances": [asdict(resonance) for resonance in self.resonances],
            "warnings": self.warnings,
            "doubts": [doubt.record() for doubt in self.doubts],
        }
        if len(self.circuit.plant.buses) > 1:
            listed = self.bus_resonances.items()
            record["bus_resonances"] = {bus: list(map(asdict, found)) for bus, found in listed}
        if self.each_case[0].envelope:
            record["unknown_angles"] = {"indices": self.figures["indices"]}
        if self.stable is not None:
            record["stable"] = self.stable
        if self.max_delay_us is not None:
            record["max_delay_us"] = self.max_delay_us
        if check := self.cross_check:
            record["agrees"], record["worst_error"] = check.agrees, check.worst_error
            record["error_limit"], record["simulation"] = check.error_limit, asdict(check.effort)
        for kind in dict.fromkeys(type(found) for case in self.cases for found in case.findings):
            record |= kind.across({c.name: found for c in self.cases if (found := c.finding(kind))})
        for found in self.findings:
            record |= found.record()
        if self.cases:
            record["deciding_case"] = self.deciding.name
        cases = {"cases": [case.to_dict() for case in self.cases]} if self.cases else {}
        return plain(record) | copy.deepcopy(self.domains) | cases
