"""A file is read as it is meant and in silence, or a message names an option that makes it so.

In the tables below, " / " is a line break, and an arc is written like ``a>b:5``.
"""

import io
import re
import zipfile

import pytest
from reading_support import described, keywords, refusal, save, saved, with_warnings, workbook
from support import DATA, needs_data

import bbranching as bb
from bbranching.instances import InputError
from bbranching.instances.formats.read import read

PATH = "A>B:9 B>C:7"
MATRIX = "A>B:9 A>C:1 B>A:2 B>C:7 C>A:5 C>B:3"

PLAIN = [
    *[
        (f"{form.format('A', 'B', 9)} / {form.format('B', 'C', 7)}", PATH)
        for form in """
            {} -> {}, {}|{}->{} {}|{} -> {}: {}|({},{}) {}|{},{} {}|{} → {} ({})|- {} => {} = {}
            |('{}', '{}', {}),|({}, {}): {}|{} to {} {}|{}>{} {}|{};{} {}|{}:{} {}|{} {}: {}
            |{} {},{}|{},{}\t{}|{}: {}, {}|{1} <- {0} {2}|{0} --{2}--> {1}|{0}-{2}->{1}
            |"({}, {})",{}|{} -> {} [weight={}];|w({},{}) = {}|arc({},{},{}).|{} -> {} - {}
            |{} -> {} with weight {}|{}->{},{}
        """.replace("\n            ", "")
        .strip()
        .split("|")
    ],
    ("arc,cost / A->B,9 / B->C,7", PATH),
    ("Edges: / A -> B, 9 / # a note / B->C 7", PATH),
    ("1 -> 2 1,5 / 1 -> 3 2,5", "1>2:3/2 1>3:5/2"),
    ("1->2,9 / 1->3,7", "1>2:9 1>3:7"),
    ("Gate 1 -> Gate 2 / Gate 1 -> Gate 3", "Gate 1>Gate 2:1 Gate 1>Gate 3:1"),
    ("New York,Reno 9 / Reno,New York 7", "New York>Reno:9 Reno>New York:7"),
    ("n-1->n-2 / n-1->n-3", "n-1>n-2:1 n-1>n-3:1"),
    ("v -> w / w -> x", "v>w:1 w>x:1"),
    ("(1,2) / (2,3)", "1>2:1 2>3:1"),
    ("(0,0) (0,1) 3 / (0,1) (1,1) 4", "(0,0)>(0,1):3 (0,1)>(1,1):4"),
    ("from,to / Hub,Gate 2 / Hub,Gate 3", "Hub>Gate 2:1 Hub>Gate 3:1"),
    ("from,to,w / a->b,b->c,3", "a->b>b->c:3"),
    *[
        (f"A,B,9 / B,C,7 / {total}", PATH)
        for total in [
            "Total,-,16",
            "TOTAL:,all,16 / Average,-,8",
            ",Sum,16",
            ",,16",
            "Yhteensä,-,16",
            "Total,weight,16",
            "Grand total,n/a,16.0",
            "Итого,—,16",
            "Total,2 arcs,99",
        ]
    ],
    ("from,to,w / A,B,9 / A Total,,9 / B,C,7 / B Total,,7 / Grand Total,,16", PATH),
    ("Total,BP,3 / BP,Eni,4 / Eni,Total,9", "Total>BP:3 BP>Eni:4 Eni>Total:9"),
    ("a,b,1 / c,d,2 / e,f,3", "a>b:1 c>d:2 e>f:3"),
    ("A,0,9,1 / B,2,0,7 / C,5,3,0", MATRIX),
    ("A,0,9,1 / B,2,0,7 / C,5,3,0 / Total,7,12,8", MATRIX),
    ("A;-;9;1 / B;2;-;7 / C;5;3;-", MATRIX),
    ("0,9,1,A / 2,0,7,B / 5,3,0,C", MATRIX),
    ("3 / A,0,9,1 / B,2,0,7 / C,5,3,0", MATRIX),
    ("from,B,C / A,9, / B,,7 / C,,", PATH, "--format matrix"),
    *[
        (f"{names},score / B,A,9 / C,B,7", PATH)
        for names in ("dependent,head", "descendant,ancestor", "Dep,Gov", "child_id,head_id")
    ],
    ("Flows, Europe, 2024 / from,to,weight / A,B,9 / B,C,7", PATH),
    ("source,target,SUID / A,B,71 / B,C,75", "A>B:1 B>C:1"),
    ("from,to,flight / A,B,LX12 / B,C,BA7", "A>B:1 B>C:1"),
    ("A,B,9,1700000000 / B,C,7,1700000500", PATH),
    ("4 3 / 1 2 5 / 2 3 6 / 3 4 7", "1>2:5 2>3:6 3>4:7"),
    ("4 / 3 / 0 1 5 / 1 2 6 / 2 3 7", "0>1:5 1>2:6 2>3:7"),
    ("3,2, / A,B,9 / B,C,7", PATH),
    ("2 / A B 9 / B C 7", PATH),
    ("2 / A,B,9 / B,C,7", PATH),
    ("3 / A, 0, 9, 1 / B, 2, 0, 7 / C, 5, 3, 0", MATRIX),
    ("3 2 / A B / B C", "A>B:1 B>C:1"),
    ("from,to / C++,C# / C,x' / x,-1 / 1,1.2 / 12,1-2", "C++>C#:1 C>x':1 x>-1:1 1>1.2:1 12>1-2:1"),
    ("from,to,w / NA,ZA,3 / ZA,BW,4", "NA>ZA:3 ZA>BW:4"),
]

