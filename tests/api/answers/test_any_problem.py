"""Answers to any problem, and in any Python form, against enumeration."""

import itertools
import random
from fractions import Fraction

import networkx as nx
import pandas as pd
import pulp
import pytest
from answers_support import CASES_FACTOR
from support import ROOT, in_degrees, is_b_branching, subsets, weight
from test_readings import highs_solution

import bbranching as bb
from bbranching.lp_models import primal_problem, solve_extended

pytestmark = pytest.mark.filterwarnings(
    "error::bbranching.InputWarning", "ignore::DeprecationWarning"
)


def random_problem(rng):
    """Its keywords and instance, and a test of a list of parts from the definitions."""
    n, k = rng.randint(2, 4), rng.choice([1, 1, 2])
    pairs = [*itertools.permutations(range(n), 2)] * 2
    arcs = [(u, v, rng.randint(-2, 9)) for u, v in rng.sample(pairs, min(len(pairs), 8))]
    costs = [rng.randint(0, 4) for _ in arcs]
    instance = bb.Instance(arcs, vertices=range(n), columns={"cost": costs})
    options = {
        "at_most": {"cost": rng.randint(3, 6 * k)},
        "out_degree": rng.randint(k, k + 1),
        "forced": [0],
        "forbidden": [1],
        "single_child": True,
        "tour": k == 1,
        "minimize": True,
    }
    keywords = {name: value for name, value in options.items() if rng.random() < 0.3}
    keywords["maximize"] = "minimize" not in keywords
    if k > 1 or keywords.keys() & {"single_child", "tour"} or rng.random() < 0.5:
        keywords |= {"root": 0, "k": k if k > 1 else None}

    def is_solution(parts):
        union = [arc for part in parts for arc in part]
        out = [sum(arcs[arc][0] == v for arc in union) for v in range(n)]
        if keywords.get("tour"):
            path = [arc for arc in union if arcs[arc][1] != 0]
            holds = set(out + in_degrees(instance, union)) == {1} and is_b_branching(instance, path)
        else:
            degrees = [0] + [1] * (n - 1)
            holds = all(is_b_branching(instance, part) for part in parts)
            holds &= "root" not in keywords or all(
                in_degrees(instance, x) == degrees for x in parts
            )
        return (
            holds
            and len(set(union)) == len(union)
            and sum(costs[arc] for arc in union) <= keywords.get("at_most", {"cost": 99})["cost"]
            and max(out) <= keywords.get("out_degree", 99)
            and set(keywords.get("forced", ())) <= set(union)
            and set(keywords.get("forbidden", ())).isdisjoint(union)
            and ("single_child" not in keywords or out[0] == k)
        )

    single = [own for own in subsets(range(len(arcs))) if k == 1 or len(own) == n - 1]
    return bb.Problem(instance, **keywords), list(itertools.product(single, repeat=k)), is_solution


def test_verdicts_and_their_certificates_against_enumeration():
    rng, seen = random.Random(1), set()
    for _ in range(60 * CASES_FACTOR):
        problem, candidates, is_solution = random_problem(rng)
        values = {x: weight(problem.instance, sum(x, ())) for x in candidates if is_solution(x)}
        best = (min if problem.question.minimize else max)(values.values(), default=None)
        optima = [parts for parts in values if values[parts] == best]
        previous = None
        for parts in (rng.choice(own) for own in (candidates, list(values), optima) if own):
            rows = [(arc, position) for position, part in enumerate(parts) for arc in part]
            frame = pd.DataFrame(rows, columns=["arc", "part"])
            mine = bb.check(problem, solution=frame)
            verdict = "optimal" if parts in optima else "suboptimal"
            assert mine.verdict == (verdict if parts in values else "infeasible")
            assert mine.optimum in (best, None) and (mine.gap is None) == (parts not in values)
            assert bb.verify(mine, against=problem, solution=frame)
            assert bb.check(problem, solution=mine).verdict == mine.verdict
            if previous and set(sum(previous[0], ())).isdisjoint(sum(parts, ())) and rows:
                assert not bb.verify(previous[1], against=problem, solution=frame)
            if parts in values:
                assert not bb.verify(mine, against=problem.replace(at_least={"cost": 1}))
            previous = parts, mine
            seen.add((mine.verdict, problem.k, problem.is_plain))
    assert len(seen) >= 11


