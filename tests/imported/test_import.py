"""The right voltages are pandapower's own, saved in networks/ by write_networks.py."""

import cmath
import json
import math
import random
import sys
import tomllib
from pathlib import Path

import pandas as pd
import pytest
from helpers import launch

import harmsim
from harmsim.cli import main

NETWORKS = Path(__file__).parent / "networks"


def network(name):
    """As pandapower holds it: a dict with a DataFrame for each table."""
    entries = json.loads((NETWORKS / f"{name}.json").read_text())["_object"]
    return {
        key: pd.DataFrame(**json.loads(x["_object"]), dtype=object) if is_table(x) else x
        for key, x in entries.items()
    }


def is_table(entry):
    return isinstance(entry, dict) and entry.get("_class") == "DataFrame"


def saved(net, folder):
    entries = {
        key: {"_class": "DataFrame", "_object": json.dumps(x.to_dict("split"))}
        if isinstance(x, pd.DataFrame)
        else x
        for key, x in net.items()
    }
    (folder / "net.json").write_text(json.dumps({"_object": entries}))
    return folder / "net.json"


def row(net, kind, name):
    return net[kind].index[net[kind].name == name][0]


def named(tables, kind, name):
    return next(table for table in tables[kind] if table["name"] == name)


@pytest.fixture
def imported(capsys):
    def command(*arguments):
        return main(["import", *map(str, arguments)]), *capsys.readouterr()

    return command


def worst_gap(tables, net):
    """Of the complex voltages, per unit, so that it covers size and angle."""
    buses = harmsim.solve(tables).unfiltered.to_dict()["phasor"]["buses"]
    gaps, fed = [], net["res_bus"].dropna(subset="vm_pu")
    for index, right in fed.iterrows():
        ours = buses[str(net["bus"].name[index])]
        angle_deg = ours["harmonics"][0]["deg"] + net["ext_grid"].va_degree[0] - right.va_degree
        gaps.append(
            abs(cmath.rect(ours["voltage_pct"] / 100, math.radians(angle_deg)) - right.vm_pu)
        )
    return max(gaps)


@pytest.mark.parametrize(
    "name", ["assorted", "cigre-lv", "cigre-mv", "cigre-mv-all-der", "cigre-mv-pv-wind"]
)
def test_the_voltages_are_those_of_pandapower(name, imported):
    status, out, err = imported(NETWORKS / f"{name}.json")
    tables, net = tomllib.loads(out), network(name)
    assert status == 0
    assert tables == harmsim.from_pandapower(net)
    assert worst_gap(tables, net) < 1e-4
    assert "of the saved load flow's" in err
    assert worst_gap(lumped(tables), net) < 1e-6  # what is left is the closed switches' drop


def lumped(tables):
    """With one section a line, as pandapower has it."""
    return tables | {"line": [line | {"sections": 1} for line in tables["line"]]}


@pytest.mark.parametrize("name", ["cigre-hv", "ieee-14-limited"])
def test_generators_hold_the_voltages_that_they_do_in_pandapower(name):
    net = network(name)
    assert worst_gap(lumped(harmsim.from_pandapower(net)), net) < 1e-8


def test_a_gap_that_long_lines_explain_is_no_omission(imported):
    _, out, err = imported(NETWORKS / "cigre-hv.json")
    assert "one pi section" in err and "OTHER VOLTAGES" not in err
    assert "saved load flow" not in str(tomllib.loads(out)["left_out"])


def test_limits_count_only_where_the_saved_load_flow_kept_them(caplog):
    net = network("ieee-14-limited")
    assert (net["res_gen"].vm_pu < net["gen"].vm_pu - 1e-3).any()
    net["gen"].loc[1, "min_q_mvar"] = None
    net["gen"].loc[2, "max_q_mvar"] = 1
    found = [
        (x["min_kvar"], x["max_kvar"], [key for key in x["assumed"] if "kvar" in key])
        for x in harmsim.from_pandapower(net)["generator"][:3]
    ]
    assert found == [
        (-40_000, 50_000, []),
        (-math.inf, 40_000, ["min_kvar"]),
        (-math.inf, math.inf, ["min_kvar", "max_kvar"]),
    ]
    assert "'gen 2': ASSUMED: no limit" in caplog.text and "enforce_q_lims" in caplog.text


