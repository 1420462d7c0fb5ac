import math

import pytest
from helpers import (
    FIFTH,
    NO_LINEAR_LOAD,
    printed_thds_pct,
    random_rectifier_study,
    repeats,
    run_alone,
    study,
)

import harmsim
from harmsim.spice import rectifier

SMOOTH = {"dc_load_ohm": 10, "dc_choke_mh": 3000, "dc_capacitor_uf": 0}
DRIVE = {"dc_load_kw": 2000, "dc_choke_mh": 2, "dc_capacitor_uf": 2000, "line_reactor_pct": 3}


def alone(x_ohm, table):
    document = study(
        supply={"r_ohm": 0, "x_ohm": x_ohm, "harmonics": []}, load=NO_LINEAR_LOAD, rectifier=table
    )
    return harmsim.rectifier(document).unfiltered.to_dict()["rectifier"]


@pytest.mark.parametrize("x_ohm", [0, 1e-4])
def test_a_large_choke_on_a_stiff_supply_draws_one_over_h(x_ohm):
    spectrum = {
        row["order"]: row["percent"]
        for row in alone(x_ohm, SMOOTH)["spectrum"]
        if row["percent"] > 0.2
    }
    assert spectrum == pytest.approx(
        {h: 100 / h for h in range(1, 50) if h % 6 in (1, 5)}, rel=0.02
    )


@pytest.mark.parametrize(
    ("x_ohm", "firing_deg"), [(0.1, None), (0.6, None), (0.2, 30), (0.5, 60), (0.4, 0)]
)
def test_overlap_and_dc_voltage_match_the_textbook(x_ohm, firing_deg):
    found = alone(x_ohm, SMOOTH | ({} if firing_deg is None else {"firing_deg": firing_deg}))
    firing = math.radians(firing_deg or 0)
    dc_a = 3 * math.sqrt(6) / math.pi * 2400 * math.cos(firing) / (10 + 3 * x_ohm / math.pi)
    overlap = math.acos(math.cos(firing) - 2 * x_ohm * dc_a / (math.sqrt(6) * 2400)) - firing
    assert found["dc_v"] == pytest.approx(10 * dc_a, rel=0.002)
    assert found["overlap_deg"] == pytest.approx(math.degrees(overlap), rel=0.01)


@pytest.mark.parametrize("seed", range(repeats(5, 30)))
def test_random_plants_converge_and_conserve_power(seed):
    document = random_rectifier_study(seed)
    result = harmsim.rectifier(document).designs[0]
    solution = result.simulated
    bridge_w = 3 * solution.bus.power_w(solution.amps["bridge"])
    load_ohm = harmsim.load_study(document).bridge.load_ohm
    found = result.to_dict()["rectifier"]
    assert found["dc_v"] == pytest.approx(found["dc_a"] * load_ohm, rel=1e-3)
    # The DC ripple's own power comes on top of the mean's.
    smooth = document["rectifier"]["dc_capacitor_uf"] and "firing_deg" not in document["rectifier"]
    assert 0.995 < bridge_w / (found["dc_v"] * found["dc_a"]) < (1.02 if smooth else 2)


def test_the_written_spectrum_and_netlist_give_the_same_answer(tmp_path):
    result = harmsim.rectifier(study(FIFTH, rectifier=DRIVE))
    folder, real = harmsim.write_results(result, tmp_path), result.designs[0].to_dict()
    fundamental = real["rectifier"]["spectrum"][0]
    source = {
        "spectrum": str(folder / "filter.spectrum.csv"),
        "fundamental_a": fundamental["rms"],
        "angle_deg": fundamental["angle_deg"],
    }
    again = (
        harmsim.solve(study(FIFTH, load={"harmonics": [], "source": [source]})).designs[0].figures
    )
    for name in ("thd_v_pct", "tdd_pct", "pf_pct"):
        assert again["indices"][name] == pytest.approx(real["simulated"]["indices"][name], rel=0.01)
    assert real["phasor"]["indices"]["thd_i_pct"] != pytest.approx(
        real["simulated"]["indices"]["thd_i_pct"], rel=1e-3
    )
    expected = [real["simulated"]["indices"][name] for name in ("thd_v_pct", "thd_i_pct")]
    assert printed_thds_pct(run_alone(folder / "filter.rectifier.cir")) == pytest.approx(
        expected, rel=0.01
    )


def test_a_hybrid_works_on_a_real_bridge():
    passive = {"kind": "single-tuned", "xc_ohm": 4, "tuning": 4.7, "quality": 40}
    plain, hybrid = (
        harmsim.rectifier(study(branch, rectifier=DRIVE)).designs[0]
        for branch in (passive, passive | {"kind": "hybrid", "gain_ohm": 5})
    )
    assert hybrid.figures["indices"]["tdd_pct"] < plain.figures["indices"]["tdd_pct"] / 2
    assert any("notch of 10 Hz" in warning for warning in hybrid.warnings)


def test_a_run_that_does_not_settle_gives_no_number(monkeypatch):
    monkeypatch.setattr(rectifier, "_MOST_RUNS", 1)
    with pytest.raises(harmsim.SimulationError, match="did not settle: after 1 runs"):
        alone(0.2, SMOOTH)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({}, "this table is missing"),
        ({"rectifier": SMOOTH | {"firing_deg": 170}}, "firing_deg: 170 is not allowed"),
        ({"rectifier": {"dc_load_ohm": 3}}, "dc_choke_mh: this is missing"),
        ({"rectifier": {"dc_choke_mh": 1, "dc_capacitor_uf": 0}}, "Give dc_load_ohm or dc_load_kw"),
    ],
)
def test_a_bad_rectifier_gets_its_remedy(tables, words):
    with pytest.raises(harmsim.InputError, match=words):
        harmsim.rectifier(study(**tables))


def test_a_bridge_that_is_the_only_load_sets_the_demand():
    document = study(supply={"harmonics": []}, rectifier=SMOOTH) | {"load": {}}
    indices = harmsim.rectifier(document).unfiltered.figures["indices"]
    assert indices["tdd_pct"] == pytest.approx(indices["thd_i_pct"], rel=1e-3)


def test_a_plant_that_no_limit_reaches_still_gives_its_bridge():
    limits = {"pcc": ["own"], "own": {"i_a": {"97": 5}}}
    found = harmsim.rectifier(study(rectifier=DRIVE, limits=limits)).unfiltered.to_dict()
    assert found["violations"] == []
    assert found["rectifier"]["dc_v"] == pytest.approx(3 * 6**0.5 / math.pi * 2400, rel=0.15)
