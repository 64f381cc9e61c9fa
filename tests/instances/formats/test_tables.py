"""Delimited files as people save them: read rightly, or refused with the option that settles it."""

import bz2
import csv
import gzip
import io
import lzma
import math
import random
import sys
from fractions import Fraction

import pytest
from reading_support import arcs_of, refusal, save

from bbranching.instances.formats.read import read
from bbranching.instances.formats.tables.numerals import parse_column
from bbranching.instances.formats.tables.records import records, regular_columns

pytestmark = pytest.mark.filterwarnings("ignore::bbranching.instances.InputWarning")

CLEAN = "tail,head,weight\nZürich,Bern,1234.5\nBern,New York,-2\nNew York,Zürich,0.25\n"
ARCS = [
    ("Zürich", "Bern", Fraction(2469, 2)),
    ("Bern", "New York", -2),
    ("New York", "Zürich", Fraction(1, 4)),
]
BODY = CLEAN.split("\n", 1)[1]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")

SAME = {
    "clean": CLEAN,
    "no header": BODY,
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "cp1252": CLEAN.encode("cp1252"),
    "one cp1252 byte": CLEAN.encode().replace("ü".encode(), b"\xfc", 1),
    "decomposed accent": CLEAN.replace("ü", "u\u0308", 1),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "mac line ends": CLEAN.replace("\n", "\r"),
    "doubled line ends": CLEAN.replace("\n", "\r\r\n"),
    "decimal commas": GERMAN,
    "decimal commas, no header": GERMAN.split("\n", 1)[1],
    "thousands points": GERMAN.replace("1234", "1.234"),
    "thousands spaces": GERMAN.replace("1234", "1\u202f234"),
    "thousands commas": CLEAN.replace("1234.5", '"1,234.5"'),
    "typographic minus": CLEAN.replace("-", "−"),
    "exponents": CLEAN.replace("1234.5", "1.2345E+03").replace("0.25", "1/4"),
    "sep line": "sep=;\n" + GERMAN,
    "spaces": CLEAN.replace(",", " , "),
    "commas and tabs": BODY.replace(",", ",\t"),
    "quotes": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines()),
    "quotes and spaces": CLEAN.replace(",New York,", ', "New York" ,'),
    "space-separated": CLEAN.replace(",", "  ").replace("New York", '"New York"'),
    "empty rows": "\n" + CLEAN.replace("\n", "\n,,\n \n"),
    "empty last column": CLEAN.replace("\n", ",\n"),
    "comments": '# a 5" disk, b, c\n' + CLEAN.replace("-2\n", "-2\n% so, far, 1\n// more\n"),
    "title": "Flights, by route\n\n" + CLEAN,
    "padded title": "Flights 2024;;\n;;\n" + GERMAN,
    "title, no header": "Flights of 2024\n" + BODY,
    "export details": "Exported from,Bern\nRows,3\n\n" + CLEAN,
    "group names": "Route,,Amount\n" + CLEAN,
    "title over unusual names": "Flights\nhere,there,km\n" + BODY,
    "total": CLEAN + "Total,,1232.75\n",
    "joined files": CLEAN.replace("-2\n", "-2\ntail,head,weight\n"),
    "code fence": f"```csv\n{CLEAN}```\n",
    "markdown": "| tail | head | weight |\n|---|---|--:|\n"
    + "".join(f"| {line.replace(',', ' | ')} |\n" for line in BODY.splitlines()),
    "reversed": "".join(",".join(line.split(",")[::-1]) + "\n" for line in CLEAN.splitlines()),
    "header in a comment": "# Weight,To,From\n"
    + "".join(",".join(line.split(",")[::-1]) + "\n" for line in BODY.splitlines()),
    "capitals": CLEAN.replace("tail,head,weight", "SOURCE ,Target,Weight (kg)"),
    "compound names": CLEAN.replace("tail,head,weight", "from_city,toCity,km"),
    "unusual names": CLEAN.replace("tail,head,weight", "here,there,km"),
    "pandas index": ",here,there,km\n"
    + "".join(f"{i},{x}\n" for i, x in enumerate(BODY.splitlines())),
    "row ids": "id,here,there,km\n"
    + "".join(f"{i + 1},{x}\n" for i, x in enumerate(BODY.splitlines())),
    "row names of R": "from,to,km\n"
    + "".join(f"{i + 1},{x}\n" for i, x in enumerate(BODY.splitlines())),
    "more columns": "from,to,cost,date,note\n" + BODY.replace("\n", ",2024-01-02,ok\n"),
    "cost and year": "from,to,cost,year\n" + BODY.replace("\n", ",2024\n"),
}