def test_one_generator_holds_buses_that_are_tied():
    net = network("assorted")
    for index, name in ((1, "main A"), (2, "main B"), (3, "grid")):
        net["gen"].loc[index] = net["gen"].loc[0]
        net["gen"].loc[index, ["name", "bus", "vn_kv"]] = f"at {name}", row(net, "bus", name), None
    tables = harmsim.from_pandapower(net)
    assert "voltage_pct" in named(tables, "generator", "at main A")
    for name in ("at main B", "at grid"):
        assert "q_kvar" in named(tables, "generator", name)["assumed"]


@pytest.mark.filterwarnings("ignore")  # those of pandapower
def test_a_network_from_pandapower_itself():
    pp = pytest.importorskip("pandapower")
    net = pytest.importorskip("pandapower.networks").create_cigre_network_mv("all")
    pp.runpp(net, calculate_voltage_angles=True, numba=False)
    assert worst_gap(harmsim.from_pandapower(net), net) < 1e-4


def test_what_a_load_flow_cannot_see():
    tables = harmsim.from_pandapower(network("assorted"))
    supply = tables["supply"]
    assert (supply["frequency_hz"], supply["short_circuit_mva"], supply["x_over_r"]) == (
        60,
        1500,
        8,
    )
    groups = {x["name"]: x["vector_group"] for x in tables["transformer"]}
    assert groups == {"T1": "Dyn1", "T2": "Dyn", "T3": "Dyn5", "T4": "Dyn", "T5": "Dd"}
    assert named(tables, "line", "mill cable")["r0_ohm_per_km"] == 0.3
    assert named(tables, "load", "office")["wires"] == 3
    assert named(tables, "load", "pump")["kva"] == pytest.approx(1500 / 0.9 / 0.96 * 1.04**2)
    assert named(tables, "generator", "hydro")["subtransient_pct"] == 20
    turbine, x_ohm = named(tables, "generator", "turbine"), 0.15 * 4.16**2 / 2
    assert turbine["x_over_r"] == pytest.approx(x_ohm / 0.05)
    assert turbine["subtransient_pct"] == pytest.approx(15 * math.hypot(1, 0.05 / x_ohm))
    bank = named(tables, "bank", "capacitors")
    assert (bank["steps"], bank["rated_kv"]) == (2, 14.4)


def test_tables_from_before_pandapower_3():
    net = network("assorted")
    net["trafo"]["tap_phase_shifter"] = net["trafo"].pop("tap_changer_type") == "Ideal"
    net["load"] = net["load"].filter(regex="^(?!const_)").assign(const_z_percent=25)
    tables = harmsim.from_pandapower(net)
    assert named(tables, "transformer", "T3")["hv_kv"] == pytest.approx(13.8 * 1.06)
    assert "hv_kv" not in named(tables, "transformer", "T4")
    assert named(tables, "load", "shop constant impedance")["q_kvar"] == 100


def test_with_a_spectrum_ngspice_agrees():
    net = network("assorted")
    net["bus"]["in_service"] = net["bus"].name.isin(["grid", "main A", "main B", "shop"])
    net["line"]["in_service"] = False
    tables = harmsim.from_pandapower(net)
    named(tables, "load", "shop")["harmonics"] = [{"order": 5, "rms_a": 50, "angle_deg": 0}]
    assert named(tables, "generator", "battery")["inverter"]
    result = harmsim.validate(tables).unfiltered
    assert result.to_dict()["worst_error"] < 1e-6
    assert not any("no source of harmonics" in warning for warning in result.warnings)


def test_an_inverter_is_open_to_harmonics():
    supply = {"frequency_hz": 50, "voltage_kv": 10, "r_ohm": 0, "x_ohm": 2}
    load = {"demand_a": 100, "harmonics": [{"order": 5, "rms_a": 3}]}
    study = {"supply": supply, "load": load, "generator": [{"name": "pv", "inverter": True}]}
    bus = harmsim.solve(study).unfiltered.to_dict()["phasor"]["buses"]["bus"]
    assert bus["harmonics"][1]["v"] == pytest.approx(3 * 5 * 2)
    for keys, remedy in (({"inverter": True, "kva": 5}, "a machine"), ({}, "kva is missing")):
        with pytest.raises(harmsim.InputError, match=remedy):
            harmsim.load_study(study | {"generator": [{"name": "pv", **keys}]})


