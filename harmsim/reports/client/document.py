"""Writes the report of `harmsim report`, with its purchase specification."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from harmsim.reports import inputs, page, tables
from harmsim.reports.client import choice, overview, plain
from harmsim.reports.folder import Folder
from harmsim.reports.pictures.one_line import diagram
from harmsim.reports.purchase.specification import Specification, specification
from harmsim.reports.purchase.workbook import workbook
from harmsim.reports.section import Section
from harmsim.reports.sections import unfiltered_beside
from harmsim.reports.status import status_of
from harmsim.reports.table import DOUBTFUL, PASS
from harmsim.reports.verdict import verdict
from harmsim.reports.words import capital
from harmsim.results.examined import Examined
from harmsim.results.outcome import StudyResult
from harmsim.study.model import Study

WORKBOOK = "purchase.xlsx"
_FOR_ORDER = {PASS: "", DOUBTFUL: "Settle the report's doubts before you order."}
_NOT_FOR_ORDER = "NOT FOR ORDER: the report does not pass this design."
_SHOWN_ELSEWHERE = ("One-line diagram", "Schematic", "Parts")
_LEFT_TO_FILES = {"resonances": 12, "bus-thd": 0, "worst-indices": 0}  # past this many rows
_ORDER = ("Cases", "Performance", "Limits", "Buses", "Transformers", "Impedance")


def _abridged(section: Section) -> Section:
    """The CSV and picture files have the rest."""
    kept = (
        x
        for x in section.tables
        if x.key not in _LEFT_TO_FILES or len(x.rows) <= _LEFT_TO_FILES[x.key]
    )
    closings = [name for name in section.pictures if name.startswith("inrush")]
    pictures = {name: x for name, x in section.pictures.items() if name not in closings[1:]}
    return replace(section, tables=tuple(x.without(["Where"]) for x in kept), pictures=pictures)


def _evidence(chapter: page.Chapter) -> list[Section]:
    """From the plain to the searching. A check that goes case by case shows only its worst."""
    kept = [x for x in chapter.shown if not x.is_aside and x.title not in _SHOWN_ELSEWHERE]
    kept.sort(key=lambda x: _ORDER.index(x.title) if x.title in _ORDER else len(_ORDER))
    return [*map(_abridged, kept)]


def _project(study: Study) -> Mapping[str, str]:
    return {capital(key): str(value) for key, value in study.project.items()}


def _write_order(
    folder: Folder, stem: str, result: Examined, study: Study, caution: str
) -> Specification | None:
    if not result.whole.branches or result.stable is False:
        return None
    order = specification(result, study)
    for table in order.tables:
        folder.write_table(table, f"{stem}.")
    facts = [("Specification", study.title), *_project(study).items(), ("Design", result.name)]
    facts += [("Caution", caution)] * bool(caution)
    facts += [("Frequency", f"{study.plant.frequency_hz:g} Hz")]
    work = plain.work(result, study)
    facts += [("Work", line) for line in work]
    facts += [("Note", note) for note in order.notes if note not in work]
    heading = f"{caution} {study.title}: {result.name}. Figures are of one step.".lstrip()
    folder.write(WORKBOOK, workbook(facts, heading, order.tables))
    return order


def write_report(folder: Folder, study: StudyResult, chapter: page.Chapter) -> None:
    """`chapter` is the leading design's."""
    result, given = chapter.result, study.study
    assert isinstance(result, Examined)
    before, advice = unfiltered_beside(result, study), plain.advice(result, study)
    caution = _FOR_ORDER.get(advice.status, _NOT_FOR_ORDER)
    checks, comparison = overview.checklist(result), choice.comparison(study)
    folder.write_table(comparison)
    others = [x for x in choice.examined(study) if x is not result]
    text = page.template("client.html").render(
        title=given.title,
        file=Path(given.path).name,
        project=_project(given),
        advice=advice,
        before_and_after=overview.before_and_after(result, before),
        diagram=chapter.pictures.get("one-line") or diagram(result, before, given),
        chapter=chapter,
        errors=[x.removeprefix(f"{given.path}: ") for x in study.errors],
        checks=checks,
        verdict=verdict(result),
        status=status_of(result),
        comparison=comparison,
        others=[(x, verdict(x), status_of(x), plain.work(x, given)) for x in others],
        order=_write_order(folder, chapter.stem, result, given, caution),
        caution=caution,
        workbook=WORKBOOK,
        evidence=_evidence(chapter),
        cross_check=replace(tables.cross_check(study), title="Each circuit").without(
            ["Cycles", "Steps a cycle"]
        ),
        **inputs.shown(given),
        versions=study.versions,
    )
    folder.write("report.html", text)
