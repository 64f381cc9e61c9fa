"""A single child, unreached vertices, named arcs, even covers, and the further options."""

import csv
import json

import pytest
from questions_support import random_questions
from support import DATA, ROOT, in_degrees, is_b_branching, needs_data, weight

import bbranching as bb
from bbranching.combinatorial.greedy import greedy
from bbranching.combinatorial.kernels.jit import Runtime
from bbranching.lp_models.optimize import outcome_of

NETWORK = ROOT / "examples" / "network.csv"
ROADS = "tail,head,weight\nr,a,4\nr,b,9\na,b,2\nb,a,1\n"
ISLAND = ROADS + "x,y,1\ny,x,1\ny,a,-50\n"


@pytest.fixture
def table(tmp_path):
    def write(text):
        (tmp_path / "arcs.csv").write_text(text)
        return tmp_path / "arcs.csv"

    return write


def test_every_combination_of_keywords_agrees_with_enumeration():
    for rng, instance, keywords, solutions in random_questions(7, 500, feasible=False):
        method = rng.choices(["fast", "phases", "lp"], [16, 3, 1])[0]
        if solutions:
            best = bb.solve(instance, method=method, **keywords)
            assert best.value == weight(instance, solutions[0])
            assert tuple(best.arcs.tolist()) in solutions
            assert best.verify()
        else:
            with pytest.raises(bb.Infeasible) as no:
                bb.solve(instance, method=method, **keywords)
            assert bb.verify(no.value.certificate)


def test_the_compiled_greedy_takes_the_penalty_of_a_single_child():
    for _, instance, keywords, solutions in random_questions(9, 300):
        if keywords.get("single_child") and not instance.has_matroids:
            problem = bb.Problem(instance, **keywords)
            optimum = greedy(problem.maximization, Runtime(compiled=True))
            best = bb.Solution(outcome_of(problem, optimum, "fast"))
            assert best.value == weight(instance, solutions[0])
            assert best.verify()


def test_a_forged_single_child_is_rejected():
    star = bb.Instance([("r", "a", 5), ("r", "b", 5), ("a", "b", 2), ("b", "a", 1)])
    proof = bb.solve(star, root="r", single_child=True).certificate
    assert (proof["value"], proof["arcs"]) == ("7", [0, 2])
    assert "2 > 1" in bb.verify(proof | {"arcs": [0, 1], "value": "10"}).reasons[0]
    assert "leaves room" in bb.verify(proof | {"arcs": [1, 3], "value": "6"}).reasons[0]
    with pytest.raises(bb.Infeasible, match=r"fewest arcs that can leave the root are 2") as no:
        bb.solve(star, root="r", single_child=True, forbidden=[2, 3])
    assert bb.verify(no.value.certificate | {"forbidden": [3]}).status == "rejected"


def test_unreached_vertices_are_counted_and_the_suggested_option_works(run, table):
    path = table(ISLAND)
    no = run("solve", path, "--root", "r", "--minimize")
    assert (no.status, "{x, y}: 2 vertices" in no.out, "--reachable" in no.out) == (1, True, True)
    report = run("solve", path, "--root", "r", "--minimize", "--reachable", "--json").report
    assert (report["value"], report["unreached"]) == ("6", ["x", "y"])
    assert report["instance"] == {"vertices": 5, "arcs": 7}
    assert "rooted at r is 6 (leaving out the set {x, y}" in report["statement"]


@needs_data
def test_the_flights_from_atlanta(run):
    import networkx as nx

    path = DATA / "flights-airport.csv"
    graph = nx.DiGraph(row[:2] for row in list(csv.reader(path.read_text().splitlines()))[1:])
    report = run("solve", path, "--root", "ATL", "--reachable", "--json").report
    assert set(report["unreached"]) == set(graph) - nx.descendants(graph, "ATL") - {"ATL"}


def test_a_forced_arc_is_not_left_out_in_silence(table):
    with pytest.raises(bb.InputError, match=r"\(y -> a\) is forced, but no path"):
        bb.solve(bb.read(table(ISLAND)), root="r", reachable=True, forced=["y->a"])


def test_forged_unreached_vertices_are_rejected(table):
    proof = bb.solve(bb.read(table(ISLAND)), root="r", minimize=True, reachable=True).certificate
    empty = {key: proof[key] for key in ("format", "version", "instance", "claim", "unreached")}

    def reason(degrees, arcs, **keys):
        forged = empty | {"degrees": [degrees], "parts": [{"arcs": arcs}]} | keys
        assert bb.verify({key: value for key, value in forged.items() if key != "unreached"})
        return bb.verify(forged).reasons[0]

    assert "reaches a vertex" in reason(
        [0, 1, 0, 0, 0], [0], unreached=[2, 3, 4], forbidden=[3, 4, 5, 6]
    )
    assert "its tail is left out" in reason([0, 1, 1, 0, 0], [2, 6], forbidden=[4, 5])
    no = {"claim": "no-packing", "degrees": [[0, 1, 1, 1, 0]], "witness": {"vertex": 3}}
    assert "in-degree is not 0" in bb.verify(empty | no | {"forbidden": [4, 5, 6]}).reasons[0]


