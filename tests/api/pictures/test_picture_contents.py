"""What a reader relies on: one layout, true outlines, sums that hold, and whole trees."""

import contextlib
import os
import random
import re
from fractions import Fraction

import numpy as np
import pytest
from picture_support import drawn, enclosed, outlined, panels, texts
from support import ROOT, all_b_branchings, in_degrees, random_instance, weight

import bbranching as bb
from bbranching.certificates.laminar import laminar_families
from bbranching.pictures.forest import forest
from bbranching.pictures.subjects import content

pytest.importorskip("matplotlib")
pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

NETWORK = ROOT / "examples" / "network.csv"
CASES = int(os.environ.get("BBRANCHING_CASES", "1"))


def test_all_pictures_of_a_digraph_have_one_layout():
    network = bb.read(NETWORK)
    with pytest.raises(bb.Infeasible) as caught:
        bb.pack(network, root="Alder", k=3)
    subjects = [
        network,
        bb.solve(network, root="Dale", minimize=True),
        bb.solve(network.replace(b=2)),
        bb.check(network, solution=[0]),
        caught.value,
    ]
    layouts = []
    for axes in (axes for subject in subjects for axes in panels(bb.draw(subject))):
        centres = np.array([disc.center for disc in drawn(axes, "vertex").values()])
        layouts.append(centres / np.abs(centres).max())
    assert len(layouts) == 6 and np.allclose(layouts, layouts[0])


def test_an_outline_holds_its_set_wherever_the_vertices_are():
    from bbranching.pictures.mpl.layout import Bodies
    from bbranching.pictures.mpl.outlines import outlines

    rng = random.Random(1)
    for _ in range(8 * CASES):
        n, columns = rng.randint(3, 12), rng.randint(1, 4)
        places = 1.3 * np.array([divmod(v, columns) for v in range(n)], dtype=float)
        places += rng.choice([0, 0.15]) * np.array([[rng.random(), rng.random()] for _ in places])
        order = rng.sample(range(n), n)
        runs = {tuple(sorted(rng.sample(range(n + 1), 2))) for _ in range(6)}
        family, _ = laminar_families([np.array(order[low:high]) for low, high in sorted(runs)], n)[
            0
        ]
        curves = outlines(Bodies(family, np.full(n, 0.3)), places)
        for members, rings in zip(family.members(), curves, strict=True):
            assert enclosed(rings, places, 0.3) == members.tolist()
            assert enclosed(rings[:1], places[members], 0.3) == list(range(len(members)))


def value_of(text):
    """``p=3 ×2`` as 3 and 2."""
    found = re.search(r"[pqy]=(\S+)(?: ×(\d+))?", text.replace("−", "-"))
    return (Fraction(found[1]), int(found[2] or 1)) if found else (0, 1)


def test_the_values_shown_are_a_feasible_dual_and_add_up_to_the_optimum():
    rng, seen = random.Random(2), set()
    for _ in range(400 * CASES):
        instance = random_instance(rng, 4, 8, 2)
        b, best_of = instance.b.tolist(), rng.choice([min, max])
        degrees = rng.choice([None, [0, *b[1:]], [rng.randint(0, most) for most in b]])
        forced = rng.sample(range(instance.m), min(instance.m, rng.choice([0, 0, 1])))
        keywords = {"degrees": degrees, "forced": forced, "minimize": best_of is min}
        with contextlib.suppress(bb.Infeasible):
            sheet = content(bb.solve(instance, **keywords), None)
            (panel,) = sheet.panels
            p = [value_of(panel.vertex_text(v)) for v in range(instance.n)]
            q = [value_of(panel.arc_text(arc)) for arc in range(instance.m)]
            y = [value_of(outline.text) for outline in panel.outlines.values()]
            optimum = best_of(
                weight(instance, arcs)
                for arcs in all_b_branchings(instance)
                if {*forced} <= {*arcs} and degrees in (None, in_degrees(instance, arcs))
            )
            assert sum(value * side for value, side in p + q + y) == optimum
            assert f"= {optimum}.".replace("-", "−") in sheet.statement or not optimum
            assert list(panel.roots) == [v for v, d in enumerate(degrees or ()) if not d]
            for arc, (u, v) in enumerate(zip(instance.tails, instance.heads, strict=True)):
                holds = [v in X and (u in X) == (degrees is None) for X in sheet.family.members()]
                left = p[v][0] + q[arc][0] + sum(x for (x, _), h in zip(y, holds, strict=True) if h)
                if v not in panel.roots and not (degrees and forced):
                    assert best_of(left, instance.weights[arc]) == left
            seen.add((best_of, degrees is None, bool(y)))
    assert len(seen) == 8


