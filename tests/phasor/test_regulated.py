"""A generator that holds its bus's voltage, at the end of a lossless line."""

import math
from dataclasses import replace

import numpy as np
import pytest
from plants import GRID_V, bus, bus_phasors, line, plant

import harmsim
from harmsim.checks.crosscheck import validate_circuit
from harmsim.phasor.flow import with_flow
from harmsim.phasor.solve import solve

X_OHM, SENT_W = 8, 1e6  # a phase
MACHINE = {"name": "G", "bus": "far", "kva": 5000, "subtransient_pct": 20, "x_over_r": 30}
HOLDING = {"p_kw": 4000, "voltage_pct": 103, "min_kvar": -math.inf, "max_kvar": math.inf}
BANK = {"kind": "single-tuned", "bus": "far", "q_kvar": 500, "tuning": 4.5, "quality": 40}


def held(*branches, tables=None, **keys):
    load = {"bus": "far", "p_kw": 1000, "q_kvar": 0, "harmonics": [{"order": 5, "rms_a": 4}]}
    whole = {
        "supply": {"load_flow": True},
        "bus": [bus("far", 13.8)],
        "transformer": [],
        "line": [line("grid", "far", r_ohm=0, x_ohm=X_OHM)],
        "load": load,
        "generator": [MACHINE | HOLDING | keys],
    }
    return plant(*branches, **whole | (tables or {}))


def far_v(kvar):
    half = GRID_V**2 / 2 + X_OHM * (var := 1e3 * kvar / 3)
    return math.sqrt(half + math.sqrt(half**2 - X_OHM**2 * (SENT_W**2 + var**2)))


@pytest.mark.parametrize(
    ("keys", "volts"),
    [
        ({}, 1.03 * GRID_V),
        ({"min_kvar": 0, "max_kvar": 1000}, 1.03 * GRID_V),  # it needs 920
        ({"max_kvar": 900}, far_v(900)),
        ({"voltage_pct": 90, "min_kvar": -300}, far_v(-300)),
        ({"min_kvar": 1500, "max_kvar": 1500}, far_v(1500)),
    ],
)
def test_it_has_its_voltage_or_is_at_a_limit(keys, volts):
    result = harmsim.validate(held(**keys)).unfiltered.to_dict()
    simulated_v = bus_phasors(result, "far", "simulated")[1]
    assert result["agrees"]
    assert abs(simulated_v) == pytest.approx(volts)
    assert simulated_v.imag * GRID_V / X_OHM == pytest.approx(SENT_W)
    assert harmsim.compare_opendss(held(**keys)).unfiltered.findings[0].worst_error <= 1e-6


@pytest.mark.parametrize(
    ("stated", "solved"),
    [
        ({}, {"voltage_pct": 103.01}),
        ({}, {"p_kw": 4001}),
        ({}, {"max_kvar": 900}),
        ({"max_kvar": 900}, {}),
        ({"max_kvar": 1500}, {"min_kvar": 1500}),
    ],
    ids=["voltage", "power", "short of a limit", "past a limit", "at the wrong limit"],
)
def test_the_simulation_refuses_another_generators_load_flow(stated, solved):
    right, other = (harmsim.load_study(held(**x)).unfiltered.circuit() for x in (stated, solved))
    bent = replace(right, flow=with_flow(other).flow)
    assert not validate_circuit("bent", bent).cross_check.agrees


def test_each_candidate_of_a_batch_meets_its_own_limit():
    design = harmsim.load_study(held(BANK, min_kvar=-200, max_kvar=400)).designs[0]
    sizes = np.array([100.0, 800.0, 2000.0])
    volts = solve(design.with_values({"1.q_kvar": sizes}).circuit()).bus_v("far").fundamental_rms
    assert np.sign(np.round(volts / GRID_V - 1.03, 9)).tolist() == [-1, 0, 1]
    for size, batch_v in zip(sizes, volts, strict=True):
        one = solve(design.with_values({"1.q_kvar": size}).circuit())
        assert one.bus_v("far").fundamental_rms == pytest.approx(batch_v, rel=1e-10)


def test_a_case_may_turn_it_off():
    cases = [{"name": "on"}, {"name": "off", "off": ["G"]}]
    on, off = harmsim.solve(held(tables={"case": cases})).unfiltered.to_dict()["cases"]
    assert abs(bus_phasors(on, "far")[1]) > GRID_V > abs(bus_phasors(off, "far")[1])


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (held(p_kw=26_000), "no solution"),  # the line carries at most 24,519 kW
        (held(q_kvar=1), "q_kvar and voltage_pct are two ways"),
        (held(voltage_pct=1.03), "voltage_pct: .* in percent"),
        (held(min_kvar=5, max_kvar=-5), "Swap them"),
        (held(min_kvar=math.inf), "Swap them"),
        (held(bus="grid"), "the supply holds 'grid' already"),
        (held(tables={"supply": {}}), "load_flow = true"),
        (held(tables={"generator": [MACHINE | {"voltage_pct": 100}]}), "Add min_kvar"),
        (
            held(tables={"generator": [MACHINE | HOLDING | {"name": x} for x in "AB"]}),
            r"generator\[2\].voltage_pct: 'A' holds 'far' already",
        ),
    ],
)
def test_bad_input(document, message):
    with pytest.raises(harmsim.InputError, match=message):
        harmsim.solve(document)