@pytest.mark.parametrize("keywords", [{}, {"root": "r", "minimize": True}, {"tour": True}])
@pytest.mark.parametrize("limit", [{"at_most": {"cost": 15}}, {"at_least": {"cost": 14}}])
def test_a_relaxation_has_a_dual_and_the_integer_problem_has_none(tmp_path, keywords, limit):
    arcs = [(u, v, (5 * at) % 7 + 1) for at, (u, v) in enumerate(itertools.permutations("rabc", 2))]
    instance = bb.Instance(
        arcs, columns={"cost": [w + at % 3 - 1 for at, (*_, w) in enumerate(arcs)]}
    )
    problem = bb.Problem(instance, relaxed=True, **keywords, **limit)
    best, table, model = bb.solve(problem), tmp_path / "dual.csv", tmp_path / "m.lp"
    best.dual.to_csv(table)
    mine = bb.check(problem, solution=best, dual=table)
    assert (mine.primal.verdict, mine.dual.verdict, mine.dual.value) == (
        *["optimal"] * 2,
        best.value,
    )
    assert bb.verify(mine, against=problem, solution=best, dual=table)
    assert bb.check(problem, dual=[("row", "cost", 100)]).verdict == "suboptimal"
    for is_dual in (False, True):
        bb.export(problem, model, dual=is_dual)
        found = bb.check(problem, point=highs_solution(model), model=model)
        assert found.dual.verdict in ("optimal", "near-optimal")
    with pytest.raises(bb.InputError, match="relaxed"):
        bb.check(problem.replace(relaxed=False), dual=table)


@pytest.mark.parametrize("root", [None, 0])
def test_optional_vertices_against_enumeration(root):
    rng, seen = random.Random(root or 5), set()
    for _ in range(8 * CASES_FACTOR):
        pairs = rng.sample(list(itertools.permutations(range(4), 2)), 7)
        instance = bb.Instance([(*ends, rng.randint(1, 6)) for ends in pairs], vertices=range(4))
        prizes = {2: rng.randint(1, 6), 3: rng.randint(1, 6)}
        problem, values = bb.Problem(instance, terminals=[1], prizes=prizes, root=root), {}
        for arcs in subsets(range(7)):
            tree = nx.DiGraph(pairs[arc] for arc in arcs)
            tree.add_nodes_from({1, 1 if root is None else root})
            if nx.is_arborescence(tree) and (root is None or not tree.in_degree(root)):
                values[arcs] = weight(instance, arcs) + sum(prizes[v] for v in prizes.keys() - tree)
        for arcs in [
            *rng.sample(list(subsets(range(7)))[:60], 3),
            *sorted(values, key=values.get)[:2],
        ]:
            mine = bb.check(problem, solution=arcs)
            assert (mine.verdict != "infeasible") == (arcs in values)
            if arcs in values:
                assert (mine.value, mine.gap) == (values[arcs], values[arcs] - min(values.values()))
                assert not bb.verify(mine, against=problem.replace(prizes={2: 9}))
                assert not bb.verify(mine, against=instance, minimize=True)
            assert bb.verify(mine, against=problem, solution=arcs)
            seen.add(mine.verdict)
    assert len(seen) == 3


def test_a_series_goes_by_its_index():
    frame = pd.DataFrame({"tail": [*"rra"], "head": [*"abb"], "weight": [1, 9, 2], "x": [1, 1, 0]})
    instance, in_order = bb.Instance.from_dataframe(frame), frame.sort_values("weight")
    for point in (in_order.x, in_order.x[in_order.x > 0], in_order, in_order[["x"]]):
        mine = bb.check(instance, point=point, root="r", minimize=True)
        assert (mine.verdict, mine.value, mine.optimum) == ("suboptimal", 10, 3)


