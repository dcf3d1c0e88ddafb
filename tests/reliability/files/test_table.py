"""Each expected value is the one that the test wrote into the file."""

import contextlib
import csv
import io
import warnings

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from betasurf._errors import BetasurfWarning, InputError
from betasurf._files.readings import read_readings
from betasurf._files.table import read_table

pytestmark = pytest.mark.filterwarnings("error")
quick = settings(
    derandomize=True,
    deadline=None,
    max_examples=300,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)

CLEAN = "member,area,load\nA,1250.5,-3\nB,14.788,2000\n"
FORMS = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "declared": "sep=:\n" + CLEAN.replace(",", ":"),
    "quoted commas": 'member,area,load\nA,"1250,5",-3\nB,"14,788",2000',
    "thousands commas": 'member,area,load\nA,"1,250.5",-3\nB,14.788,"2,000"',
    "thousands points": "member;area;load\nA;1.250,5;-3\nB;14,788;2.000",
    "thousands spaces": "member;area;load\nA;1\u202f250,5;-3\nB;14,788;2'000",
    "titles": "Truss 7; span 2, west\nSurveyed,2024\n\n" + CLEAN,
    "padded titles": "Truss 7,,\nSpan,12,\n,,\n" + CLEAN + ",,\n",
    "blank rows and columns": "\n,member,,area,load,\n\n,A,,1250.5,-3,\n\n,B,,14.788,2000,\n",
    "spaces and case": ' MEMBER , Area\u00a0,Lo ad\n "A" ,\u00a01250.5,−3\nB,14.788\u200b,2E+03\n',
    "index column": ",member,area,load\n0,A,1250.5,-3\n1,B,14.788,2000\n",
    "note over two lines": 'member,area,load,note\nA,1250.5,-3,"x;\ny"\nB,14.788,2000,6" bar\n',
}


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "data.csv").write_bytes(text.encode() if isinstance(text, str) else text)
        return tmp_path / "data.csv"

    return save


@pytest.mark.parametrize("hint", [(), ("member", "not there")])
@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_result(saved, form, hint):
    table = read_table(saved(FORMS[form]), columns=hint)
    assert table.labels("member") == ["A", "B"]
    assert table.numbers("area").tolist() == [1250.5, 14.788]
    assert table.numbers("load").tolist() == [-3, 2000]


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("t\n14.788\n13.907", {}, [14.788, 13.907]),
        ("id,t\n1,14.788\n2,13.907", {}, [14.788, 13.907]),
        ("id;t\n1;14,788\n2;13,907", {}, [14.788, 13.907]),
        ("Deck, span 2\nt\n14,7\n13\n12,125", {}, [14.7, 13, 12.125]),
        ("id,t\n1,5\n2,250", {}, [5, 250]),
        (",t\n0,5\n1,250", {}, [5, 250]),
        ("id\tt\n1\t250\n2\t300", {}, [250, 300]),
        ("t\n\nid,t\n1,5\n2,7", {}, [5, 7]),
        ("t\n1,234\n2,345", {"decimal": ","}, [1.234, 2.345]),
        ("t\n1,234\n2,345", {"decimal": "."}, [1234, 2345]),
        ("t\n1,234\n1,234,567\n12,34,567", {}, [1234, 1234567, 1234567]),
        ("id   t\n1  2.5\n2  3.5", {"delimiter": "space"}, [2.5, 3.5]),
        ("t,x\nold,old\nx,t\n1,2", {"header_row": 3}, [2]),
        ("T,t\n1,2", {}, [2]),
    ],
)
def test_readings(saved, text, options, expected):
    assert read_readings(saved(text), "t", **options).tolist() == expected


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("t\n1,234\n2,345", {}, r"data.csv, row 2, column 't': '1,234' may be 1.234 .*decimal"),
        ('id,t\nA,"1,234"', {}, "may be 1.234"),
        ("id;t\nA;1.234", {}, "may be 1234"),
        ("id;t\n1.1;14,788", {}, "may be 14.788"),
        ('id,t\n"1,2",14.788', {}, "may be 14788"),
        ("t, mm\n12,5\n13,1", {}, "one number or two"),
        ("id;t\nA;1,5\nB;2.5", {}, "row 3.*another decimal mark"),
        ("t\n2.5", {"decimal": ","}, "when the option decimal"),
        ("t,u\n1.5,2\n1,5,2", {}, "row 3 has 3 cells"),
        ("t,u,note\n1.5,2,\n1,5,2,", {}, "row 3 has 4 cells"),
        ("id,t,u\nA,1.5,2\nB,2", {}, "row 3 has 2 cells"),
        ('t,note\n1.5,"a\n2.5,b\n3.5,"c"\n', {}, "row 2.*quotation"),
        ("id,t\nA,1\nMean,1\nB,2", {}, "row 3.*summary"),
        ("t,t\n1,2", {}, "both called"),
        ("id,tt\nA,1", {}, "Did you mean 'tt'"),
        ("id,t\nA,", {}, "no readings"),
        ("1.5\n2.5\nx\n3.5", {}, "no header"),
        ("t\n", {}, "no rows"),
        (" \n", {}, "is empty"),
        ("t\n1", {"header_row": 9}, "nothing in row 9"),
        ("t\n1", {"decimal": ";"}, "Unknown decimal mark"),
        ("t\n1", {"delimiter": "ab"}, "cannot separate"),
        ("t\n1", {"sheet": "A"}, "has no sheet"),
    ],
)
def test_refusals(saved, text, options, message):
    with pytest.raises(InputError, match=message):
        read_readings(saved(text), "t", **options)


