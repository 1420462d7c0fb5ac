"""`harmsim report`: one verdict over every check, and a page that a client can read."""

import json
import re
import tomllib

import openpyxl
import pytest
from helpers import ROOT, study

import harmsim
from harmsim.checks import everything
from harmsim.cli import main
from harmsim.reports.client import choice, plain
from harmsim.reports.purchase.specification import specification
from harmsim.reports.verdict import verdict

TUNED = {"kind": "single-tuned", "tuning": 4.5, "quality": 40, "rated_kv": 5.5}
CLIENT = '=1+1 </style><b>"x\\ 华东'
INTERNAL = r"\d\.[CLR]\d|supply_z|thd_v|rms_[iv]|peak_v|\btdd\b|\b[vi]\d+\b|\d\.tuning|\bnan\b"


def plant(*sizes_kvar, **tables):
    designs = [{"name": f"{x} kvar", "branch": [TUNED | {"q_kvar": x}]} for x in sizes_kvar]
    tables = {"supply": {"harmonics": []}, "tolerance": {"c_pct": [-5, 5]}} | tables
    return study(**tables) | {"design": designs}


def advice(found):
    return plain.advice(choice.leading(found), found)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    document = plant(3000, 1500, project={"client": CLIENT}, cost={"currency": "EUR"})
    document["title"] = CLIENT
    document["bank"] = [{"name": "旧", "kind": "capacitor", "q_kvar": 900}]
    for design in document["design"]:
        design["remove"] = ["旧"]
    out = tmp_path_factory.mktemp("out")
    assert harmsim.report(document, out).exit_status == 0
    return next(out.iterdir())


def test_the_first_page_recommends_the_cheapest_that_passes(browser, folder):
    page = browser.new_page(viewport={"width": 680, "height": 925})  # inside both papers' margins
    page.goto((folder / "report.html").as_uri())
    page.emulate_media(media="print")
    front = page.locator(".front").inner_text()
    for words in (CLIENT, "Recommended: '1500 kvar'", "Take out the installed", " EUR", "defaults"):
        assert words in front
    assert page.locator(".front").bounding_box()["height"] <= 925
    assert page.evaluate("document.documentElement.scrollWidth") <= 680
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    assert page.locator("b, script, details").count() == 0
    assert not re.findall(INTERNAL, page.inner_text("body"))
    assert "3000 kvar: Meets" in page.inner_text("body")


def test_the_workbook_and_the_json_are_beside_it(folder):
    book = openpyxl.load_workbook(folder / "purchase.xlsx")
    assert dict(book["Project"].values)["Client"] == CLIENT
    assert "1500 kvar" in book["Reactors"]["A1"].value
    checks = json.loads((folder / "result.json").read_text())["designs"][0]["checks"]
    assert list(checks) == ["cross-check", "cases", "tolerances", "doubts", "energizing"]


def test_a_nominal_pass_that_fails_over_the_tolerances_is_no_pass():
    document = plant(1500, tolerance={"c_pct": [-50, 5]})
    assert harmsim.solve(document).exit_status == 0
    found = harmsim.report(document)
    assert found.exit_status == 1
    assert advice(found).headline.startswith("No design passes")
    assert "but over the tolerances it breaks" in advice(found).summary


def test_a_failure_with_the_real_rectifier_is_no_pass():
    found = harmsim.report(
        plant(1500, rectifier={"dc_load_kw": 4000, "dc_choke_mh": 9, "dc_capacitor_uf": 0})
    )
    (design,) = found.designs
    assert (design.checks["tolerances"], design.checks["rectifier"]) == ("pass", "fail")
    assert (found.exit_status, design.compliant, design.to_dict()["compliant"]) == (1, False, False)
    assert "but with the real rectifier it breaks" in advice(found).summary
    assert verdict(design).headline.startswith("With the real rectifier: Fails")


def test_a_check_that_cannot_run_loses_no_other_and_is_no_pass(monkeypatch, tmp_path):
    def broken(*arguments, **keywords):
        raise harmsim.SimulationError("it stopped")

    monkeypatch.setattr(everything, "energized", broken)
    with pytest.raises(
        harmsim.SimulationError, match="energizing of '1500 kvar': it stop"
    ) as error:
        harmsim.report(plant(1500), tmp_path)
    (design,) = error.value.finished
    assert (design.checks["tolerances"], design.checks["energizing"]) == ("pass", "error")
    assert not design.compliant
    page = next(tmp_path.glob("*/report.html")).read_text(encoding="utf-8")
    assert "Not proven" in page
    assert "Recommended" not in page
    book = openpyxl.load_workbook(next(tmp_path.glob("*/purchase.xlsx")))
    assert all(sheet["A1"].value.startswith("NOT FOR ORDER") for sheet in book.worksheets[1:])


def test_without_ngspice_the_tolerances_are_still_judged(monkeypatch, study_file, capsys):
    monkeypatch.setenv("HARMSIM_NGSPICE", str(study_file.with_name("none")))
    assert main(["report", str(study_file), "--json"]) == 3
    (design,) = json.loads(capsys.readouterr().out)["finished"]
    assert design["checks"]["cross-check"] == "error"
    assert design["checks"]["tolerances"] != "error"


@pytest.mark.parametrize("strict", [False, True])
def test_a_doubt_is_said_on_the_first_page(strict):
    document = tomllib.loads((ROOT / "tests/verdicts/studies/demand.toml").read_text())
    found = harmsim.report(document | {"tolerance": {}}, strict=strict)
    assert found.exit_status == strict
    assert any(line.startswith("In doubt: the pass rests on") for line in advice(found).lines)
    assert ("once its doubts are settled" in advice(found).headline) is not strict


def test_the_client_is_told_what_must_be_off_for_the_pass_to_hold():
    document = plant(1500) | {"case": [{"name": "day"}, {"name": "dusk"}, {"name": "night"}]}
    document["design"][0]["branch"][0] |= {"steps": 3, "steps_on": {"dusk": 2, "night": 0}}
    said = "Branch 1 must be at 2 of its 3 steps in 'dusk' and off in 'night'."
    found = harmsim.report(document)
    assert said.lower() in " ".join(advice(found).lines).lower()
    assert said in " ".join(specification(found.designs[0], found.study).notes)
