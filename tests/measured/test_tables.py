import math
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from helpers import NO_LINEAR_LOAD, solved
from hypothesis import given
from hypothesis import strategies as st

from harmsim.errors import InputError
from harmsim.measured.read import read_spectrum

PLAIN = "Order,Percent,Angle\n1,100,-10\n5,20.5,160\n7,14,-30\n"
PERCENTS = {1: 100, 5: 20.5, 7: 14}
ANGLES = [-10, 160, -30]


def percents(spectrum):
    return {h.order: h.percent for h in spectrum.harmonics}


WITH_ANGLES = [
    PLAIN,
    "1,100,-10\n5,20.5,160\n7,14,-30",
    "1 100 -10\n5   20.5 160\n7 14 -30",
    "1 100,0 -10\n5 20,5 160\n7 14,0 -30",
    "1;100,0;-10\r\n5;20,5;160\r\n7;14,0;-30\r\n",
    "sep=;\nOrdnung;Betrag [%];Winkel [°]\n1.;100;-10\n5.;20,5;160\n7.;14;-30\nTHD;24,8;\n",
    "Drive 3, 480 V\nFrequency,60\nFundamental,250\n\n" + PLAIN + "\n,,\nTotal,134.5,\n",
    "Readings,12,13\nDate,2024-03-01 10:00:00\n" + PLAIN + ",134.5,\n",
    "HARMONIC\tMAGNITUDE\tPHASE\n1st\t100 %\t−10°\n5th\t20.5 %\t160°\n7th\t14%\t(30)\n",
    "h,%,deg\nDC,0.3,0\nFundamental,100,-10\nH5,20.5,160\nh 7,14,30-\n",
    "Order,Current,Angle\n,A,deg\n1,200,-10\n5,41,160\n7,28,-30\n",
    "Angle,Current (kA),Order\n-10,0.2,1\n160,0.041,5\n-30,0.028,7\n",
    "No.,Order,Frequency (Hz),I (A),I (%),Phase\n1,1,50,200,100,-10\n2,5,250,41,20.5,160\n"
    "3,7,350,28,14,-30\n",
    "Frequency (Hz),Amps,Angle\n49.8,200,-10\n249,41,160\n348.6,28,-30\n",
    "f [kHz],I [%],phi\n0.06,100,-10\n0.3,20.5,160\n0.42,14,-30\n",
    "60,100,-10\n300,20.5,160\n420,14,-30\n",
    "1,60,100,-10\n5,300,20.5,160\n7,420,14,-30\n",
    "Order,Magnitude (pu),Angle\n7,0.14,-30\n1,1,-10\n5,0.205,160\n",
    "Order,Percent,IEEE 519 limit (%),Angle,Remark\n1,100,,-10,\n5,20.5,12,160,too high\n"
    "7,14,12,-30,\n",
    "Order,Magnitude,Angle\n1,200 A,-10\n5,20.5%,160\n7,14%,-30\n",
    'Order,Current (A),Angle\n1,"2,000",-10\n5,410,160\n7,280,-30\n',
    "Order;Current (A);Angle\n1;2.000,0;-10\n5;410;160\n7;280;-30\n",
    "| Order | % | Angle |\n|---|---|---|\n| 1 | 100 | -10 |\n| 5 | 20.5 | 160 |\n| 7 | 14 | -30 |",
    '"Harmonic\norder","Current\n(%)","Angle\n(deg)"\n1,100,-10\n5,20.5,160\n7,14,-30\n',
    "Order,1,5,7\nPercent,100,20.5,14\nAngle,-10,160,-30\n",
    "Order,Phase A,\n,Mag (%),Angle\n1,100,-10\n5,20.5,160\n7,14,-30\n",
    "Order,Percent,Angle\n1,100,-10\nOdd harmonics,,\n5,20.5,160\n6,-,-\n7,14,-30\n",
    "order,rms_a,angle_deg\n1,200,-10\n5,41,160\n7,28,-30\n",
    "Harmonic #,% of Fundamental,Phase Angle\n1,100,-10\n5,20.5,160\n7,14,-30\n",
    "# order percent angle\n1 100 -10\n5 20.5 160\n7 14 -30\n",
    "Harmonic Frequency  Magnitude  Phase\n---- ---- ---- ----\n1 60 200 -10\n5 300 41 160\n"
    "7 420 28 -30\n",
    "Harmonic order   Current in %   Phase angle\n1 100 -10\n5 20.5 160\n7 14 -30\n",
    "Time,Order,Percent,Angle\n10:00:00,1,100,-10\n10:00:00,5,20.5,160\n10:00:00,7,14,-30\n",
]
WITHOUT_ANGLES = [
    "Order,Percent\n5,20.5\n7,14\n",
    "Harmonic currents (A) of 2 drives\nOrder,Percent\n5,20.5\n7,14\n",
    "Voltage,480 V\nh,%\n5,20.5\n7,14\n",
    "Order,Percent\n1,-\nfifth,20.5\nseventh,14\nTHD (%),24.8\n",
    "5th,20.5%\n7th,14%\n",
    "Hz,%\n250,20.5\n350,14\n",
    "Order,Current (A),% of fundamental\n5,41,20.5\n7,28,14\n",
    ",order,percent\n0,1,100\n1,5,20.5\n2,7,14\n",
    "Order,RMS,%\n1,200,100\n3,<0.1,<0.1\n5,41,20.5\n7,28,14\n",
    "H1,H5,H7\n100,20.5,14\n",
    "Order,Percent,Angle\n1,100,\n5,20.5,\n7,14,\n",
    "Order,Magnitude\n1,1\n5,0.205\n7,0.14\n",
    "Order;Percent\n1;100,000\n5;20,500\n7;14,000\n",
    "Harmonic,Current THD (%)\n5,20.5\n7,14\n",
    "Harmonic,Harmonic %\n5,20.5\n7,14\n",
    "1,200,100\n5,41,20.5\n7,28,14\n",
    "Nombre,Strøm\n1,100\n5,20.5\n7,14\n",
]