# The file, the advice that its message gives, and the arcs once that is followed.
WARNED = [
    ("Rome,Bern 9 / Rome,Oslo 7", "--delimiter mixed", "Rome>Bern:9 Rome>Oslo:7"),
    ("Rome,Bern 9 / Rome,Oslo 7", "--labels exact", "Rome>Bern 9:1 Rome>Oslo 7:1"),
    ("a->b,b->c,3", "--labels exact", "a->b>b->c:3"),
    ("f(x,y,3", "--labels exact", "f(x>y:3"),
    ("A -> B@9 / B -> C@7", "--labels exact", "A>B@9:1 B>C@7:1"),
    ("AB 9 / BC 7", "--tail 1 --head 2", "AB>9:1 BC>7:1"),
    ("1,0.5 / 2,0.7", "--tail 1 --head 2", "1>0.5:1 2>0.7:1"),
    ("10,1,2 / 20,2,3 / 15,3,1", "--tail 2 --head 3", "1>2:10 2>3:20 3>1:15"),
    ("1,50,2 / 2,70,3 / 3,10,1", "--tail 1 --head 3", "1>2:50 2>3:70 3>1:10"),
    ("1,1,2 / 2,2,3 / 3,3,1", "--tail 2 --head 3", "1>2:1 2>3:1 3>1:1"),
    ("A,B,1,9 / B,C,5,7", "--weight 4", PATH),
    ("A,B,9,1 / B,C,7,5", "--weight 3", PATH),
    ("1,9,2,4 / 2,1,7,3 / 5,3,1,8 / 6,6,6,0", "--format matrix", None),
    ("word,head,p / B,A,9 / C,B,7", '--tail "head" --head "word"', PATH),
    ("node,parent,km / B,A,9 / C,B,7", '--tail "parent" --head "node"', PATH),
    ("node,parent,km / A,B,9 / B,C,7", '--tail "node" --head "parent"', PATH),
    ("head,relation,tail / A,is,B", '--tail "head" --head "tail"', "A>B:1"),
    ("parent,child / NULL,A / A,B", "--labels exact", "NULL>A:1 A>B:1"),
    *[
        (f"from,to,w / A,{label},9 / {slip},C,7", advice, f"A>{label}:9 {kept}>C:7")
        for label, slip in (
            ("East End", "East.End"),
            ("Bern", "BERN"),
            ("B", "b"),
            ("Bern", "Ｂｅｒｎ"),
            ("Zürich", "Zurich"),
            ("St. Paul", "St-Paul"),
            ("O'Hare", "OHare"),
            ("node 1", "node_1"),
            ("7", "007"),
            ("7", "7.0"),
            ("100000", "1e+05"),
        )
        for advice, kept in (("--labels merge", label), ("--labels exact", slip))
    ],
    (
        'graph [ directed 1 node [ id 0 label "Bay" ] node [ id 1 label "bay" ] / '
        "edge [ source 0 target 1 ] ]",
        "--labels merge",
        "Bay>Bay:1",
    ),
    ("A,B,9 / B,C,7 / Network,cost,16", "--totals yes", PATH),
    ("A,B,9 / B,C,7 / Network,cost,16", "--totals no", f"{PATH} Network>cost:16"),
    ("A,B,9 / A,Total,9 / B,C,7 / B,Total,7", "--totals yes", PATH),
    ("1,2 / 2,3 / Total,2", "--totals yes", "1>2:1 2>3:1"),
    (",A,B,Sum / A,0,9,5 / B,7,0,5 / Sum,5,5,5", "--totals yes", "A>B:9 B>A:7"),
    (",A,B,All of it / A,0,9,9 / B,7,0,7 / All of it,7,9,16", "--totals yes", "A>B:9 B>A:7"),
    ("Flows, Europe, 3 / from,to,weight / A,B,9 / B,C,7", "--skip 1", PATH),
    ("Flows, Europe / from,to / A,B", "--skip 1", "A>B:1"),
    ("A,B / from,to / B,C / C,D", "--skip 1", "B>C:1 C>D:1"),
    ("0,1,2 / 0,1,5 / 1,2,7", "--header yes", "0>1:5 1>2:7"),
    ("0,1,2 / 0,1,5 / 1,2,7", "--header no", "0>1:2 0>1:5 1>2:7"),
    ("Land,Partner,0 / Peru,Chad,3", "--header yes", "Peru>Chad:3"),
    ("3 2 / 2 1 / 1 3", "--skip 1", "2>1:1 1>3:1"),
    ("3 2 / 2 1 / 1 3", "--header no", "3>2:1 2>1:1 1>3:1"),
    ("5 2 / A B 9 / B C 7", "--skip 1", PATH),
    ("# Nodes: 30 Edges: 200 / 1 2", "--comments yes", "1>2:1"),
    ("# each unordered pair of nodes is saved once / 1 2", "--undirected", "1>2:1 2>1:1"),
    (",A,B,C / a,0,9,1 / b,2,0,7 / c,5,3,0", "--labels merge", MATRIX.lower()),
    (",A,B,Cx / A,,9, / B,,,7 / C,,,", "--labels exact", "A>B:9 B>Cx:7"),
    (",8,5 / 8,,4 / 5,4,", "--format matrix --header no", "1>2:8 1>3:5 2>1:8 2>3:4 3>1:5 3>2:4"),
    (",A,B,C / A,0,, / B,8,0, / C,5,4,0", "--undirected", "B>A:8 A>B:8 C>A:5 A>C:5 C>B:4 B>C:4"),
    (",A,B,C / A,0,, / B,8,0, / C,5,4,0", "--directed", "B>A:8 C>A:5 C>B:4"),
    (",A,B,C / A,0,9, / B,0,0,7 / C,0,0,0", "--zeros no", PATH),
    ("2 / A 0 -1.0000 / B 3 0", "--no-arc none", "A>B:-1 B>A:3"),
]

