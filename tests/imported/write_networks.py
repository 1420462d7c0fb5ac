"""Rewrites networks/ with pandapower's own tables and load flow. Run it where that is installed.

The CIGRE networks are the benchmarks of Technical Brochure 575, and the 14 buses the
IEEE test case, as pandapower builds them.
"""

import json
from pathlib import Path

import pandapower as pp
import pandapower.networks as bundled
import pandas as pd


def assorted():
    """One of everything, at 60 Hz."""
    net = pp.create_empty_network("Assorted works", f_hz=60.0)
    levels = {"grid": 69, "pumps": 4.16, "kiln": 4.16, "shop": 0.48, "office": 0.48}
    levels |= dict.fromkeys(("main A", "main B", "mill", "yard", "spare", "beyond"), 13.8)
    grid, pumps, kiln, shop, office, a, b, mill, yard, spare, beyond = (
        pp.create_bus(net, kv, name, in_service=name != "spare") for name, kv in levels.items()
    )
    pp.create_ext_grid(
        net, grid, 1.02, 10, "utility", s_sc_max_mva=1500, s_sc_min_mva=900, rx_max=0.125
    )

    def transformer(name, high, low, mva, r_pct=0.6, kv=None, tap=(), **keys):
        kv = kv or net.bus.vn_kv[[high, low]]
        taps = ("tap_changer_type", "tap_side", "tap_pos", "tap_step_percent", "tap_step_degree")
        keys |= dict(zip(taps, tap, strict=False), tap_neutral=0, name=name)
        return pp.create_transformer_from_parameters(
            net, high, low, mva, *kv, r_pct, 7, 0, 0, **keys
        )

    transformer(
        "T1",
        grid,
        a,
        10,
        tap=("Ratio", "hv", -2, 1.25),
        shift_degree=30,
        vector_group="Dyn1",
        parallel=2,
    )
    transformer(
        "T2",
        mill,
        pumps,
        3,
        kv=(13.2, 4.16),
        tap=("Symmetrical", "lv", -3, 1.5, 20),
        shift_degree=150,
        vector_group="Dyn",
    )
    transformer("T3", b, shop, 1.5, tap=(None, "hv", 3, 2), shift_degree=150, vector_group="Yzn5")
    transformer("T4", office, yard, 1, 0, tap=("Ideal", "lv", 2, 2), shift_degree=30)
    transformer(
        "T5",
        a,
        kiln,
        2,
        tap=("Tabular", "hv", 1),
        vector_group="Dd0",
        tap_dependency_table=True,
        id_characteristic_table=0,
    )
    net["trafo_characteristic_table"] = pd.DataFrame(
        [(0, 0, 1.0, 0.0, 7.0, 0.6), (0, 1, 1.03, 2.0, 8.0, 0.7)],
        columns=[
            "id_characteristic",
            "step",
            "voltage_ratio",
            "angle_deg",
            "vk_percent",
            "vkr_percent",
        ],
    )
    pp.create_switch(net, b, transformer("standby", grid, b, 10), "t", closed=False)
    pp.create_switch(net, a, b, "b", name="coupler")
    pp.create_switch(net, mill, yard, "b", z_ohm=0.4, name="limiter")
    pp.create_switch(net, a, beyond, "b", closed=False)

    def line(name, start, end, km, **keys):
        return pp.create_line_from_parameters(
            net, start, end, km, 0.16, 0.12, 300, 0.4, name, **keys
        )

    line(
        "mill cable", a, mill, 4, parallel=2, r0_ohm_per_km=0.6, x0_ohm_per_km=0.4, c0_nf_per_km=300
    )
    line("yard cable", b, yard, 6)
    line("spare cable", yard, spare, 20)
    line("old cable", a, yard, 1, in_service=False)
    pp.create_switch(net, b, ring := line("ring", b, mill, 30), "l", closed=False)
    pp.create_switch(net, mill, ring, "l")

    pp.create_load(net, mill, 3, 1.2, scaling=0.8, name="mill")
    pp.create_load(net, yard, 1, -0.4, name="leading")
    pp.create_load(net, yard, -0.3, 0.1, name="export")
    pp.create_load(
        net,
        shop,
        1,
        0.4,
        const_z_p_percent=30,
        const_i_p_percent=20,
        const_z_q_percent=60,
        const_i_q_percent=10,
        name="shop",
    )
    pp.create_load(net, office, 0.5, 0.2, type="delta", name="office")
    pp.create_load(net, mill, 9, 9, in_service=False, name="retired")
    pp.create_load(net, beyond, 1, 1)
    pp.create_asymmetric_load(net, kiln, 0.3, 0.4, 0.5, 0.1, 0.1, 0.2, name="kiln")
    pp.create_motor(
        net,
        pumps,
        1.5,
        0.88,
        95,
        80,
        "pump",
        lrc_pu=6,
        rx=0.2,
        vn_kv=4,
        cos_phi_n=0.9,
        efficiency_n_percent=96,
    )
    pp.create_sgen(net, yard, 2, 0.3, scaling=0.5, name="solar")
    pp.create_sgen(net, mill, 0.5, -0.2, 0.6, "hydro", generator_type="async", lrc_pu=5, rx=0.1)
    pp.create_storage(net, b, 0.7, 2, q_mvar=0.1, name="battery")
    pp.create_gen(net, pumps, 0.8, 1.03, 2, "turbine", vn_kv=4.16, xdss_pu=0.15, rdss_ohm=0.05)
    pp.create_shunt(net, mill, -0.6, 0.003, vn_kv=14.4, step=2, max_step=3, name="capacitors")
    pp.create_shunt(net, yard, 1.5, 0.02, name="reactor")
    return net


def limited():
    """The 14-bus case under so much load that generators reach their limits."""
    net = bundled.case14()
    net.load["scaling"] = 1.15
    return net


def write(name, net, **options):
    options = {"init": "dc", "tolerance_mva": 1e-10, "numba": False} | options
    pp.runpp(net, calculate_voltage_angles=True, **options)
    saved = json.loads(pp.to_json(net))
    saved["_object"] = {  # without the catalog of types and the empty tables, for size
        key: entry
        for key, entry in saved["_object"].items()
        if key != "std_types" and not (isinstance(net[key], pd.DataFrame) and net[key].empty)
    }
    (Path(__file__).parent / "networks" / f"{name}.json").write_text(json.dumps(saved) + "\n")


if __name__ == "__main__":
    write("assorted", assorted())
    write("cigre-mv", bundled.create_cigre_network_mv())
    write("cigre-mv-pv-wind", bundled.create_cigre_network_mv("pv_wind"))
    write("cigre-mv-all-der", bundled.create_cigre_network_mv("all"))
    write("cigre-lv", bundled.create_cigre_network_lv())
    write("cigre-hv", bundled.create_cigre_network_hv(), tolerance_mva=1e-9)
    write("ieee-14-limited", limited(), enforce_q_lims=True)
