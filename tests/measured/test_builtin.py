import cmath
import math
from pathlib import Path

import numpy as np
import pytest
from helpers import run_alone

from harmsim.errors import InputError
from harmsim.measured.builtin import BUILT_IN
from harmsim.measured.read import read_spectrum


def phasors(name):
    return {
        h.order: cmath.rect(h.percent, math.radians(h.angle_deg)) for h in BUILT_IN[name].harmonics
    }


@pytest.mark.parametrize(
    ("name", "choke_pct"), [("six-pulse", 0), ("six-pulse-choke", 3), ("six-pulse-choke-5", 5)]
)
def test_the_drives_are_what_ngspice_gives(tmp_path, name, choke_pct):
    netlist = Path(__file__).with_name("drive.cir").read_text()
    path = tmp_path / "drive.cir"
    path.write_text(netlist.replace("choke_pct=0", f"choke_pct={choke_pct}"))
    rows = [line.split() for line in run_alone(path).splitlines()]
    # ngspice's current flows into the source.
    simulated = {
        int(row[0]): -cmath.rect(100 * float(row[4]), math.radians(float(row[3])))
        for row in rows
        if len(row) == 6 and row[0].isdigit() and int(row[0]) % 6 in (1, 5)
    }
    assert phasors(name) == pytest.approx(simulated, abs=0.15)


def test_the_ideal_bridge_draws_blocks_of_120_degrees():
    voltage = np.sin(2 * np.pi * (np.arange(36_000) + 0.5) / 36_000)
    series = 1j * np.fft.rfft(np.sign(voltage) * (np.abs(voltage) > 0.5))
    known = {h: 100 * series[h] / abs(series[1]) for h in range(1, 50) if h % 6 in (1, 5)}
    assert phasors("six-pulse-ideal") == pytest.approx(known, abs=0.02)


def test_twelve_pulses_are_two_bridges_30_degrees_apart():
    # The second bridge's order h turns by 30 h degrees, and its transformer turns it back by 30
    # degrees in the positive sequence, or on by 30 in the negative.
    for order, phasor in phasors("six-pulse-choke").items():
        turn = cmath.rect(1, math.radians(30 * (order - (1 if order % 3 == 1 else -1))))
        assert phasors("twelve-pulse").get(order, 0) == pytest.approx(phasor * (1 + turn) / 2)


def test_names():
    assert read_spectrum("Six-Pulse") is BUILT_IN["six-pulse"]
    assert list(read_spectrum("six-pulse", highest_order=7).table()["order"]) == [1, 5, 7]
    with pytest.raises(InputError, match="Did you mean six-pulse"):
        read_spectrum("6-pulse")
