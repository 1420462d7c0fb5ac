"""The folder that `--out` fills for one study."""

import json
import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from harmsim.checks.result import StudyResult
from harmsim.errors import InputError
from harmsim.report import sections, tables
from harmsim.report.table import Table
from harmsim.text import file_names


def folder_name(study_path: str) -> str:
    stem = Path(study_path).stem
    return stem if stem.strip(". ") else "study"  # "...toml" has the stem ".."


def check_out(out: Path, study_paths: Sequence[str]) -> None:
    """Refuse, before any work, a folder that cannot take these studies."""
    owners: dict[str, str] = {}
    for path in study_paths:
        name = folder_name(path).casefold()
        if name in owners:
            raise InputError(
                f"--out: {owners[name]} and {path} would share {out / folder_name(path)}. Rename "
                "one, or give each its own --out"
            )
        owners[name] = path
    nearest = next(folder for folder in (out, *out.absolute().parents) if os.path.lexists(folder))
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError(f"--out: {nearest} is not a folder that can be written. Name another")


class Folder:
    """Writes files, but never over an input and never through a link."""

    def __init__(self, path: Path, inputs: Iterable[Path] = ()) -> None:
        self.path = path
        self._inputs = {file.resolve() for file in inputs}

    def write(self, name: str, content: str | bytes) -> Path:
        target = self.path / name
        if target.resolve() in self._inputs:
            raise InputError(
                f"--out: {target} is an input, and stays as it is. Name another folder"
            )
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            target.unlink(missing_ok=True)
            target.write_bytes(
                content if isinstance(content, bytes) else content.encode(errors="replace")
            )
        except OSError as error:
            raise InputError(
                f"--out: cannot write {target} ({error.strerror}). Name another folder"
            ) from None
        return target

    def write_table(self, table: Table, prefix: str = "") -> None:
        if table.rows:  # the mark tells Excel that the file is UTF-8
            self.write(f"{prefix}{table.key}.csv", "\ufeff" + table.csv())


def write_results(
    study: StudyResult, out: str | os.PathLike[str], inputs: Iterable[Path] = ()
) -> Path:
    """Write a study's pictures, netlists, tables and JSON under `out`, and return its folder."""
    from harmsim.report.pictures.style import png
    from harmsim.spice.netlist import standalone

    folder = Folder(Path(out, folder_name(study.study.path)), (*study.study.inputs, *inputs))
    folder.write("result.json", json.dumps(study.to_dict(), indent=1, allow_nan=False) + "\n")
    plant = study.study.plant
    for table in (
        tables.summary(study),
        tables.cross_check(study),
        tables.plant_inputs(plant),
        tables.sources(plant),
    ):
        folder.write_table(table)
    for result, stem in zip(study.results, file_names(r.name for r in study.results), strict=True):
        folder.write(f"{stem}.cir", standalone(result.circuit, study.study.title, result.name))
        for section in sections.of_result(result, study.unfiltered):
            for table in section.tables:
                folder.write_table(table, f"{stem}.")
            if any(result is judged for judged in study.judged):
                for suffix, draw in section.pictures.items():
                    folder.write(f"{stem}.{suffix}.png", png(draw()))
    return folder.path
