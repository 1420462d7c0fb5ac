"""A checked study: one plant, and designs whose values may still be free."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from harmsim.circuit.kinds import build_branch
from harmsim.circuit.model import Bridge, Circuit, Plant
from harmsim.circuit.tree import Value
from harmsim.errors import InputError, suggest
from harmsim.study.values import Free

UNFILTERED = "unfiltered"


@dataclass(frozen=True)
class Goal:
    """What a search wants. The objective is the weighted sum of indices."""

    weights: Mapping[str, float]
    maximize: bool
    require: Mapping[str, Mapping[str, float]]
    comply: tuple[str, ...]


def _entries(holder: Any) -> Iterator[tuple[Any, Any]]:
    return iter(holder.items()) if isinstance(holder, dict) else enumerate(holder, 1)


def rewritten(holder: Any, prefix: str, rewrite: Callable[[str, Any], Any]) -> Any:
    """A copy of nested tables and lists, with `rewrite(name, value)` for each number."""
    if isinstance(holder, str):
        return holder
    if not isinstance(holder, dict | list):
        return rewrite(prefix, holder)
    inner = {k: rewritten(value, f"{prefix}.{k}", rewrite) for k, value in _entries(holder)}
    return inner if isinstance(holder, dict) else list(inner.values())


@dataclass(frozen=True)
class Design:
    """Branch tables in the user's own keys. `1.q_kvar` and `2.tunings.1` name their numbers."""

    name: str
    plant: Plant
    tables: tuple[dict[str, Any], ...] = ()
    goal: Goal | None = None

    def _rewrite(self, rewrite: Callable[[str, Any], Any]) -> tuple[dict[str, Any], ...]:
        return tuple(rewritten(table, str(n), rewrite) for n, table in enumerate(self.tables, 1))

    @property
    def parameters(self) -> dict[str, Any]:
        found: dict[str, Any] = {}
        self._rewrite(found.setdefault)
        return found

    @property
    def free(self) -> dict[str, Free]:
        return {name: value for name, value in self.parameters.items() if isinstance(value, Free)}

    def with_values(self, values: Mapping[str, Value]) -> "Design":
        return replace(self, tables=self._rewrite(values.get))

    def written_tables(self) -> list[dict[str, Any]]:
        """The branch tables as a study file has them."""
        return list(self._rewrite(lambda _, v: v.written() if isinstance(v, Free) else v))

    def circuit(self) -> Circuit:
        return Circuit(self.plant, tuple(build_branch(table, self.plant) for table in self.tables))


@dataclass(frozen=True)
class Study:
    """A study file, checked. `notes` tell what was assumed in reading it."""

    path: str
    title: str
    plant: Plant
    designs: tuple[Design, ...]
    document: Mapping[str, Any]
    notes: tuple[str, ...] = ()
    inputs: tuple[Path, ...] = ()  # every file that was read, which no output may replace
    tolerance_pct: Mapping[str, tuple[float, float]] | None = None  # None: the typical ones
    bridge: Bridge | None = None

    @property
    def unfiltered(self) -> Design:
        return Design(UNFILTERED, self.plant)

    def design_named(self, name: str | None) -> Design:
        """That design; without a name, the only one."""
        by_name = {UNFILTERED: self.unfiltered} | {design.name: design for design in self.designs}
        if name is None and len(self.designs) <= 1:
            return self.designs[0] if self.designs else self.unfiltered
        if name not in by_name:
            problem = (
                "there are several designs" if name is None else f"no design is named {name!r}"
            )
            raise InputError(f"{self.path}: --design: {problem}. {suggest(name or '', by_name)}")
        return by_name[name]

    def require_fixed(self, designs: tuple[Design, ...] | None = None) -> None:
        for design in self.designs if designs is None else designs:
            if design.free:
                raise InputError(
                    f"{self.path}: design {design.name!r}: {', '.join(design.free)} are free "
                    "parameters. Run `harmsim design` to find them, or give each a number"
                )
