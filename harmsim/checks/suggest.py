"""Suggests designs for a plant, and proves each as `harmsim tolerance --strict` would."""

import copy
import math
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Any

from harmsim.batch.run import Task, explained, run_studies
from harmsim.checks.crosscheck import validate_design
from harmsim.checks.doubts import doubted
from harmsim.checks.tolerance import Tolerances, tolerate
from harmsim.doubts.assumptions import ASSUMPTIONS
from harmsim.doubts.reading import Setting
from harmsim.errors import InputError
from harmsim.limits.limit import Limit, worst_of_each
from harmsim.results.outcome import Failure, Outcome, StudyResult
from harmsim.results.records import limit_record
from harmsim.results.result import Result
from harmsim.search.held import REQUIRE
from harmsim.study.model import Design, Study
from harmsim.study.read import StudySource, build_study, load_study, source_name
from harmsim.suggestions.brief import Brief
from harmsim.suggestions.choose import Chooser
from harmsim.suggestions.explain import Purpose, helps, purposes, worst_limits
from harmsim.suggestions.fit import Fitter
from harmsim.suggestions.layout import Candidate, design_of
from harmsim.suggestions.naming import name_of
from harmsim.suggestions.snap import snapped
from harmsim.text import listed

MOST_DESIGNS = 3
_MOST_PROOFS = 4  # rounds, each of which mends or replaces the designs that failed the last


@dataclass(frozen=True)
class Suggested:
    """`missed` are the limits that the nearest design still breaks, where none is feasible."""

    design: Design
    cost: float
    nearest: Limit  # of the standards' limits, over the tolerances
    remarks: tuple[str, ...]  # on the design as a whole
    purposes: tuple[Purpose, ...]
    missed: tuple[Limit, ...]
    helps: tuple[str, ...]
    seed: int
    evaluations: int

    @property
    def exit_status(self) -> int:
        return int(bool(self.missed))

    @property
    def margin_pct(self) -> float:
        return 100 * (1 - self.nearest.used)

    @property
    def removed(self) -> list[str]:
        reused = {table.get("bank") for table in self.design.tables}
        return [bank.label for bank in self.design.removed if bank.label not in reused]

    def record(self) -> dict[str, Any]:
        branches = [
            {
                "branch": x.branch,
                "purpose": x.words,
                "sized_by": x.sized_by and limit_record(x.sized_by),
            }
            for x in self.purposes
        ]
        return {
            "feasible": not self.missed,
            "objective": self.cost,
            "evaluations": self.evaluations,
            "branches": self.design.tables,
            "missed": [limit_record(limit) | {"by": limit.excess} for limit in self.missed],
            "method": "suggest",
            "seed": self.seed,
            "history": [],
            "suggestion": {
                "remove": self.removed,
                "margin_pct": self.margin_pct,
                "remarks": self.remarks,
                "nearest": limit_record(self.nearest),
                "branches": branches,
                "helps": self.helps,
            },
        }

    @staticmethod
    def across(by_case: Mapping[str, "Suggested"]) -> dict[str, Any]:
        return {}  # one suggestion covers every case


def _written(study: Study, brief: Brief, candidates: Sequence[Candidate]) -> Study:
    """The study with these designs in place of its own, through the door like any other."""
    document = copy.deepcopy(dict(study.document))
    gone = {t["name"].strip().casefold() for x in study.designs for t in x.tables if "name" in t}
    for case in document.get("case", []):
        if "off" in case:
            case["off"] = [x for x in case["off"] if str(x).strip().casefold() not in gone]
        if "steps" in case:
            counts = case["steps"].items()
            case["steps"] = {k: x for k, x in counts if k.strip().casefold() not in gone}
    document["tolerance"] = {name: list(ends) for name, ends in brief.tolerance_pct.items()}
    document["design"] = [
        {
            "name": f"{n}. {name_of(candidate, has_buses=bool(study.plant.links))}",
            **({"remove": sorted(candidate.layout.removed)} if candidate.layout.removed else {}),
            "branch": list(design_of(brief, candidate.layout, candidate.values).tables),
        }
        for n, candidate in enumerate(candidates, 1)
    ]
    notes = [*study.notes, *brief.notes]
    notes += ["The study's own designs are left out."] if study.designs else []
    return replace(build_study(document, study.path), notes=tuple(notes), inputs=study.inputs)


