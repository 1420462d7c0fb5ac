"""Every check that applies to a study. One that gives an error does not lose the others."""

import contextlib
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor
from dataclasses import fields, replace
from functools import partial
from typing import Any

from harmsim.batch.run import Task, explained, run_studies
from harmsim.batch.shared import Shared
from harmsim.checks.bridged import Drive
from harmsim.checks.crosscheck import solve_design, validate_design
from harmsim.checks.doubts import doubted
from harmsim.checks.energize import energized
from harmsim.checks.plans import held
from harmsim.checks.rectifier import with_bridge
from harmsim.checks.tolerance import tolerate
from harmsim.crew import HaltedError
from harmsim.results import examined as names
from harmsim.results.doubt import merged
from harmsim.results.examined import Examined
from harmsim.results.outcome import Failure, Outcome
from harmsim.results.result import Result
from harmsim.study.model import Design, Study
from harmsim.study.read import StudySource


def _with_findings(result: Result, other: Result) -> Result:
    """Both are of one design, so their cases pair up."""
    return replace(
        result,
        findings=(*result.findings, *other.findings),
        remarks=tuple(dict.fromkeys((*result.remarks, *other.remarks))),
        cases=tuple(map(_with_findings, result.cases, other.cases)),
    )


def _word(holds: bool) -> str:
    return names.PASSED if holds else names.FAILED


def _holds(result: Result) -> str:
    """As the study is written: a strict verdict's doubts have a check of their own."""
    return _word(result.stable is not False and all(x.doubt for x in result.violations))


class _Examination:
    def __init__(self, design: Design, study: Study, shared: Shared) -> None:
        self.design, self.study, self.shared = design, study, shared
        self.errors: dict[str, tuple[str, int]] = {}

    def tried(self, name: str, check: Callable[[Design], Result]) -> Result | None:
        self.errors.pop(name, None)
        try:
            return check(self.design)
        except HaltedError:
            raise
        except Exception as error:
            message, status = explained(self.study.path, error)
            self.errors[name] = message.removeprefix(f"{self.study.path}: "), status
            return None

    def steady(self, is_judged: bool) -> Result | None:
        """The tolerances include the cross-check. Either is kept where the other cannot run."""
        varied = partial(tolerate, tolerance_pct=self.study.tolerance_pct)
        found = self.tried(names.TOLERANCES, varied) if is_judged else None
        found = found or self.tried(names.CROSS_CHECK, validate_design)
        if is_judged and not found:
            return self.tried(names.TOLERANCES, partial(varied, simulate=False))
        return found

    def bridged(self, design: Design) -> Result:
        return doubted(with_bridge(design, Drive.of(self.study), self.shared), design)

    def result(self) -> Examined:
        design, bridged = self.design, None
        design.require_fixed()
        nominal, is_judged = solve_design(design), design.name != self.study.unfiltered.name
        is_judged |= not self.study.designs
        steady, is_stable = self.steady(is_judged) or nominal, nominal.stable is not False
        checks = {
            names.CROSS_CHECK: _word(steady.exit_status(judged=False) < 3)
            if steady.cross_check
            else names.SKIPPED,
            names.CASES: _holds(nominal),
        }
        if is_judged:
            checks[names.TOLERANCES] = _holds(steady) if is_stable else names.SKIPPED
        checks[names.DOUBTS] = names.PASSED if steady.compliant else names.SKIPPED
        steady = self.tried(names.DOUBTS, partial(doubted, steady)) or steady
        if design.tables:
            checks[names.ENERGIZING] = names.DONE if is_stable else names.SKIPPED
            close = partial(energized, shared=self.shared, earlier=steady)
            if closed := self.tried(names.ENERGIZING, close):
                steady = _with_findings(steady, closed)
        if is_judged and self.study.bridge:
            bridged = self.tried(names.RECTIFIER, self.bridged)
            checks[names.RECTIFIER] = _holds(bridged) if bridged else names.ERROR
        own: dict[str, Any] = {x.name: getattr(steady, x.name) for x in fields(Result)}
        own["doubts"] = merged((*steady.doubts, *(bridged.doubts if bridged else ())))
        if own["doubts"]:
            checks[names.DOUBTS] = names.FAILED if design.strict else names.DOUBTED
        checks |= dict.fromkeys(self.errors, names.ERROR)
        return Examined(**own, steady=steady, bridged=bridged, checks=checks, errors=self.errors)


def _plan(study: Study) -> list[Task]:
    shared = Shared()
    return [_Examination(x, study, shared).result for x in (study.unfiltered, *study.designs)]


def _with_errors(outcome: Outcome) -> Outcome:
    """A check that could not run makes the study a Failure, which keeps all that did run."""
    failure = outcome if isinstance(outcome, Failure) else None
    study = outcome.partial if isinstance(outcome, Failure) else outcome
    stopped: dict[tuple[str, int], list[str]] = {}  # by cause, so that each is said once
    for result in study.results if study else ():
        assert isinstance(result, Examined)
        for check, error in result.errors.items():
            stopped.setdefault(error, []).append(f"{check} of {result.name!r}")
    if not study or not stopped:
        return outcome
    path = study.study.path
    errors = (
        *study.errors,
        *(f"{path}: {', '.join(checks)}: {cause}" for (cause, _), checks in stopped.items()),
    )
    status = max(study.exit_status, *(x for _, x in stopped), failure.exit_status if failure else 0)
    finished = study.designs if study.study.designs else study.judged
    return Failure(path, "\n".join(errors), status, replace(study, designs=finished, errors=errors))


def examinations(
    sources: Iterable[StudySource],
    strict: bool = False,
    executor: Executor | None = None,
    on_progress: Callable[[float], None] = lambda share: None,
) -> Generator[Outcome, None, None]:
    """One outcome for each source, in turn. Each of its results is an `Examined`."""
    outcomes = run_studies(sources, held(_plan, strict), executor, on_circuit=on_progress)
    with contextlib.closing(outcomes):
        yield from map(_with_errors, outcomes)
