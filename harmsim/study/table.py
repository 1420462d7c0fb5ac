"""The base of every table in a study: known keys only, and one way of giving each value."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any, ClassVar

from pydantic import BaseModel, ConfigDict, model_validator

from harmsim.errors import suggest
from harmsim.study.values import folded, shown

# Each way is one key, or several that go together.
Ways = Sequence[str | tuple[str, ...]]


def check_known(keys: Iterable[str], known: Collection[str], owner: str = "here") -> None:
    for key in keys:
        if key not in known:
            raise ValueError(f"{shown(key)} is not a key {owner}. {suggest(key, known)}")


def check_one_way(keys: Collection[str], ways: Ways, required: bool) -> None:
    groups = [(way,) if isinstance(way, str) else way for way in ways]
    used = [group for group in groups if any(key in keys for key in group)]
    if len(used) > 1:
        given = " and ".join(next(key for key in group if key in keys) for group in used)
        raise ValueError(f"{given} are two ways of giving one value. Keep only one of them")
    if not used and required:
        names = " or ".join(" with ".join(group) for group in groups)
        raise ValueError(f"a value is missing. Give {names}")
    for missing in (key for group in used for key in group if key not in keys):
        raise ValueError(f"{' and '.join(used[0])} go together. Add {missing}")


def check_unique(values: Iterable[Any], what: str, remedy: str) -> None:
    seen = set()
    for value in values:
        if value in seen:
            raise ValueError(f"{what} {shown(value)} is repeated. {remedy}")
        seen.add(value)


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)
    needs: ClassVar[tuple[Ways, ...]] = ()
    may: ClassVar[tuple[Ways, ...]] = ()

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            raise ValueError(f"{shown(table)} is not a table. Write [name] or {{ key = value }}")
        table = folded(table)
        cls.check_keys(table)
        return table

    @classmethod
    def check_keys(cls, table: dict[str, Any]) -> None:
        check_known(table, cls.model_fields)
        for ways in cls.needs + cls.may:
            check_one_way(table, ways, required=ways in cls.needs)

    def given(self) -> dict[str, Any]:
        """The keys that the user gave, with their checked values."""
        return {key: value for key, value in self if key in self.model_fields_set}
