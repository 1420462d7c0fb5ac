import csv
import itertools
import math
import tomllib

import numpy as np
import pytest
from helpers import FIFTH, NO_LINEAR_LOAD, PROBLEMS, json_lines, repeats, run, solved, study
from hypothesis import given, settings
from hypothesis import strategies as st

import harmsim
from harmsim.search.methods import METHODS
from harmsim.search.methods.aco import oracle_penalty
from harmsim.search.problem import Problem
from harmsim.study.values import Free

OPTIMA = list(csv.DictReader((PROBLEMS / "optima.csv").read_text().splitlines()))
FREE_BANK = {"kind": "capacitor", "q_kvar": {"min": 0, "max": 9000}}
CLEAN = {"supply": {"harmonics": []}, "load": {"harmonics": []}}
CATALOG = [
    FIFTH
    | {"xc_ohm": {"choices": [5, 7, 10, 20]}, "tuning": {"min": 4.2, "max": 4.8, "step": 0.2}},
    FIFTH | {"xc_ohm": {"choices": [9, 15, 30]}, "tuning": {"min": 6.0, "max": 6.8, "step": 0.4}},
]


def one_design(row):
    document = tomllib.loads((PROBLEMS / f"{row['problem']}.toml").read_text())
    return document | {"design": [d for d in document["design"] if d["name"] == row["design"]]}


def searched(document, **options):
    return harmsim.design(document, simulate=False, **options).designs[0].to_dict()


def shortfall(row, objective, reference):
    return (objective / float(row[reference]) - 1) * (1 if row["sense"] == "min" else -1)


@pytest.mark.parametrize("row", OPTIMA, ids=lambda row: f"{row['problem']}-{row['design']}")
def test_auto_reaches_the_best_known_value_for_every_seed(row):
    for seed in range(repeats(2, 20)):
        found = searched(one_design(row), seed=seed)
        assert found["feasible"]
        assert shortfall(row, found["objective"], "best_known") <= (
            1e-4 if row["sense"] == "min" else 1e-5
        )


@pytest.mark.parametrize(
    ("method", "paper"),
    [
        ("aro", "triple"),
        ("alo", "triple"),
        ("woa", "triple"),
        ("ga", "c-type"),
        ("aco", "single"),
        ("sqp", "hybrid"),
    ],
)
def test_each_papers_method_does_as_well_as_its_paper(method, paper):
    for row in (row for row in OPTIMA if row["problem"].startswith(paper)):
        seeds = range(1 if method == "sqp" else 5)
        found = (searched(one_design(row), method=method, seed=s)["objective"] for s in seeds)
        good = (x for x in found if shortfall(row, x, "published_design") <= 1e-5)
        # The median is good once most seeds are, whatever the rest would give.
        most = len(seeds) // 2 + 1
        assert len(list(itertools.islice(good, most))) == most, row


@pytest.mark.parametrize("method", METHODS)
def test_every_method_finds_unity_power_factor_within_its_budget(method):
    document = study(FREE_BANK, design={"maximize": "displacement_pf_pct"}, **CLEAN)
    found = searched(document, method=method, evaluations=1234, seed=3)
    # The bank cancels the load's susceptance, X / (R^2 + X^2).
    assert found["branches"][0]["q_kvar"] == pytest.approx(3 * 2400**2 / 3.4 / 1000, rel=0.01)
    assert found["evaluations"] <= 1234
    assert found == searched(document, method=method, evaluations=1234, seed=3)
    objectives = [objective for _, objective in found["history"]]
    assert objectives == sorted(objectives)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("evaluations", [1, 7, 600])
def test_every_method_keeps_to_a_mixed_catalog(method, evaluations):
    branches = [CATALOG[0] | {"quality": {"min": 20, "max": 80}}, CATALOG[1]]
    found = searched(
        study(*branches, design={"minimize": "thd_v_pct"}), method=method, evaluations=evaluations
    )
    first, second = found["branches"]
    assert first["xc_ohm"] in (5, 7, 10, 20)
    assert first["tuning"] in (4.2, 4.4, 4.6, 4.8)
    assert second["tuning"] in (6.0, 6.4, 6.8)
    assert 20 <= first["quality"] <= 80


