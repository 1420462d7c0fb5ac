"""Everything that `--out` writes for one study."""

import json
import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from harmsim.errors import error_for
from harmsim.reports import inputs as input_tables
from harmsim.reports import page, sections, tables
from harmsim.reports.client import choice
from harmsim.reports.folder import Folder, designed_name, folder_name
from harmsim.reports.section import Section
from harmsim.reports.status import reportable, unfinished
from harmsim.results.examined import Examined
from harmsim.results.outcome import Failure, Outcome, StudyResult
from harmsim.results.result import Result
from harmsim.spice.netlist import standalone
from harmsim.study.write import fixed_study
from harmsim.text import file_names


def _write_pictures(folder: Folder, stem: str, section: Section) -> dict[str, bytes]:
    from harmsim.reports.pictures.style import needs_readers_fonts, png, svg

    pictures = {}
    for suffix, draw in section.pictures.items():
        drawn = draw()
        if isinstance(drawn, bytes):
            files = {"svg": drawn}
        else:
            files = {"svg": svg(drawn)} if needs_readers_fonts(drawn) else {}
            files["png"] = png(drawn)  # last, since it changes the text that no font has
        for kind, content in files.items():
            folder.write(f"{stem}.{suffix}.{kind}", content)
        pictures[suffix] = files.get("svg") or files["png"]
    return pictures


def _write_result(
    folder: Folder, stem: str, result: Result, study: StudyResult, is_drawn: bool
) -> page.Chapter:
    cases = [case.name for case in result.cases]
    stems: dict[str | None, str] = {None: stem}
    stems |= {name: f"{stem}.{own}" for name, own in zip(cases, file_names(cases), strict=True)}
    for case in result.each_case:
        name = case.name if result.cases else None
        netlist = standalone(case.circuit, study.study.title, result.name, name)
        folder.write(f"{stems[name]}.cir", netlist)
    chapter = page.Chapter(result, stem, sections.of_result(result, study), {})
    if isinstance(result, Examined):
        chapter.sections.extend(sections.of_bridge(result, study.study.title))
    for section in chapter.sections:
        for table in section.tables:
            folder.write_table(table, f"{stems[section.case]}.")
        for suffix, text in section.files.items():
            folder.write(f"{stems[section.case]}.{suffix}", text())
        if is_drawn:
            chapter.pictures.update(_write_pictures(folder, stems[section.case], section))
    return chapter


def _write_designed(folder: Folder, study: StudyResult, designs: list[dict]) -> None:
    searched = [design for design in designs if "branches" in design]
    if not searched:
        return
    lines, failed = ["# The values that harmsim found."], unfinished(study)
    lines += [
        f"# INFEASIBLE: design {json.dumps(design['name'])} is only the nearest that it found."
        for design in searched
        if not design["feasible"]
    ]
    lines += [f"# ERROR: {json.dumps(name)} gave no result, and is left out." for name in failed]
    given = study.study
    listed = zip(given.document["design"], given.designs, strict=True)
    finished = [table for table, design in listed if design.name not in failed]
    given = replace(given, document={**given.document, "design": finished})
    text = fixed_study(given, {d["name"]: d["branches"] for d in searched}, folder.path)
    folder.write(designed_name(folder.path), "\n".join([*lines, "", text]))


def filled_folder(
    outcome: Outcome, out: str | os.PathLike[str], inputs: Iterable[Path] = ()
) -> Folder:
    """A study's report, pictures, netlists, tables and JSON, ready to be saved."""
    if not (study := reportable(outcome)):
        assert isinstance(outcome, Failure)
        raise error_for(outcome.exit_status)(outcome.error)
    given, record = study.study, outcome.to_dict()
    folder = Folder(Path(out, folder_name(given.path)), (*given.inputs, *inputs))
    folder.write("result.json", json.dumps(record, indent=1, allow_nan=False) + "\n")
    _write_designed(folder, study, record["finished" if study.errors else "designs"])
    for table in (
        tables.summary(study),
        tables.cross_check(study),
        input_tables.plant_inputs(given),
        input_tables.sources(given),
        *input_tables.elements(given),
    ):
        folder.write_table(table)
    stems = file_names(result.name for result in study.results)
    drawn = [choice.leading(study)] if choice.examined(study) else study.judged
    chapters = [
        _write_result(folder, stem, result, study, any(result is x for x in drawn))
        for stem, result in zip(stems, study.results, strict=True)
    ]
    chapters = [chapter for chapter in chapters if any(chapter.result is x for x in drawn)]
    if choice.examined(study):
        from harmsim.reports.client.document import write_report

        write_report(folder, study, *chapters)
    else:
        folder.write("report.html", page.report(study, chapters))
    return folder


def write_results(outcome: Outcome, out: str | os.PathLike[str]) -> Path:
    folder = filled_folder(outcome, out)
    folder.save()
    return folder.path
