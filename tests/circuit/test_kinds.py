import math

import numpy as np
import pytest
from helpers import circuit, solved
from hypothesis import given
from hypothesis import strategies as st

import harmsim
from harmsim.phasor.impedance import Impedance

W = 2 * math.pi * 60
BASE_VA = 3 * 2400**2


def impedance_ohm(branch, orders):
    return Impedance(circuit(branch).branches[0].network, 1j * W * np.asarray(orders)).ohm


def test_each_way_of_giving_a_tuned_branch_gives_the_same_parts():
    xc, xl, r = 4.0, 4.0 / 25, 0.8 / 40
    sizes = [{"xc_ohm": xc}, {"c_uf": 1e6 / (W * xc)}, {"q_kvar": BASE_VA / (xc - xl) / 1000}]
    sizes += [{"nameplate_kvar": 4.8**2 / xc * 1000, "rated_kv": 4.8}]
    sizes += [{"c_uf": 1e6 / (W * xc) / 3, "connection": "delta"}]
    for size in sizes:
        for reactor in ({"xl_ohm": xl}, {"l_mh": 1e3 * xl / W}, {"tuning": 5}, {"detuning_pct": 4}):
            for damping in ({"r_ohm": r}, {"quality": 40}):
                parts = solved({"kind": "single-tuned"} | size | reactor | damping)["components"]
                assert parts == pytest.approx({"1.C1": 1 / (W * xc), "1.L1": xl / W, "1.R1": r})


def test_high_pass_quality_multiplies():
    parts = solved({"kind": "high-pass", "xc_ohm": 4, "xl_ohm": 0.25, "quality": 3})["components"]
    assert parts["1.R1"] == pytest.approx(3.0)


def test_c_type_follows_the_papers_equation_1():
    h, x = np.array([1.0, 3, 5, 11]), 3.5 / (4**2 - 1)
    bypass = 1j * x * (h - 1 / h)
    branch = {"kind": "c-type", "q_kvar": BASE_VA / 3.5 / 1000, "tuning": 4, "r_ohm": 9}
    assert impedance_ohm(branch, h) == pytest.approx(9 * bypass / (9 + bypass) - 3.5j / h)


@st.composite
def ladders(draw):
    count = draw(st.integers(1, 8))
    ratios = draw(st.lists(st.floats(1.05, 1.5), min_size=2 * count - 1, max_size=2 * count - 1))
    return [float(order) for order in 2 * np.cumprod(ratios)]


@given(ladders(), st.sampled_from(["multi-arm", "multi-tuned"]))
def test_foster_forms_have_the_zeros_poles_and_kvar_asked_for(ladder, kind):
    branch = {"kind": kind, "q_kvar": 3000, "tunings": ladder[::2], "antiresonances": ladder[1::2]}
    fundamental = impedance_ohm(branch, [1])[0]
    assert fundamental == pytest.approx(-1j * BASE_VA / 3e6)
    assert np.all(np.abs(impedance_ohm(branch, ladder[::2])) < 1e-8)
    assert np.all(np.abs(impedance_ohm(branch, ladder[1::2])) > 1e7)


@given(ladders())
def test_arms_convert_to_a_multi_tuned_filter_of_equal_impedance(ladder):
    c_uf = [100 + 30 * k for k in range(len(ladder))]
    l_mh = [1e9 / (c * (W * order) ** 2) for c, order in zip(c_uf, ladder, strict=True)]
    orders = np.array([1, 1.7, 3.3331, 7.7773, 41.113])
    arms = zip(c_uf, l_mh, strict=True)
    expected = 1 / sum(
        1 / (1j * W * orders * mh / 1e3 + 1e6 / (1j * W * orders * c)) for c, mh in arms
    )
    converted = harmsim.equivalent_multi_tuned(c_uf, l_mh)
    assert impedance_ohm(converted, orders) == pytest.approx(expected, rel=1e-7)


def test_conversion_gives_the_triple_tuned_papers_table_4():
    converted = harmsim.equivalent_multi_tuned([410.0, 237.8, 215.3], [1.1947, 1.1602, 0.4706])
    assert converted["c_uf"] == pytest.approx([863.1, 7955.3, 2081.2], rel=1e-3)
    assert converted["l_mh"] == pytest.approx([0.2615, 0.0463, 0.0791], rel=1e-3)


def test_conversion_refuses_arms_tuned_alike():
    with pytest.raises(harmsim.InputError, match="alike"):
        harmsim.equivalent_multi_tuned([100, 200], [2, 1])


def test_only_bus_side_capacitors_are_rated_by_default():
    lists = {"c_uf": [400, 200], "l_mh": [1, 1]}
    arms, tanks = ({"kind": kind, "rated_kv": 5} | lists for kind in ("multi-arm", "multi-tuned"))
    duties = solved(arms, tanks)["phasor"]["capacitors"]
    assert [duty["rated_kv"] for duty in duties.values()] == [5, 5, 5, None]
    assert duties["2.C2"]["rms_v_pct"] is None
    assert duties["2.C2"]["least_rated_kv"] > 0
