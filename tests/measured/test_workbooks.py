import io
import math
import zipfile

import openpyxl
import pytest

from harmsim.errors import InputError

TABLE = [["Order", "Percent"], [1, 100], [5, 20], [7, 14]]


def book(sheets, number_format=None):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for cell in sheet["B"] if number_format else []:
            cell.number_format = number_format
    saved = io.BytesIO()
    workbook.save(saved)
    return saved.getvalue()


@pytest.mark.parametrize(
    ("sheets", "number_format"),
    [
        ({"Data": TABLE}, None),
        ({"Notes": [["Measured in", 2024], ["kV", 0.48], ["Drives", 3]], "Data": TABLE}, None),
        ({"Data": [[], [None, "Pump hall"], *([None, *row] for row in TABLE)]}, None),
        ({"Data": [["Order", "Size"], ["5th", "20,0 %"], ["7th", "14 %"], ["THD", 24.4]]}, None),
        ({"Data": [["Order", "Percent"], [5, 0.2], [7, 0.14]]}, "0.0%"),
        ({"Data": [["Order", "Size"], [5, 20], [7, 14]]}, '0.0" %"'),
        ({"Data": [["Order", "Size"], [1, 50], [5, 10], [7, 7]]}, '0.0" A"'),
    ],
)
def test_one_sheet_however_it_is_saved(read, sheets, number_format):
    spectrum = read(book(sheets, number_format), "data.xlsx")
    assert [h.order for h in spectrum.harmonics] == [1, 5, 7]
    assert [h.percent for h in spectrum.harmonics] == pytest.approx([100, 20, 14])


def test_several_sheets_need_a_choice(read):
    saved = book({"Pump": TABLE, "Fan": [["Order", "L1 %", "L2 %"], [5, 30, 40]]})
    with pytest.raises(InputError, match='"Pump", "Fan/L1 %", "Fan/L2 %"'):
        read(saved, "data.xlsx")
    for channel, percent in {"pump": 20, "Fan/L1": 30, "l2": 40}.items():
        assert read(saved, "data.xlsx", channel=channel).harmonics[1].percent == percent


def test_a_recording(read):
    rows = [[k / 10, math.sin(k / 30) + 0.2 * math.sin(k / 6)] for k in range(600)]
    spectrum = read(book({"Wave": [["Time (ms)", "I (A)"], *rows]}), "data.xlsx")
    assert spectrum.thd_pct == pytest.approx(20)
    assert spectrum.fundamental_hz == pytest.approx(1e4 / 30 / math.tau)


def test_a_formula_with_no_saved_value_is_not_an_empty_cell(read):
    with pytest.raises(InputError, match=r"line 5.*formula"):
        read(book({"Data": [*TABLE, [11, "=100/11"]]}), "data.xlsx")


def test_what_is_no_workbook(read):
    with pytest.raises(InputError, match="no readable xlsx"):
        read(book({"Data": TABLE})[:900], "data.xlsx")
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(101_000_000))
    with pytest.raises(InputError, match="past the limit of 100 MB"):
        read(saved.getvalue(), "data.xlsx")
