"""A design over its tolerances: the worst of everything, the yield, and the loss of a branch."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from harmsim.checks.crosscheck import in_every_case, simulate_result, solve_circuit
from harmsim.circuit.model import Circuit
from harmsim.circuit.tree import is_wire
from harmsim.circuit.units import Truth, Value
from harmsim.circuit.variation import varied
from harmsim.errors import InputError
from harmsim.limits.limit import Limit, keyed
from harmsim.limits.standards import all_limits
from harmsim.phasor.angles import judged
from harmsim.phasor.solve import solve
from harmsim.phasor.stability import growth
from harmsim.results.records import limit_record
from harmsim.results.result import Result
from harmsim.search.extremes import Extremes, badness, extremes, with_crests
from harmsim.search.worst import Box, Deviations, Worst, unstable_case
from harmsim.solution.indices import INDICES
from harmsim.solution.solution import Solution, compared_signals
from harmsim.study.model import Design

SAMPLES, MOST_SAMPLES = 5000, 1_000_000
_RUNAWAY = 1e3  # times the nominal voltage or the demand current
_RINGING = 5  # times a reactor's nominal current


@dataclass(frozen=True)
class Outage:
    """The plant at nominal values with one branch out. No result means no steady state."""

    branch: int
    result: Result | None

    @property
    def compliant(self) -> bool:
        return bool(self.result and self.result.compliant)

    @property
    def violations(self) -> list[Limit]:
        return self.result.violations if self.result else []

    def record(self) -> dict[str, Any]:
        steady = self.result if self.result and self.result.stable is not False else None
        return {
            "branch": self.branch,
            "compliant": self.compliant,
            "violations": [limit_record(limit) for limit in self.violations],
            "indices": steady and steady.figures["indices"],
        }


@dataclass(frozen=True)
class Tolerances:
    """`deciding` is the limit nearest to breaking, or furthest past it; `case` is its circuit."""

    box: Box
    worst: Mapping[str, Worst]
    deciding: str
    used: float  # of that limit
    case: Result | None
    unstable_at: Deviations | None
    failed: np.ndarray  # for each random build
    seed: int
    outages: tuple[Outage, ...]

    @property
    def samples(self) -> int:
        return len(self.failed)

    @property
    def yield_pct(self) -> float:
        return float(100 * (1 - self.failed.sum() / self.samples))

    @property
    def exit_status(self) -> int:
        return self.case.exit_status(judged=False) if self.case else 0

    def record(self) -> dict[str, Any]:
        deciding: dict[str, Any] = {"name": self.deciding, **asdict(self.worst[self.deciding])}
        if self.case and (check := self.case.cross_check):
            value = keyed(all_limits(self.case.solution))[self.deciding].value
            deciding |= {
                "simulated": value,
                "agrees": check.agrees,
                "worst_error": check.worst_error,
            }
        return {
            "worst": {name: asdict(worst) for name, worst in self.worst.items()},
            "tolerance": {
                "ranges": self.box.ranges,
                "deciding": deciding,
                "unstable_at": self.unstable_at,
                "yield_pct": self.yield_pct,
                "samples": self.samples,
                "seed": self.seed,
                "outages": [outage.record() for outage in self.outages],
            },
            **({"agrees": False} if self.exit_status else {}),
        }

    @staticmethod
    def across(by_case: Mapping[str, "Tolerances"]) -> dict[str, Any]:
        """The deciding case's record, with the worst of every case. A build must pass them all."""
        name, deciding = max(
            by_case.items(),
            key=lambda pair: (pair[1].exit_status, pair[1].unstable_at is not None, pair[1].used),
        )
        failed = np.any([found.failed for found in by_case.values()], axis=0)
        record = replace(deciding, failed=failed).record()
        record["tolerance"]["deciding"]["case"] = name
        listed = [(k, x, case) for case, found in by_case.items() for k, x in found.worst.items()]
        listed.sort(key=lambda item: np.nan_to_num(badness(item[0], item[1].value), nan=-np.inf))
        record["worst"] |= {key: asdict(worst) | {"case": case} for key, worst, case in listed}
        return record


def _solved(circuit: Circuit) -> Solution:
    return judged(solve(circuit))


def _failures(circuit: Circuit, any_angles: bool) -> dict[str, Value]:
    """Whether a build fails on a crest, and whether on anything else."""
    solution = _solved(circuit)
    crest: Truth = False
    other: Truth = growth(solution.circuit) > 0 if solution.circuit.controllers else False
    for limit in all_limits(solution, any_angles=any_angles):
        if limit.name.endswith(".peak_v"):
            crest = crest | limit.broken
        else:
            other = other | limit.broken
    return {"crest": 1.0 * crest, "other": 1.0 * other}


def _rings_without_loss(case: Solution, nominal: Solution) -> bool:
    owner = case.circuit.owner
    damped = {owner(label).label for label, part in case.circuit.parts("R") if not is_wire(part)}
    lossless = (k for k, _ in case.circuit.parts("L") if owner(k).label not in damped)
    return any(case.amps[label].rms > _RINGING * nominal.amps[label].rms for label in lossless)


