"""Trees written by hand, and forgeries that each only one check rejects."""

import copy
import itertools
import json
import random
from fractions import Fraction

import pulp
import pytest
from models_support import CASES_FACTOR
from support import ROOT, all_b_branchings, weight

import bbranching as bb
from bbranching.certificates.standalone import set_families
from bbranching.lp_models import arc_variables, primal_problem, solve_extended

DROP = object()


def sample(name):
    return json.loads((ROOT / "tests" / "samples" / "certificates-v1" / f"{name}.json").read_text())


def changed(document, **changes):
    """Each keyword is a path, with ``__`` between its steps."""
    document = copy.deepcopy(document)
    for path, value in changes.items():
        *steps, last = (int(step) if step.isdigit() else step for step in path.split("__"))
        holder = document
        for step in steps:
            holder = holder[step]
        if value is DROP:
            del holder[last]
        else:
            holder[last] = value
    return document


# a -> b weighs 9 and b -> a 1. They cost 3 and 1, of a budget of 2.
BEST, BOUND, NONE, FEASIBLE, VIOLATION = (
    sample(f"constrained-{name}")
    for name in ("optimum", "bound", "infeasible", "feasible", "violation")
)
TOUR = sample("tour")  # r -> a weighs 3, and a -> r (end) 4.
RANKING, RAY = sample("ranking"), {"infeasible": True, "multipliers": [[0, "1"]]}
FIXED = changed(BEST, tree__nodes=[{"fix": [0], **RAY}, {}])
SPANNING = changed(BEST, spanning=True, tree__shift="11")
SUM = changed(  # Column 2 is x(a -> b) again, by the equation that is row 1.
    BEST,
    tree__sum=[1, 0],
    tree__nodes=[
        {"branch": 2},
        {"multipliers": [[1, "9"]]},
        {"infeasible": True, "multipliers": [[0, "1"], [1, "-3"]]},
    ],
)
Y = {"cost": "2", "lower": "0", "upper": "5", "integer": True}
OWN = changed(  # Maximise 2y, where 2y + x(a -> b) <= 5 and the arcs weigh nothing.
    BEST,
    instance__arcs=[[0, 1, "0"], [1, 0, "0"]],
    side={
        "variables": [Y],
        "constraints": [
            {"columns": [0, 2], "coefficients": ["1", "2"], "relation": "<=", "right": "5"}
        ],
    },
    value="4",
    values=["2"],
    tree__nodes=[{"branch": 2, "at": 2}, {}, RAY],
)
LP = changed(
    BEST,
    arcs=DROP,
    point=["2/3", "0"],
    value="6",
    side__continuous=[0, 1],
    tree__nodes=[{"multipliers": [[0, "3"]]}],
)
UNBOUNDED = changed(
    OWN,
    claim="constrained-feasible",
    tree=DROP,
    ray=["1"],
    side__variables__0__upper=None,
    side__constraints__0__relation=">=",
    side__constraints__0__right="1",
)
ROOTED = changed(
    NONE, degrees=[[0, 1]], forbidden=[0], tree={"nodes": [{"blocked": {"vertex": 1}}]}
)
FLAT = {"vertex": 1, "chain": [{"price": "1", "rank": 1, "arcs": [0, 1]}]}
MATROID = changed(
    BEST,
    instance={"vertices": ["a", "b"], "b": [2, 2], "arcs": [[0, 1, "1"]] * 2, "groups": [0, 0]},
    side={},
    tree__nodes=[{"dual": {"vertex": ["0", "0"], "flats": [FLAT]}}],
)
HALVES = changed(
    MATROID,
    arcs=DROP,
    point=["0.5", "0.5"],
    parts=[{"arcs": [0], "share": "0.5"}, {"arcs": [1], "share": "0.5"}],
    side={"continuous": [0, 1]},
)
PACKING = changed(
    MATROID,
    instance={"vertices": ["a", "b"], "b": [1, 1], "arcs": [[0, 1, "1"]] * 2},
    degrees=[[0, 1]] * 2,
    arcs=DROP,
    parts=[{"arcs": [0]}, {"arcs": [1]}],
    value="2",
    tree__nodes=[{}],
)


