"""A part of a result's report: words, tables, pictures and files."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from harmsim.report.table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Drawing = Callable[[], "Figure"]


@dataclass(frozen=True)
class Section:
    title: str
    tables: tuple[Table, ...] = ()
    pictures: Mapping[str, Drawing] = field(default_factory=dict)  # by the file's suffix
    summary: tuple[str, ...] = ()
    files: Mapping[str, Callable[[], str]] = field(default_factory=dict)  # by the file's suffix


def drawing(module: str, function: str, *arguments: object) -> Drawing:
    """A picture to draw later, so that a run without pictures never imports matplotlib."""

    def draw() -> "Figure":
        from importlib import import_module

        return getattr(import_module(f"harmsim.report.pictures.{module}"), function)(*arguments)

    return draw
