"""Random problems with any mix of constraints: as keywords, as options, and by enumeration."""

import itertools
import random
from dataclasses import dataclass, field

from support import all_b_branchings, in_degrees

import bbranching as bb

KINDS = [
    "root",
    "roots",
    "degrees",
    "spanning",
    "k",
    "tour",
    "forced",
    "forbidden",
    "groups",
    "single_child",
    "reachable",
    "at_most",
    "at_least",
    "out_degree",
    "out_degrees",
    "add",
    "terminals",
    "prizes",
]
_OPTIONAL = {"terminals", "prizes"}
_EXCLUSIVE = [
    ["root", "roots", "degrees"],
    ["tour", "roots", "degrees"],
    ["tour", "k"],
    ["tour", "reachable"],
    ["k", "groups"],
    ["out_degree", "out_degrees"],
    ["single_child", "roots", "degrees"],
    ["reachable", "degrees"],
]


def mixes():
    """Every kind alone and beside each other kind that does not contradict it."""
    for size in (0, 1, 2):
        yield from filter(is_consistent, map(set, itertools.combinations(KINDS, size)))


def is_consistent(kinds):
    if kinds & _OPTIONAL and kinds & {"degrees", "spanning", "k", "tour", "reachable"}:
        return False
    return all(len(kinds.intersection(group)) < 2 for group in _EXCLUSIVE)


@dataclass
class Case:
    """``values`` maps each solution, a tuple of arcs, to its weight."""

    instance: bb.Instance
    keywords: dict
    options: list
    files: dict
    values: dict = field(default_factory=dict)

    @property
    def problem(self):
        return bb.Problem(self.instance, **self.keywords)

    @property
    def in_order(self):
        return sorted(self.values.values(), reverse=not self.keywords.get("minimize"))

    def words(self, folder):
        """FILE and the options, with the tables written to this folder."""
        for name, text in self.files.items():
            (folder / name).write_text(text)
        return [folder / word if word in self.files else word for word in self.options]


def random_case(seed, kinds):
    """With these kinds of constraint and perhaps others; most often one that has solutions."""
    rng = random.Random(seed)
    kinds = set(kinds)
    for kind in rng.sample(KINDS, rng.choice([0, 1, 3])):
        if is_consistent(kinds | {kind}):
            kinds.add(kind)
    if kinds & {"k", "single_child", "reachable"} and not kinds & {"roots", "degrees"}:
        kinds.add("root")
    least = rng.choice([0, 2, 2, 2, 2, 2])
    for _ in range(30):
        case = _case(rng, kinds)
        if case and len(case.values) >= least:
            return case
    while not (case := _case(rng, kinds)):
        pass
    return case


