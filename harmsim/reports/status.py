"""One word for how a design came out, and what there is to show of a study that failed."""

from harmsim.reports.table import (
    ALARMS,
    DISAGREES,
    DOUBTFUL,
    ERROR,
    FAIL,
    INFEASIBLE,
    PASS,
    UNSTABLE,
)
from harmsim.results.examined import Examined
from harmsim.results.outcome import Failure, Outcome, StudyResult
from harmsim.results.result import Result

_BY_GRAVITY = (PASS, DOUBTFUL, *ALARMS)


def status_of(result: Result) -> str:
    if isinstance(result, Examined):
        each = [status_of(x) for x in (result.steady, result.bridged) if x]
        return max(each + [ERROR] * bool(result.errors), key=_BY_GRAVITY.index)
    statuses = {x.exit_status for holder in (result, *result.cases) for x in holder.findings}
    if 3 in statuses or (result.cross_check and not result.cross_check.agrees):
        return DISAGREES
    if any(statuses):
        return INFEASIBLE
    if result.stable is False:
        return UNSTABLE
    return FAIL if not result.compliant else DOUBTFUL if result.doubts else PASS


def reportable(outcome: Outcome) -> StudyResult | None:
    """What there is to show: of a study that failed, the designs that did not."""
    if isinstance(outcome, Failure):
        return outcome.partial if outcome.finished else None
    return outcome


def unfinished(study: StudyResult) -> list[str]:
    """The circuits that gave an error."""
    done = {result.name for result in study.results}
    return [x.name for x in (study.study.unfiltered, *study.study.designs) if x.name not in done]
