import json
import os
import pty
import subprocess

import pytest
from helpers import STUDIES, STUDY_TEXT, command, json_lines, run
from PIL import Image

import harmsim


def test_json_has_the_promised_names_and_leaves_nothing_on_disk(study_file):
    done = run("validate", study_file.name, "--json", cwd=study_file.parent)
    (record,) = json_lines(done)
    assert (done.returncode, done.stderr, record["study"]) == (0, "", "hall.toml")
    assert {"title", "versions", "unfiltered", "designs"} <= set(record)
    design = record["designs"][0]
    assert (design["agrees"], design["compliant"], design["error_limit"]) == (True, True, 1e-6)
    assert set(design["components"]) == {"1.C1", "1.L1", "1.R1"}
    for domain in ("phasor", "simulated"):
        assert list(design[domain]["harmonics"][0]) == [
            "order",
            "bus_v",
            "bus_deg",
            "source_a",
            "source_deg",
        ]
        assert " ".join(design[domain]["capacitors"]["1.C1"]) == (
            "rms_v peak_v rms_a kvar rated_kv least_rated_kv rms_v_pct peak_v_pct "
            "peak_bound_pct rms_i_pct kvar_pct"
        )
    assert list(study_file.parent.iterdir()) == [study_file]


def test_one_bad_study_stops_no_other_and_the_highest_status_wins(tmp_path, study_file):
    broken = tmp_path / "broken.toml"
    broken.write_text("[supply\n")
    paths = [
        tmp_path / "absent.toml",
        STUDIES / "single-tuned-1.toml",
        broken,
        study_file,
        tmp_path,
    ]
    done = run("validate", *paths, "--json")
    assert [record["study"] for record in json_lines(done)] == [str(path) for path in paths]
    assert ["error" in record for record in json_lines(done)] == [True, False, True, False, True]
    assert done.returncode == 2
    assert "broken.toml: this is not valid TOML" in done.stderr
    assert "Traceback" not in done.stderr


def test_the_unfiltered_plant_counts_only_without_a_design(tmp_path):
    text = (STUDIES / "hybrid-1.toml").read_text()
    (tmp_path / "bare.toml").write_text(text[: text.index("[[design]]")])
    assert run("solve", STUDIES / "hybrid-1.toml").returncode == 0
    done = run("solve", tmp_path / "bare.toml")
    assert done.returncode == 1
    assert "unfiltered: Fails IEEE 519" in done.stdout


def test_out_holds_pictures_netlists_and_tables(tmp_path, study_file):
    assert run("validate", study_file, "--out", tmp_path / "out").returncode == 0
    folder = tmp_path / "out" / "hall"
    for picture in ("waveforms", "spectra", "capacitors", "impedance"):
        with Image.open(folder / f"fifth.{picture}.png") as image:
            assert image.width >= 1200
    assert (folder / "fifth.cir").read_text() == run(
        "netlist", study_file, "--design", "fifth"
    ).stdout
    assert json.loads((folder / "result.json").read_text())["designs"][0]["agrees"]
    assert "fifth,pass" in (folder / "summary.csv").read_text(encoding="utf-8-sig")


def test_out_refuses_what_it_cannot_hold(tmp_path, study_file):
    (tmp_path / "other").mkdir()
    (twin := tmp_path / "other" / "hall.toml").write_text(STUDY_TEXT)
    shared = run("solve", study_file, twin, "--out", tmp_path / "out")
    assert (shared.returncode, "would share" in shared.stderr) == (2, True)
    assert not (tmp_path / "out").exists()
    assert run("solve", study_file, "--out", study_file).returncode == 2
    assert study_file.read_text() == STUDY_TEXT


def test_netlist_lists_the_designs_for_a_wrong_name():
    done = run("netlist", STUDIES / "hybrid-3.toml", "--design", "gues-1")
    assert (done.returncode, done.stdout) == (2, "")
    assert "Did you mean guess-1" in done.stderr


def test_a_terminal_gets_a_progress_bar_and_json_stays_clean(study_file):
    screen, terminal = pty.openpty()
    done = subprocess.run(
        command("validate", study_file, "--json"),
        stdout=subprocess.PIPE,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm"},
    )
    os.close(terminal)
    shown = os.read(screen, 100_000)
    os.close(screen)
    assert b"Checking" in shown
    assert json.loads(done.stdout)["title"] == "Pump hall"


def test_the_api_gives_pandas_tables():
    result = harmsim.validate(STUDIES / "c-type-1.toml")
    indices = result.indices().set_index(["design", "domain"])
    assert indices.loc[("c-type", "simulated"), "thd_v_pct"] == pytest.approx(2.9866724)
    assert result.harmonics().shape == (3 * 2 * 5, 7)
    assert result.capacitors()["rms_v_pct"].isna().sum() == 2
    assert set(result.violations().query("design == 'single-tuned'")["standard"]) == {"IEEE 18"}
    assert set(result.impedance()["design"]) == {"unfiltered", "c-type", "single-tuned"}
    assert all(getattr(harmsim, name) for name in harmsim.__all__)