@pytest.mark.filterwarnings("error::bbranching.instances.InputWarning")
@pytest.mark.parametrize("name", SAME)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, name):
    assert arcs_of(read(save(tmp_path, SAME[name]))) == ARCS


@pytest.mark.parametrize(
    ("text", "arcs"),
    [
        ("a,b\nb,c\n", "a b 1|b c 1"),
        ("a,b\nc,d\n", "a b 1|c d 1"),
        ("Ann,Bob\nBob,Eve\n", "Ann Bob 1|Bob Eve 1"),
        ("a,b\n", "a b 1"),
        ("u,v\n1,2\n", "1 2 1"),
        ("s,t,3\nt,s,4\n", "s t 3|t s 4"),
        ("s t\nt w\nw s\n", "s t 1|t w 1|w s 1"),
        ("a,b\nu,v\ns,t\n", "a b 1|u v 1|s t 1"),
        ("r,a\nu,v\na,u\n", "r a 1|u v 1|a u 1"),
        ("r,a\n\nu,v\na,u\n", "r a 1|u v 1|a u 1"),
        ("the,cat\nfrom,to\ncat,from\n", "the cat 1|from to 1|cat from 1"),
        ("source,sink\nsource,a\n", "source sink 1|source a 1"),
        ("start,end\nstart,mid\nmid,end\n", "start end 1|start mid 1|mid end 1"),
        ("a,b\nb,1\n1,2\n", "a b 1|b 1 1|1 2 1"),
        ("a,b\nc,d\nd,1\n", "a b 1|c d 1|d 1 1"),
        ("a,b,weight\na,b,2\n", "a b 2"),
        ("1st,2nd,weight\na,b,2\n", "a b 2"),
        ("from,to,2024\na,b,2\n", "a b 2"),
        ("0,1,2\n1,2,5\n2,0,3\n", "0 1 2|1 2 5|2 0 3"),
        ("0 1 2\n1 2 5\n2 1 3\n", "0 1 2|1 2 5|2 1 3"),
        ("1,2,3,99\n2,1,4,98\n", "1 2 3|2 1 4"),
        ("1 2 1,5\n2 1 2,5\n", "1 2 3/2|2 1 5/2"),
        ("1\t2 3\n2  1\t\t4 # note\n", "1 2 3|2 1 4"),
        ("# Nodes: 2 Edges: 1\n# FromNodeId\tToNodeId\n1\t2\n", "1 2 1"),
        ("#nodes 2\n1 2\n", "1 2 1"),
        ("# edges from source to target\na b 1 2 3\n", "a b 1"),
        ("Gate 1,Gate 2\nGate 2,Gate 1\n", "Gate 1,Gate 2,1|Gate 2,Gate 1,1"),
        ("New York\tLos Angeles\t3\n", "New York,Los Angeles,3"),
        (
            "from\tto\nNew York\tSan Jose\nSan Jose\tEl Paso\n",
            "New York,San Jose,1|San Jose,El Paso,1",
        ),
        ("#py,#go,3\n#go,c,1\n# note\n", "#py #go 3|#go c 1"),
        ('tail,head\n"#1",b\n', "#1 b 1"),
        ("tail,head,weight\n01,1,1.234\nNA,1.0,5\n", "01 1 617/500|NA 1.0 5"),
        ("tail;head;weight\na;b;1,234\nb;a;0,5\n", "a b 617/500|b a 1/2"),
        ("tail,head,carrier\na,b,LX\n", "a b 1"),
        ("tail,head,id\na,b,7\n", "a b 1"),
        ("Source,Target,Type,Weight\na,b,Undirected,2\nb,c,Directed,3\n", "a b 2|b a 2|b c 3"),
        ("1,2.0,5\n2,1.0,6\n", "1 2 5|2 1 6"),
        ("#,from,to,km\n1,a,b,5\n", "a b 5"),
        ("b,a,\n0,0,a\n2,inf,b\n", "a b 0|b b 2"),
        ("tail,head,weight\n", ""),
    ],
)
def test_what_is_not_ambiguous_is_read(tmp_path, text, arcs):
    rows = [arc.split("," if "," in arc else " ") for arc in arcs.split("|") if arc]
    assert arcs_of(read(save(tmp_path, text))) == [(u, v, Fraction(w)) for u, v, w in rows]