def _proven(design: Design, study: Study, seed: int) -> Result:
    return doubted(tolerate(design, study.tolerance_pct, seed=seed), design, is_avoided=True)


def _before(design: Design) -> Result:
    return doubted(validate_design(design), design)


def _same(result: Result, name: str) -> Result:
    cases = tuple(replace(case, of_design=name) for case in result.cases)
    return result if result.name == name else replace(result, name=name, cases=cases)


def _failing(result: Result) -> list[tuple[int, Mapping[str, float]]]:
    """Where in the tolerances a proof found a limit broken, or a duty above 100%."""
    found: list[tuple[int, Mapping[str, float]]] = []
    for place, case in enumerate(result.each_case):
        if tolerances := case.finding(Tolerances):
            names = [limit.name for limit in case.violations]
            names += ["duty_pct"] if tolerances.worst["duty_pct"].value > 100 else []
            found += [(place, tolerances.worst[x].at) for x in names if x in tolerances.worst]
    return found


def _remarks(candidate: Candidate, result: Result, before: Result) -> tuple[str, ...]:
    if not candidate.layout.removed:
        return () if candidate.values else ("The plant meets every limit as it is.",)
    was, now = (
        min(case.figures["indices"]["displacement_pf_pct"] or 100 for case in x.each_case)
        for x in (before, result)
    )
    said = f"Take out {listed([repr(name) for name in sorted(candidate.layout.removed)])}."
    if now > was - 1:
        return (said,)
    return (
        f"{said} The lowest power factor then falls from {was:.3g}% to {now:.3g}%, which the cost "
        "does not count. Where the tariff needs more, write require = { displacement_pf_pct = "
        f"{{ min = {math.floor(was) - 1} }} }} under [suggest].",
    )


def _unstated(design: Design) -> tuple[str, ...]:
    held = [
        assumption.name
        for assumption in ASSUMPTIONS
        if assumption.name != "stages"
        and any(assumption.readings(design.circuit(x), Setting(design, x)) for x in design.cases)
    ]
    said = (
        f"It holds under every doubt that the study leaves open: {listed(held)}. Stating those may "
        "make it cheaper."
    )
    return (said,) if held and design.tables and not design.marks else ()


class _Progress:
    """A search's length is not known, so each piece of it takes a share of what is left."""

    def __init__(self, advance: Callable[[float], None]) -> None:
        self._advance, self._left = advance, 1.0

    def take(self, share: float) -> None:
        self._advance(share * self._left)
        self._left *= 1 - share


