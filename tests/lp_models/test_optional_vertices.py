"""Steiner and prize-collecting b-branchings, against enumeration and the published optima."""

import copy
import csv
import itertools
import json
import random
import subprocess
import sys
from collections import Counter
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from models_support import CASES_FACTOR
from scipy.optimize import linprog
from support import ROOT, all_b_branchings, changed, in_degrees, weight

import bbranching as bb
from bbranching.certificates.standalone import optional_vertices as rule
from bbranching.certificates.standalone import rules, schema
from bbranching.certificates.standalone.values import Vector
from bbranching.certificates.writer import certificate
from bbranching.combinatorial.steiner import FAR, SteinerGraph
from bbranching.lp_models.optimize import find_solution

HARD = ROOT.parent / "shared" / "hard"
needs_hard = pytest.mark.skipif(not HARD.is_dir(), reason="the public files are not distributed")


def random_problem(rng):
    """Loops, parallel arcs, any signs and fractions; one in three is undirected."""
    n, low = rng.randint(1, 5), rng.choice([-4, 0, 1, 1])
    unit, is_undirected = rng.choice([1, 1, Fraction(1, 3), 10**20]), rng.random() < 0.35
    arcs = [
        (rng.randrange(n), rng.randrange(n), rng.randint(low, 9) * unit, rng.randint(0, 3))
        for _ in range(rng.randint(0, 5) if is_undirected else rng.randint(0, 10))
    ]
    if is_undirected:
        arcs += [(head, tail, w, cost) for tail, head, w, cost in arcs]
    b = [rng.randint(1, top) for top in [rng.choice([1, 1, 2, 3])] * n]
    columns = {"cost": [arc[3] for arc in arcs]}
    instance = bb.Instance([arc[:3] for arc in arcs], b, vertices=range(n), columns=columns)
    keywords = {"terminals": rng.sample(range(n), rng.randint(0, min(n, 3)))}
    for name, chance, value in (
        ("prizes", 0.5, {v: rng.randint(low, 12) * unit for v in range(n) if rng.random() < 0.7}),
        ("roots", 0.5, rng.sample(range(n), rng.randint(1, min(n, 2)))),
        ("at_most", 0.2, {"cost": rng.randint(0, 5)}),
        ("out_degree", 0.15, rng.randint(1, 2)),
        (rng.choice(["forced", "forbidden"]), 0.2, rng.sample(range(len(arcs)), min(len(arcs), 1))),
    ):
        if rng.random() < chance:
            keywords[name] = value
    return instance, keywords


def solutions(instance, terminals, prizes=None, roots=None, **side):
    """Each arc set with its value and roots, from the definition."""
    n, b, tails, found = instance.n, instance.b.tolist(), instance.tails.tolist(), {}
    for arcs in all_b_branchings(instance):
        out = Counter(tails[arc] for arc in arcs)
        if not set(side.get("forced", [])) <= set(arcs) or set(side.get("forbidden", [])) & {*arcs}:
            continue
        if max(out.values(), default=0) > side.get("out_degree", 99):
            continue
        if (
            "at_most" in side
            and sum(instance.column("cost")[a] for a in arcs) > side["at_most"]["cost"]
        ):
            continue
        degrees = in_degrees(instance, arcs)
        for starts in [set(roots)] if roots else [{v} for v in range(n)]:
            used = starts | {v for v in range(n) if degrees[v]}
            is_exact = all(degrees[v] == (0 if v in starts else b[v]) for v in used)
            if is_exact and {*terminals, *out} <= used:
                lost = sum(prize for v, prize in (prizes or {}).items() if v not in used)
                found[arcs] = min(
                    found.get(arcs, (10**99,)),
                    (weight(instance, arcs) + lost, starts),
                    key=lambda x: x[0],
                )
    return found