def test_forced_arcs_crowd_out_their_group_but_only_in_one_part():
    arcs = [("r", "a"), ("b", "a"), ("b", "a"), ("a", "b"), ("a", "b"), ("r", "a")]
    instance = bb.Instance(arcs, b=2, groups=["g", "g", None, None, None, "g"])
    with pytest.raises(bb.Infeasible, match=r"\{a, b\} needs 1 entering arc") as spanned:
        bb.solve(instance, root="r", forced=[1])
    with pytest.raises(bb.Infeasible, match="have rank 1 < 2") as dependent:
        bb.solve(instance, root="r", forced=[0, 5])
    for no in (spanned, dependent):
        assert bb.verify(no.value.certificate | {"forced": [0]}).status == "rejected"
    # Two parts can each take an arc of the group, so neither witness blocks them.
    twice = bb.Instance([("r", "a"), ("r", "a")], groups="gg")
    with pytest.raises(bb.Infeasible) as no:
        bb.solve(twice, root="r", forced=[0, 1])
    for forced in ([0], [0, 1]):
        forged = no.value.certificate | {"degrees": [[0, 1], [0, 1]], "forced": forced}
        assert bb.verify(forged).status == "rejected"


@pytest.mark.parametrize(
    ("labels", "names"),
    [
        (("a", "b", "c"), ["a->b,b->c"]),
        (("a", "b", "c"), ["a -> b, 1"]),
        (("a", "b", "c"), ["0", "b->c"]),
        (("2", "1", "0"), ["2->1,1"]),
        (("New York, NY", "Boston, MA", "c"), ["New York, NY->Boston, MA,Boston, MA->c"]),
        (("0,0", "0,1", "1,1"), ["0,0->0,1,0,1->1,1"]),
        (("a->b", "c", "d->"), ["a->b->c", "c->d->"]),
        (("-1", "é", "=x"), ["-1->é,é->=x"]),
    ],
)
def test_arcs_are_named_by_their_labels(run, table, labels, names):
    u, v, w = labels
    path = table(f'tail,head,weight\n"{u}","{v}",-1\n"{v}","{w}",-2\n"{w}","{u}",5\n')
    forced = run("solve", path, "--json", *(f"--forced={name}" for name in names))
    assert forced.report["arcs"] == [0, 1]
    banned = run("solve", path, "--json", "--minimize", *(f"--forbidden={name}" for name in names))
    assert banned.report["arcs"] == []
    assert bb.solve(bb.read(path), forced=[(u, v), f"{v}->{w}"]).arcs.tolist() == [0, 1]


@pytest.mark.parametrize(
    ("rows", "name", "message"),
    [
        ("a,b,1\nb,a,1\na,b,2\n", "a->b", "fits the arcs 0, 2"),
        ('"0,0","0,1",1\n"0,0","0,1",2\n', "0,0->0,1", "fits the arcs 0, 1"),
        ("a,b,1\n", "b->a", "there is no arc"),
        ("a,b,1\n", "a->z", "there is no vertex"),
        ('"1,2",3,1\n2,3,1\n', "1,2->3", "in two ways"),
    ],
)
def test_a_name_that_is_not_of_one_arc_is_refused(run, table, rows, name, message):
    outcome = run("solve", table("tail,head,weight\n" + rows), "--forced", name)
    assert (outcome.status, message in outcome.err) == (2, True), outcome.err


def test_covers_are_evened_out():
    for rng, small, _, _ in random_questions(8, 120):
        ends = list(zip(small.tails.tolist(), small.heads.tolist(), strict=True))
        arcs = [(u, v) for u, v in ends * rng.randint(1, 3) if u != v or small.b[v] > 1]
        instance = bb.Instance(arcs, b=small.b, vertices=range(small.n))
        k = bb.cover(instance).k + rng.choice([0, 0, 1, 3])
        cover = bb.cover(instance, k or None, equitable=True)
        parts = [
            p.tolist() for p, n in zip(cover.parts, cover.times, strict=True) for _ in range(n)
        ]
        assert len(parts) == k
        assert sorted(arc for part in parts for arc in part) == list(range(instance.m))
        assert all(is_b_branching(instance, part) for part in parts)
        counts = [[len(part), *in_degrees(instance, part)] for part in parts]
        assert all(max(column) - min(column) <= 1 for column in zip(*counts, strict=True))
        assert "differ by at most 1" in cover.verify().statement


@pytest.mark.parametrize(
    ("parts", "reason"),
    [([[0, 2, 3], [1]], "in size"), ([[0, 1], [2, 3]], "in-degree at vertex a")],
)
def test_an_uneven_cover_is_rejected(parts, reason):
    instance = bb.Instance([("r", "a"), ("r", "a"), ("r", "b"), ("r", "c")], b=2)
    assert bb.cover(instance, 10**30, equitable=True).verify()
    proof = bb.cover(instance, 2, equitable=True).certificate
    proof["parts"] = [{"arcs": arcs} for arcs in parts]
    assert reason in bb.verify(proof).reasons[0]
    assert bb.verify(proof | {"equitable": False})


