import tomllib

import numpy as np
import pytest
from helpers import NO_LINEAR_LOAD, STUDIES, circuit, solved
from hypothesis import assume, given
from hypothesis import strategies as st

import harmsim
from harmsim.phasor.stability import growth

HYBRID = {"kind": "hybrid", "xc_ohm": 3, "xl_ohm": 0.12, "gain_ohm": 5}


def test_first_hybrid_study_is_unstable_beside_a_capacitor_bank():
    document = tomllib.loads((STUDIES / "hybrid-1.toml").read_text())
    assert harmsim.solve(document).designs[0].stable is True
    document["design"][0]["branch"].append({"kind": "capacitor", "q_kvar": 1000})
    checked = harmsim.validate(document)
    record = checked.designs[0].to_dict()
    assert (record["stable"], record["compliant"], checked.exit_status) == (False, False, 1)
    assert "simulated" not in record


@given(st.floats(0.001, 3), st.floats(0.001, 0.5), st.floats(3, 60))
def test_verdict_matches_the_eigenvalues_of_the_state_equations(gain, r, bank_xc):
    # States: source current, bus voltage, branch current, branch capacitor's voltage.
    rs, xs, xl, xc = 0.02, 0.2, 0.12, 3
    matrix = [
        [-rs / xs, -1 / xs, 0, 0],
        [bank_xc, 0, -bank_xc, 0],
        [-gain / xl, 1 / xl, -r / xl, -1 / xl],
        [0, 0, xc, 0],
    ]
    fastest = np.linalg.eigvals(matrix).real.max()
    assume(abs(fastest) > 1e-4)
    branches = HYBRID | {"gain_ohm": gain, "r_ohm": r}, {"kind": "capacitor", "xc_ohm": bank_xc}
    assert solved(*branches, load=NO_LINEAR_LOAD)["stable"] == (fastest < 0)


def test_lossless_modes_that_the_loop_cannot_reach_are_not_unstable():
    equal_arms = [{"kind": "single-tuned", "xc_ohm": 20 + k, "tuning": 7} for k in range(6)]
    assert solved(HYBRID | {"gain_ohm": 0}, *equal_arms, supply={"r_ohm": 0}, load=NO_LINEAR_LOAD)[
        "stable"
    ]


def test_a_passive_design_has_no_stability_to_report():
    assert "stable" not in solved({"kind": "capacitor", "q_kvar": 500})


@pytest.mark.parametrize("count", [8, 25, 49])
@pytest.mark.parametrize("gain", [0.01, 0.3])
def test_many_branches_match_their_state_equations(count, gain):
    xc = np.append(3, np.linspace(50, 200, count))
    xl = xc / np.append(5, np.linspace(3.1, 40, count)) ** 2
    r = np.sqrt(xc * xl) / 50
    # One mesh for each branch, through the supply; the first also holds the converter.
    ones = np.ones((count + 1, count + 1))
    ohm, inverse = 0.02 * ones + np.diag(r), np.linalg.inv(0.2 * ones + np.diag(xl))
    ohm[0] += gain
    poles = np.linalg.eigvals(np.block([[-inverse @ ohm, -inverse], [np.diag(xc), 0 * ones]]))
    arms = [
        {"kind": "single-tuned", "xc_ohm": c, "xl_ohm": x, "r_ohm": d}
        for c, x, d in zip(xc, xl, r, strict=True)
    ]
    arms[0] |= {"kind": "hybrid", "gain_ohm": gain}
    expected = max(0, (poles.real / np.abs(poles)).max())
    assert growth(circuit(*arms, load=NO_LINEAR_LOAD)) == pytest.approx(expected, abs=1e-8)


def test_a_loop_without_gain_bears_any_delay_among_many_lossless_arms():
    arms = [{"kind": "single-tuned", "xc_ohm": 90, "tuning": t} for t in np.linspace(3.1, 40, 25)]
    found = solved(HYBRID | {"gain_ohm": 0, "notch_hz": 10}, *arms)
    assert (found["stable"], found["max_delay_us"]) == (True, None)
