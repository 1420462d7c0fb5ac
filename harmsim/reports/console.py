"""Results on a terminal."""

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from harmsim.reports import findings, inputs, sections, tables
from harmsim.reports.client import choice, overview, plain
from harmsim.reports.status import status_of, unfinished
from harmsim.reports.table import DOUBTFUL, PASS, Table, is_alarm
from harmsim.reports.verdict import unfinished_headline, verdict
from harmsim.results.examined import Examined
from harmsim.results.outcome import StudyResult
from harmsim.results.result import Result
from harmsim.text import printable

_WIDTH_IN_A_FILE = 110
_COLORS = {PASS: "green", DOUBTFUL: "yellow"}


def new_console() -> Console:
    console = Console(markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = max(console.width, _WIDTH_IN_A_FILE)
    return console


def _cell(text: str) -> Text:
    return Text(printable(text), "bold red" if is_alarm(text) else _COLORS.get(text, ""))


def show_table(console: Console, table: Table) -> None:
    if not table.rows:
        return
    grid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for k, column in enumerate(table.columns):
        justify = "left" if table.is_text(k) else "right"
        grid.add_column(Text(printable(column)), justify=justify, overflow="fold")  # type: ignore[arg-type]
    for row in table.shown_rows():
        grid.add_row(*map(_cell, row))
    console.print()
    console.print(Text(printable(table.title), "bold"))
    console.print(grid)
    if table.left_out:
        console.print(table.left_out)


def show_lines(console: Console, mark: str, lines: tuple[str, ...], style: str = "") -> None:
    for line in lines:
        console.print(Text.assemble((f"  {mark} ", style), printable(line)), soft_wrap=True)


def _show_result(console: Console, result: Result, study: StudyResult) -> None:
    said = verdict(result)
    color = _COLORS.get(status_of(result), "red")
    console.print()
    console.print(
        Text(f"{printable(result.name)}: {said.headline}", f"bold {color}"), soft_wrap=True
    )
    show_lines(console, "-", said.faults)
    show_lines(console, "Doubt", said.doubts, "bold yellow")
    show_lines(console, "To mend it:", said.remedies, "bold")
    show_lines(console, "Warning:", result.warnings, "yellow")
    if isinstance(result, Examined):  # its page has the rest
        show_table(console, overview.checklist(result).without(["What it asks"]))
        return
    for section in sections.of_result(result, study):
        # Up to three suggestions must fit on a screen. The report has the rest.
        if section.is_aside or (findings.suggested(result) and section.title != "Suggestion"):
            continue
        if section.summary or section.case:
            console.print()
        if section.case:
            console.print(Text(printable(section.title), "bold"))
        show_lines(console, "-", section.summary)
        for table in section.tables if section.brief is None else section.brief:
            show_table(console, table.brief())


def show_study(console: Console, study: StudyResult) -> None:
    console.rule(Text(printable(study.study.title), "bold"), align="left")
    console.print(printable(study.study.path), soft_wrap=True)
    show_lines(console, "Note:", inputs.notes(study.study))
    if unfinished(study):
        console.print(Text(f"\n{unfinished_headline(study)}", "bold red"), soft_wrap=True)
    for result in study.judged:
        _show_result(console, result, study)
    for table in (tables.summary(study), *findings.comparisons(study.designs)):
        show_table(console, table)
    if choice.examined(study):
        advice = plain.advice(choice.leading(study), study)
        color = _COLORS.get(advice.status, "red")
        console.print(Text(f"\n{printable(advice.headline)}", f"bold {color}"), soft_wrap=True)
        show_lines(console, "-", (advice.summary, *advice.lines))
    console.print()