def test_the_optimum_is_that_of_enumeration():
    rng, seen = random.Random(1), Counter()
    for _ in range(200 * CASES_FACTOR):
        instance, keywords = random_problem(rng)
        values = {arcs: value for arcs, (value, _) in solutions(instance, **keywords).items()}
        try:
            best = bb.solve(instance, **keywords)
        except bb.Infeasible as no:
            assert not values and bb.verify(no.certificate)
            seen["none"] += 1
            continue
        assert best.value == values[tuple(best.arcs.tolist())] == min(values.values())
        assert not set(best.left_out) & {*keywords["terminals"], *instance.heads[best.arcs]}
        seen["rerooted" if "root" in best.certificate["tree"] else "solved"] += 1
    assert min(seen[kind] for kind in ("none", "rerooted", "solved")) > 10


def test_the_rows_of_the_family_are_the_checkers_and_hold_for_every_solution():
    rng = random.Random(2)
    for _ in range(40):
        instance, keywords = random_problem(rng)
        problem, m = bb.Problem(instance, **keywords), instance.m
        document = certificate(instance, "constrained-infeasible", **problem.to_json(), tree={})
        own = rule.OptionalVertices(schema.parse(document), m)
        points = [
            rules.Point(dict.fromkeys([*arcs, *(m + v for v in starts if not own.roots)], 1))
            for arcs, (_, starts) in solutions(instance, **keywords).items()
        ]
        keys = list(problem.optional.keys(problem))
        stated = [(k, x[0], list(x[1:])) if k == "reach" else (k, *x) for k, x in keys]
        for row in map(own.row, stated):
            assert all(row.admits(row.left(point) - row.right) for point in points)
        width = m + len(own.variables)
        live, prices = rules.Live(own.digraph, range(width)), [rng.randint(0, 9) for _ in keys]
        fast, slow = (rules.Bound(live, Vector([0] * width, 1), set(range(width))) for _ in "ab")
        own.subtract(stated, Vector(prices, 1), fast)
        rules.Rule.subtract(own, stated, Vector(prices, 1), slow)
        for bound in (fast, slow):
            bound.costs = [Fraction(x, bound.scale) for x in (*bound.costs, bound.constant)]
        assert fast.costs == slow.costs


def test_no_altered_certificate_proves_a_false_optimum():
    rng, verdicts = random.Random(3), Counter()
    while verdicts.total() < 400 * CASES_FACTOR:
        instance, keywords = random_problem(rng)
        keywords = {
            key: keywords[key] for key in keywords.keys() & {"terminals", "prizes", "roots"}
        }
        if not (found := solutions(instance, **keywords)) or not instance.m:
            continue
        real = bb.solve(instance, **keywords).certificate
        for _ in range(8):
            other, vertex = copy.deepcopy(keywords), rng.randrange(instance.n)
            weights = list(instance.weights)
            match rng.randrange(4):
                case 0:
                    other["terminals"] = sorted({vertex} ^ set(other["terminals"]))
                case 1:
                    other["prizes"] = other.get("prizes", {}) | {vertex: rng.randint(-3, 12)}
                case 2:
                    other["roots"] = sorted({vertex} ^ set(other.get("roots", []))) or None
                case 3:
                    weights[rng.randrange(instance.m)] -= rng.randint(1, 4)
            changed = instance.replace(weights=weights)
            values = {arcs: value for arcs, (value, _) in solutions(changed, **other).items()}
            arcs = rng.choice([tuple(real["arcs"]), rng.choice(list(found))])
            value = values.get(arcs, Fraction(real["value"]))
            keys = {"arcs": list(arcs), "value": str(value), "tree": real["tree"]}
            keys |= bb.Problem(changed, **other).to_json()
            verdict = bb.verify(certificate(changed, "constrained-optimum", **keys))
            assert not verdict or values[arcs] == min(values.values())
            verdicts[verdict.status] += 1
    assert min(verdicts["verified"], verdicts["rejected"]) > 40


# r -> s -> t weighs 2, and r -> t 3. The arc t -> p weighs 5, for a prize of 4.
SAMPLE = json.loads((ROOT / "tests/samples/certificates-v1/steiner.json").read_text())
EDGE = SAMPLE | {
    "instance": {"vertices": ["a", "b"], "b": [1, 1], "arcs": [[0, 1, "2"], [1, 0, "2"]]},
    "side": {"optional": {"terminals": [0, 1]}},
    "value": "2",
    "arcs": [0],
    "tree": {"root": 0, "subsets": [[1]], "nodes": [{"optional": [["reach", 1, 0, "2"]]}]},
}


