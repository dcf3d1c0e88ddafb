"""Files laid out as agencies and loggers do it, with made-up values. Each test expects those."""

import contextlib
import warnings

import numpy as np
import pytest

import betasurf as bs
from betasurf._files.table import read_table

pytestmark = pytest.mark.filterwarnings("error")

T = [12.5, 14.25, 13.0]
LAYOUTS = {
    "USGS": '# U.S. Geological Survey, "provisional\n#\n#  t   Peak, in 2 units\n'
    "agency_cd\tsite_no\tt\tcd\n5s\t15s\t8n\t3s\n"
    "USGS\t0333\t12.5\t\nUSGS\t0333\t14.25\t2\nUSGS\t0333\t13\t\n",
    "NDBC": "#YY  MM DD     t  PRES\n#yr  mo dy   m/s   hPa\n"
    "2021 07 14 12.5  1015.6\n2021 07 15 14.25     MM\n2021 07 16 13.0  1012.0\n",
    "TOA5": '"TOA5","Pier","CR1000","2923","Std.26","CPU:a.CR1","15302","Table1"\n'
    '"TIMESTAMP","RECORD","t"\n"TS","RN","meters/second"\n"","","Avg"\n'
    '"2017-09-14 17:23:00",0,12.5\n"2017-09-14 17:24:00",1,14.25\n"2017-09-14 17:25:00",2,13\n',
    "KNMI": "BRON: KNMI\nt = Hoogste windstoot (in 0.1 m/s), 0=stil\n\n"
    "# STN      LON(east)   LAT(north)\n# 391:         6.197       51.498\n"
    "# STN,YYYYMMDD,    t,   RH\n# \n"
    "  391,20150801, 12.5,     \n  391,20150802,14.25,   -1\n  391,20150803,   13,    4\n",
    "Environment Canada": '"Station Name","REGINA"\n"Latitude","50.43"\n\n"Legend"\n"M","Missing"\n'
    '"T","Trace"\n\n"Date/Time","Year","t","t Flag"\n'
    '"2012-01-01","2012","12.5",""\n"2012-01-02","2012","14.25","E"\n"2012-01-03","2012","13",""\n',
    "Met Office": "Camborne\nLocation 1627E 407N, Lat 50.2 Lon -5.3, 87 m\n"
    "Missing t (more than 2 days in month) is marked by  ---.\n"
    "   yyyy  mm      t     sun\n              degC   hours\n   1978   9   12.5    ---\n"
    "   1978  10  14.25    20.4\n   1978  11   13.0    56.3#  Provisional\n",
    "DWD": "STATIONS_ID;MESS_DATUM;QN_3;   t;eor\n"
    "  44;19690101;-999;  12.5;eor\n  44;19690102;   5; 14.25;eor\n  44;19690103;   5;  13.0;eor\n",
    "remarks left off": '"Plot Title: 4"\n"#","t","Event"\n1,12.5\n2,14.25,Logged\n3,13\n',
    "key and value": "Serial,1234\nInterval,10\nTime,t\n10:00,12.5\n10:10,14.25\n10:20,13\n",
    "an empty comment": "#\nid,t\nA,12.5\nB,14.25\nC,13\n",
    "a long comment": "# a, b, c\n" * 400 + "id;t\n1;12,5\n2;14,25\n3;13\n",
    "a commented header": "% Test 4\n% id t\n1 12.5\n2 14.25\n% gauge changed\n3 13\n",
    "a ruled table": "Test pit       t\n--------   -----\nNorth 1     12.5\nSouth 12   14.25\n"
    "East          13\n--------   -----\n",
    "blank cells in line": "id     a      t\nP1   1.5   12.5\nP2        14.25\nP3   2.5     13\n",
    "names with spaces": "Wind speed (m/s)  t\n3.5 12.5\n4.5 14.25\n2 13\n",
    "date and time": "when t\n2020-01-01 10:00 12.5\n2020-01-02 10:00 14.25\n2020-01-03 9:00 13\n",
    "tabs that line up": "id\t\tt\nlong name\t\t12.5\nB\t\t14.25\nC\t\t13\n",
    "spaces and decimal commas": "x  t\n1,5  12,5\n2,5  14,25\n4,5  13\n",
    "units in brackets": "id,t,f\n[-],[mm],(N/mm²)\nA,12.5,1\nB,14.25,2\nC,13,3\n",
    "one column with a unit": "t\nmm\n12.5\n14.25\n13\n",
    "bar sizes": "bar,t\n#3,12.5\n#4,14.25\nW5,13\n",
}