@pytest.mark.parametrize(
    ("document", "statement"),
    [
        (
            FIXED,
            'weight of a b-branching with 1 side constraint (a sum labelled "budget" <= 2) is 1',
        ),
        (SUM, "<= 2) is 1"),
        (changed(SUM, tree__sums=[[0, 1]]), "<= 2) is 1"),
        (SPANNING, "among those with the most arcs (1), the greatest weight of a b-branching with"),
        (OWN, "with 1 side constraint (a sum <= 5) and 1 further variable is 4"),
        (changed(BEST, side__constraints__0__name='x" <= 9) \n'), r'"x\" <= 9) \n" <= 2) is 1'),
        (changed(BEST, side__constraints=BEST["side"]["constraints"] * 5), "5 side constraints is"),
        (
            TOUR,
            'the least weight of a tour is 7 (vertex "r (end)" stands for the return to vertex r)',
        ),
        (LP, "2 arcs that may be fractional is 6"),
        (UNBOUNDED, "grows forever"),
        (ROOTED, "there is no b-branching rooted at a"),
        (MATROID, "is 1 (with matroids)"),
        (HALVES, "is 1 (with matroids)"),
        (PACKING, "a packing of 2 b-branchings rooted at a is 2"),
        (BOUND, "is at most 6"),
        (RANKING, "no other has a weight greater than or equal to 1"),
    ],
)
def test_what_is_proved(document, statement):
    assert statement in bb.verify(document).statement


