"""Random questions and answers through the command line, in every form of output.

The statuses are those of enumeration. Each certificate must verify against the same question, and
each table that is written must be read back as the same answer.
"""

import itertools
import json
import random
from fractions import Fraction

import pytest
from answers_support import CASES_FACTOR, excesses, mixed, optima, random_question
from support import all_b_branchings, in_degrees, random_instance, subsets, weight

LABELS = "rabc"


class Commands:
    """A digraph in a file, and commands on it."""

    def __init__(self, folder, run, seed):
        self.folder, self.run, self.rng = folder, run, random.Random(seed)

    def table(self, name, header, rows):
        lines = [header, *(",".join(map(str, row)) for row in rows)]
        (self.folder / name).write_text("\n".join(lines) + "\n")
        return self.folder / name

    def load(self, instance, x=None):
        """As GML, which keeps isolated vertices and the order of the arcs."""
        has_groups = instance.groups is not None
        nodes = [f'node [ id {v} label "{LABELS[v]}" ]' for v in range(instance.n)]
        edges = [
            "edge [ source {} target {} weight {} ".format(*instance.arc(arc))
            + f"kind {instance.groups[arc] if has_groups else 0} "
            + (f'x "{x[arc]}" ]' if x else "]")
            for arc in range(instance.m)
        ]
        self.file = self.folder / "g.gml"
        self.file.write_text("\n".join(["graph [ directed 1 multigraph 1", *nodes, *edges, "]"]))
        b = zip(LABELS, instance.b.tolist(), strict=False)
        self.b = ["--b-file", self.table("b.csv", "vertex,b", b)]
        self.b += ["--group", "kind"] * has_groups

    def degrees(self, instance, rows):
        roots = [v for v, degree in enumerate(rows[0]) if not degree]
        full = [0 if v in roots else limit for v, limit in enumerate(instance.b.tolist())]
        if 0 < len(roots) < instance.n and all(row == full for row in rows):
            words = [word for v in roots for word in ("--root", LABELS[v])]
            return words + ["--k", len(rows)] * (len(rows) > 1)
        header = ",".join(["vertex", *(f"b{part + 1}" for part in range(len(rows)))])
        return ["--degrees", self.table("d.csv", header, zip(LABELS, *rows, strict=False))]

    def question(self, instance, question):
        words = [f"--{name}" for name in ("minimize", "spanning") if question.get(name)]
        for name in ("forced", "forbidden"):
            words += [word for arc in question.get(name, ()) for word in (f"--{name}", arc)]
        rows = question.get("degrees")
        return words + (self.degrees(instance, [rows]) if rows else [])

    def point(self, x):
        if set(x) <= {0, 1} and any(x) and self.rng.random() < 0.5:
            rows = ([arc] for arc, value in enumerate(x) if value)
            return ["--solution", self.table("x.csv", "arc", rows)]
        if self.rng.random() < 0.3:  # As a solver would give it.
            x = [float(value) + self.rng.choice([0, 1e-12, -1e-12]) for value in x]
        return ["--solution", self.table("x.csv", "arc,x", enumerate(x))]

    def dual(self, command, question):
        """Our own, perhaps spoiled; and the statuses that it may get."""
        path = self.folder / "y.csv"
        assert self.run(command, self.file, *self.b, *question, "--dual-to", path).status == 0
        header, *lines = path.read_text().splitlines()
        rows, rng = dict(line.rsplit(",", 1) for line in lines), self.rng
        kind = "cut" if {"--root", "--degrees"} & {*question} else "set"
        name = rng.choice([None, None, f"{kind},r", *rng.sample(list(rows), min(len(rows), 2))])
        statuses = {int(name is not None)}
        if name and name.startswith(("set", "cut")):
            rows[name] = -rng.choice([1, Fraction(1, 7)])
        elif name and name.startswith("arc"):
            rows[name] = Fraction(rows[name]) + rng.choice([1, Fraction(1, 7)])
        elif name:  # Another p(v) or shift may be optimal too.
            rows[name], statuses = Fraction(rows[name]) + rng.choice([1, -1]), {0, 1}
        return ["--dual", self.table("y.csv", header, rows.items())], statuses

    def expect(self, statuses, command, question, answer=()):
        """Run it in a random form of output, and give the status."""
        form = self.rng.choice(["text", "json", "proof", "table", "picture"])
        words = [command, self.file, *self.b, *question, *answer]
        proof, table = self.folder / "p.json", self.folder / "t.csv"
        for stale in (proof, table):
            stale.unlink(missing_ok=True)
        if form == "picture" and command == "check":
            words = ["draw", *words[1:], "--to", self.folder / "p.dot"]
        elif form == "picture" and command != "polytope" and not answer:
            show = {"pack": "packing", "decompose": "decomposition"}[command]
            words = ["draw", *words[1:], "--to", self.folder / "p.dot", "--show", show]
        elif form == "proof":
            words += ["-o", proof, *["--json"] * self.rng.randrange(2)]
        elif form == "table" and command != "polytope":
            words += ["-o", table]
        words += ["--json"] * (form == "json")
        done = self.run(*words)
        assert done.status in statuses and "Traceback" not in done.err, (words, done)
        if "--json" in words:
            assert done.report.get("verified", command == "polytope"), (words, done)
        if form == "proof":
            # That some arcs are infeasible says nothing about a question that forces fewer.
            is_about_arcs = json.loads(proof.read_text())["claim"] == "infeasible" and answer
            against = ["--against", self.file, *self.b, *question] * (not is_about_arcs)
            verified = self.run("verify", proof, *against * (command in ("check", "pack")))
            assert verified.status == 0, (words, proof.read_text(), verified)
        if table.exists() and "--solution" in answer and "--dual" not in answer:
            again = self.run(command, self.file, *self.b, *question, "--solution", table)
            assert again.status == done.status, (words, table.read_text(), again)
        return done.status

    def spoiled(self, instance, solutions, best):
        rng = self.rng
        x = mixed(instance, rng, rng.choice([best, solutions, [rng.choice(solutions)]]))
        for _ in range(rng.choice([0, 0, 0, 1, 2])):
            x[rng.randrange(instance.m)] = rng.choice([0, 1, 2, Fraction(rng.randint(-1, 7), 6)])
        return x

    def answer(self, x, is_best, solver, question):
        """A point, a dual or both; and the statuses that they may get."""
        halves = self.rng.choice(["x", "x", "y", "xy"])
        words, statuses = (self.point(x), {int(not is_best)}) if "x" in halves else ([], {0})
        if "y" in halves:
            dual, others = self.dual(solver, question)
            words, statuses = words + dual, {max(*statuses, other) for other in others}
        return words, statuses


