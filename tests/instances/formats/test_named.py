"""Digraphs that are given by name."""

from collections import Counter

import networkx as nx
import pytest
from reading_support import arcs_of

import bbranching as bb
from bbranching.instances.formats.numbered.named import splitmix64


def pairs(instance):
    return sorted((int(u), int(v)) for u, v, _ in arcs_of(instance))


@pytest.mark.parametrize("n", [4, 5, 11])
def test_the_families_are_those_of_networkx(n):
    graphs = {"complete": nx.complete_graph, "cycle": nx.cycle_graph, "wheel": nx.wheel_graph}
    for family, graph in graphs.items():
        instance = bb.read(f"{family}:{n}", undirected=True)
        assert pairs(instance) == sorted(graph(n).to_directed().edges)
        assert (instance.labels, set(instance.weights)) == (tuple(map(str, range(n))), {1})
    assert pairs(bb.read(f"complete:{n}")) == sorted(nx.complete_graph(n, nx.DiGraph).edges)
    assert pairs(bb.read(f"cycle:{n}")) == sorted(nx.cycle_graph(n, nx.DiGraph).edges)


def test_a_wheel_points_away_from_its_hub():
    assert pairs(bb.read("wheel:4")) == [(0, 1), (0, 2), (0, 3), (1, 2), (2, 3), (3, 1)]


def test_a_seed_gives_the_published_stream_and_so_one_digraph_for_ever():
    stream = [6457827717110365317, 3203168211198807973, 9817491932198370423, 4593380528125082431]
    assert splitmix64(1234567, 0, 4).tolist() == stream
    everything = [(str(u), str(v)) for u in range(5) for v in range(5) if u != v]
    ends = sorted(everything[number % 20] for number in stream[2:])
    weights = [number % 100 + 1 for number in stream[:2]]
    expected = [(*pair, weight) for pair, weight in zip(ends, weights, strict=True)]
    assert arcs_of(bb.read("random:5,2,1234567")) == expected


@pytest.mark.parametrize("m", [0, 2, 5, 6, 11, 12])
def test_random_arcs_differ_and_are_spread_evenly(m):
    counts = Counter()
    for seed in range(200):
        instance = bb.read(f"random:4,{m},{seed}")
        assert (instance.n, len(set(pairs(instance))), instance.m) == (4, m, m)
        counts.update(pairs(instance))
    for pair in nx.complete_graph(4, nx.DiGraph).edges:
        assert abs(counts[pair] - 200 * m / 12) < 30


def test_a_file_of_that_name_wins(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "cycle:3").write_text("a,b,7\n")
    assert arcs_of(bb.read("cycle:3")) == [("a", "b", 7)]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("complete:", "complete:N"),
        ("complete:-1", "complete:N"),
        ("complete:2.5", "integer"),
        ("cycle:3,4", "cycle:N"),
        ("wheel:2", "N >= 3"),
        ("random:5,4", "random:N,M,SEED"),
        (f"random:5,4,{2**64}", "SEED <"),
        ("random:3,7,0", "only 6"),
        ("complete:100000", "limit"),
        ("cycle:99999999999", "limit"),
        ("star:5", "cannot read"),
    ],
)
def test_a_wrong_name_is_refused(run, name, words):
    outcome = run("solve", name)
    assert (outcome.status, words in outcome.err) == (2, True)


def test_commands_take_names(run, tmp_path):
    proof = tmp_path / "proof.json"
    assert run("check", "complete:4", "--b", 2, "--json").report["value"] == "7"
    assert run("solve", "random:6,12,3", "-o", proof).status == 0
    assert run("verify", proof, "--against", "random:6,12,3").status == 0
    assert run("verify", proof, "--against", "random:6,12,4").status == 1
    assert run("pack", "wheel:5", "--root", 0, "--json").report["k"] == 2
    assert run("cover", "cycle:5", "--json").report["k"] == 2
    assert run("polytope", "complete:4", "--show", "count", "--json").report["count"] == 5**3
