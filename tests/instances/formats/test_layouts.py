"""What pandas, R, spreadsheets and graph programs write, beside the plain lists that look like it.

In the tables below, " / " is a line break, and an arc is written like ``a>b:5``.
"""

import random
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from reading_support import arcs_of, described, refusal, save, saved, workbook

from bbranching.instances import InputError, Instance
from bbranching.instances.formats.read import read

pytestmark = pytest.mark.filterwarnings("ignore::bbranching.instances.InputWarning")

ENDS_SECOND = {"tail": 2, "head": 3}
MATRIX = {"format": "matrix"}
EDGE_LIST = {"format": "edgelist"}


@pytest.mark.parametrize(
    ("text", "arcs"),
    [
        # Plain lists.
        ("0,1,5 / 1,2,3 / 2,3,4", "0>1:5 1>2:3 2>3:4"),
        ("1,2,9 / 2,3,9 / 3,1,9", "1>2:9 2>3:9 3>1:9"),
        ("0,1,5,99 / 1,2,3,98 / 2,3,4,97", "0>1:5 1>2:3 2>3:4"),
        ("0 1 / 2 3 / 3 4", "0>1:1 2>3:1 3>4:1"),
        ("s,t,0 / 1,2,3 / 2,1,4", "s>t:0 1>2:3 2>1:4"),
        ("source,sink,0 / 1,2,3 / 2,1,4", "source>sink:0 1>2:3 2>1:4"),
        ("source,1,5 / 1,2,3 / 2,3,4", "source>1:5 1>2:3 2>3:4"),
        ("1,a,2 / 2,b,3 / 3,a,1", "1>a:2 2>b:3 3>a:1"),
        (
            "Paris,Rome,2000 / Oslo,Riga,950 / Riga,Bern,80",
            "Paris>Rome:2000 Oslo>Riga:950 Riga>Bern:80",
        ),
        ("id,parent,km / 1,0,5 / 2,1,1 / 3,1,2", "1>0:5 2>1:1 3>1:2"),
        ("a,b,c / 1,2,3 / 2,3,4 / 3,1,5", "1>2:3 2>3:4 3>1:5"),
        ("from,to,x / a,b,3 / b,c,1", "a>b:3 b>c:1"),
        ("km,from,to / 1,a,b / 2,b,c / 3,c,a", "a>b:1 b>c:2 c>a:3"),
        ("a\tb\t1.200 / b\tc\t950.000", "a>b:6/5 b>c:950"),
        ("a\tb\t1.125 / b\tc\t950", "a>b:9/8 b>c:950"),
        ("# 1 / 1 2 / 1 3 / # 2 / 2 3", "1>2:1 1>3:1 2>3:1"),
        ("1 2 / 2 1 / # / 1 2", "1>2:1 2>1:1 1>2:1"),
        (",a,sum / a,0,1 / sum,2,0", "a>sum:1 sum>a:2"),
        # Headers with numbers in them.
        ("0,1,2 / a,b,5 / b,c,7", "a>b:5 b>c:7"),
        ("0,1 / a,b", "a>b:1"),
        (",0,1,2 / 0,1,2,5 / 1,2,0,7", "1>2:5 2>0:7"),
        (",0,1 / 4,7,8 / 6,8,9 / 9,9,7", "7>8:1 8>9:1 9>7:1"),
        (",,0 / a,b,3 / b,c,4", "a>b:3 b>c:4"),
        ("lender,borrower,0 / 100,106,1", "100>106:1"),
        ("level_0,level_1,0 / 1,2,3", "1>2:3"),
        ("exporter,importer,2019 / FR,DE,3 / DE,IT,4", "FR>DE:3 DE>IT:4"),
        ("Bus B,Bus A / 1,2", "2>1:1"),
        # Row numbers.
        ("Seg,Bus A,Bus B / 1,10,20 / 2,20,30 / 3,30,10", "10>20:1 20>30:1 30>10:1"),
        ("Pipe,Upstream,Downstream / 101,1,2 / 102,2,3 / 103,3,1", "1>2:1 2>3:1 3>1:1"),
        ("0,a,b,5 / 1,b,c,7", "a>b:5 b>c:7"),
        ("0,a,b / 1,b,c", "a>b:1 b>c:1"),
        ('"from" "to" / "2" 10 20 / "5" 20 30', "10>20:1 20>30:1"),
        ("p\tq\tkm / 1\t5\t6\t30 / 2\t6\t7\t40 / 3\t7\t5\t50", "5>6:30 6>7:40 7>5:50"),
        ("  source target weight / 0 a b 0.5 / 1 b c 4.0", "a>b:1/2 b>c:4"),
        *[
            (f"from,to,{name} / a,b,1 / b,c,2", "a>b:1 b>c:1")
            for name in ("X", "...1", "row", "rowid", "line", "serial", "link_id", "osmid")
        ],
        # Matrices and totals.
        ('"","V1","V2","V3" / "1",0,1,0 / "2",0,0,4 / "3",5,0,0', "1>2:1 2>3:4 3>1:5"),
        ('"X1" "X2" "X3" / "1" 0 1 0 / "2" 0 0 4 / "3" 5 0 0', "1>2:1 2>3:4 3>1:5"),
        ("v,1,2 / 1,0,5 / 2,3,0", "1>2:5 2>1:3"),
        (",a.b,c / a b,0,1 / c,2,0", "a b>c:1 c>a b:2"),
        ("a,b,c,d / 0,3,0,0 / 0,0,4,0 / 0,0,0,0 / 6,0,0,0", "a>b:3 b>c:4 d>a:6"),
        ("0,1,2,3 / 0,3,0,0 / 0,0,4,0 / 0,0,0,0 / 6,0,0,0", "0>1:3 1>2:4 3>0:6"),
        ("Row Labels,a,b,Grand Total / a,,1,1 / b,2,,2 / Grand Total,2,1,3", "a>b:1 b>a:2"),
        (",a,b,total / a,0,1,1 / b,2,0,2", "a>b:1 b>a:2"),
        ("from,to,weight / a,b,3 / b,c,4 / Total,Total,7", "a>b:3 b>c:4"),
        # Other conventions.
        ("a -> b 3 / b -> c 4", "a>b:3 b>c:4"),
        ("# Undirected graph: x.txt / 1\t2 / 1\t3", "1>2:1 2>1:1 1>3:1 3>1:1"),
        ("# Undirected graph: x.txt / 1\t2 / 2\t1", "1>2:1 2>1:1"),
        ('*vertices 2 / 1 "a \\"b\\" c" 0.0 / 2 "C:\\" / *arcs / 1 2 3', 'a "b" c>C:\\:3'),
    ],
)
def test_what_leaves_no_doubt_is_read(tmp_path, text, arcs):
    assert described(read(saved(tmp_path, text))) == arcs