def _case(rng, kinds):
    n = rng.choice([3, 3, 4])
    names = "rabc"[:n]
    ends = [(v - 1, v) for v in range(1, n)] if "reachable" not in kinds else [(n - 1, 1), (0, 1)]
    ends += [(rng.randrange(n), rng.randrange(n)) for _ in range(rng.randint(5, 8) - len(ends))]
    if {v for arc in ends for v in arc} != set(range(n)):
        return None
    m, b = len(ends), 1 if kinds & {"tour", "k"} else rng.choice([1, 1, 2])
    weights = [rng.randint(-3, 9) for _ in ends]
    costs = [rng.randint(0, 4) for _ in ends]
    groups = [rng.choice("xy") for _ in ends]
    triples = [(names[u], names[v], w) for (u, v), w in zip(ends, weights, strict=True)]
    instance = bb.Instance(
        triples, b, groups=groups if "groups" in kinds else None, columns={"cost": costs}
    )
    rows = [f"{u},{v},{w},{c},{g}" for (u, v, w), c, g in zip(triples, costs, groups, strict=True)]
    case = Case(
        instance,
        {},
        ["arcs.csv", "--weight", "weight", "--b", str(b)],
        {"arcs.csv": "\n".join(["tail,head,weight,cost,kind", *rows])},
    )

    def ask(keyword, value, *words):
        case.keywords[keyword] = value
        case.options += map(str, words or [f"--{keyword.replace('_', '-')}"])

    labels, tails, heads = list(instance.labels), instance.tails.tolist(), instance.heads.tolist()
    root, k = labels.index("r"), 2 if "k" in kinds else 1
    ask("minimize" if kinds & _OPTIONAL else rng.choice(["minimize", "maximize"]), True)
    tests, degrees = [], None

    def leaving(arcs, vertex):
        return sum(tails[arc] == vertex for arc in arcs)

    for flag in kinds & {"spanning", "tour", "single_child", "reachable"}:
        ask(flag, True)
    if "groups" in kinds:
        case.options += ["--group", "kind"]
        tests.append(lambda arcs: len({(heads[a], groups[a]) for a in arcs}) == len(arcs))
    if "root" in kinds:
        ask("root", "r", "--root", "r")
        degrees = [0 if label == "r" else b for label in labels]
    if "roots" in kinds:
        ask("roots", ["r", "a"], "--root", "r", "--root", "a")
        degrees = [0 if label in "ra" else b for label in labels]
    if "degrees" in kinds:
        degrees = [rng.randint(0, b) for _ in labels]
        table = dict(zip(labels, degrees, strict=True))
        case.files["degrees.csv"] = "vertex,b1\n" + "".join(f"{v},{d}\n" for v, d in table.items())
        ask("degrees", table, "--degrees", "degrees.csv")
    if "k" in kinds:
        ask("k", k, "--k", k)
    must, banned = rng.sample(range(m), 2)
    if "forced" in kinds:
        ask("forced", [must], "--forced", must)
        tests.append(lambda arcs: must in arcs)
    if "forbidden" in kinds:
        ask("forbidden", [banned], "--forbidden", banned)
        tests.append(lambda arcs: banned not in arcs)
    if "reachable" in kinds:
        reached = {v for v in range(n) if degrees[v] < b}
        for _ in range(n):
            allowed = (a for a in range(m) if a != banned or "forbidden" not in kinds)
            reached |= {heads[arc] for arc in allowed if tails[arc] in reached}
        if "forced" in kinds and tails[must] not in reached:
            return None
        degrees = [d if v in reached else 0 for v, d in enumerate(degrees)]
        tests.append(lambda arcs: all(tails[arc] in reached for arc in arcs))
    if "single_child" in kinds:
        tests.append(lambda arcs: leaving(arcs, root) == k)
    if "at_most" in kinds:
        most = rng.randint(2, 6) * k
        ask("at_most", {"cost": most}, "--at-most", f"cost={most}")
        tests.append(lambda arcs: sum(costs[arc] for arc in arcs) <= most)
    if "at_least" in kinds:
        least = rng.randint(1, 5)
        ask("at_least", {"cost": least}, "--at-least", f"cost={least}")
        tests.append(lambda arcs: sum(costs[arc] for arc in arcs) >= least)
    limit = rng.choice([1, b * k])
    if "out_degree" in kinds:
        ask("out_degree", limit, "--out-degree", limit)
        tests.append(lambda arcs: all(leaving(arcs, v) <= limit for v in range(n)))
    if "out_degrees" in kinds:
        case.files["out.csv"] = f"vertex,out_degree\na,{limit}\n"
        ask("out_degree", {"a": limit}, "--out-degree-file", "out.csv")
        tests.append(lambda arcs: leaving(arcs, labels.index("a")) <= limit)
    if "add" in kinds:
        one, other = rng.sample(range(m), 2)
        row = f"x{one} - 2 x{other} <= 0"
        ask("add", [row], "--add", row)
        tests.append(lambda arcs: one not in arcs or other in arcs)

    terminals, prizes = set(), {}
    if "terminals" in kinds:
        ask("terminals", ["b"], "--terminals", "b")
        terminals = {labels.index("b")}
    if "prizes" in kinds:
        table = {"a": rng.randint(0, 9), "b": rng.randint(0, 9)}
        case.files["prizes.csv"] = f"vertex,prize\na,{table['a']}\nb,{table['b']}\n"
        ask("prizes", table, "--prizes", "prizes.csv")
        prizes = {labels.index(label): prize for label, prize in table.items()}

    paid = {}
    if kinds & _OPTIONAL:
        starts = [{v for v in range(n) if not degrees[v]}] if degrees else [{v} for v in range(n)]
        for arcs, roots in itertools.product(all_b_branchings(instance), starts):
            used = roots | {heads[arc] for arc in arcs}
            exact = [b if v in used - roots else 0 for v in range(n)]
            if in_degrees(instance, arcs) == exact and terminals | {tails[a] for a in arcs} <= used:
                lost = sum(prize for v, prize in prizes.items() if v not in used)
                paid[arcs] = min(lost, paid.get(arcs, lost))
        candidates = list(paid)
    elif "tour" in kinds:
        candidates = [x for x in itertools.combinations(range(m), n) if _is_tour(tails, heads, x)]
    else:
        parts = all_b_branchings(instance)
        parts = [arcs for arcs in parts if degrees in (None, in_degrees(instance, arcs))]
        unions = (sum(choice, ()) for choice in itertools.product(parts, repeat=k))
        candidates = {tuple(sorted(arcs)) for arcs in unions if len(set(arcs)) == len(arcs)}
    solutions = sorted(arcs for arcs in candidates if all(test(arcs) for test in tests))
    size = max(map(len, solutions), default=0) if "spanning" in kinds else 0
    for arcs in solutions:
        if len(arcs) >= size:
            case.values[arcs] = sum(weights[arc] for arc in arcs) + paid.get(arcs, 0)
    return case


def _is_tour(tails, heads, arcs):
    following, vertex, seen = {tails[arc]: heads[arc] for arc in arcs}, 0, set()
    while vertex in following and vertex not in seen:
        seen.add(vertex)
        vertex = following[vertex]
    return vertex == 0 and len(seen) == len(arcs)
