"""Logs built to stand just inside or outside one rule."""

import numpy as np
import pytest
from helpers import SAMPLES

import harmsim

LOGS = SAMPLES / "logs"
WEEK = 1008


def burst(usual, high, count, rows=WEEK, start=100):
    values = np.full(rows, float(usual))
    values[start : start + count] = high
    return values


def broken(survey):
    found = survey.to_dict()["violations"]
    assert (survey.compliant, survey.exit_status) == (not found, int(bool(found)))
    return {(v["name"], v["rule"], round(v["value"], 4), v["limit"]) for v in found}


def test_statistics_with_no_study(log_file):
    rng = np.random.default_rng(1)
    first, fifth, seventh = rng.uniform([[90], [10], [5]], [[110], [30], [9]], (3, WEEK))
    flags = rng.random(WEEK) < 0.1
    path = log_file({"I1 H1 [A]": first, "I1 H5 [A]": fifth, "I1 H7 [A]": seventh, "Flag": flags})
    survey = harmsim.survey(path)
    found = survey.to_dict()

    def known(values):
        ranked = np.percentile(values[~flags], [95, 99, 100], method="inverted_cdf")
        return pytest.approx(dict(zip(("p95", "p99", "max"), ranked, strict=True)))

    assert (found["intervals"], found["interval_s"], found["flagged"]) == (WEEK, 600, flags.sum())
    assert (found["compliant"], found["violations"], survey.exit_status) == (None, [], 0)
    channel = found["channels"]["I1"]
    assert channel["quantity"] == "current"
    assert channel["thd_pct"] == known(100 * np.hypot(fifth, seventh) / first)
    assert channel["harmonics"][1] == {
        "order": 5,
        "percent": known(100 * fifth / first),
        "rms": known(fifth),
    }
    assert survey.table().set_index("order")["rms_max"][7] == seventh[~flags].max()


@pytest.mark.parametrize(("count", "fails"), [(50, False), (51, True)])
def test_five_percent_of_a_week_may_be_over(log_file, site, count, fails):
    survey = harmsim.survey(log_file({"U{p} H5 [%]": 5, "U2 H7 [%]": burst(1, 5.5, count)}), site)
    assert broken(survey) == ({("v7", "weekly p95 of 10 min", 5.5, 5)} if fails else set())
    assert [v["channel"] for v in survey.to_dict()["violations"]] == ["U2"] * fails


@pytest.mark.parametrize(("count", "fails"), [(10, False), (11, True)])
def test_one_percent_of_a_week_s_currents(log_file, site, count, fails):
    path = log_file({"I{p} H1 [A]": 500, "I{p} H5 [A]": burst(60, 110, count)})
    known = {("i5", "weekly p99 of 10 min", 11, 10.5)} if fails else set()
    assert broken(harmsim.survey(path, site)) == known


@pytest.mark.parametrize(("start", "rows"), [(1100, 3 * WEEK), (1100, WEEK + 200)])
def test_one_bad_week_is_not_averaged_away(log_file, site, start, rows):
    survey = harmsim.survey(log_file({"U{p} H5 [%]": burst(2, 6, 55, rows, start)}, rows), site)
    assert survey.channels["U1"]["thd_pct"]["p95"] == 2
    assert broken(survey) == {("v5", "weekly p95 of 10 min", 6, 5)}


def test_the_days_after_a_week_are_no_week_of_their_own(log_file, site):
    rows = WEEK + 100
    assert not broken(
        harmsim.survey(log_file({"U{p} H5 [%]": burst(2, 6, 30, rows, 1050)}, rows), site)
    )


@pytest.mark.parametrize(("count", "fails"), [(288, False), (289, True)])
def test_each_day_s_3_s_values(log_file, site, count, fails):
    rows = 2 * 28_800
    path = log_file({"U1 H5 [%]": burst(1, 7.6, count, rows, 40_000)}, rows, 3)
    survey = harmsim.survey(path, site)
    assert broken(survey) == ({("v5", "daily p99 of 3 s", 7.6, 7.5)} if fails else set())
    assert "too short" in str(survey.warnings)
    assert "too coarse" not in str(survey.warnings)


def test_short_values_make_10_min_ones_as_their_rms(log_file, site):
    """One minute in ten at 16% and the rest at 1% is 5.148% rms, though its mean is 2.5%."""
    path = log_file({"U{p} H5 [%]": np.tile([16] + [1] * 9, WEEK)}, 10 * WEEK, 60)
    survey = harmsim.survey(path, site)
    assert broken(survey) == {("v5", "weekly p95 of 10 min", 5.1478, 5)}
    assert "It may well fail" in str(survey.warnings)


def test_currents_are_of_the_demand(log_file, site):
    columns = {"I{p} H1 [A]": 200, "I{p} H5 [%]": 30, "I{p} H7 [%]": 30}
    assert broken(harmsim.survey(log_file(columns), site)) == {
        ("tdd", "weekly p95 of 10 min", 8.4853, 8)
    }


