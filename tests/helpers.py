"""Studies and runners that many tests share."""

import copy
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import harmsim
from harmsim.spice.runner import find_ngspice

ROOT = Path(__file__).parents[1]
STUDIES = ROOT / "validation" / "studies"

PLANT = {
    "supply": {
        "frequency_hz": 60,
        "phase_voltage_v": 2400,
        "r_ohm": 0.02,
        "x_ohm": 0.2,
        "harmonics": [{"order": 5, "rms_v": 24, "angle_deg": 30}],
    },
    "load": {
        "r_ohm": 1.7,
        "x_ohm": 1.7,
        "harmonics": [{"order": 5, "rms_a": 40, "angle_deg": -50}, {"order": 7, "rms_a": 20}],
    },
}
FIFTH = {"kind": "single-tuned", "xc_ohm": 4.0, "tuning": 4.5, "quality": 40}

STUDY_TEXT = """\
title = "Pump hall"

[supply]
frequency_hz = 60
voltage_kv = 4.16
short_circuit_mva = 80
x_over_r = 10
harmonics = [{ order = 5, percent = 0.5 }]

[load]
p_kw = 5100
q_kvar = 4965
harmonics = [{ order = 5, rms_a = 33 }, { order = 7, percent = 2.5 }]

[[design]]
name = "fifth"

[[design.branch]]
kind = "single-tuned"
q_kvar = 4500
tuning = 4.7
quality = 50
rated_kv = 4.8
"""


def study(*branches, design=None, **tables):
    """PLANT with one design. Each of `tables` updates that table; None removes a key."""
    document = copy.deepcopy(PLANT)
    for name, changes in tables.items():
        merged = document.get(name, {}) | changes
        document[name] = {key: value for key, value in merged.items() if value is not None}
    if branches:
        document["design"] = [{"name": "filter", "branch": list(branches), **(design or {})}]
    return document


NO_LINEAR_LOAD = {"r_ohm": None, "x_ohm": None, "demand_a": 1000}


def circuit(*branches, **tables):
    return harmsim.load_study(study(*branches, **tables)).design_named(None).circuit()


def solved(*branches, **tables):
    """The JSON of the design, or of the plant where there is none."""
    return harmsim.solve(study(*branches, **tables)).judged[0].to_dict()


def command(*arguments):
    return [sys.executable, "-m", "harmsim", *map(str, arguments)]


def run(*arguments, cwd=None, **environment):
    return subprocess.run(
        command(*arguments),
        cwd=cwd,
        env=os.environ | {key: str(value) for key, value in environment.items()},
        capture_output=True,
        text=True,
        timeout=600,
    )


def json_lines(done):
    return [json.loads(line) for line in done.stdout.splitlines()]


def run_alone(netlist_path):
    """What `ngspice -b` prints."""
    arguments = [find_ngspice(), "-b", "-n", str(netlist_path)]
    return subprocess.run(arguments, capture_output=True, text=True, check=True).stdout


def printed_thds_pct(output):
    return [float(thd) for thd in re.findall(r"THD: *(\S+) %", output)]


def program(path, script):
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)
    return path
