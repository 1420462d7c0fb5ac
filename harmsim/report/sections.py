"""What there is to show of one result, in reading order. Every medium shows these sections."""

from harmsim.checks.result import Result, StudyResult
from harmsim.report import tables
from harmsim.report.parts import parts_list
from harmsim.report.section import Section, drawing
from harmsim.text import figure

_CAPACITORS_A_PICTURE = 4


def _controller_summary(result: Result) -> tuple[str, ...]:
    if result.max_delay_us is None or not result.stable:
        return ()
    bears = (
        "any delay up to the 2,000 µs searched"
        if result.max_delay_us == float("inf")
        else f"a delay of up to {figure(result.max_delay_us, 4)} µs"
    )
    return (f"The hybrid's loop is stable, and bears {bears}.",)


def _steady(result: Result, unfiltered: Result) -> list[Section]:
    if result.stable is False:  # its phasors describe a state that it never reaches
        return []
    labels = [label for label, _ in result.circuit.parts("C")]
    duty_pictures = {
        f"capacitors{f'-{k // _CAPACITORS_A_PICTURE + 1}' if k else ''}": drawing(
            "steady", "capacitors", result, labels[k : k + _CAPACITORS_A_PICTURE]
        )
        for k in range(0, len(labels), _CAPACITORS_A_PICTURE)
    }
    return [
        Section("Parts", (parts_list(result),), summary=_controller_summary(result)),
        Section(
            "Performance",
            (tables.indices(result, unfiltered),),
            {"waveforms": drawing("steady", "waveforms", result, unfiltered)},
        ),
        Section(
            "Limits",
            (tables.harmonics(result), tables.capacitors(result)),
            {"spectra": drawing("steady", "spectra", result, unfiltered), **duty_pictures},
        ),
        Section(
            "Impedance",
            (tables.resonances(result),),
            {"impedance": drawing("steady", "impedance", result, unfiltered)},
        ),
    ]


def of_result(result: Result, study: StudyResult) -> list[Section]:
    """The parts list, then what the command was asked for, then the steady state."""
    steady, added = _steady(result, study.unfiltered), []
    for found in result.findings:
        from harmsim.report.findings import section  # late: it imports every check

        added.append(section(found, result, study.study.title))
    return [*steady[:1], *added, *steady[1:]]