def test_the_meter_s_thd_shows_orders_that_are_not_logged(log_file, site):
    columns = {"U{p} H5 [%]": 4, "THD U{p} [%]": 9}
    assert broken(harmsim.survey(log_file(columns), site)) == {
        ("thd_v", "weekly p95 of 10 min", 9, 8)
    }
    columns = {"U{p} H5 [%]": 4, "I{p} THD [%]": 10, "I{p} fundamental [A]": 900}
    assert broken(harmsim.survey(log_file(columns), site)) == {
        ("tdd", "weekly p95 of 10 min", 9, 8)
    }


def test_volts_with_no_fundamental_are_of_nominal(log_file, site):
    survey = harmsim.survey(log_file({"U{p} H5 [V]": 12, "U12 H5 [V]": 12}), site)
    assert broken(survey) == {("v5", "weekly p95 of 10 min", round(3 * 3**0.5, 4), 5)}
    assert survey.channels["U1"]["harmonics"][0]["percent"] is None


def failures(path, site, **limits):
    found = harmsim.survey(path, site | {"limits": limits}).to_dict()["violations"]
    return {(v["standard"], v["name"], round(v["value"], 3), v["limit"]) for v in found}


def test_each_of_the_study_s_standards(log_file, site):
    path = log_file({"U{p} H5 [%]": 4.5, "U{p} H15 [%]": burst(0.1, 0.45, 51), "U{p} H47 [%]": 0.1})
    assert failures(path, site, pcc=["ieee519", "en50160"]) == set()
    assert failures(path, site, pcc=["en50160", "iec61000-2-2", "g5/5"]) == {
        ("IEC 61000-2-2", "v15", 0.45, 0.4),
        ("ENA G5/5", "v5", 4.5, 4),
    }


def test_en_50160_has_no_daily_rule_and_stops_at_order_40(log_file, site):
    columns = {"U{p} H5 [%]": 6, "U{p} H7 [%]": 5, "U{p} H47 [%]": 4, "U{p} THD": 77**0.5}
    survey = harmsim.survey(log_file(columns), site | {"limits": {"pcc": ["en50160"]}})
    assert survey.compliant
    assert "too coarse" not in str(survey.warnings)
    assert failures(log_file(columns), site) >= {("IEEE 519", "thd_v", 8.775, 8)}


def test_a_utility_s_own_figures(log_file, site):
    path = log_file({"U{p} H5 [%]": 3.2, "I{p} H1 [A]": 600, "I{p} H5 [%]": 7, "I{p} H7 [%]": 9})
    found = failures(path, site, pcc=["own"], own={"v_pct": {"5": 3}, "i_a": {"5": 40}})
    assert {row[1:] for row in found} == {("v5", 3.2, 3), ("i5", 42, 40)}


def test_an_order_that_the_utility_limits_and_the_log_lacks_is_named(log_file, site):
    limits = {"pcc": ["own"], "own": {"v_pct": {"2": 1, "5": 3}}}
    survey = harmsim.survey(log_file({"U{p} H5 [%]": 2}), site | {"limits": limits})
    assert survey.compliant
    assert "orders such as 2 are not logged" in str(survey.warnings)


def test_a_cell_s_unit_must_fit_its_own_column(log_file):
    fifth = ["5"] * 9 + ["5 A"]
    with pytest.raises(harmsim.InputError, match="no number in %"):
        harmsim.survey(log_file({"I1 H5 [A]": fifth, "U1 H5 [%]": fifth}, rows=10))


def test_a_generating_plant_takes_the_strictest_row(log_file, site):
    path = log_file({"I{p} H5 [A]": 45})
    assert failures(path, site) == set()
    assert failures(path, site, generates=True) == {("IEEE 519", "i5", 4.5, 4)}


@pytest.mark.parametrize(("fifth_a", "passes"), [(17, True), (18, False), ("", False)])
def test_twelve_pulses_get_more_while_the_other_orders_are_small(log_file, site, fifth_a, passes):
    path = log_file({"I{p} H5 [A]": fifth_a, "I{p} H7 [A]": 5, "I{p} H11 [A]": 45})
    known = set() if passes else {("IEEE 519", "i11", 4.5, 3.5)}
    assert failures(path, site, ieee519=2014, pulses=12) == known


def test_percent_of_nominal_voltage(log_file, site):
    path = log_file({"U{p} H1 [V]": 240, "U{p} H5 [%]": 4.9})
    assert failures(path, site, voltage_base="nominal") == {("IEEE 519", "v5", 5.092, 5)}
    stated = harmsim.survey(path, site | {"limits": {"voltage_base": "fundamental"}})
    assert "nominal" not in str(stated.warnings)


def test_a_demand_that_is_not_stated_is_told(log_file, site):
    path, site["load"] = log_file({"I{p} H5 [A]": 45}), {"p_kw": 600, "q_kvar": 0}
    assert "no demand_a, so currents are judged on its loads' 866" in str(
        harmsim.survey(path, site).warnings
    )
    stated = harmsim.survey(path, site | {"limits": {"demand_a": 900}})
    assert "demand_a" not in str(stated.warnings)