def test_the_sentence_speaks_of_the_users_own_problem():
    assert bb.verify(SAMPLE).statement == (
        "the least value (the weight plus the prizes left out) of a b-branching with optional "
        "vertices (the root r; the terminals {t}; the prizes {p: 4}) is 6"
    )
    assert "(any one root; the terminals {a, b}) is 2" in bb.verify(EDGE).statement


ONE_WAY = {"columns": [0], "coefficients": ["1"], "relation": "<=", "right": "1"}
FORGERIES = {
    "a cut that holds a root": (changed(SAMPLE, "tree.subsets.1", [0, 1, 2]), "holds a root"),
    "a cut that lacks its vertex": (changed(SAMPLE, "tree.subsets.1", [1]), "lacks that vertex"),
    "a negative cut": (changed(SAMPLE, "tree.nodes.0.optional.0.3", "-1"), "wrong sign"),
    "a dropped terminal": (changed(SAMPLE, "side.optional.terminals", []), "leaves room"),
    "a terminal missed": (changed(SAMPLE, "side.optional.terminals", [2, 3]), "the terminal p"),
    "a changed prize": (changed(SAMPLE, "side.optional.prizes.0.1", "3"), "value is wrong"),
    "a prize worth fetching": (
        changed(SAMPLE, "side.optional.prizes.0.1", "7") | {"value": "9"},
        "leaves room",
    ),
    "a prize twice": (changed(SAMPLE, "side.optional.prizes", [[3, "2"]] * 2), "twice"),
    "an arc out of an unused vertex": (SAMPLE | {"arcs": [1], "value": "5"}, "tail of arc 1"),
    "an in-degree below b": (changed(SAMPLE, "instance.b.2", 2), "1, not 2"),
    "an arc into a root": (changed(SAMPLE, "side.optional.roots", [0, 1]), "1, not 0"),
    "a root that must be entered": (
        changed(SAMPLE, "tree.nodes.0.optional.0", ["tail", 0, "1"]),
        "given root",
    ),
    "a second root row": (changed(SAMPLE, "tree.nodes.0.optional.0", ["root", "1"]), "given root"),
    "a vertex that must be used": (
        changed(SAMPLE, "tree.nodes.0.optional.0", ["used", 1, "-1"]),
        "wrong sign",
    ),
    "in-degrees too": (SAMPLE | {"degrees": [[0, 1, 1, 0]]}, "no degrees"),
    "fractional arcs turned": (changed(EDGE, "side.continuous", [0]), "no fractional"),
    "two roots": (
        changed(EDGE, "side.optional", {"terminals": [0, 1]}) | {"arcs": [], "value": "0"},
        "the terminal",
    ),
    "a root that is no terminal": (changed(EDGE, "side.optional.terminals", [1]), "a terminal"),
    "a root in place of the given": (changed(SAMPLE, "tree.root", 2), "no root is given"),
    "a cheaper way back": (changed(EDGE, "instance.arcs.1.2", "1"), "an opposite"),
    "a forbidden way back": (EDGE | {"forbidden": [1]}, "an opposite"),
    "a row on one way": (changed(EDGE, "side.constraints", [ONE_WAY]), "an opposite"),
    "a forced arc turned": (EDGE | {"forced": [0]}, "no forced"),
    "a matroid turned": (changed(EDGE, "instance.groups", [0, 1]), "no matroids"),
    "a greater b turned": (changed(EDGE, "instance.b.0", 2), "b = 1"),
    "a ranking that turns its exception": (
        {key: EDGE[key] for key in EDGE if key not in ("value", "arcs")}
        | {"claim": "ranking", "others": "none", "solutions": [{"value": "2", "arcs": [0]}]}
        | {"tree": {"root": 0, "nodes": [{"infeasible": True, "differs": [[0, "1"]]}]}},
        "index below 0",
    ),
}


@pytest.mark.parametrize("name", FORGERIES)
def test_a_forgery_is_not_accepted(name):
    document, words = FORGERIES[name]
    assert words in bb.verify(document).reasons[0]