@pytest.fixture(params=range(CASES_FACTOR))
def commands(request, tmp_path, run):
    return Commands(tmp_path, run, request.param)


def value_of(instance, x):
    return sum(value * w for value, w in zip(x, instance.weights, strict=True))


def test_check_and_draw(commands):
    for _ in range(30):
        instance, question, degrees, solutions = random_question(commands.rng)
        best = optima(instance, question, solutions)
        x = commands.spoiled(instance, solutions, best)
        bounds = question.get("forced", ()), question.get("forbidden", ())
        is_best = not excesses(instance, x, *bounds, degrees and [degrees])
        is_best &= value_of(instance, x) == weight(instance, best[0])
        is_best &= not question["spanning"] or sum(x) == len(best[0])
        commands.load(instance)
        words = commands.question(instance, question)
        answer, statuses = commands.answer(x, is_best, "solve", words)
        commands.expect(statuses, "check", words, answer)


def test_groups(commands):
    rng = commands.rng
    for _ in range(10):
        instance = packing_case(rng)[0]
        instance = instance.replace(groups=[rng.randint(1, 2) for _ in range(instance.m)])
        blocks = list(zip(instance.heads.tolist(), instance.groups, strict=True))
        plain = all_b_branchings(instance)
        solutions = [arcs for arcs in plain if len({blocks[arc] for arc in arcs}) == len(arcs)]
        best = optima(instance, {}, solutions)
        chosen = rng.choice(rng.choice([plain, best]))
        x = [int(arc in chosen) for arc in range(instance.m)]
        is_inside, is_best = chosen in solutions, chosen in best
        if rng.random() < 0.5:
            x, is_inside = mixed(instance, rng, rng.choice([best, solutions])), True
            is_best = value_of(instance, x) == weight(instance, best[0])
        commands.load(instance, x)
        answer, statuses = commands.answer(x, is_best, "solve", [])
        commands.expect(statuses, "check", [], answer)
        commands.expect({1 - is_inside}, "polytope", ["--point", "x"])


def test_questions_that_may_have_no_solution(commands):
    rng = commands.rng
    for _ in range(15):
        instance = random_instance(rng, arcs=7, max_b=2)
        if not instance.m:
            continue
        degrees = [rng.choice([0, limit, limit]) for limit in instance.b.tolist()]
        forced = rng.sample(range(instance.m), rng.randint(0, min(2, instance.m)))
        question = {"degrees": rng.choice([degrees, None]), "forced": forced}
        solutions = [
            arcs
            for arcs in all_b_branchings(instance)
            if {*forced} <= {*arcs} and question["degrees"] in (None, in_degrees(instance, arcs))
        ]
        commands.load(instance)
        words = commands.question(instance, question)
        commands.expect({int(not solutions)}, "check", words)
        if not solutions:
            x = [rng.choice([0, 1, Fraction(1, 2)]) for _ in range(instance.m)]
            dual = ["--dual", commands.table("y.csv", "kind,members,value", [("vertex", "r", 1)])]
            commands.expect({1}, "check", words, commands.point(x) + dual * rng.randrange(2))