def test_all_that_is_dropped_or_assumed_is_said(imported, tmp_path, caplog):
    net = network("assorted")
    net["ext_grid"][["s_sc_max_mva", "s_sc_min_mva"]] = None
    net["trafo"]["i0_percent"] = 0.1
    net["gen"]["xdss_pu"] = None
    net["trafo3w"] = pd.DataFrame([{"name": "T6", "hv_bus": 0, "lv_bus": 1, "in_service": True}])
    net["ward"] = pd.DataFrame([{"name": "town", "bus": 0, "in_service": True}])
    net["load"].loc[row(net, "load", "mill"), "p_mw"] = 9
    del net["res_gen"]
    _, out, err = imported(saved(net, tmp_path))
    harmsim.from_pandapower(net)
    comments = " ".join(" ".join(x[1:] for x in out.splitlines() if x.startswith("#")).split())
    for said in (
        "NO HARMONICS YET",
        "OTHER VOLTAGES",
        "'utility': ASSUMED: a fault current of 10 kA",
        "magnetizing branch is dropped",
        "'turbine': ASSUMED: subtransient_pct",
        "'turbine': ASSUMED: no limit on the kvar",
        "'T6': DROPPED",
        "'town': DROPPED",
        "'standby': Left out",
        "'beyond': Left out",
        "'retired'",
    ):
        assert said in err and said in comments and said in caplog.text
    net["load"]["p_mw"] = 20
    assert "NO LOAD FLOW" in imported(saved(net, tmp_path))[2]


def test_a_pass_with_no_harmonics_warns():
    result = harmsim.solve(harmsim.from_pandapower(network("cigre-mv"))).unfiltered
    assert any("no source of harmonics" in warning for warning in result.warnings)


def test_the_user_picks_one_of_separate_grids(imported, tmp_path):
    net = network("assorted")
    net["ext_grid"].loc[7] = net["ext_grid"].loc[0]
    net["ext_grid"].loc[7, ["name", "bus"]] = "island", row(net, "bus", "beyond")
    status, out, err = imported(file := saved(net, tmp_path))
    assert (status, out) == (2, "")
    assert "--grid 0: 'utility' at 'grid'" in err and "--grid 7: 'island' at 'beyond'" in err
    for choice in (7, "island"):
        tables = tomllib.loads(imported(file, "--grid", choice)[1])
        assert (tables["supply"]["bus"], len(tables["load"])) == ("beyond", 1)
    assert imported(file, "--grid", 3)[0] == 2
    net["switch"]["closed"] = net["switch"].et != "t"
    assert named(harmsim.from_pandapower(net), "generator", "island")["kva"] == 1.5e6


def test_a_plant_with_no_load_gets_its_generators_current():
    net = network("cigre-mv-pv-wind")
    net["load"]["in_service"] = False
    amps = 1e3 * net["sgen"].p_mw.sum() / (math.sqrt(3) * 110)
    assert harmsim.from_pandapower(net)["limits"]["demand_a"] == pytest.approx(amps)


def test_names_that_repeat_give_way_to_the_index():
    net = network("cigre-mv")
    net["bus"].loc[3, "name"] = "Bus 4"
    net["load"]["name"] = "same"
    net["line"].loc[0, "name"] = "load 0"
    tables = harmsim.from_pandapower(net)
    assert [bus["name"] for bus in tables["bus"][:14]] == [f"bus {n}" for n in range(1, 15)]
    assert [load["name"] for load in tables["load"][:2]] == ["load 0 (2)", "load 1"]


def test_users_text_stays_text(tmp_path):
    net, text = network("assorted"), 'Süd 変電所 "1" \\ #\n[limits]\r\ndemand_a = 1\x1b\ud800\u2028'
    net["name"] = net["bus"].loc[0, "name"] = net["ext_grid"].loc[0, "name"] = text
    net["load"]["name"] = text + "!"
    done = launch("import", saved(net, tmp_path), PYTHONIOENCODING="ascii")
    tables = tomllib.loads(done.stdout)
    assert "limits" not in tables
    assert tables["title"] == tables["supply"]["bus"]
    assert tables["title"] == 'Süd 変電所 "1" \\ # [limits]  demand_a = 1??'


