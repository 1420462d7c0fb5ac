"""For each command, the tasks that check one study."""

from collections.abc import Callable
from functools import partial

from harmsim.checks import advice
from harmsim.checks.batch import Task
from harmsim.checks.crosscheck import solve_design, validate_design
from harmsim.checks.result import Result
from harmsim.study.model import Design, Study


def _advised(check: Callable[[Design], Result], design: Design) -> Result:
    result = check(design)
    return result.amended(warnings=(*result.warnings, *advice.warnings(result)))


def _each_fixed(study: Study, check: Callable[[Design], Result]) -> list[Task]:
    study.require_fixed()
    return [partial(_advised, check, design) for design in (study.unfiltered, *study.designs)]


def solve(study: Study) -> list[Task]:
    return _each_fixed(study, solve_design)


def validate(study: Study) -> list[Task]:
    return _each_fixed(study, validate_design)