def test_a_neutral_is_not_judged(log_file, site):
    survey = harmsim.survey(log_file({"I{p} H3 [A]": 40, "IN H3 [A]": 120}), site)
    assert not broken(survey)
    assert "no limits: In" in str(survey.notes)


FULL = {f"{q}{{p}} H{h} [%]": 0.1 for q in "UI" for h in range(2, 26)}
FULL |= {"U{p} H1 [V]": 230, "I{p} H1 [A]": 1000}


def test_a_full_log_has_only_the_warning_on_3_s_values(log_file, site):
    (warning,) = harmsim.survey(log_file(FULL), site).warnings
    assert "too coarse" in warning


@pytest.mark.parametrize(
    ("changes", "options", "said"),
    [
        ({}, {"rows": 500}, "too short: it covers 3.47 days"),
        ({}, {"rows": 672, "interval_s": 900}, "too coarse: the standards judge 10 min values"),
        ({"Flag": burst(0, 1, 200)}, {}, "leave a week too short, with 5.61 days"),
        ({"U{p} H5 [%]": burst(1, 6, 60), "Flag": burst(0, 1, 20)}, {}, "only without its flagged"),
        (
            {"U{p} H5 [%]": 4.9, "U{p} H1 [V]": 240},
            {},
            "In percent of nominal voltage, v5 of U1 is 5.09%",
        ),
        (
            {"I{p} H5 [%]": 8, "I{p} H1 [A]": 700},
            {},
            "On the log's own, 700 A, i5 of I1 is 8%, over 7%",
        ),
        ({"I4 H5 [A]": 400}, {}, "Taken as a neutral"),
        ({"I{p} H1 [A]": 4}, {}, "in primary amperes"),
        ({"U{p} H1 [V]": 6350}, {}, "does not fit the study's 0.4 kV"),
        ({"I{p} H1 [A]": ""}, {}, "there are no amperes"),
        ({"U{p} H5 [%]": ""}, {}, "orders such as 5 are not logged"),
    ],
    ids=range(11),
)
def test_a_pass_says_what_it_rests_on(log_file, site, changes, options, said):
    survey = harmsim.survey(log_file(FULL | changes, **options), site)
    assert survey.compliant
    assert any(note.startswith("Warning") and said in note for note in survey.to_dict()["notes"])


def test_the_demand_is_a_mean_over_time_and_phases(log_file):
    rows = 10 * WEEK
    peak = burst(500, 800, 15, rows, 300)
    peak[5000] = 2000  # a motor starts
    columns = {"I1 H1 [A]": peak + 30, "I2 H1 [A]": peak, "I3 H1 [A]": peak - 30, "I{p} H5 [A]": 9}
    assert harmsim.survey(log_file(columns, rows, 60)).demand_a == 800
    months = np.r_[burst(500, 600, 2, 730), burst(500, 900, 2, 730)]
    assert (
        harmsim.survey(log_file({"I1 H1 [A]": months, "I1 H5 [A]": 9}, 1460, 3600)).demand_a == 750
    )


@pytest.mark.parametrize(
    ("columns", "cause"),
    [({"H5 L{p} [%]": 3}, "voltage or a current"), ({"IN H3 [A]": 3}, "no limit of .* applies")],
)
def test_what_cannot_be_judged_is_refused(log_file, site, columns, cause):
    with pytest.raises(harmsim.InputError, match=f"site.csv: .*{cause}"):
        harmsim.survey(log_file(columns), site)


@pytest.mark.skipif(not LOGS.is_dir(), reason="HARMSIM_SAMPLES names no folder")
def test_real_logs(tmp_path):
    found = harmsim.survey(LOGS / "sonel_pqm711.csv").to_dict()
    thd_pct = found["channels"]["U L1"]["thd_pct"]
    assert (found["intervals"], found["flagged"], thd_pct["p95"], thd_pct["p99"]) == (
        1169,
        0,
        2.02,
        2.2,
    )

    found = harmsim.survey(LOGS / "winpq_week.csv").to_dict()
    assert (found["intervals"], found["interval_s"], found["flagged"]) == (1008, 600, 24)
    assert "U L1 2.656312 and 2.796898%" in str(found["notes"])
    head, *rows = (line.split(";") for line in (LOGS / "winpq_week.csv").read_text().splitlines())
    column = head.index("'THDL1_[%]'")
    ranked = sorted(float(row[column].replace(",", ".")) for row in rows if row[2] != "X")
    known = {"p95": ranked[934], "p99": ranked[974], "max": ranked[983]}
    assert found["channels"]["U L1"]["thd_pct"] == known

    (tmp_path / "kept.csv").write_text((LOGS / "winpq_week.csv").read_text().replace(";X;", ";;"))
    kept = harmsim.survey(tmp_path / "kept.csv").channels["U L1"]
    assert (kept["thd_pct"]["p95"], kept["thd_pct"]["p99"]) == (2.656312, 2.796898)
    assert next(h for h in kept["harmonics"] if h["order"] == 5)["percent"]["p95"] == 2.512915
