import cmath
import math

import numpy as np
import pytest
from helpers import FIFTH, NO_LINEAR_LOAD, circuit, solved, study
from hypothesis import given
from hypothesis import strategies as st

import harmsim
from harmsim.phasor.solve import solve
from harmsim.solution.indices import INDICES
from harmsim.solution.signals import PhasorSignal
from harmsim.suite.random_studies import random_study

CLEAN = {"harmonics": []}


def test_hybrid_matches_the_loop_equations_solved_as_a_matrix():
    h, gain = 5, 3.0
    zs, zl, zf = 0.02 + 0.2j * h, 1.7 + 1.7j * h, 0.1 + 1j * (0.2 * h - 4 / h)
    matrix = [[1, zs, 0], [1, -gain, -zf], [-1 / zl, 1, -1]]
    drive = [cmath.rect(24, math.radians(30)), 0, cmath.rect(40, math.radians(-50))]
    volts, amps, branch = np.linalg.solve(matrix, drive)
    found = solve(
        circuit({"kind": "hybrid", "xc_ohm": 4, "xl_ohm": 0.2, "r_ohm": 0.1, "gain_ohm": gain})
    )
    ours = [signal.phasors[1] for signal in (found.bus, found.source, found.amps["1.C1"])]
    assert ours == pytest.approx([volts, amps, branch], rel=1e-12)


def test_indices_of_a_plain_load_have_their_closed_forms():
    indices = solved(supply=CLEAN, load=CLEAN)["phasor"]["indices"]
    amps = 2400 / abs(1.72 + 1.9j)
    assert indices["source_a"] == pytest.approx(amps)
    assert indices["pf_pct"] == pytest.approx(100 / math.sqrt(2))
    assert indices["source_kvar"] == pytest.approx(3e-3 * 1.7 * amps**2)
    assert indices["line_loss_kw"] == pytest.approx(3e-3 * 0.02 * amps**2)
    assert indices["efficiency_pct"] == pytest.approx(100 * 1.7 / 1.72)


def test_parallel_load_keeps_the_fundamental_and_changes_the_harmonics():
    series, parallel = (
        solved(load={"model": m})["phasor"]["harmonics"] for m in ("series", "parallel")
    )
    assert parallel[0] == pytest.approx(series[0])
    ohm = 1 / (1 / (0.02 + 1.4j) + 1 / 3.4 + 1 / (3.4j * 7))
    assert parallel[2]["bus_v"] == pytest.approx(20 * abs(ohm))


def test_zero_denominators_are_null_in_both_domains():
    result = harmsim.validate(study(load=NO_LINEAR_LOAD, supply=CLEAN)).unfiltered.to_dict()
    for domain in ("phasor", "simulated"):
        nulls = {name for name, value in result[domain]["indices"].items() if value is None}
        assert nulls == {"thd_i_pct", "pollution_pct", "displacement_pf_pct", "efficiency_pct"}


def test_lossless_arms_on_a_harmonic_share_it_by_size():
    arms = [{"kind": "single-tuned", "xc_ohm": xc, "tuning": 5} for xc in (7.0, 21.0)]
    found = solve(circuit(*arms, supply=CLEAN))
    assert found.bus.magnitudes[1] < 1e-12
    assert [found.amps[f"{n}.C1"].magnitudes[1] for n in (1, 2)] == pytest.approx([30, 10])


@pytest.mark.parametrize(
    ("branch", "supply"),
    [
        ({"kind": "capacitor", "xc_ohm": 0.2 * 49}, {"r_ohm": 0}),
        ({"kind": "single-tuned", "xc_ohm": 4, "tuning": 5}, {"r_ohm": 0, "x_ohm": 0}),
    ],
)
def test_an_undamped_resonance_on_a_driven_order_has_no_steady_state(branch, supply):
    with pytest.raises(harmsim.InputError, match="no steady state"):
        solved(branch, supply=supply, load=NO_LINEAR_LOAD)


def test_a_loop_that_rings_for_ever_at_a_driven_order_is_named_and_damping_mends_it():
    arm = {"kind": "single-tuned", "xc_ohm": 4, "tuning": 3}
    load = {"harmonics": [{"order": 2, "rms_a": 100}, {"order": 3, "rms_a": 50}]}
    tables = {"supply": CLEAN | {"r_ohm": 0, "x_ohm": 0}, "load": load}
    with pytest.raises(harmsim.InputError, match="no single steady state: at order 3"):
        harmsim.validate(study(arm, **tables))
    assert harmsim.validate(study(arm | {"quality": 100}, **tables)).designs[0].to_dict()["agrees"]


@given(st.integers(0, 10_000))
def test_power_balances_in_any_circuit(seed):
    found = solve(harmsim.load_study(random_study(seed)).designs[0].circuit())
    if found.source.rms > 1e3 * found.terms.demand_a:
        return
    drawn = np.array([found.plant.loads[0].drawn_a.get(h, 0j) for h in found.bus.orders])
    used_w = found.bus.power_w(found.amps["load", "load"]) + found.bus.power_w(
        PhasorSignal(found.bus.orders, drawn)
    )
    used_w += 1000 / 3 * INDICES["filter_loss_kw"](found)
    used_w += sum(
        found.volts[f"{n}.converter"].power_w(found.amps[f"{n}.total"])
        for n in found.circuit.controllers
    )
    assert found.bus.power_w(found.source) == pytest.approx(
        used_w, abs=1e-9 * found.bus.rms * found.source.rms
    )


def test_a_batch_equals_its_candidates_one_by_one():
    design = harmsim.load_study(study(FIFTH, FIFTH | {"kind": "hybrid", "gain_ohm": 2})).designs[0]
    sizes, tunings = np.array([[3.0], [5.0], [9.0]]), np.array([4.2, 5.0])
    batch = solve(design.with_values({"1.xc_ohm": sizes, "2.tuning": tunings}).circuit())
    for row, column in np.ndindex(3, 2):
        one = solve(
            design.with_values({"1.xc_ohm": sizes[row, 0], "2.tuning": tunings[column]}).circuit()
        )
        for index in INDICES.values():
            assert index(batch)[row, column] == pytest.approx(index(one), rel=1e-12)


@given(st.lists(st.tuples(st.floats(0.01, 1), st.floats(-3.1, 3.1)), min_size=4, max_size=4))
def test_crest_is_found_between_samples(waves):
    orders, angle = np.array([1, 5, 13, 49]), np.linspace(0, 2 * np.pi, 200_001)
    dense = sum(
        2**0.5 * rms * np.sin(h * angle + rad) for h, (rms, rad) in zip(orders, waves, strict=True)
    )
    signal = PhasorSignal(orders, np.array([cmath.rect(*wave) for wave in waves]))
    assert signal.crest == pytest.approx(np.abs(dense).max(), rel=1e-4)


def test_resonances_of_a_tuned_branch_have_their_closed_forms():
    branch = {"kind": "single-tuned", "xc_ohm": 4, "xl_ohm": 0.18}
    found = solved(branch, supply={"r_ohm": 1e-5}, load=NO_LINEAR_LOAD)["resonances"]
    assert [(r["kind"], r["order"]) for r in found] == [
        ("parallel", pytest.approx(math.sqrt(4 / 0.38), rel=1e-6)),
        ("series", pytest.approx(math.sqrt(4 / 0.18), rel=1e-6)),
    ]
