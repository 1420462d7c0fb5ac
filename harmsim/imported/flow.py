"""The imported study's load flow, beside the one that was saved with the network."""

from harmsim.errors import InputError
from harmsim.imported.draft import Draft
from harmsim.phasor.flow import with_flow
from harmsim.phasor.solve import solve
from harmsim.study.model import Study

_CLOSE_PCT = 0.1
_CAUSES = "Look at what was dropped or assumed."


def _note(draft: Draft, study: Study) -> str:
    try:
        solution = solve(with_flow(study.unfiltered.circuit()))
    except InputError:
        return f"NO LOAD FLOW: this study's has no solution. {_CAUSES}"
    levels_pct = {
        bus.name: 100 * float(solution.bus_v(bus.name).fundamental_rms) / bus.nominal_v
        for bus in study.plant.buses
    }
    gaps_pct = {}
    for saved in draft.net.rows("res_bus"):
        if saved.index in draft.grid.buses and saved.has("vm_pu"):
            name = draft.bus_names[saved.index]
            gaps_pct[name] = abs(levels_pct[name] - 100 * saved.number("vm_pu"))
    if not gaps_pct:
        return (
            f"Its voltages, from {min(levels_pct.values()):.4g}% to {max(levels_pct.values()):.4g}%"
            " of nominal, were not checked. For that, run pandapower.runpp before saving."
        )
    name = max(gaps_pct, key=gaps_pct.__getitem__)
    if gaps_pct[name] <= _CLOSE_PCT:
        return f"Its voltages are within {max(gaps_pct[name], 1e-3):.2g}% of the saved load flow's."
    draft.left_out.append(f"whatever gave {name!r} another voltage in the saved load flow")
    return (
        f"OTHER VOLTAGES than the saved load flow's: {name!r} is off by {gaps_pct[name]:.3g}% of "
        f"nominal. Was the network changed since? {_CAUSES}"
    )


def check_flow(draft: Draft, study: Study) -> None:
    draft.warnings.append(_note(draft, study))