@pytest.fixture
def read(tmp_path):
    def read(text, *column, **options):
        (tmp_path / "a.txt").write_bytes(text.encode() if isinstance(text, str) else text)
        found = bs.read_readings(tmp_path / "a.txt", *column, **options)
        return found if options.get("censored") else found.tolist()

    return read


def column_of(values):
    return "\n".join(["t", *map(str, values)])


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_reads_as_a_clean_file(read, layout):
    assert read(LAYOUTS[layout], "t") == T


@pytest.mark.parametrize(
    ("layout", "number"),
    [("USGS", 3), ("NDBC", 4), ("TOA5", 3), ("KNMI", 3), ("Met Office", 3), ("key and value", 2)],
)
def test_a_layout_is_found_without_a_name_to_go_by(read, layout, number):
    assert read(LAYOUTS[layout], number) == read(LAYOUTS[layout], str(number)) == T


def test_a_name_may_follow_a_comment_mark(read):
    assert read(LAYOUTS["NDBC"], "YY") == read(LAYOUTS["NDBC"], "#YY") == [2021] * 3
    assert read(LAYOUTS["KNMI"], "STN") == [391] * 3
    assert read("# of cycles,%C\n5,0.2\n7,0.3", ["# of cycles", "%C"]) == [5, 7, 0.2, 0.3]


@pytest.mark.parametrize(
    ("text", "column", "expected"),
    [
        ("12.5\n14.25\n13", None, T),
        ("Gusts of 12 March 2024\nm/s\n12.5\n14.25\n13", None, T),
        ("# gusts, 10 m\n12.5\n14.25\n13", None, T),
        ("12.5, 14.25, 13", None, T),
        ("Point;Thickness\nP1;12,5\nP2;14,25\nP3;13", None, T),
        (",t\n0,12.5\n1,14.25\n2,13", None, T),
        ("P1,12.5\nP2,14.25\nP3,13", None, T),
        ("2020-01-01 12.5\n2020-01-02 14.25\n2020-01-03 13", None, T),
        ("Slab\n 12.5  14.25\n   13   12.5\n14.25", None, [*T, *T[:2]]),
        (
            "ncols 4\ncellsize 50\n5 3 4 2\n2 6 3 4\n4 2 5 3",
            None,
            [5, 3, 4, 2, 2, 6, 3, 4, 4, 2, 5, 3],
        ),
        ("Slab 1,,\n5,3,4\n2,6,3", None, [5, 3, 4, 2, 6, 3]),
        ("120 135 128\n131 119 140", None, [120, 135, 128, 131, 119, 140]),
        ("120,135,128\n131,119,140", None, [120, 135, 128, 131, 119, 140]),
        ("98,102,105\n102,98,100", None, [98, 102, 105, 102, 98, 100]),
        ("1 2 3\n4 5 6\n7 8 9", None, list(range(1, 10))),
        ("Load\n950\n1 250\n1 300", None, [950, 1250, 1300]),
        ("a b\n120 135\n131 119", "b", [135, 119]),
        ("1970 12.5\n1971 14.25\n1972 13", 2, T),
        (",B,D,F\n2,1,2,3\n4,4,5,6", ["B", "F"], [1, 4, 3, 6]),
        (",B,D,F\n2,1,2,3\n4,4,5,6", "D:F", [2, 5, 3, 6]),
        ("t,u,t\n1,2,3", "t#2", [3]),
        ("t,u,t\n1,2,3", "T#1", [1]),
        ("2019,2020\n12.5,3\n14.25,4\n13,5", "2019", T),
        ("Mix,3,7,28\nA,12.5,20,31\nB,14.25,22,35\nC,13,21,33", "3", T),
    ],
)
def test_choice_of_columns(read, text, column, expected):
    assert read(text, column) == expected


