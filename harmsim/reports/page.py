"""The report and the suite's index, as pages that need no other file and no network."""

import base64
import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

from harmsim.reports import findings, inputs, names, tables
from harmsim.reports.section import Section
from harmsim.reports.status import status_of
from harmsim.reports.table import DOUBTFUL, PASS, Table, is_alarm
from harmsim.reports.verdict import unfinished_headline, verdict
from harmsim.reports.words import words
from harmsim.results.outcome import StudyResult
from harmsim.results.result import Result
from harmsim.text import printable, shortened


@dataclass(frozen=True)
class Chapter:
    """One design's part of the report."""

    result: Result
    stem: str
    sections: list[Section]
    pictures: dict[str, bytes]

    @property
    def shown(self) -> list[Section]:
        """Those with something in them."""
        return [
            x for x in self.sections if x.summary or x.pictures or any(t.rows for t in x.tables)
        ]


def _css_string(text: str) -> str:
    """Every character is an escape, so none can end the string or the style sheet."""
    return "".join(f"\\{ord(c):06x}" for c in shortened(text, 70))


def _data_uri(picture: bytes) -> str:
    kind = "png" if picture.startswith(b"\x89PNG") else "svg+xml"
    return f"data:image/{kind};base64,{base64.b64encode(picture).decode()}"


@functools.cache
def template(name: str) -> Any:
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader("harmsim.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "data_uri": _data_uri,
        "css_string": _css_string,
        "printable": lambda text: printable(words(text)),
        "of": lambda text, result: printable(names.with_parts_named(result.whole, text)),
    }
    environment.globals |= {"is_alarm": is_alarm, "PASS": PASS, "DOUBTFUL": DOUBTFUL}
    return environment.get_template(name)


def report(study: StudyResult, chapters: Sequence[Chapter]) -> str:
    given = study.study
    return template("report.html").render(
        title=given.title,
        file=Path(given.path).name,
        chapters=chapters,
        unfinished=unfinished_headline(study) if study.errors else "",
        errors=study.errors,
        verdicts=[(c, verdict(c.result), status_of(c.result)) for c in chapters],
        summaries=[tables.summary(study), *findings.comparisons(study.designs)],
        **inputs.shown(given),
        cross_check=tables.cross_check(study),
        simulated=any(result.simulated for result in study.results),
        versions=study.versions,
    )


def index(
    lines: Sequence[str], faults: Sequence[str], listed: Sequence[tuple[Table, Mapping[str, str]]]
) -> str:
    """Each table comes with the reports that its first column links to, by relative path."""
    linked = [
        (table, {name: quote(path) for name, path in links.items()}) for table, links in listed
    ]
    return template("index.html").render(
        title="harmsim validation", lines=lines, faults=faults, listed=linked
    )
