"""Each expected value is the one that the test wrote into the workbook."""

import contextlib
import datetime
import io
import re
import warnings
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from betasurf._errors import BetasurfWarning, InputError
from betasurf._files import workbook
from betasurf._files.readings import read_readings
from betasurf._files.table import read_table

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def saved(tmp_path):
    def save(edit=lambda xml: xml, number_format="General", **sheets):
        book, packed = openpyxl.Workbook(), io.BytesIO()
        for title, rows in sheets.items():
            page = book.create_sheet(title)
            for row in rows:
                page.append(row)
            page["A2"].number_format = number_format
        book.save(packed)
        with zipfile.ZipFile(packed) as old, zipfile.ZipFile(tmp_path / "a.xlsx", "w") as new:
            for name in old.namelist():
                new.writestr(name, edit(old.read(name).decode()))
        return tmp_path / "a.xlsx"

    return save


def caching(result):
    return lambda xml: re.sub(r"<v ?/>|<v></v>", f"<v>{result}</v>", xml)


def test_titles_gaps_and_numbers_stored_as_text(saved):
    rows = [
        ["Survey"],
        [],
        [None, "Id", " T "],
        [None, 1, 14.788],
        [],
        [None, 2, "13,9"],
        [None, 3],
    ]
    table = read_table(saved(Data=rows))
    assert table.labels("id") == ["1", "2", "3"]
    with pytest.warns(BetasurfWarning, match="skipped 1 empty cell"):
        assert read_readings(saved(Data=rows), "t").tolist() == [14.788, 13.9]


def test_a_sheet_is_not_cut_at_its_recorded_size(saved):
    path = saved(lambda xml: xml.replace("A1:A3", "A1:A2"), Data=[["t"], [1], [2]])
    assert read_readings(path, "t").tolist() == [1, 2]


def test_choice_of_sheet(saved):
    path = saved(Cover=[["Survey"]], West=[["t", "u"], [1, 5]], East=[["t"], [2]])
    assert read_readings(path, "u").tolist() == [5]
    assert read_readings(path, "t", sheet="east").tolist() == [2]
    with pytest.raises(InputError, match="sheet to one of: West, East"):
        read_readings(path, "t")
    with pytest.raises(InputError, match="Did you mean 'East'"):
        read_readings(path, "t", sheet="Eats")


@pytest.mark.parametrize(
    ("value", "options", "message"),
    [
        (True, {}, "'TRUE' is not a number"),
        (datetime.date(2024, 5, 12), {"number_format": "d.mmm"}, "'2024-05-12.* is not a number"),
        (0.15, {"number_format": "0%"}, "'15%' is a percentage"),
        ("#DIV/0!", {}, "not a number"),
        ("=1+1", {}, "no saved result"),
        ("=1+1", {"edit": caching(0)}, "no saved result"),
    ],
)
def test_what_is_not_a_number(saved, value, options, message):
    with pytest.raises(InputError, match=f"sheet 'Data', row 2, column 't': .*{message}"):
        read_readings(saved(Data=[["t"], [value], [1]], **options), "t")


def test_a_saved_result_is_read_unless_it_sums_up_its_column(saved):
    path = saved(caching(2), Data=[["t"], [1], ["=SUM(B3:B4)"], [3], ["=AVERAGE(A2:A4)"]])
    with pytest.warns(BetasurfWarning, match="summary.*row 5"):
        assert read_readings(path, "t").tolist() == [1, 2, 3]


@pytest.mark.parametrize("limit", ["MAX_UNPACKED_BYTES", "MAX_CELLS"])
def test_limits(saved, monkeypatch, limit):
    monkeypatch.setattr(workbook, limit, 2)
    with pytest.raises(InputError, match="limit of"):
        read_table(saved(Data=[["t"], [1], [2]]))


def test_other_formats(tmp_path):
    for start, message in {b"\xd0\xcf\x11\xe0": "password", b"PK\x03\x04": "damaged"}.items():
        (tmp_path / "a.xlsx").write_bytes(start + bytes(50))
        with pytest.raises(InputError, match=message):
            read_table(tmp_path / "a.xlsx")


def test_an_old_workbook(capfd):
    """survey.xls was written with xlwt: a title, a header, units, and three rows."""
    path = Path(__file__).with_name("survey.xls")
    assert read_readings(path, "t").tolist() == [12.5, 13.25, 14]
    assert read_readings(path, sheet="grid").tolist() == [-310, -295, -288, -342, -301, -279]
    for column, shown in {"day": "2024-05-12", "loss": "15%", "ok": "TRUE", "x": "#DIV/0!"}.items():
        with pytest.raises(InputError, match=f"sheet 'Deck', row 4, column '{column}': '{shown}"):
            read_readings(path, column)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    "text",
    [
        "id\tt\nA\t12.5\nB\t14",
        "<html><table><tr><td>Menu</table><table><tr><th colspan=3>Deck<tr><th>span<th>id<th>t"
        "<tr><td rowspan=2>1<td>A<td><b>12.5</b>&nbsp;<tr><td>B<td>14</table>",
        '<?xml version="1.0"?><Workbook><Worksheet ss:Name="Deck"><Table><Row><Cell><Data>id'
        '</Data></Cell><Cell ss:Index="3"><Data>t</Data></Cell></Row><Row><Cell ss:Index="3">'
        '<Data>12.5</Data></Cell></Row><Row><Cell ss:MergeAcross="1"><Data>B</Data></Cell><Cell>'
        "<Data>14</Data></Cell></Row></Table></Worksheet></Workbook>",
    ],
)
def test_text_and_web_pages_named_xls(tmp_path, text):
    (tmp_path / "a.xls").write_text(text)
    assert read_readings(tmp_path / "a.xls", "t").tolist() == [12.5, 14]


def test_a_mangled_workbook_gives_finite_numbers_or_an_input_error(saved):
    warnings.simplefilter("ignore", BetasurfWarning)
    rng = np.random.default_rng(1)

    def mangle(xml):
        at = rng.integers(len(xml))
        return xml[:at] + rng.choice(list('<"9x')) + xml[at + 1 :] if rng.random() < 0.2 else xml

    for _ in range(40):
        with contextlib.suppress(InputError):
            assert np.isfinite(read_readings(saved(mangle, Data=[["t"], [1], [2]]), "t")).all()