@pytest.mark.parametrize("text", WITH_ANGLES + WITHOUT_ANGLES)
def test_one_table_however_it_is_written(read, text):
    spectrum = read(text)
    assert percents(spectrum) == pytest.approx(PERCENTS)
    assert spectrum.thd_pct == pytest.approx(math.hypot(20.5, 14))
    assert spectrum.fundamental_hz is None
    angles = [h.angle_deg for h in spectrum.harmonics]
    assert angles == (ANGLES if text in WITH_ANGLES else [0, 0, 0])
    assert any("no angles" in note for note in spectrum.notes) == (text not in WITH_ANGLES)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings(read, encoding):
    text = "Mesure à l'usine\nRang;Intensité (A);φ (°)\n1;200;-10\n5;41,0;160\n7;28;-30\n"
    spectrum = read(text.replace("φ", "Phase"), encoding=encoding)
    assert [(h.rms, h.angle_deg) for h in spectrum.harmonics] == [(200, -10), (41, 160), (28, -30)]


def test_units_are_converted(read):
    spectrum = read(f"Order,Peak current (mA),Angle (rad)\n1,2000,0\n5,400,{math.pi}\n")
    assert spectrum.harmonics[1].rms == pytest.approx(0.4 / math.sqrt(2))
    assert spectrum.harmonics[1].angle_deg == pytest.approx(180)


PHASES = (
    ",Phase A,,Phase B,\nOrder,Mag (A),Angle,Mag (A),Angle\n"
    "1,100,0,200,-120\n5,20,5,30,6\n7,9,7,8,8"
)


