"""The imported study's load flow, beside the one that was saved with the network."""

from collections.abc import Mapping
from dataclasses import replace

from harmsim.circuit.model import Circuit
from harmsim.errors import InputError
from harmsim.imported.draft import Draft
from harmsim.phasor.flow import with_flow
from harmsim.phasor.solve import solve
from harmsim.study.model import Study

_CLOSE_PCT = 0.1
_CAUSES = "Look at what was dropped or assumed."


def _levels_pct(circuit: Circuit) -> dict[str, float]:
    """Empty where the load flow has no solution."""
    try:
        solution = solve(with_flow(circuit))
    except InputError:
        return {}
    return {
        bus.name: 100 * float(solution.bus_v(bus.name).fundamental_rms) / bus.nominal_v
        for bus in circuit.plant.buses
    }


def _lumped(circuit: Circuit) -> Circuit:
    """With each line as pandapower has it: one pi section."""
    plant = circuit.plant
    lines = (replace(line, sections=1) for line in plant.lines)
    return circuit.with_plant(replace(plant, links=(*plant.transformers, *lines)))


def _widest(levels_pct: Mapping[str, float], saved_pct: Mapping[str, float]) -> tuple[float, str]:
    return max((abs(levels_pct[name] - pct), name) for name, pct in saved_pct.items())


def _note(draft: Draft, circuit: Circuit) -> str:
    if not (levels_pct := _levels_pct(circuit)):
        return f"NO LOAD FLOW: this study's has no solution. {_CAUSES}"
    saved_pct = {
        draft.bus_names[saved.index]: 100 * saved.number("vm_pu")
        for saved in draft.net.rows("res_bus")
        if saved.index in draft.grid.buses and saved.has("vm_pu")
    }
    if not saved_pct:
        return (
            f"Its voltages, from {min(levels_pct.values()):.4g}% to {max(levels_pct.values()):.4g}%"
            " of nominal, were not checked. For that, run pandapower.runpp before saving."
        )
    gap_pct, name = _widest(levels_pct, saved_pct)
    if gap_pct <= _CLOSE_PCT:
        return f"Its voltages are within {max(gap_pct, 1e-3):.2g}% of the saved load flow's."
    off = f"{name!r} is off by {gap_pct:.3g}% of nominal"
    if _widest(_levels_pct(_lumped(circuit)) or levels_pct, saved_pct)[0] <= _CLOSE_PCT:
        return (
            f"Against the saved load flow, {off}. That is because pandapower takes a long line as "
            "one pi section, and the study as many, which is nearer the true line."
        )
    draft.left_out.append(f"whatever gave {name!r} another voltage in the saved load flow")
    return f"OTHER VOLTAGES than the saved load flow's: {off}. Was the network changed? {_CAUSES}"


def check_flow(draft: Draft, study: Study) -> None:
    draft.warnings.append(_note(draft, study.unfiltered.circuit()))