FORGERIES = {
    "a tour with b = 2": (changed(TOUR, instance__b=[2, 1, 1]), "takes b = 1"),
    "a tour with matroids": (changed(TOUR, instance__groups=[0, 1]), "no matroids"),
    "a fractional tour": (changed(TOUR, side__continuous=[0]), "no fractional"),
    "a tour that leaves out its start": (
        changed(TOUR, unreached=[0], forbidden=[0]),
        "leaves out no vertex",
    ),
    "a tour with no in-degrees": (changed(TOUR, degrees=DROP), "one part"),
    "a tour with two starts": (changed(TOUR, degrees=[[0, 0, 1]]), "one part"),
    "a tour that ends at its start": (changed(TOUR, side__tour=0), "one part"),
    "a tour that ends too soon": (changed(TOUR, side__tour=1), "leaves its end"),
    "a tour that ignores a way home": (
        changed(TOUR, instance__arcs=[*TOUR["instance"]["arcs"], [1, 0, "1"]]),
        "enters the tour's start",
    ),
    "a tour that may fork": (changed(TOUR, side__constraints__0__right="2"), "at most 1 arc"),
    "a tour with a vertex unlimited": (changed(TOUR, side__constraints__0=DROP), "at most 1 arc"),
    "a missing leaf": (changed(BEST, tree__nodes__2=DROP), "ends too soon"),
    "no node": (changed(BEST, tree__nodes=[]), "ends too soon"),
    "a leaf too many": (
        changed(FIXED, tree__nodes=[{"fix": [0], **RAY}, {}, {}]),
        "after the last",
    ),
    "a branch between two values": (changed(OWN, tree__nodes__0__at="2.5"), "must be a"),
    "a branch on a continuous variable": (
        changed(OWN, side__variables__0__integer=False),
        "skips some",
    ),
    "a branch on a continuous arc": (changed(BEST, side__continuous=[0]), "skips some"),
    "a sum of continuous arcs": (changed(SUM, side__continuous=[0]), "need not be an integer"),
    "a further sum that is another": (
        changed(SUM, tree__sum=DROP, tree__sums=[[0, 1], [1, 0]]),
        "leaves room",
    ),
    "a sum of fractions": (changed(SUM, tree__sum=["0.5", 0]), "must be a"),
    "a branch outside the box": (changed(BEST, tree__nodes__0__at=1), "outside the bounds"),
    "a false subset": (changed(NONE, tree__subsets=[[0]]), "leaves room"),
    "an empty subset": (changed(NONE, tree__subsets=[[]]), "is empty"),
    "a subset whose b is greater": (changed(NONE, instance__b=[2, 1]), "leaves room"),
    "a negative dual": (changed(NONE, tree__nodes__0__dual__subsets=[[0, "-1"]]), "negative"),
    "a false rank": (
        changed(MATROID, tree__nodes__0__dual__flats__0__chain__0__rank=0),
        "wrong rank",
    ),
    "a multiplier of the wrong sign": (
        changed(BEST, side__constraints__0__relation=">=", side__constraints__0__right="1"),
        "wrong sign",
    ),
    "a dropped constraint": (changed(BEST, side__constraints=[]), "index below 0"),
    "a loosened constraint": (changed(BEST, side__constraints__0__right="3"), "leaves room"),
    "a ray that is none": (changed(BEST, tree__nodes__1={"infeasible": True}), "leaves room"),
    "a ray that says it is none": (changed(BEST, tree__nodes__2__infeasible=False), "must be true"),
    "an arc fixed without reason": (changed(FIXED, tree__nodes__0__fix=[0, 1]), "is fixed, but"),
    "a continuous arc fixed": (changed(FIXED, side__continuous=[0]), "is continuous"),
    "a worse solution": (changed(BEST, arcs=[], value="0"), "leaves room"),
    "a worse point, by less than 1": (
        changed(LP, point=["0.6", "0"], value="5.4", tree__nodes=[{"multipliers": [[0, "3"]]}]),
        "leaves room",
    ),
    "a rounded right side of a continuous row": (
        changed(LP, side__constraints__0__right="2.5"),
        "leaves room",
    ),
    "a wrong value": (changed(BEST, value="2"), "value is wrong"),
    "a solution over the budget": (changed(BEST, arcs=[0], value="9"), "side constraint 0"),
    "a cycle": (changed(FEASIBLE, side={}, better=[0, 1]), "violates (2)"),
    "a forbidden arc": (changed(BEST, forbidden=[1]), "uses the forbidden"),
    "a wrong in-degree": (changed(BEST, degrees=[[0, 1]]), "wrong in-degree"),
    "a part too few": (changed(PACKING, parts=[{"arcs": [0]}], value="1"), "1 part, not 2"),
    "parts that overlap": (changed(PACKING, parts=[{"arcs": [0]}] * 2, value="1"), "overlap"),
    "a fraction of an integer arc": (changed(LP, side__continuous=[1]), "integrality of arc"),
    "a point outside": (changed(LP, point=["0.4", "0.8"], value="4.4"), "infeasible"),
    "a point beyond a rank": (changed(HALVES, point=["1", "1"], value="2"), "parts use"),
    "a fraction of an integer": (changed(OWN, values=["2.5"], value="5"), "integrality of var"),
    "a variable out of bounds": (changed(OWN, side__variables__0__upper="1"), "a bound of"),
    "a gain without bound": (
        changed(OWN, side__variables__0__upper=None, tree__nodes=[{}]),
        "without bound",
    ),
    "a small shift": (changed(SPANNING, tree__shift="10"), "too small"),
    "a bound too good": (changed(BOUND, bound="5"), "leaves room"),
    "a witness that is met": (changed(ROOTED, forbidden=[]), "not violated"),
    "forced arcs that are fine": (
        changed(RANKING, tree__nodes__4={"violated": {"vertex": 0}}),
        "not violated",
    ),
    "a better one that is not": (changed(FEASIBLE, better=[]), "no better"),
    "a violation that is none": (changed(VIOLATION, arcs=[1]), "meet every"),
    "a ray into a bound": (changed(UNBOUNDED, side__variables__0__upper="9"), "meets a bound"),
    "a ray off the integers": (changed(UNBOUNDED, ray=["0.5"]), "moves the integer"),
    "a ray into a row": (changed(UNBOUNDED, side__constraints=OWN["side"]["constraints"]), "meets"),
    "a ray that worsens": (changed(UNBOUNDED, sense="min"), "does not improve"),
    "a ranking out of order": (changed(RANKING, solutions=RANKING["solutions"][::-1]), "in order"),
    "a repeat": (changed(RANKING, solutions=[RANKING["solutions"][0]] * 2), "twice"),
    "a solution skipped": (changed(RANKING, solutions__1={"value": "0", "arcs": []}), "room"),
    "a tie overlooked": (changed(RANKING, tree__nodes__1={}), "leaves room"),
    "a last solution overlooked": (changed(RANKING, others="none"), "leaves room"),
    "a listed solution rewarded": (changed(RANKING, tree__nodes__1__differs=[[1, "-1"]]), "sign"),
    "a smaller solution ranked": (
        changed(RANKING, spanning=True, solutions__1={"value": "0", "arcs": []}),
        "fewer arcs",
    ),
}


