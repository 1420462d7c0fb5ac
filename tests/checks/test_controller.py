"""A hybrid with a real notch and delay."""

import tomllib

import numpy as np
import pytest
from helpers import FIFTH, NO_LINEAR_LOAD, STUDIES, solved, study

import harmsim
from harmsim.spice import runner


def first_study(**keys):
    document = tomllib.loads((STUDIES / "hybrid-1.toml").read_text())
    document["design"][0]["branch"][0] |= {"gain_ohm": 20, "notch_hz": 10} | keys
    return document


def test_the_first_study_bears_20_us_but_not_100():
    slow, quick = (
        harmsim.validate(first_study(delay_us=us)).designs[0].to_dict() for us in (100, 20)
    )
    assert (slow["stable"], slow["compliant"], "simulated" in slow) == (False, False, False)
    assert (quick["stable"], quick["agrees"], quick["error_limit"]) == (True, True, 1e-6)
    assert 20 < slow["max_delay_us"] == quick["max_delay_us"] < 100


@pytest.mark.parametrize("delay_us", [0, 1e-6, 0.05, 3])
def test_short_delays_agree_too(delay_us):
    assert (
        harmsim.validate(first_study(delay_us=delay_us)).designs[0].cross_check.worst_error <= 1e-6
    )


@pytest.mark.parametrize("gain_ohm", [5, 20])
@pytest.mark.parametrize("share", [0.98, 1.02])
def test_the_verdict_matches_growth_in_ngspice_on_both_sides_of_the_margin(gain_ohm, share):
    margin_us = harmsim.solve(first_study(gain_ohm=gain_ohm)).designs[0].max_delay_us
    result = harmsim.solve(first_study(gain_ohm=gain_ohm, delay_us=share * margin_us)).designs[0]
    steps, w = 16_000, 120 * np.pi
    # With ngspice's own transmission line, which neither the poles nor our netlist use.
    netlist = f"""the first hybrid study, kicked by a hard start
V1 a 0 SIN(0 3394 60 0 0 90)
RS a b 0.02163
LS b c {0.2163 / w}
Vsource c bus 0
RL bus d 1.7421
LL d 0 {1.696 / w}
C1 bus e {1 / (2.7279 * w)}
L1 e f {0.12214 / w}
H1 g 0 Vsource {gain_ohm}
RN g n 1
LN n m {1 / (20 * np.pi)}
CN m 0 {20 * np.pi / w**2}
E1 p 0 n 0 1
T1 p 0 q 0 Z0=1 TD={share * margin_us}u rel=1e30 abs=1e30
RT q 0 1
E2 f 0 q 0 1
.options method=trap trtol=1e12 filetype=binary
.save i(Vsource)
.tran {1 / 60 / steps} 0.05 0 {1 / 60 / steps} uic
.end
"""
    (plot,) = runner.run(netlist, 3 * steps)
    # The third difference keeps the loop's fast mode, and drops the slow ones.
    amps = np.diff(plot["i(vsource)"][100:-5:10], 3)
    change = np.abs(amps[steps // 10 :] - amps[: -steps // 10])
    assert (change[-800:].max() < change[:800].max()) == result.stable == (share < 1)


def test_the_margin_of_a_plain_integrating_loop_has_its_closed_form():
    # At crossover the loop is G / (s L), which bears a delay of pi L / (2 G).
    branch = {"kind": "hybrid", "xc_ohm": 0.5, "xl_ohm": 0.3, "gain_ohm": 50, "notch_hz": 0.1}
    found = solved(branch, supply={"r_ohm": 0.001}, load=NO_LINEAR_LOAD)
    assert found["max_delay_us"] == pytest.approx(
        1e6 * np.pi * (0.5 / (120 * np.pi)) / 100, rel=2e-3
    )


def test_the_converter_is_rated_by_its_own_voltage_and_the_branch_current():
    found = harmsim.solve(STUDIES / "hybrid-1.toml").designs[0].figures
    volts = 11 * found["indices"]["tdd_pct"] / 100 * 987.86
    assert found["converters"]["1"]["rms_v"] == pytest.approx(volts)
    assert found["converters"]["1"]["kva"] == pytest.approx(
        3e-3 * volts * found["capacitors"]["1.C1"]["rms_a"]
    )


def test_a_long_delay_agrees_at_a_high_order():
    branch = FIFTH | {"kind": "hybrid", "gain_ohm": 0.01, "notch_hz": 5, "delay_us": 900}
    result = harmsim.validate(
        study(branch, load={"harmonics": [{"order": 49, "rms_a": 30}]})
    ).designs[0]
    assert result.cross_check.worst_error <= 1e-6
