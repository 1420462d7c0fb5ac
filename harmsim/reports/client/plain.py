"""A design and its verdict, in words for a reader who is no harmonics engineer."""

import math
from dataclasses import dataclass

from harmsim.circuit.elements import Branch
from harmsim.limits.limit import worst_of_each
from harmsim.reports import anatomy, doubts, limit_words, money
from harmsim.reports.client.choice import cost_of, examined
from harmsim.reports.operation import switching
from harmsim.reports.status import status_of
from harmsim.reports.table import DOUBTFUL, ERROR, FAIL, PASS
from harmsim.reports.verdict import verdict
from harmsim.reports.words import capital, rounded
from harmsim.results.examined import CASES, FAILED, PASSED, TOLERANCES, Examined
from harmsim.results.outcome import StudyResult
from harmsim.results.ratings import kvar_at
from harmsim.study.model import Study
from harmsim.text import listed

_KINDS = {"capacitor": "a capacitor bank", "c-type": "a C-type (low-loss damped) filter"}
_KINDS |= {"high-pass": "a high-pass (damped) filter", "hybrid": "a hybrid (part active) filter"}
_KINDS |= {"multi-arm": "a filter of several tuned arms", "multi-tuned": "a multi-tuned filter"}


@dataclass(frozen=True)
class Advice:
    status: str  # that of the whole report
    headline: str
    summary: str
    lines: tuple[str, ...]


def _branch(branch: Branch, study: Study) -> str:
    plant, tuned = study.plant, ""
    if branch.kind != "capacitor" and not branch.kind.startswith("multi"):
        order = anatomy.resonance_rad_s(branch, "L1") / plant.omega_rad_s
        tuned = f", tuned to order {order:.3g}" if math.isfinite(order) else ""
    where = f"on {branch.bus!r}" if plant.links else "on the bus"
    where += f" ({plant.bus(branch.bus).nominal_kv:.4g} kV)"
    if branch.reuses_bank:
        what = f"Add reactors to the installed bank {branch.name!r} {where}{tuned}"
        return f"{what} (branch {branch.label}). Its capacitors stay."
    arms = branch.ratings.values() if branch.kind == "multi-arm" else [branch.ratings["C1"]]
    kvar = sum(kvar_at(x, x.rated_kv) for x in arms)
    steps = f" in {branch.steps} steps" if branch.steps > 1 else ""
    return (
        f"Install {_KINDS.get(branch.kind, 'a filter of capacitors and reactors')} {where}: "
        f"{rounded(kvar)} kvar{steps}{tuned} (branch {branch.label})."
    )


def work(result: Examined, study: Study) -> list[str]:
    """What a design asks to be done."""
    branches = result.whole.branches
    kept = {branch.name for branch in branches if branch.reuses_bank}
    gone = (x for x in study.design_named(result.name).removed if x.label not in kept)
    return [
        *(f"Take out the installed capacitor bank {bank.label!r}." for bank in gone),
        *(_branch(branch, study) for branch in branches),
        *switching(result),
    ]


def _cost(result: Examined, study: Study) -> list[str]:
    if not result.whole.branches or result.stable is False:
        return ["There is nothing to buy."] * result.compliant
    cost, prices = cost_of(result), study.terms.prices
    parts = [x for x in ("capacitors", "reactors") if getattr(cost, x)]
    return [
        f"The {listed(parts) or 'parts'} cost about "
        f"{money.amount(cost.parts, prices)}. With "
        f"{rounded(cost.losses_kw)} kW of losses for {prices.lifetime_years:g} years, the lifetime "
        f"cost is about {money.amount(cost.lifetime, prices)}. Other parts, switchgear and "
        f"installation are not counted. {money.caveat(study)}"
    ]


def _power_factor(result: Examined, study: StudyResult) -> list[str]:
    was, now = (x.worst_index("displacement_pf_pct") for x in (study.unfiltered, result))
    if result.stable is False or was is None or now is None or now > was - 1:
        return []
    return [
        f"The lowest power factor falls from {rounded(was)}% to {rounded(now)}%. Check what the "
        "tariff charges for that."
    ]


def _doubts(result: Examined) -> list[str]:
    return [
        f"In doubt: the pass rests on {doubt.subject}. {capital(doubts.reason(result, doubt))}."
        for doubt in result.doubts
    ]


def _scope(result: Examined, study: Study) -> str:
    held = [f"in all {len(result.cases)} operating cases"] if result.cases[1:] else []
    varied = "over typical tolerances" if study.tolerance_pct is None else "over its tolerances"
    held += [
        "with exact parts (the study gives no tolerances)" if study.tolerance_pct == {} else varied
    ]
    held += ["with the real rectifier"] if result.bridged else []
    standards = listed(list(dict.fromkeys(x.standard for x in result.limits if x.signal)))
    return (
        f"It meets {standards or 'its limits'} {listed(held)}. A simulation confirms the figures."
    )


def _failure(result: Examined) -> str:
    if not (broken := worst_of_each(x for x in result.violations if not x.doubt)):
        strict = "It passes only on assumptions, which this report counts as a failure."
        return strict if status_of(result) == FAIL else f"{verdict(result).headline}."
    worst, opening = max(broken, key=lambda limit: limit.used), "It"
    if result.checks[CASES] == PASSED:
        is_varied = result.checks[TOLERANCES] == FAILED
        failed = "over the tolerances" if is_varied else "with the real rectifier"
        opening = f"It passes at nominal values, but {failed} it"
    count = len({(x.name, x.standard.partition(",")[0]) for x in broken})
    return (
        f"{opening} breaks {count} limit{'s' * (count > 1)}. At worst, "
        f"{limit_words.against(result, worst)}."
    )


def _others(result: Examined, study: StudyResult) -> list[str]:
    others = [x for x in examined(study) if x is not result]
    passing = sum(x.compliant and not x.exit_status(judged=True) for x in others)
    said = f"Other designs checked: {len(others)}, of which {passing or 'none'} pass"
    return [f"{said}{'es' * (passing < 2)}. Section 2 compares them."] if others else []


def advice(result: Examined, study: StudyResult) -> Advice:
    """For the leading design. It is no pass while any check or design gave an error."""
    given, status, has_designs = study.study, status_of(result), bool(study.study.designs)
    steps, name = work(result, given), repr(result.name)
    if status in (PASS, DOUBTFUL):
        headline = f"Recommended: {name}" if steps else "No filter is needed"
        headline += ", once its doubts are settled" if result.doubts else ""
        summary = _scope(result, given)
        lines = [*_doubts(result), *steps, *_cost(result, given), *_power_factor(result, study)]
        lines += ["Read section 1 before you act: it has more to heed."] * bool(
            result.warnings or result.doubts
        )
    else:
        headline = (
            f"No design passes. The nearest is {name}"
            if has_designs
            else "The plant fails as it is"
        )
        summary = _failure(result)
        again = "Section 1 says what would mend it, and the command harmsim suggest finds a design"
        settle = "Section 1 says how to settle each doubt" if result.doubts else again
        lines = [f"Order nothing yet. {settle}.", *_doubts(result)]
        lines += [f"As studied: {x[0].lower()}{x[1:]}" for x in (*steps, *_cost(result, given))]
    if study.errors or study.exit_status == 3:
        why = "a check could not run" if study.errors else "the simulation disagrees"
        summary = "No design is recommended yet." if status in (PASS, DOUBTFUL) else summary
        status, headline = ERROR, f"Not proven: {why}"
        lines = ["Order nothing until every check has run and agrees. Section 1 has the cause."]
    return Advice(status, headline, summary, (*lines, *_others(result, study)))
