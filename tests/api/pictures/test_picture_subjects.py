"""Each kind of answer is drawn as what it is, or refused with the reason."""

import itertools

import pytest
from picture_support import arcs_in, outlined, panels, texts
from support import all_b_branchings, weight

import bbranching as bb
from bbranching.lp_models import arc_variables, primal_problem, solve_extended
from bbranching.pictures.scene import BLAMED, BLUE, CHOSEN, VERMILION
from bbranching.pictures.subjects import content

pytest.importorskip("matplotlib")
pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

TRIANGLE = bb.Instance([("a", "b", 3), ("b", "c", 3), ("c", "a", 2), ("r", "a", 1), ("r", "b", 3)])


def marked(panel, pen):
    return sorted(arc for arc, own in panel.pens().items() if own == pen)


def test_a_fractional_point_shows_its_values_and_its_violated_subset():
    (axes,) = panels(bb.draw(bb.check(TRIANGLE, point=[0.75, 1, 0.5, 0.5, 0])))
    assert (outlined(axes), arcs_in(axes, VERMILION)) == ([[0, 1, 2]], [0, 1, 2])
    assert arcs_in(axes, BLUE) == [3] and {"x=0.75", "x=0.5"} <= set(texts(axes))


def test_a_subset_is_shown_beside_a_wrong_in_degree():
    sheet = content(bb.check(TRIANGLE, solution=[0, 1, 2, 3]), None)
    (members,) = sheet.family.members()
    assert {0, 1, 2} <= set(members) and list(sheet.panels[0].blamed) == [0]


def test_a_cycle_in_a_large_digraph_gets_a_close_up():
    instance = bb.Instance([*itertools.pairwise(range(60)), (12, 10)])
    (axes,) = panels(bb.draw(bb.check(instance, solution=[3, 10, 11, 59])))
    assert len(outlined(axes)[0]) == 3 and {"10", "11", "12"} <= set(texts(axes))


def test_a_users_dual_is_never_passed_over(tmp_path):
    (tmp_path / "dual.csv").write_text("kind,members,value\nvertex,b,3\nvertex,c,3\narc,2,2\n")
    sheet = content(bb.check(TRIANGLE, dual=tmp_path / "dual.csv"), None)
    assert "Your dual is infeasible" in sheet.statement
    assert marked(sheet.panels[-1], BLAMED) == [3]


def test_a_ranking_and_the_optima():
    weights = {arcs: weight(TRIANGLE, arcs) for arcs in all_b_branchings(TRIANGLE)}
    ranking = bb.ranked(TRIANGLE, 3)
    shown = [tuple(sorted(panel.pens())) for panel in content(ranking, None).panels]
    last = list(ranking)[-1]
    assert [weights[arcs] for arcs in shown] == sorted(weights.values(), reverse=True)[:3]
    assert tuple(marked(content(last, None).panels[0], CHOSEN)) == shown[-1]
    tied = TRIANGLE.replace(weights=[3, 3, 1, 1, 3])
    optima = [set(arcs) for arcs in weights if weight(tied, arcs) == 7]
    every, some = content(bb.sensitivity(tied), None).panels[0].marked
    assert set(every.indices) == set.intersection(*optima)
    assert set(some.indices) == set.union(*optima) - set.intersection(*optima) != set()


def test_a_single_child_has_no_dual_and_an_unreached_vertex_is_no_root():
    instance = bb.Instance([("r", "a", 5), ("r", "b", 5), ("a", "b", 1), ("z", "a", 9)])
    best = bb.solve(instance, root="r", single_child=True, reachable=True)
    (axes,) = panels(bb.draw(best))
    assert arcs_in(axes, BLUE) == [0, 2] and not any("p=" in text for text in texts(axes))
    assert [texts(axes)[texts(axes).index(v) + 1] for v in "rz"] == ["root", "unreached"]
    with pytest.raises(bb.InputError, match="draw the solution"):
        bb.draw(best, show="bounds")
    with pytest.raises(bb.Infeasible) as caught:
        bb.solve(bb.Instance([("r", "a"), ("r", "b")]), root="r", single_child=True)
    assert "no single one is marked" in content(caught.value, None).caption()


def test_side_constraints():
    problem = primal_problem(bb.Instance([("a", "b", 3), ("b", "a", 2)]))
    x = arc_variables(problem)
    problem += 3 * x[0] <= 1
    (panel,) = content(solve_extended(problem), None).panels
    assert [panel.arc_text(arc) for arc in (0, 1)] == ["3\nx=1/3", "2\nx=2/3"]
    assert marked(content(solve_extended(problem, integer=True), None).panels[0], CHOSEN) == [1]
    problem += x[0] >= 1
    with pytest.raises(bb.InputError, match="the model is infeasible"):
        bb.draw(solve_extended(problem))


def test_rooted_polytopes():
    prism = bb.Polytope(bb.Instance([("r", "a")] * 3 + [("r", "b")] * 2), root="r")
    _, front, back, _ = bb.draw(prism).axes
    assert sorted(len(face.get_xy()) - 1 for face in [*front.patches, *back.patches]) == [
        3,
        3,
        4,
        4,
        4,
    ]
    axes = bb.draw(prism, show="skeleton").axes[-1]
    assert (len(texts(axes)), len(axes.lines)) == (6, 9)
    assert content(bb.Polytope(TRIANGLE, root="a"), None).title.startswith("Infeasible")