@pytest.mark.parametrize(
    ("arcs", "keywords", "words"),
    [
        (["ra", "tr"], {"root": "r"}, "the roots do not reach the terminal t"),
        (["ra", "st"], {}, "no vertex reaches all of the terminals a, t"),
        (["ra", "ar", "st", "ts"], {}, "no vertex reaches all of the terminals a, t"),
    ],
)
def test_an_unreachable_terminal_is_named(arcs, keywords, words):
    with pytest.raises(bb.Infeasible, match=words) as no:
        bb.solve(bb.Instance(map(tuple, arcs)), terminals=["a", "t"], **keywords)
    assert words in bb.verify(no.value.certificate).statement


def test_a_search_that_ignores_the_weights_assumes_no_symmetry_of_them():
    edge = bb.Instance([("a", "b", 1), ("b", "a", 2)], columns={"cost": [1, 1]})
    outcome = find_solution(bb.Problem(edge, terminals=["a", "b"], at_most={"cost": 0}))
    assert outcome.status == "infeasible" and bb.verify(outcome.certificate)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"terminals": "ab"}, "a list of labels"),
        ({"terminals": ["z"]}, "terminals: there is no vertex"),
        ({"prizes": [1, 2]}, "map vertices to numbers"),
        ({"prizes": {"a": "much"}}, "the prize of vertex a"),
        ({"terminals": ["a"], "relaxed": True}, "give a root"),
        ({"steiner": True}, "give terminals or prizes"),
        ({"terminals": ["a"], "maximize": True}, "exclude maximize"),
        ({"terminals": ["a"], "single_child": True}, "give one root"),
    ],
)
def test_what_cannot_be_meant_is_refused(keywords, words):
    with pytest.raises(bb.InputError, match=words):
        bb.Problem(bb.Instance([("a", "b")]), **keywords)


@pytest.mark.parametrize(
    "marks", [[False, False, True], np.array([False, False, True]), [0, 0, 1], pd.DataFrame([[2]])]
)
def test_marks_and_frames_do_not_pass_for_the_labels_0_and_1(marks):
    path = nx.path_graph(3)
    instance = bb.Instance.from_networkx(path)
    with pytest.raises(bb.InputError, match="labels"):
        bb.solve(instance, root=0, terminals=marks)
    assert bb.solve(instance, root=0, terminals=path.nodes).value == 2


def published(name):
    with (HARD / "optima.csv").open() as file:
        return next(row["optimum"] for row in csv.DictReader(file) if row["file"] == name)


@needs_hard
@pytest.mark.parametrize("name", ["b01.stp", "b17.stp", "gene42.stp", "instance031.gr"])
def test_the_stand_alone_checker_confirms_a_published_optimum(name, tmp_path, run):
    direction = ["--directed"] if name == "gene42.stp" else []
    outcome = run("solve", HARD / name, "--steiner", *direction, "-o", tmp_path / "p.json")
    command = [sys.executable, "-I", "-S", ROOT / "certificates/checker.py", tmp_path / "p.json"]
    said = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert outcome.status == 0 and f") is {published(name)} [" in said


@needs_hard
def test_a_time_limit_leaves_a_tree_a_bound_and_the_gap():
    with pytest.raises(bb.Undecided) as stop:
        bb.solve(bb.read(HARD / "instance171.gr"), steiner=True, time_limit=3)
    found = stop.value
    assert 0 < found.bound <= int(published("instance171.gr")) <= found.value
    assert found.gap == found.value - found.bound and bb.verify(found.certificate)


def relaxation(instance, terminals, roots, prizes=None):
    """The optimum by HiGHS, with every row written out from the definition; None if it has none."""
    n, tails, heads = instance.n, instance.tails, instance.heads
    y, one = [(heads == v) / instance.b[v] for v in range(n)], np.eye(instance.m)
    others = [v for v in range(n) if v not in roots]
    rows = [(y[v], 0 if v in roots else 1) for v in range(n)]
    rows += [(-y[v], -1) for v in terminals if v in others]
    rows += [(one[a] - y[v], 0) for a in range(instance.m) for v in {tails[a], heads[a]} - {*roots}]
    for size in range(1, n):
        for members in itertools.combinations(others, size):
            entering = np.isin(heads, members) & ~np.isin(tails, members)
            rows += [(y[v] - entering, 0) for v in members]
    prizes = {v: float(prize) for v, prize in (prizes or {}).items() if v in others}
    costs = np.array(list(instance.weights), float) - sum(y[v] * p for v, p in prizes.items())
    found = linprog(costs, *zip(*rows, strict=True), bounds=(0, 1))
    return found.fun + sum(prizes.values()) if found.success else None