YEARS = "\n".join(f"{1970 + i} {x}" for i, x in enumerate([21.5, 18, 25, 19.5, 22, 20]))
WINDS = [5.2, 7.1, 3.3, 12.4, 6.0, 8.8]


@pytest.mark.parametrize(
    ("text", "column", "message", "option", "count"),
    [
        (YEARS, None, "row 1 on its column 1 .*option column", {"column": 2}, 6),
        ("a,b\n1,2\n4,3", None, "row 1 names.*'a', 'b'.*option column", {"column": "a:b"}, 4),
        ("t,t\n1,2", "t", "row 1: columns 1 and 2 .*'t#2'", {"column": "t#2"}, 1),
        ("20.5\n15.4\n18\n23", "20.5", "row 1 .*header_row to 1", {"header_row": 1}, 3),
        ("0,2,4,6,8\n5,3,9,4,6\n7,5,4,8,3", None, "row 1 .*header_row", {"header_row": 0}, 15),
        ("1,20\n2,25\n3,22", None, "row 1: '1,20'.*delimiter", {"delimiter": "none"}, 3),
        ("1 250\n2 100\n1 900", None, "row 1: '1 250'.*delimiter", {"delimiter": "none"}, 3),
        ("t in mm\nid u t\n1 2 3", "t", "row 1 and row 2 .*header_row", {"header_row": 2}, 1),
        ("t\n1\n<0.5\n2", "t", "row 3.*'<0.5' is a limit.*censored", {"censored": True}, 3),
        ("cd,t\n,1\n<,0.5", "t", "row 3.*'<0.5' is a limit.*censored", {"censored": True}, 2),
        ("t\n1\nIce\n2", "t", "row 3.*'Ice'.*option missing", {"missing": "ice"}, 2),
        ("t\n1\nBDL\n2", "t", "row 3.*bias", {"missing": ["BDL"]}, 2),
        ("t\n1\n-999\n2", "t", "row 3.*-999 looks like.*missing", {"missing": []}, 3),
    ],
)
def test_a_refusal_names_the_row_and_an_option_that_settles_it(
    read, text, column, message, option, count
):
    with pytest.raises(bs.InputError, match=message):
        read(text, column)
    warnings.simplefilter("ignore", bs.BetasurfWarning)
    assert len(read(text, **{"column": column} | option)) == count


@pytest.mark.parametrize(
    ("text", "column", "message"),
    [
        ("a,b\n1,2", ["a", 1], "twice"),
        ("a,b\n1,2", 3, "from 1 to 2"),
        ("a,b\n1,2", [], "must be a header"),
        ("id t u\nA 1.5 2\nB 2\nC 1.5 2", "t", "row 3 has 2 cells"),
        ("id t u\nA 1.5 ok\nB 2.5 ok\nPier 3 1.5 ok", "t", "row 4 has 4 cells"),
        ("id,t,u,note\nA,1.5,2,ok\nB,2,ok", "t", "row 3 has 3 cells"),
        ("year,v\n1,12 kn\n2,14 kn\n3,9 kn", None, "several columns"),
        ("a,t\n1,2\nt,a\n3,4", "t", "row 3.*'a' is not a number"),
    ],
)
def test_refusals(read, text, column, message):
    with pytest.raises(bs.InputError, match=message):
        read(text, column)


