"""What the switches leave joined, and which of the separate grids is wanted."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from harmsim.errors import InputError
from harmsim.imported.net import Net, Row

ENDS = {"line": ("from_bus", "to_bus"), "trafo": ("hv_bus", "lv_bus"), "switch": ("bus", "element")}
_SWITCHED = {"l": "line", "t": "trafo"}
_MOST_LISTED = 20


@dataclass(frozen=True)
class Link:
    """A line, a transformer or a closed switch. An end that is open has no bus."""

    row: Row
    ends: tuple[int | None, ...]


@dataclass(frozen=True)
class Grid:
    feed: Row  # an external grid, or a slack generator
    pcc: int
    buses: set[int]


def links_of(net: Net) -> list[Link]:
    opened, rows = set(), [x for x in (*net.rows("trafo"), *net.rows("line")) if x.in_service]
    for switch in net.rows("switch"):
        kind, is_closed = switch.text("et"), switch.flag("closed", True)
        if kind not in ("b", "t3", *_SWITCHED):
            raise switch.fault("et", "Give b, l, t or t3")
        if kind == "b" and is_closed:
            rows.append(switch)
        elif kind in _SWITCHED and not is_closed:
            element, bus = net.referred(switch, "element", _SWITCHED[kind]), switch.number("bus")
            if bus not in map(element.number, ENDS[element.kind]):
                raise switch.fault("bus", f"Give one of the ends of {element.label}")
            opened.add((element.label, bus))

    def end(row: Row, key: str) -> int | None:
        bus = net.referred(row, key)
        return bus.index if bus.in_service and (row.label, bus.index) not in opened else None

    return [Link(row, tuple(end(row, key) for key in ENDS[row.kind])) for row in rows]


def joined(start: int, around: Mapping[int, list[int]]) -> set[int]:
    """The buses that this one reaches, itself too."""
    waiting, found = [start], set()
    while waiting:
        if (bus := waiting.pop()) not in found:
            found.add(bus)
            waiting += around.get(bus, ())
    return found


def _fed(net: Net, links: list[Link]) -> list[Grid]:
    """A grid for each feed. Feeds that are joined share one set of buses."""
    around, island_of, grids = defaultdict(list), dict[int, set[int]](), []
    for start, end in (link.ends for link in links):
        if start is not None and end is not None:
            around[start].append(end)
            around[end].append(start)
    slacks = [gen for gen in net.rows("gen") if gen.flag("slack", False)]
    for feed in (feed for feed in (*net.rows("ext_grid"), *slacks) if feed.in_service):
        if (pcc := net.referred(feed, "bus")).in_service:
            if pcc.index not in island_of:
                island = joined(pcc.index, around)
                island_of |= dict.fromkeys(island, island)
            grids.append(Grid(feed, pcc.index, island_of[pcc.index]))
    return grids


def _choice(feed: Row) -> str:
    return str(feed.index) if feed.kind == "ext_grid" else f"gen{feed.index}"


def chosen_grid(net: Net, links: list[Link], wanted: int | str | None) -> Grid:
    """By its feed's index, or else by its name."""
    if not (grids := _fed(net, links)):
        raise InputError(
            "ext_grid: no external grid or slack generator is in service. Add one at the supply"
        )
    if wanted is None and all(grid.buses is grids[0].buses for grid in grids):
        return grids[0]
    found = [grid for grid in grids if _choice(grid.feed) == str(wanted)]
    found = found or [grid for grid in grids if grid.feed.text("name") == wanted]
    if len(found) == 1:
        return found[0]
    problem = "there are separate grids" if wanted is None else f"{wanted!r} names no one grid"
    lines = [
        f"  --grid {_choice(grid.feed)}: {grid.feed.text('name') or grid.feed.label!r} at "
        f"{net.tables['bus'][grid.pcc].text('name') or f'bus {grid.pcc}'!r}, which feeds "
        f"{len(grid.buses):,} of the buses"
        for grid in grids[:_MOST_LISTED]
    ]
    more = [f"  and {len(grids) - _MOST_LISTED:,} more"] if grids[_MOST_LISTED:] else []
    opening = f"ext_grid: {problem}, and a study has one supply. Pick it (in Python, with grid=):"
    raise InputError("\n".join([opening, *lines, *more]))