@pytest.mark.parametrize(
    "solve",
    [
        lambda network: bb.solve(network, spanning=True, minimize=True),
        lambda network: bb.solve(network.replace(b=2, groups=[0, 1] * 8)),
        lambda network: bb.pack(network, root="Alder", k=2, minimize=True),
        lambda network: bb.pack(network, root="Alder", k=2, maximize=True),
    ],
)
def test_shifts_flats_and_parts_enter_the_sum(solve):
    best = solve(bb.read(NETWORK))
    statement = content(best, "solution").statement.replace("− ", "-").replace("−", "-")
    terms = re.findall(r"(-?\d+) from", statement)
    assert len(terms) > 1 and sum(map(int, terms)) == best.value


def test_the_root_is_marked_and_has_no_dual_variable(tmp_path):
    best = bb.solve(bb.read(NETWORK), root="Dale", minimize=True)
    figure = bb.draw(best)
    (axes,) = panels(figure)
    assert texts(axes)[texts(axes).index("Dale") + 1] == "root"
    assert "rooted at Dale" in " ".join(texts(figure))
    assert outlined(axes) == sorted(X.tolist() for X in best.dual.sets.members())
    bb.draw(best, tmp_path / "out.dot")
    (line,) = re.findall(".*peripheries=2.*", (tmp_path / "out.dot").read_text(encoding="utf-8"))
    assert "Dale" in line


def test_the_rows_of_a_forest_account_for_every_arc_and_vertex():
    rng = random.Random(3)
    for _ in range(60 * CASES):
        instance = random_instance(rng, 25, 70)
        arcs = bb.solve(instance).arcs if rng.random() < 0.7 else np.arange(instance.m)
        touched = {*instance.tails[arcs], *instance.heads[arcs]}
        rows, left_out = forest(instance, arcs, 99)
        assert (sorted(row.vertex for row in rows), left_out) == (sorted(touched), 0)
        assert sorted(a for row in rows for a in [row.arc, *row.others] if a >= 0) == list(arcs)
        few, left_out = forest(instance, arcs, 4)
        assert len(few) + left_out == len(touched) and sum(row.hidden for row in few) <= left_out
        for listed in (rows, few):
            for row in (row for row in listed if row.parent >= 0):
                assert instance.arc(row.arc)[:2] == (listed[row.parent].vertex, row.vertex)


def test_a_large_solution_is_drawn_as_a_tree_with_its_top_sets():
    links = [(f"v{v // 2}", f"v{v}", 100 + v) for v in range(2, 40)]
    figure = bb.draw(bb.solve(bb.Instance([*links, ("v39", "v19", 900)]), root="v1"))
    shown = texts(figure)
    assert {"v1 (root)", *(head for _, head, _ in links)} <= set(shown)
    for _, head, weight_ in links:
        assert shown[shown.index(head) + 1] == str(weight_)
    assert f"{{v19, v39}}: −{900 - 119}" in shown


def test_a_long_path_is_cut_and_says_so(tmp_path):
    path = bb.Instance.from_arrays(np.arange(4999), np.arange(1, 5000))
    bb.draw(bb.solve(path), tmp_path / "out.dot")
    text = (tmp_path / "out.dot").read_text(encoding="utf-8")
    assert text.count("->") == 999 and "+ 4,000 below" in text