@pytest.mark.parametrize(
    ("text", "options", "fifth"),
    [
        ("5,20\n7,14", {"unit": "percent"}, (20, 0)),
        ("5,20\n7,14", {"unit": "rms", "fundamental_rms": 200}, (10, 0)),
        ("1,250\n5,20", {"unit": "percent"}, (20, 0)),
        ("1,250\n5,20", {}, (8, 0)),
        ("Order,Percent\n5,20", {}, (20, 0)),
        ("Hz,%\n300,20", {"nominal_hz": 60}, (20, 0)),
        ("Hz,%\n60,100\n300,20", {"nominal_hz": 50}, (20, 0)),
        ("Hz,%\n2000,20", {"frequency_hz": 400}, (20, 0)),
        (PHASES, {"channel": "phase b"}, (15, 6)),
        (PHASES, {"channel": "Phase A"}, (20, 5)),
        ("h,I1,I2\n1,100,200\n5,20,30", {"channel": "i2"}, (15, 0)),
        ("h,A,B,C\n1,100,200,50\n5,20,30,1", {"channel": "a"}, (20, 0)),
        ("h,L1 (%),L2 (%),N (%)\n5,20,30,1", {"channel": "L2"}, (30, 0)),
        ("1,100,100,100\n5,20,30,40", {"channel": "column 4"}, (40, 0)),
    ],
)
def test_options(read, text, options, fifth):
    harmonic = read(text, **options).harmonics[1]
    assert (harmonic.order, harmonic.percent, harmonic.angle_deg) == pytest.approx((5, *fifth))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("Size,1182\n\n,A\nSampleRate", "no rows of numbers"),
        ("Order,Percent\n", "no rows of numbers"),
        (b"\x00\x01\x02\xff\x10\x80" * 50, "not text"),
        ("5,20\n7,14\n", "percent or in amperes.*--unit.*`unit`"),
        ("Order,Amps\n5,20\n", "--fundamental.*`fundamental_a`"),
        (PHASES, "Phase A.*Phase B.*--channel"),
        ("Order,Voltage %,Current %\n1,100,100\n5,2,20\n", "Voltage.*Current"),
        ("Order,Total current (A),Drive\n1,100,50\n5,2,20\n", "Total current.*Drive"),
        ("1,100,98\n5,20,22\n7,14,13\n", "column 2.*column 3"),
        ("Hz,%\n300,20\n", "both 50 and 60"),
        ("Hz,%\n270,20\n", "not all multiples"),
        (PLAIN.replace("100", "n/a"), 'line 2.*"n/a"'),
        (PLAIN.replace("20.5", "about 20"), "line 3"),
        (PLAIN.replace("20.5", ""), "order 5 has no magnitude"),
        (PLAIN.replace("20.5", "inf"), "line 3"),
        (PLAIN.replace("20.5", "-20"), "negative"),
        (PLAIN.replace("20.5", "20,5"), "line 3 has more numbers"),
        (PLAIN.replace("\n5,", "\n5.5,"), "not whole"),
        (PLAIN.replace("\n5,", "\n,"), "line 3"),
        (PLAIN.replace("\n1,", "\none?,"), "line 2"),
        ("Order,Percent\n5x,20\n7,14\n11,9\n", "line 2"),
        ("5x,20%\n7,14%\n11,9%\n", "line 1"),
        (PLAIN.replace("\n7,", "\n7-9,"), "line 4"),
        (PLAIN.replace("\n7,", "\n501,"), "outside"),
        (PLAIN.replace("100", "0"), "fundamental is zero"),
        (PLAIN.replace("100", "250"), "250 A"),
        (PLAIN + "\nPhase B\n" + PLAIN, "order 1 comes twice"),
        ("Order,Percent\n5,20\n7,14\n\nOrder,Percent\n5,21\n7,15\n", "order 5 comes twice"),
        ("Order;Amps\n1;1.200\n5;240\n", "thousands or decimals"),
        ("Order,%,Order,%\n1,100,7,14\n5,20,11,9\n", "goes on in column 3"),
        ("h,A %,B %\n1,100,100\n2,1,1\n" + "".join(f"{h},1,\n" for h in range(3, 99)), "A %.*B %"),
        ("Order,Level (dB)\n1,0\n5,-14\n", "decibels"),
        ("Order,Angle\n1,0\n5,14\n", "no column holds magnitudes"),
    ],
)
def test_refusals(read, text, cause):
    with pytest.raises(InputError, match=f"data.csv: .*{cause}"):
        read(text)