def test_the_best_are_reported_and_written(run, table, tmp_path):
    command = "solve", table(ROADS), "--root", "r", "--minimize", "--best"
    report = run(*command, 5, "--json", "-o", tmp_path / "best.csv").report
    expected = [("6", [0, 2]), ("10", [1, 3]), ("13", [0, 1])]
    assert [(each["value"], each["arcs"]) for each in report["solutions"]] == expected
    assert (report["value"], report["others"], report["verified"]) == ("6", "none", True)
    rows = (tmp_path / "best.csv").read_text().splitlines()
    assert rows[::3] == ["arc,tail,head,weight,solution,total", "1,r,b,9,2,10", "1,r,b,9,3,13"]
    assert len(run("solve", "cycle:5", "--best", "ties", "--json").report["solutions"]) == 5


def test_too_many_ties_are_undecided(run, monkeypatch):
    monkeypatch.setattr("bbranching.calls.ranked._MOST_TIES", 4)
    outcome = run("solve", "cycle:5", "--best", "ties")
    assert (outcome.status, "over 4 optima" in outcome.err) == (3, True)
    assert run("solve", "cycle:5", "--best", 5).status == 0


def test_sensitivity_says_what_the_checker_has_seen(run, table, tmp_path):
    command = "solve", table(ROADS), "--root", "r", "--minimize", "--sensitivity"
    report = run(*command, "--json", "-o", tmp_path / "ranges.csv").report
    assert (report["arcs"], report["unique"], report["verified_ranges"]) == ([0, 2], True, [])
    assert report["ranges"] == [[None, "8"], ["5", None], [None, "6"], ["-3", None]]
    assert "0,r,a,4,1,every,,8,4,0" in (tmp_path / "ranges.csv").read_text().splitlines()
    assert "are not in this certificate" in run(*command).out
    assert "has not seen" not in run(*command, "--prove-range", "all").out
    proof = tmp_path / "range.json"
    report = run(*command, "--prove-range", "r->b", "-o", proof, "--json").report
    assert (report["verified_ranges"], json.loads(proof.read_text())["value"]) == ([1], "10")
    assert run("verify", proof, "--against", *command[1:-1], "--forced", "r->b").status == 0


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--best 2 --sensitivity", "separate runs"),
        ("--best 0", "positive integer"),
        ("--best 2 --method lp", "--method lp is about"),
        ("--sensitivity --trace", "--trace is about"),
        ("--best 2 --show-dual", "no one dual"),
        ("--out-degree 1 --show-dual", "--relaxed"),
        ("--prove-range 0", "add that"),
        ("--sensitivity --prove-range 0,1 -o two.json", "one arc"),
        ("--single-child --spanning", "give one root"),
        ("--single-child --root Alder --root Elm", "{Alder, Elm}"),
        ("--reachable", "give a root"),
    ],
)
def test_options_that_do_not_combine_are_refused(run, words, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = run("solve", NETWORK, *words.split())
    assert (outcome.status, message in outcome.err) == (2, True), outcome.err


def test_a_certificate_answers_only_its_own_question(run, table, tmp_path):
    path, proof = table(ISLAND + "r,a,4\n"), tmp_path / "proof.json"
    rooted = "--root r --reachable --minimize"
    questions = [
        *(f"{rooted} {more}" for more in ("", "--single-child", "--best 3", "--best 4")),
        *(f"{rooted} --best 3 {more}" for more in ("--single-child", "--forbidden 0")),
        f"{rooted} --best ties",
        "--root r --reachable --best 3",
        "--root r --root x --root y --minimize",
        "--best 3",
        "--best 3 --spanning",
        "--sensitivity --minimize",
        "--minimize",
        "--spanning",
    ]
    for asked in questions:
        assert run("solve", path, *asked.split(), "-o", proof).status == 0
        for other in questions:
            outcome = run("verify", proof, "--against", path, *other.split())
            assert outcome.status == (asked != other), (asked, other, outcome)


@pytest.mark.parametrize("more", ["", "--best 2", "--sensitivity"])
@pytest.mark.parametrize("rows", ["r,a,1\nr,b,1\n", "r,a,1\nb,a,1\n"])
def test_a_proof_that_no_single_child_exists_answers_that_question(
    run, table, tmp_path, rows, more
):
    question = table("tail,head,weight\n" + rows), "--root", "r", "--single-child", *more.split()
    assert run("solve", *question, "-o", tmp_path / "no.json").status == 1
    assert run("verify", tmp_path / "no.json", "--against", *question).status == 0


@pytest.mark.parametrize("option", [[], ["--equitable"]])
def test_verify_compares_evenness(run, option, tmp_path):
    run("cover", NETWORK, *option, "-o", tmp_path / "cover.json")
    outcome = run("verify", tmp_path / "cover.json", "--against", NETWORK, "--equitable")
    assert outcome.status == (not option)