@pytest.mark.parametrize(
    ("text", "column", "message"),
    [
        ("12,5\n14,25\n13,0", None, "row 1: '12,5' was read as one number"),
        ("Log\nid,t\n,mm\n1,12.5\nLog\nid,t\n,mm\n2,14.25\n3,13", "t", "comes again in row 6"),
        ("id,t\n1,12.5\n#2,77\n3,14.25\n4,13", "t", "row 3 .*a comment and left out"),
        ("a,t\none,two\n1,12.5\n2,14.25\n3,13", "t", "row 2 has no numbers"),
        ("a t\n1 12.5\n2 14.25\n3 13\nClosed", "t", "row 5 on, 'Closed'"),
        ("t\n12.5\n14.25\n13\n\nSource: airport", "t", "row 6 on.*taken as a note"),
        ("t\n12.5*\n14.25\n13", "t", r"row 2.*'12.5\*' was read without"),
        ("11 mm\n12.5\n14.25\n13", None, "row 1, '11 mm', was taken as the header"),
        ("Slab 1\n12.5 14.25\n13", None, "row 1, which starts with 'Slab', was taken as a title"),
        ("t,flag,u\n12.5,<,1\n14.25,,2\n13,,3", "t", "row 2.*'<' was taken to belong"),
        *(
            (f"id,t\nA,{mark}\nB,12.5\nC,14.25\nD,13", "t", "skipped 1 cell marked .* and read 3")
            for mark in ("-", "–", "---", "NA", "n/a", "NAN", "#N/A", "MM", ".", "null", "***")
        ),
    ],
)
def test_what_is_left_out_or_guessed_is_said(read, text, column, message):
    with pytest.warns(bs.BetasurfWarning, match=message):
        assert read(text, column) == T


@pytest.mark.parametrize(
    ("others", "mark"),
    [
        *((WINDS, x) for x in (99.0, 99.9, 999, 9999, -999, -99.99, -9999, -7999, 32767, 9.97e36)),
        ([30800, 70000, 1500, 131000], -999),
        ([1013.2, 1008.1, 998.4], 9999.0),
        ([-310, -295, 12, -342, -150], -9999),
    ],
)
def test_a_numeric_mark_is_refused_until_it_is_named(read, others, mark):
    text = column_of([*others, mark])
    with pytest.raises(bs.InputError, match=f"row {len(others) + 2}.*option missing"):
        read(text)
    with pytest.warns(bs.BetasurfWarning, match="skipped 1 cell"):
        assert read(text, missing=mark) == others
    with pytest.warns(bs.BetasurfWarning) as caught:
        bs.fit([*others, mark], "normal")
    assert 'mark for "missing"' in str(caught[0].message)


@pytest.mark.parametrize(
    "values",
    [
        [101.5, 99.0, 103.2, 102.1],
        [99.0, 99.9, 100.4, 98.2, 99.0, 101.3],
        [1013.2, 999.0, 1008.1, 1011.5, 1016.0],
        [10, 99, 250, 355, 180],
        [-9.9, -1, 4.5, -12.0, 3.1],
        [-99, -310, -85, -240],
    ],
)
def test_a_real_value_of_nines_is_no_mark(read, values):
    assert read(column_of(values)) == values


@pytest.mark.parametrize(
    ("values", "options"),
    [
        ([*range(10, 160, 7), *[99] * 6], {}),
        ([*range(20, 70, 5), 99], {}),
        ([*range(12), -1], {}),
        ([*WINDS, 9999], {"missing": -999}),
    ],
)
def test_a_possible_mark_is_kept_with_a_warning(read, values, options):
    with pytest.warns(bs.BetasurfWarning, match="mark for .*taken as a reading"):
        assert read(column_of(values), **options) == values


def test_a_named_mark_is_compared_as_a_number_of_its_column(read):
    assert read("t\n9.999\n10.25", missing=9999) == [9.999, 10.25]
    with pytest.warns(bs.BetasurfWarning, match="skipped"):
        assert read("id;t\nA;9.999\nB;10,25\nC;-99.9", "t", missing=[9999, "-99.9"]) == [10.25]


def test_a_table_passes_no_missing_value(tmp_path):
    (tmp_path / "a.csv").write_text("id,t,u,v\nA,,–,-999\nB,2,3,4\nC,2,3,5")
    table = read_table(tmp_path / "a.csv")
    assert table.labels("id") == ["A", "B", "C"]
    with pytest.raises(bs.InputError, match=r"row 2.*missing value"):
        table.numbers("u")
    with pytest.warns(bs.BetasurfWarning, match="row 2.*-999 looks like"):
        table.numbers("v")