def test_auto_finds_the_best_of_a_catalog_without_trying_it_all():
    goal = {"minimize": "cost", "require": {"thd_v_pct": {"max": 0.8}}}
    options = itertools.product((5, 7, 10, 20), (4.2, 4.4, 4.6, 4.8), (9, 15, 30), (6.0, 6.4, 6.8))
    every = [
        solved(FIFTH | {"xc_ohm": a, "tuning": b}, FIFTH | {"xc_ohm": c, "tuning": d})["phasor"][
            "indices"
        ]
        for a, b, c, d in options
    ]
    best = min(indices["cost"] for indices in every if indices["thd_v_pct"] <= 0.8)
    assert searched(study(*CATALOG, design=goal))["objective"] == pytest.approx(best)
    # A range too narrow to matter stops the plain enumeration.
    mixed = CATALOG[0] | {"quality": {"min": 40, "max": 40.0001}}, CATALOG[1]
    assert searched(study(*mixed, design=goal))["objective"] == pytest.approx(best, rel=1e-5)


@given(
    st.integers(1, 999), st.integers(1, 300), st.integers(1, 60), st.sampled_from([10, 100, 1000])
)
def test_steps_reach_a_max_that_lies_on_the_grid(low, step, count, unit):
    assert Free(low / unit, (low + count * step) / unit, step / unit).count == count + 1
    assert Free(low / unit, (low + (count + 0.5) * step) / unit, step / unit).count == count + 1


@settings(max_examples=15)
@given(st.integers(0, 1000))
def test_singular_candidates_lose_and_never_give_nan(seed):
    anywhere = {"min": 1, "max": 12}
    branch = {
        "kind": "multi-arm",
        "q_kvar": {"min": 0, "max": 3000},
        "tunings": [anywhere] * 3,
        "antiresonances": [anywhere] * 2,
    }
    problem = Problem(harmsim.load_study(study(branch, design={"minimize": "cost"})).designs[0])
    points = np.random.default_rng(seed).uniform(problem.low, problem.high, (3000, 6)).round()
    points[::7, 0] = 0
    values = problem.values(points)
    ladder = [
        1,
        *(
            values[f"1.{key}"]
            for key in (
                "tunings.1",
                "antiresonances.1",
                "tunings.2",
                "antiresonances.2",
                "tunings.3",
            )
        ),
    ]
    real = np.all([a < b for a, b in itertools.pairwise(ladder)], axis=0) & (values["1.q_kvar"] > 0)
    scores = problem.score(points)
    assert not np.isnan(scores.merit).any()
    assert (scores.has_circuit == real).all()


def test_a_search_never_returns_an_unstable_hybrid():
    hybrid = {"kind": "hybrid", "xc_ohm": 2.73, "xl_ohm": 0.122, "gain_ohm": {"min": 0, "max": 40}}
    result = harmsim.design(
        study(hybrid | {"notch_hz": 10, "delay_us": 100}, design={"minimize": "tdd_pct"})
    ).designs[0]
    found = result.to_dict()
    assert (found["feasible"], found["stable"], found["agrees"]) == (True, True, True)
    assert 100 < found["max_delay_us"] < 101
    assert any("little to spare" in warning for warning in found["warnings"])


def test_two_stage_takes_the_least_voltage_distortion_first():
    row = next(row for row in OPTIMA if row["problem"] == "hybrid-3")
    one, two = (
        searched(one_design(row), method="sqp", two_stage=x, evaluations=1500)
        for x in (False, True)
    )
    assert two["feasible"]
    assert two["phasor"]["indices"]["thd_v_pct"] < one["phasor"]["indices"]["thd_v_pct"]