class _Suggesting:
    def __init__(
        self, study: Study, seed: int, progress: _Progress, executor: Executor | None
    ) -> None:
        assert study.wishes
        self.study, self.seed, self.brief = study, seed, Brief(study, study.wishes)
        self.fitter = Fitter(self.brief, seed, partial(progress.take, 0.015), executor)
        self._progress, self._executor = progress, executor
        self.chooser = Chooser(self.fitter)
        self._proofs: list[tuple[Candidate | None, Result]] = []  # None is the unfiltered plant

    def _plan(self, candidates: Sequence[Candidate], study: Study) -> list[Task]:
        tasks: list[Task] = [partial(_before, study.unfiltered)]
        tasks += [partial(_proven, design, study, self.seed) for design in study.designs]
        designs = (study.unfiltered, *study.designs)
        for k, (candidate, design) in enumerate(zip((None, *candidates), designs, strict=True)):
            for known, result in self._proofs:
                tasks[k] = partial(_same, result, design.name) if known is candidate else tasks[k]
        return tasks

    def _proof(self, candidates: list[Candidate]) -> Outcome:
        candidates.sort(key=lambda candidate: candidate.cost)
        study = _written(self.study, self.brief, candidates)
        (outcome,) = run_studies(
            [study], partial(self._plan, candidates), self._executor, True, self._progress.take
        )
        if isinstance(outcome, StudyResult):
            self._proofs = list(zip((None, *candidates), outcome.results, strict=True))
        return outcome

    def _mended(self, candidate: Candidate, result: Result) -> Candidate | None:
        if not (fresh := [pair for pair in _failing(result) if pair not in candidate.scenarios]):
            return None
        tight = self.fitter.tightened(replace(candidate, scenarios=(*candidate.scenarios, *fresh)))
        return found if (found := snapped(self.fitter, tight)).miss <= 0 else None

    def _finding(
        self, candidate: Candidate, design: Design, result: Result, before: Result
    ) -> Suggested:
        limits = [*worst_limits(self.fitter, candidate), *result.limits]
        for found in filter(None, (case.finding(Tolerances) for case in result.each_case)):
            limits.append(Limit("duty_pct", REQUIRE, found.worst["duty_pct"].value, 100.0, unit=""))
        missed = sorted(worst_of_each(x for x in limits if x.broken), key=lambda x: -x.used)
        solutions = [case.envelope or case.phasor for case in result.each_case]
        return Suggested(
            design,
            candidate.cost,
            max(result.limits, key=lambda limit: limit.used),
            () if missed else (*_remarks(candidate, result, before), *_unstated(design)),
            tuple(purposes(self.fitter, candidate, solutions)),
            tuple(replace(limit, leeway=1.0) for limit in missed),
            tuple(helps(self.fitter, candidate, worst_of_each(limits))) if missed else (),
            self.seed,
            self.fitter.evaluations,
        )

    def outcome(self) -> Outcome:
        feasible = self.chooser.feasible()
        candidates = list(islice(feasible, MOST_DESIGNS)) or [self.chooser.nearest()]
        for number in range(1, _MOST_PROOFS + 1):
            if isinstance(proof := self._proof(candidates), Failure):
                return proof
            outcome = proof
            pairs = list(zip(candidates, outcome.designs, strict=True))
            passed = [x for x, result in pairs if result.compliant and not _failing(result)]
            failed = [pair for pair in pairs if not any(pair[0] is x for x in passed)]
            if not failed or candidates[0].miss > 0 or number == _MOST_PROOFS:
                break
            mended = [self._mended(*pair) or next(feasible, None) for pair in failed]
            again = [candidate for candidate in mended if candidate and number < _MOST_PROOFS - 1]
            if not passed and not again:
                break
            candidates = [*passed, *again]
        triples = zip(candidates, outcome.study.designs, outcome.designs, strict=True)
        designs = tuple(
            _with(result, self._finding(x, design, result, outcome.unfiltered))
            for x, design, result in triples
        )
        return replace(outcome, designs=designs)


def _with(result: Result, found: Suggested) -> Result:
    shown = {limit.name for limit in result.violations}
    unseen = (limit for limit in found.missed if limit.name not in shown)
    return replace(result, limits=(*result.limits, *unseen), findings=(found, *result.findings))


def suggestions(
    sources: Iterable[StudySource],
    seed: int = 0,
    executor: Executor | None = None,
    on_progress: Callable[[float], None] = lambda share: None,
) -> Generator[Outcome, None, None]:
    """One outcome for each source, in turn."""
    if seed < 0:
        raise InputError(f"--seed: {seed} is negative. Give a whole number from 0")
    for source in sources:
        progress = _Progress(on_progress)
        try:
            outcome = _Suggesting(load_study(source), seed, progress, executor).outcome()
        except Exception as error:  # one study's fault must not lose the others
            outcome = Failure(source_name(source), *explained(source_name(source), error))
        progress.take(1.0)
        yield outcome
