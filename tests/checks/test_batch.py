import itertools
import multiprocessing
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor

from helpers import FIFTH, NO_LINEAR_LOAD, STUDIES, study

import harmsim

NO_STEADY_STATE = study(
    {"kind": "capacitor", "xc_ohm": 9.8}, supply={"r_ohm": 0}, load=NO_LINEAR_LOAD
)

ON_DASK = """
import sys
from distributed import Client
import harmsim

if __name__ == "__main__":
    local = {"host": "127.0.0.1", "dashboard_address": None}
    with Client(n_workers=2, threads_per_worker=1, **local) as client:
        executor = client.get_executor()
        for outcome in harmsim.validate_many(sys.argv[1:], executor=executor, in_order=True):
            record = outcome.to_dict()
            print(outcome.exit_status, [design["agrees"] for design in record.get("designs", [])])
        print(harmsim.energize(sys.argv[1], executor=executor).exit_status)
"""


def test_a_fleet_runs_on_a_local_dask_cluster(tmp_path):
    (tmp_path / "fleet.py").write_text(ON_DASK)
    studies = [STUDIES / "hybrid-1.toml", tmp_path / "absent.toml", STUDIES / "c-type-1.toml"]
    printed = subprocess.check_output(
        [sys.executable, "fleet.py", *studies], cwd=tmp_path, text=True, timeout=300
    )
    assert printed.splitlines() == ["0 [True]", "2 []", "1 [True, True]", "0"]


def test_a_failure_in_a_worker_loses_no_other_study():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        outcomes = list(
            harmsim.validate_many(
                [study(FIFTH), NO_STEADY_STATE, study()], executor=pool, in_order=True
            )
        )
    assert [type(outcome) for outcome in outcomes] == [
        harmsim.StudyResult,
        harmsim.Failure,
        harmsim.StudyResult,
    ]
    assert "design 'filter': this circuit has no steady state" in outcomes[1].error


def test_results_stream_from_an_endless_supply_of_studies():
    for document in (study(FIFTH), {"supply": {}}):
        outcomes = harmsim.validate_many(itertools.repeat(document))
        assert len(list(itertools.islice(outcomes, 3))) == 3
        outcomes.close()
