import pytest

from harmsim.errors import InputError

LINE = "New Spectrum.drive NumHarm=3 Harmonic=[1 5 7] %Mag=[100 20 14] Angle=[0 180 -30]"


@pytest.mark.parametrize(
    "text",
    [
        LINE,
        LINE.upper() + " ! 2 drives",
        "/* old\nNew Spectrum.old\n*/\n// New Spectrum.older\nNew Line.a bus1=b\n" + LINE,
        LINE.replace(" %Mag", "\n! sizes\n~ %Mag").replace(" Angle=", "\nmore ang = "),
        'new object="Spectrum.drive" 3 "1, 5, 7" (100, 20, 14, ) {0 180 -30}',
        LINE.replace("20", "99") + "\nEdit Spectrum.Drive %mag=(100 20 14)",
        "New Spectrum.drive NumHarm=3 CSVFile=drive.csv",
    ],
)
def test_one_spectrum_however_it_is_written(read, tmp_path, text):
    (tmp_path / "drive.csv").write_text("1, 100, 0\n5, 20, 180\n7, 14, -30\n")
    spectrum = read(text, "model.dss")
    rows = [(h.order, h.percent, h.angle_deg) for h in spectrum.harmonics]
    assert rows == [(1, 100, 0), (5, 20, 180), (7, 14, -30)]
    assert len(spectrum.files) == 1 + ("CSVFile" in text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("New Line.a bus1=b", "no `New Spectrum`"),
        (LINE + "\n" + LINE.replace("drive", "fan"), '"drive", "fan"'),
        (LINE.replace(" 14", ""), "3 orders, 2 magnitudes"),
        (LINE.replace("20", "x"), "no number"),
        (LINE.replace("Angle", "Phase"), "no whole property"),
        (LINE[:-1], "no whole property"),
        ("New Spectrum.drive CSVFile=gone.csv", "gone.csv: no such file"),
    ],
)
def test_refusals(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, "model.dss")
