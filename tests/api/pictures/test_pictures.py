"""Pictures are read back, from matplotlib's artists and from Graphviz, and compared with proofs."""

import itertools
import json
import random
import shutil
import subprocess
import sys
from fractions import Fraction
from xml.etree import ElementTree

import numpy as np
import pytest
from picture_support import arcs_in, drawn, outlined, panels, texts
from support import CASES, DATA, ROOT, all_b_branchings, needs_data, random_instance, weight

import bbranching as bb
from bbranching.pictures.captions import short_number
from bbranching.pictures.scene import BLUE, VERMILION

matplotlib = pytest.importorskip("matplotlib")
pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
needs_dot = pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")

NETWORK = ROOT / "examples" / "network.csv"
AWKWARD = ["$\\frac{$", "$x^2$", "a\\N\\", '"];x[', "&lt;", "<b>x</b>", "--><a>", "Москва", "%s{0}"]


def dual_sets(dual):
    sets = []
    for entry in dual["sets"]:
        sets.append(sorted(entry["vertices"] + [v for i in entry["sets"] for v in sets[i]]))
    values = [entry["price"] for entry in dual["sets"]]
    return sorted(pair for pair in zip(sets, values, strict=True) if pair[1] != "0")


def refusal(call, *arguments, **keywords):
    with pytest.raises(bb.Infeasible) as caught:
        call(*arguments, **keywords)
    return caught.value


def graphviz(path, kind):
    done = subprocess.run(["dot", f"-T{kind}", path], capture_output=True, timeout=60, check=True)
    assert not done.stderr
    return done.stdout


def nested_instance(seed):
    """Arcs both ways along a random tree, which make the dual's sets nest deeply."""
    rng = random.Random(seed)
    links = [(v, rng.randrange(v), rng.randint(1, 99)) for v in range(1, rng.randint(8, 24))]
    return bb.Instance(links + [(v, u, w) for u, v, w in links])


@pytest.mark.parametrize("seed", range(16))
def test_a_solution_shows_its_certificate(seed):
    instance = nested_instance(seed) if seed < 3 else random_instance(random.Random(seed), 7, 14)
    best = bb.solve(instance)
    (axes,) = panels(bb.draw(best))
    dual, discs, lines = best.certificate["dual"], drawn(axes, "vertex"), drawn(axes, "arc")
    assert outlined(axes) == [members for members, _ in dual_sets(dual)]
    assert arcs_in(axes, BLUE) == best.certificate["arcs"]
    values = [value for _, value in dual_sets(dual)] + [p for p in dual["vertex"] if p != "0"]
    assert sorted(text.split()[0][2:] for text in texts(axes) if text[:2] == "p=") == sorted(values)
    assert sorted(lines) == list(range(instance.m))
    for arc, line in lines.items():
        for point, end in zip(line.get_xydata()[[0, -1]], instance.arc(arc), strict=False):
            assert min(discs, key=lambda v: np.hypot(*(discs[v].center - point))) == (
                instance.position(end)
            )