def test_the_relaxation_is_that_of_all_the_rows():
    rng, seen = random.Random(4), Counter()
    for _ in range(60 * CASES_FACTOR):
        hubs, terminals = range(1, 4), [4, 5, 6][: rng.randint(2, 3)]
        arcs = [(0, hub, rng.randint(4, 6)) for hub in hubs]
        arcs += [(hub, t, 1) for hub in hubs for t in (4, 5, 6) if t != hub + 3]
        arcs += [(rng.randrange(7), rng.randrange(7), rng.randint(-1, 9)) for _ in range(3)]
        b = [rng.choice([1] * 6 + [2]) for _ in range(7)]
        instance = bb.Instance(arcs, b, vertices=range(7))
        keywords = {"terminals": terminals, "roots": [0], "prizes": {6: rng.randint(-1, 9)}}
        if (expected := relaxation(instance, **keywords)) is None:
            with pytest.raises(bb.Infeasible):
                bb.solve(instance, relaxed=True, **keywords)
            continue
        best = bb.solve(instance, relaxed=True, **keywords)
        assert float(best.value) == pytest.approx(expected) and bb.verify(best.certificate)
        seen["point" in best.certificate] += 1
    assert min(seen[True], seen[False]) > 3


def fractional(arcs, point, b=(1, 1, 1, 1), terminals=()):
    side = {
        "continuous": [*range(len(arcs))],
        "optional": {"roots": [0], "terminals": [*terminals]},
    }
    instance = bb.Instance([(int(u), int(v), 0) for u, v in arcs], list(b), vertices=range(4))
    keys = {"value": "0", "point": point.split(), "side": side}
    return certificate(instance, "constrained-feasible", **keys)


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (fractional(["01"], "1/2", terminals=[1]), "'used'"),
        (fractional(["01", "10"], "1/2 1/4"), "'used'"),
        (fractional(["01", "12"], "1/4 1/2"), "'tail'"),
        (fractional(["01", "01"], "1/4 1/2", b=(1, 2, 1, 1)), "'head'"),
        (fractional(["01", "12", "21"], "1/4 1/2 1/4"), "the cut of the set {1, 2}"),
        # Vertex 3 has all that it needs, which is too little for it to feed the others.
        (fractional(["03", "31", "12", "21"], "1/8 1/8 1/2 3/8"), "the cut of the set {1, 2}"),
    ],
)
def test_a_fractional_point_must_meet_every_row(document, words):
    assert words in bb.verify(document).reasons[0]


def test_a_ranking_says_that_it_counts_one_lone_root():
    ranking = bb.ranked(bb.Instance([("a", "b", 9)]), prizes={"a": 4, "b": 3})
    assert [solution.value for solution in ranking] == [3, 9]  # b alone would be worth 4.
    assert "a lone root, only the best counts" in bb.verify(ranking.certificate).statement


def test_a_grown_tree_keeps_the_out_degrees():
    rng, n, trees = np.random.default_rng(5), 12, 0
    for seed in range(30):
        tails, heads, costs = rng.integers(n, size=(3, 60))
        prizes, room = rng.choice([0, 9, FAR], n), rng.integers(1, 3, n)
        graph = SteinerGraph(tails, heads, costs, prizes)
        arcs = graph.good_tree([0], room, np.zeros(60), prizes > 0, 20, seed)
        if arcs is not None:
            trees += 1
            tree = nx.DiGraph(zip(tails[arcs].tolist(), heads[arcs].tolist(), strict=True))
            tree.add_nodes_from([0, *np.flatnonzero(prizes == FAR).tolist()])
            assert nx.is_arborescence(tree) and not tree.in_degree(0)
            assert (np.bincount(tails[arcs], minlength=n) <= room).all()
    assert trees > 20
