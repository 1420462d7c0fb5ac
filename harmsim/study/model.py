"""A checked study: one plant, and designs whose values may still be free."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from harmsim.circuit.case import Case
from harmsim.circuit.elements import Branch, Bridge
from harmsim.circuit.kinds import Site, build_branch, rebuilt_bank
from harmsim.circuit.model import Circuit
from harmsim.circuit.plant import Plant
from harmsim.circuit.terms import Terms
from harmsim.circuit.units import Value
from harmsim.errors import InputError, suggest
from harmsim.study.marks import Marks
from harmsim.study.names import resolved
from harmsim.study.suggest_tables import Wishes
from harmsim.study.unstated import Unstated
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
    """A copy of nested tables and lists, with `rewrite(name, value)` for each number or bus."""
    if isinstance(holder, str | bool) and not prefix.endswith(".bus"):
        return holder
    if not isinstance(holder, dict | list):
        return rewrite(prefix, holder)
    inner = {k: rewritten(value, f"{prefix}.{k}", rewrite) for k, value in _entries(holder)}
    return inner if isinstance(holder, dict) else list(inner.values())


@dataclass(frozen=True)
class Design:
    """Branch tables in the user's own keys. `1.q_kvar` and `2.tunings.1` name their numbers."""

    name: str
    whole: Case  # the plant with everything on, whether or not a case has it so
    cases: tuple[Case, ...]
    tables: tuple[dict[str, Any], ...] = ()
    goal: Goal | None = None
    unstated: Unstated = field(default_factory=Unstated)
    marks: Marks = field(default_factory=Marks)
    oddities: tuple[str, ...] = ()  # warnings of the study's values that look wrong
    strict: bool = False  # a doubt is a failure
    removed: tuple[Branch, ...] = ()  # installed banks that it takes out, or gives reactors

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

    def require_fixed(self) -> None:
        if self.free:
            raise InputError(
                f"{', '.join(self.free)} are free parameters. Run `harmsim design` to find them, "
                "or give each a number"
            )

    def with_values(self, values: Mapping[str, Value | str]) -> "Design":
        return replace(self, tables=self._rewrite(values.get))

    def written_tables(self) -> list[dict[str, Any]]:
        """The branch tables as a study file has them."""
        return list(self._rewrite(lambda _, v: v.written() if isinstance(v, Free) else v))

    def without_banks(self, names: Collection[str]) -> "Design":
        if not names:
            return self
        return replace(
            self,
            whole=self.whole.without_banks(names),
            cases=tuple(case.without_banks(names) for case in self.cases),
            removed=tuple(bank for bank in self.whole.plant.banks if bank.label in names),
        )

    @property
    def cases_named(self) -> list[str]:
        return [case.name for case in self.cases if case.name]

    def branches(self) -> tuple[Branch, ...]:
        plant, branches = self.whole.plant, []
        for n, table in enumerate(self.tables, 1):
            bank = next((x for x in self.removed if x.label == table.get("bank")), None)
            bus = plant.bus(bank.bus if bank else table.get("bus", plant.pcc.name))
            site = Site(bus.name, bus.nominal_kv, plant.omega_rad_s)
            label = str(n)
            branches.append(
                rebuilt_bank(table, bank, site, label) if bank else build_branch(table, site, label)
            )
        return tuple(branches)

    def circuit(self, case: Case | None = None) -> Circuit:
        """By default, in the first case."""
        return (case or self.cases[0]).circuit(self.branches())

    def case_named(self, name: str | None) -> Case:
        """That case; without a name, the first."""
        if name is None:
            return self.cases[0]
        by_name = {case.name: case for case in self.cases if case.name}
        return by_name[resolved(name, by_name, "case", "--case")]


@dataclass(frozen=True)
class Study:
    """A study file, checked. `notes` tell what was assumed in reading it."""

    path: str
    title: str
    unfiltered: Design
    designs: tuple[Design, ...]
    document: Mapping[str, Any]
    notes: tuple[str, ...] = ()
    inputs: tuple[Path, ...] = ()  # every file that was read, which no output may replace
    tolerance_pct: Mapping[str, tuple[float, float]] | None = None  # None: the typical ones
    bridge: Bridge | None = None
    wishes: Wishes | None = None  # of `harmsim suggest`
    project: Mapping[str, str] = field(default_factory=dict)

    @property
    def plant(self) -> Plant:
        """With everything on."""
        return self.unfiltered.whole.plant

    @property
    def terms(self) -> Terms:
        return self.unfiltered.whole.terms

    @property
    def loads(self) -> list[dict[str, Any]]:
        """The load tables as the file has them."""
        tables = self.document.get("load", [])
        return tables if isinstance(tables, list) else [tables]

    def held(self, strict: bool) -> "Study":
        """The study with a doubt as a failure, or not."""
        unfiltered, *designs = (replace(x, strict=strict) for x in (self.unfiltered, *self.designs))
        return replace(self, unfiltered=unfiltered, designs=tuple(designs))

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
