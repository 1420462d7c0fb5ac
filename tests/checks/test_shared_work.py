"""No check simulates a circuit that another part of it has simulated."""

import time

import pytest
from helpers import FIFTH, program, study

import harmsim
from harmsim.batch.shared import Shared
from harmsim.crew import side_by_side
from harmsim.search.extremes import extremes
from harmsim.spice import runner

DRIVE = {"dc_load_kw": 2000, "dc_choke_mh": 2, "dc_capacitor_uf": 2000, "line_reactor_pct": 3}


@pytest.fixture
def netlists(monkeypatch):
    """Every netlist that goes to ngspice."""
    seen, run = [], runner.run
    monkeypatch.setattr(runner, "run", lambda text, steps: seen.append(text) or run(text, steps))
    return seen


def test_the_designs_share_the_unfiltered_bridge(netlists):
    harmsim.rectifier(study(FIFTH, rectifier=DRIVE))
    unfiltered = [text for text in netlists if "branch1" not in text]
    assert len(set(unfiltered)) == len(unfiltered) > 0


@pytest.mark.parametrize("check", [harmsim.energize, harmsim.report])
def test_the_closed_circuit_is_simulated_once(netlists, check):
    assert check(study(FIFTH)).designs[0].to_dict()["inrush"]["peak_a"] > 0
    closed = [text for text in netlists if "branch1" in text]
    assert len(set(closed)) == len(closed) > 0


def test_one_design_s_failure_does_not_spoil_a_run_that_others_share(tmp_path, monkeypatch):
    started, shared = tmp_path / "started", Shared()
    script = f'[ -e "{started}" ] && exit 7; touch "{started}"; sleep 600'
    monkeypatch.setenv("HARMSIM_NGSPICE", str(program(tmp_path / "fake", script)))
    monkeypatch.setattr("harmsim.crew.core_count", lambda: 2)

    def fail():
        while not started.exists():
            time.sleep(0.01)
        raise harmsim.SimulationError("its own fault")

    with pytest.raises(harmsim.SimulationError, match="its own fault"):
        side_by_side([fail, lambda: shared(runner.run, "", 1)])
    with pytest.raises(harmsim.SimulationError, match="status 7"):  # of a new run
        shared(runner.run, "", 1)


def test_a_robust_winner_s_worst_cases_are_found_once(monkeypatch):
    def once_more(box):
        assert not box.circuit.branches
        return extremes(box)

    free = FIFTH | {"xc_ohm": {"min": 2, "max": 8}, "rated_kv": 6}
    document = study(free, design={"minimize": "cost"})
    with monkeypatch.context() as patched:
        patched.setattr("harmsim.checks.tolerance.extremes", once_more)
        found = harmsim.design(document, robust=True, simulate=False, evaluations=400)
    winner = found.designs[0].to_dict()
    alone = harmsim.tolerance(study(*winner["branches"])).designs[0].to_dict()
    assert winner["worst"] == alone["worst"]