@pytest.mark.parametrize(
    "cell",
    ["x", "ND", "inf", "1e999", "1.2.2024", "TRUE", "5%", "<0.5", "1_0", "10²", "1 2", "3 mm"],
)
def test_what_is_not_a_number(saved, cell):
    with pytest.raises(InputError, match=f"row 3, column 't': '{cell}'"):
        read_readings(saved(f"t\n1.5\n{cell}\n2.5"), "t")


@pytest.mark.parametrize(
    ("text", "expected", "message"),
    [
        ("id,t\nA,1\nB,\n,\n\nC,2", [1, 2], "skipped 1 empty cell and read 2"),
        ("id,t\nA,1\nB,2\n\nRata-rata:,1.5\nStd. dev. (mm),0.7\nn,2", [1, 2], "left out.*row 5"),
        ("id,t\nA,1\nB,2\n\nGauge 7 was used", [1, 2], "taken as a note"),
        ("t,remark\n1,\n2,max", [1, 2], "row 3 says 'max'"),
        ("id,t\n1,1\n2,2\n3,4\n平均,2.33", [1, 2, 4, 2.33], "near the mean or total"),
        ("t\n1\n2\n4\n\n7", [1, 2, 4, 7], "near the mean or total"),
        ("t\n950\n1.200", [950, 1.2], "It was read as 1.2"),
        ("id\tt\n1.1\t1,200", [1200], "It was read as 1200"),
    ],
)
def test_nothing_doubtful_is_silent(saved, text, expected, message):
    with pytest.warns(BetasurfWarning, match=message):
        assert read_readings(saved(text), "t").tolist() == expected


def test_names_and_labels(saved):
    table = read_table(saved("Plate Thickness ,id,kind,last\n1,007,x,A\n,=1+1,x,Total"))
    assert table.columns == ["Plate Thickness", "id", "kind", "last"]
    assert table.has("plate_thickness")
    assert not table.has("plate")
    assert table.labels("ID") == ["007", "=1+1"]
    with pytest.warns(BetasurfWarning, match="'Total' was taken as an ordinary row"):
        table.labels("last")
    with pytest.raises(InputError, match=r'also in row 2.*index = "id"'):
        table.labels("kind")
    assert table.labels("row") == ["2", "3"]
    for read in (table.labels, table.numbers):
        with pytest.raises(InputError, match=r"row 3.*empty"):
            read("plate thickness")


@pytest.mark.slow
@quick
@given(
    data=st.data(),
    width=st.integers(1, 3),
    digits=st.integers(0, 4),
    style=st.sampled_from([",.", ";,", "\t.", "\t,", ";.", ",,"]),
    hint=st.booleans(),
)
def test_a_written_table_is_read_back_or_called_ambiguous(saved, data, width, digits, style, hint):
    number = st.integers(-(10**5), 10**5).map(lambda n: n / 10**digits)
    rows = data.draw(st.lists(st.lists(number, min_size=width, max_size=width), min_size=1))
    text, names = io.StringIO(), list("abc"[:width])
    cells = [[f"{x:.{digits}f}".replace(".", style[1]) for x in row] for row in rows]
    csv.writer(text, delimiter=style[0]).writerows([names, *cells])
    table = read_table(saved(text.getvalue()), columns=names if hint else (), missing=[])
    try:
        assert np.transpose([table.numbers(name) for name in names]).tolist() == rows
    except InputError as error:
        assert "may be" in str(error)
        assert digits == 3
        assert style not in (",.", "\t.")


@quick
@given(
    form=st.sampled_from([*FORMS.values(), "area\n1,5\n2,5\n"]),
    edits=st.lists(
        st.tuples(
            st.integers(0, 70),
            st.integers(0, 30),
            st.binary(max_size=3) | st.text('",;\t\n\r .-e0', max_size=4).map(str.encode),
        ),
        max_size=4,
    ),
)
def test_a_mangled_file_gives_finite_numbers_or_an_input_error(saved, form, edits):
    warnings.simplefilter("ignore", BetasurfWarning)
    data = bytearray(form.encode())
    for start, length, new in edits:
        data[start : start + length] = new
    with contextlib.suppress(InputError):
        table = read_table(saved(bytes(data)))
        for name in table.columns:
            with contextlib.suppress(InputError):
                assert all(table.labels(name))
            with contextlib.suppress(InputError):
                assert np.isfinite(read_readings(saved(bytes(data)), name)).all()
