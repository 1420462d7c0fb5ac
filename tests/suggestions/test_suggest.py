"""Suggestions against enumeration, and against the commands that would check them."""

import functools
import json
import math
import tomllib

import pytest
import tomli_w
from helpers import launch
from plants import SIX_PULSE, plant, solved_plant

import harmsim
from harmsim.study.suggest_tables import SuggestTable, wishes_of
from harmsim.suggestions.catalog import offers_at

STATED = {"demand_a": 1400, "voltage_base": "nominal", "unknown_angles": "worst"}
BOX = {"c_pct": [-5, 10], "voltage_pct": [-5, 5]}
SMALL = {"kinds": ["single-tuned"], "most_branches": 1, "step_kvar": 100, "rated_kv": [0.6]}


def works(fifth_a=190, q_kvar=650, **tables):
    harmonics = [{"order": 5, "rms_a": fifth_a}, {"order": 7, "rms_a": 0.2 * fifth_a}]
    return {
        "supply": {"frequency_hz": 60, "voltage_kv": 0.48, "short_circuit_mva": 30, "x_over_r": 8},
        "load": {"p_kw": 900, "q_kvar": q_kvar, "model": "series", "harmonics": harmonics},
        "limits": STATED,
        "tolerance": BOX,
        "suggest": SMALL,
    } | tables


@functools.cache
def suggested():
    return harmsim.suggest(works())


def test_on_a_small_catalog_it_matches_full_enumeration():
    branch = {"kind": "single-tuned", "rated_kv": 0.6, "connection": "delta", "quality": 40}
    branch["nameplate_kvar"] = {"min": 100, "max": 1200, "step": 100}
    branch["tuning"] = {"min": 3.5, "max": 5.2, "step": 0.01}
    require = {"duty_pct": {"max": 100}, "source_kvar": {"min": 0}}
    design = {"name": "every one", "branch": [branch], "minimize": "cost", "require": require}
    best = harmsim.design(works(design=[design]), robust=True, strict=True, simulate=False)
    expected, found = best.designs[0].to_dict(), suggested().designs[0].to_dict()
    assert expected["feasible"]
    assert found["branches"][0]["nameplate_kvar"] == expected["branches"][0]["nameplate_kvar"]
    assert found["objective"] == pytest.approx(expected["objective"], rel=0.01)


def test_the_written_study_passes_every_other_check(tmp_path):
    written = harmsim.write_results(suggested(), tmp_path) / "study-designed.toml"
    record = harmsim.tolerance(written, strict=True, samples=100).designs[0].to_dict()
    assert (record["compliant"], record["agrees"], record["doubts"]) == (True, True, [])
    assert record["worst"]["duty_pct"]["value"] <= 100
    assert record["phasor"]["indices"]["source_kvar"] > 0
    assert harmsim.compare_opendss(written).exit_status == 0


def test_it_explains_itself_and_the_same_seed_gives_the_same_answer(tmp_path):
    (tmp_path / "works.toml").write_text(tomli_w.dumps(works()))
    done = launch("suggest", tmp_path / "works.toml", "--json")
    record = json.loads(done.stdout)["designs"][0]
    assert record["branches"] == suggested().designs[0].to_dict()["branches"]
    (branch,) = record["suggestion"]["branches"]
    assert "absorbs the 5th" in branch["purpose"]
    assert branch["sized_by"]["name"] in ("i5", "tdd", "duty_pct")
    assert record["suggestion"]["margin_pct"] > 0


def test_a_plant_that_passes_needs_nothing():
    (design,) = harmsim.suggest(works(fifth_a=20)).designs
    assert (design.name, design.compliant, design.to_dict()["objective"]) == (
        "1. no filter",
        True,
        0,
    )


def test_where_a_filter_would_lead_it_says_so_and_its_advice_works():
    found = harmsim.suggest(works(q_kvar=60))
    (record,) = found.to_dict()["designs"]
    assert (found.exit_status, record["feasible"], record["compliant"]) == (1, False, False)
    helps = " ".join(record["suggestion"]["helps"])
    assert "leading = true" in helps
    assert "30° shift" in helps
    assert harmsim.suggest(works(q_kvar=60, suggest=SMALL | {"leading": True})).exit_status == 0


def test_steps_go_off_where_a_light_case_would_lead():
    cases = [{"name": "day"}, {"name": "night", "scale": {"load": 0.15}}]
    record = harmsim.suggest(works(case=cases)).designs[0].to_dict()
    (branch,) = record["branches"]
    assert record["feasible"]
    assert branch["steps_on"]["night"] < branch.get("steps", 1)
    assert min(case["phasor"]["indices"]["source_kvar"] for case in record["cases"]) > 0


def test_a_bank_that_resonates_is_taken_out_or_given_reactors():
    bank = {
        "name": "old",
        "kind": "capacitor",
        "q_kvar": 600,
        "rated_kv": 0.6,
        "connection": "delta",
    }
    found = harmsim.suggest(works(fifth_a=60, q_kvar=800, bank=[bank]))
    first, second = (design.to_dict() for design in found.designs[:2])
    assert (first["branches"], first["suggestion"]["remove"]) == ([], ["old"])
    assert "power factor then falls" in first["suggestion"]["remarks"][0]
    assert (second["branches"][0]["bank"], second["feasible"]) == ("old", True)
    assert tomllib.loads(tomli_w.dumps(found.study.document))["design"][0]["remove"] == ["old"]