@given(
    st.dictionaries(st.integers(2, 500), st.integers(1, 9999), min_size=1, max_size=60),
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", "."), (" ", ".")]),
    st.sampled_from(["{}", "H{}", "{}th", "{}.0"]),
    st.sampled_from(["", "Pump hall\n\n", "Site: 4\nDate: 1/2/2024\n"]),
)
def test_any_table_comes_back(hundredths, marks, order_style, title):
    delimiter, mark = marks
    rows = [("Order", "Percent")] + [
        (order_style.format(order).replace(".", mark), f"{size / 100:.2f}".replace(".", mark))
        for order, size in hundredths.items()
    ]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.txt")
        path.write_text(title + "\n".join(map(delimiter.join, rows)))
        found = percents(read_spectrum(path))
    assert found == pytest.approx({1: 100} | {h: size / 100 for h, size in hundredths.items()})


CELLS = ["", "0", "1", "5", "50", "100", "-3", "1e308", "2,5", "1.234", "nan", "H5", "20 %", '"']
CELLS += ["Order", "Hz", "Time", "A", "Angle", "10:00:01", "Total", "DC", "Increment", "Sample"]


@given(st.lists(st.lists(st.sampled_from(CELLS), max_size=4), max_size=12), st.sampled_from(",;\t"))
def test_any_grid_gives_a_spectrum_or_a_message(rows, delimiter):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        path.write_text("\n".join(map(delimiter.join, rows)))
        try:
            assert math.isfinite(read_spectrum(path).thd_pct)
        except InputError as error:
            assert str(error).startswith(str(path))


def test_a_table_loads_no_heavy_library(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text(PLAIN)
    script = (
        "import sys; from harmsim.measured.read import read_spectrum as read; read('six-pulse'); "
        "read(sys.argv[1]); print({'pandas', 'scipy', 'openpyxl', 'comtrade'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, path]).strip() == b"set()"


@pytest.mark.parametrize(
    ("text", "has_angles"),
    [
        (PLAIN, True),
        ("Order,Percent\n1,100\n5,20\n", False),
        ("Order,Percent,Angle\n1,100,-10\n5,20,\n7,14,\n", False),
        ("New Spectrum.a Harmonic=(1 5) %Mag=(100 20)", False),
        ("New Spectrum.a Harmonic=(1 5) %Mag=(100 20) Angle=(0 0)", True),
    ],
)
def test_a_spectrum_says_whether_its_angles_are_known(read, text, has_angles):
    assert read(text).has_angles is has_angles


def test_a_built_in_spectrum_loads_no_reader():
    script = (
        "import sys; from harmsim.measured.read import read_spectrum; read_spectrum('six-pulse'); "
        "print([name for name in sys.modules if name.startswith('harmsim.measured.decode')])"
    )
    assert subprocess.check_output([sys.executable, "-c", script]).strip() == b"[]"


@pytest.mark.parametrize(("cell", "amps"), [("", [40]), ("0", [])])
def test_one_empty_angle_is_unknown_though_the_others_are_given(tmp_path, cell, amps):
    """At 0 degrees the drive's 20 A cancel the load's. With no angle they add to them."""
    (tmp_path / "drive.csv").write_text(f"Order,Percent,Angle\n1,100,0\n5,20,{cell}\n7,1,30\n")
    load = {
        "harmonics": [{"order": 5, "rms_a": 20, "angle_deg": 180}],
        "source": [{"spectrum": str(tmp_path / "drive.csv"), "fundamental_a": 100}],
    }
    limits = {"pcc": ["own"], "own": {"i_a": {"5": 10}}}
    found = solved(supply={"harmonics": []}, load=load | NO_LINEAR_LOAD, limits=limits)
    assert [broken["value"] for broken in found["violations"]] == pytest.approx(amps)