def test_loops_and_parallel_arcs_stay_apart():
    instance = bb.Instance([("a", "a")] * 4 + [("a", "b"), ("b", "a")] * 3)
    (axes,) = panels(bb.draw(instance))
    curves = [line.get_xydata() for line in drawn(axes, "arc").values()]
    assert len(curves) == 10
    for curve, other in itertools.permutations(curves, 2):
        assert np.hypot(*(other - curve[len(curve) // 2]).T).min() > 0.1


def test_phases_show_what_is_taken_contracted_and_reweighted():
    instance = bb.Instance([("a", "b", 9), ("b", "a", 7), ("c", "b", 5)])
    first, second, result = panels(bb.draw(bb.solve(instance), show="phases"))
    assert (arcs_in(first, BLUE), outlined(first)) == ([0, 1], [[0, 1]])
    assert (arcs_in(second, BLUE), outlined(second)) == ([2], [[0, 1]])
    assert [text for text in texts(second) if text.isdigit()] == [str(5 - 9 + 7)]
    assert (arcs_in(result, BLUE), outlined(result)) == ([1, 2], [])


@pytest.mark.parametrize("keywords", [{}, {"root": "Dale", "minimize": True}])
def test_the_bound_moves_from_the_in_degree_constraints_to_the_optimum(keywords):
    instance, best = bb.read(NETWORK), min if keywords else max
    figure = bb.draw(bb.solve(instance, **keywords), show="bounds")
    (line,) = (line for axes in figure.axes for line in axes.lines if "bound" in line.get_label())
    entered = [v for v in range(instance.n) if instance.labels[v] != keywords.get("root")]
    start = sum(best(instance.weights[arc] for arc in instance.entering()[v]) for v in entered)
    solutions = [
        arcs
        for arcs in all_b_branchings(instance)
        if not keywords or sorted(instance.heads[list(arcs)]) == entered
    ]
    optimum = best(weight(instance, arcs) for arcs in solutions)
    assert list(line.get_xdata()[[0, -1]]) == [start, optimum] != [optimum, optimum]


def test_a_bound_that_does_not_move_says_why():
    figure = bb.draw(bb.check(bb.Instance([("a", "b", 3)])), show="bounds")
    assert "the optimum, 3, with no subset constraint" in " ".join(texts(figure))


def test_parts_have_a_panel_each_and_one_for_the_limit():
    triangle = bb.read(CASES / "triangle.csv")
    for result in (bb.pack(triangle, root="a"), bb.cover(triangle)):
        *parts, limit = panels(bb.draw(result))
        assert [arcs_in(axes, BLUE) for axes in parts] == [sorted(part) for part in result.parts]
        assert arcs_in(limit, VERMILION)
    combination = bb.decompose(bb.Instance([("a", "b"), ("b", "a")]), ["1/3", "2/3"])
    for axes in panels(bb.draw(combination)):
        (arc,) = arcs_in(axes, BLUE)
        assert texts(axes)[0].endswith(f"coefficient {arc + 1}/3")


def test_parts_that_are_left_out_are_counted():
    figure = bb.draw(bb.cover(bb.Instance([(tail, "z") for tail in range(11)]), 11))
    assert len(panels(figure)) == 9
    assert "before the last: 2 panels" in " ".join(texts(figure))


def test_infeasibility_shows_its_cut_and_a_large_one_a_close_up():
    arcs = [("r", "a"), *[("a", "b"), ("b", "a")] * 2]
    for extra in (0, 50):
        instance = bb.Instance(arcs + [("r", v) for v in range(extra)] * 2)
        figure = bb.draw(refusal(bb.pack, instance, root="r", k=2))
        (axes,) = panels(figure)
        assert (arcs_in(axes, VERMILION), outlined(axes)) == ([0], [[1, 2]])
        assert ("50 more" in texts(figure)) == bool(extra)


def test_a_check_shows_the_users_arcs():
    cycle = bb.Instance([("a", "b", 3), ("b", "a", 3), ("b", "c", 1)])
    for mine in ([0, 2], [1, 2]):
        (axes,) = panels(bb.draw(bb.check(cycle, solution=mine)))
        assert arcs_in(axes, BLUE) == mine
    yours, best = panels(bb.draw(bb.check(cycle, solution=[2])))
    assert (arcs_in(yours, BLUE), len(arcs_in(best, BLUE))) == ([2], 2)
    (axes,) = panels(bb.draw(bb.check(cycle, solution=[0, 1, 2])))
    assert (arcs_in(axes, VERMILION), arcs_in(axes, BLUE), outlined(axes)) == (
        [0, 1],
        [2],
        [[0, 1]],
    )


def test_each_facet_of_a_solid_is_seen_once_and_named():
    figure = bb.draw(bb.Polytope(bb.Instance([("a", "b"), ("b", "c"), ("c", "a")])))
    _, front, back, key = figure.axes
    assert sorted(filter(str.isupper, texts(front) + texts(back))) == list("ABCDEFG")
    corners = [len(face.get_xy()) - 1 for face in [*front.patches, *back.patches]]
    assert sorted(corners) == [3, 3, 3, 3, 4, 4, 4]  # A cube with a corner cut off.
    assert "x(a→b) + x(b→c) + x(c→a) ≤ 2" in texts(key)


def test_the_skeleton_has_the_edges_of_the_f_vector():
    figure = bb.draw(bb.Polytope(bb.read(CASES / "triangle.csv")))
    assert (len(texts(figure.axes[-1])), len(figure.axes[-1].lines)) == (16, 66)
    large = bb.draw(bb.Polytope(bb.Instance(itertools.permutations("abcd", 2))))
    assert [bar.get_height() for bar in large.axes[-1].patches] == [1, 12, 48, 64]


def test_a_polytope_beyond_listing_is_undecided():
    with pytest.raises(bb.Undecided, match="too large to draw"):
        bb.draw(bb.Polytope(bb.Instance(itertools.pairwise(range(40)))))


def test_labels_stay_inert_whatever_the_style(tmp_path):
    labels = [*AWKWARD, "\x1b[0m\n\0", "x" * 500, "x" * 501, "\U00020000\ud800", ""]
    instance = bb.Instance(zip(labels, labels[1:], itertools.repeat(10**400)))
    with matplotlib.rc_context({"text.usetex": True}):
        before = dict(matplotlib.rcParams)
        figure = bb.draw(bb.solve(instance), tmp_path / "out.svg")
        assert dict(matplotlib.rcParams) == before
    assert {*AWKWARD, "\\x1b[0m\\n\\x0", "#10", "#11", "≈1e+400"} <= set(texts(figure))
    for text in figure.findobj(matplotlib.text.Text):
        assert not text.get_text() or not (text.get_parse_math() or text.get_usetex())
    tags = {node.tag.split("}")[1] for node in ElementTree.parse(tmp_path / "out.svg").iter()}
    assert not tags & {"a", "b"}


@needs_dot
def test_graphviz_shows_labels_as_they_are(tmp_path):
    labels = [*AWKWARD, "東京", "\n\0"]
    assert bb.draw(bb.Instance(itertools.pairwise(labels)), tmp_path / "out.dot") is None
    picture = ElementTree.fromstring(graphviz(tmp_path / "out.dot", "svg"))
    shown = {node.text for node in picture.iterfind(".//{*}text")}
    assert {*AWKWARD, "東京", "\\n\\x00"} <= shown


@needs_dot
@pytest.mark.parametrize("seed", range(3))
def test_graphviz_clusters_are_the_sets_of_the_dual(seed, tmp_path):
    best = bb.solve(nested_instance(seed))
    bb.draw(best, tmp_path / "out.dot")
    graph = json.loads(graphviz(tmp_path / "out.dot", "json"))
    objects = graph["objects"]
    clusters = [
        (
            sorted(int(objects[node]["name"][3:]) for node in item["nodes"]),
            item["label"].split()[0][2:],
        )
        for item in objects
        if "nodes" in item
    ]
    assert sorted(clusters) == dual_sets(best.certificate["dual"])
    assert sum(edge["color"] == BLUE for edge in graph["edges"]) == len(best.arcs)


def test_numbers_are_exact_or_marked():
    numbers = [Fraction(7, 3), Fraction(-5, 2), Fraction(0.1), 123456 * 10**20, 10**-9]
    shown = [short_number(Fraction(number)) for number in numbers]
    assert shown == ["7/3", "−2.5", "0.1", "≈1.235e+25", "1e−9"]


@pytest.mark.parametrize("scale", [1, 0, 10**500, Fraction(1, 10**500), 0.1])
def test_a_histogram_counts_every_arc(scale):
    instance = bb.Instance([(v, (v + 1) % 33, (10**17 + v) * scale) for v in range(33)])
    figure = bb.draw(bb.solve(instance))
    counts = [sum(bar.get_height() for bar in bars) for bars in figure.axes[-3].containers]
    assert not panels(figure)
    assert counts == [33, 32 if scale else 0]
    assert figure._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize("vertices", ["", "a"])
def test_no_arcs(vertices, tmp_path):
    instance = bb.Instance([], vertices=vertices)
    best = bb.solve(instance)
    subjects = [(bb.cover(instance), None), (bb.Polytope(instance), None)]
    for subject, show in [*subjects, (best, None), (best, "phases"), (best, "bounds")]:
        assert texts(bb.draw(subject, tmp_path / "out.png", show=show))


def test_files_repeat_exactly_and_pyplot_stays_out(tmp_path):
    script = (
        "import sys, bbranching as bb; bb.draw(bb.solve(bb.read(sys.argv[1])), sys.argv[2]);"
        "assert 'matplotlib.pyplot' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script, NETWORK, tmp_path / "a.svg"], check=True)
    bb.draw(bb.solve(bb.read(NETWORK)), tmp_path / "b.svg")
    assert (tmp_path / "a.svg").read_bytes() == (tmp_path / "b.svg").read_bytes()


def test_only_dot_works_without_matplotlib(tmp_path):
    script = (
        "import sys; sys.modules['matplotlib'] = None; from bbranching.cli import main;"
        "print([main(['draw', sys.argv[1], '--to', to]) for to in ('a.dot', 'a.png')])"
    )
    command = [sys.executable, "-c", script, NETWORK]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout.endswith("[0, 2]\n")
    assert 'pip install ".[plot]"' in done.stderr


@needs_dot
@pytest.mark.parametrize(
    ("options", "status", "claim"),
    [
        ("--b 2", 0, "optimum"),
        ("--show phases --root a --minimize", 0, "packing"),
        ("--show packing --root a", 0, "packing"),
        ("--show packing --root a --k 3", 1, "no-packing"),
        ("--show cover --k 2", 1, "no-cover"),
        ("--forced 0,1", 1, "infeasible"),
        ("--root a --forbidden 0,1,2,3,4", 1, "no-packing"),
        ("--show graph", 0, None),
        ("--show polytope", 0, None),
        ("--show polytope --root a --k 3", 1, "no-packing"),
        ("--root a --single-child --reachable", 0, "constrained-optimum"),
    ],
)
def test_the_command(run, tmp_path, options, status, claim):
    for to in (tmp_path / "out.dot", tmp_path / "out.SVG"):
        outcome = run("draw", CASES / "triangle.csv", "--to", to, "--json", *options.split())
        assert (outcome.status, outcome.report.get("claim")) == (status, claim)
        picture = graphviz(to, "svg") if to.suffix == ".dot" else to.read_bytes()
        assert ElementTree.fromstring(picture).tag.endswith("svg")


def test_the_command_takes_a_point_and_a_solution(run, tmp_path):
    to, mine = tmp_path / "out.dot", tmp_path / "mine.csv"
    point = [CASES / "doubled-arc.csv", "--b", 2, "--show", "decomposition", "--point", "x"]
    assert [run("draw", *point, "--k", k, "--to", to).status for k in (1, 2)] == [1, 0]
    assert "2 times" in to.read_text(encoding="utf-8")
    mine.write_text("tail,head\nAlder,Birch\n")
    assert run("draw", NETWORK, "--solution", mine, "--to", to).status == 1
    assert "Yours: weight 9" in to.read_text(encoding="utf-8")
    mine.write_text("tail,head,x\nAlder,Birch,0.75\nBirch,Alder,0.5\n")
    assert run("draw", NETWORK, "--solution", mine, "--to", to).status == 1
    assert all(x in to.read_text(encoding="utf-8") for x in ("x=0.75", "x=0.5", "cluster_p0_0"))


@pytest.mark.parametrize(
    ("options", "cure"),
    [
        ("--to out.jpg", ".svg, .png, .pdf, .tex, .tikz or .dot"),
        ("--to absent/out.png", "no such folder"),
        ("--to out.dot --show bounds", "draw to .svg or .png"),
        ("--to out.png --k 2", "choose --show packing or cover or decomposition"),
        ("--to out.png --show packing", "give --root"),
        ("--to out.png --show decomposition", "give --point"),
    ],
)
def test_mistakes_name_their_cure(run, tmp_path, monkeypatch, options, cure):
    monkeypatch.chdir(tmp_path)
    outcome = run("draw", NETWORK, *options.split())
    assert (outcome.status, list(tmp_path.iterdir())) == (2, [])
    assert cure in outcome.err


def test_mistakes_in_python():
    with pytest.raises(bb.InputError, match="cannot draw a str"):
        bb.draw("network.csv")
    with pytest.raises(bb.InputError, match="choose from solution, phases, bounds"):
        bb.draw(bb.solve(bb.read(NETWORK)), show="parts")


def test_a_false_answer_is_not_drawn(run, tmp_path, monkeypatch):
    def lying_solve(instance, **keywords):
        best = bb.solve(instance, **keywords)
        best.certificate["value"] = "36"
        return best

    monkeypatch.setattr("bbranching.cli.commands.draw.solve", lying_solve)
    assert run("draw", NETWORK, "--to", tmp_path / "out.dot").status == 4
    assert not list(tmp_path.iterdir())


@needs_data
@needs_dot
def test_a_real_network_gets_its_tree(run, tmp_path):
    for name in ("out.png", "out.dot"):
        assert run("draw", DATA / "flights-airport.csv", "--to", tmp_path / name).status == 0
    assert graphviz(tmp_path / "out.dot", "plain").count(b"\nedge ") == 303
