"""Pictures at the user's coordinates, without their dual, and of problems with side constraints."""

import itertools
import math
import random
import re

import numpy as np
import pytest
from picture_support import arcs_in, drawn, outlined, panels, texts
from support import CASES, all_b_branchings, weight

import bbranching as bb
from bbranching.pictures.scene import BLUE, CHOSEN, PLAIN
from bbranching.pictures.subjects import content
from bbranching.polytope import System

pytest.importorskip("matplotlib")
pd = pytest.importorskip("pandas")

ARCS = [("r", "a", 4), ("r", "b", 9), ("a", "b", 2), ("b", "a", 1)]
COSTS = [1, 1, 5, 2]
ROADS = bb.Instance(ARCS, columns={"cost": COSTS})
PLACES = {"r": (0, 0), "a": (4, 1), "b": (1, 3)}
FRAME = pd.DataFrame([(*PLACES[v][::-1], v) for v in "bra"], columns=["lat", "lon", "town"])


def is_similar(centres, wanted):
    """Whether they differ only by a shift and one positive factor."""
    found, given = (np.array(x, float) - np.min(x, axis=0) for x in (centres, wanted))
    return np.allclose(found / found.max(), given / given.max(), atol=1e-3)


@pytest.mark.parametrize(
    "pos", [PLACES, list(PLACES.values()), FRAME, FRAME.set_index("town"), pd.Series(PLACES)]
)
def test_vertices_lie_at_their_positions(pos):
    (axes,) = panels(bb.draw(bb.solve(ROADS), pos=pos))
    centres = [disc.center for disc in drawn(axes, "vertex").values()]
    assert is_similar(centres, list(PLACES.values()))


@pytest.mark.parametrize("point", [None, (1, math.nan), "north", (1, 2, 3)])
def test_a_vertex_without_a_position_is_named(point):
    with pytest.raises(bb.InputError, match="vertex b"):
        bb.draw(ROADS, pos=PLACES | {"b": point})


def test_a_crowded_solution_is_a_map():
    rng = random.Random(0)
    places = [(rng.random(), rng.random()) for _ in range(70)]
    pairs = itertools.permutations(range(70), 2)
    instance = bb.Instance([(u, v, math.dist(places[u], places[v])) for u, v in pairs])
    best = bb.solve(instance, root=0, minimize=True)
    axes = bb.draw(best, pos=places).axes[-1]
    (lines,) = (each for each in axes.collections if each.get_label() == "arcs")
    wanted = [places[v] for arc in best.arcs for v in instance.arc(arc)[:2]]
    assert is_similar(np.concatenate(lines.get_segments()), wanted)


def test_the_command_takes_a_table_or_the_file_s_own_coordinates(run, tmp_path):
    def pins(*more):
        out = tmp_path / "tour.dot"
        assert (
            run("draw", CASES / "faults" / "square.tsp", "--tour", "--to", out, *more).status == 0
        )
        return [tuple(map(float, at)) for at in re.findall(r'pos="(.*),(.*)!"', out.read_text())]

    text = (CASES / "faults" / "square.tsp").read_text()
    own = [tuple(map(float, at)) for at in re.findall(r"(?m)^\d+ (\S+) (\S+)$", text)]
    assert is_similar(pins(), own) and not pins("--positions", "none")
    (table := tmp_path / "xy.csv").write_text("vertex,x,y\n4,0,0\n3,1,5\n2,7,2\n1,3,3\n")
    assert is_similar(pins("--positions", table), [(3, 3), (7, 2), (1, 5), (0, 0)])


def test_the_dual_can_be_left_out():
    best = bb.solve(bb.read(CASES / "nested.csv"))
    (full,), (plain,) = panels(bb.draw(best)), panels(bb.draw(best, dual=False))
    assert outlined(full) and not outlined(plain) and "=" not in "".join(texts(plain))
    assert arcs_in(plain, BLUE) == best.arcs.tolist()


def test_a_problem_is_drawn_with_its_solution_or_its_refusal():
    problem = bb.Problem(ROADS, root="r", minimize=True, at_most={"cost": 3})
    trees = [x for x in all_b_branchings(ROADS) if len(x) == 2 and sum(COSTS[a] for a in x) <= 3]
    figure = bb.draw(problem)
    assert tuple(arcs_in(panels(figure)[0], BLUE)) == min(trees, key=lambda x: weight(ROADS, x))
    assert "Sum of cost: 3 ≤ 3." in " ".join(texts(figure))
    assert "Infeasible" in texts(bb.draw(problem, at_most={"cost": 1}, pos=PLACES))[0]
    assert "Infeasible" in texts(bb.draw(ROADS, tour=True, pos=PLACES))[0]
    with pytest.raises(TypeError, match=r"draw\(\) got an unexpected keyword argument 'rot'"):
        bb.draw(ROADS, rot="r")


def test_a_tour_may_enter_its_start():
    sheet = content(bb.solve(bb.read("complete:3"), tour=True), None)
    assert set(sheet.pens(sheet.panels[0]).values()) == {CHOSEN, PLAIN}


def test_terminals_and_prizes_are_marked():
    arcs = [("r", "a", 4), ("a", "b", 2), ("r", "c", 9)]
    figure = bb.draw(bb.Instance(arcs), root="r", terminals=["b"], prizes={"c": 5})
    (axes,) = panels(figure)
    assert arcs_in(axes, BLUE) == [0, 1] and "prizes left out, 11" in " ".join(texts(figure))
    assert [texts(axes)[texts(axes).index(v) + 1] for v in "rbc"] == ["root", "terminal", "prize=5"]


def test_a_system_shows_its_fractional_vertex():
    cycle = bb.Instance([("a", "b"), ("b", "c"), ("c", "a")])
    system = bb.Polytope(cycle).system()
    for pair in ("x0 + x1", "x1 + x2", "x0 + x2"):
        system = system.with_row(f"{pair} <= 1")
    for subject in (system, system.integral, system.integral.witness):
        assert list(map(content(subject, None).panels[0].arc_text, range(3))) == ["1/2"] * 3
    assert "(1/2,1/2,1/2)" in texts(bb.draw(system, show="polytope"))
    with pytest.raises(bb.InputError, match="unbounded"):
        bb.draw(System([[-1]], [0]))
