"""What `import harmsim` offers. A study is a path, a dict of its tables, or a Study."""

import os
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from pathlib import Path

from harmsim.checks import plans
from harmsim.checks.batch import InThisThread, Plan, run_studies
from harmsim.checks.result import Failure, StudyResult
from harmsim.circuit import foster
from harmsim.errors import InputError, SimulationError
from harmsim.study.read import StudySource, load_study


def _one(study: StudySource, plan: Plan, executor: Executor | None) -> StudyResult:
    (outcome,) = run_studies([study], plan, executor)
    if isinstance(outcome, Failure):
        raise (InputError if outcome.exit_status == InputError.exit_status else SimulationError)(
            outcome.error
        )
    return outcome


def solve(study: StudySource) -> StudyResult:
    """Solve every design on phasors and judge its limits. Needs no ngspice."""
    return _one(study, plans.solve, InThisThread())


def validate(study: StudySource, *, executor: Executor | None = None) -> StudyResult:
    """Solve every design, simulate it in ngspice, compare the two, and judge the simulation."""
    return _one(study, plans.validate, executor)


def validate_many(
    studies: Iterable[StudySource], *, executor: Executor | None = None, in_order: bool = False
) -> Iterator[StudyResult | Failure]:
    """Validate any number of studies, and yield each as it finishes. A bad one yields a Failure."""
    return run_studies(studies, plans.validate, executor, in_order)


def netlist(study: StudySource, design: str | None = None) -> str:
    """A design's netlist, which `ngspice -b` runs alone. The name `unfiltered` gives the plant."""
    from harmsim.spice.netlist import standalone

    loaded = load_study(study)
    chosen = loaded.design_named(design)
    loaded.require_fixed((chosen,))
    return standalone(chosen.circuit(), loaded.title, chosen.name)


def write_results(result: StudyResult, out: str | os.PathLike[str]) -> Path:
    """Write what `--out` writes, and return the study's folder."""
    from harmsim.report import folder

    return folder.write_results(result, out)


def equivalent_multi_tuned(c_uf: Sequence[float], l_mh: Sequence[float]) -> dict[str, object]:
    """The `multi-tuned` branch table with the same impedance as these lossless arms."""
    usable = len(c_uf) == len(l_mh) > 0 and all(0 < x < float("inf") for x in (*c_uf, *l_mh))
    products = sorted(c * henry for c, henry in zip(c_uf, l_mh, strict=False))
    if not usable or any(b - a <= 1e-9 * b for a, b in zip(products, products[1:], strict=False)):  # noqa: RUF007
        raise InputError(
            "c_uf, l_mh: give one positive value of each for every arm, and tune no two arms alike"
        )
    pairs = foster.arms_to_tanks([(1e-6 * c, 1e-3 * mh) for c, mh in zip(c_uf, l_mh, strict=True)])
    return {
        "kind": "multi-tuned",
        "c_uf": [float(1e6 * farad) for farad, _ in pairs],
        "l_mh": [float(1e3 * henry) for _, henry in pairs],
    }
