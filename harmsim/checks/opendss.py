"""The phasors beside OpenDSS's solution of the same circuit."""

from dataclasses import dataclass, replace
from typing import Any

from harmsim.checks.crosscheck import ERROR_LIMIT, solve_design, worst_error
from harmsim.checks.result import Result
from harmsim.opendss.script import build_script
from harmsim.opendss.solve import solve_script
from harmsim.study.model import Design


@dataclass(frozen=True)
class Refereed:
    script: str
    worst_error: float

    @property
    def exit_status(self) -> int:
        return 0 if self.worst_error <= ERROR_LIMIT else 3

    def record(self) -> dict[str, Any]:
        verdict = {"agrees": not self.exit_status, "worst_error": self.worst_error}
        return {"opendss": verdict | {"error_limit": ERROR_LIMIT}}


def refereed(design: Design, title: str) -> Result:
    script, result = build_script(design.circuit()), solve_design(design)
    error = worst_error(result.phasor, solve_script(result.circuit, script))
    return replace(result, findings=(Refereed(script.text(title, design.name), error),))