@pytest.mark.parametrize(
    ("content", "words", "options", "first"),
    [
        ('a,b,"1,234"\n', "line 1|1234|--decimal", {"decimal": "point"}, ("a", "b", 1234)),
        ("a;b;1,500\n", "--decimal", {"decimal": "comma"}, ("a", "b", 1.5)),
        ("a;b;1.500\nb;a;7\n", "--decimal", {"decimal": "comma"}, ("a", "b", 1500)),
        ("from,to,km,min\na,b,1,2\n", '"km", "min"|--weight', {"weight": "min"}, ("a", "b", 2)),
        ("from,to,cost,capacity\na,b,1,2\n", "--weight", {"weight": 4}, ("a", "b", 2)),
        ("from,to,weight,weight\na,b,1,2\n", "--weight", {"weight": "4"}, ("a", "b", 2)),
        ("from,to,price\na,b,$5\n", 'line 2|"$5"|--weight none', {"weight": "none"}, ("a", "b", 1)),
        (
            "from,to,w\na,b,\nb,a,2\n",
            "line 2|empty|--missing-weight",
            {"missing_weight": 0},
            ("a", "b", 0),
        ),
        ("a,b,NaN\nc,d,2\n", "line 1|NaN", {"missing_weight": "skip"}, ("c", "d", 2)),
        ("a,b,\nc,d,2\n", "line 1|empty", {"missing_weight": "0.5"}, ("a", "b", 0.5)),
        ("Person,Friend\nAnn,Bob\n", "line 1|--header", {"header": True}, ("Ann", "Bob", 1)),
        ("#a,b,3\nb,c,1\n", "line 1|--comments", {"comments": False}, ("#a", "b", 3)),
        ("1,2,1\n#2,3,1\n", "line 2|--comments", {"comments": True}, ("1", "2", 1)),
        ("3 7\n1 2 5\n2 3 6\n", "line 1|--skip", {"skip": 1}, ("1", "2", 5)),
        ("3 4\n1 2\n2 3\n3 1\n1 3\n", "line 1|--skip", {"skip": 1}, ("1", "2", 1)),
        ("a\tGate 2\nb\tGate 3\n", "--delimiter", {"delimiter": "tab"}, ("a", "Gate 2", 1)),
        ("u,v\nv,w\n", "--header", {"header": False}, ("u", "v", 1)),
        ("s,t\na,b\n", "--header", {"header": False}, ("s", "t", 1)),
        ("#,b,3\nb,c,1\n", "--comments", {"comments": False}, ("#", "b", 3)),
        ("#N/A,2,3\n2,3,1\n", "--comments", {"comments": True}, ("2", "3", 1)),
        ("a:b:3\n", "--delimiter", {"delimiter": ":"}, ("a", "b", 3)),
        (
            "km,here,there\n3,a,b\n4,b,a\n",
            "--tail",
            {"tail": "here", "head": "there"},
            ("a", "b", 3),
        ),
        (
            "line,here,there,km\nS1,a,b,1\nS2,b,a,2\n",
            "--tail",
            {"tail": "here", "head": 3},
            ("a", "b", 1),
        ),
        (
            "Омск,Тверь,3\n".encode("cp1251"),
            "--encoding",
            {"encoding": "cp1251"},
            ("Омск", "Тверь", 3),
        ),
        ("0,1,2\n1,0,3\n2,3,0\n", "--format", {"format": "matrix"}, ("1", "2", 1)),
        (",x,y\na,1,2\nb,3,4\n", "--format", {"format": "matrix"}, ("a", "x", 1)),
    ],
)
def test_an_ambiguity_is_refused_and_its_option_settles_it(
    tmp_path, content, words, options, first
):
    path = save(tmp_path, content)
    refusal(path, words)
    assert read(path, **options).arc(0) == first


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "empty"),
        ("# only\n# comments\n", "comments"),
        ("a,b,oops\nb,c,1\n", "line 1|oops"),
        ("a,b,1\nb,c,oops\nc,d,2\n", "line 2|oops"),
        ("a,b,1\nb,c,1e999999999\n", "line 2|digits"),
        ("a,b,1\nb,c,1/0\n", "line 2|zero"),
        ("a,b,1\nb,c,1_000\n", "line 2|1_000"),
        ("a,b,1\nb,c\nc,d,2\n", "line 2|2 cells"),
        ("a,b\nb,c,1\nc,d,2\n", "line 2|3 cells"),
        ("a b\nb c 1\nc d 2\n", "line 2|3 cells"),
        ("from,to,w\na,b,1,5\nb,c,2,5\n", "line 2|4 cells"),
        ("from,to,w\n1,2,1,5\n2,3,2,5\n", "line 2|4 cells"),
        ("from,to,w,note\na,b,1\nb,c,2\n", "line 2|3 cells"),
        ("from,to,w\n\n# c\n,b,1\n", "line 4|tail is empty"),
        ("from,to,km\na,b,1\nb,c,n/a\nc,d,?\n", "line 3|n/a"),
        ("from,to,km\na,b,one\nb,c,two\nc,d,3\n", "line 2|one"),
        ('from,to,w,note\na,b,1,"x\nb,c,2,y\n', "line 2|quote"),
        ('from,to,w\n"a\nb",c,1\nc,d,x\n', "line 4"),
        ("a;b;1,5\nb;a;2.5\n", "line 2|one way"),
        ("a,b\0,1\n", "line 1|NUL"),
        (gzip.compress(CLEAN.encode())[:-9], "cut off"),
        (CLEAN.encode("utf-16")[:-1], "cut off"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, content, words):
    refusal(save(tmp_path, content), words)


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    refusal(tmp_path / "absent.csv", "cannot read")
    refusal(tmp_path, "cannot read")


