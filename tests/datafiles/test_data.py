"""`data` and `lines` read files as people save them, and `cells` and `entry` read pictures."""

import json
import re
import warnings

import pytest
from support import DATA
from sympy import Rational

import hexdsl

ROADS = [("Zürich", "St. Gallen", Rational(9, 10)), ("Bern", "Zürich", -3)]
TEXT = "from,to,p\nZürich,St. Gallen,0.9\nBern,Zürich,-3\n"


@pytest.fixture
def read(tmp_path):
    def read(content, call='data("f")'):
        (tmp_path / "f").write_bytes(content if isinstance(content, bytes) else content.encode())
        with warnings.catch_warnings():
            warnings.simplefilter("error", hexdsl.HexWarning)
            return hexdsl.evaluate(call, files=tmp_path)

    return read


@pytest.mark.parametrize(
    "content",
    [
        *(TEXT.encode(each) for each in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        *(TEXT.replace("\n", ending) for ending in ("\r\n", "\r", "\r\r\n", ",,\n,,\n", " \n\n")),
        *(TEXT.replace(",", separator) for separator in ("\t", ";", " , ")),
        TEXT.encode().replace(b"\xc3\xbc", b"\xfc", 1),
        TEXT.replace("ü", "u\u0308", 1),
        TEXT.replace(",", ";").replace("0.9", "0,9").replace("-", "−"),
        TEXT.replace("0.9", '"9e-1"').rstrip(),
        TEXT + "\x1a",
        TEXT.replace("9", "\uff19"),
        TEXT.replace(" ", "\xa0"),
        'Roads, all\n# a 5" pipe; 3\n\n' + TEXT,
        f"```csv\n{TEXT}```\n",
        "sep=|\n" + TEXT.replace(",", "|"),
        '  Zürich  "St. Gallen" 18/20 \n  Bern Zürich -3.0',
    ],
)
def test_the_ways_to_save_a_table(read, content):
    assert read(content) == ROADS


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        ("1\n+2\n007", [(1,), (2,), (7,)]),
        ("1,,2,\n,3\n", [(1, None, 2), (None, 3)]),
        ('1,"a\n#b ""c""",5" d\n', [(1, 'a\n#b "c"', '5" d')]),
        (
            "1;.5;2.;1E3;1e;.;1_0;nan;٣",
            [(1, Rational(1, 2), 2, 1000, "1e", ".", "1_0", "nan", "٣")],
        ),
        ("s 1\ns 2\n1 2", [("s", 1), ("s", 2), (1, 2)]),
        ("a,b\nb,c\nd", [("a", "b"), ("b", "c"), ("d",)]),
        pytest.param("1 1" + "0" * 200_000, [(1, 10**200_000)], id="a long term"),
    ],
)
def test_fields(read, content, rows):
    assert read(content) == rows


@pytest.mark.parametrize(
    ("name", "header", "rows"),
    [
        ("rivals.txt", "true", [("Ann Lee", "Bjørn"), ("Bjørn", "Łucja"), ("Omar",)]),
        ("pairs.txt", "true", [(3, 4)]),
        ("unsure.csv", "false", [("Oslo", "Bergen"), ("Lund", "Malmo")]),
    ],
)
def test_header(name, header, rows):
    assert hexdsl.evaluate(f'data("{name}", header={header})', files=DATA / "cases/data") == rows


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('1,2\n3,"a\n4,"b"', "line 2 opens a quote"),
        ("a,b\nc,d", "may be a header"),
        ("1;1,234\n2;1,234,567", "1,234 on line 1"),
        ("1,2\n2,1e99999999999", "bits, on line 2"),
        (b"1,2\n\x81,3", "line 2 is neither"),
        (b"PK\x03\x04\x00\x00\x08\xff\xfe\x90\x01\x02", "binary"),
    ],
)
def test_errors(read, content, cause):
    with pytest.raises(hexdsl.HexError, match=cause):
        read(content)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("1;12\n2;1,234", "1,234 on line 2 is read as a decimal"),
        ("", "no data"),
        ("# nothing\n", "no data"),
        ("a,1\nb,2\nTotal,3", "row of totals"),
        ("1,90%", "line 1 is read as a string"),
        ("1\t1\n2 5\n3\t11", '"2 5" on line 2'),
        ("a,b\nb;c\nc,a", "line 2 is read as one field"),
        ("1,1.23457E+15", "lost digits"),
        ("Table 1\n1 1\n2 5", "line 1 is read as data"),
    ],
)
def test_warnings(read, content, cause):
    with pytest.raises(hexdsl.HexWarning, match=cause):
        read(content)


def test_lines(read):
    assert read("\n \n  ## \r\n\n#.\t\n\n", 'lines("f")') == ["  ##", "", "#."]


@pytest.mark.parametrize("form", ["json", "latex", "maple", "mathematica", "pari"])
def test_text_stays_text_in_an_export(tmp_path, form):
    text = 'a\\"); quit(); \\input{b} $c$ %'
    (tmp_path / "f").write_text(text)
    session, shown = hexdsl.Session(files=tmp_path), []
    session.format = form
    session.run('lines("f")[0]', shown.append)
    written = shown[0].exported
    if form == "latex":
        assert not re.search(r"\\input|(?<!\\)[$%]", written)
    else:
        assert json.dumps(text) in written


def test_pictures():
    picture = {"P": ["a.b", " c"]}
    assert hexdsl.evaluate("cells(P)", picture) == {(0, 1), (2, 1), (1, 0)}
    assert hexdsl.evaluate('cells(P, ". ")', picture) == {(1, 1), (0, 0)}
    places = "[(2, 1), (2, 0), (-1, 0), (0, -1), (0, 2), (10^30, 0)]"
    assert hexdsl.evaluate(f"[entry(P, p) for p in {places}]", picture) == ["b"] + [None] * 5
    assert hexdsl.evaluate('(entry([[1], (0, 4)], (0, 0)), int(" -17"))') == (0, -17)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        ('cells("##")', "list of rows"),
        ("cells([1])", "row 1"),
        ('cells(["\\t#"])', "a tab"),
        ('cells(["#"], 1)', "marks"),
        ('entry(["#"], 0)', "a place"),
        ('int("1.5")', "no integer"),
        ("int(1/2)", "floor"),
        ("data(1)", "a path"),
        ('data("f", header=1)', "header"),
    ],
)
def test_wrong_arguments(call, cause):
    with pytest.raises(hexdsl.HexError, match=cause):
        hexdsl.evaluate(call)