REFUSED = [
    ("1-2 9 / 2-3 7", "--directed", "1>2:9 2>3:7"),
    ("A -- B: 9", "--undirected", "A>B:9 B>A:9"),
    ("{A, B} 9", "--undirected", "A>B:9 B>A:9"),
    ("0.5,1,2 / 0.7,2,3 / 1.5,3,1", "--tail 2 --head 3", "1>2:1/2 2>3:7/10 3>1:3/2"),
    ("1,0.5,2 / 2,7,3", "--tail 1 --head 3", "1>2:1/2 2>3:7"),
    ("z,p,q / 0.5,1,2 / 0.7,2,3", '--tail "p" --head "q"', "1>2:1/2 2>3:7/10"),
    ("A,1,9,1 / B,2,1,7 / C,5,3,1", "--format matrix", None),
    ("1,0,9,1 / 2,2,0,7 / 3,5,3,0", "--format matrix", None),
    ("A,0,9 / B,2,0", "--format matrix", "A>B:9 B>A:2"),
    ("3 / 0 9 0 / 0 0 7 / 0 0 0", "--format matrix", "1>2:9 2>3:7"),
    ("inf,8,0 / 5,inf,0 / 0,0,inf", "--format matrix", "1>2:8 2>1:5"),
    ("3 5 / A B 9 / B C 7", "--skip 1", PATH),
    ("Flows, Europe, 2024 / here,there,km / A,B,9 / B,C,7", "--skip 1", PATH),
    *[
        (f"from,to,{name} / A,B,{value} / B,C,{value}", "--weight none", "A>B:1 B>C:1")
        for name, value in (
            ("cost", "USD 9"),
            ("fee", "USD9"),
            ("fee", "9 dollars"),
            ("fee", "R$ 9"),
            ("time", "1:30"),
            ("duration", "1h 30m"),
            ("duration", "0 days 01:30:00"),
            ("range", "3-5"),
            ("price", "high"),
        )
    ],
    ("from,to,price,seats / A,B,USD 3,9 / B,C,USD 4,7", "--weight none", "A>B:1 B>C:1"),
]


