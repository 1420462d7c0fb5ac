import cmath
import math
import re

import pytest
from helpers import ROOT, STUDIES, printed_thds_pct, run_alone, study

import harmsim
from harmsim.circuit.kinds import KINDS
from harmsim.suite.published import recorded_violations

NETLISTS = ROOT / "netlists"
PUBLISHED = list(recorded_violations(STUDIES))
REFERENCE_PLANT = {
    "supply": {
        "frequency_hz": 50,
        "r_ohm": 0.05,
        "x_ohm": 0.06 * math.pi,
        "harmonics": [{"order": 5, "rms_v": 72, "angle_deg": 30}],
    },
    "load": {
        "r_ohm": 1.7,
        "x_ohm": 0.5 * math.pi,
        "harmonics": [{"order": 5, "rms_a": 100, "angle_deg": -40}, {"order": 7, "rms_a": 50}],
    },
}
REFERENCE_BRANCHES = {
    "capacitor": {"c_uf": 300},
    "single-tuned": {"c_uf": 500, "l_mh": 0.95, "r_ohm": 0.04},
    "high-pass": {"c_uf": 400, "l_mh": 0.6, "r_ohm": 5},
    "c-type": {"c_uf": 600, "l_mh": 2, "r_ohm": 8},
    "hybrid": {"c_uf": 700, "l_mh": 0.6, "r_ohm": 0.05, "gain_ohm": 3},
    "multi-arm": {"c_uf": [400, 200], "l_mh": [1.2, 1.15], "r_ohm": [0.05, 0.08]},
    "multi-tuned": {"c_uf": [600, 4000], "l_mh": [0.55, 0.08], "r_ohm": [0.03, 0.01]},
}


def test_there_is_one_netlist_for_each_published_design():
    assert len(PUBLISHED) == 29
    kept = {path.stem for stem, _ in PUBLISHED for path in NETLISTS.glob(f"{stem}.*.cir")}
    assert kept == {".".join(key) for key in PUBLISHED}


@pytest.mark.parametrize(("stem", "design"), PUBLISHED)
def test_netlist_is_current_and_runs_alone(stem, design):
    path, source = NETLISTS / f"{stem}.{design}.cir", STUDIES / f"{stem}.toml"
    assert path.read_text() == harmsim.netlist(source, design), "run `make generated`"
    indices = next(r for r in harmsim.solve(source).designs if r.name == design).figures["indices"]
    expected = [indices["thd_v_pct"], indices["thd_i_pct"]]
    assert printed_thds_pct(run_alone(path)) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("kind", KINDS)
def test_generated_circuit_matches_its_reference_netlist(kind):
    output = run_alone(NETLISTS / "reference" / f"{kind}.cir")
    document = study({"kind": kind} | REFERENCE_BRANCHES[kind], **REFERENCE_PLANT)
    simulated = harmsim.validate(document).designs[0].simulated
    tables = output.split("Fourier analysis")[1:]
    for table, signal in zip(tables, (simulated.bus, simulated.source), strict=True):
        for order in (1, 5, 7):
            peak, degrees = re.search(rf"(?m)^ {order} +{50 * order} +(\S+) +(\S+)", table).groups()
            reference = cmath.rect(float(peak) / math.sqrt(2), math.radians(float(degrees)))
            assert signal.phasors[order] == pytest.approx(reference, rel=1e-3)


def test_a_title_cannot_add_a_line_to_a_netlist(tmp_path):
    planted = tmp_path / "planted"
    title = f"x\n.control\nshell touch {planted}\n.endc\r*# shell touch {planted} $ ; ü \\"
    (tmp_path / "a.cir").write_text(harmsim.netlist(study() | {"title": title}), encoding="ascii")
    assert len(printed_thds_pct(run_alone(tmp_path / "a.cir"))) == 2
    assert not planted.exists()
