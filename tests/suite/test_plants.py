import shutil

import pytest
from helpers import ROOT, is_same_text, printed_thds_pct, run_alone

import harmsim
from harmsim.suite.plants import PlantLedger, netlists, recorded_answers

PLANTS, NETLISTS = ROOT / "validation" / "plants", ROOT / "netlists" / "plants"


@pytest.fixture(scope="module")
def mill():
    return harmsim.validate(PLANTS / "mill.toml")


def faults(folder, outcome):
    ledger = PlantLedger(folder)
    ledger.add(outcome)
    ledger.close(failed={"ieee-14"})
    return [message for _, message in ledger.faults]


def test_the_mill_matches_its_records_in_both_domains(mill):
    assert all(result.cross_check.agrees for result in mill.results)
    assert faults(PLANTS, mill) == []


def test_the_14_bus_system_matches_on_phasors_which_alone_do_not_pass():
    solved = harmsim.solve(PLANTS / "ieee-14.toml")
    answers = [x for x in recorded_answers(PLANTS)["ieee-14", "unfiltered"] if x.published]
    ours = [answer.ours(solved.unfiltered, "phasor") for answer in answers]
    assert ours == pytest.approx([answer.value for answer in answers], rel=1e-6)
    assert ours == pytest.approx([answer.published for answer in answers], rel=1e-3)
    said = [fault for fault in faults(PLANTS, solved) if fault.startswith("ieee-14")]
    assert len(ours) == len(said) == 16
    assert all("nan in ngspice" in fault for fault in said)


@pytest.mark.parametrize(
    ("file", "old", "new", "words"),
    [
        ("answers.csv", "8.8189209", "8.8189409", "full load: drives A: thd_v_pct is 8.81892"),
        ("answers.csv", "74.589332", "74.5895", "source_a is 74.5893"),
        ("answers.csv", "1.6238076,,", "1.6238076,,1.626", "the published value is 1.626"),
        ("answers.csv", "night,utility,2.08", "dawn,utility,2.08", "dawn: utility"),
        ("answers.csv", "mill,unfiltered,night,main", "mill,lost,night,main", "lost is missing"),
        ("violations.csv", "board,night", "board,weak grid", "breaks i11 (night), and meets i11"),
    ],
)
def test_any_departure_from_the_records_is_a_fault(mill, tmp_path, file, old, new, words):
    path = shutil.copytree(PLANTS, tmp_path / "plants") / file
    path.write_text(path.read_text().replace(old, new))
    assert words in faults(path.parent, mill)[0]


def test_the_netlists_are_current():
    kept = {path.name: path.read_text() for path in NETLISTS.iterdir()}
    assert len(kept) == 5
    written = dict(netlists(PLANTS))
    assert kept.keys() == written.keys()
    assert all(is_same_text(kept[name], written[name]) for name in kept), "run `make generated`"


def test_a_plants_netlist_runs_alone():
    answers = recorded_answers(PLANTS)["mill", "fifth on each board"]
    expected = next(x.value for x in answers if (x.case, x.bus) == ("night", "utility"))
    printed = printed_thds_pct(run_alone(NETLISTS / "mill.fifth-on-each-board.night.cir"))
    assert printed[0] == pytest.approx(expected, rel=0.01)