@pytest.mark.parametrize("source", ["frame", "repeated", "graph", "arcs"])
def test_every_result_goes_back_into_check(source):
    rng = random.Random(source)
    for _ in range(4 * CASES_FACTOR):
        pairs = [*itertools.permutations("rabc", 2), *[("r", "a")] * 2]
        rows = [(u, v, rng.choice([0.1, 0.7, 2.3]), rng.randint(1, 3)) for u, v in pairs]
        frame = pd.DataFrame(rows, columns=["from", "to", "km", "cost"]).sample(
            frac=1, random_state=1
        )
        frame.index = [f"n{at % 5}" for at in frame.index] if source == "repeated" else frame.index
        instance = bb.Instance.from_dataframe(frame, weight="km")
        if source == "graph":
            graph = nx.from_pandas_edgelist(frame, "from", "to", True, nx.MultiDiGraph)
            instance = bb.Instance.from_networkx(graph, weight="km")
        elif source == "arcs":
            instance = bb.Instance(
                [row[:3] for row in rows], columns={"cost": [x[3] for x in rows]}
            )
        problem = bb.Problem(instance, root="r", minimize=True, at_most={"cost": 8})
        best, ranking = bb.solve(problem), bb.ranked(problem, 3)
        packing, ranges = bb.pack(instance, root="r", k=2, minimize=True), bb.sensitivity(problem)
        for mine in (best, best.to_dataframe(), best.to_networkx(), ranges, ranges.to_dataframe()):
            assert bb.check(problem, solution=mine).verdict == "optimal"
        for mine in (packing, packing.to_dataframe()):
            found = bb.check(instance, solution=mine, root="r", k=2, minimize=True)
            assert found.verdict == "optimal" and len(found.parts) == 2
        for mine in (ranking, ranking.to_dataframe(), list(ranking)):
            values = [one.value for one in bb.check(problem, solution=mine)]
            assert values == [one.value for one in ranking]
        assert bb.check(problem, solution=ranking.to_dataframe()[:3]).verdict == "optimal"


@pytest.mark.parametrize("index", [[*"pqrs"], [*"ppqq"]])
@pytest.mark.parametrize("cells", [[0, 1, 0, 1], [7, 8, 9, 6], [*"wxyz"]])
def test_the_digraphs_own_columns_are_no_answer(index, cells):
    columns = dict.fromkeys(["value", "x", "used", "solution", "part"], cells)
    frame = pd.DataFrame(
        {"from": [*"rrab"], "to": [*"abba"], "km": [4.1, 9, 2, 8], **columns}, index
    )
    instance = bb.Instance.from_dataframe(
        frame.astype({"km": "float32"}), weight="km", decimals=True
    )
    best = bb.solve(instance, root="r", minimize=True)
    mine = bb.check(best.problem, solution=best.to_dataframe())
    assert (mine.verdict, mine.value, mine.notes) == ("optimal", Fraction("6.1"), [])


def test_an_empty_optimum_and_an_extended_solution_go_back_into_check():
    cycle = bb.Instance([("a", "b", 3), ("b", "a", 2)])
    found = bb.check(cycle, minimize=True, solution=bb.ranked(cycle, 3, minimize=True))
    assert [mine.value for mine in found] == [0, 2, 3]
    assert bb.check(cycle, solution=solve_extended(primal_problem(cycle))).verdict == "optimal"


def test_matrices_decompositions_and_duals_go_back_into_check():
    matrix = pd.DataFrame([[0, 3, 1], [2, 0, 5], [4, 0, 0]], index=[*"abc"], columns=[*"abc"])
    instance = bb.Instance.from_dataframe(matrix)
    best = bb.solve(instance)
    for mine in (best.to_dataframe(), best.to_numpy(), best.to_scipy(), best.to_numpy() > 0):
        assert bb.check(instance, solution=mine, dual=best.dual.to_dataframe()).verdict == "optimal"
    point = [Fraction(1, 3)] * instance.m
    mixture = bb.decompose(instance, point)
    for mine in (mixture, mixture.to_dataframe()):
        assert abs(bb.check(instance, point=mine).value - 5) < 1e-9
    assert bb.verify(mixture, against=instance, point=point).compared[-1] == "point"
    assert not bb.verify(mixture, against=instance, point=[0] * instance.m)


def test_a_tour_may_list_its_vertices():
    instance = bb.Instance(
        [(u, v, 1 + (v - u) % 4) for u, v in itertools.permutations(range(4), 2)]
    )
    for stops, value in (([2, 3, 0, 1], 8), ([0, 3, 2, 1, 0], 16)):
        assert bb.check(instance, solution=stops, tour=True).value == value