def test_oracle_penalty_is_continuous_and_rewards_only_feasible_gains():
    residual = np.linspace(1e-6, 6, 60_001)
    assert np.abs(np.diff(oracle_penalty(np.full_like(residual, 13), residual, 10))).max() < 2e-4
    assert list(oracle_penalty(np.array([8.0, 8.0]), np.array([0.0, 0.5]), 10)) == [-2, 0.5]


def test_cost_follows_the_papers_equations_with_the_studys_prices():
    prices = {
        "capacitor_per_kvar": 20,
        "reactor_per_kvar": 70,
        "energy_per_kwh": 0.1,
        "interest_pct": 8,
        "lifetime_years": 10,
    }
    branch = {"kind": "single-tuned", "xc_ohm": 5, "xl_ohm": 0.2, "r_ohm": 0.1}
    found = solved(
        branch, supply={"r_ohm": 0, "x_ohm": 0, "harmonics": []}, load=NO_LINEAR_LOAD, cost=prices
    )
    kilo_a2 = 3 * (2400 / math.hypot(0.1, 4.8)) ** 2 / 1000
    energy = 8760 * 0.1 * (1.08**10 - 1) / (0.08 * 1.08**10) * 0.1
    assert found["phasor"]["indices"]["cost"] == pytest.approx(
        kilo_a2 * (20 * 5 + 70 * 0.2 + energy)
    )


def test_the_written_study_validates_and_meets_its_limits(tmp_path):
    done = run("design", PROBLEMS / "triple-tuned.toml", "--json", "--out", tmp_path)
    design = json_lines(done)[0]["designs"][0]
    assert (done.returncode, design["feasible"], design["agrees"]) == (0, True, True)
    assert any("sits on its min" in warning for warning in design["warnings"])
    again = (
        harmsim.validate(tmp_path / "triple-tuned" / "triple-tuned-designed.toml")
        .designs[0]
        .to_dict()
    )
    assert again["simulated"] == design["simulated"]
    assert again["compliant"]


def test_with_nothing_feasible_the_nearest_design_says_what_it_misses():
    goal = {"minimize": "cost", "require": {"displacement_pf_pct": {"min": 99}}}
    outcome = harmsim.design(
        study(FREE_BANK | {"q_kvar": {"min": 100, "max": 1000}}, design=goal, **CLEAN)
    )
    found = outcome.designs[0].to_dict()
    assert (outcome.exit_status, found["feasible"], found["compliant"]) == (1, False, False)
    assert found["branches"][0]["q_kvar"] == 1000
    p_kw = 3 * 2400**2 / 3.4 / 1000
    (missed,) = found["missed"]
    assert missed["by"] == pytest.approx(99 - 100 * p_kw / math.hypot(p_kw, p_kw - 1000), rel=1e-6)


@pytest.mark.parametrize(
    ("branch", "goal", "words"),
    [
        (FREE_BANK | {"q_kvar": {"min": 9, "max": 1}}, {"minimize": "cost"}, "Swap them"),
        (FREE_BANK | {"q_kvar": {"min": 9}}, {"minimize": "cost"}, "not a free parameter"),
        (FREE_BANK | {"q_kvar": {"choices": []}}, {"minimize": "cost"}, "Give 1 to"),
        (FREE_BANK, {"minimize": "thd_pct"}, "Did you mean thd_"),
        (FREE_BANK, {"minimize": "cost", "require": {"thd": {"max": 1}}}, "Use one of"),
        (FREE_BANK, {"minimize": "cost", "maximize": "pf_pct"}, "two ways"),
        (FREE_BANK, {"minimize": "cost", "comply": ["ieee99"]}, "ieee519, .*ieee18"),
        (FREE_BANK, {}, "need an objective"),
    ],
)
def test_a_bad_problem_gets_its_remedy(branch, goal, words):
    with pytest.raises(harmsim.InputError, match=words):
        harmsim.design(study(branch, design=goal))


def test_validate_refuses_free_parameters():
    done = run("validate", PROBLEMS / "hybrid-1.toml")
    assert (done.returncode, "harmsim design" in done.stderr) == (2, True)