def test_an_unknown_column_lists_the_known_ones(tmp_path):
    refusal(save(tmp_path, CLEAN), '"cost"|"tail", "head", "weight"', weight="cost")


def test_closed_standard_input_is_one_line(monkeypatch, run):
    monkeypatch.setattr(sys, "stdin", None)
    status, _, err = run("solve", "-")
    assert (status, err.count("\n")) == (2, 1)
    assert "standard input is closed" in err


def test_standard_input(monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(gzip.compress(CLEAN.encode())))
    monkeypatch.setattr(sys, "stdin", stream)
    assert arcs_of(read("-")) == ARCS


def test_notes_say_what_was_taken(tmp_path):
    notes = "\n".join(
        read(save(tmp_path, SAME["unusual names"].encode("cp1252")), undirected=True).notes
    )
    for words in ('"here" to column "there"', '"km"', "3 undirected edges", "Windows-1252"):
        assert words in notes


def test_a_group_column_is_no_weight(tmp_path):
    instance = read(
        save(tmp_path, "from,to,line,km\na,c,7,1\nb,c,7,2\nd,c,,3\n"), b=3, group="line"
    )
    assert list(instance.weights) == [1, 2, 3]
    assert [instance.entering_rank(arcs) for arcs in ([0, 1], [0, 2])] == [1, 2]


def test_whatever_the_csv_module_writes_is_read_back(tmp_path):
    rng = random.Random(1)
    for _ in range(400):
        labels = [
            "x" + "".join(rng.choices("ab ,;|\t\"'#é\n", k=rng.randint(0, 4))) + "y"
            for _ in range(4)
        ]
        arcs = [(*rng.choices(labels, k=2), rng.randint(-9, 9)) for _ in range(rng.randint(1, 6))]
        text = io.StringIO()
        quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC])
        writer = csv.writer(text, delimiter=rng.choice(",;\t|"), quoting=quoting)
        writer.writerows([("tail", "head", "weight"), *arcs])
        assert arcs_of(read(save(tmp_path, text.getvalue()))) == arcs, text.getvalue()


def test_the_bulk_splitter_agrees_with_the_careful_one():
    rng, agreed = random.Random(2), 0
    cells = ["a", "b", "12", "", " ", "a b", '"a"', '"a,b"', '""', 'a"', '"', "#", '"#a"', "é\xa0"]
    for _ in range(20_000):
        delimiter, width = rng.choice(", \t"), rng.randint(1, 3)
        rows = [
            rng.choices(cells, k=width + (rng.random() < 0.1)) for _ in range(rng.randint(1, 3))
        ]
        text = "\n".join(map(delimiter.join, rows))
        if columns := regular_columns(text, delimiter):
            careful = [(row.cells, row.remark) for row in records(text, delimiter)]
            assert [(list(row), False) for row in zip(*columns, strict=True)] == careful, text
            agreed += 1
    assert agreed > 1000


def test_columns_of_numbers_are_exact_and_in_lowest_terms():
    rng = random.Random(3)

    def digits():
        return "".join(rng.choices("0123456789", k=rng.choice([1, 1, 2, 3, 9, 17, 18, 19, 30])))

    forms = ["{}", "-{}", "{}.{}", "-.{}", "{}.", "+{}", "{}e-7", "{}/1{}", "0.0", "{}.50"]
    for _ in range(3000):
        used = rng.sample(forms, rng.randint(1, 3))
        cells = [rng.choice(used).format(digits(), digits()) for _ in range(rng.randint(1, 4))]
        values, expected = parse_column(cells, str), list(map(Fraction, cells))
        assert list(values) == expected, cells
        assert values.scale == math.lcm(*(value.denominator for value in expected))