@pytest.mark.parametrize("case", PLAIN, ids=lambda case: case[0])
def test_a_plain_reading_is_taken_in_silence(tmp_path, case):
    text, arcs, *options = case
    instance, warned = with_warnings(read, saved(tmp_path, text), **keywords("".join(options)))
    assert (described(instance), warned) == (arcs, "")


def entries(text):
    """The arcs of a square of numbers, perhaps after names, by the definition."""
    rows = [row.split(",") for row in text.split(" / ")]
    names = [row[0] if len(row) > len(rows) else i + 1 for i, row in enumerate(rows)]
    cells = [
        (u, v, w)
        for u, row in zip(names, rows, strict=True)
        for v, w in zip(names, row[-len(rows) :], strict=True)
    ]
    return " ".join(f"{u}>{v}:{w}" for u, v, w in cells if w != "0")


@pytest.mark.parametrize(("text", "advice", "arcs"), WARNED)
def test_a_doubt_is_a_warning_that_its_option_settles(tmp_path, text, advice, arcs):
    path = saved(tmp_path, text)
    assert advice in with_warnings(read, path)[1]
    instance, warned = with_warnings(read, path, **keywords(advice))
    assert (described(instance), warned) == (arcs or entries(text), "")


@pytest.mark.parametrize(("text", "advice", "arcs"), REFUSED)
def test_a_refusal_names_an_option_that_leads_to_the_right_arcs(tmp_path, text, advice, arcs):
    path = saved(tmp_path, text)
    refusal(path, advice)
    instance, warned = with_warnings(read, path, **keywords(advice))
    assert (described(instance), warned) == (arcs or entries(text), "")


@pytest.mark.parametrize("text", ["A,B,9 / from,to,weight / B,C,7", "A,B,9 / B,C,7x / C,A,5"])
def test_a_word_among_weights_is_no_reason_to_drop_them_all(tmp_path, text):
    with pytest.raises(InputError) as caught:
        read(saved(tmp_path, text))
    assert "line 2" in str(caught.value)
    assert "--weight none" not in str(caught.value)


def test_labels_on_one_side_of_a_matrix_are_named(tmp_path, run):
    path = saved(tmp_path, ",A,B,Cx / A,,2,5 / B,2,,4 / C,5,4,")
    for options in ([], ["--format", "matrix"]):
        outcome = run("solve", path, "--json", *options)
        (warning,) = outcome.report["warnings"]
        assert 'rows have "C"' in warning and 'columns have "Cx"' in warning
        assert outcome.err == f"warning: {warning}\n"


def test_a_line_of_counts_declares_isolated_vertices(tmp_path):
    assert read(saved(tmp_path, "5 2 / 1 2 9 / 2 4 7")).labels == ("1", "2", "4", "3", "5")
    assert read(saved(tmp_path, "4 2 / 0 1 9 / 1 2 7")).labels == ("0", "1", "2", "3")


