"""Judges a passing design again under each assumption that its study left unstated."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from harmsim.circuit.drives import LOAD_NAME
from harmsim.circuit.model import Circuit
from harmsim.doubts.assumptions import ASSUMPTIONS
from harmsim.doubts.reading import Judge, Reading, Setting
from harmsim.doubts.together import metered_a
from harmsim.limits.limit import Limit, keyed, shifted
from harmsim.results.doubt import Doubt, merged
from harmsim.results.result import Result
from harmsim.study.marks import Marks, few
from harmsim.study.model import Design


def settings(design: Design, result: Result) -> list[Setting]:
    """One for each case."""
    fundamentals_a = [case.solution.source.fundamental_rms for case in result.each_case]
    amps = float(metered_a(fundamentals_a, result.circuit.plant.base_a))
    return [Setting(design, case, amps) for case in design.cases]


def _limits(
    result: Result, setting: Setting, reading: Reading, name: str, judge: Judge
) -> Sequence[Limit]:
    """They are judged as the verdict was: over the tolerances, or with the real bridge."""
    if result.worst_cases:
        from harmsim.checks.tolerance import Tolerances
        from harmsim.search.worst import broken_over

        def limits_of(circuit: Circuit, any_angles: bool) -> dict[str, Limit]:
            return keyed(Judge(circuit, setting, any_angles=any_angles).limits(reading))

        found = result.finding(Tolerances)
        assert found
        return broken_over(found.box, limits_of)
    if name != "rectifier" and any(load.name == LOAD_NAME for load in result.circuit.plant.loads):
        # Only phasors are at hand, so each value moves from the real bridge's as theirs does.
        return shifted(judge.limits(reading), judge.limits(Reading()), result.limits)
    return judge.limits(reading)


def _doubts(result: Result, setting: Setting) -> Iterator[Doubt]:
    judge = Judge(result.circuit, setting)
    for assumption in ASSUMPTIONS:
        for reading in assumption.readings(result.circuit, setting):
            broken = tuple(
                replace(limit, leeway=1.0, case=setting.case.name, doubt=assumption.name)
                for limit in _limits(result, setting, reading, assumption.name, judge)
                if limit.broken
            )
            if broken:
                settle = assumption.settle.format(metered_a=setting.metered_a)
                yield Doubt(
                    assumption.name,
                    assumption.subject,
                    reading.words,
                    broken,
                    assumption.ask,
                    settle,
                )


def _marked(marks: Marks) -> Iterator[Doubt]:
    """Nobody knows their other values, so they break no limit, and no search can avoid them."""
    if marks.assumed:
        yield Doubt(
            "assumed",
            "assumed values",
            f"the study assumes {'; '.join(marks.assumed)}",
            (),
            "Give the true values, and delete their keys from assumed",
            "Give each its true value, and then delete its key from assumed = [...] in its table.",
        )
    if marks.left_out:
        yield Doubt(
            "left_out",
            "what is left out",
            f"the study lacks {few(marks.left_out)}",
            (),
            "Add it, and delete its line from left_out",
            "Add each to the study, or make sure that it does not matter. Then delete its line "
            "from left_out, at the top of the study.",
        )


def _with(result: Result, doubts: tuple[Doubt, ...], strict: bool) -> Result:
    joined = (limit for doubt in doubts for limit in doubt.violations if strict)
    return replace(result, doubts=doubts, limits=(*result.limits, *joined)) if doubts else result


def doubted(result: Result, design: Design, is_avoided: bool = False) -> Result:
    """A strict design fails under any doubt. With `is_avoided`, so does another under those that
    a search can avoid. Their violations then join the others.
    """
    if not result.compliant:
        return result
    marked = tuple(replace(doubt, fails=design.strict) for doubt in _marked(design.marks))
    strict = design.strict or is_avoided
    cases = tuple(
        _with(case, merged((*marked, *_doubts(case, setting))), strict)
        for case, setting in zip(result.each_case, settings(design, result), strict=True)
    )
    if not result.cases:
        return cases[0]
    doubts = merged(doubt for case in cases for doubt in case.doubts)
    return _with(replace(result, cases=cases), doubts, strict)