@pytest.mark.parametrize(
    "text",
    [
        "id;t\nA;<4,5\nB;7,5\nC;≥ 80\nD;9",
        "id t\nA < 4.5\nB 7.5\nC >=80\nD 9",
        "id,remark,t\nA,<,4.5\nB,,7.5\nC,>,80\nD,,9",
        "t,t flag,u\n4.5,<,1\n7.5,,2\n80,>,3\n9,,4",
    ],
)
def test_limits(read, text):
    found = read(text, "t", censored=True)
    assert [list(x) for x in (found.values, found.below, found.above)] == [[7.5, 9], [4.5], [80]]
    with pytest.raises(bs.InputError):
        bs.Measurement("t", found, 0.5)


@pytest.mark.parametrize(
    ("encoding", "name", "other"),
    [
        ("latin-1", "Épaisseur (µm)", "Größe"),
        ("cp1250", "Tloušťka", "Měření"),
        ("cp1251", "Толщина", "Точка"),
        ("mac_roman", "Épaisseur", "Température °C"),
        ("cp850", "Größe", "Prüfung"),
        ("cp437", "Länge (µm)", "Temp °C"),
    ],
)
def test_older_encodings(read, tmp_path, encoding, name, other):
    with pytest.warns(bs.BetasurfWarning, match="is not UTF-8"):
        assert read(f"{other};{name}\nA;12,5\nB;14,25\nC;13".encode(encoding), name) == T
        assert read_table(tmp_path / "a.txt").columns == [other, name]


def test_a_dash_tells_the_code_page(read):
    with pytest.warns(bs.BetasurfWarning, match="Mac Roman|marked '–'"):
        assert read("id,t\nA,–\nB,12.5".encode("mac_roman"), "t") == [12.5]


def test_a_random_layout_gives_the_written_values_or_a_refusal(read):
    warnings.simplefilter("ignore", bs.BetasurfWarning)
    rng, right = np.random.default_rng(1), 0
    for _ in range(50):
        gap = rng.choice([",", ";", "\t", " ", "   "])
        values = rng.uniform(20, 80, rng.integers([3, 1], [9, 5])).round(rng.integers(3))
        cells = np.where(rng.random(values.shape) < 0.1, rng.choice(["-", "NA"]), values)
        has_header, (rows, width) = rng.random() < 0.6, values.shape
        top = [["a", "b", "c", "d"][:width], ["kN"] * width][: has_header * rng.integers(1, 3)]
        lines = [rng.choice(["", "# site 4, 2024", "Test of 12 beams"]), *map(gap.join, top)]
        lines += [gap.join(cell.rjust(len(gap) * 2) for cell in row) for row in cells]
        lines.insert(len(lines) - rng.integers(rows), rng.choice(["", "# paused"]))
        kept = (cells != "-") & (cells != "NA")
        with contextlib.suppress(bs.InputError):
            found = read("\n".join(lines), "a" if has_header else None)
            assert found == list(values[:, 0][kept[:, 0]] if has_header else values[kept]), lines
            right += 1
    assert right > 46


@pytest.mark.parametrize("header", [",B,D\n", ""])
def test_pooling_a_column_of_positions_warns(tmp_path, header):
    path = tmp_path / "grid.csv"
    path.write_text(header + "5,-310,-295\n6,-342,-288\n7,-301,-330\n8,-276,-305\n9,-325,-281\n")
    assert bs.read_readings(path, "2:3").size == 10
    with pytest.warns(bs.BetasurfWarning, match=r"column '1' \(5, 6, 7, …\) looks like a position"):
        assert bs.read_readings(path, "1:3").size == 15


@pytest.mark.parametrize("column", ["B,D", "B-D", "B..D", "B; D"])
def test_columns_joined_in_another_way_get_the_right_one(tmp_path, column):
    path = tmp_path / "grid.csv"
    path.write_text("B,D\n-310,-295\n-342,-288\n-301,-330\n")
    with pytest.raises(bs.InputError, match='a range such as "B:D"'):
        bs.read_readings(path, column)
