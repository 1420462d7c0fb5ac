"""The whole study file, and its errors in a user's words."""

from typing import Annotated, Any, Self

from pydantic import Field, ValidationError, model_validator

from harmsim.errors import InputError
from harmsim.study.design_tables import DesignTable
from harmsim.study.field_tables import Rectifier, Tolerance
from harmsim.study.plant_tables import Cost, Limits, Load, Supply, key
from harmsim.study.table import Table, check_unique
from harmsim.study.values import Text

MOST_DESIGNS = 5000
_MOST_ERRORS_SHOWN = 8


class StudyFile(Table):
    title: Annotated[Any, Text()] = key("Default: the file's stem")
    supply: Supply
    load: Load
    limits: Limits | None = None
    cost: Cost | None = None
    tolerance: Tolerance | None = None
    rectifier: Rectifier | None = None
    design: list[DesignTable] = Field([], max_length=MOST_DESIGNS)

    @model_validator(mode="after")
    def _check(self) -> Self:
        names = (design.name for design in self.design)
        check_unique(names, "the design name", "Give each design its own name")
        return self


def _explain(error: Any) -> str:
    place = "".join(f"[{s + 1}]" if isinstance(s, int) else f".{s}" for s in error["loc"])[1:]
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


def check_study(document: Any, file: str) -> StudyFile:
    try:
        return StudyFile.model_validate(document)
    except ValidationError as failure:
        errors = failure.errors()[:_MOST_ERRORS_SHOWN]
        raise InputError("\n".join(f"{file}: {_explain(error)}" for error in errors)) from None
