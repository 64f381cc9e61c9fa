"""Random questions for the LP models, their answers by enumeration, and outside programs."""

import itertools
import os
import shutil

import pulp
import pytest
from support import all_b_branchings, in_degrees, random_instance, weight

import bbranching as bb
from bbranching.lp_models.branch_and_cut import search

CASES_FACTOR = int(os.environ.get("BBRANCHING_CASES", "1"))


def stop_search_after(nodes, monkeypatch):
    """Let time run out at a given node of an integer search, whatever the clock says."""

    def allowed(self):
        return 0 if self.count >= nodes and self.scaled.is_integer.any() else 1000

    monkeypatch.setattr(search.Search, "_allowed", allowed)


def require_program(name):
    if shutil.which(name) is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")


def glpk():
    require_program("glpsol")
    return pulp.GLPK_CMD(msg=False)


def pulp_value(problem, solver=None):
    problem.solve(solver or pulp.HiGHS(msg=False))
    if solver is None:
        assert problem.solverModel.getModelStatus().name in ("kOptimal", "kModelEmpty")
    terms = problem.objective.items()
    return problem.objective.constant + sum(cost * x.varValue for x, cost in terms if cost)


def with_matroids(rng, instance):
    if rng.random() < 0.4:
        return instance.replace(groups=[rng.choice([None, "p", "q"]) for _ in range(instance.m)])
    matroids = {
        vertex: bb.GraphicMatroid({arc: (rng.randrange(3), rng.randrange(3)) for arc in arcs})
        for vertex, arcs in enumerate(instance.entering())
    }
    return instance.replace(matroids=matroids)


def independent_b_branchings(instance):
    def is_independent(arcs):
        entering = (sorted(set(arcs) & set(into)) for into in instance.entering())
        return all(instance.entering_rank(into) == len(into) for into in entering)

    return list(filter(is_independent, all_b_branchings(instance)))


def random_question(rng):
    """An instance, the keywords of ``solve``, and every arc set that meets them."""
    instance = random_instance(rng)
    if rng.random() < 0.3:
        instance = instance.replace(weights=[f"{w}/10" for w in instance.weights])
    if rng.random() < 0.3:
        instance = with_matroids(rng, instance)
    solutions = independent_b_branchings(instance)
    model = rng.choice(solutions)
    keywords = {"minimize": rng.random() < 0.4, "spanning": rng.random() < 0.3}
    if rng.random() < 0.3:
        keywords["degrees"] = in_degrees(instance, model)
        solutions = [s for s in solutions if in_degrees(instance, s) == keywords["degrees"]]
    if rng.random() < 0.3:
        forced = {arc for arc in model if rng.random() < 0.3}
        forbidden = {arc for arc in range(instance.m) if arc not in model and rng.random() < 0.3}
        keywords |= {"forced": sorted(forced), "forbidden": sorted(forbidden)}
        solutions = [s for s in solutions if forced <= set(s) and not forbidden & set(s)]
    if keywords["spanning"]:
        most = max(map(len, solutions))
        solutions = [s for s in solutions if len(s) == most]
    return instance, keywords, solutions


def random_packing(rng):
    """An instance, the keywords of ``pack`` for two parts, and the union of every packing."""
    instance = random_instance(rng, vertices=3, arcs=8, max_b=2)
    family = all_b_branchings(instance)
    first = max(rng.choices(family, k=3), key=len)
    second = max(rng.choices([s for s in family if not set(s) & set(first)], k=3), key=len)
    degrees = [in_degrees(instance, first), in_degrees(instance, second)]
    choices = ([s for s in family if in_degrees(instance, s) == row] for row in degrees)
    unions = {tuple(sorted(s + t)) for s, t in itertools.product(*choices) if not set(s) & set(t)}
    sense = rng.choice(["minimize", "maximize"])
    return instance, {"degrees": degrees, sense: True}, sorted(unions)


def best_weight(instance, keywords, solutions):
    return (min if keywords.get("minimize") else max)(weight(instance, s) for s in solutions)
