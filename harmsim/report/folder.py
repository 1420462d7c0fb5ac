"""The folder that `--out` fills for one study."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from harmsim.errors import InputError
from harmsim.report.table import Table


def folder_name(study_path: str) -> str:
    stem = Path(study_path).stem
    return stem if stem.strip(". ") else "study"  # "...toml" has the stem ".."


def designed_name(folder: Path) -> str:
    """Its stem differs from the study's, so that validating it keeps the search's report."""
    return f"{folder.name}-designed.toml"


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