@pytest.mark.parametrize(
    ("text", "advice", "options", "arcs"),
    [
        (
            "0,1,2 / 10,11,5 / 11,12,7 / 12,10,9 / 10,12,1",
            "--header yes",
            {"header": True},
            "10>11:5 11>12:7 12>10:9 10>12:1",
        ),
        (
            "Land,Partner,2019 / Peru,Chad,3 / Chad,Mali,4",
            "--header yes",
            {"header": True},
            "Peru>Chad:3 Chad>Mali:4",
        ),
        ("2019,giver,taker / 3,FR,DE / 4,DE,IT", "--tail", ENDS_SECOND, "FR>DE:3 DE>IT:4"),
        ("km,Bus A,Bus B / 9,1,2 / 4,2,3", '--tail "Bus A"', ENDS_SECOND, "1>2:9 2>3:4"),
        ("giver,taker,7 / 1,2,3 / 2,1,4", "--header yes", {"header": True}, "1>2:3 2>1:4"),
        ("1,7,8,5 / 2,8,9,6 / 3,9,7,4", "--tail 2 --head 3", ENDS_SECOND, "7>8:5 8>9:6 9>7:4"),
        (
            "0,7,8 / 1,8,9 / 2,9,7 / 3,7,9",
            "--tail 2 --head 3",
            ENDS_SECOND,
            "7>8:1 8>9:1 9>7:1 7>9:1",
        ),
        ('"1" 1 2 / "2" 2 3', "--tail 2 --head 3", ENDS_SECOND, "1>2:1 2>3:1"),
        ("e1,a,b,3 / e2,b,c,4", "--tail 2 --head 3", ENDS_SECOND, "a>b:3 b>c:4"),
        ("9,a,b / 4,b,c", "--tail 2 --head 3", ENDS_SECOND, "a>b:9 b>c:4"),
        (
            "Seg,p,q / 1,7,8 / 2,8,9 / 3,9,7 / 4,7,9",
            '--tail "p" --head "q"',
            {"tail": "p", "head": "q"},
            "7>8:1 8>9:1 9>7:1 7>9:1",
        ),
        ("a pp b / c pp d", "--tail 1 --head 3", {"tail": 1, "head": 3}, "a>b:1 c>d:1"),
        ("1 pp 2 / 2 pp 3", "--tail 1 --head 3", {"tail": 1, "head": 3}, "1>2:1 2>3:1"),
        ("a,b,c / 0,1,0 / 0,0,4 / 5,0,0", "--format matrix", MATRIX, "a>b:1 b>c:4 c>a:5"),
        ("s,t,1 / t,1,5 / 1,2,4", "--format edgelist", EDGE_LIST, "s>t:1 t>1:5 1>2:4"),
        ("v,1,2 / 1,2,5 / 2,3,4", "--format edgelist", EDGE_LIST, "v>1:2 1>2:5 2>3:4"),
        (",V1,V2 / 1,3,1 / 2,0,0", "--format matrix", MATRIX, "1>1:3 1>2:1"),
        (
            ",0,1,2 / 0,0,1,5 / 1,1,2,7 / 2,2,0,9",
            "--format edgelist",
            EDGE_LIST,
            "0>1:5 1>2:7 2>0:9",
        ),
        ("from,b,c / a,1,2 / b,0,3", "--format matrix", MATRIX, "a>b:1 a>c:2 b>c:3"),
        (",a,b / a,0,1 / x,2,0", 'row "x" has no column', MATRIX, "a>b:1 x>a:2"),
        ("from,x,y / a,1,2 / b,0,3", "--format matrix", MATRIX, "a>x:1 a>y:2 b>y:3"),
        ("from,2,3 / 1,5,6 / 2,0,8", "--format matrix", MATRIX, "1>2:5 1>3:6 2>3:8"),
        ("target,b,c / source,, / a,1,2 / b,,3", "--format matrix", MATRIX, "a>b:1 a>c:2 b>c:3"),
        ("a\tb\t1.200 / b\tc\t950", "--decimal comma", {"decimal": "comma"}, "a>b:1200 b>c:950"),
        ("4 3 / 1 2 / 2 3 / 3 4", "--skip 1", {"skip": 1}, "1>2:1 2>3:1 3>4:1"),
        ("# note / 4 3 / 1 2 / 2 3 / 3 4", "--skip 2", {"skip": 2}, "1>2:1 2>3:1 3>4:1"),
        ("3 3 0 / 0 1 5 / 1 2 6 / 2 1 7", "--skip 1", {"skip": 1}, "0>1:5 1>2:6 2>1:7"),
    ],
)
def test_following_the_advice_gives_the_right_instance(tmp_path, text, advice, options, arcs):
    path = saved(tmp_path, text)
    refusal(path, advice)
    assert described(read(path, **options)) == arcs


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("# a / b 2.5 / # b / c 4", "LGL"),
        ("#x.py / # GMT Mon Dec 21 07:51:14 2026 / # / 0 1 2 / 1 0 2", "adjacency lists"),
        ("1 A / 2 B / # / 1 2", "TGF"),
        ("a <- b 1 x / b <- c 2 y", "tail -> head"),
        ("a -> b -> c", "several heads"),
        ("a -> b, c / b -> c, d", "several heads"),
        ('{"format": "bbranching-certificate", "version": 1}', "bbranching verify"),
    ],
)
def test_another_format_is_no_edge_list(tmp_path, text, words):
    refusal(saved(tmp_path, text), words)


