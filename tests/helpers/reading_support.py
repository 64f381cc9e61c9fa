"""What the tests of the readers share."""

import argparse
import io
import shlex
import warnings
from fractions import Fraction

import openpyxl
import pytest

from bbranching.cli.inputs import add_input_options, reading_options
from bbranching.instances import InputError, InputWarning
from bbranching.instances.formats.read import read


def save(folder, content, name="graph.txt"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def arcs_of(instance):
    return [instance.arc(index) for index in range(instance.m)]


def refusal(path, words, call=read, **options):
    """Assert that the file is refused in one line that names it and has each of these words."""
    with pytest.raises(InputError) as caught:
        call(path, **options)
    message = str(caught.value)
    assert message.isprintable()
    for word in (path.name, *words.split("|")):
        assert word in message


def workbook(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


GML = """Creator "x"
graph [
  directed 1  # a comment
  node [ id 0 label "a&amp;]" graphics [ x 1 ] ]
  node [ id 1 label "b" ]
  node [ id 5 ]
  edge [ id 1 source 0 target 1 value 0.1 ]
  edge [ id 2 source 1 target 0 value -2 ]
]
"""
GRAPHML = """<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:y="y">
<key id="d0" for="edge" attr.name="Weight"><default>7</default></key>
<key id="d1" for="node" attr.name="weight"><default>8</default></key>
<graph edgedefault="directed">
<edge source="b" target="a"><data key="d0"> 0.1 </data>
<data key="d2"><y:edge source="a" target="a"/></data></edge>
<node id="a"/><node id="b"/><node id="c"/>
<edge source="a" target="c" directed="false"/>
</graph>
</graphml>
"""
NODE_LINK = """{"directed": true, "nodes": [{"id": 1}, {"id": [0, 1]}, {"id": "c"}],
"edges": [{"source": 1, "target": [0, 1], "key": 0, "weight": 0.1}]}
"""
PAJEK = """*Network x
*Vertices 3
2 "New York" 0.5 0.5
1 a
*Arcs
1 2 0.1
2 1 c Blue
*Edges :2 "both"
3 3 4
1 3 5
*Arcslist
3 1 2
*Partition p
*Vertices 3
1
1
2
"""

SAMPLES = {
    # The first word is the format; each file comes with its vertices and arcs.
    "edgelist": ('from,to,w\n"a",b,0.1\nb,a,-2\n', "a b | a>b:1/10 b>a:-2"),
    "matrix": (",a,b,c\na,0,2,0\nb,0.1,3,4\nc,0,5,0\n", "a b c | a>b:2 b>a:1/10 b>b:3 b>c:4 c>b:5"),
    "matrix with blanks": ("Name;b;a;c\na;0;0;\nb;-;1,5;\nc;;;\n", "a b c | a>b:0 b>a:3/2"),
    "matrix with no corner": ("a b\na 0 2\nb 2 0\n", "a b | a>b:2 b>a:2"),
    "tsplib": (
        "TYPE: ATSP\nDIMENSION: 2\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
        "EDGE_WEIGHT_SECTION\n9 0.1\n 0 9\nEOF\n",
        "1 2 | 1>2:1/10 2>1:0",
    ),
    "mtx": (
        "%%MatrixMarket matrix coordinate real symmetric\n% note\n3 3 2\n2 1 0.1\n3 3 0\n",
        "1 2 3 | 2>1:1/10 1>2:1/10 3>3:0",
    ),
    "mtx pattern": (
        "%%MatrixMarket matrix coordinate pattern general\n3 3 1\n2 1\n",
        "1 2 3 | 2>1:1",
    ),
    "dimacs": ("c roads\np sp 3 2\na 1 2 5\na 2 1 -1\n", "1 2 3 | 1>2:5 2>1:-1"),
    "dimacs edges": ("p edge 2 1\ne 1 2\n", "1 2 | 1>2:1 2>1:1"),
    "dimacs flow": ("p min 2 1\nn 1 4\na 1 2 0 9 3\n", "1 2 | 1>2:3"),
    "konect": ("% asym posweighted\n% 2 3 3\n2 1 5 98\n1 2 0.1 99\n", "1 2 3 | 2>1:5 1>2:1/10"),
    "konect undirected": ("% sym unweighted\n2\t1\n", "2 1 | 2>1:1 1>2:1"),
    "konect bipartite": ("% bip unweighted\n% 1 1 2\n1 1\n", "L1 R1 R2 | L1>R1:1 R1>L1:1"),
    "pajek": (
        PAJEK,
        "a New York 3 | a>New York:1/10 New York>a:1 3>3:4 a>3:5 3>a:5 3>a:1 3>New York:1",
    ),
    "pajek matrix": ("*vertices 2\n*matrix\n0 3\n0 1\n", "1 2 | 1>2:3 2>2:1"),
    "gml": (GML, "a&] b 5 | a&]>b:1/10 b>a&]:-2"),
    "gml undirected": (
        "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]",
        "1 2 | 1>2:1 2>1:1",
    ),
    "graphml": (GRAPHML, "a b c | b>a:1/10 a>c:7 c>a:7"),
    "json": (NODE_LINK, "1 (0, 1) c | 1>(0, 1):1/10"),
    "json of D3": (
        '{"directed": false, "nodes": [{"name": "a"}, {"name": "b"}], '
        '"links": [{"source": 1, "target": 0, "value": 2}]}',
        "a b | b>a:2 a>b:2",
    ),
    "networkx": (
        "a b {'weight': 0.1}\nb a {'note': \"it's }\", 'weight': Fraction(1, 3)}\n",
        "a b | a>b:1/10 b>a:1/3",
    ),
    "networkx grid": ("(0, 0) (0, 1) {}\n", "(0, 0) (0, 1) | (0, 0)>(0, 1):1"),
}


def saved(folder, text):
    """A file in which " / " stands for a line break."""
    return save(folder, text.replace(" / ", "\n") + "\n")


def described(instance):
    return " ".join(f"{u}>{v}:{Fraction(w)}" for u, v, w in arcs_of(instance))


def with_warnings(call, *arguments, **options):
    """The call's result, and the text of its input warnings."""
    with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
        result = call(*arguments, **options)
    return result, "\n".join(str(warning.message) for warning in caught)


def keywords(advice):
    """What ``read`` takes for these options, by way of the command line's own parser."""
    parser = argparse.ArgumentParser()
    add_input_options(parser, None)
    return vars(reading_options(parser.parse_args(shlex.split(advice))))
