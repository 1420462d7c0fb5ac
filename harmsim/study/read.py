"""Reads a study file, or the same tables as a dict."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from harmsim.circuit.angles import aligned
from harmsim.circuit.case import Case
from harmsim.errors import InputError
from harmsim.study.cases import build_cases, dead_bus_notes
from harmsim.study.designs import build_design
from harmsim.study.marks import marks_in
from harmsim.study.model import UNFILTERED, Design, Study
from harmsim.study.oddities import oddities
from harmsim.study.plant import PlantBuilder
from harmsim.study.schema import check_study
from harmsim.study.sources import Sources
from harmsim.study.suggest_tables import wishes_of
from harmsim.study.terms import terms_notes
from harmsim.study.toml_text import read_toml
from harmsim.study.unstated import unstated_in

StudySource: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | Study


def source_name(source: StudySource) -> str:
    """What results and messages call this study."""
    if isinstance(source, Study):
        return source.path
    return "study" if isinstance(source, Mapping) else os.fspath(source)


def _plain(node: Any) -> Any:
    """A program's tables in TOML's own types: it may use tuples, numpy values and paths."""
    if isinstance(node, Mapping):
        return {key: _plain(value) for key, value in node.items()}
    if isinstance(node, np.generic | np.ndarray):
        return node.tolist()
    if isinstance(node, list | tuple):
        return [_plain(item) for item in node]
    return os.fspath(node) if isinstance(node, os.PathLike) else node


def _lower_keys(node: Any) -> Any:
    """Keys in lower case, but for those that are the user's own names."""
    if isinstance(node, dict):
        lower = {key.lower(): value for key, value in node.items()}
        return {
            k: v if k in ("scale", "steps", "steps_on") else _lower_keys(v)
            for k, v in lower.items()
        }
    return [_lower_keys(item) for item in node] if isinstance(node, list) else node


def load_study(source: StudySource) -> Study:
    """Read and check a study: a path, or a dict with the file's tables. Raises InputError."""
    if isinstance(source, Study):
        return source
    file = source_name(source)
    document, notes = (_plain(source), []) if isinstance(source, Mapping) else read_toml(Path(file))
    return build_study(document, file, notes, from_file=not isinstance(source, Mapping))


def _built(document: dict[str, Any], file: str, default_demand_a: float | None) -> Study:
    checked = check_study(document)
    document, sources = _lower_keys(document), Sources(file, checked.supply.frequency_hz)
    builder = PlantBuilder(checked, sources)
    whole = builder.whole(default_demand_a)
    cases = build_cases(builder, document["supply"], whole)
    terms = replace(whole.terms, generates=cases[0].terms.generates)
    whole, bridge = Case(None, aligned(whole.plant), terms), None
    if table := checked.rectifier:
        bridge = table.bridge(builder.bus_of(table.bus, "rectifier"), builder.omega_rad_s)
    unfiltered = Design(
        UNFILTERED,
        whole,
        tuple(cases),
        unstated=unstated_in(checked, whole.plant, bridge),
        marks=marks_in(checked, cases),
        oddities=oddities(checked, whole.plant),
    )
    return Study(
        path=file,
        title=checked.title or Path(file).stem,
        unfiltered=unfiltered,
        designs=tuple(
            build_design(table, unfiltered, builder.names, where)
            for where, table in checked.listed("design")
        ),
        document=document,
        notes=(
            *sources.notes,
            *dead_bus_notes(cases),
            *terms_notes(checked, terms),
            *unfiltered.marks.notes,
        ),
        inputs=tuple(sources.files),
        tolerance_pct=checked.tolerance.given() if checked.tolerance else None,
        bridge=bridge,
        wishes=wishes_of(checked.suggest, whole.plant),
        project=checked.project.given(),
    )


def build_study(
    document: dict[str, Any],
    file: str,
    notes: Sequence[str] = (),
    from_file: bool = True,
    default_demand_a: float | None = None,
) -> Study:
    """Check a study's tables. The paths in them are relative to `file`."""
    try:
        study = _built(document, file, default_demand_a)
    except InputError as error:
        raise InputError("\n".join(f"{file}: {x}" for x in str(error).split("\n"))) from None
    own = [Path(file)] if from_file else []
    return replace(study, notes=(*notes, *study.notes), inputs=(*own, *study.inputs))