def test_floats_that_differ_from_a_file_by_rounding_are_named(tmp_path):
    (path := tmp_path / "g.csv").write_text("tail,head,weight\na,b,0.1\nb,a,0.2\n")
    frame, reasons = pd.read_csv(path), []
    for weights in ([0.1, 0.2], [0.1, 0.3]):
        best = bb.solve(bb.Instance.from_dataframe(frame.assign(weight=weights)))
        reasons += bb.verify(best, against=bb.read(path)).reasons
    assert ["decimals=True" in reason for reason in reasons] == [True, False]
    best = bb.solve(bb.Instance.from_dataframe(frame, decimals=True))
    assert bb.verify(best, against=path)


def test_verify_in_python_speaks_of_keywords():
    cycle = bb.Instance([("a", "b", 3), ("b", "a", 2)])
    ranking = bb.ranked(cycle, 2)
    assert bb.verify(ranking, against=cycle, best=2).command == "solve"
    assert "best=" in bb.verify(ranking, against=cycle, best=1).reasons[0]
    assert list(bb.verify(ranking, against=cycle).not_compared) == ["count"]
    with pytest.raises(bb.InputError, match="against="):
        bb.verify(ranking, minimize=True)
    for against in (None, cycle):
        with pytest.raises(TypeError, match=r"verify\(\)"):
            bb.verify(ranking, against=against, minimise=True)


def test_the_manuals_way_from_or_tools():
    pytest.importorskip("ortools")
    code = (ROOT / "docs" / "checking.md").read_text().split("```text\n")[-1].split("```")[0]
    exec(code, names := {"bb": bb, "cycle": bb.Instance([("a", "b", 3), ("b", "a", 2)])})
    assert (names["mine"].verdict, names["mine"].value) == ("optimal", 3)


CYCLE = {("a", "b"): 3, ("b", "a"): 2, ("b", "c"): 1}


@pytest.mark.parametrize("has_status", [True, False])
def test_the_leftover_values_of_an_infeasible_pulp_problem_are_refused(has_status):
    problem = pulp.LpProblem("mine", pulp.LpMaximize)
    x = {ends: problem.add_variable("x_{}_{}".format(*ends), 0, 1) for ends in CYCLE}
    problem += pulp.lpSum(CYCLE[ends] * x[ends] for ends in x)
    problem += pulp.lpSum(x.values()) >= 4
    problem.solve(pulp.HiGHS(msg=False))
    if not has_status:  # As in PuLP 4, with a solver that runs as a program.
        vars(problem).update(status=None, solverModel=None)
        for variable in x.values():
            variable.varValue = 1
    with pytest.raises(bb.InputError, match="infeasible"):
        bb.check(bb.Instance([(*ends, w) for ends, w in CYCLE.items()]), point=problem)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("solver", ["appsi_highs", "glpk"])
def test_a_pyomo_model_brings_its_duals(sign, solver):
    pyo = pytest.importorskip("pyomo.environ")
    if not pyo.SolverFactory(solver).available(exception_flag=False):
        pytest.skip(f"needs {solver}")
    instance, model = bb.Instance([(*ends, w) for ends, w in CYCLE.items()]), pyo.ConcreteModel()
    model.x = pyo.Var(list(CYCLE), bounds=(0, 1))
    total = sum(sign * w * model.x[ends] for ends, w in CYCLE.items())
    model.total = pyo.Objective(expr=total, sense=pyo.maximize if sign > 0 else pyo.minimize)
    model.cycle = pyo.Constraint(expr=model.x["a", "b"] + model.x["b", "a"] <= 1)
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    with pytest.raises(bb.InputError, match="no solution yet"):
        bb.check(instance, point=model)
    pyo.SolverFactory(solver).solve(model)
    mine = bb.check(instance, point=model)
    assert (mine.primal.verdict, mine.dual.verdict, mine.value) == ("optimal", "optimal", 4)
    assert bb.check(instance, point=model.x).verdict == "optimal"
    model.x["b", "c"].fix(1)
    assert bb.check(instance.replace(), point=model, forced=[2]).value == 4
    model.cycle.deactivate()
    pyo.SolverFactory(solver).solve(model)
    assert bb.check(instance, point=model, forced=[2]).primal.violations[0].members == ["a", "b"]