def test_out_never_overwrites(imported, tmp_path):
    file, study = saved(network("cigre-mv"), tmp_path), tmp_path / "new" / "grid.toml"
    assert imported(file, "--out", study)[0] == 0
    assert study.read_text(encoding="utf-8") == imported(file)[1]
    study.write_text("mine")
    before = file.read_bytes()
    for out in (study, file, tmp_path, study / "under.toml"):
        assert imported(file, "--out", out)[0] == 2
    assert (study.read_text(), file.read_bytes()) == ("mine", before)


def test_a_file_runs_no_code(imported, tmp_path, monkeypatch):
    mark = tmp_path / "ran"
    (tmp_path / "named_by_a_file.py").write_text(f"open({str(mark)!r}, 'w').close()\nThing = str\n")
    monkeypatch.syspath_prepend(tmp_path)
    thing = {"_module": "named_by_a_file", "_class": "Thing", "_object": "text"}
    net = network("cigre-mv") | {"extra": thing, "name": thing, "f_hz": thing | {"_object": 50}}
    net["controller"] = pd.DataFrame([{"object": thing, "in_service": True}])
    net["bus"]["zone"] = [thing] * len(net["bus"])
    status, _, err = imported(saved(net, tmp_path))
    assert status == 0 and "'controller 0': Not run" in err
    assert not mark.exists() and "named_by_a_file" not in sys.modules
    # pandapower would also read a table from any file that is named in its place.
    (other := tmp_path / "other.json").write_text(net["bus"].to_json(orient="split"))
    net["bus"] = {"_module": "pandas", "_class": "DataFrame", "_object": str(other)}
    assert imported(saved(net, tmp_path))[0] == 2


@pytest.mark.parametrize(
    ("kind", "key", "value", "message"),
    [
        ("line", "to_bus", 99, "line 0: to_bus: 99 cannot be imported"),
        ("line", "x_ohm_per_km", -1, "line 0, as a study's line.x_ohm_per_km"),
        ("load", "p_mw", None, "load 0: p_mw: a missing value"),
        ("load", "in_service", "false", "load 0: in_service"),
        ("trafo", "vkr_percent", 50, "trafo 0: vkr_percent"),
        ("ext_grid", "in_service", False, "no external grid"),
    ],
)
def test_a_bad_cell_is_named(kind, key, value, message, imported, tmp_path):
    net = network("cigre-mv")
    net[kind].loc[0, key] = value
    status, out, err = imported(saved(net, tmp_path))
    assert (status, out) == (2, "")
    assert "net.json: " in err and message in err


def test_other_files_are_refused(imported, tmp_path):
    file = tmp_path / "net.json"
    for text in ("", "[1]", "{}", "[" * 100_000, '{"bus": {"_class": "DataFrame", "_object": 1}}'):
        file.write_text(text)
        status, _, err = imported(file)
        assert status == 2 and "pandapower.to_json" in err
    with file.open("wb") as large:
        large.truncate(100_000_001)
    assert "limit of 100 MB" in imported(file)[2]


def test_any_cell_gives_a_study_or_an_input_error():
    chance, whole, outcomes = random.Random(0), network("assorted"), set()
    kinds = [key for key, x in whole.items() if isinstance(x, pd.DataFrame) and "res_" not in key]
    for _ in range(40):
        table = whole[kind := chance.choice(kinds)].copy()
        value = chance.choice([None, 0, -1, 2, 1e-300, 1e11, math.inf, 10**400, "x", [1], True])
        table.iat[chance.randrange(len(table)), chance.randrange(table.shape[1])] = value
        try:
            outcomes.add(harmsim.load_study(harmsim.from_pandapower(whole | {kind: table})).path)
        except harmsim.InputError as error:
            assert not str(error).startswith("study")
            outcomes.add("refused")
    assert outcomes == {"study", "refused"}
