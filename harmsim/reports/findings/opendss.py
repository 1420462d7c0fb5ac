"""OpenDSS's word on the phasors."""

from harmsim.checks.opendss import Refereed
from harmsim.reports.section import Section
from harmsim.reports.table import DISAGREES
from harmsim.results.result import Result


def section(found: Refereed, result: Result, title: str) -> Section:
    word = DISAGREES if found.exit_status else "agrees"
    said = f"OpenDSS {word} with the phasors: the worst error is {found.worst_error:.1e}."
    return Section("OpenDSS", summary=(said,), files={"dss": lambda: found.script})
