"""Tables of terminals, prizes and positions, and what every table by vertex may hold besides."""

from fractions import Fraction

import pytest
from reading_support import refusal, save, saved, with_warnings, workbook

import bbranching as bb
from bbranching.instances.formats.options import Options
from bbranching.instances.formats.read import side_table
from bbranching.instances.formats.side_files import vertex_tables as tables

pytestmark = pytest.mark.filterwarnings("error")

TOWNS = bb.Instance([("Reno", "New York"), ("New York", "Bend"), ("Bend", "Troy, NY")])
NUMBERED = bb.Instance([("1", "2"), ("2", "3")])


def reader(function, instance=TOWNS):
    return lambda path: function(path, instance, Options())


@pytest.mark.parametrize(
    "text",
    [
        "Reno / New York",
        "terminal / Reno / New York",
        "Terminal nodes / Reno / # far away / New York / Reno",
        'vertex / "Reno" / "New York"',
        "Reno,New York",
        "Towns to reach / in 2030 / vertex / Reno / New York",
        "Reno; New York",
        "vertex,terminal / Reno,yes / Bend,no / New York,YES",
        "Reno,1 / Bend,0 / New York,1",
        ",node,is_terminal,open / 0,Reno,True,0 / 1,Bend,False,1 / 2,New York,True,1",
        "vertex,terminal / Reno,x / Bend, / New York,x",
        ",terminal / 0,Reno / 1,New York",
        "vertex,terminal / Reno,1 / Bend,0 / New York,1 / Total,2",
    ],
)
def test_terminals(tmp_path, text):
    assert reader(tables.read_terminals)(saved(tmp_path, text)) == [0, 1]


def test_terminals_in_a_workbook_and_with_a_comma(tmp_path):
    read = reader(tables.read_terminals)
    assert read(saved(tmp_path, "Troy, NY / Bend")) == [3, 2]
    assert read(save(tmp_path, workbook({"A": [["vertex"], ["Troy, NY"], ["Bend"]]}))) == [3, 2]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Rino / New York / Bend", 'line 1|no vertex "Rino"'),
        ("Reno / Bent", 'line 2|no vertex "Bent"'),
        ("Reno,Bend / Bend,Reno", "unclear"),
        ('vertex,role / Reno,hub / Bend,terminal / New York,hub / "Troy, NY",hub', "unclear"),
    ],
)
def test_unclear_terminals_are_refused(tmp_path, text, words):
    refusal(saved(tmp_path, text), words, reader(tables.read_terminals))


@pytest.mark.parametrize(
    "text",
    [
        "vertex,prize / Reno,0.1 / Bend,3",
        "Reno,0.1 / Bend,3",
        "prize;town / 0,1;Reno / 3;Bend",
        ",town,penalty,size / 0,Reno,0.1,7 / 1,Bend,3,8",
        "vertex,prize / Reno,0.1 / Bend,3 / Total,3.1 / Mean,1.55",
    ],
)
def test_prizes_are_exact(tmp_path, text):
    assert reader(tables.read_prizes)(saved(tmp_path, text)) == {0: Fraction(1, 10), 2: 3}


@pytest.mark.parametrize(
    "text",
    [
        "vertex,x,y / 1,0,1.5 / 2,2,3 / 3,-4,5",
        "1 0 1.5 / 2 2 3 / 3 -4 5",
        "lat,lon,id,height / 1.5,0,1,9 / 3,2,2,9 / 5,-4,3,9",
        "vertex,x,y / 1,0,1.5 / 9,9,9 / 2,2,3 / 3,-4,5",
    ],
)
def test_positions(tmp_path, text):
    points = reader(tables.read_positions, NUMBERED)(saved(tmp_path, text))
    assert points == {0: (0, 1.5), 1: (2, 3), 2: (-4, 5)}


def test_a_misspelt_place_is_refused(tmp_path):
    path = saved(tmp_path, "vertex,x,y / 1,0,0 / 2,0,1 / 33,1,1")
    refusal(path, 'no vertex "33"', reader(tables.read_positions, NUMBERED))


@pytest.mark.parametrize("total", ["Total,3", "Grand Total,3", "Summe:,3", ",3", "All,3"])
def test_a_row_of_totals_is_no_vertex(tmp_path, total):
    def table(header):
        return side_table(saved(tmp_path, f"{header} / 1,2 / 2,1 / 3,0 / {total}"), Options())

    assert tables.read_out_degrees(table("vertex,out"), NUMBERED) == {0: 2, 1: 1, 2: 0}
    assert tables.read_degrees(table("vertex,b1"), NUMBERED.replace(b=2)) == [[2, 1, 0]]
    path = saved(tmp_path, f"vertex,b / 0,2 / 1,1 / {total}")
    assert bb.read("cycle:3", b_file=path).b.tolist() == [2, 1, 1]


def test_a_total_that_does_not_add_up_and_a_slip_that_does(tmp_path):
    path = saved(tmp_path, "vertex,b / 0,2 / 1,1 / Total,9")
    instance, warned = with_warnings(bb.read, "cycle:3", b_file=path)
    assert instance.b.tolist() == [2, 1, 1] and "does not add up" in warned
    path = saved(tmp_path, "vertex,b / 0,2 / 1,1 / 22,3")
    refusal(path, 'no vertex "22"', lambda path: bb.read("cycle:3", b_file=path))


@pytest.mark.parametrize(
    ("header", "read"),
    [
        ("vertex,b", lambda path: bb.read("cycle:3", b_file=path)),
        ("vertex,matroid,arcs,value", lambda path: bb.read("cycle:3", matroid_file=path)),
        ("vertex,out", lambda path: tables.read_out_degrees(side_table(path, Options()), TOWNS)),
        ("terminal", reader(tables.read_terminals)),
        ("vertex,prize", reader(tables.read_prizes)),
        ("vertex,x,y", reader(tables.read_positions)),
    ],
)
def test_a_header_alone_gets_a_warning(tmp_path, header, read):
    assert "a header and no rows" in with_warnings(read, saved(tmp_path, header))[1]