@pytest.mark.parametrize("x", [[1, 0, 0], [0, 1, 0], [0.5, 0.5, 0], [1, 0, 1]])
def test_a_vertex_that_is_left_out_is_not_called_a_root(x, run, tmp_path):
    files = Commands(tmp_path, run, 0)
    graph = files.table("g.csv", "tail,head,weight", [("r", "a", 2), ("r", "a", 1), ("z", "a", 9)])
    answer = ["--solution", files.table("x.csv", "arc,x", enumerate(x))]
    question = ["--root", "r", "--reachable"]
    done = run("draw", graph, *question, *answer, "--to", tmp_path / "p.dot", "--json")
    assert done.status == int(x != [1, 0, 0])
    assert "leaving out the set {z}" in done.report["statement"]
    assert "r, z" not in done.report["statement"]


def packing_case(rng):
    """An instance, the in-degrees of one or two parts, and the unions of all such packings."""
    while not (instance := random_instance(rng, vertices=3, arcs=8, max_b=2)).m:
        pass
    parts = all_b_branchings(instance)
    rows = [in_degrees(instance, rng.choice(parts)) for _ in range(rng.choice([1, 2, 2]))]
    if instance.n > 1 and rng.random() < 0.3:
        rows = [[0, *instance.b.tolist()[1:]]] * len(rows)
    sides = [[arcs for arcs in parts if in_degrees(instance, arcs) == row] for row in rows]
    unions = [sum(choice, ()) for choice in itertools.product(*sides)]
    return instance, rows, [union for union in unions if len(set(union)) == len(union)]


def test_pack(commands):
    for _ in range(20):
        instance, rows, unions = packing_case(commands.rng)
        question = {"minimize": commands.rng.random() < 0.5}
        commands.load(instance)
        words = commands.degrees(instance, rows)
        words += ["--k", 1] * ("--root" in words and len(rows) == 1)
        words += ["--minimize" if question["minimize"] else "--maximize"]
        commands.expect({int(not unions)}, "pack", words)
        if not unions:
            commands.expect({1}, "pack", words, commands.point([1] * instance.m))
            continue
        best = optima(instance, question, unions)
        x = commands.spoiled(instance, unions, best)
        is_best = not excesses(instance, x, rows=rows, is_packing=True)
        is_best &= value_of(instance, x) == weight(instance, best[0])
        answer, statuses = commands.answer(x, is_best, "pack", words)
        commands.expect(statuses, "pack", words, answer)


def test_decompose_and_polytope(commands):
    rng = commands.rng
    for _ in range(15):
        instance, rows, unions = packing_case(rng)
        solutions = all_b_branchings(instance)
        x = commands.spoiled(instance, solutions, solutions)
        commands.load(instance, x)
        is_outside = int(bool(excesses(instance, x)))
        tolerance = rng.choice([[], ["--tolerance", "1e-6"]])
        commands.expect({is_outside}, "polytope", ["--point", "x", *tolerance])
        commands.expect({is_outside}, "decompose", ["--point", "x", *tolerance])

        k = rng.randint(1, 3)
        x = [rng.randint(0, k) * rng.randrange(2) for _ in range(instance.m)]
        commands.load(instance, x)
        is_outside = int(bool(excesses(instance, [Fraction(value, k) for value in x])))
        commands.expect({is_outside}, "decompose", ["--point", "x", "--k", k])

        x = commands.spoiled(instance, unions or [()], unions or [()])
        commands.load(instance, x)
        is_outside = int(bool(excesses(instance, x, rows=rows, is_packing=True)))
        words = commands.degrees(instance, rows)
        commands.expect({is_outside}, "polytope", [*words, "--point", "x", *tolerance])

        arcs, limit = rng.choice(list(subsets(range(instance.m), 1))), rng.randint(0, 3)
        row = " + ".join(f"x({arc})" for arc in arcs) + f" <= {limit}"
        words, points = rng.choice([([], solutions), (words, unions)])
        is_valid = points and all(len({*arcs} & {*point}) <= limit for point in points)
        commands.expect({int(not is_valid)}, "polytope", [*words, "--inequality", row])
