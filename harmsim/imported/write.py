"""A draft as TOML, with comments where the user must add spectra or data."""

import json
import textwrap
from collections.abc import Iterator

import tomli_w

from harmsim.imported.draft import Draft, Entry
from harmsim.text import printable

_TO_SETTLE = (
    "A pass is IN DOUBT while left_out, or any table's assumed, lists something. Delete a line of "
    "left_out once you have added that, and a key of assumed once you have given its true value."
)
_TO_ADD = {
    "supply": ["ADD the grid's own distortion:", "harmonics = [{ order = 5, percent = 1.0 }]"],
    "load": [
        "ADD any nonlinear part, and take its power out of p_kw and q_kvar:",
        "[[load.source]]",
        'spectrum = "six-pulse"',
        "kva = ...",
    ],
}


def _comment(text: str) -> str:
    lines = textwrap.wrap(printable(text), 100, initial_indent="# ", subsequent_indent="#   ")
    return "".join(f"{line}\n" for line in lines)


def _lines(kind: str, entry: Entry, draft: Draft, said: set[str]) -> Iterator[str]:
    source = entry.source
    if (name := source.text("name")) and name != draft.called(source):
        yield _comment(f"In pandapower: {name!r}")
    for note in entry.notes:
        yield _comment(note.partition(". ")[0].rstrip(".") + "." if note in said else note)
        said.add(note)
    yield tomli_w.dumps({key: x for key, x in entry.table.items() if key != "assumed"})
    if "assumed" in entry.table:  # on one line, which is then easy to delete
        yield f"assumed = {json.dumps(entry.table['assumed'])}\n"
    if source.kind != "shunt":
        yield from map(_comment, _TO_ADD.get(kind, ()))


def study_text(draft: Draft, file_name: str) -> str:
    opening = [
        f"Imported from the pandapower network {file_name!r}.",
        *draft.warnings,
        *draft.notes(),
    ]
    blocks, said, tables = ["#\n".join(map(_comment, opening))], set[str](), draft.tables()
    if "title" in tables:
        blocks.append(tomli_w.dumps({"title": tables["title"]}))
    blocks.append(_comment(_TO_SETTLE) + tomli_w.dumps({"left_out": tables["left_out"]}))
    for kind, entries in draft.entries.items():
        header = f"[[{kind}]]\n" if isinstance(tables.get(kind), list) else f"[{kind}]\n"
        blocks += [header + "".join(_lines(kind, entry, draft, said)) for entry in entries]
    return "\n".join(blocks)