@needs_data
def test_no_real_file_gets_a_warning():
    files = set(DATA.iterdir()) - {DATA / x for x in ("README.md", "expected.csv", "packings.csv")}
    assert len(files) > 10
    assert [with_warnings(read, path)[1] for path in files] == [""] * len(files)


@pytest.mark.parametrize(
    ("cells", "options", "total"),
    [
        (["1,5", 7.125], {}, "8.625"),
        (["1,5", 7.125], {"decimal": "comma"}, "8.625"),
        (["1.5", 7.125], {}, "8.625"),
        (["1.500,5", 7.125], {}, "1507.625"),
        (["1,500", 7.125], {"decimal": "comma"}, "8.625"),
        (["1,500", 7.125], {"decimal": "point"}, "1507.125"),
        (["0,5", 1.25e-7], {}, "0.500000125"),
    ],
)
def test_a_number_in_a_workbook_is_never_text(tmp_path, cells, options, total):
    arcs = [["from", "to", "w", "note"], ["a", "b", cells[0], "x\ny"], ["b", "c", cells[1]]]
    matrix = [[None, *"abc"], ["a", 0, cells[0], 0], ["b", 0, 0, cells[1]], ["c", 0, 0, 0]]
    for rows in (arcs, matrix):
        best = bb.solve(read(save(tmp_path, workbook({"A": rows})), **options))
        assert best.certificate["value"] == total


def with_stored(content, replacement):
    """The workbook with this in place of the empty value of each formula."""
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(result, "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb">(<f>.*?</f>)<v ?(/>|></v>)", replacement, old.read(name)))
    return result.getvalue()


@pytest.mark.parametrize("formula", ["=2+3", '=IF(A1="",0,5)'])
@pytest.mark.parametrize("header", [[], [["from", "to", "w"]]])
def test_a_formula_counts_only_by_a_calculated_value(tmp_path, header, formula):
    content = workbook({"A": [*header, ["a", "b", formula], ["b", "c", formula]]})
    refusal(save(tmp_path, content), "no stored value")
    refusal(save(tmp_path, with_stored(content, rb">\1<v>0</v>")), "no stored value")
    assert described(read(save(tmp_path, with_stored(content, rb">\1<v>5</v>")))) == "a>b:5 b>c:5"
    path = save(tmp_path, with_stored(content, rb' t="str">\1<v></v>'))
    assert described(read(path, missing_weight=1)) == "a>b:1 b>c:1"


@pytest.mark.parametrize(
    ("table", "options", "outcome"),
    [
        ("vertex,b,b1 / r,1,0 / a,1,1", [], 1),
        ("vertex,b1,capacity,b2 / r,0,1,0 / a,1,1,1", [], 2),
        ("vertex,b,first / r,1,0 / a,1,1", [], 1),
        ("vertex,b / r,0 / a,1", [], 1),
        ("vertex,a,b / r,0,0 / a,1,1", [], 2),
        ("vertex,b,b1 / r,1,0 / a,2,2", [], "--b-file"),
        ("vertex,b,b1 / r,1,0 / a,2,2", ["--b-file"], 1),
        ("vertex,d1,d2,total / r,0,0,0 / a,0,1,1", [], '"total"'),
        ("vertex,red,blue,sum / r,0,0,0 / a,0,1,1", [], '"sum"'),
        ("v,7 / r,0 / a,1", [], 'no vertex "v"'),
    ],
)
def test_only_the_parts_of_a_table_of_degrees_are_parts(tmp_path, run, table, options, outcome):
    graph, degrees = save(tmp_path, "r,a,1\nr,a,2\nr,a,3\n", "g.csv"), saved(tmp_path, table)
    options = [word for option in options for word in (option, degrees)]
    result = run("pack", graph, "--degrees", degrees, "--json", *options)
    if isinstance(outcome, int):
        assert result.report["k"] == outcome
    else:
        assert result.status == 2 and outcome in result.err
