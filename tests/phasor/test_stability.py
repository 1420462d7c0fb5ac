import tomllib

import numpy as np
from helpers import NO_LINEAR_LOAD, STUDIES, solved
from hypothesis import assume, given
from hypothesis import strategies as st

import harmsim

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
