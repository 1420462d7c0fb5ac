"""The JSON schema of a study file, which `make generated` writes to study.schema.json."""

import json
from typing import Any

from harmsim.circuit.kinds import KINDS
from harmsim.study import (
    design_tables,
    field_tables,
    limit_tables,
    network_tables,
    plant_tables,
    suggest_tables,
)
from harmsim.study.schema import StudyFile
from harmsim.study.table import Ways


def _one_way(ways: Ways, required: bool) -> dict[str, Any]:
    groups = [[way] if isinstance(way, str) else list(way) for way in ways]
    options: list[Any] = [{"required": group} for group in groups]
    none = {"not": {"anyOf": [{"required": [key]} for group in groups for key in group]}}
    return {"oneOf": options if required else [*options, none]}


def _groups(owner: Any) -> list[dict[str, Any]]:
    exclusive = [ways for ways in owner.may if len(ways) > 1]
    return [_one_way(ways, ways in owner.needs) for ways in (*owner.needs, *exclusive)]


def _without_nulls(node: Any) -> Any:
    """TOML has no null, so an optional key is simply absent."""
    if isinstance(node, list):
        return [_without_nulls(item) for item in node if item != {"type": "null"}]
    if not isinstance(node, dict):
        return node
    noise = (("default", None), ("title", str(node.get("title"))))
    return {k: _without_nulls(v) for k, v in node.items() if (k, v) not in noise}


def schema_text() -> str:
    schema = _without_nulls(StudyFile.model_json_schema())
    tables = vars(plant_tables) | vars(design_tables) | vars(field_tables) | vars(network_tables)
    tables |= vars(limit_tables) | vars(suggest_tables)
    for name, definition in schema["$defs"].items():
        if groups := _groups(tables[name]):
            definition["allOf"] = groups
    loads = schema["properties"]["load"]
    schema["properties"]["load"] = {"anyOf": [loads["items"], loads]}
    for table, own in (("BankTable", ["assumed"]), ("BranchTable", [])):
        schema["$defs"][table]["allOf"] = [
            {
                "if": {"properties": {"kind": {"const": name}}},
                "then": {"propertyNames": {"enum": kind.keys + own}, "allOf": _groups(kind)},
            }
            for name, kind in KINDS.items()
        ]
    head = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "harmsim study"}
    return json.dumps(head | schema, indent=1) + "\n"
