"""From a network's tables to a study's, with an account of every row that is left out."""

import logging
import math
import re
from collections.abc import Callable
from typing import Any

from harmsim.errors import InputError
from harmsim.imported import generators, loads
from harmsim.imported.draft import Assumed, Draft
from harmsim.imported.flow import check_flow
from harmsim.imported.grids import ENDS, chosen_grid, links_of
from harmsim.imported.lines import add_line
from harmsim.imported.net import Net, Row, net_in_memory
from harmsim.imported.transformers import add_transformer
from harmsim.study.model import Study
from harmsim.study.network_tables import MOST_BUSES
from harmsim.study.read import load_study

_ON_ONE_BUS: dict[str, Callable[[Draft, Row], None]] = {
    "load": loads.add_load,
    "asymmetric_load": loads.add_asymmetric_load,
    "motor": loads.add_motor,
    "shunt": loads.add_shunt,
    "ext_grid": generators.add_voltage_holder,
    "gen": generators.add_voltage_holder,
    "sgen": lambda draft, x: generators.add_static_generator(draft, x, loads.power_mva(x)),
    "asymmetric_sgen": lambda d, x: generators.add_inverter(d, x, loads.phases_mva(d, x)),
    "storage": lambda draft, x: generators.add_inverter(draft, x, -loads.power_mva(x)),
}
_BUS_KEYS = ("bus", "from_bus", "to_bus", "hv_bus", "mv_bus", "lv_bus")
_OUT_OF_SERVICE = "Left out: not in service."
_NOT_FED = "Left out, with all that stands there: nothing imported joins it to this supply."
_NOT_RUN = "Not run: taps and powers are those of the tables."
_THREE_WINDINGS = "DROPPED: a three-winding transformer. Write it as two-winding ones."
_NO_DEMAND = Assumed(
    "a demand current, since no load draws any. It is the generators' own current, or else 1 A. "
    "Every current limit rests on it, so give the true one.",
    "demand_a",
)


def _add_elements(draft: Draft) -> None:
    for kind in draft.net.tables:
        for row in (row for row in draft.net.rows(kind) if "in_service" in row.cells):
            buses = {draft.net.referred(row, key).index for key in _BUS_KEYS if key in row.cells}
            if buses and not buses & draft.grid.buses:
                continue  # its bus is named already
            if not row.in_service:
                draft.say(_OUT_OF_SERVICE, row)
            elif kind in _ON_ONE_BUS:
                _ON_ONE_BUS[kind](draft, row)
            elif kind == "bus" and row.index not in draft.grid.buses:
                draft.say(_NOT_FED, row)
            elif kind == "controller":
                draft.say(_NOT_RUN, row)
            elif kind == "trafo3w":
                draft.leave_out("the three-winding transformer", _THREE_WINDINGS, row)
            elif kind != "bus" and kind not in ENDS:
                dropped = f"DROPPED: a study has no table for a {kind}, so voltages may differ."
                draft.leave_out(f"the {kind}", dropped, row)


def _add_demand(draft: Draft) -> None:
    if not any(load.table["p_kw"] or load.table["q_kvar"] for load in draft.entries["load"]):
        kva = sum(
            math.hypot(x.table["p_kw"], x.table["q_kvar"]) for x in draft.entries["generator"]
        )
        amps = kva / (math.sqrt(3) * draft.bus_kv(draft.grid.pcc))
        draft.add("limits", draft.grid.feed, {"demand_a": amps or 1.0}, _NO_DEMAND)


def _checked(draft: Draft) -> Study:
    """An error names the network's own row, since there is no study file to look into."""

    def row_of(found: re.Match[str]) -> str:
        source = draft.entries[found[1]][int(found[2]) - 1].source
        return f"{source.label}, as a study's {found[1]}"

    try:
        return load_study(draft.tables())
    except InputError as error:
        faults = re.sub(r"(?m)^study: (\w+)\[(\d+)\]", row_of, str(error))
        raise InputError(
            "a study cannot hold this network. Mend it in pandapower:\n"
            + re.sub(r"(?m)^(study: )?", "  ", faults)
        ) from None


def convert(net: Net, wanted_grid: int | str | None) -> Draft:
    links = links_of(net)
    draft = Draft(net, grid := chosen_grid(net, links, wanted_grid))
    if len(grid.buses) > MOST_BUSES:
        raise InputError(
            f"bus: this grid has {len(grid.buses):,} buses, and a study at most {MOST_BUSES:,}. "
            "Take the part that matters, with pandapower.select_subnet"
        )
    generators.add_supply(draft)
    for bus in net.rows("bus"):
        if bus.index in grid.buses and bus.index != grid.pcc:
            draft.add("bus", bus, {"name": draft.called(bus), "voltage_kv": bus.positive("vn_kv")})
    for link in links:
        if grid.buses.intersection(link.ends):
            (add_transformer if link.row.kind == "trafo" else add_line)(draft, link)
    _add_elements(draft)
    _add_demand(draft)
    check_flow(draft, _checked(draft))
    return draft


def study_tables(net: Any, wanted_grid: int | str | None) -> dict[str, Any]:
    draft = convert(net_in_memory(net), wanted_grid)
    for note in (*draft.notes(), *draft.warnings):
        logging.getLogger("harmsim").warning("%s", note)
    return draft.tables()
