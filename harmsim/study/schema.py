"""The whole study file, and its errors in a user's words."""

from collections.abc import Iterator
from typing import Annotated, Any, Self, TypeVar

from pydantic import Field, PrivateAttr, ValidationError, model_validator

from harmsim.errors import InputError
from harmsim.study.design_tables import BankTable, DesignTable
from harmsim.study.field_tables import Rectifier, Tolerance
from harmsim.study.limit_tables import Limits
from harmsim.study.network_tables import (
    MOST_BUSES,
    MOST_CASES,
    MOST_ELEMENTS,
    BusTable,
    CaseTable,
    GeneratorTable,
    LineTable,
    TransformerTable,
)
from harmsim.study.plant_tables import Cost, LoadTable, SupplyTable, key
from harmsim.study.suggest_tables import Project, SuggestTable
from harmsim.study.table import Table, check_unique
from harmsim.study.values import ListOf, Text

MOST_DESIGNS, MOST_BANKS = 5000, 500
ELEMENTS = ("transformer", "line", "load", "generator", "bank")
_MOST_ERRORS_SHOWN = 8

T = TypeVar("T", bound=Table)


class StudyFile(Table):
    title: Annotated[Any, Text()] = key("Default: the file's stem")
    left_out: Annotated[Any, ListOf(Text(), 0, MOST_ELEMENTS)] = key(
        "What the plant has and the study lacks. A pass is in doubt while any is listed", []
    )
    supply: SupplyTable
    bus: list[BusTable] = Field([], max_length=MOST_BUSES)
    transformer: list[TransformerTable] = Field([], max_length=MOST_ELEMENTS)
    line: list[LineTable] = Field([], max_length=MOST_ELEMENTS)
    load: list[LoadTable] = Field([], max_length=MOST_ELEMENTS)
    generator: list[GeneratorTable] = Field([], max_length=MOST_ELEMENTS)
    bank: list[BankTable] = Field([], max_length=MOST_BANKS)
    case: list[CaseTable] = Field([], max_length=MOST_CASES)
    limits: Limits = Field(default_factory=Limits)
    cost: Cost = Field(default_factory=Cost)
    suggest: SuggestTable = Field(default_factory=SuggestTable)
    project: Project = Field(default_factory=Project)
    tolerance: Tolerance | None = None
    rectifier: Rectifier | None = None
    design: list[DesignTable] = Field([], max_length=MOST_DESIGNS)
    _lists_loads: bool = PrivateAttr(True)

    @model_validator(mode="after")
    def _check(self) -> Self:
        names = (design.name for design in self.design)
        check_unique(names, "the design name", "Give each design its own name")
        return self

    @property
    def lists_loads(self) -> bool:
        """Whether the file has [[load]], and not one [load]."""
        return self._lists_loads

    def listed(self, kind: str) -> Iterator[tuple[str, Any]]:
        """Each table of a list, with what messages call it."""
        for n, table in enumerate(getattr(self, kind), 1):
            yield kind if kind == "load" and not self.lists_loads else f"{kind}[{n}]", table


def _explain(error: Any, where: str) -> str:
    steps = (f"[{s + 1}]" if isinstance(s, int) else f".{s}" for s in error["loc"])
    place = (where + "".join(steps)).removeprefix(".")
    header = ".".join(step for step in error["loc"] if isinstance(step, str))
    context = error.get("ctx", {})
    remedy = {
        "missing": "this is missing. Add it",
        "list_type": (
            f"this must be a list of tables. Write [[{header}]], or [{{ ... }}, {{ ... }}]"
        ),
        "too_long": f"this has too many entries. Give at most {context.get('max_length')}",
    }.get(error["type"]) or str(context.get("error", error["msg"]))
    return f"{place}: {remedy}" if place else remedy


def check_table(kind: type[T], table: Any, where: str = "") -> T:
    """An error has one line for each fault, which starts with its key."""
    try:
        return kind.model_validate(table)
    except ValidationError as failure:
        errors = failure.errors()[:_MOST_ERRORS_SHOWN]
        raise InputError("\n".join(_explain(error, where) for error in errors)) from None


def check_study(document: dict[str, Any]) -> StudyFile:
    single = [
        k for k, v in document.items() if str(k).lower() == "load" and not isinstance(v, list)
    ]
    try:
        study = check_table(StudyFile, document | {k: [document[k]] for k in single})
    except InputError as error:
        raise InputError(str(error).replace("load[1]", "load") if single else str(error)) from None
    study._lists_loads = not single
    return study