@pytest.mark.parametrize(
    ("text", "m", "note"),
    [
        ("0,a,b / 1,b,c", 2, "column 1 numbers the rows"),
        ("a,b,1,9", 1, "not used: column 4"),
        ("from,to,date / a,b,2024-01-02", 1, 'not used: column "date"'),
    ],
)
def test_a_column_that_is_passed_over_gets_a_note(tmp_path, text, m, note):
    instance = read(saved(tmp_path, text))
    assert instance.m == m
    assert note in "\n".join(instance.notes)


def test_an_option_outranks_a_comment(tmp_path):
    assert read(saved(tmp_path, "# Undirected graph / 1 2"), undirected=False).m == 1


def test_column_numbers_in_a_workbook(tmp_path):
    path = save(tmp_path, workbook({"A": [[0, 1, 2], ["a", "b", 5]]}))
    assert described(read(path)) == "a>b:5"


@pytest.mark.parametrize("width", [2, 3])
def test_a_long_frame_with_no_names(tmp_path, width):
    rows = np.random.default_rng(1).integers(100, 130, (200, width))
    arcs = [(str(u), str(v), w[0] if w else 1) for u, v, *w in rows.tolist()]
    frame, path = pd.DataFrame(rows), tmp_path / "frame.csv"
    frame.to_csv(path)
    assert arcs_of(read(path)) == arcs
    frame.to_csv(path, index=False)
    refusal(path, "--header yes")
    assert arcs_of(read(path, header=True)) == arcs
    frame.to_csv(path, header=False)
    refusal(path, "--tail 2 --head 3")
    assert arcs_of(read(path, **ENDS_SECOND)) == arcs


