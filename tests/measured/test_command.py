import json

import pytest

from harmsim.cli import main


@pytest.fixture
def table(tmp_path):
    path = tmp_path / "drive.csv"
    path.write_text("Order,Current (A) \x1b[2J,Angle\n5,30,180\n7,40,0\n")
    return str(path)


def test_json(table, capsys):
    assert main(["spectrum", table, "--json", "--fundamental", "200"]) == 0
    (line,) = capsys.readouterr().out.splitlines()
    result = json.loads(line)
    assert (result["fundamental_hz"], result["thd_pct"]) == (None, 25)
    assert result["harmonics"][1] == {"order": 5, "percent": 15, "angle_deg": 180, "rms": 30}


def test_text(table, capsys):
    assert main(["spectrum", table, "--fundamental", "200"]) == 0
    out = capsys.readouterr().out
    assert out.startswith("THD 25.00%")
    assert ["5", "15.00", "180.0", "30"] in [line.split() for line in out.splitlines()]
    assert "\x1b" not in out


def test_a_failure(table, capsys):
    assert main(["spectrum", table, "--json"]) == 2
    out, err = capsys.readouterr()
    assert json.loads(out) == {"file": table, "error": err.removeprefix("harmsim: ").strip()}


@pytest.mark.parametrize("name", ["", ".", "gone.csv", "a\0b", "x" * 5000], ids=range(5))
def test_what_is_no_file(name, capsys):
    assert main(["spectrum", name]) == 2
    assert not capsys.readouterr().out
