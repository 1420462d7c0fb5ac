"""The verdict in plain words: which limit, by how much, where, and what would mend it."""

from dataclasses import dataclass, replace

from harmsim.limits.limit import Limit, worst_of_each
from harmsim.reports import doubts, limit_words
from harmsim.reports.remedies import remedies
from harmsim.reports.status import status_of, unfinished
from harmsim.reports.table import DISAGREES, INFEASIBLE, PASS
from harmsim.reports.words import Worded, words
from harmsim.results.examined import Examined
from harmsim.results.outcome import StudyResult
from harmsim.results.result import Result
from harmsim.text import listed, rounded_down

_MOST_FAULTS, _MOST_NAMED = 8, 24  # of a plant, whose every bank has limits of its own


@dataclass(frozen=True)
class Verdict:
    headline: str
    faults: tuple[str, ...] = ()
    remedies: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()


def _first_few(names: list[str]) -> str:
    return ", ".join(names[:_MOST_NAMED]) + ", …" * (len(names) > _MOST_NAMED)


def _fault(result: Result, limit: Limit) -> str:
    others = {x.case for x in result.violations if x.name == limit.name} - {limit.case}
    also = f" It also breaks in {len(others)} other case{'s' * (len(others) > 1)}." * bool(others)
    doubt = f"Under the doubt {limit.doubt!r}: " if limit.doubt else ""
    said = limit_words.fault(result, limit)
    return Worded(f"{doubt}{said}{also}", f"{'Under a doubt: ' * bool(doubt)}{said.words}{also}")


def _broken(result: Result) -> list[Limit]:
    """Each broken limit once, in its worst case. A plant's come the furthest past first."""
    if not (result.cases or result.whole.plant.links):
        return result.violations
    return sorted(worst_of_each(result.violations), key=lambda limit: -limit.used)


def _faults(result: Result, broken: list[Limit]) -> tuple[str, ...]:
    is_long = result.whole.plant.links and len(broken) > _MOST_FAULTS + 1
    rest = [limit.name for limit in broken[_MOST_FAULTS:]] if is_long else []
    said = [_fault(result, limit) for limit in broken[: len(broken) - len(rest)]]
    if rest:
        more = f"{len(rest)} more limits break, by less"
        short = _first_few(rest)
        said.append(Worded(f"{more}: {short}", f"{more}. The tables of the limits have them."))
    return tuple(said)


def _scope(result: Result) -> str:
    return " over its tolerances" if result.worst_cases else ""


def _in_cases(names: list[str]) -> str:
    more = f" and {len(names) - 1} more" if len(names) > 1 else ""
    return f" in case {names[0]!r}{more}" if names else ""


def _unstable(result: Result) -> Verdict:
    remedy = "Lower gain_ohm, or give any plain capacitor bank beside the hybrid a reactor."
    if result.max_delay_us and not result.worst_cases:
        most_us = rounded_down(result.max_delay_us)
        remedy = f"Keep delay_us at or below {most_us:g} µs, or lower gain_ohm."
    fault = "The hybrid's loop has a growing mode, so the circuit never reaches a steady state."
    cases = _in_cases([case.name for case in result.cases if case.stable is False])
    return Verdict(f"Unstable{_scope(result)}{cases}", (fault,), (remedy,))


def _not_proven(result: Result) -> Verdict:
    check = result.cross_check
    cases = _in_cases([case.name for case in result.cases if status_of(case) == DISAGREES])
    if not check or check.agrees:
        return Verdict(f"Not proven: a second check disagrees with the phasors{cases}")
    fault = (
        f"ngspice and the phasors differ by {check.worst_error:.1e}; the limit is "
        f"{check.error_limit:g}."
    )
    remedy = "Trust neither result. Check the ngspice program, and report the study as a bug."
    return Verdict(f"Not proven: the two domains disagree{cases}", (fault,), (remedy,))


def _coverage(result: Result, deciding: Limit) -> str:
    count, failing = len(result.cases), len({limit.case for limit in result.violations})
    if count < 2:
        return _in_cases([case.name for case in result.cases])
    cases = f"{failing} of {count} cases" if 0 < failing < count else "every case"
    return f" in {cases}; case {deciding.case!r} decides"


def unfinished_headline(study: StudyResult) -> str:
    """For a study that failed in part."""
    names = unfinished(study)
    shown = _first_few([repr(name) for name in names])
    return f"Not finished: {shown} gave an error, and {'have' if names[1:] else 'has'} no verdict"


def _over_every_check(result: Examined) -> Verdict:
    said, bridged = verdict(result.steady), result.bridged
    if bridged and status_of(bridged) != PASS:
        real, mark = verdict(bridged), "With the real rectifier: "
        faults = tuple(Worded(mark + x, mark + words(x)) for x in real.faults)
        if status_of(result.steady) == status_of(result):
            said = replace(said, faults=(*said.faults, *faults))
        else:
            said = replace(real, headline=mark + real.headline, faults=faults)
    if result.errors:
        stopped = f"Not proven: the check of {listed(list(result.errors))} could not run"
        said = replace(
            said, headline=stopped, faults=() if result.steady.compliant else said.faults
        )
    return replace(said, doubts=doubts.lines(result))


def verdict(result: Result) -> Verdict:
    if isinstance(result, Examined):
        return _over_every_check(result)
    status = status_of(result)
    if status == DISAGREES:
        return _not_proven(result)
    if result.stable is False:
        return _unstable(result)
    named = (limit for limit in result.violations or result.limits if limit.signal)
    standards = listed(list(dict.fromkeys(limit.standard for limit in named))) or "its limits"
    broken, said = _broken(result), doubts.lines(result)
    deciding = max(broken or result.limits, key=lambda limit: limit.used)
    scope = _scope(result) + _coverage(result, deciding)
    if result.compliant:
        margin = (f"Nearest to its limit: {limit_words.against(result, deciding)}.",)
        if result.doubts:
            headline = f"In doubt. The pass of {standards}{_scope(result)} {doubts.proviso(result)}"
            return Verdict(headline, margin, doubts=said)
        return Verdict(f"Meets {standards}{scope}", margin)
    if result.doubts and status != INFEASIBLE:
        headline = f"Fails under --strict. The pass{_scope(result)} {doubts.proviso(result)}"
        return Verdict(headline, _faults(result, broken), doubts=said)
    headline = f"Fails {standards}{scope}"
    if status == INFEASIBLE:
        headline = (
            f"Infeasible: no design meets every constraint{_scope(result)}. This is the nearest"
        )
    return Verdict(headline, _faults(result, broken), remedies(result, broken), said)