BANK = {"name": "old", "bus": "board", "kind": "capacitor", "q_kvar": 400, "steps": 2}
NIGHT = [{"name": "night", "steps": {"old": 1}}]


def test_a_reused_bank_is_the_same_circuit_and_its_capacitors_are_free():
    reactor = {"kind": "single-tuned", "detuning_pct": 7, "quality": 40}
    reused = solved_plant(reactor | {"bank": "old"}, bank=[BANK], case=NIGHT)["phasor"]
    new = solved_plant(reactor | {"bus": "board", "xc_ohm": 480**2 / 2e5})["phasor"]
    volts, duty = new["buses"]["board"]["thd_v_pct"], new["capacitors"]["1.C1"]
    assert reused["buses"]["board"]["thd_v_pct"] == pytest.approx(volts)
    summed_v = duty["peak_bound_pct"] / 100 * 480 / math.sqrt(3)
    saved = new["indices"]["cost"] - reused["indices"]["cost"]
    assert saved == pytest.approx(50 * 3e-3 * summed_v * duty["rms_a"])


@pytest.mark.parametrize("kind", ["high-pass", "c-type"])
def test_a_damped_branchs_real_reactor_has_its_closed_form(kind):
    branch = {"kind": kind, "xc_ohm": 48, "xl_ohm": 2, "quality": 3, "reactor_quality": 40}
    record = solved_plant(branch, supply={"r_ohm": 0, "x_ohm": 0}, load=[])
    x0_ohm, x_ohm = (math.sqrt(96), 2) if kind == "high-pass" else (10, 0)
    ohm = 1 / (1 / (3 * x0_ohm) + 1 / complex(x0_ohm / 40, x_ohm)) - 48j
    assert record["phasor"]["indices"]["filter_loss_kw"] == pytest.approx(
        13.8**2 * 1e3 * (1 / ohm).real
    )


@pytest.mark.parametrize(
    "kv", [0.208, 0.4, 0.48, 0.6, 0.69, 2.4, 4.16, 11, 13.8, 34.5, 69, 138, 345]
)
def test_every_usual_bus_has_ratings_with_room(kv):
    study = harmsim.load_study(plant())
    offers = offers_at(kv, wishes_of(SuggestTable(), study.plant))
    assert offers[0].rated_kv >= 0.999 * kv
    assert offers[-1].rated_kv >= 1.3 * kv
    for offer in (offer for offer in offers if offer.unit_v):
        volts = (
            offer.unit_v * offer.in_series * (1 if offer.connection == "delta" else math.sqrt(3))
        )
        assert (offer.rated_kv, offer.step_kvar) == pytest.approx(
            (volts / 1000, 150 * offer.in_series), 1e-3
        )


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"buses": ["bord"]}, r"suggest.buses: no bus .* Did you mean board"),
        ({"kinds": ["hybrid"]}, r"suggest.kinds: .* Use one of: single-tuned"),
        ({"require": {"pf_pct": {"min": 99, "max": 90}}}, r"suggest.require: .* Swap them"),
        ({"require": {"pf_pct": {"min": 101}}}, r"suggest.require: pf_pct never passes 100"),
        ({"require": {"source_kvar": {"max": -5}}}, r"suggest.require: .* leading = true"),
        ({"rated_kv": [0.24], "buses": "board"}, r"suggest.buses: no capacitor on offer suits"),
        ({"most_branches": 9}, r"suggest.most_branches: .* up to 8"),
    ],
)
def test_bad_wishes_get_their_remedy(table, message):
    with pytest.raises(harmsim.InputError, match=rf"^study: {message}"):
        harmsim.suggest(plant(load={"bus": "board", "harmonics": SIX_PULSE}, suggest=table))


@pytest.mark.parametrize(
    ("design", "message"),
    [
        ({"remove": ["odl"]}, r"remove: no bank is named"),
        (
            {"remove": ["old"], "branch": [{"kind": "single-tuned", "bank": "old", "tuning": 4}]},
            "twice",
        ),
        (
            {"branch": [{"kind": "single-tuned", "bank": "old", "tuning": 4, "steps": 2}]},
            "bank's own",
        ),
        (
            {"branch": [{"kind": "capacitor", "q_kvar": 9, "steps_on": {"nite": 0}}]},
            "Did you mean night",
        ),
        ({"branch": [{"kind": "capacitor", "q_kvar": 9, "steps_on": {"night": 2}}]}, "it has 1"),
    ],
)
def test_a_bad_change_of_what_is_installed_gets_its_remedy(design, message):
    with pytest.raises(harmsim.InputError, match=message):
        harmsim.load_study(plant(bank=[BANK], case=NIGHT, design=[{"name": "d", **design}]))
