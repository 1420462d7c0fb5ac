"""Studies and runners that many tests share."""

import copy
import gc
import io
import json
import logging
import math
import os
import re
import subprocess
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from unittest.mock import patch

import numpy as np

import harmsim
from harmsim.cli import main
from harmsim.spice.runner import find_ngspice

ROOT = Path(__file__).parents[1]
# Real meters' files, which are not ours to ship.
SAMPLES = Path(os.environ.get("HARMSIM_SAMPLES", ROOT / "no samples"))
STUDIES, PROBLEMS = ROOT / "validation" / "studies", ROOT / "validation" / "problems"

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


def repeats(usual, thorough):
    """How many seeds or examples a check takes in `make test`, and in `make thorough`."""
    return thorough if os.environ.get("HARMSIM_THOROUGH") else usual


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


def run(*arguments, cwd="."):
    """As `launch`, but in this process, which saves starting Python and its libraries."""
    output, errors = io.StringIO(), io.StringIO()
    # Past pytest's handlers, so that the log goes to standard error as it does for a user.
    unhandled = patch.object(logging.getLogger("harmsim"), "propagate", False)
    with chdir(cwd), redirect_stdout(output), redirect_stderr(errors), unhandled:
        try:
            status = main(list(map(str, arguments)))
        except SystemExit as stop:
            status = stop.code
        finally:
            gc.unfreeze()
    return subprocess.CompletedProcess(arguments, status, output.getvalue(), errors.getvalue())


def launch(*arguments, cwd=None, **environment):
    """The command in a process of its own."""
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


def random_rectifier_study(seed):
    """A drive of any usual build on a plant from 400 V to 13.8 kV, behind a damped filter."""
    rng = np.random.default_rng(seed)

    def between(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    kv, hz = float(rng.choice([0.4, 0.48, 0.69, 4.16, 13.8])), int(rng.choice([50, 60]))
    kw = between(50, 1000) * max(1, kv)
    ohm, w = (1350 * kv) ** 2 / (1000 * kw), 2 * np.pi * hz
    rectifier = {
        "dc_load_kw": kw,
        "dc_choke_mh": 1e3 * ohm / w * between(0.02, 30) if rng.random() < 0.7 else 0,
        "dc_capacitor_uf": 1e6 / (ohm * w) * between(1, 30) if rng.random() < 0.7 else 0,
        "line_reactor_pct": between(1, 6) if rng.random() < 0.6 else 0,
    }
    if rng.random() < 0.4:
        rectifier["firing_deg"] = float(rng.uniform(0, 70))
    branch = [
        {"kind": "single-tuned", "tuning": between(3.7, 4.8), "quality": between(20, 100)},
        {"kind": "high-pass", "tuning": between(4, 11), "quality": between(1, 5)},
        {"kind": "c-type", "tuning": between(3, 5), "r_ohm": ohm * between(1, 10)},
        {"kind": "capacitor"},
        {"kind": "multi-tuned", "tunings": [4.7, 10.5], "antiresonances": [8.4], "quality": 50},
    ][seed % 5] | {"q_kvar": kw * between(0.1, 0.5)}
    linear = {"p_kw": kw * between(0.2, 2), "q_kvar": kw / 2} if rng.random() < 0.7 else {}
    return {
        "supply": {
            "frequency_hz": hz,
            "voltage_kv": kv,
            "short_circuit_mva": kw / 1000 * between(15, 200),
            "x_over_r": between(3, 15),
        },
        "load": linear | {"demand_a": 2 * kw / (3**0.5 * kv)},
        "rectifier": rectifier,
        "design": [{"name": "filter", "branch": [branch]}],
    }


def is_same_text(one, other):
    """But for the thirteenth digit of a number, which differs from one processor to another."""
    ours, theirs = (re.split(r"(\d+\.\d+(?:e[-+]\d+)?)", text) for text in (one, other))
    pairs = zip(ours[1::2], theirs[1::2], strict=False)
    return ours[::2] == theirs[::2] and all(
        math.isclose(float(a), float(b), rel_tol=1e-11) for a, b in pairs
    )
