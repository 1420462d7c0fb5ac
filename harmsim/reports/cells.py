"""A study's values as cells: in its own keys for a CSV file, and in words for a page."""

from typing import Any

from harmsim.reports import names
from harmsim.reports.words import Worded, span_pct


def _written(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(
            f"{key} = {f'({_written(x)})' if isinstance(x, dict | list) else _written(x)}"
            for key, x in value.items()
        )
    if isinstance(value, list):
        separator = "; " if any(isinstance(item, dict) for item in value) else ", "
        return separator.join(map(_written, value))
    return str(value).lower() if isinstance(value, bool) else str(value)


def _in_words(value: Any, has_keys: bool = True) -> str:
    """Without `has_keys`, a table's entries are under the user's own names."""
    if isinstance(value, list):
        return ("; " if value and isinstance(value[0], dict) else ", ").join(map(_in_words, value))
    if not isinstance(value, dict):
        return ("yes" if value else "no") if isinstance(value, bool) else str(value)
    said = []
    for key, x in value.items():
        what, unit = names.key_words(key) if has_keys else (key, "")
        inner = f"({_in_words(x)})" if isinstance(x, dict | list) else _in_words(x)
        if isinstance(x, list) and key.endswith("_pct") and len(x) == 2:
            inner, unit = span_pct(*x), ""
        said.append(f"{what} {inner} {unit}".rstrip())
    return ", ".join(said)


def cell(value: Any, key: str = "") -> Any:
    if not isinstance(value, dict | list):
        return Worded(str(value), _in_words(value)) if isinstance(value, bool) else value
    if key == "assumed":
        return Worded(_written(value), ", ".join(names.key_words(x)[0] for x in value))
    return Worded(_written(value), _in_words(value, key not in ("scale", "steps")))
