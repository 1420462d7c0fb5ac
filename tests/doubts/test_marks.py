"""A pass that rests on what a study marks as `assumed` or `left_out` never reads as clean."""

import json

import pytest
import tomli_w

import harmsim
from harmsim.cli import main

SUPPLY = {"frequency_hz": 50, "voltage_kv": 11, "short_circuit_mva": 100, "x_over_r": 10}
LIMITS = {"demand_a": 100, "voltage_base": "fundamental"}
LOAD = {"bus": "far", "p_kw": 1500, "q_kvar": 900, "model": "series", "wires": 4}
LINE = {"name": "cable", "from_bus": "bus", "to_bus": "far", "r_ohm": 0.1, "x_ohm": 0.1}
GUESSED = SUPPLY | {"assumed": ["short_circuit_mva"]}


def study(order=5, amps=1, **tables):
    load = LOAD | {"harmonics": [{"order": order, "rms_a": amps, "angle_deg": 0}]}
    buses = [{"name": "far", "voltage_kv": 11}]
    return {"supply": SUPPLY, "limits": LIMITS, "bus": buses, "line": [LINE], "load": load} | tables


def doubts(result):
    return {doubt["name"]: doubt["when"] for doubt in result.to_dict()["doubts"]}


BANK = {"name": "pfc", "kind": "capacitor", "q_kvar": 100, "rated_kv": 13, "assumed": ["Kind"]}


@pytest.mark.parametrize(
    ("tables", "name", "words"),
    [
        ({"supply": GUESSED}, "assumed", "short_circuit_mva of [supply]"),
        ({"limits": LIMITS | {"assumed": ["demand_a"]}}, "assumed", "demand_a of [limits]"),
        ({"bank": [BANK]}, "assumed", "kind of 'pfc'"),
        ({"left_out": ["the kiln"]}, "left_out", "the kiln"),
        ({"left_out": ["the kiln"], "case": [{"name": "a"}, {"name": "b"}]}, "left_out", "kiln"),
    ],
)
def test_a_mark_puts_a_pass_in_doubt(tables, name, words):
    loose, strict = (harmsim.solve(study(**tables), strict=x) for x in (False, True))
    assert (loose.exit_status, strict.exit_status) == (0, 1)
    assert not any(case.compliant for case in strict.unfiltered.each_case)
    for result in (loose.unfiltered, strict.unfiltered):
        assert list(doubts(result)) == [name] and words in doubts(result)[name]


def test_empty_lists_settle_it():
    settled = harmsim.solve(study(supply=SUPPLY | {"assumed": []}, left_out=[]), strict=True)
    assert (settled.exit_status, doubts(settled.unfiltered), settled.study.notes) == (0, {}, ())


def test_a_failure_has_a_note():
    failed = harmsim.solve(study(amps=30, supply=GUESSED))
    assert failed.exit_status == 1 and "lists as assumed." in failed.to_dict()["notes"][0]


def test_a_zero_sequence_counts_only_where_one_flows():
    lines = [LINE | {"assumed": ["r0_ohm", "x0_ohm"]}]
    found = [doubts(harmsim.solve(study(order, line=lines)).unfiltered) for order in (5, 3)]
    assert ["assumed" in x for x in found] == [False, True]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"supply": SUPPLY | {"assumed": ["x_over"]}}, "supply.assumed: .*x_over_r"),
        ({"left_out": "the kiln"}, "left_out: .*not a list"),
        ({"case": [{"name": "a", "supply": {"assumed": ["x_over_r"]}}]}, r"under \[supply\]"),
    ],
)
def test_a_bad_mark_is_refused(tables, message):
    with pytest.raises(harmsim.InputError, match=message):
        harmsim.load_study(study(**tables))


def test_a_strict_search_finds_its_design_and_fails_it(tmp_path, capsys):
    branch = {"kind": "single-tuned", "bus": "far", "tuning": 4.8, "quality": 40, "rated_kv": 14}
    branch |= {"q_kvar": {"min": 100, "max": 900}}
    design = {"name": "fifth", "minimize": "cost", "branch": [branch]}
    file = tmp_path / "plant.toml"
    file.write_text(tomli_w.dumps(study(amps=15, supply=GUESSED, design=[design])))
    assert main(["design", str(file), "--strict", "--json"]) == 1
    (found,) = json.loads(capsys.readouterr().out)["designs"]
    assert (found["feasible"], found["compliant"], found["violations"]) == (True, False, [])


def test_a_suggestion_is_made_and_stays_in_doubt(tmp_path, capsys):
    (file := tmp_path / "plant.toml").write_text(tomli_w.dumps(study(supply=GUESSED)))
    assert main(["suggest", str(file)]) == 0
    said = capsys.readouterr().out
    assert "In doubt. The pass of" in said and "Meets" not in said
