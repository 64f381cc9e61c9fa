"""A small file of each further graph format, and ways to hold a reader to its word."""

import re
import shlex
from fractions import Fraction

from reading_support import SAMPLES, arcs_of

POINTS = """NAME: a NODE_COORD_SECTION
COMMENT: ends at EOF
TYPE: TSP
DIMENSION: 3
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
2 1.5 2.0e+00
1 0 0
3 -1 0
EOF
"""
EDGE_DATA = """TYPE : HCP
DIMENSION : 3
EDGE_DATA_FORMAT : ADJ_LIST
EDGE_DATA_SECTION
1 2 3 -1
2 1 -1
-1
EOF
"""
STP = """33D32945 STP File, STP Format Version 1.0

SECTION Comment
Name "one"
END

SECTION Graph
Nodes 4
Edges 1
Arcs 2
E 1 2 0.1
a 2 3 4  # one way
AA 3 1 5 6
END

SECTION Terminals
Terminals 1
Root 2
T 2
END

EOF
"""
LGF = r"""# a comment
@nodes
coordinates label
(1,2) "a b"
(3,4) caf\xc3\251
(5,6) c
@arcs
    label cost
"a b" c 0 0.1
c café 1 -2
@attributes
source c
"""
GEXF = """<?xml version="1.0" encoding="UTF-8"?>
<gexf xmlns="http://gexf.net/1.3" xmlns:viz="http://gexf.net/1.3/viz" version="1.3">
<graph defaultedgetype="directed">
<attributes class="node"><attribute id="0" title="weight" type="float"/></attributes>
<attributes class="edge">
<attribute id="0" title="km" type="integer"><default>7</default></attribute>
</attributes>
<nodes>
<node id="0" label="a"><attvalues><attvalue for="0" value="9"/></attvalues></node>
<node id="1" label="b"><nodes><node id="2"/></nodes></node>
</nodes>
<edges>
<edge id="5" source="0" target="1" weight="0.1"><viz:thickness value="3"/></edge>
<edge source="1" target="2" type="mutual">
<attvalues><attvalue for="0" value="8"/></attvalues></edge>
</edges>
</graph>
</gexf>
"""
DOT = """/* digraph { */ digraph "a graph" {
  graph [rankdir=LR]; node [weight=9]  // x -> y
  a:p:n -> "New " + "York" [weight=0.1, label=7]
  { edge [weight=-2] <<b>c</b>> -> { a; 1.5 } }
  1.5 -> a
}
"""

GRAPH_SAMPLES = SAMPLES | {
    "tsplib points": (POINTS, "1 2 3 | 1>2:3 2>1:3 1>3:1 3>1:1 2>3:3 3>2:3"),
    "tsplib edges": (EDGE_DATA, "1 2 3 | 1>2:1 2>1:1 1>3:1 3>1:1"),
    "pajek of two modes": ("*Vertices 3 1\n*Matrix\n4 5\n", "1 2 3 | 1>2:4 1>3:5"),
    "stp": (STP, "1 2 3 4 | 1>2:1/10 2>1:1/10 2>3:4 3>1:5 1>3:6"),
    "stp of PACE": ("SECTION Graph\nNodes 2\nEdges 1\nE 1 2 3\nEND\nEOF\n", "1 2 | 1>2:3 2>1:3"),
    "lgf": (LGF, "a b café c | a b>c:1/10 c>café:-2"),
    "lgf with no maps": ("@nodes\nlabel\n0\n1\n@edges\n-\n0 1\n", "0 1 | 0>1:1 1>0:1"),
    "lgf with arc maps": (
        "@red_nodes\nlabel\n0\n@blue_nodes\nlabel\n1\n@edges\nlabel +w -w\n0 1 7 2 3\n",
        "0 1 | 0>1:2 1>0:3",
    ),
    "gexf": (GEXF, "a b 2 | a>b:1/10 b>2:1 2>b:1"),
    "dot": (
        DOT,
        "a New York <b>c</b> 1.5 | a>New York:1/10 <b>c</b>>a:-2 <b>c</b>>1.5:-2 1.5>a:1",
    ),
    "dot undirected": ("strict graph{a--b[w=1];b--a[w=1e-1]}", "a b | a>b:1/10 b>a:1/10"),
    "json with inner objects": (
        '{"directed": true, "nodes": [{"id": "a"}, {"id": "b"}], "edges": [{"source": "a", '
        '"target": "b", "undirected": true, "attributes": {"weight": 2}}]}',
        "a b | a>b:2 b>a:2",
    ),
}


def described(instance):
    arcs = (f"{u}>{v}:{Fraction(w)}" for u, v, w in arcs_of(instance))
    return f"{' '.join(instance.labels)} | {' '.join(arcs)}"


def advised(message, advice):
    """The keywords of ``read`` for an option, which the message must name in just these words."""
    assert re.search(rf"{re.escape(advice)}(?![\w-])", message), message
    option, *values = shlex.split(advice)
    if option in ("--directed", "--undirected"):
        return {"undirected": option == "--undirected"}
    return {option[2:].replace("-", "_"): {"yes": True, "no": False}.get(values[0], values[0])}
