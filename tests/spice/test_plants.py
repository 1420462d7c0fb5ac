"""Three real phases in ngspice, against symmetrical components."""

import re
from dataclasses import replace

import numpy as np
import pytest
from helpers import printed_thds_pct, run_alone
from wired_plants import DRAWN, SUPPLY, WINDINGS, substation

import harmsim
from harmsim.checks.crosscheck import validate_circuit
from harmsim.phasor.flow import with_flow
from harmsim.spice import netlist, runner, simulate
from harmsim.spice.runs import Run, runs_of
from harmsim.suite.random_plants import random_plant


def circuit_of(document):
    return harmsim.load_study(document).design_named(None).circuit()


def long_line(**line):
    ends = {"name": "line", "from_bus": "bus", "to_bus": "far"}
    return {
        "supply": SUPPLY | {"voltage_kv": 132, "short_circuit_mva": 2000},
        "bus": [{"name": "far", "voltage_kv": 132}],
        "line": [ends | {"r_ohm": 12, "x_ohm": 60, "c_uf": 1.4} | line],
        "load": [{"bus": "far", "p_kw": 9000, "q_kvar": 3000, "wires": 4, "harmonics": DRAWN}],
    }


@pytest.mark.parametrize("name", WINDINGS)
def test_every_vector_group_agrees(name):
    assert harmsim.validate(WINDINGS[name]).unfiltered.cross_check.worst_error <= 1e-6


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 5, 6, 7, 11])
def test_random_plants_agree(seed):
    result = validate_circuit("random", circuit_of(random_plant(seed, 2 + seed % 7)))
    assert result.cross_check.worst_error <= 1e-6


@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [
        (r"(?m)^(\w+_line1_1 \S+) ([bc])_bus2", lambda m: f"{m[1]} {'bc'[m[2] == 'b']}_bus2"),
        (r"(?m)^.options", "Vfault bank1_star 0 0\n.options"),
        (r"(?m)^K.*", ""),
        (r"(?m)^(C1_c_bank1 \S+ \S+) (\S+)", lambda m: f"{m[1]} {float(m[2]) * 1.001}"),
    ],
    ids=["swapped phases", "grounded star", "uncoupled return path", "one bent phase"],
)
def test_a_fault_in_the_netlist_alone_is_caught(monkeypatch, pattern, replacement):
    real_run = runner.run
    monkeypatch.setattr(
        runner, "run", lambda text, steps: real_run(re.sub(pattern, replacement, text), steps)
    )
    checked = harmsim.validate(substation())
    assert checked.unfiltered.cross_check.worst_error > 1e-4
    assert checked.exit_status == 3


@pytest.mark.parametrize("clock", [1, 3, 5, 7, 9, 11])
def test_only_the_right_clock_in_the_netlist_agrees(monkeypatch, clock):
    real = netlist.add_transformer

    def rewound(wiring, transformer, place):
        real(wiring, replace(transformer, clock=clock, shift_deg=30.0 * clock), place)

    monkeypatch.setattr(netlist, "add_transformer", rewound)
    assert harmsim.validate(substation()).unfiltered.cross_check.agrees == (clock == 1)


@pytest.mark.parametrize("factor", [1, 1.001])
def test_only_the_right_make_up_current_passes_for_a_load_flow(factor):
    """Both domains take the same sources, so only the load's own power can show this."""
    document = substation()
    document["supply"]["load_flow"] = True
    circuit = with_flow(circuit_of(document))
    make_up_a = {name: factor * amps for name, amps in circuit.flow.make_up_a.items()}
    bent = replace(circuit, flow=replace(circuit.flow, make_up_a=make_up_a))
    assert validate_circuit("bent", bent).cross_check.agrees == (factor == 1)


def test_harmonics_turned_from_a_wrong_angle_of_their_bus_are_caught():
    document = long_line(sections=1)
    document["supply"]["load_flow"] = True
    document["load"][0]["harmonics"] = [{"order": 5, "rms_a": 3}]
    circuit = with_flow(circuit_of(document))
    for turn_rad in (0, 1e-4):
        angles_rad = {bus: x + turn_rad for bus, x in circuit.flow.angles_rad.items()}
        bent = replace(circuit, flow=replace(circuit.flow, angles_rad=angles_rad))
        assert validate_circuit("bent", bent).cross_check.agrees == (not turn_rad)


@pytest.mark.parametrize("order", [1, 3, 11])
def test_a_lumped_line_is_its_real_sections(order):
    circuit = circuit_of(long_line(sections=24))
    lumped, real = (
        simulate.simulate_run(Run(circuit, (order,), steady_order=steady), 1e-7)
        for steady in (order, None)
    )
    assert len(lumped.signals.spectra) < len(real.signals.spectra) / 3
    for signal in (lambda x: x.bus, lambda x: x.bus_v("far"), lambda x: x.source):
        assert signal(lumped).phasors[order] == pytest.approx(signal(real).phasors[order], rel=1e-8)


def test_a_long_line_with_its_own_return_path_agrees():
    document = long_line(sections=100, r0_ohm=30, x0_ohm=170)
    assert len(runs_of(circuit_of(document))) == len(DRAWN)
    assert harmsim.validate(document).unfiltered.cross_check.worst_error <= 1e-6


def test_a_plant_too_large_to_prove_is_refused_before_ngspice_starts(monkeypatch):
    monkeypatch.setattr(runner, "run", None)
    names = ["bus", *map(str, range(simulate.MOST_BUSES))]
    document = long_line() | {
        "bus": [{"name": name, "voltage_kv": 132} for name in names[1:]],
        "line": [
            {"name": name, "from_bus": "bus", "to_bus": name, "r_ohm": 1, "x_ohm": 1}
            for name in names[1:]
        ],
    }
    document["load"][0]["bus"] = names[-1]
    with pytest.raises(harmsim.SimulationError, match="past what ngspice can prove"):
        simulate.simulate(circuit_of(document))


@pytest.mark.parametrize("motor", [{}, {"kva": 400, "starting_ratio": 6, "x_over_r": 5}])
def test_an_exported_plant_runs_alone(tmp_path, motor):
    document = substation()
    document["load"][0] |= motor and motor | {"model": "motor"}
    (tmp_path / "plant.cir").write_text(harmsim.netlist(document))
    indices = harmsim.solve(document).unfiltered.figures["indices"]
    expected = np.array([indices["thd_v_pct"], indices["thd_i_pct"]])
    assert printed_thds_pct(run_alone(tmp_path / "plant.cir")) == pytest.approx(expected, rel=0.01)
