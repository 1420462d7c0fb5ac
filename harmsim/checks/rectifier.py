"""A real six-pulse bridge in place of the current sources, beside the usual method's answer."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from harmsim.batch.shared import Shared
from harmsim.checks.bridged import Drive, drawn_a, real_bridge, with_sources
from harmsim.checks.crosscheck import in_every_case, solve_circuit, validate_circuit
from harmsim.circuit.drives import without_drives
from harmsim.circuit.elements import Bridge
from harmsim.circuit.model import Circuit
from harmsim.limits.limit import Limit, shifted
from harmsim.limits.standards import all_limits
from harmsim.phasor.solve import solve
from harmsim.results.records import limit_record
from harmsim.results.result import Result
from harmsim.spice.constant import stand_in_warnings
from harmsim.spice.rectifier import BridgeRun
from harmsim.study.model import Design

_ASSUMED_NOTCH_HZ = 10.0


def spectrum_rows(run: BridgeRun, bridge: Bridge) -> list[dict[str, float]]:
    return [
        {
            "order": order,
            "percent": 100 * abs(phasor) / float(run.line.fundamental_rms),
            "angle_deg": float(np.angle(phasor, deg=True)),
            "rms": abs(phasor),
        }
        for order, phasor in drawn_a(run, bridge).items()
    ]


@dataclass(frozen=True)
class Rectified:
    """The result's `simulated` is the real bridge. Its `phasor` is the usual method: current
    sources with the spectrum that the bridge draws without the filter."""

    bridge: Bridge
    run: BridgeRun
    usual_violations: tuple[Limit, ...]
    used: float  # of the limit that the real bridge is nearest to, or furthest past
    exit_status = 0

    def record(self) -> dict[str, Any]:
        run = self.run
        return {
            "rectifier": {
                "bus": self.bridge.bus,
                "dc_v": run.dc_v,
                "dc_a": run.dc_a,
                "overlap_deg": run.overlap_deg,
                "spectrum": spectrum_rows(run, self.bridge),
                "usual_violations": [limit_record(limit) for limit in self.usual_violations],
                "cycles": run.cycles,
                "drift": run.drift,
            }
        }

    @staticmethod
    def across(by_case: Mapping[str, "Rectified"]) -> dict[str, Any]:
        """The worst case's record, with what the usual method predicts in every case."""
        name, worst = max(by_case.items(), key=lambda pair: pair[1].used)
        usual = (replace(x, case=k) for k, found in by_case.items() for x in found.usual_violations)
        record = replace(worst, usual_violations=tuple(usual)).record()
        record["rectifier"]["case"] = name
        return record


def _buildable(design: Design) -> Design:
    notch = {"notch_hz": _ASSUMED_NOTCH_HZ}
    return replace(design, tables=tuple(notch | t if "gain_ohm" in t else t for t in design.tables))


def _check(name: str, circuit: Circuit, drive: Drive, shared: Shared) -> Result:
    bridge, rest = drive.bridge_in(circuit.plant), without_drives(circuit, drive.bridge.bus)
    if not bridge:
        result = validate_circuit(name, drive.with_demand(rest, shared))
        return replace(result, remarks=(*result.remarks, "The bridge is off, or its bus is dead."))
    # Before the work that others share, so that no core waits for it.
    run = None if rest.controllers or not rest.branches else real_bridge(rest, bridge)
    unfiltered = shared(real_bridge, rest.with_branches(()), bridge)
    sourced = drive.with_demand(with_sources(rest, bridge, drawn_a(unfiltered, bridge)), shared)
    usual = solve_circuit(name, sourced)
    if usual.stable is False:
        return usual
    run = run or (real_bridge(rest, bridge) if rest.branches else unfiltered)
    simulated = replace(run.solution, circuit=usual.circuit)
    limits, remarks = all_limits(simulated), [*usual.remarks, *stand_in_warnings(rest)]
    if usual.envelope:  # the bridge ran beside other sources at angles that only stood in
        limits = shifted(usual.limits, all_limits(solve(sourced)), limits)
        remarks.append("Each limit is the real bridge's, plus what unknown angles add on phasors.")
    if bridge != drive.bridge:
        remarks.append(
            f"The bridge's DC load is {100 * drive.share(circuit.plant):.3g}% of its full size, as "
            "are the nonlinear loads that it replaces."
        )
    used = float(max((limit.used for limit in limits), default=0))
    found = Rectified(bridge, run, tuple(usual.violations), used)
    return replace(
        usual,
        simulated=simulated,
        envelope=None,
        limits=limits,
        remarks=tuple(remarks),
        findings=(found,),
    )


def with_bridge(design: Design, drive: Drive, shared: Shared) -> Result:
    built = _buildable(design)
    result = in_every_case(built, lambda name, circuit: _check(name, circuit, drive, shared))
    if any(case.findings for case in result.cases):
        result = replace(result, cross_check=None)  # it would be only that of cases with no bridge
    if built.tables == design.tables:
        return result
    ideal = (
        f"An ideal hybrid cannot be built, so it has a notch of {_ASSUMED_NOTCH_HZ:g} Hz here. "
        "Set notch_hz."
    )
    return replace(result, remarks=(*result.remarks, ideal))