def test_the_margins_of_a_pivot_table(tmp_path):
    arcs = pd.DataFrame({"from": list("abca"), "to": list("bcac"), "km": [1, 2, 3, 4]})
    pivot = arcs.pivot_table("km", "from", "to", margins=True)
    pivot.to_csv(tmp_path / "pivot.csv")
    assert described(read(tmp_path / "pivot.csv")) == "a>b:1 a>c:4 b>c:2 c>a:3"
    with pytest.raises(InputError, match="totals"):
        Instance.from_dataframe(pivot)


def ordinary_ends(rng, n):
    scattered = [(rng.randrange(n), rng.randrange(n)) for _ in range(rng.randint(1, 2 * n))]
    cycle = [(v, (v + 1) % n) for v in range(n)]
    parents = [(v, rng.randrange(v)) for v in range(1, n)]
    return rng.choice([scattered, scattered, sorted(scattered), cycle, cycle[:-1], parents])


def test_ordinary_lists_need_no_option(tmp_path):
    rng = random.Random(5)
    for _ in range(1000):
        n, delimiter = rng.randint(2, 12), rng.choice(",;\t |")
        labels = rng.choice([range(n), range(1, n + 1), "abcdefghijkl"])
        places = rng.choice([None, 0, 0, 0, 1, 2, 4, 4 if delimiter == ";" else 3])
        rows = [[str(labels[u]), str(labels[v])] for u, v in ordinary_ends(rng, n)]
        if places is not None:
            rows = [[*row, f"{rng.uniform(-2, 12):.{places}f}"] for row in rows]
        header = rng.choice([[], [], [["from", "to", "km"][: len(rows[0])]]])
        text = "\n".join(map(delimiter.join, header + rows))
        arcs = [(u, v, Fraction(w[0]) if w else 1) for u, v, *w in rows]
        assert arcs_of(read(save(tmp_path, text))) == arcs, text