@pytest.mark.parametrize("name", FORGERIES)
def test_a_forgery_is_rejected(name):
    document, reason = FORGERIES[name]
    verdict = bb.verify(document)
    assert not verdict
    assert reason in verdict.reasons[0]


def test_no_tree_proves_a_false_optimum():
    """A real tree, with a worse solution or a looser budget, passes only if the claim is true."""
    rng, rejected = random.Random(1), 0
    for _ in range(15 * CASES_FACTOR):
        pairs = rng.sample([*itertools.permutations(range(4), 2)], 8)
        instance = bb.Instance([(*pair, rng.randint(1, 9)) for pair in pairs], b=rng.randint(1, 2))
        costs, problem = [rng.randint(1, 9) for _ in pairs], primal_problem(instance)
        problem += pulp.lpDot(costs, arc_variables(problem)) <= 12
        real, family = solve_extended(problem, integer=True).certificate, all_b_branchings(instance)
        for budget in (12, 13, 15):
            values = {s: weight(instance, s) for s in family if sum(costs[a] for a in s) <= budget}
            for arcs in sorted(values, key=values.get)[-4:]:
                keys = {"arcs": list(arcs), "value": str(values[arcs])}
                verdict = bb.verify(changed(real, **keys, side__constraints__0__right=str(budget)))
                assert not verdict or values[arcs] == max(values.values())
                rejected += not verdict
    assert rejected > 50


@pytest.mark.parametrize("key", ["lower", "upper", "cost", "right"])
def test_every_denominator_counts_towards_the_limit(key):
    numbers = [f"1/{2**13000 + 2 * i + 1}" for i in range(20)]
    side = {"variables": [Y | {"integer": False, key: x} for x in numbers]}
    if key == "right":
        side = {"constraints": [{"leaving": [0], "relation": "<=", "right": x} for x in numbers]}
    verdict = bb.verify(changed(FEASIBLE, side=side))
    assert (verdict.status, "common denominator" in verdict.reasons[0]) == ("undecided", True)


def test_the_leaves_share_one_limit_on_steps(monkeypatch):
    """Each leaf has 20 sets that cross, which takes over 100 steps."""
    monkeypatch.setattr(set_families, "MAX_STEPS", 500)
    monkeypatch.setattr(set_families, "STEPS_FOR_EACH_ITEM", 0)
    sets = [{"price": "1", "vertices": [0, v]} for v in range(1, 21)]
    leaf = {"dual": {"vertex": [0] * 21, "sets": sets}}
    instance = {"vertices": [0] * 21, "b": [1] * 21, "arcs": []}
    free = {"variables": [Y | {"cost": "0", "upper": None}]}
    base = {key: BOUND[key] for key in ("format", "version", "claim", "sense")}

    def status(leaves):
        nodes = [x for at in range(leaves - 1) for x in ({"branch": 0, "at": at}, leaf)]
        tree = {"nodes": [*nodes, leaf]}
        keys = {"instance": instance, "side": free, "bound": "20", "tree": tree}
        return bb.verify(base | keys).status

    assert (status(1), status(10)) == ("verified", "undecided")
    monkeypatch.setattr(set_families, "STEPS_FOR_EACH_ITEM", 50)
    assert status(10) == "verified"


def test_a_deep_tree_needs_no_recursion():
    depth, leaf = 5000, {"infeasible": True, "multipliers": [[0, "1"]]}
    nodes = [{"branch": 2, "at": at} for at in range(depth, 1, -1)] + [{}] + [leaf] * (depth - 1)
    deep = changed(OWN, side__variables__0__upper=None, tree__nodes=nodes)
    assert Fraction(bb.verify(deep).statement.split()[-1]) == 4
