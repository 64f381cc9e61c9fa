"""DOT, against Graphviz's own reading of random programs."""

import os
import random
import shutil
import subprocess
from collections import Counter

import pytest
from reading_support import arcs_of, save

from bbranching.instances.formats.read import read

NAMES = ["a", "b", '"a"', '"c" + "d"', "cd", "7", "-.5", "é", '"x \\"y\\""', "<h>", '"e\\\nf"']
LISTING = r"""BEG_G { print("graph") } N { print("node\t", name) }
E { print("edge\t", tail.name, "\t", head.name, "\t", aget($, "weight")) }"""


def program(rng):
    is_strict, link = rng.random() < 0.4, rng.choice(["->", "--"])

    def attributes(depth):
        weight = rng.choice(["weight={}", '"weight"="{}"', "color=red; weight = {},", "a=b][c={}"])
        # In a subgraph or on a reversed edge, a key lets Graphviz break its own strictness.
        key = (
            ""
            if is_strict and (depth or link == "--")
            else rng.choice(["", "", "", "key=k ", "key=j "])
        )
        return f"[{key}{weight.format(rng.randint(2, 99))}]"

    def end(depth):
        if depth < 3 and rng.random() < 0.25:
            return rng.choice(["", "subgraph ", "subgraph s ", "SUBGRAPH t "]) + block(depth + 1)
        nodes = rng.sample(NAMES, rng.choice([1, 1, 1, 2]))
        return ", ".join(node + rng.choice(["", "", ":p", ":p:n"]) for node in nodes)

    def statement(depth):
        if rng.random() < 0.3:
            return rng.choice(["edge", "edge", "Node", "graph"]) + attributes(depth)
        chain = f" {link} ".join(end(depth) for _ in range(rng.choice([1, 2, 2, 3])))
        return chain + rng.choice(["", attributes(depth)])

    def block(depth):
        stops = [";", "\n", " // a -> z\n", " /* } */ ", "\n# 1\n", " rank=same "]
        count = rng.randint(1, 3 if depth else 6)
        return "{" + "".join(statement(depth) + rng.choice(stops) for _ in range(count)) + "}"

    return "strict " * is_strict + ("digraph " if link == "->" else "graph G") + block(0), link


@pytest.mark.skipif(not shutil.which("gvpr"), reason="Graphviz is not installed")
def test_random_programs_mean_what_they_mean_to_graphviz(tmp_path):
    rng = random.Random(1)
    programs = [program(rng) for _ in range(150 * int(os.environ.get("BBRANCHING_CASES", 1)))]
    everything = "\n".join(text for text, _ in programs)
    output = subprocess.check_output(["gvpr", LISTING], input=everything, encoding="utf-8")
    for (text, link), listing in zip(programs, output.split("graph\n")[1:], strict=True):
        rows = [line.split("\t") for line in listing.splitlines()]
        edges = [(u, v, int(w or 1)) for _, u, v, w in (row for row in rows if row[0] == "edge")]
        path = save(tmp_path, text)
        weight = "weight" if any(w > 1 for _, _, w in edges) else "none"
        instance = read(path, weight=weight, undirected=link == "--", labels="exact")
        reverses = [(v, u, w) for u, v, w in edges if u != v and link == "--"]
        assert list(instance.labels) == [row[1] for row in rows if row[0] == "node"], text
        assert Counter(arcs_of(instance)) == Counter(edges + reverses), text


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("output", ["canon", "dot", "xdot"])
@pytest.mark.parametrize("weights", [("", ""), ("weight=2", "weight=3")])
def test_what_graphviz_writes(tmp_path, output, weights):
    text = 'digraph {{ edge [fontsize=9] a -> b [label=x {}]; b -> "c d" [{}] }}'.format(*weights)
    written = subprocess.check_output(["dot", f"-T{output}"], input=text, text=True)
    first, second = (2, 3) if weights[0] else (1, 1)
    assert arcs_of(read(save(tmp_path, written))) == [("a", "b", first), ("b", "c d", second)]