def check_sampling(samples: int, seed: int) -> None:
    if not 1 <= samples <= MOST_SAMPLES or seed < 0:
        raise InputError(
            f"--samples, --seed: give 1 to {MOST_SAMPLES:,} samples, and a seed from 0"
        )


def _failed_builds(box: Box, samples: int, seed: int) -> np.ndarray:
    rng, batches = np.random.default_rng(seed), []
    for start in range(0, samples, SAMPLES):
        units = rng.random((min(SAMPLES, samples - start), box.dimensions))
        quick = box.measured(partial(_failures, any_angles=True), units)
        batches.append(failed := quick["other"] > 0)
        # Only where the arithmetic sum alone fails does the real crest matter.
        if (doubtful := quick["crest"] > quick["other"]).any():
            exact = box.measured(
                partial(_failures, any_angles=False), units[doubtful], box.waveform_batch
            )
            failed[doubtful] = exact["crest"] > 0
    return np.concatenate(batches)


def _runs_away(solution: Solution) -> bool:
    """Whether the search has climbed a resonance with no top, even one between two branches."""
    return any(
        solution.signal_of(key).rms > _RUNAWAY * nominal
        for key, nominal in compared_signals(solution.circuit).items()
    )


def _outage(circuit: Circuit, label: str) -> Outage:
    rest = circuit.with_branches(branch for branch in circuit.branches if branch.label != label)
    try:
        return Outage(int(label), solve_circuit(f"without branch {label}", rest))
    except InputError:
        return Outage(int(label), None)


def _over_box(
    nominal: Result, box: Box, known: Extremes | None, samples: int, seed: int, simulate: bool
) -> Result:
    """The result with its worst case as the verdict."""
    if nominal.stable is False:
        return nominal
    circuit, points = nominal.circuit, with_crests(box, known or extremes(box))
    distinct = {tuple(at.values()): at for at in points.values()}
    solutions = {key: _solved(varied(circuit, at)) for key, at in distinct.items()}
    limits_at = {key: keyed(all_limits(case)) for key, case in solutions.items()}
    worst, limits = {}, {}
    for name, at in points.items():
        key = tuple(at.values())
        if name in INDICES:
            worst[name] = Worst(float(INDICES[name](solutions[key])), at)
        elif limit := limits_at[key].get(name):
            worst[name] = Worst(float(limit.value), at)
            limits[name] = limit

    deciding, nearest = max(limits.items(), key=lambda pair: pair[1].used)
    unstable_at, case, warnings = unstable_case(box), None, []
    cases = tuple(solutions.values())
    if any(map(_runs_away, cases)):
        cases = (
            nominal.envelope or nominal.phasor,
        )  # no rating would do, so the parts list stays nominal
        warnings.append(
            "An undamped resonance crosses a harmonic inside the tolerances. The worst values "
            "have no bound there, and no steady state exists for ngspice to confirm. Give "
            "the reactors their resistance, or tune the branches apart."
        )
    elif unstable_at is None:
        case = solve_circuit(f"{nominal.name}, worst case", varied(circuit, worst[deciding].at))
        case = simulate_result(case) if simulate else case
    if any(_rings_without_loss(case, nominal.phasor) for case in cases):
        warnings.append(
            "The worst case is a resonance of parts with no resistance, and may be higher still. "
            "Give the reactors their resistance for a figure to rely on."
        )
    count = len(circuit.branches)
    outages = tuple(_outage(circuit, branch.label) for branch in circuit.branches if count > 1)
    warnings += [
        f"Without branch {outage.branch}, the rest does not comply. Trip them together."
        for outage in outages
        if nominal.compliant and not outage.compliant
    ]
    failed = _failed_builds(box, samples, seed)
    found = Tolerances(box, worst, deciding, nearest.used, case, unstable_at, failed, seed, outages)
    return replace(
        nominal,
        limits=tuple(limits.values()),
        stable=nominal.stable if unstable_at is None else False,
        remarks=(*nominal.remarks, *warnings),
        findings=(*nominal.findings, found),
        worst_cases=cases,
    )


def tolerate(
    design: Design,
    tolerance_pct: Mapping[str, tuple[float, float]] | None,
    samples: int = SAMPLES,
    seed: int = 0,
    simulate: bool = True,
    known: Sequence[Extremes] = (),
) -> Result:
    """Every case meets the same random builds, so that one yield covers them all.

    `known` are the extremes of each case in turn, where a robust search has found them.
    """
    whole, ahead = design.whole.circuit(design.branches()), iter(known)

    def check(name: str, circuit: Circuit) -> Result:
        nominal = solve_circuit(name, circuit)
        nominal = simulate_result(nominal) if simulate else nominal
        box = Box(circuit, tolerance_pct, whole)
        return _over_box(nominal, box, next(ahead, None), samples, seed, simulate)

    return in_every_case(design, check)
